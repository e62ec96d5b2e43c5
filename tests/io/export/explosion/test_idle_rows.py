"""Rows that do not end up in the plan may hold anything."""

import pytest

from misa import InputError
from tests.support.work_left import DESKS, read

ROUTINGS = DESKS["routings"].rstrip()
ALONE = {"settings": DESKS["settings"], "machines": DESKS["machines"]}
STEPS = "order,step,machine,time,due,order status,step status\nA,20,Saw,1,,,\n"


@pytest.mark.parametrize(
    "changes",
    [
        {"routings": f"{ROUTINGS}\nOld,10,Gone,-1,x\nOld,,Saw,,\nOld,10,Saw,1,\nOld,10,Saw,2,"},
        {"bom": f"{DESKS['bom']}\nOld,Older,-1\nOlder,Old,\nOld,Leg,1\nOld,Leg,1"},
        {"items": "item,largest lot,bought\nOld,-1,perhaps"},
        {"orders": "order,item,quantity,status\nA,Desk,10,\nB,Gone,,closed\nC,Gone,0,"},
    ],
)
def test_what_no_open_order_reaches(changes):
    assert read(**changes).work == read().work


@pytest.mark.parametrize(
    "rows",
    [
        "A,10,Gone,-0.8,,,done",
        "A,,,,,,done",
        "A,5,Gone,x,,,\nA,10,Saw,1,,,done",
        "B,10,Gone,,soon,closed,Z\nB,10,Saw,1,later,closed,",
        "B,10,,,soon,,done",
    ],
)
def test_done_steps_and_closed_orders(rows):
    assert read(ALONE, steps=STEPS + rows).work == {"A/A/20": 1}


def test_a_step_of_a_routing_counts_while_any_order_needs_it():
    tables = DESKS | {
        "routings": ROUTINGS.replace("Desk,10,Mill", "Desk,10,Gone"),
        "progress": "order,step,status\nA,10,done",
    }
    assert list(read(tables).work) == ["A/Desk/20", "A/Desk/30"]
    with pytest.raises(InputError, match="Gone"):
        read(tables, orders="order,item\nA,Desk\nB,Desk")


def test_the_cells_of_an_open_order_count_in_the_row_of_a_done_step():
    with pytest.raises(InputError, match="soon"):
        read(ALONE, steps=f"{STEPS}A,10,Saw,1,soon,,done")


def test_a_bill_under_a_slip_for_an_ordered_item_is_a_mistake():
    with pytest.raises(InputError, match='Did you mean "Desk"'):
        read(bom="parent,component\nDesk.,Leg")
