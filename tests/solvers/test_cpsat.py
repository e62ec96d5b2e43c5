"""The CP-SAT back end as a user meets it. Its optima are checked in test_exact_agreement.py."""

import signal
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

from misa import InputError, NoScheduleError, _core, solve
from misa.model.calendar import Calendar
from misa.model.parts import Setup
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.cpsat import backend, setups
from misa.solvers.cpsat.session import Session
from misa.solvers.solve import solve_residual
from tests.support.optimum import one_shop, under_way
from tests.support.plants import random_instance


def hard_instance():
    return random_instance(5, 120, calendars=False, setups=False, pins=False, objective="tardiness")


@pytest.mark.parametrize("seed", range(30))
def test_a_hint_is_complete_and_feasible(seed):
    residual = under_way(seed, 14) if seed % 2 else Residual.whole(random_instance(seed))
    hint = solve_residual(residual, "bnb", Budget(iterations=1000, threads=1))
    arrays = native.prepared(residual, hint.schedule)
    session = Session(arrays, Budget(threads=1), None)
    finishes = _core.earliest_finishes(native.compiled(arrays))
    variables, objective = backend.build(session, finishes, hint.schedule)
    proto = variables.model.proto
    assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables)))
    session.solver.parameters.fix_variables_to_their_hinted_value = True
    assert session.solve(variables.model, objective) == cp_model.OPTIMAL
    assert arrays.value(session.best) == hint.objective


@pytest.mark.parametrize("algorithm", ["cpsat", "bnb"])
def test_work_and_setups_pause_overnight(algorithm):
    # Open for 7 hours a day. The first order takes 0-7 and 24-25, the setup 25-31 and 48-49, and
    # the second order 49-51. The other way round the setup alone takes ten days.
    instance = one_shop(1, [(0, None, 1, {0: 8}), (0, None, 1, {0: 2})], "makespan")
    machine = instance.machines[0]._replace(
        calendar=Calendar(((0, 7),), 24), setups=(Setup("a", "b", 7), Setup("b", "a", 70))
    )
    steps = tuple(op._replace(family=f) for op, f in zip(instance.operations, "ab", strict=True))
    instance = replace(instance, machines=(machine,), operations=steps)
    result = solve(instance, algorithm=algorithm, iterations=10_000, threads=1)
    assert (result.schedule.ends, result.status) == ((25, 51), "optimal")


def test_an_order_months_after_the_start_is_quickly_planned():
    # In minutes: a night shift of 8 hours, and an order of 8 hours that arrives on day 240.
    instance = one_shop(1, [(240 * 1440, None, 1, {0: 480})], "makespan")
    machine = instance.machines[0]._replace(calendar=Calendar(((960, 1440),), 1440))
    result = solve(replace(instance, machines=(machine,)), algorithm="cpsat", iterations=100)
    assert result.objective == 241 * 1440


def test_a_product_with_time_to_spare_still_starts_at_once():
    result = solve(one_shop(1, [(3, 90, 1, {0: 2}), (3, 90, 1, {0: 2})]), algorithm="cpsat")
    assert sorted(result.schedule.starts) == [3, 5]


@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_repeat_and_keep_the_warm_start(threads):
    instance = random_instance(5, 40, calendars=False, setups=False, pins=False)
    warm = solve(instance, algorithm="greedy")
    first, second = (
        solve(instance, algorithm="cpsat", iterations=20, threads=threads, warm_start=warm.schedule)
        for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert warm.lower_bound <= first.lower_bound <= first.objective <= warm.objective


def test_no_budget_gives_the_warm_start_or_says_so():
    instance = hard_instance()
    warm = solve(instance, algorithm="greedy").schedule
    assert solve(instance, algorithm="cpsat", time_limit=0, warm_start=warm).schedule == warm
    with pytest.raises(NoScheduleError, match="Allow more time"):
        solve(instance, algorithm="cpsat", time_limit=0)


@pytest.mark.parametrize("how", ["callback", "ctrl-c", "error"])
def test_a_running_search_can_be_stopped(how):
    instance = hard_instance()
    warm = solve(instance, algorithm="greedy")

    def progress(state):
        if state.objective == warm.objective:
            return False
        if how == "error":
            raise ZeroDivisionError
        if how == "ctrl-c":
            signal.raise_signal(signal.SIGINT)
        return True

    options = {"iterations": 10**9, "threads": 1, "warm_start": warm.schedule, "progress": progress}
    if how == "error":
        with pytest.raises(ZeroDivisionError):
            solve(instance, algorithm="cpsat", **options)
        return
    result = solve(instance, algorithm="cpsat", **options)
    assert result.lower_bound < result.objective < warm.objective
    assert result.interrupted == (how == "ctrl-c")


def test_too_many_setup_arcs_are_refused(monkeypatch):
    monkeypatch.setattr(setups, "MAX_ARCS", 1)
    with pytest.raises(InputError, match="arcs for the setups"):
        solve(random_instance(30, 30, setups=True, pins=False), algorithm="cpsat")
