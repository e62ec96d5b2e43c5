"""Branch and bound on problems too large to close, and against the pure-Python reference."""

from dataclasses import replace

import pytest

from benchmarks.reference.branch_and_bound import search_tree
from misa import _core, solve
from misa.checker import check_residual
from misa.generator import generate
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order, Pin
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.optimum import one_shop, under_way
from tests.support.plants import random_instance


@pytest.mark.parametrize("fujita", [True, False])
@pytest.mark.parametrize("seed", range(30))
def test_the_reference_visits_the_same_nodes(seed, fujita):
    instance = random_instance(seed, 10 + seed, calendars=False, setups=False, pins=False)
    arrays = native.prepared(Residual.whole(instance))
    nodes, best, _, closed = _core.search_tree(
        native.compiled(arrays), _core.NEVER, 400, None, fujita
    )
    assert search_tree(arrays, _core.NEVER, 400, fujita) == (nodes, best, closed)


def test_the_fujita_bound_saves_nodes():
    instance = one_shop(2, [(0, None, 1, {0: size, 1: size}) for size in range(2, 10)], "makespan")
    problem = native.compiled(native.prepared(Residual.whole(instance)))
    with_it, without = (_core.search_tree(problem, 99, 10**8, None, on) for on in (True, False))
    assert with_it[1:] == without[1:] == (22, 22, True)  # half of 2 + 3 + ... + 9
    assert with_it[0] * 10 < without[0]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("algorithm", ["bnb", "paper"])
def test_a_node_budget_is_kept_and_repeats(algorithm, threads):
    instance = random_instance(5, 80, calendars=False, pins=False, objective="tardiness")
    first, second = (
        solve(instance, algorithm=algorithm, iterations=15_001, threads=threads) for _ in range(2)
    )
    assert (first.schedule, first.lower_bound) == (second.schedule, second.lower_bound)
    assert (first.iterations, first.status) == (15_001, "feasible")


@pytest.mark.parametrize("seed", range(12))
def test_refining_around_frozen_work_gains_unless_the_plan_is_optimal(seed):
    residual = under_way(seed, 150, objective="tardiness")
    warm = residual.published
    refined = solve_residual(residual, "bnb", Budget(iterations=12_000, threads=1), warm=warm)
    assert refined.objective < warm.total_tardiness or refined.lower_bound == warm.total_tardiness


def test_work_that_a_part_pushes_onto_a_pin_is_not_taken_for_a_gain():
    # Here a free operation comes to start with a pinned one, and to end after it.
    instance = generate(operations=150, shops=2, machines=6, load=1, tightness=1, seed=159)
    warm = solve(instance, algorithm="ega", iterations=0, seed=0, threads=1).schedule
    frozen = {index: Pin(warm.machines[index], warm.starts[index]) for index in range(0, 150, 4)}
    residual = replace(Residual.whole(instance), frozen=frozen)
    refined = solve_residual(residual, "bnb", Budget(iterations=20_000, threads=1), warm=warm)
    assert check_residual(residual, refined.schedule) == []
    assert refined.objective < warm.total_tardiness


@pytest.mark.parametrize("algorithm", ["bnb", "paper"])
@pytest.mark.parametrize("budget", [{"iterations": 0}, {"time_limit": 0}])
def test_no_budget_still_gives_a_plan(algorithm, budget):
    result = solve(random_instance(5, 60, pins=False), algorithm=algorithm, **budget)
    assert result.iterations == 0
    assert result.lower_bound < result.objective


def test_a_deep_tree_needs_no_recursion():
    modes = plain_modes([(0, 1)])
    chain = tuple(Operation(f"v{i}", "J", modes, (f"v{i - 1}",) if i else ()) for i in range(3000))
    instance = replace(one_shop(1, [], "makespan"), orders=(Order("P", chain),))
    problem = native.compiled(native.prepared(Residual.whole(instance)))
    assert _core.search_tree(problem, _core.NEVER, 10**6, None, False) == (3001, 3000, 3000, True)
