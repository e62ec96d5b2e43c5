"""Work in progress. Ten desks take 6, 12 and 1 hours, after 10 hours for their legs."""

import random

import pytest

from misa import InputError, Plant
from tests.support.work_left import DESKS, read

HEAD = "order,item,step,quantity done,status,machine\n"
WELDING = {
    "settings": "start,2027-03-01",
    "machines": "machine,work centre,starting family\nBay 1,Bays,Alu\nBay 2,Bays,Alu",
    "orders": "order,item,quantity,due\nA,P,10,2027-03-09\nB,Q,10,2027-03-08\nRush,Q,1,2027-02-01",
    "routings": """
        item,step,machine,time per batch,time per piece,setup family
        P,10,Bays,2,1,Steel
        Q,10,Bays,2,1,Alu
    """,
    "setups": "from,to,time\nAlu,Steel,3\nSteel,Alu,5",
    "shifts": "days,from,to\ndaily,06:00,22:00",
}


def desks(rows, **changes):
    return read(progress=HEAD + rows, **changes)


@pytest.mark.parametrize(
    ("rows", "left"),
    [
        ("A,,20,,done", {"Desk/30": 1}),
        ("A,Desk,020,10,", {"Desk/30": 1}),
        ("A,,20,6,running", {"Desk/20": 4, "Desk/30": 1}),
        ("A,,20,6,", {"Desk/20": 6, "Desk/30": 1}),
        ("A,,30,5,running", {"Desk/30": 0.5}),
        ("A,,30,5,", {"Desk/30": 1}),
        ("A,,10,8,running\nA,,30,5,", {"Desk/10": 1, "Desk/20": 7, "Desk/30": 1}),
        ("A,,10,8,running\nA,,20,,done", {"Desk/10": 1, "Desk/30": 1}),
        ("A,,20,6,\nA,,20,,running", {"Desk/20": 4, "Desk/30": 1}),
        ("A,Leg,10,,done", {"Desk/10": 6, "Desk/20": 12, "Desk/30": 1}),
        ("A,leg,10,30,", {"Leg/10": 2.5, "Desk/10": 6, "Desk/20": 12, "Desk/30": 1}),
        ("A,,10,0,open", {"Leg/10": 10, "Desk/10": 6, "Desk/20": 12, "Desk/30": 1}),
        ("A,Leg,10,0,open\nA,,20,6,running", {"Desk/20": 4, "Desk/30": 1}),
    ],
)
def test_what_is_left(rows, left):
    assert desks(rows).work == {f"A/{name}": hours for name, hours in left.items()}


def test_a_cancelled_step_implies_nothing_and_is_bridged():
    assert desks("A,,20,,cancelled").links == {
        ("A/Leg/10", "A/Desk/10"),
        ("A/Desk/10", "A/Desk/30"),
    }
    assert desks("A,,10,,cancelled").links == {
        ("A/Leg/10", "A/Desk/20"),
        ("A/Desk/20", "A/Desk/30"),
    }


def test_counts_include_what_the_order_has_done():
    found = desks("A,Leg,10,30,", orders="order,item,quantity,quantity done\nA,Desk,10,4")
    assert found.work["A/Leg/10"] == 10 * 0.25


def test_a_component_for_a_later_step_is_there_unless_it_has_a_row():
    bom = "parent,component,quantity,step\nDesk,Leg,4,30"
    settings = "start,2027-03-01\nparts for later steps,issued"
    found = desks("A,,10,,done", bom=bom, settings=settings)
    assert "A/Leg/10" not in found.work
    assert ("A/Leg/10", "A/Desk/30") in desks("A,,10,,done\nA,Leg,10,,open", bom=bom).links


def test_names_stay_when_an_earlier_place_or_lot_is_done():
    bom = "parent,component,quantity\nDesk,Leg,4\nDesk,Leg,2"
    items, settings = "item,largest lot\nLeg,15", "start,2027-03-01\nrepeated lines,add up"
    found = desks(
        "A,Leg,10,20,running\nA,Leg #2 (lot 1),10,,done", bom=bom, items=items, settings=settings
    )
    legs = {name: hours * 4 for name, hours in found.work.items() if "Leg" in name}
    assert legs == {"A/Leg (lot 2)/10": 7, "A/Leg (lot 3)/10": 13, "A/Leg #2 (lot 2)/10": 10}
    assert {before for before, after in found.links if after == "A/Desk/10"} == set(legs)
    assert [one.name for one in found.instance.operations if one.pin] == ["A/Leg (lot 2)/10"]


def test_a_done_step_implies_only_its_own_branch():
    routings = (
        "item,step,machine,time,after\nP,1,Saw,1,3\nP,2,Saw,1,none\nP,3,Saw,1,none\nP,4,Saw,1,1;2"
    )
    found = desks("A,,1,,done", routings=routings, bom=None, orders="order,item\nA,P")
    assert found.links == {("A/P/2", "A/P/4")}


def test_the_order_keeps_what_was_done():
    found = desks(
        "A,,20,6,running,Bench\nB,,30,,done", orders="order,item,quantity\nA,Desk,10\nB,Desk,1"
    )
    assert found.progress["A/Desk/10"] == ("done", 10, 10)
    assert found.progress["A/Desk/20"] == ("running", 6, 10)
    assert found.instance.orders[0].by_name["A/Desk/20"].machines == [2]
    assert found.orders_left_out == {"B": "done"}
    assert found.jobs_left_out["A", "Leg"] == "built in"


def test_a_running_step_goes_first_without_a_changeover():
    plan = read(WELDING, progress=HEAD + "A,,10,6,running,Bay 2").plan()
    assert plan["A/P/10"] == ("Bay 2", 6, 10)


def test_running_steps_on_one_machine_go_on_in_turn():
    plan = read(WELDING, progress=HEAD + "A,,10,6,running,Bay 2\nB,,10,8,running,Bay 2").plan()
    assert (plan["B/Q/10"], plan["A/P/10"]) == (("Bay 2", 6, 8), ("Bay 2", 11, 15))


def test_a_named_machine_is_served_before_a_step_that_names_none():
    plan = read(WELDING, progress=HEAD + "A,,10,6,running,Bay 1\nB,,10,8,running,").plan()
    assert (plan["A/P/10"], plan["B/Q/10"]) == (("Bay 1", 6, 10), ("Bay 2", 6, 8))


def test_running_steps_wait_for_their_one_operator():
    found = read(
        WELDING,
        routings="item,step,machine,per piece,operator\nP,10,Bays,1,Welder\nQ,10,Bays,1,Welder",
        setups=None,
        machines="machine,work centre\nBay 1,Bays\nBay 2,Bays",
        operators="operator,shift pattern\nWelder,Late",
        shifts="shift pattern,days,from,to\nLate,daily,14:00,22:00",
        progress=HEAD + "A,,10,6,running,Bay 1\nB,,10,8,running,Bay 2",
    )
    plan = found.plan()
    assert (plan["B/Q/10"], plan["A/P/10"]) == (("Bay 2", 14, 16), ("Bay 1", 16, 20))


def test_a_running_step_behind_another_is_set_up_and_overlaps_it():
    routings = """
        item,step,machine,time per batch,time per piece,setup family,transfer quantity
        P,10,Bay 1,2,1,Steel,1
        P,20,Bay 2,2,1,Steel,
    """
    progress = HEAD + "A,,10,6,running,\nA,,20,2,running,"
    orders = "order,item,quantity\nA,P,10"
    found = read(
        WELDING,
        orders=orders,
        routings=routings,
        setups="from,to,time\nAlu,Steel,9",
        progress=progress,
    )
    assert found.plan() == {"A/P/10": ("Bay 1", 6, 10), "A/P/20": ("Bay 2", 7, 15)}
    assert "not pinned" in found.notes


@pytest.mark.parametrize(("at", "pinned"), [("06:00", ("A/P/10",)), ("07:00", ())])
def test_a_live_plant_takes_a_running_step_even_after_its_moment(tmp_path, caplog, at, pinned):
    instance = read(WELDING, progress=HEAD + "A,,10,6,running,Bay 2").instance
    plant = Plant.create(tmp_path / "plant.db", instance, at=f"2027-03-01 {at}")
    assert plant.status().pinned == pinned
    assert ("06:00 has passed" in caplog.text) == (not pinned)


def test_a_step_stays_on_a_machine_that_its_routing_lacks():
    found = desks("A,,20,6,running,Saw")
    assert found.plan()["A/Desk/20"] == ("Saw", 0, 4)


def test_a_running_outside_step_keeps_its_lead_time():
    routings = "item,step,machine,time,vendor,lead time (h)\nP,10,Saw,1,,\nP,20,,,Plater,48"
    found = desks("A,,20,,running,Plater", routings=routings, bom=None, orders="order,item\nA,P")
    assert found.plan() == {"A/P/20": ("Plater", 0, 48)}
    assert "all its lead time" in found.notes


def test_a_running_step_needs_only_its_further_loads():
    routings = "item,step,machine,per batch,per piece,load size\nDesk,10,Saw,1,0.5,3"
    assert desks("A,,10,3,running", routings=routings, bom=None).work == {"A/Desk/10": 2 + 3.5}


def test_a_row_without_a_line_finds_it_by_the_item():
    orders = "order,line,item\nA,1,Desk\nA,2,Leg\nB,1,Leg"
    found = desks("A,Desk,20,,done\nB,,10,,done\nOld,,10,,done", orders=orders)
    assert list(found.work) == ["A/1/Desk/30", "A/2/Leg/10"]
    assert "not among the orders" in found.notes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("AA,,10,,running", 'unknown order "AA"'),
        ("B,,10,,done", "several lines"),
        ("A,,15,,done", 'steps of "Desk" are 10, 20, 30'),
        ("A,Lge,10,,done", '"Lge" has no routing'),
        ("A,Leg #2,10,,done", 'makes no "Leg #2"'),
        ("A,Leg (lot 2),10,,done", "no lot 2"),
        ("A,,10,,confirmed", 'unknown status "confirmed"'),
        ("A,,10,,running,Sw", 'unknown machine "Sw"'),
    ],
)
def test_mistakes(rows, message):
    with pytest.raises(InputError, match=message):
        desks(rows, orders="order,line,item\nA,,Desk\nB,1,Desk\nB,2,Desk")


def random_floor(seed):
    draw = random.Random(seed)
    routings = [
        "item,step,machine,per batch,per piece,operator,tool,setup family,transfer quantity,"
        "at a break,after,wait after"
    ]
    for item in ("Desk", "Leg"):
        for step in (10, 20, 30):
            cells = [
                draw.choice(choices)
                for choices in (
                    ["Saw", "Mill", "Bench", "Saw; Mill"],
                    ["0", "0.5"] if step > 10 else ["0.5"],
                    ["", "0.1"],
                    ["", "fitting", "Early", "fitting; fitting"],
                    ["", "", "Jig"],
                    ["Oak", "Ash"],
                    ["", "2"],
                    ["", "never", "runs on"],
                    ["", "", "none"],
                    ["", "1"],
                )
            ]
            routings.append(",".join([item, str(step), *cells]))
    progress = [
        f"{order},{item},{step},{draw.choice(['', 0, 3, 7])},"
        f"{draw.choice(['running'] * 4 + ['', 'done', 'skipped'])},"
        f"{draw.choice(['', 'Saw', 'Bench', 'Bench #2'])}"
        for order in "ABCD"
        for item in ("Desk", "Leg")
        for step in (10, 20, 30)
        if draw.random() < 0.3
    ]
    return DESKS | {
        "machines": "machine,places,starting family\nSaw,,Oak\nMill,,Ash\nBench,2,",
        "orders": "order,item,quantity,arrival\n"
        + "".join(f"{order},Desk,10,{draw.choice([0, 30])}\n" for order in "ABCDE"),
        "items": f"item,largest lot\nLeg,15\nDesk,{draw.choice([5, 10])}",
        "operators": "operator,skills,shift pattern\n"
        "Early,fitting,A\nLate,fitting,B\nDay,fitting,24/7",
        "tools": "tool\nJig",
        "shifts": "shift pattern,days,from,to\nA,daily,06:00,14:00\nB,daily,12:00,22:00",
        "downtime": "machine,from,to\nSaw,7,9",
        "setups": "from,to,time\nOak,Ash,2\nAsh,Oak,1",
        "routings": "\n".join(routings),
        "stock": "item,quantity,from\nLeg,25,\nLeg,30,2027-03-02",
        "progress": HEAD + "\n".join([*progress, "E,Leg,10,1,running,"]),
    }


@pytest.mark.parametrize("seed", range(12))
def test_any_progress_leaves_a_plan_that_keeps_its_pins(seed):
    found = read(random_floor(seed))
    plan = found.plan("dispatch" if seed % 2 else "misa")
    pins = {one.name: one.pin.start / 60 for one in found.instance.operations if one.pin}
    assert pins
    assert pins == {name: plan[name][1] for name in pins}
