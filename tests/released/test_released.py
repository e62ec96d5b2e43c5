"""What a released MISA stored still opens. Its commands made the files in this folder.

Release 20ebd87 wrote those of the pump, in version 1 of each format. Release 8e16809 wrote those
in `gates`, from the export and the map there, and took the table of reports.
"""

import shutil
from datetime import datetime
from fractions import Fraction

import pytest

import misa
from misa.batch.digests import Digests
from misa.batch.search import Search
from misa.io.instances import Reading
from tests.support.batches import run_json
from tests.support.released import RELEASED

GATES = RELEASED / "gates"


@pytest.mark.parametrize("name", ["pump.json", "tables-version-1.xlsx"])
def test_an_instance_of_version_1_opens_whole(name):
    pump = misa.read(RELEASED / name)
    assert (pump.shops, pump.transport) == (("Machining", "Assembly"), ((0, 1), (1, 0)))
    assert pump.clock.date(1).isoformat() == "2027-03-05T01:00:00+01:00"
    assert pump.products == (("Pump", 0, 10, 2, None),)
    lathe, _ = pump.machines
    assert (lathe.setups, lathe.initial_family) == ((("steel", "brass", 1),), "steel")
    assert lathe.calendar.shifts == tuple((24 * day + 8, 24 * day + 12) for day in range(5))
    assert lathe.calendar.downtime == ((72, 96), (128, 129))
    steps = {
        one.name: (one.job, one.machines, one.shortest_duration, one.after, one.family)
        for one in pump.orders[0].operations
    }
    assert steps == {
        "fit": ("pump", [1], 2, ("turn",), None),
        "turn": ("shaft", [0], 2, (), "brass"),
    }


@pytest.mark.parametrize(
    ("name", "map"),
    [("gates.json", None), ("tables-version-2.xlsx", None), ("export", GATES / "map.toml")],
)
def test_an_instance_of_version_2_and_a_mapped_export_open_whole(name, map):
    gates = misa.read(GATES / name, map=map)
    assert (gates.clock.start, gates.products) == (
        datetime(2027, 3, 1, 8),
        (("A", 0, 240, 1, None),),
    )
    assert [machine.name for machine in gates.machines] == ["Saw", "Booth", "Plater"]
    assert (gates.vendors, gates.plant.setup_time(1, "green", "red")) == ((2,), 60)
    assert [(one.name, one.skills) for one in gates.resources] == [("Ann", ("painting",))]
    # Four gates take an hour each, and the first goes on to the booth alone.
    assert [
        (one.name, one.alternatives, one.predecessors, one.family) for one in gates.operations
    ] == [
        ("A/Gate/10", ((0, 240),), (), None),
        ("A/Gate/20", ((1, 240),), (0,), "red"),
        ("A/Gate/30", ((2, 120),), (1,), None),
    ]
    assert (gates.steps[0].transfer, gates.steps[1].ways[0].operators) == (
        Fraction(1, 4),
        ("painting",),
    )
    assert gates.carried == (("Customer", "product", ("Acme",)),)


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.xlsx"])
def test_a_schedule_of_version_1_opens(name):
    schedule = misa.read_schedule(misa.read(RELEASED / "pump.json"), RELEASED / name)
    # The lathe opens at 8 and needs a setup of 1 h. The shaft then travels for 1 h.
    rows = [(row.operation, row.machine, row.start, row.end) for row in schedule]
    assert rows == [("fit", "Bench", 12, 14), ("turn", "Lathe", 9, 11)]


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.xlsx"])
def test_a_schedule_of_version_2_opens_with_its_crews(name):
    schedule = misa.read_schedule(misa.read(GATES / "gates.json"), GATES / name)
    rows = [(row.machine, row.start, row.end) for row in schedule]
    assert rows == [("Saw", 0, 240), ("Booth", 60, 300), ("Plater", 300, 420)]
    assert schedule.resources == ((), (0,), ())


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
@pytest.mark.parametrize("instance", [RELEASED / "pump.json", GATES / "gates.json"], ids=["1", "2"])
def test_a_schedule_is_written_as_it_was(instance, name, tmp_path):
    stored = instance.with_name(name)
    misa.write_schedule(misa.read_schedule(misa.read(instance), stored), tmp_path / name)
    assert (tmp_path / name).read_bytes() == stored.read_bytes()


def test_a_table_of_reports_is_taken(tmp_path, capsys):
    plant = misa.Plant.create(
        tmp_path / "plant.db", misa.read(GATES / "gates.json"), algorithm="greedy"
    )
    assert run_json(capsys, "plant", "report", tmp_path / "plant.db", GATES / "reports.csv")[0] == 0
    plan = plant.schedule()
    sawing = next(row for row in plan if row.operation == "A/Gate/10")
    times = [plan.instance.clock.date(ticks) for ticks in (sawing.start, sawing.end)]
    assert times == [datetime(2027, 3, 1, 8, 30), datetime(2027, 3, 1, 12, 45)]


@pytest.mark.parametrize(
    ("folder", "command"),
    [
        ("", "batch pump.json -o plans --iterations 5"),
        ("", "compare pump.json -o runs.csv --algorithms greedy --runs 1"),
        ("", "compare pump.json -o runs.csv --algorithms greedy --runs 1 --online --iterations 2"),
        ("gates", "batch export --map map.toml -o plans --iterations 5"),
        ("gates", "compare export --map map.toml -o runs.csv --algorithms greedy --runs 1"),
        ("gates", "compare gates.json -o runs.csv --algorithms misa --runs 1 --iterations 5"),
    ],
)
def test_the_runs_of_a_journal_are_not_done_again(folder, command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "copy") / folder)
    code, told, _ = run_json(capsys, *command.split(), "--workers", 1)
    assert (code, told["solved"], told["skipped"]) == (0, 0, 1)


def test_the_digest_that_journals_get_today_does_not_change():
    """Users' journals hold it. Another digest would have all their runs done again."""
    digests = Digests(Reading().read(GATES / "gates.json"))
    assert digests.of(Search(iterations=5)).startswith("dd86e590ce087652")
