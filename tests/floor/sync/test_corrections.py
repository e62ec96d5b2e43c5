"""An export that says otherwise than the one before it."""

import pytest

from tests.support.sync_days import MACHINES, MON, ORDERS, PROGRESS, synced, times

STATUS = "order,step,status\n"
NOON = "2027-03-01 12:00"


def test_a_larger_quantity_opens_finished_steps_for_the_further_pieces(opened, export):
    plant, now = opened(orders=ORDERS + "A,Frame,9,2027-03-10\n"), "2027-03-02 10:00"
    plant.finish("A/Frame/10", at="2027-03-01 09:36")
    plant.finish("A/Frame/20", at="2027-03-02 08:48")
    plant.start("A/Frame/30", at="2027-03-02 09:30")
    for quantity, status in ((9, "done"), (14, "open")):
        rows = f"A,10,{status}\nA,20,{status}\nA,30,running\n"
        orders = ORDERS + f"A,Frame,{quantity},2027-03-10\n"
        synced(plant, export(orders=orders, progress=STATUS + rows), now)
    assert not plant.status().faulty
    (order,) = plant.schedule().instance.orders
    pieces = {one.name: one.size.pieces for one in order.operations}
    assert pieces == {
        f"A/Frame/{step}{lot}": count
        for step in (10, 20, 30)
        for lot, count in (("", 9), (" (extra 1)", 5))
    }


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        (None, "Mon 12:00 Tue 08:00"),
        ("start", "Mon 06:00 Mon 10:00"),
        ("finish", "Mon 06:00 Mon 09:00"),
    ],
)
def test_a_finish_that_only_an_export_told_can_be_taken_back(opened, export, report, expected):
    plant = opened()
    if report == "start":
        plant.start("A/Frame/10", at=MON)
    synced(plant, export(progress=PROGRESS + "A,10,10,done\n"), "2027-03-01 11:00")
    if report == "finish":
        plant.finish("A/Frame/10", at="2027-03-01 09:00")
    changes = synced(plant, export(progress=PROGRESS + "A,10,0,open\n"), NOON)
    assert (("open again", "A/Frame/10") in changes) == (report != "finish")
    assert times(plant)["A/Frame/10"] == expected


@pytest.mark.parametrize(("named", "machine"), [("Saw 2", "Saw 2"), ("", "Saw")])
def test_running_work_with_a_crew_moves_only_to_a_named_machine(opened, export, named, machine):
    tables = {
        "machines": MACHINES + "Saw 2,Cut\n",
        "operators": "operator,skills\nAnn,sawing\nBob,sawing\n",
        "routings": "item,step,work centre,time per piece (min),operator\nFrame,10,Cut,24,sawing\n",
        "orders": ORDERS + "A,Frame,10,2027-03-10\nB,Frame,10,2027-03-09\n",
        "setups": None,
    }
    plant, header = opened(**tables), "order,step,status,machine\n"
    plant.start("A/Frame/10", machine="Saw", resources=["Bob"], at=MON)
    synced(plant, export(progress=header + "A,10,running,Saw\n", **tables), "2027-03-01 07:00")
    # B takes the first machine, so that the guess for A is the other one.
    rows = f"A,10,running,{named}\n" + ("" if named else "B,10,running,Saw\n")
    plant.sync(export(progress=header + rows, **tables), at="2027-03-01 08:00")
    plan = plant.schedule()
    at = [one.name for one in plan.instance.operations].index("A/Frame/10")
    assert [row.machine for row in plan if row.operation == "A/Frame/10"] == [machine]
    assert [plan.instance.resources[one].name for one in plan.resources[at]] == ["Bob"]
