"""The checker, the CP model and the default search agree on plants that mix all the rules."""

import random
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from ortools.sat.python import cp_model

from misa import _core, check, solve
from misa.checker import check_residual
from misa.model.crews import crews
from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers import cpsat, native
from misa.solvers.arrays import to_arrays
from misa.solvers.budget import Budget
from misa.solvers.cpsat import backend
from misa.solvers.cpsat.session import Session
from misa.solvers.prove import prove
from misa.solvers.solve import solve_residual
from tests.support.edits import with_operations
from tests.support.optimum import AMPLE, optimum
from tests.support.shops import RULES, random_shop
from tests.support.valid_plans import cut_from_a_plan, pinned_to_a_plan, valid_plan

SEARCH = Budget(iterations=500_000, threads=1)
BRIEF = Budget(iterations=20, threads=1)
OBJECTIVES = ("tardiness", "makespan")


def whole(seed, operations=None):
    return Residual.whole(random_shop(seed, operations or 5 + seed % 3), OBJECTIVES[seed % 2])


def under_way(seed):
    return cut_from_a_plan(whole(seed, 9), seed)


def pinned(seed):
    return pinned_to_a_plan(whole(seed), seed)


def without_hand_overs(residual):
    def kept(_, operation):
        return operation.replace(rules=operation.rules.replace(hand_over=False))

    return replace(residual, instance=with_operations(residual.instance, kept))


def brute_force(residual):
    """Tries every sequence, mode and crew, with each start found tick by tick by the checker."""
    instance, best = residual.instance, inf
    running = Running(instance, None, None)

    def schedule_of(rows):
        every = (rows.get(i, (UNPLANNED, 0, 0, ())) for i in range(len(instance.operations)))
        return Schedule(instance, *zip(*every, strict=True))

    def place(rows, since, index, mode, crew):
        hours = running.hours_on(index, mode.machine, crew)
        for start in range(since, since + 100) if hours.can_hold(mode.duration) else ():
            trial = {**rows, index: (mode.machine, start, hours.end(start, mode.duration), crew)}
            if schedule_of(trial)._value(residual.objective) >= best:
                return
            if all(v.rule == "completeness" for v in check_residual(residual, schedule_of(trial))):
                extend(trial, start)
                return

    def extend(rows, since):
        nonlocal best
        if len(rows) == len(instance.operations):
            best = schedule_of(rows)._value(residual.objective)
        for index, operation in enumerate(instance.operations):
            if index not in rows and rows.keys() >= set(operation.predecessors):
                for mode in instance._modes(index):
                    for crew in crews(instance.plant.pools(mode)):
                        place(rows, since, index, mode, crew)

    extend({}, 0)
    return best


@pytest.mark.parametrize("seed", range(8))
def test_the_proved_optimum_is_that_of_brute_force(seed):
    residual = without_hand_overs(Residual.whole(random_shop(seed, 4, RULES), OBJECTIVES[seed % 2]))
    assert optimum(residual).objective == brute_force(residual)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("problem", [whole, under_way, pinned])
def test_the_default_search_reaches_the_proved_optimum_and_no_bound_passes_it(problem, seed):
    residual = problem(seed)
    best = optimum(residual)
    arrays = native.prepared(residual)
    assert arrays.value(_core.root_bound(cpsat.bounding_problem(arrays))) <= best.objective
    for algorithm in ("misa", "dispatch", "greedy"):
        assert solve_residual(residual, algorithm, BRIEF).lower_bound <= best.objective
    # The search does not choose the crew of a pin.
    staff = {index: best.schedule._crew(index) for index in residual.pins()}
    found = solve_residual(
        replace(residual, crews={**residual.crews, **staff}),
        "misa",
        SEARCH,
        progress=lambda state: state.objective == best.objective,
    )
    assert found.lower_bound <= best.objective == found.objective


@pytest.mark.parametrize("seed", range(100, 110))
@pytest.mark.parametrize("problem", [whole, under_way, pinned])
def test_a_hint_is_complete_and_feasible(problem, seed):
    residual = problem(seed)
    hint = optimum(residual)
    arrays = native.prepared(residual, hint.schedule)
    session = Session(arrays, Budget(threads=1), None)
    finishes = _core.earliest_finishes(cpsat.bounding_problem(arrays))
    variables, objective = backend.build(session, finishes, hint.schedule)
    proto = variables.model.proto
    assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables)))
    session.solver.parameters.fix_variables_to_their_hinted_value = True
    assert session.solve(variables.model, objective) == cp_model.OPTIMAL
    assert arrays.value(session.best) == hint.objective


def nudged(draw, residual, plan):
    """One open operation gets another start, and perhaps another mode and crew. Its end follows."""
    instance = residual.instance
    free = set(range(len(plan))) - residual.started.keys() - instance._on_the_clock
    if not free:
        return plan
    index = draw.choice(sorted(free))
    running = Running(instance, plan._placement, plan._crew)
    mode, crew = running.mode(index), plan._crew(index)
    if draw.random() < 0.5:
        mode = draw.choice(instance._modes(index))
        crew = draw.choice(list(crews(instance.plant.pools(mode))))
    start = max(0, plan.starts[index] + draw.choice([-2, -1, -1, 0, 1, 1, 2, 24]))
    hours = running.hours_on(index, mode.machine, crew)
    end = hours.end(start, mode.duration) if hours.can_hold(1) else start + mode.duration
    row = {"machines": mode.machine, "starts": start, "ends": end, "resources": crew}
    changes = {
        name: tuple(value if i == index else old for i, old in enumerate(getattr(plan, name)))
        for name, value in row.items()
    }
    plan = replace(plan, **changes)
    # The model sees the steps on the clock only as early as they can be.
    arrays = to_arrays(residual, 0)
    columns = (
        np.array(column)[arrays.positions] for column in (plan.machines, plan.starts, plan.ends)
    )
    return replace(arrays.schedule(*columns), resources=plan.resources)


@pytest.mark.parametrize("problem", [whole, under_way])
def test_the_model_accepts_just_what_the_checker_accepts(problem):
    verdicts = []
    for seed in range(200, 240):
        draw, residual = random.Random(seed), problem(seed)
        valid = valid_plan(residual)
        for _ in range(5):
            plan = nudged(draw, residual, valid)
            verdicts.append(cpsat.confirm(native.prepared(residual, plan), plan, AMPLE))
            assert verdicts[-1] == (not check_residual(residual, plan)), seed
            valid = plan if verdicts[-1] else valid
    assert 30 < sum(verdicts) < 170


@pytest.mark.parametrize("seed", range(300, 310))
def test_a_proof_ends_at_the_optimum_and_the_groups_stay_below_it(seed):
    instance = random_shop(seed, 7, RULES)
    greedy = solve(instance, algorithm="greedy").schedule
    best = optimum(Residual.whole(instance)).objective
    proof = prove(greedy, None, AMPLE)
    assert proof.lower_bound == best
    assert proof.verdict == ("optimal" if greedy.total_tardiness == best else "beaten")
    assert check(instance, proof.better or greedy) == []
    assert cpsat.group_bound(greedy, Budget(iterations=1000, threads=1))[0] <= best
