"""Worked cases for the bounds. test_exact_agreement.py shows that none exceeds an optimum."""

import random

import pytest

from misa import _core, read, solve
from misa.model.calendar import Calendar
from misa.model.residual import Residual
from misa.solvers import cpsat, native
from misa.solvers.budget import Budget
from tests.support.data import best_known, public
from tests.support.edits import with_durations, with_first_machine
from tests.support.optimum import one_shop, price_bound
from tests.support.plants import random_instance


def bounds(instance):
    problem = native.compiled(native.prepared(Residual.whole(instance)))
    return _core.order_bound(problem), _core.root_bound(problem)


def test_fujita_is_strictly_above_the_per_order_bound():
    # Alone, each is on time. But two machines need until 6 for 12 hours of work that is due at 4.
    assert bounds(one_shop(2, [(0, 4, 1, {0: 4, 1: 4})] * 3)) == (0, 2)


def test_fujita_counts_the_cheapest_weight():
    # One of them waits 4 hours, at best the one of weight 2.
    assert bounds(one_shop(1, [(0, 4, 2, {0: 4}), (0, 4, 3, {0: 4})])) == (0, 8)


def test_fujita_finds_a_crowded_interval_late_in_the_plan():
    orders = [(0, None, 1, {0: 1}), *[(20, None, 1, {0: 4, 1: 4})] * 3]
    assert bounds(one_shop(2, orders, "makespan")) == (24, 26)


def test_closed_hours_are_no_capacity():
    # 8 hours of work on a machine that opens for 5 a day end at 27.
    instance = one_shop(1, [(0, 5, 1, {0: 4})] * 2)
    instance = with_first_machine(instance, calendar=Calendar(((0, 5),), 24))
    assert bounds(instance) == (0, 22)


def test_the_load_bound_knows_a_slow_machine():
    # In 18 hours the fast machine does nine and the slow one three. Shortest durations give 12.
    assert bounds(one_shop(2, [(0, None, 1, {0: 2, 1: 6})] * 12, "makespan")) == (2, 18)


def test_groups_add_up():
    # Two rushes far apart, each of three 4-hour orders that are due after 4: 0 + 4 + 8 late.
    instance = one_shop(1, [(at, at + 4, 1, {0: 4}) for at in (0, 0, 0, 100, 100, 100)])
    arrays = native.prepared(Residual.whole(instance))
    schedule = solve(instance, algorithm="greedy").schedule
    assert bounds(instance) == (0, 8)
    assert _core.group_bound(native.compiled(arrays), *arrays.plan(schedule), 10_000) == 24
    assert cpsat.group_bound(schedule, Budget(iterations=1000, threads=1)) == (24, False)


@pytest.mark.parametrize("seed", range(20))
def test_groups_solved_by_cpsat_stay_below_the_optimum(seed):
    instance = random_instance(seed, objective="tardiness")
    greedy = solve(instance, algorithm="greedy")
    best = solve(instance, algorithm="bnb", iterations=10**7, threads=1)
    bound, _ = cpsat.group_bound(greedy.schedule, Budget(iterations=1000, threads=1))
    assert greedy.lower_bound <= bound <= best.lower_bound


def priced(instance, rounds=300):
    incumbent = solve(instance, algorithm="greedy").schedule
    return price_bound(native.prepared(Residual.whole(instance), incumbent), incumbent, rounds)


@pytest.mark.parametrize("ticks", [1, 60])
def test_prices_see_a_whole_queue(ticks):
    # Five 4-hour orders for one machine, all due after 4: 0 + 4 + 8 + 12 + 16 hours late.
    instance = one_shop(1, [(0, 4 * ticks, 1, {0: 4 * ticks})] * 5)
    assert bounds(instance)[1] == 16 * ticks
    assert 39 * ticks < priced(instance) <= 40 * ticks


def test_prices_know_closed_hours():
    # The machine opens for 5 hours a day, so the orders end at 4, 27 and 50.
    instance = one_shop(1, [(0, 4, 1, {0: 4})] * 3)
    instance = with_first_machine(instance, calendar=Calendar(((0, 5),), 24))
    assert 46 < priced(instance, 1000) <= 23 + 46


def test_prices_on_periods_of_many_ticks_stay_below_the_optimum():
    gains = 0
    for seed in range(120):
        draw = random.Random(seed)
        instance = random_instance(seed, 9, pins=False, objective="tardiness")
        instance = with_durations(instance, lambda time, draw=draw: 37 * time + draw.randrange(9))
        transport = tuple(tuple(31 * time for time in row) for row in instance.transport)
        instance = instance._with_plant(transport=transport)
        bound = priced(instance)
        assert bound <= solve(instance, algorithm="bnb", iterations=10**7, threads=1).lower_bound
        gains += bound > solve(instance, algorithm="greedy").lower_bound
    assert gains > 40


def test_no_bound_exceeds_a_published_result():
    for row in best_known():
        assert bounds(read(public(row["file"])))[1] <= int(row["best_known"]), row["file"]


@pytest.mark.parametrize(("name", "optimum"), [("mk03", 204), ("mk08", 523), ("mk09", 307)])
def test_load_bound_shops_get_their_published_optimum(name, optimum):
    assert bounds(read(public(f"fjsp/{name}.txt")))[1] == optimum
