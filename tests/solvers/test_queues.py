"""A machine's queue holds without fixing any time."""

from dataclasses import replace
from random import Random

import pytest

import misa
from misa.checker import check_residual
from misa.model.queues import contradiction
from misa.model.residual import Residual
from misa.solvers.budget import Budget
from misa.solvers.late import latest
from misa.solvers.scenarios import forecast_of
from misa.solvers.solve import solve_residual
from tests.support.shops import random_shop, roster_shop
from tests.support.valid_plans import cases

BUDGET = Budget(iterations=300, threads=1)


def two_orders():
    """Each goes from the saw to the drill. Operations 0 and 1 are A's, and 2 and 3 are B's."""
    model = misa.Model()
    model.add_machine("Saw")
    model.add_machine("Drill")
    for name, due in (("A", 5), ("B", 20)):
        job = model.add_job(model.add_product(name, due=due), "J")
        model.add_operation(job, {"Saw": 2})
        model.add_operation(job, {"Drill": 3})
    return Residual.whole(model.build())


@pytest.mark.parametrize("algorithm", ["misa", "dispatch", "greedy"])
def test_queues_that_cross_are_both_kept(algorithm):
    residual = replace(two_orders(), queues={0: [[0], [2]], 1: [[3], [1]]})
    result = solve_residual(residual, algorithm, BUDGET)
    assert result.schedule.starts == (0, 7, 2, 4)
    assert result.lower_bound <= result.objective == 5
    forecast = forecast_of(
        replace(residual, instance=(strays := residual.instance._with_spread(0.01))),
        replace(result.schedule, instance=strays),
    )
    assert [order.likely_finish for order in forecast.orders] == [10, 7]


def test_a_plan_out_of_turn_is_caught():
    plan = solve_residual(two_orders(), "greedy", BUDGET).schedule
    [violation] = check_residual(replace(two_orders(), queues={0: [[2], [0]]}), plan)
    assert violation.rule == "queue"


def test_queues_that_contradict_the_routing_are_refused():
    residual = replace(two_orders(), queues={0: [[0], [2]], 1: [[1], [3]]})
    assert contradiction(residual) is None
    model = misa.Model()
    model.add_machine("Saw")
    job = model.add_job(model.add_product("A"), "J")
    for _ in range(2):
        model.add_operation(job, {"Saw": 1})
    residual = replace(Residual.whole(model.build()), queues={0: [[1], [0]]})
    assert contradiction(residual) == (1, 0)
    with pytest.raises(misa.NoScheduleError, match="in a queue, but has to wait for it"):
        solve_residual(residual, "misa", BUDGET)


def test_other_algorithms_refuse_a_queue():
    with pytest.raises(misa.InputError, match="cannot plan with queues"):
        solve_residual(replace(two_orders(), queues={0: [[0], [2]]}), "cpsat", BUDGET)


@pytest.mark.parametrize("draw", [random_shop, roster_shop])
def test_any_queues_without_a_contradiction_are_kept_under_every_rule(draw):
    tried = 0
    for seed, (residual, plan) in enumerate(cases(draw, range(0, 60, 2), 14)):
        queues = {}
        for machine in {*plan.machines} - {*plan.instance.vendors}:
            own = [[index] for index, one in enumerate(plan.machines) if one == machine]
            Random(seed).shuffle(own)
            if not contradiction(replace(residual, queues=queues | {machine: own[:3]})):
                queues[machine] = own[:3]
        # Pins and longest waits may leave a queue without any plan.
        if residual.pins() or "longest waits" in plan.instance._roster_rules:
            continue
        residual = replace(residual, queues=queues)
        for algorithm in ("greedy", "dispatch", "misa"):
            found = solve_residual(residual, algorithm, BUDGET, warm=plan).schedule
        assert check_residual(residual, latest(residual, found)) == []
        tried += 1
    assert tried >= 10
