"""What the explosion puts into each order and operation. Rates are in seconds."""

import pytest

from misa import InputError
from misa.model.modes import Mode, Rate
from misa.model.order import Pin, Size, StepProgress
from tests.support.work_left import read

HOUR = 3600
TWO = "order,item,quantity\nA,Desk,10\nB,Desk,10"


def test_an_operation_holds_its_modes_rates_and_size():
    (order,) = read().instance.orders
    assert (order.quantity, order.covered, order.jobs) == (10, 0, ["Desk", "Leg"])
    milling, legs = order.by_name["A/Desk/10"], order.by_name["A/Leg/10"]
    assert milling.modes == (Mode(1, 6 * 60, rate=Rate(HOUR, HOUR / 2)),)
    assert milling.after == ("A/Leg/10",)
    assert legs.size == Size(40, "Leg", "10", usage=4)


def test_lots_of_one_item_and_size_share_their_modes_and_rules():
    routings = "item,machine,per piece,wait after\nLeg,Saw,0.25,2\nDesk,Bench,1,"
    first, second = read(orders=TWO, routings=routings).instance.orders
    assert first.by_name["A/Leg/1"].rules.wait_after == 2 * 60
    for one, other in zip(first.operations, second.operations, strict=True):
        assert one.modes is other.modes
        assert one.rules is other.rules


def test_each_lot_knows_its_pieces_and_the_largest_lot():
    (order,) = read(items="item,largest lot\nLeg,25").instance.orders
    sizes = [order.by_name[f"A/Leg (lot {number})/10"].size for number in (1, 2)]
    assert sizes == [Size(20, "Leg", "10", 4, 25)] * 2


def test_a_running_step_keeps_the_rate_of_its_whole_step():
    (order,) = read(progress="order,step,quantity done,status\nA,20,6,running").instance.orders
    running = order.operations[0]
    assert running.modes == (Mode(2, 4 * 60, rate=Rate(2 * HOUR, HOUR)),)
    assert (running.size.pieces, running.pin) == (4, Pin(2, 0))
    assert running.progress == StepProgress("running", 6, 10)
    assert order.steps_left_out == (("A/Desk/10", StepProgress("done", 10, 10)),)
    assert order.jobs_left_out == (("Leg", "built in"),)


def test_a_pin_that_names_its_crew_keeps_the_rate_of_its_own_row():
    found = read(
        orders=TWO,
        bom=None,
        operators="operator,skills\nAnn,fine\nBob,rough",
        routings="item,step,machine,per piece,operator\nDesk,1,Saw,1,fine\nDesk,1,Mill,2,fine\n"
        "Desk,1,Mill,0.5,rough",
        progress="order,step,status,machine\nA,1,running,Saw\nB,1,running,Mill",
    )
    (mode,) = found.instance.orders[1].operations[0].modes
    assert mode == Mode(1, 5 * 60, ("Bob",), rate=Rate(0, HOUR / 2))


@pytest.mark.parametrize(("arrival", "from_start"), [("", True), ("2027-03-01", False)])
def test_without_an_arrival_a_lead_time_counts_from_the_start(arrival, from_start):
    found = read(
        orders=f"order,item,arrival\nA,Desk,{arrival}",
        bom="parent,component,lead time (h)\nDesk,Top,5",
    )
    first = found.instance.orders[0].operations[0]
    assert (first.release, first.release_from_start) == (5 * 60, from_start)


def test_tables_that_name_every_operation_keep_the_sequence_of_their_rows():
    found = read(
        orders="order,item\nA,P\nB,Q",
        bom=None,
        routings="item,step,machine,time,plan name\nP,2,Saw,1,p2\nQ,1,Saw,1,q1\nP,1,Saw,1,p1",
    )
    assert [one.name for one in found.instance.operations] == ["p2", "q1", "p1"]
    assert found.links == {("p1", "p2")}


def test_a_plan_name_that_is_made_twice_is_traced_to_its_cell():
    routings = "item,machine,time,plan name\nLeg,Saw,1,cut\nDesk,Saw,1,"
    with pytest.raises(InputError, match="made once") as refused:
        read(orders=TWO, routings=routings)
    assert refused.value.issue.location == "routings, row 2, column D (plan name)"


def test_an_item_with_the_name_of_a_numbered_job_is_refused():
    routings = "item,step,machine,time\nDesk,1,Saw,1\nLeg,1,Saw,1\nLeg #2,2,Saw,1"
    bom = "parent,component,quantity\nDesk,Leg,1\nDesk,Leg,2\nDesk,Leg #2,1"
    with pytest.raises(InputError, match='two jobs called "Leg #2"'):
        read(routings=routings, bom=bom, settings="repeated lines,add up")


@pytest.mark.parametrize("column", ["per batch", "per piece"])
def test_a_time_too_large_for_a_rate_is_a_mistake_in_its_cell(column):
    with pytest.raises(InputError) as refused:
        read(bom=None, routings=[["item", "machine", column], ["Desk", "Saw", 1e308]])
    assert (refused.value.issue.code, refused.value.issue.field) == ("past-limit", f"time {column}")
