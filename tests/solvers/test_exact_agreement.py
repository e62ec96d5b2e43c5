"""Branch and bound, CP-SAT and brute force prove the same optima, and no bound exceeds them."""

import random

import pytest

from misa import NoScheduleError, _core
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.edits import with_operations
from tests.support.optimum import brute_force, price_bound, under_way
from tests.support.plants import random_instance

AMPLE = Budget(iterations=50_000_000, threads=1)


def optimum(residual, algorithm):
    try:
        result = solve_residual(residual, algorithm, AMPLE)
    except NoScheduleError as error:
        if "no valid schedule exists" not in str(error):
            raise
        return None
    assert result.lower_bound == result.objective
    return result.objective


def agreed_optimum(residual):
    best = optimum(residual, "cpsat")
    assert optimum(residual, "bnb") == best
    arrays = native.prepared(residual)
    problem = native.compiled(arrays)
    # With no incumbent, so that the heuristics cannot hide a branch that is wrongly cut.
    for fujita in (True, False):
        _, found, _, closed = _core.search_tree(problem, _core.NEVER, 10**9, None, fujita)
        assert closed
        assert (None if found is None else arrays.value(found)) == best
    if best is not None:
        assert _core.order_bound(problem) <= _core.root_bound(problem)
        assert arrays.value(_core.root_bound(problem)) <= best
        for nodes in (1, 3, 10, 30, 100):
            bound = _core.search_tree(problem, _core.NEVER, nodes, None, True)[2]
            assert arrays.value(bound) <= best
        greedy = native.run(arrays, "greedy", AMPLE)
        if greedy.history:
            bound = _core.group_bound(problem, *arrays.plan(greedy.schedule), 20_000)
            assert arrays.value(bound) <= best
            assert price_bound(arrays, greedy.schedule) <= best
    return best


@pytest.mark.parametrize("seed", range(150))
def test_whole_problems(seed):
    assert agreed_optimum(Residual.whole(random_instance(seed))) is not None


@pytest.mark.parametrize("seed", range(300, 360))
def test_calendars_with_setups(seed):
    instance = random_instance(seed, 10, calendars=True, setups=True)
    assert agreed_optimum(Residual.whole(instance)) is not None


@pytest.mark.parametrize("seed", range(400, 460))
def test_work_under_way(seed):
    agreed_optimum(under_way(seed, 14))


def pinned_at_random(seed):
    draw, instance = random.Random(seed), random_instance(seed, 8, pins=False)

    def pin(index, operation):
        if draw.random() < 0.3 and index not in instance._required_shops:
            return operation.replace(pin=Pin(operation.modes[0].machine, draw.randint(5, 30)))
        return operation

    return with_operations(instance, pin)


def test_pins_that_may_be_impossible():
    optima = [agreed_optimum(Residual.whole(pinned_at_random(seed))) for seed in range(500, 580)]
    assert 10 < optima.count(None) < 70


@pytest.mark.parametrize("seed", range(600, 660))
def test_brute_force_agrees_on_the_smallest(seed):
    instance = random_instance(seed, 4)
    assert agreed_optimum(Residual.whole(instance)) == brute_force(instance)
