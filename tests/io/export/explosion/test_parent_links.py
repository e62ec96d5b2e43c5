"""Orders that go into other orders. A desk takes four legs."""

import pytest

from misa import InputError
from tests.support.work_left import DESKS, read

HEAD = "order,item,quantity,parent order,parent step,status\n"
DESK = HEAD + "A,Desk,10,,,\n"
JOBS = {"settings": DESKS["settings"]}


def waits(found):
    operations = (one for order in found.instance.orders for one in order.operations)
    return {one.name: one.after_orders for one in operations if one.after_orders}


def own_legs(found, order="A"):
    return found.work.get(f"{order}/Leg/10", 0) * 4


@pytest.mark.parametrize(
    ("child", "step", "made"),
    [
        ("40,A,,", "10", 0),
        ("50,a,020,", "20", 0),
        ("30,A,,", "10", 10),
        ("40,A,,done", None, 0),
        ("30,A,,closed", None, 10),
        ("40,A,,cancelled", None, 40),
        ("40,B,,", None, 40),
        ("40,Gone,99,", None, 40),
    ],
)
def test_a_parent_waits_for_its_child_and_makes_only_the_rest(child, step, made):
    found = read(orders=f"{DESK}B,Leg,{child}")
    assert waits(found) == ({f"A/Desk/{step}": ("B",)} if step else {})
    assert own_legs(found) == made


def test_the_bill_names_the_step_that_waits():
    found = read(orders=DESK + "B,Leg,10,A,,", bom="parent,component,step\nDesk,Leg,30")
    assert waits(found) == {"A/Desk/30": ("B",)}


def test_a_child_of_a_closed_parent_is_an_order_like_any_other():
    assert read(orders=HEAD + "A,Desk,1,,,closed\nB,Leg,4,A,,").work == {"B/Leg/10": 1}


@pytest.mark.parametrize(
    ("progress", "step"), [("10,done", "20"), ("10,running", "20"), ("30,running", None)]
)
def test_the_next_step_waits_in_place_of_one_that_runs_or_is_done(progress, step):
    found = read(orders=DESK + "B,Leg,40,A,10,", progress=f"order,step,status\nA,{progress}")
    assert waits(found) == ({f"A/Desk/{step}": ("B",)} if step else {})


def test_a_parent_step_that_an_export_of_open_steps_lacks_is_over():
    head = "order,step,machine,time,parent order,parent step\nA,30,Saw,1,,\n"
    assert waits(read(JOBS, steps=head + "B,10,Saw,1,A,20")) == {"A/A/30": ("B",)}
    with pytest.raises(InputError, match=r'unknown step "40"\. The steps of order "A" are 30'):
        read(JOBS, steps=head + "B,10,Saw,1,A,40")


def test_a_hold_blocks_all_the_orders_above_it():
    found = read(orders=HEAD + "A,Leg,1,,,\nB,Leg,1,A,,\nC,Leg,1,B,,hold\nD,Leg,1,C,,")
    assert list(found.work) == ["D/Leg/10"]
    assert [(one.reason, one.causes, one.order.awaited) for one in found.instance.withheld] == [
        ("blocked", ("B",), ("B",)),
        ("blocked", ("C",), ("C",)),
        ("held", (), ("D",)),
    ]


def test_a_cycle_is_a_mistake():
    with pytest.raises(InputError, match=r"\(parent order\): these orders go into each other"):
        read(orders=HEAD + "A,Leg,1,B,,\nB,Leg,1,A,,")


@pytest.mark.parametrize(
    ("rows", "waiting"),
    [
        ("S,1,Desk,\nS,2,Leg,\nB,,Leg,S", {"S/1/Desk/10": ("B",)}),
        ("S,1,Desk,\nS,2,Desk,\nB,,Leg,S/2", {"S/2/Desk/10": ("B",)}),
        ("S,0,Desk,\nS,1,Leg,S", {"S/0/Desk/10": ("S/1",)}),
        ("S,0,Desk,S\nS,1,Leg,S", {"S/0/Desk/10": ("S/1",)}),
        ("S,0,Desk,0\nS,1,Leg,0", {"S/0/Desk/10": ("S/1",)}),
        ("S,1,Desk,S\nS,2,Desk,S", {}),
    ],
)
def test_a_parent_may_have_lines(rows, waiting):
    assert waits(read(orders=f"order,line,item,parent order\n{rows}")) == waiting


def test_several_parents_share_the_pieces_of_a_child():
    found = read(orders=DESK + "C,Desk,10,,,\nB,Leg,60,A; C,,")
    assert waits(found) == {"A/Desk/10": ("B",), "C/Desk/10": ("B",)}
    assert (own_legs(found), own_legs(found, "C")) == (0, 20)


def test_pieces_in_finished_products_cover_nothing():
    head = "order,item,quantity,quantity done,parent order\nA,Desk,10,4,\n"
    assert own_legs(read(orders=head + "B,Leg,16,16,A")) == 24
    assert own_legs(read(orders=head + "B,Leg,24,0,A")) == 0


@pytest.mark.parametrize(
    ("rows", "waiting"),
    [
        ("C,Foot,10,A,,", {"A/Leg/10": ("C",)}),
        ("B,Leg,10,A,,\nC,Foot,10,B,,", {"A/Desk/10": ("B",), "B/Leg/10": ("C",)}),
        ("B,Leg,10,A,,\nC,Foot,10,A,,", {"A/Desk/10": ("B",), "B/Leg/10": ("C",)}),
    ],
)
def test_a_child_may_be_for_any_level_of_the_bill(rows, waiting):
    found = read(
        orders=DESK + rows,
        bom="parent,component\nDesk,Leg\nLeg,Foot",
        routings=DESKS["routings"] + "Foot,10,Saw,1,",
    )
    assert waits(found) == waiting
    assert [name for name in found.work if "Foot" in name] == ["C/Foot/10"]


@pytest.mark.parametrize(("status", "orders"), [("open", ["A", "B"]), ("done", ["A"])])
def test_a_component_needs_no_routing_if_a_child_makes_it(status, orders):
    steps = f"""
        order,item,machine,time,parent order,order status
        A,Desk,Bench,2,,open
        B,Leg,Saw,4,A,{status}
    """
    found = read(JOBS, steps=steps, bom=DESKS["bom"])
    assert [name[0] for name in found.work] == orders
    assert list(found.instance.orders[0].awaited) == orders[1:]


def test_a_child_is_as_urgent_for_stock_as_its_parent_which_waits_for_the_delivery():
    orders = "order,item,quantity,due,parent order\nA,Desk,10,2027-03-05,\nB,Leg,40,,A\n"
    found = read(
        orders=orders + "C,Leg,40,2027-03-09,", stock="item,quantity,from\nLeg,40,2027-03-03"
    )
    assert (found.orders_left_out, found.releases) == ({"B": "in stock"}, {"A/Desk/10": 48})
