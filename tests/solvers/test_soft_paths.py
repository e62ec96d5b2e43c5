"""The anneal on soft paths, alone."""

from dataclasses import replace

import pytest

import misa
from benchmarks.shops import job_shop
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.alone import alone, greedy, in_turn
from tests.support.edits import with_durations
from tests.support.optimum import one_shop
from tests.support.plants import random_instance


def test_its_plans_keep_every_rule_and_mostly_gain():
    gains = 0
    for seed in range(40):
        instance = random_instance(seed, 60, pins=False, objective="tardiness")
        plan = alone("soft paths", instance, seed=seed, threads=1 + seed % 2)
        gains += plan.total_tardiness < greedy(instance).total_tardiness
    assert gains >= 25


def test_it_gives_the_first_place_to_the_heavy_order_and_uses_a_second_machine():
    orders = [(0, 5, 1, {0: 5}), (0, 5, 9, {0: 5}), (0, 5, 1, {0: 5, 1: 5})]
    instance = one_shop(2, orders)
    plan = alone("soft paths", instance, in_turn(instance), iterations=500)
    assert (plan.machines, plan.starts) == ((0, 0, 1), (5, 0, 0))


@pytest.mark.parametrize(
    "rules",
    [{}, {"setups": True}, {"shifts": True}, {"setups": True, "waits": True, "outside": True}],
    ids=str,
)
def test_it_gains_much_on_the_greedy_plan_of_a_book(rules):
    book = generate_book(orders=40, centres=8, load=1.6, weights=True, seed=2, **rules)
    plan = alone("soft paths", book, iterations=100_000)
    assert plan.total_tardiness < 0.8 * greedy(book).total_tardiness


def test_the_unit_of_time_does_not_matter():
    shop = job_shop(15, 10, seed=1)
    orders = tuple(order.replace(due=4096 * order.due) for order in shop.orders)
    fine = with_durations(replace(shop, orders=orders), lambda duration: 4096 * duration)
    start = greedy(shop)
    scaled = replace(greedy(fine), starts=tuple(4096 * moment for moment in start.starts))
    coarse_plan, fine_plan = alone("soft paths", shop, start), alone("soft paths", fine, scaled)
    assert fine_plan.total_tardiness == 4096 * coarse_plan.total_tardiness
    assert coarse_plan.total_tardiness < start.total_tardiness


def test_a_plan_too_long_for_its_lengths_is_left_to_the_other_moves():
    with pytest.raises(ValueError, match="does not suit"):
        alone(
            "soft paths", one_shop(1, [(0, 0, 1, {0: 1}), (0, 0, 1, {0: 1}), (10**8, 0, 1, {0: 1})])
        )


def test_work_under_way_stays_in_a_plant_that_is_large_enough_for_it():
    shop = job_shop(60, 22, backlog=(0, 0.4), seed=1)
    plan = greedy(shop)
    now = plan.makespan // 20
    started = {i: plan._placement(i) for i, start in enumerate(plan.starts) if start < now}
    residual, budget = (
        Residual(shop, "tardiness", now, started),
        Budget(iterations=300_000, threads=1),
    )
    found = solve_residual(residual, "misa", budget, warm=plan).schedule
    assert misa.check(shop, found) == []
    assert all(
        found._placement(i) == started[i] if i in started else found.starts[i] >= now
        for i in range(len(found))
    )
    assert found.total_tardiness < 0.8 * plan.total_tardiness
