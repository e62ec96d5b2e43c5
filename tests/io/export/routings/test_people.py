"""The columns for hand-overs, setters and attention, in the routings and in the setups."""

import pytest

from misa import read
from misa.io.export.questions import with_lines
from misa.model.setups import Setup
from tests.support.questions import answered, questions
from tests.support.tables import SHOP, plant, refusal, save_folder

CREWED = SHOP | {
    "machines": "machine,efficiency\nSaw,\nMill,50%",
    "orders": "order,item,quantity\nA,P,4",
    "operators": "operator,skills\nOp 1,sawing\nSetter,setting",
}
CHANGING = CREWED | {"routings": "item,step,machine,time,family\nP,10,Saw,1,a\nP,20,Saw,1,b"}
TITLES = "item,step,machine,time per batch,time per piece,operator"


def first(instance):
    return instance.orders[0].operations[0]


def with_cell(column, cell, row="P,10,Saw,1,1,sawing"):
    return f"{TITLES},{column}\n{row},{cell}"


@pytest.mark.parametrize(("cell", "expected"), [("", True), ("Yes", True), ("no", False)])
def test_a_step_is_handed_over_unless_its_cell_says_no(tmp_path, cell, expected):
    instance = plant(tmp_path, CREWED, routings=with_cell("Hand-over", cell))
    assert first(instance).rules.hand_over is expected


def test_the_date_of_a_hand_over_is_no_rule(tmp_path, caplog):
    instance = plant(tmp_path, CREWED, routings=with_cell("Handover", "2027-03-09"))
    assert first(instance).rules.hand_over
    assert '"Handover"' in caplog.text


@pytest.mark.parametrize(("machine", "load", "minutes"), [("Saw", "", 60), ("Mill", 3, 240)])
def test_a_setter_is_held_for_the_time_per_batch_of_all_loads(tmp_path, machine, load, minutes):
    routings = with_cell("setter,load size", f"setting,{load}", f"P,10,{machine},1,1,")
    (mode,) = first(plant(tmp_path, CREWED, routings=routings)).modes
    assert (mode.setters, mode.per_batch, mode.operators) == (("setting",), minutes, ())


def test_the_steps_table_has_the_same_columns(tmp_path):
    steps = (
        "order,quantity,step,machine,setup,total run time,operator,setter,attention,hand over\n"
        "A,4,10,Saw,0.5,2,sawing,Setter,25%,no"
    )
    tables = {"steps": steps, "operators": CREWED["operators"], "settings": SHOP["settings"]}
    operation = first(plant(tmp_path, tables))
    (mode,) = operation.modes
    assert (mode.duration, mode.per_batch, mode.setters) == (150, 30, ("Setter",))
    assert (mode.attention, operation.rules.hand_over) == (0.25, False)


@pytest.mark.parametrize(
    ("cell", "share"),
    [("50%", 5000), ("0.5", 5000), ("1/2", 5000), ("50", 5000), ("1/3", 3333), ("1", 10_000)],
)
def test_forms_of_an_attention(tmp_path, cell, share):
    operation = first(plant(tmp_path, CREWED, routings=with_cell("attention", cell)))
    assert operation.attention_on(0) == share


@pytest.mark.parametrize(("purpose", "share"), [("tends 3", 3333), ("is 3%", 300)])
def test_a_small_attention_may_count_machines(tmp_path, purpose, share):
    path = save_folder(tmp_path / "plant", CREWED | {"routings": with_cell("attention", 3)})
    assert first(answered(path, purpose)).attention_on(0) == share


def test_a_title_like_attention_is_asked_about(tmp_path):
    path = save_folder(tmp_path / "plant", CREWED | {"routings": with_cell("Attended %", 50)})
    assert first(answered(path, "as the attention")).attention_on(0) == 5000


@pytest.mark.parametrize(
    ("column", "cell", "row", "words"),
    [
        ("attention", "0", "P,10,Saw,1,1,sawing", "needs nobody"),
        ("attention", "150%", "P,10,Saw,1,1,sawing", "at most 100%"),
        ("attention", "half", "P,10,Saw,1,1,sawing", "Write it like 50%"),
        ("attention", "50%", "P,10,Saw,1,1,", "this row has none"),
        ("setter", "Setter", "P,10,Saw,,1,", 'Fill in "time per batch"'),
        ("setter", "seting", "P,10,Saw,1,1,", 'Did you mean "setting"'),
        ("setter", "Op 1", "P,10,Saw,1,1,sawing", "name no setter"),
        ("hand over", "maybe", "P,10,Saw,1,1,sawing", "neither yes nor no"),
    ],
)
def test_a_mistake_has_its_cell(tmp_path, column, cell, row, words):
    message = refusal(tmp_path, CREWED, routings=with_cell(column, cell, row))
    assert f"routings.csv, row 2, column G ({column})" in message
    assert words in message


def test_a_hand_over_without_any_operators_is_a_slip(tmp_path):
    message = refusal(tmp_path, SHOP, routings="item,machine,time,hand over\nP,Saw,1,no")
    assert 'Add a column "operator"' in message


def test_setters_without_a_table_of_operators_are_asked_about(tmp_path):
    tables = CHANGING | {
        "operators": None,
        "routings": "item,machine,time,family,setter\nP,Saw,1,a,Setter",
        "setups": "from,to,time,operator\nany,a,1,Op 1",
    }
    first_asked, _ = questions(path := save_folder(tmp_path / "plant", tables))
    instance = read(path, map=with_lines({}, first_asked.answers[0].lines))
    assert [one.name for one in instance.resources] == ["Setter", "Op 1"]


@pytest.mark.parametrize(
    "setups",
    [
        "from,to,time,operator,needs parts\na,b,2,setting,yes\nb,a,1,,",
        "from,a,b,operator,needs parts\na,0,2,setting,1\nb,1,0,,0",
    ],
    ids=["rows", "matrix"],
)
def test_a_changeover_has_its_operator_and_may_need_the_parts(tmp_path, setups):
    saw, mill = plant(tmp_path, CHANGING, setups=setups).plant.machines
    assert {row for row in saw.setups if row.time} == {
        Setup("a", "b", 120, "setting", needs_parts=True),
        Setup("b", "a", 60),
    }
    assert Setup("a", "b", 240, "setting", needs_parts=True) in mill.setups


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("b,a,1,\na,b,1,Nobody", 'unknown operator or skill "Nobody"'),
        ("b,a,1,\na,b,1,Setter; Op 1", "takes one operator"),
        ("a,b,1,Op 1\na,b,1,Setter", "row 2 gives another operator"),
        ("b,a,1,\na,b,1,Watch", "never open at the same time"),
    ],
)
def test_a_mistake_in_a_changeover_has_its_cell(tmp_path, rows, words):
    message = refusal(
        tmp_path,
        CHANGING,
        setups=f"from,to,time,operator\n{rows}",
        shifts="shift pattern,days,from,to\nDay,daily,08:00,16:00\nNight,daily,22:00,06:00",
        machines="machine,shift pattern\nSaw,Day",
        operators="operator,shift pattern\nOp 1,Day\nSetter,Day\nWatch,Night",
    )
    assert "setups.csv, row 3, column D (operator)" in message
    assert words in message
