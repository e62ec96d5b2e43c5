"""What is wrong or idle in the columns of the shop's rules is named with its cell."""

import re

import pytest

from misa.cli.main import main
from misa.io.instances import AS_FOUND
from tests.support.questions import questions
from tests.support.tables import SHOP, plant, refusal, save_folder

CREWED = SHOP | {
    "shifts": "shift pattern,days,from,to\n,Mon-Fri,08:00,16:00\nNight,daily,22:00,06:00",
    "operators": "operator,skills,shift pattern\nWelder,welding,\nWatch,watching,Night",
    "tools": "tool\nDie",
    "routings": "item,machine,time,operator,tool\nP,Saw,1,welding,Die",
}
SHIFTS = "days,from,to\nMon-Fri,08:00,16:00\n"


def routings(*steps):
    """Steps 10, 20 and so on, each an hour on the saw but for what its cells say."""
    usual = {"item": "P", "machine": "Saw", "time": "1", "operator": "", "tool": ""}
    rows = [usual | {"step": 10 * at} | step for at, step in enumerate(steps, 1)]
    titles = list(dict.fromkeys(title for row in rows for title in row))
    return [titles, *([row.get(title, "") for title in titles] for row in rows)]


AWAY = {"machine": "", "time": "", "vendor": "Plater"}


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"operator": "weldin"}, "operator", 'mean "welding". Give an operator this skill'),
        ({"operator": "welding, watching"}, "operator", 'Put ";" between needs'),
        ({"operator": "welding; Welder"}, "operator", "two of these. Add another"),
        ({"operator": "watching"}, "operator", "never open at the same time. Change a shift"),
        ({"operator": "Welder;" * 9}, "operator", "at most 8 needs"),
        ({"tool": "Jig"}, "tool", "Add it to the tools table"),
        ({"tool": "Die; Die", "operator": "Welder"}, "tool", "only 1. Raise the count"),
        ({"time": "9", "at a break": "never"}, "at a break", "takes 9 h.*Let it pause"),
        ({"at a break": "no"}, "at a break", "none of: pause, never, runs on"),
        ({"after": "20"}, "after", "cycle: 10 -> 20 -> 10. Take one out"),
        ({"after": "10"}, "after", "cycle: 10 -> 10"),
        ({"after": "25"}, "after", 'unknown step "25".*: 20'),
        ({"wait after": "-1"}, "wait after", "negative"),
        (AWAY, "lead time", "needs a lead time"),
        (AWAY | {"bought": "no"}, "lead time", "needs a lead time"),
        (AWAY | {"machine": "Saw"}, "time", 'give it a "lead time"'),
        (AWAY | {"lead time": "-2"}, "lead time", "negative"),
        (AWAY | {"lead time": "2 h", "tool": "Die"}, "tool", "holds no tool"),
        *(
            ({column: value}, column, "number of pieces.*Leave it blank")
            for column in ("load size", "transfer quantity")
            for value in ("-5", "ten")
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_mistake_in_a_step(tmp_path, capsys, cells, column, words):
    folder = save_folder(tmp_path / "plant", CREWED | {"routings": routings(cells, {})})
    assert main(["solve", str(folder)]) == 2
    place = rf"routings.csv, row 2, column (\w \()?{column}\)?: "
    assert re.search(f"{place}.*{words}", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        *(({"tools": f"tool,count\nDie,{n}"}, "row 2.*whole number") for n in (0, -1, 1.5, 1001)),
        ({"machines": "machine,places\nSaw,0"}, r"row 2.*\(places\).*whole number"),
        ({"machines": "machine,places\nSaw,2\nSaw #2,"}, "row 3.*in row 2 already"),
        ({"tools": "tool\nDie\nSaw"}, 'row 3.*machine "Saw" has the same name'),
        ({"tools": "tool,count\nDie,\nA;B,"}, 'row 3.*cannot contain ";"'),
        ({"operators": "operator,skills,shift pattern\nW,welding,Nite"}, 'mean "Night"'),
        ({"operators": "operator"}, 'unknown operator or skill "welding"'),
        ({"tools": None, "settings": "start,2027-03-01\nversion,2"}, "has no tools"),
        ({"items": "item,largest lot\nP,-1"}, "row 2.*number of pieces"),
        ({"items": "item,largest lot\nP,0.0001"}, "row 2.*limit of 1,000 lots"),
        ({"items": "item,largest lot\nP,2\nP,3"}, "row 3.*Keep one"),
        ({"downtime": "operator,date\nWeldr,2027-03-02"}, 'row 2.*mean "Welder"'),
        ({"downtime": "tool,from,to\nDie,2027-03-01,2099-01-01"}, 'tool "Die" never works'),
        ({"tools": None, "downtime": "tool,date\nDie,2027-03-02"}, "row 2.*has no tools"),
        ({"routings": routings({}, {"after": "-"})}, 'row 3.*"-" is ambiguous'),
        ({"routings": routings({}, {"after": ";"})}, 'row 3.*";" is ambiguous'),
        (
            {"routings": routings({}, AWAY | {"step": 10, "lead time": "1 h"})},
            "row 3.*Keep one kind",
        ),
        (
            {"routings": routings({"wait after": 1}, {"step": 10, "tool": "Die", "wait after": 2})},
            "row 3.*Make them agree",
        ),
        ({"settings": "start,2027-03-01\ntiming,soon"}, "row 2.*none of: early, late"),
        ({"settings": "start,2027-03-01\nbuffer,-1"}, "row 2.*negative"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_mistake_in_another_cell(tmp_path, changes, words):
    assert re.search(words, refusal(tmp_path, CREWED, **changes))


@pytest.mark.parametrize(
    ("shifts", "settings", "words"),
    [
        (SHIFTS + "2027-02-30,08:00,12:00", "start,2027-03-01", "row 3.*no such date"),
        ("days,from,to\n2027-03-06,08:00,12:00", "start,2027-03-01", "row 2.*usual shifts"),
        (
            SHIFTS + "2027-10-30,22:00,02:30",
            "start,2027-03-01\ntime zone,Europe/Berlin",
            "row 3.*skip or repeat 2027-10-31 02:30:00. Choose a time outside that hour",
        ),
    ],
)
def test_a_mistake_in_an_extra_shift(tmp_path, shifts, settings, words):
    assert re.search(words, refusal(tmp_path, SHOP, shifts=shifts, settings=settings))


def test_each_step_that_cannot_run_is_told_once(tmp_path):
    never = {"time per piece": "1", "at a break": "never"}
    table = routings(never, {}, {"tool": "Die;Die"}, {"operator": "Watch"})
    table[0][2] = "time per batch"
    orders = "item,quantity\nP,1\nP,20\nP,30"
    message = refusal(tmp_path, CREWED, routings=table, orders=orders)
    assert re.findall(r'row (\d).*operation "(.*?)"', message) == [
        *(("4", "P/P/30"), ("5", "P/P/40"), ("2", "P #2/P/10"))
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"routings": routings({"transfer quantity": 1})}, "no effect on the last step"),
        ({"routings": routings({"transfer quantity": 1}, {})}, "without a time per piece"),
        ({"routings": routings({"load size": 2, "time": 0})}, "without a time per batch"),
        (
            {"routings": routings({"vendor": "Plater", "lead time": 0})},
            "no effect without a lead time",
        ),
        ({"routings": routings({"lead time": "2 h", "time": 0})}, "off its machine"),
        ({"items": "item,largest lot\nQ,2"}, "item without a routing"),
        ({"settings": "start,2027-03-01\nbuffer,2"}, 'unless "timing" is late'),
        ({"shifts": CREWED["shifts"] + "\n,2026-01-05,08:00,12:00"}, "before the start"),
        ({"shifts": CREWED["shifts"] + "\nSat,2027-03-06,08:00,12:00"}, "has the pattern"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_has_no_effect_is_named(tmp_path, changes, words):
    _, (note,), unread, *_ = AS_FOUND.read(save_folder(tmp_path / "export", CREWED | changes))
    assert words in " ".join([str(note), *(entry.advice for entry in unread)])


@pytest.mark.parametrize(
    "changes",
    [
        {"routings": routings({"wait afer": 2}, {})},
        {"routings": routings({"largest lot": 2})},
        {"routings": SHOP["routings"], "tools": None},
        {"operators": None},
        {"tools": "tool,shift pattern\nDie,Night"},
        {"operators": CREWED["operators"] + "\nNew,weldng,"},
        {"operators": CREWED["operators"] + "\nNew,welding/fitting,"},
        {"holidays": "date,who\n2027-03-02,Welder"},
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_may_be_meant_to_have_an_effect_is_asked_about(tmp_path, changes):
    assert len(questions(save_folder(tmp_path / "export", CREWED | changes))) == 1


def test_sound_tables_get_no_note(tmp_path, caplog):
    plant(tmp_path, CREWED, operators=CREWED["operators"] + "\nNew,welding 2; driving,")
    assert caplog.messages == []
