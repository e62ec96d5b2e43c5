"""Efficiency, yield and working days, from the tables to the modes of operations."""

from datetime import timedelta
from fractions import Fraction

import pytest

from tests.support.questions import answered
from tests.support.tables import save_folder
from tests.support.work_left import DESKS, read

SAWS = {
    "settings": DESKS["settings"],
    "machines": "machine,work centre,efficiency\nOld,Saws,85%\nNew,Saws,200%\nPlain,Saws,",
    "orders": "order,item,quantity\nA,Leg,10",
}
SCRAP = {
    "orders": "order,item,quantity\nA,Desk,80",
    "routings": """
        item,step,machine,time per batch,time per piece,yield,load size,transfer quantity
        Leg,10,Saw,0,0.25,,,
        Desk,10,Mill,1,,,30,
        Desk,20,Mill,0,0.5,80%,,25
        Desk,30,Bench,0,1,,,
    """,
}


def operations(found):
    return found.instance.orders[0].by_name


def pieces(found):
    return {name[2:]: one.size.pieces for name, one in operations(found).items()}


@pytest.mark.parametrize("wait", ["", "1"])
def test_times_and_rates_are_divided_by_the_efficiency_and_rounded_up(wait):
    routings = f"item,machine,per batch (min),per piece (min),wait after\nLeg,Saws,30,6,{wait}"
    found = read(SAWS, routings=routings)
    (one,) = operations(found).values()
    assert [mode.duration for mode in one.modes] == [106, 45, 90]
    assert [mode.rate.time(20) / 60 for mode in one.modes] == pytest.approx([150 / 0.85, 75, 150])
    assert (found.instance.clock.tick, found.notes) == (timedelta(minutes=1), "")


def test_an_efficiency_is_not_rounded_to_whole_hours():
    found = read(SAWS, settings=None, routings="item,machine,time\nLeg,Old,2")
    assert found.work == {"A/Leg/1": 142 / 60}


def test_efficiency_holds_for_overlapping_lots_but_not_for_a_vendor():
    routings = """
        item,step,machine,per batch (min),per piece (min),transfer quantity,vendor,lead time
        Leg,10,Old,30,6,3,,
        Leg,20,New,,1,,,
        Leg,30,,,,,Plater,2 days
    """
    modes = [one.modes[0] for one in operations(read(SAWS, routings=routings)).values()]
    assert [(mode.duration, mode.per_batch) for mode in modes] == [(106, 36), (5, 0), (2880, 0)]


def test_a_step_with_scrap_and_those_before_it_make_enough():
    found = read(**SCRAP)
    assert found.work == {"A/Desk/10": 4, "A/Desk/20": 50, "A/Desk/30": 80, "A/Leg/10": 100}
    scrapping = operations(found)["A/Desk/20"]
    assert (scrapping.size.good, scrapping.rules.transfer) == (0.8, Fraction(1, 4))
    assert operations(found)["A/Leg/10"].size.usage == 4


@pytest.mark.parametrize(
    ("lines", "legs"),
    [
        ("Desk,Leg,20,", 100),
        ("Desk,Leg,30,", 80),
        ("Desk,Kit,10,yes\nKit,Leg,,", 100),
        ("Desk,Kit,,yes\nKit,Leg,30,", 80),
    ],
)
def test_a_component_is_made_for_the_pieces_of_the_step_that_needs_it(lines, legs):
    assert pieces(read(**SCRAP, bom=f"parent,component,step,phantom\n{lines}"))["Leg/10"] == legs


def test_stock_counts_as_good_pieces():
    found = pieces(read(**SCRAP, stock="item,quantity\nDesk,39\nLeg,8"))
    assert (found["Desk/30"], found["Desk/20"], found["Leg/10"]) == (41, 52, 200)


def test_bought_parts_are_needed_for_the_scrap_too():
    orders = SCRAP["orders"] + "\nB,Leg,1"
    tables = SCRAP | {"orders": orders, "bom": "parent,component\nDesk,Top"}
    assert not read(**tables, stock="item,quantity\nTop,100").instance.withheld
    assert read(**tables, stock="item,quantity\nTop,99").instance.withheld[0].causes == ("Top",)


def test_no_step_works_on_more_than_the_largest_lot():
    found = pieces(read(**SCRAP, items="item,largest lot\nDesk,40"))
    assert [count for name, count in found.items() if name.endswith("/20")] == [34, 34, 33]
    assert found["Leg/10"] == 4 * 101


def test_a_whole_time_is_for_all_the_pieces_that_the_step_works_on():
    """Seven good pieces take nine. With two in stock, five take seven."""
    base = {
        "settings": DESKS["settings"],
        "steps": "order,item,quantity,machine,time (min),yield\nA,Leg,7,Saw,60,80%",
    }
    assert list(read(base).work.values()) == [1]
    assert list(read(base, stock="item,quantity\nLeg,2").work.values()) == [47 / 60]


def test_working_days_and_a_last_wait_reach_the_rules():
    steps = """
        order,step,machine,time,vendor,lead time,wait after
        A,10,,,Plater,3 working days,1 day
        A,20,Saw,1,,,2 working days
    """
    base = {"settings": DESKS["settings"], "shifts": "days,from,to\nMon-Fri,08:00,16:00"}
    away, last = (one.rules for one in operations(read(base, steps=steps)).values())
    assert (away.lead_in_working_days, away.wait_in_working_days) == (True, False)
    assert (last.wait_after, last.wait_in_working_days) == (2880, True)


@pytest.mark.parametrize(("purpose", "minutes"), [("quickest", 60), ("slowest", 120)])
def test_the_time_on_a_machine_outside_the_routing_is_asked_for(tmp_path, purpose, minutes):
    tables = DESKS | {
        "orders": "order,item\nA,Leg",
        "routings": "item,step,machine,time\nLeg,10,Saw,2\nLeg,10,Mill,1",
        "progress": "order,step,status,machine\nA,10,running,Bench",
        "bom": None,
    }
    (order,) = answered(save_folder(tmp_path / "plant", tables), purpose).orders
    assert order.operations[0].shortest_duration == minutes
