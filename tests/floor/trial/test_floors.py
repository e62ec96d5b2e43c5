from dataclasses import replace
from datetime import datetime
from itertools import islice
from statistics import fmean, stdev

import pytest

from misa.floor.trial.comparison import as_it_ran
from misa.floor.trial.lists import ListFloor
from misa.floor.trial.live_rule import Constants, LiveRule, unknown_rules
from misa.floor.trial.mornings import day_length, mornings
from misa.floor.trial.real_times import RealTimes, expected_duration
from misa.floor.trial.replanned import Planner, run_replanned
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Pin
from misa.model.schedule import Schedule
from misa.model.setups import Setup
from misa.solvers.budget import Budget
from tests.support.shops import random_shop

BUDGET = Budget(iterations=5, threads=1)
CHANGING = Machine("M", 0, setups=(Setup("", "", 4),))


class GivenTimes:
    def __init__(self, **durations):
        self.durations = durations

    def duration(self, operation, mode, crew=()):
        return self.durations.get(operation.name, mode.duration)


def order(name, duration=10, family=None, pin=None, **fields):
    operation = Operation(name, name, (Mode(0, duration),), family=family, pin=pin)
    return Order(name, (operation,), **fields)


def shop(*orders, machine=CHANGING, **fields):
    return Instance(MasterData(("Shop",), ((0,),), (machine,), **fields), orders)


def plan_of(instance, *starts):
    ends = (
        at + one.shortest_duration for at, one in zip(starts, instance._operations, strict=True)
    )
    return Schedule(instance, (0,) * len(starts), starts, tuple(ends))


def test_real_times_have_the_standard_as_their_mean_and_the_stated_spread():
    instance = shop(*(order(f"o{number}", 1000) for number in range(3000)), spread=0.3)
    times = RealTimes(instance, 1)
    drawn = [times.duration(one, one.modes[0]) for one in instance._operations]
    assert fmean(drawn) == pytest.approx(1000, rel=0.02)
    assert stdev(drawn) == pytest.approx(300, rel=0.06)


def test_running_work_is_expected_to_take_the_mean_of_the_times_that_are_still_possible():
    instance = shop(order("a"), machine=Machine("M", 0, ratios=(0.5, 1, 2, 4)))
    expected = [expected_duration(instance, 0, Mode(0, 10), worked) for worked in (10, 25, 50)]
    assert expected == [30, 40, 55]


def test_a_planner_sees_the_same_floor_whatever_real_times_lie_ahead():
    instance = shop(order("a"), order("b"), order("c"), spread=0.3)
    plan = plan_of(instance, 0, 10, 20)
    one, other = (ListFloor(plan, GivenTimes(a=7, b=b, c=c)) for b, c in ((9, 1), (50, 30)))
    assert (one.real.ends, other.real.ends) == ((7, 16, 17), (7, 57, 87))
    assert one.seen(instance, "makespan", 12) == other.seen(instance, "makespan", 12)


@pytest.mark.parametrize(
    ("starts", "real"), [((0, 14, 28), (0, 14, 28)), ((0, 28, 14), (0, 30, 16))]
)
def test_a_setup_goes_on_under_new_lists_unless_another_family_comes_first(starts, real):
    instance = shop(*(order(name, family=name) for name in "abc"))
    floor = ListFloor(plan_of(instance, 0, 14, 28), GivenTimes())
    assert floor.seen(instance, "makespan", 12)[0].frozen == {1: Pin(0, 14)}
    floor.follow(plan_of(instance, *starts), 12)
    assert floor.real.starts == real


@pytest.mark.parametrize(("first", "start"), [(3, 10), (15, 15)])
def test_pinned_work_starts_at_its_pin_or_as_soon_after_as_it_can(first, start):
    instance, times = shop(order("a"), order("b", pin=Pin(0, 10)), spread=0.3), GivenTimes(a=first)
    real = run_replanned(instance, times, Planner("reports", BUDGET, BUDGET, "makespan", 12))
    assert as_it_ran(real, times).starts == (0, start)
    assert unknown_rules(instance) == ["pinned work"]


@pytest.mark.parametrize(
    ("replan", "given"),
    [
        ("never", [(0, 2), (30, 3)]),
        ("daily", [(0, 2), (24, 2), (30, 3), (48, 3)]),
        ("reports", [(0, 2), (20, 2), (24, 2), (30, 3), (40, 3), (48, 3)]),
    ],
)
def test_plans_come_when_asked_and_know_only_the_orders_that_have_arrived(replan, given):
    instance, plans = shop(order("a", 20), order("b", 20), order("c", 20, arrival=30)), []
    planner = Planner(replan, BUDGET, BUDGET, "makespan", 24)
    assert run_replanned(instance, GivenTimes(), planner, plans.append).makespan == 60
    assert [(one.residual.now, len(one.plan.instance.orders)) for one in plans] == given


def test_a_morning_is_the_first_open_tick_of_a_working_day():
    weekdays = tuple((1440 * day + 360, 1440 * day + 840) for day in range(5))
    friday = Clock(datetime(2027, 3, 26), timezone="Europe/Berlin")
    instance = shop(order("a"), machine=Machine("M", 0, Calendar(weekdays)), clock=friday)
    found = islice(mornings(instance.plant, day_length(instance)), 3)
    assert [f"{friday.date(at):%a %H:%M}" for at in found] == [
        "Fri 06:00",
        "Mon 06:00",
        "Tue 06:00",
    ]
    assert [day_length(shop(order("a", duration))) for duration in (8, 90)] == [24, 1440]


@pytest.mark.parametrize(("c", "starts"), [(0, (0, 14, 28)), (10, (0, 24, 10))])
def test_the_live_rule_weighs_a_due_date_against_a_setup(c, starts):
    dues = ("a", "x", 10), ("b", "y", 20), ("c", "x", 50)
    instance = shop(*(order(name, family=family, due=due) for name, family, due in dues))
    assert LiveRule(instance, "tardiness").run(Constants(0, 0, c), GivenTimes()).starts == starts


def test_the_fit_learns_to_put_short_work_first_when_all_is_late():
    instance = shop(order("long", 100, due=-60), order("short", 10, due=0), spread=0.1)
    rule = LiveRule(instance, "tardiness")
    assert rule.run(rule.fitted(), GivenTimes()).starts == (10, 0)


@pytest.mark.parametrize("seed", range(12))
def test_what_runs_keeps_every_rule_on_its_real_times(seed):
    """`as_it_ran` asks the checker."""
    instance = random_shop(seed)._with_spread(0.5)
    if seed % 4 == 3:
        instance = replace(instance, plant=replace(instance.plant, timing="late"))
    times, objective = RealTimes(instance, seed), instance._default_objective
    planner = Planner(("never", "daily", "reports")[seed % 3], BUDGET, BUDGET, objective, 12)
    runs = [run_replanned(instance, times, planner)]
    if not unknown_rules(instance):
        runs.append(LiveRule(instance, objective).run(Constants(1, 1, 5), times))
    for real in runs:
        assert len(as_it_ran(real, times)) == len(instance._operations)


def test_work_of_no_duration_keeps_its_turn_while_parent_orders_are_unknown():
    instance = random_shop(50, 12)._with_spread(0.5)
    times, budget = RealTimes(instance, 50), Budget(iterations=30, threads=1)
    real = run_replanned(instance, times, Planner("never", budget, budget, "tardiness", 24))
    assert len(as_it_ran(real, times)) == len(instance._operations)
