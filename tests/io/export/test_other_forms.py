"""Small exports in the habits of other systems. Each is read rightly, or asked about."""

from datetime import datetime

import pytest

from misa import InputError, read
from tests.support.questions import answered, questions
from tests.support.tables import as_planned, save_folder, save_xlsx

START = {"settings": "start,2027-03-01"}
HEAD = "order,step,machine,time (h)"
TWO = f"{HEAD}\nSO-1,10,Saw,1\nSO-1,20,Mill,2"
DAYS = "days,from,to\nMon-Fri,08:00,16:00"


@pytest.fixture
def save(tmp_path):
    def saved(tables, kind="csv"):
        tables = START | ({"steps": tables} if isinstance(tables, str) else tables)
        path = tmp_path / f"export{len(list(tmp_path.iterdir()))}"
        if kind == "csv":
            return save_folder(path, tables)
        return save_xlsx(path.with_suffix(".xlsx"), tables)

    return saved


ALIKE = {
    "null": (
        f"{HEAD},vendor,lead time (h),due\nSO-1,10,Saw,1,NULL,NULL,00.00.0000\n"
        "SO-1,20,Mill,2,NULL,-,NULL",
        TWO,
    ),
    "own title": (
        "order,machine,time per piece\nA,Saw,0:30",
        "order,machine,time per piece\nA,Saw,30 min",
    ),
    "pieces": (f"{HEAD},qty\nA,1,Saw,1,10 pcs", f"{HEAD},qty\nA,1,Saw,1,10"),
    "month": (f"{HEAD},due\nA,1,Saw,1,14. März 2027", f"{HEAD},due\nA,1,Saw,1,2027-03-14"),
    "footers": (f"{TWO}\nPage 1 of 1\n(2 rows affected)", TWO),
    "zeros": (f"{HEAD}\nA,0,Saw,1\nA,0,Weld,8", f"{HEAD}\nA,1,Saw,1\nA,2,Weld,8"),
    "no numbers": (f"{HEAD}\nA,,Saw,1\nA,,Weld,8", f"{HEAD}\nA,1,Saw,1\nA,2,Weld,8"),
    "hours": (
        {"steps": TWO, "shifts": "days,from,to\nM-F,0800,1600"},
        {"steps": TWO, "shifts": DAYS},
    ),
    "idle machine": (
        {
            "steps": TWO,
            "downtime": "machine,date\nPress,2027-03-02",
            "setups": "machine,from,to,time\nPress,red,blue,1",
        },
        TWO,
    ),
}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("case", ALIKE)
def test_a_habit_reads_as_its_plain_form(save, case, kind):
    export, plain = ALIKE[case]
    assert as_planned(read(save(export, kind))) == as_planned(read(save(plain)))


# An export, the words of the right answer, and the same export said plainly.
ASKED = {
    "near machines": (
        f"{HEAD}\nA,1,CNC 1,1\nB,1,CNC-1,2",
        'is "CNC 1"',
        f"{HEAD}\nA,1,CNC 1,1\nB,1,CNC 1,2",
    ),
    "joined machines": (f"{TWO}\nB,1,Mill + Saw,3", "any of them", f"{TWO}\nB,1,Mill;Saw,3"),
    "near parent": (
        f"{HEAD},parent order\nSO-1,1,Saw,1,\nB,1,Mill,2,SO1",
        'is "SO-1"',
        f"{HEAD},parent order\nSO-1,1,Saw,1,\nB,1,Mill,2,SO-1",
    ),
    "near progress": (
        {"steps": TWO, "progress": "order,step,status\nSO1,10,done"},
        'is "SO-1"',
        {"steps": TWO, "progress": "order,step,status\nSO-1,10,done"},
    ),
    "another order": (
        {"steps": TWO, "progress": "order,step,status\nSO1,10,done"},
        "another order",
        TWO,
    ),
    "parent by its values": (
        f"{HEAD},Überg. Auftrag\nJ100,1,Saw,1,\nJ101,1,Mill,2,J100",
        "as the parent order",
        f"{HEAD},parent order\nJ100,1,Saw,1,\nJ101,1,Mill,2,J100",
    ),
    "parts of a job": (
        f"{HEAD},Asm\nA,10,Saw,1,1\nA,10,Mill,8,2",
        "as the line",
        f"{HEAD},line\nA,10,Saw,1,1\nA,10,Mill,8,2",
    ),
    "outside": (f"{HEAD},Outside\nSO-1,10,Saw,1,N\nSO-1,20,Mill,2,Y", "without", TWO),
    "vendor": (f"{HEAD},vendor\nSO-1,10,Saw,1,\nSO-1,20,Mill,2,Zinc", "on its machine", TWO),
    "at once": (f"{HEAD},due\nA,1,Saw,1,ASAP", "at once", f"{HEAD},due\nA,1,Saw,1,0"),
    "no date": (f"{HEAD},due\nA,1,Saw,1,TBD", "no due date", f"{HEAD}\nA,1,Saw,1"),
    "minutes": (
        "order,qty,machine,Setup,Cycle time\nA,10,Saw,30,2",
        "minutes",
        "order,qty,machine,setup (min),cycle time (min)\nA,10,Saw,30,2",
    ),
    "hundredths": (
        "order,step,machine,time (1/100 h)\nA,1,Saw,150",
        "hundredths",
        f"{HEAD}\nA,1,Saw,1.5",
    ),
    "two due dates": (
        {"orders": "order,due\nA,2027-03-05", "steps": f"{HEAD},due\nA,1,Saw,1,2027-03-09"},
        "table of steps",
        f"{HEAD},due\nA,1,Saw,1,2027-03-09",
    ),
    "arrivals": (
        f"{HEAD},release\nA,1,Saw,1,2027-03-02\nA,2,Saw,1,2027-03-04",
        "no step may start",
        f"{HEAD},material from\nA,1,Saw,1,2027-03-02\nA,2,Saw,1,2027-03-04",
    ),
    "operator's shift": (
        {"steps": TWO, "shifts": "operator,days,from,to\nAnn,Mon-Fri,08:00,16:00"},
        "hold for the machines",
        {"steps": TWO, "shifts": DAYS},
    ),
    "closure": ({"steps": TWO, "Betriebsferien": "von,bis\n2027-03-01,2027-03-05"}, "without", TWO),
}


@pytest.mark.parametrize("case", ASKED)
def test_an_answer_gives_the_plain_form(save, case):
    export, purpose, plain = ASKED[case]
    assert as_planned(answered(save(export), purpose)) == as_planned(read(save(plain)))


def test_an_extra_shift_that_nothing_has_is_asked_about(save):
    shifts = "shift,days,from,to\nDay,Mon-Fri,08:00,16:00\n{},2027-03-06,08:00,12:00"
    tables = {"steps": TWO, "machines": "machine,shift\nSaw,Day\nMill,Day"}
    blank, named = (save(tables | {"shifts": shifts.format(name)}) for name in ("", "Day"))
    assert as_planned(answered(blank, 'adds to "Day"')) == as_planned(read(named))


def test_a_new_priority_is_no_weight(save):
    path = save(f"{HEAD},Prio\nA,1,Saw,1,1\nB,1,Saw,1,70")
    map = {
        "columns": {"steps": {"weight": "Prio"}},
        "values": {"steps": {"weight": {"1": 5, "2": 1}}},
    }
    assert len(questions(path, map)) == 1
    assert [order.weight for order in answered(path, 'as "2"', map).orders] == [5, 1]


@pytest.mark.parametrize("name", ["Saw 1", "Whole plant"])
def test_a_stop_that_may_be_for_a_machine_with_work_is_refused(save, name):
    with pytest.raises(InputError, match="unknown machine"):
        read(save({"steps": TWO, "downtime": f"machine,date\n{name},2027-03-02"}))


def test_due_dates_that_lost_their_format_are_dates_without_a_start(save):
    path = save({"settings": None, "steps": f"{HEAD},due\nA,1,Saw,1,46460"})
    instance = read(path, now=datetime(2027, 3, 1))
    assert instance.clock.date(instance.orders[0].due) == datetime(2027, 3, 15)


def test_progress_needs_steps_that_are_numbered(save):
    with pytest.raises(InputError, match="Number the steps"):
        read(save(f"{HEAD},step status\nA,0,Saw,1,done\nA,0,Weld,8,open"))
