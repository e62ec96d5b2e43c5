"""What the planner decided and the floor reported outlasts an export that has not changed it."""

import pytest

import misa
from tests.support.sync_days import (
    MACHINES,
    MON,
    ORDERS,
    PROGRESS,
    SETUPS,
    TUE,
    WED,
    synced,
    times,
)

THREE = ORDERS + "A,Frame,10,2027-03-10\nB,Frame,10,2027-03-12\nC,Frame,10,2027-03-15\n"
PHONED = "R,Frame,2,2027-03-05\n"
BOTH = "changed on both sides"


def due_days(plant):
    return {one.name: plant.clock.date(one.due - 1).day for one in plant.status().orders}


def test_decisions_outlast_any_number_of_syncs(opened, export):
    plant = opened(orders=THREE)
    plant.cancel("C", at=MON)
    plant.change("B", weight=5, due="2027-03-09", material=WED, at=MON)
    plant.add(misa.read(export(orders=ORDERS + PHONED)), at=MON)
    assert synced(plant, export(orders=THREE), MON) == set()
    for day in (11, 8):
        folder = export(orders=THREE.replace("03-10", f"03-{day:02}"))
        assert synced(plant, folder, MON) == {("due date", "A")}
        assert due_days(plant) == {"A": day, "B": 9, "R": 5}
    assert [one.weight for one in plant.schedule().instance.orders if one.name == "B"] == [5]
    assert times(plant)["B/Frame/10"].startswith("Wed")
    with pytest.raises(misa.InputError, match="lacks 2 of"):
        plant.sync(export(orders=ORDERS + PHONED), at=MON)


def test_a_phoned_order_is_the_exports_once_that_has_it(opened, export):
    plant = opened()
    plant.add(misa.read(export(orders=ORDERS + PHONED)), at=MON)
    plant.change("R", due="2027-03-04", at=MON)
    both = export(orders=ORDERS + "A,Frame,10,2027-03-10\n" + PHONED)
    assert synced(plant, both, MON) == set()
    assert due_days(plant) == {"A": 10, "R": 4}
    assert synced(plant, export(), MON) == {("order closed, as the file lacks it", "R")}


def test_what_a_phoned_order_brought_stays(opened, export):
    plant = opened()
    phoned = export(
        orders=ORDERS + "D,Bracket,10,2027-03-03\n",
        routings="item,step,work centre,time,setup family,operator\nBracket,10,Coat,1,Red,Ann\n",
        setups=SETUPS + "Paint,any,Red,120\n",
        operators="operator\nAnn\n",
    )
    plant.add(misa.read(phoned), at=MON)
    assert synced(plant, export(), MON) == set()
    assert synced(plant, export(orders=ORDERS + "A,Frame,10,2027-03-11\n"), MON) == {
        ("due date", "A")
    }
    assert [one.name for one in plant._master_data().resources] == ["Ann"]
    assert plant._master_data().setup_time(2, "Grey", "Red") == 120


@pytest.mark.parametrize(("start", "day", "winner"), [(TUE, 8, "planner"), (WED, 11, "export")])
def test_the_later_of_two_changes_wins_and_is_listed_first(opened, export, start, day, winner):
    plant = opened(orders=THREE)
    plant.change("C", due="2027-03-08", at="2027-03-02 09:00")
    folder = export(start, orders=THREE.replace("03-15", "03-11").replace("03-10", "03-09"))
    first = plant.sync(folder, at=WED).changes[0]
    assert first[:2] == (BOTH, "C")
    assert first.detail.startswith(f"due date: the {winner}'s 2027-03-{day:02}")
    assert due_days(plant)["C"] == day


def test_an_export_that_catches_up_is_remembered_and_undo_forgets_it(opened, export):
    plant = opened()
    plant.change("A", due="2027-03-08", at=MON)
    assert synced(plant, export(orders=ORDERS + "A,Frame,10,2027-03-08\n"), MON) == set()
    assert plant.sync(export(), at=MON, dry_run=True).changes[0][:2] == ("due date", "A")
    plant.undo()
    assert synced(plant, export(), MON) == set()


def test_an_older_export_changes_nothing(opened, export):
    plant = opened()
    synced(plant, export(TUE, orders=THREE), TUE)
    older = plant.sync(export(), at=TUE)
    assert (older.repeated, [note.code for note in older.issues]) == (True, ["older-export"])
    assert len(plant.sync(export(), at=TUE, force=True).changes) == 2


def test_a_resumed_order_stays_in_the_plan(opened, export):
    orders = "order,item,quantity,due,status\nA,Frame,10,2027-03-10,on hold\nB,Frame,1,,{}\n"
    plant = opened(orders=orders.format("open"))
    plant.resume("A", at=MON)
    assert synced(plant, export(orders=orders.format("on hold")), MON) == {("on hold", "B")}
    assert set(times(plant)) == {"A/Frame/10", "A/Frame/20", "A/Frame/30"}


def test_a_file_of_other_orders_takes_force_in_a_small_plant(opened, export):
    plant = opened(orders=THREE)
    for moment in (MON, "2027-03-16 06:00"):
        with pytest.raises(misa.InputError, match="lacks 3 of"):
            plant.sync(export(orders=ORDERS + PHONED), at=moment)
    assert len(synced(plant, export(), MON)) == 2


def test_an_order_that_comes_back_is_open_again(opened, export):
    plant, late = opened(orders=THREE), "2027-03-16 06:00"
    synced(plant, export(), late)
    assert [one.name for one in plant.status().orders] == ["A"]
    assert ("open again", "B") in synced(plant, export(orders=THREE), late)
    assert len(plant.status().orders) == 3


def test_not_started_beats_what_is_presumed_each_day(opened, export):
    rows = THREE.replace("\n", ",not started\n").replace("due,not started", "due,status")
    plant, folder = opened(orders=THREE), export(orders=rows)
    for moment in ("2027-03-16 06:00", "2027-03-30 06:00"):
        synced(plant, folder, moment)
        assert [one.tardiness > 0 for one in plant.status().orders] == [True] * 3
        assert sorted(times(plant).values()).count("Tue 06:00 Tue 10:00") == 1


def test_an_order_that_could_not_be_read_stays(opened, export):
    plant = opened(orders=THREE)
    read = misa.read(export())
    faulty = read.export.replace(faulty=(("b", ("no routing",)), ("C", ("no routing",))))
    plant.sync(misa.Instance(read.plant, read.orders, faulty), at=MON)
    assert len(times(plant)) == 9
    assert [one[0] for one in plant.status().faulty] == ["B", "C"]
    assert synced(plant, export(orders=THREE), MON) == set()
    assert plant.status().faulty == ()


def test_respelled_names_keep_outages_holds_and_progress(opened, export):
    orders = ORDERS + "004101,Frame,10,2027-03-10\nC,Frame,1,2027-03-12\n"
    plant, now = opened(orders=orders), "2027-03-01 09:00"
    plant.hold("C", at=MON)
    plant.finish("004101/Frame/10", at=now)
    plant.down("Paint", at=now)
    before = plant.status()
    folder = export(
        orders=orders.replace("004101", "4101").replace("C,", "c,"),
        machines=MACHINES.replace("Paint", "PAINT"),
        setups=SETUPS + "PAINT,any,Grey,40\n",
    )
    assert synced(plant, folder, now) == set()
    assert plant.status() == before


@pytest.mark.parametrize("machine", ["Welder 2", "Saw"])
def test_running_work_stays_where_the_floor_reported_it(opened, export, machine):
    machines, now = MACHINES + "Welder 2,Weld\n", "2027-03-01 12:00"
    plant = opened(machines=machines)
    plant.start("A/Frame/20", machine=machine, at="2027-03-01 10:00")
    progress = PROGRESS + "A,10,10,done\nA,20,2,running\n"
    synced(plant, export(now, machines=machines, progress=progress), now)
    assert [row.machine for row in plant.schedule() if row.operation == "A/Frame/20"] == [machine]


@pytest.mark.parametrize("report", ["none", "start", "progress"])
def test_a_corrected_quantity_shortens_its_running_step(opened, export, report):
    plant = opened()
    synced(plant, export(orders=ORDERS + "A,Frame,600,2027-03-10\n"), MON)
    if report != "none":
        plant.start("A/Frame/10", at=MON)
    if report == "progress":
        plant.progress("A/Frame/10", 5, at="2027-03-01 08:00")
    synced(plant, export(), "2027-03-01 08:00")
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Mon 10:00"
    assert times(plant)["A/Frame/20"] == "Mon 10:00 Tue 10:00"


def test_a_step_that_was_reopened_does_not_run_by_the_same_export(opened, export):
    plant, now = opened(), "2027-03-01 08:00"
    folder = export(progress=PROGRESS + "A,10,4,running\n")
    synced(plant, folder, now)
    plant.reopen("A/Frame/10", at=now)
    assert synced(plant, folder, now) == set()


def test_parts_that_are_overdue_at_a_vendor_do_not_leave_again(opened, export):
    steps = "Frame,10,Saw,4,,\nFrame,20,,,Plater,3\nFrame,30,Paint,1,,\n"
    tables = {
        "routings": "item,step,machine,time,vendor,lead time (days)\n" + steps,
        "setups": None,
    }
    plant = opened(**tables)
    for moment in (TUE, "2027-03-08 06:00"):
        synced(plant, export(moment, progress=PROGRESS + "A,20,0,running\n", **tables), moment)
    (away,) = (row for row in plant.schedule() if row.operation == "A/Frame/20")
    assert plant.clock.date(away.start).day == 1
    assert plant.clock.date(away.end).day in (8, 9)
