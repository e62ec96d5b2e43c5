"""The load by work centre and week. Hours are worked out by hand."""

import shutil
from datetime import datetime
from urllib.request import Request, urlopen

import pytest

import misa
from misa.generator import generate_book
from misa.server.answers import LoadAnswer
from misa.views.load import MOST_WEEKS, present_load
from tests.support.released import RELEASED
from tests.support.serving import served

MON = "2027-03-01 06:00"
ORDERS = "order,item,quantity,due\n"
MACHINES = "machine,work centre,places\nSaw 1,Cut,\nSaw 2,Cut,\nBench,,2\n"
ROUTINGS = "item,step,machine,time per piece (min),setup family\n"
# A week has 40 open hours, and a piece takes one.
TABLES = {
    "settings": "start,2027-03-01\n",
    "machines": MACHINES,
    "orders": ORDERS + "A,Plate,50,2027-03-05\n",
    "routings": ROUTINGS + "Plate,10,Saw 1,60,Steel\n",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00\n",
}


@pytest.fixture
def export(tmp_path):
    def write(**tables):
        folder = tmp_path / f"export-{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        for name, text in (TABLES | tables).items():
            (folder / f"{name}.csv").write_text(text)
        return folder

    return write


@pytest.fixture
def opened(tmp_path, export):
    def create(instance=None, at=MON, **tables):
        instance = instance or misa.read(export(**tables))
        return misa.Plant.create(
            tmp_path / "p.db", instance, at=at, respond_iterations=50, threads=1
        )

    return create


def members(plant):
    return [(one.name, one.members) for one in present_load(plant._journal).centres]


def hours(plant, centre, figure):
    (row,) = (one for one in present_load(plant._journal).centres if one.name == centre)
    return [getattr(week, figure) / 60 for week in row.load]


def test_work_is_shared_out_among_the_weeks_in_which_it_runs(opened):
    plant = opened(setups="machine,from,to,time (min)\nSaw 1,any,Steel,120\n", machines=(
        "machine,work centre,starting family\nSaw 1,Cut,Wood\nSaw 2,Cut,\n"
    ))  # fmt: skip
    weeks = present_load(plant._journal).weeks
    assert [plant.clock.date(week.since) for week in weeks] == [
        datetime(2027, 3, 1, 6),
        datetime(2027, 3, 8),
    ]
    assert hours(plant, "Cut", "open") == [80, 80]
    assert hours(plant, "Cut", "setup") == [2, 0]
    assert hours(plant, "Cut", "work") == [38, 12]


def test_work_is_needed_by_the_week_in_which_its_order_is_due(opened):
    plant = opened(
        machines="machine\nSaw 1\n",
        orders=ORDERS + "A,Plate,50,2027-03-07\nB,Plate,20,2027-03-08\nC,Plate,20,\n",
    )
    assert hours(plant, "Saw 1", "work") == [40, 40, 10]
    assert hours(plant, "Saw 1", "needed") == [50, 70, 70]
    assert hours(plant, "Saw 1", "available") == [40, 80, 120]
    plant.hold("B", at=MON)
    assert hours(plant, "Saw 1", "needed") == [50, 50]


def test_only_what_is_left_counts_and_overdue_work_is_needed_at_once(opened):
    plant = opened()
    plant.replan(at="2027-03-08 09:00")
    assert [hours(plant, "Cut", one) for one in ("open", "work", "needed")] == [[74], [7], [7]]


def test_open_hours_follow_places_extra_shifts_and_breakdowns(opened):
    plant = opened()
    assert hours(plant, "Bench", "open") == [80, 80]
    plant.shift("Bench #1", since="2027-03-06 06:00", until="2027-03-06 11:00", at=MON)
    plant.down("Bench #2", since="2027-03-08 06:00", until="2027-03-08 09:00", at=MON)
    plant.down("Saw 2", at="2027-03-01 07:00")
    assert hours(plant, "Bench", "open") == [83, 77]
    assert hours(plant, "Cut", "open") == [39, 40]


def test_work_that_waits_for_a_repair_is_still_needed(opened):
    plant = opened(orders=ORDERS + "A,Plate,10,2027-03-02\nB,Plate,20,2027-03-05\n")
    plant.down("Saw 1", at="2027-03-01 10:00")
    assert [hours(plant, "Cut", one) for one in ("open", "work", "needed")] == [[36], [0], [26]]


def test_work_pauses_while_its_operator_is_away(opened):
    plant = opened(
        shifts="shift pattern,days,from,to\nDay,Mon-Fri,06:00,14:00\nHalf,Mon-Fri,06:00,10:00\n",
        machines="machine,shift pattern\nSaw 1,Day\n",
        operators="operator,shift pattern\nSawyer,Half\n",
        routings="item,step,machine,time per piece (min),operator\nPlate,10,Saw 1,60,Sawyer\n",
    )
    assert hours(plant, "Saw 1", "work") == hours(plant, "Sawyer", "work") == [20, 20, 10]
    assert hours(plant, "Sawyer", "open") == [20, 20, 20]


def test_weeks_begin_on_monday_in_the_plants_time_zone(opened):
    plant = opened(
        settings="start,2027-03-22\ntime zone,Europe/Berlin\n",
        shifts="days,from,to\n",
        orders=ORDERS + "A,Plate,200,\n",
        at="2027-03-22 00:00",
    )
    # The clocks go forward on the first Sunday.
    assert hours(plant, "Cut", "work") == [167, 33]


def test_the_last_column_takes_the_rest_of_a_very_long_plan(opened):
    work = hours(opened(orders=ORDERS + "A,Plate,5000,\n"), "Cut", "work")
    assert work == [40] * (MOST_WEEKS - 1) + [5000 - 40 * (MOST_WEEKS - 1)]


def test_a_sync_brings_new_work_centres_and_an_undo_the_old_ones(opened, export):
    plant = opened()
    before = [("Cut", ("Saw 1", "Saw 2")), ("Bench", ("Bench #1", "Bench #2"))]
    assert members(plant) == before
    folder = export(machines="machine,work centre\nSaw 1,Cut; Trim\nSaw 2,\nLaser,Cut\n")
    changes = plant.sync(folder, at=MON).changes
    assert [change for change in changes if change.what == "work centre"] == [
        ("work centre", "Saw 1", "Cut; Trim"),
        ("work centre", "Saw 2", "none"),
    ]
    after = [("Cut", ("Saw 1", "Laser")), ("Trim", ("Saw 1",)), ("Saw 2", ("Saw 2",))]
    assert members(misa.Plant(plant._journal.path)) == after
    assert plant.sync(folder, at=MON).repeated
    plant.undo()
    assert members(plant) == before


def test_a_file_that_knows_no_work_centres_leaves_them(opened, export, tmp_path):
    plant = opened()
    misa.write(misa.read(export(orders=ORDERS + "A,Plate,5,\n")), tmp_path / "export.json")
    assert plant.sync(tmp_path / "export.json", at=MON).changes
    assert members(plant)[0] == ("Cut", ("Saw 1", "Saw 2"))


def test_without_work_centres_interchangeable_machines_share_a_row(opened):
    book = generate_book(orders=30, centres=4, seed=1)
    centres = {}
    for machine in book.machines:
        centres.setdefault(machine.name.split("-")[0], []).append(machine.name)
    assert max(map(len, centres.values())) > 1
    assert members(opened(book, at=0)) == [(", ".join(c), tuple(c)) for c in centres.values()]


def test_a_plant_without_dates_has_periods_of_a_round_length(opened, tmp_path):
    (tmp_path / "shop.txt").write_text("1 1\n0 130\n")
    load = present_load(opened(misa.read(tmp_path / "shop.txt"), at=5)._journal)
    assert [week.until for week in load.weeks] == [20, 40, 60, 80, 100, 120, 140]
    assert [week.work for week in load.centres[0].load] == [15, 20, 20, 20, 20, 20, 15]


def test_a_plant_of_the_first_version_has_a_load(tmp_path):
    plant = misa.Plant(shutil.copy(RELEASED / "plant-version-1.db", tmp_path))
    machines = sorted(machine.name for machine in plant.schedule().instance.machines)
    assert sorted(name for _, names in members(plant) for name in names) == machines


@pytest.mark.parametrize("seed", range(3))
def test_all_work_is_booked_and_none_beyond_the_open_hours(opened, seed):
    book = generate_book(orders=20, setups=True, shifts=True, operators=True, tools=True, seed=seed)
    plant = opened(book, at=0)
    centres, plan = present_load(plant._journal).centres, plant.schedule()
    assert {one.kind for one in centres} == {"machine", "operator", "tool"}
    assert all(week.work + week.setup <= week.open for one in centres for week in one.load)
    booked = sum(week.work for one in centres if one.kind == "machine" for week in one.load)
    ways = [[way.duration for way in step.ways] for step in plan.instance.steps]
    times = [
        own or [time for _, time in one.alternatives]
        for own, one in zip(ways, plan.instance.operations, strict=True)
    ]
    assert sum(map(min, times)) <= booked <= sum(map(max, times))


def test_the_route_gives_the_weeks_as_dates_and_as_ticks(opened):
    with served(opened()._journal.path) as server:
        headers = {"Authorization": f"Bearer {server.secret}"}
        with urlopen(Request(f"{server.url}/api/load", headers=headers)) as response:
            load = LoadAnswer.model_validate_json(response.read())
    assert load.weeks[0].model_dump() == {
        "since": "2027-03-01T06:00:00",
        "until": "2027-03-08T00:00:00",
        "since_tick": 6 * 60,
        "until_tick": 7 * 24 * 60,
    }
    assert [week.work for week in load.centres[0].load] == [40 * 60, 10 * 60]
