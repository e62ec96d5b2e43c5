"""Efficiency, lists of machines, and the doubts about a plant's own tables."""

import pytest

from misa import read
from tests.support.questions import answered, questions
from tests.support.tables import SHOP, plant, refusal, save_folder, save_xlsx

START = {"settings": "start,2027-03-01"}
COLOURS = SHOP | {"routings": "item,machine,time,family\nP,Saw,1,Grey\nP,Saw,1,Red"}


@pytest.fixture
def export(tmp_path):
    return lambda base, **tables: save_folder(tmp_path / "export", base | tables)


def minutes(instance):
    return instance.orders[0].operations[0].modes[0].duration


def choices(instance):
    """Those of the last order's first step."""
    modes = instance.orders[-1].operations[0].modes
    return sorted(instance.machines[mode.machine].name for mode in modes)


def steps(*machines):
    rows = ([f"O{number}", 10, machine, 1] for number, machine in enumerate(machines))
    return [["order", "step", "machine", "time"], *rows]


@pytest.mark.parametrize(
    ("cell", "taken"),
    [("80%", 75), ("0.8", 75), ("80", 75), ('"80,0 %"', 75), ("120%", 50), ("1.2", 50), ("", 60)],
)
def test_times_are_divided_by_the_efficiency(tmp_path, cell, taken):
    assert minutes(plant(tmp_path, SHOP, machines=f"machine,efficiency\nSaw,{cell}")) == taken


def test_a_percent_cell_is_a_share_under_any_title(tmp_path):
    book = save_xlsx(tmp_path / "a.xlsx", SHOP | {"machines": "machine,Efficiency (%)\nSaw,0.5"})
    assert minutes(read(book)) == 120


@pytest.mark.parametrize(
    ("cell", "purpose", "taken"), [("5", "5%", 1200), ("5", "as fast", 12), ("0", "none", 60)]
)
def test_an_unclear_efficiency_is_asked_about(export, cell, purpose, taken):
    folder = export(SHOP, machines=f"machine,efficiency\nSaw,{cell}")
    assert minutes(answered(folder, purpose)) == taken


def test_a_bad_efficiency_is_a_mistake_only_on_a_machine_with_work(tmp_path):
    assert "is no efficiency" in refusal(tmp_path, SHOP, machines="machine,efficiency\nSaw,-80")
    assert minutes(plant(tmp_path, SHOP, machines="machine,efficiency\nSaw,1\nMill,n/a")) == 60


def test_changeovers_are_divided_by_the_efficiency_and_rounded_up(tmp_path):
    machines, setups = "machine,efficiency\nSaw,85%\nMill,", "from,to,time\nGrey,Red,40 min"
    found = plant(tmp_path, COLOURS, machines=machines, setups=setups).plant
    assert [found.setup_time(machine, "Grey", "Red") for machine in (0, 1)] == [48, 40]


@pytest.mark.parametrize("machines", [None, "machine\nM1\nM2"])
@pytest.mark.parametrize(
    "cell", ["M1/M2", "m1 or M2", "M1 | M2", "M1 oder M2", "M1\uff0cM2", "M1、M2", "M1\nM2"]
)
def test_a_list_of_machines_is_a_choice(tmp_path, machines, cell):
    instance = plant(tmp_path, START, steps=steps("M1", "M2", cell), machines=machines)
    assert choices(instance) == ["M1", "M2"]


def test_a_machine_that_is_defined_with_a_slash_is_one(tmp_path):
    machines = "machine\nSaw\nDrill\nSaw/Drill\nMill"
    instance = plant(tmp_path, START, steps=steps("saw / drill / Mill"), machines=machines)
    assert choices(instance) == ["Mill", "Saw/Drill"]


def test_other_tables_take_such_lists_too(tmp_path):
    instance = plant(tmp_path, SHOP, downtime="machine,date\nSaw/Mill,2027-03-02")
    assert all(machine.calendar.downtime for machine in instance.plant.machines)


@pytest.mark.parametrize("others", [[], [f"A{number}/B{number}" for number in range(6)]])
@pytest.mark.parametrize(
    ("purpose", "names"), [("several", ["Drill", "Saw"]), ("one machine", ["Saw/Drill"])]
)
def test_a_slash_that_nothing_decides_is_asked_about(export, others, purpose, names):
    assert choices(answered(export(START, steps=steps(*others, "Saw/Drill")), purpose)) == names


def test_a_short_form_is_no_list(tmp_path):
    assert choices(plant(tmp_path, START, steps=steps("W/C 10"))) == ["W/C 10"]


@pytest.mark.parametrize(("purpose", "names"), [("several", ["A", "B"]), ("one work", ["A"])])
def test_a_work_centre_that_may_be_two_is_asked_about(export, purpose, names):
    machines = "machine,work centre\nA,Mill\nB,Mill/Turn"
    folder = export(SHOP, machines=machines, routings="item,machine,time\nP,Mill,1")
    assert choices(answered(folder, purpose)) == names


@pytest.mark.parametrize(("purpose", "back"), [("as long", 120), ("no time", 0)])
def test_half_a_matrix_of_setups_is_asked_about(export, purpose, back):
    instance = answered(export(COLOURS, setups=",Grey,Red\nGrey,,2\nRed,x,"), purpose)
    assert instance.plant.setup_time(0, "Red", "Grey") == back


def test_setups_may_name_a_family_that_no_routing_has(tmp_path):
    instance = plant(tmp_path, COLOURS, setups="from,to,time\nGrey,Red,1\nRed,Blue,2")
    assert instance.plant.setup_time(0, "Red", "Blue") == 120


def test_a_family_that_may_be_a_slip_is_asked_about(export):
    folder = export(COLOURS, setups="from,to,time\nGrey,Red,1\nRed,Gray,2")
    assert 'Did you mean "Grey"?' in questions(folder)[0].message
    assert answered(folder, "no order").plant.setup_time(0, "Red", "Grey") == 0


def test_transport_may_name_a_place_without_machines(tmp_path):
    halls = SHOP | {"machines": "machine,shop\nSaw,Hall 1\nMill,Hall 2"}
    trips = "from,to,time\nHall 1,Hall 2,1\n"
    assert plant(tmp_path, halls, transport=f"{trips}Hall 3,Hall 1,2").transport[1] == (60, 0)
    assert "unknown shop" in refusal(tmp_path, halls, transport=f"{trips}Hal 2,Hall 1,2")


@pytest.mark.parametrize("typed", ["weldng", "welding/sawing"])
@pytest.mark.parametrize(("purpose", "can_weld"), [("skills are", True), ("its own", False)])
def test_a_skill_that_may_be_a_slip_is_asked_about(export, typed, purpose, can_weld):
    routings = "item,machine,time,operator\nP,Saw,1,welding"
    folder = export(SHOP, routings=routings, operators=f"operator,skills\nAnn,welding\nBo,{typed}")
    assert ("welding" in answered(folder, purpose).resources[1].skills) == can_weld
