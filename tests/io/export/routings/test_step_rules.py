"""The rules of a real shop, from tables to a plan. Times are hours from Monday 1 March 2027."""

from dataclasses import replace

import pytest

import misa
from misa import read
from misa.model.order import Pin
from tests.support.tables import SHOP, plant, save_ods, save_xls, save_xlsx

DAYS = "days,from,to\nMon-Fri,08:00,16:00\n"
TWO = "order,item\nA,P\nB,P"
HUNDRED = "order,item,quantity\nA,P,100"


def hours(instance):
    schedule = misa.solve(instance, iterations=300, threads=1).schedule
    return {row.operation: (row.start / 60, row.end / 60) for row in schedule}


@pytest.fixture
def plan(tmp_path):
    return lambda **changes: hours(plant(tmp_path, SHOP, **changes))


def last(times):
    return max(end for _, end in times.values())


@pytest.mark.parametrize(("count", "end"), [("", 24 + 12), ("2", 14)])
def test_two_machines_wait_for_one_operator_on_the_default_shifts(plan, count, end):
    times = plan(
        orders=TWO,
        shifts=DAYS,
        machines="machine,shift pattern\nSaw,24/7\nMill,24/7",
        operators=f"operator,skills,count\nSetter,Cutting; fitting,{count}",
        routings='item,machine,time,operator\nP,"Saw,Mill",6,cutting',
    )
    assert last(times) == end


def test_rows_of_a_step_differ_in_operator_and_time(tmp_path):
    instance = plant(
        tmp_path,
        SHOP,
        shifts="shift pattern,days,from,to\nLate,daily,14:00,22:00",
        operators="operator,shift pattern\nQuick,Late\nSlow,24/7",
        routings="item,step,machine,time,operator\nP,10,Saw,1,Quick\nP,10,Saw,16,Slow",
    )
    assert hours(instance) == {"A/P/10": (14, 15)}


@pytest.mark.parametrize(("needs", "end"), [("Die", 4), ("Die; Die", 6), ("Die #2", 6), ("-", 2)])
def test_three_orders_share_two_dies_that_never_close(plan, needs, end):
    times = plan(
        orders=TWO + "\nC,P",
        shifts=DAYS,
        machines="machine,places,shift pattern\nPress,3,24/7",
        tools="tool,count\nDie,2",
        routings=f"item,machine,time,tool\nP,Press,2,{needs}",
    )
    assert last(times) == end


@pytest.mark.parametrize(
    ("column", "name", "stopped"),
    [
        ("machine", "Bench", ["Bench #1", "Bench #2"]),
        ("machine", "bench #2", ["Bench #2"]),
        ("machine", "Fitter; Die", ["Fitter #1", "Fitter #2", "Die"]),
        ("operator", "Fitter #1", ["Fitter #1"]),
        ("tool", "die", ["Die"]),
        ("machine", "Day", ["Saw", "Fitter #1", "Fitter #2"]),
        ("machine", "Plant", ["Saw", "Bench #1", "Bench #2", "Fitter #1", "Fitter #2"]),
        ("machine", "", ["Saw", "Bench #1", "Bench #2", "Fitter #1", "Fitter #2"]),
    ],
)
def test_downtime_stops_what_it_names(tmp_path, column, name, stopped):
    instance = plant(
        tmp_path,
        SHOP,
        machines="machine,places,shift pattern\nSaw,,Day\nBench,2,24/7",
        shifts="shift pattern,days,from,to\nDay,daily,08:00,16:00",
        operators="operator,count,shift pattern\nFitter,2,Day",
        tools="tool\nDie",
        routings="item,machine,time,operator,tool\nP,Saw,1,Fitter,Die",
        downtime=f"{column},from\n{name},2027-03-02",
    )
    holders = (*instance.machines, *instance.resources)
    stops = {one.name: one.calendar.downtime for one in holders if one.calendar.downtime}
    assert stops == dict.fromkeys(stopped, ((24 * 60, 48 * 60),))


@pytest.mark.parametrize(
    ("cells", "place"),
    [(",,Plater", "Plater"), (",,", "(wait)"), ("Saw,0,", "(wait)"), ("Saw,2,Saw", "Saw (vendor)")],
)
def test_all_orders_are_away_at_once_and_over_a_holiday(tmp_path, cells, place):
    routings = f"P,10,Saw,1,,\nP,20,{cells},5\nP,30,Mill,1,,"
    instance = plant(
        tmp_path,
        SHOP,
        orders=TWO,
        holidays="date\n2027-03-03",
        routings=f"item,step,machine,time,vendor,lead time (days)\n{routings}",
    )
    assert last(hours(instance)) == 2 + 5 * 24 + 1
    assert [instance.machines[index].name for index in instance.vendors] == [place]


def test_a_wait_holds_nothing_and_comes_on_top_of_transport(plan):
    times = plan(
        orders=TWO,
        machines="machine,shop\nSaw,North\nMill,South",
        transport="from,to,time\nNorth,South,0.5",
        routings="item,step,machine,time,wait after\nP,1,Saw,1,6\nP,2,Mill,1,",
    )
    assert last(times) == 2 + 6 + 0.5 + 1


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("0,6,10,", "0,6", (1, 11)),
        ("30,6,10,", "0,6", (1.5, 11.5)),
        ("0,6,10,", "0,3", (5.5, 10.5)),
        ("0,6,100,", "0,6", (10, 20)),
        ("0,6,2.5,", "0,6", (0.25, 10.25)),
        # Ten pieces are done with the first of four loads.
        ("60,0,10,25", "0,6", (1, 11)),
    ],
)
def test_lots_overlap(plan, first, second, expected):
    header = "item,machine,per batch (min),per piece (min),transfer quantity,load size"
    times = plan(orders=HUNDRED, routings=f"{header}\nP,Saw,{first}\nP,Mill,{second}")
    assert times["A/P/2"] == expected


@pytest.mark.parametrize(
    ("rule", "expected"), [("", (13, 25 + 8)), ("Never", (32, 36)), ("runs on", (13, 17))]
)
def test_at_a_break(plan, rule, expected):
    routings = f"item,step,machine,time,at a break\nP,1,Saw,5,\nP,2,Mill,4,{rule}"
    assert plan(shifts=DAYS, routings=routings)["A/P/2"] == expected


def test_each_place_has_its_own_setups(plan):
    times = plan(
        orders="order,item\nA,P\nB,Q\nC,P\nD,Q",
        machines="machine,places\nBench,2",
        routings="item,machine,time,family\nP,Bench,1,red\nQ,Bench,1,blue",
        setups="machine,from,to,time\nBench,any,any,5",
    )
    assert last(times) == 2


@pytest.mark.parametrize(("size", "loads"), [(10, 3), (12.5, 2), (25, 1), (99, 1)])
def test_the_time_per_batch_counts_for_each_load(plan, size, loads):
    routings = f"item,machine,per batch,per piece,load size\nP,Saw,0.75,0.1,{size}"
    assert last(plan(orders="item,quantity\nP,25", routings=routings)) == 0.75 * loads + 2.5


@pytest.mark.parametrize(
    ("quantity", "largest", "lots"),
    [(100, 50, [50, 50]), (101, 50, [34, 34, 33]), (50, 50, [50]), (4.5, 2, [1.5] * 3)],
)
def test_the_fewest_lots_as_equal_as_can_be(plan, quantity, largest, lots):
    times = plan(
        orders=f"order,item,quantity\nA,P,{quantity}",
        items=f"item,largest lot\nP,{largest}",
        routings="item,machine,per piece\nP,Saw,1",
    )
    assert [end - start for _, (start, end) in sorted(times.items())] == lots


def test_the_parent_waits_for_all_lots(plan):
    times = plan(
        machines="machine,places\nSaw,2\nMill,",
        bom="parent,component,quantity\nP,Pin,5",
        items="item,largest lot\nPin,3",
        routings="item,machine,per piece\nP,Mill,1\nPin,Saw,1",
    )
    assert times == {"A/Pin (lot 1)/1": (0, 3), "A/Pin (lot 2)/1": (0, 2), "A/P/1": (3, 4)}


@pytest.mark.parametrize("both", ["20; 30", '"30,20"', "020+30.0"])
def test_parallel_steps(plan, both):
    steps = f"P,10,Saw,1,-\nP,20,Saw,4,\nP,30,Mill,2,10\nP,40,Mill,1,{both}"
    times = plan(routings=f"item,step,machine,time,after\n{steps}")
    assert list(times.values()) == [(0, 1), (1, 5), (1, 3), (5, 6)]


def test_all_first_steps_wait_for_components_and_a_parent_for_all_last_steps(plan):
    steps = "P,10,Saw,1,\nP,20,Mill,1,none\nPin,10,Saw,3,\nPin,20,Mill,1,none"
    times = plan(bom="parent,component\nP,Pin", routings=f"item,step,machine,time,after\n{steps}")
    assert times["A/P/10"] == times["A/P/20"] == (3, 4)


@pytest.mark.parametrize(
    ("stops", "end"),
    [
        ({}, 5 * 24 + 12),
        ({"holidays": "date\n2027-03-06"}, 5 * 24 + 12),
        ({"downtime": "machine,date\nall,2027-03-06"}, 5 * 24 + 12),
        ({"downtime": "machine,date\nSaw,2027-03-06"}, 7 * 24 + 12),
    ],
)
def test_an_extra_shift_wins_over_a_holiday_but_not_over_a_repair(plan, stops, end):
    times = plan(
        orders="item,arrival\nP,2027-03-05",
        shifts=DAYS + "2027-03-06,08:00,12:00",
        operators="operator\nSetter",
        routings="item,machine,time,operator\nP,Saw,12,Setter",
        **stops,
    )
    assert last(times) == end


@pytest.mark.parametrize("buffer", ["buffer,24", "buffer,1 day", "Buffer (days),1"])
def test_late_timing_keeps_its_buffer(plan, buffer):
    times = plan(
        orders="order,item,due\nA,P,2027-03-05 16:00",
        settings=f"start,2027-03-01\ntiming,late\nspread,0\n{buffer}",
    )
    assert times == {"A/P/1": (3 * 24 + 15, 3 * 24 + 16)}


MIXED = SHOP | {
    "orders": "order,item,quantity\nA,P,40",
    "machines": "machine,places\nSaw,2\nMill,2\nOven,2",
    "items": "item,largest lot\nP,20",
    "operators": "operator,skills,count\nSetter,sawing,2",
    "shifts": "days,from,to\ndaily,00:00,20:00\n2027-03-06,20:00,22:00",
    "routings": """
      item,step,machine,per batch,per piece,load size,transfer quantity,after,operator,lead time (h)
        P,10,Saw,1,0.1,10,10,,sawing,
        P,20,Mill,0,0.2,,,,,
        P,30,Oven,1,0.1,,,10,,
        P,40,,,,,,20; 30,,2
    """,
}


def test_lots_loads_transfers_and_branches_together(tmp_path):
    instance = plant(tmp_path, MIXED)
    times = hours(instance)
    # A lot is two loads of 2 h, and milling takes 4 h from the first.
    for lot in ("A/P (lot 1)", "A/P (lot 2)"):
        assert [times[f"{lot}/{step}"] for step in (10, 20, 30, 40)] == [
            *((0, 4), (2, 6), (2, 5), (6, 8))
        ]
    (order,) = instance.orders
    first, *others = order.operations
    order = order.replace(operations=(first.replace(pin=Pin(1, 180)), *others))
    pinned = hours(replace(instance, orders=(order,)))
    assert pinned[first.name] == (3, 7)
    assert last(pinned) == 11


@pytest.mark.parametrize(
    ("save", "kind"), [(save_xlsx, "xlsx"), (save_xls, "xls"), (save_ods, "ods")]
)
def test_a_workbook_says_the_same_as_a_folder(tmp_path, save, kind):
    assert read(save(tmp_path / f"p.{kind}", MIXED)) == plant(tmp_path, MIXED)


def test_remarks_in_tables_of_version_1_change_nothing(tmp_path):
    remarks = {
        "routings": "item,machine,time,supplier,operation\nP,Saw,1,Us,1",
        "downtime": "machine,date,operator\nMill,2027-03-02,Night shift",
    }
    plain = plant(tmp_path, SHOP, downtime="machine,date\nMill,2027-03-02")
    assert plant(tmp_path, SHOP, **remarks) == plain


def test_a_bought_item_with_its_supplier_is_no_step(plan):
    times = plan(
        bom="parent,component\nP,Seal",
        routings="item,step,machine,time,supplier,lead time (h)\nP,10,Saw,1,,\nSeal,,,,Seals Ltd,5",
    )
    assert times == {"A/P/10": (5, 6)}
