"""Cases that schedulers get wrong, from tables to a plan. 1 March 2027 is a Monday."""

import pytest

import misa
from misa.model.wording import moment_text
from tests.support.tables import plant, save_xlsx

SHOP = {
    "machines": "machine,shift pattern\nMill,Day\nOven,24/7",
    "shifts": "shift pattern,days,from,to\nDay,Mon-Fri,08:00,15:00",
    "orders": "order,item,arrival\nA,Part,2027-03-01",
    "routings": "item,machine,time\nPart,Mill,8",
    "settings": "start,2027-03-01\ntime zone,Europe/Berlin",
}


@pytest.fixture(params=[("misa", 2000), ("cpsat", 10**6)], ids=["misa", "cpsat"])
def solve(request, tmp_path):
    def run(**changes):
        instance = misa.read(save_xlsx(tmp_path / "plant.xlsx", SHOP | changes))
        algorithm, iterations = request.param
        return misa.solve(instance, algorithm=algorithm, iterations=iterations, threads=1).schedule

    return run


def times(schedule):
    """Each operation's start and end, without the year."""
    clock = schedule.instance.clock
    return {
        row.operation: (moment_text(clock, row.start)[5:], moment_text(clock, row.end)[5:])
        for row in schedule
    }


def test_eight_hours_on_a_seven_hour_day(solve):
    assert times(solve()) == {"A/Part/1": ("03-01 08:00", "03-02 09:00")}


def test_an_operation_over_a_weekend(solve):
    plan = solve(orders="order,item,arrival\nA,Part,2027-03-05 13:00")
    assert times(plan) == {"A/Part/1": ("03-05 13:00", "03-08 14:00")}


def test_overlapping_downtimes_count_once(solve):
    downtime = "from,to\n2027-03-01 09:00,2027-03-01 12:00\n2027-03-01 11:00,2027-03-01 13:00"
    assert times(solve(downtime=downtime)) == {"A/Part/1": ("03-01 08:00", "03-02 13:00")}


@pytest.mark.parametrize(
    ("night", "expected"),
    [("03-27", ("03-27 22:00", "03-28 23:00")), ("10-30", ("10-30 22:00", "10-31 05:00"))],
)
def test_a_night_shift_has_seven_or_nine_hours_when_the_clocks_change(solve, night, expected):
    plan = solve(
        shifts="shift pattern,days,from,to\nDay,daily,22:00,06:00",
        orders=f"order,item,arrival\nA,Part,2027-{night} 12:00",
    )
    assert times(plan) == {"A/Part/1": expected}


def test_a_route_that_returns_to_its_machine(solve):
    plan = solve(routings="item,step,machine,time\nPart,10,Mill,2\nPart,20,Oven,3\nPart,30,Mill,1")
    assert list(times(plan).values()) == [
        ("03-01 08:00", "03-01 10:00"),
        ("03-01 10:00", "03-01 13:00"),
        ("03-01 13:00", "03-01 14:00"),
    ]


PAINTS = {
    "routings": "item,machine,time,family\nA,Oven,1,black\nB,Oven,1,grey\nC,Oven,1,white",
    "setups": "from,to,time\nany,any,5\nblack,grey,1\ngrey,white,1",
}


def test_a_setup_grows_when_the_operation_between_is_removed(solve):
    assert solve(**PAINTS, orders="item\nA\nB\nC").makespan == 5 * 60
    assert solve(**PAINTS, orders="item\nA\nC").makespan == 7 * 60


@pytest.mark.parametrize(
    ("family", "arrival", "start"), [("", "02", "02"), ("black", "02", "05"), ("black", "09", "09")]
)
def test_a_first_setup_is_done_while_the_order_is_awaited(solve, family, arrival, start):
    plan = solve(
        **PAINTS,
        machines=f"machine,starting family\nOven,{family}",
        shifts=None,
        orders=f"item,arrival\nC,2027-03-01 {arrival}:00",
    )
    assert times(plan)["C/C/1"][0] == f"03-01 {start}:00"


def test_a_component_used_twice_is_made_twice(solve):
    plan = solve(
        bom="parent,component,quantity\nPart,Arm,2\nPart,Pin,1\nArm,Pin,3",
        routings="item,machine,per piece\nPart,Oven,1\nArm,Oven,1\nPin,Oven,0.5",
    )
    hours = {row.job: (row.end - row.start) / 60 for row in plan}
    assert hours == {"Part": 1, "Arm": 2, "Pin": 3, "Pin #2": 0.5}
    assert plan.makespan == 6.5 * 60


def test_an_order_that_is_overdue_at_the_start(solve):
    plan = solve(orders="item,arrival,due,weight\nPart,2027-02-10,2027-02-26,2")
    # From the end of Friday to Tuesday 09:00.
    assert plan.total_tardiness == 2 * (3 * 24 + 9) * 60


def test_weekly_shifts_without_dates_count_from_monday(tmp_path):
    instance = plant(tmp_path, SHOP, settings=None, orders=f"item,arrival\nPart,{4 * 24}")
    assert misa.solve(instance, algorithm="greedy").schedule.makespan == 7 * 24 + 9
