"""The checker, CP-SAT and the default search agree where people and ovens meet all other rules.

Longest waits leave some random shops without any valid plan, so the seeds are of shops with one.
"""

from dataclasses import replace
from functools import cache
from itertools import islice, permutations, product

import pytest

import misa
from misa.checker import check_residual
from misa.model.duties import listed
from misa.model.residual import Residual
from misa.solvers.budget import Budget
from misa.solvers.retime import Direction, retimed
from misa.solvers.solve import solve_residual
from tests.support.edits import with_operations
from tests.support.optimum import optimum
from tests.support.shops import ROSTER_RULES, RULES, roster_shop
from tests.support.valid_plans import cut_from_a_plan, pinned_to_a_plan, valid_plan

SEARCH = Budget(iterations=200_000, threads=1)
BRIEF = Budget(iterations=50, threads=1)
OBJECTIVES = ("tardiness", "makespan")


def whole(seed, operations=5):
    return Residual.whole(roster_shop(seed, operations), OBJECTIVES[seed % 2])


def under_way(seed, operations=5):
    return cut_from_a_plan(whole(seed, operations + 2), seed)


def pinned(seed, operations=5):
    return pinned_to_a_plan(whole(seed, operations), seed)


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("problem", [whole, under_way, pinned])
def test_the_default_search_reaches_the_proved_optimum_and_no_bound_passes_it(problem, seed):
    residual = problem(seed)
    best = optimum(residual).objective
    for algorithm in ("misa", "dispatch", "greedy"):
        result = solve_residual(residual, algorithm, BRIEF)
        assert result.lower_bound <= best <= result.objective
    found = solve_residual(residual, "misa", SEARCH, progress=lambda now: now.objective == best)
    assert found.lower_bound <= best == found.objective


@pytest.mark.parametrize("problem", [whole, under_way, pinned])
def test_every_plan_is_valid_and_keeps_the_duties_of_started_work(problem):
    residuals = {seed: problem(seed, 16) for seed in (10, 11, 12, 15)}
    for (seed, residual), algorithm in product(residuals.items(), ("misa", "dispatch", "greedy")):
        plan = solve_residual(residual, algorithm, BRIEF).schedule
        assert check_residual(residual, plan) == [], seed
        assert all(own == listed(own) for own in plan.duties), seed
        assert all(plan._duties(i) == residual.duties.get(i, ()) for i in residual.started), seed


@pytest.mark.parametrize("problem", [whole, under_way])
def test_a_valid_plan_needs_no_right_shift_and_stays_valid_when_it_moves_earlier(problem):
    for seed in range(21, 25):
        plan = valid_plan(residual := problem(seed, 12))
        assert retimed(residual, plan, Direction.RIGHT) == plan, seed
        for direction in (Direction.LEFT, Direction.EARLIEST):
            assert check_residual(residual, retimed(residual, plan, direction)) == [], seed


@cache
def valid_plans():
    shops = [roster_shop(seed, 16, (*RULES, *ROSTER_RULES)) for seed in range(7)]
    # In those, two steps are seldom ready for one operator or one load at once.
    shops += [roster_shop(seed, 16, ("hand-overs", "attention")) for seed in (0, 2, 4)]
    shops += [roster_shop(seed, 16, ("hand-overs", "ovens")) for seed in range(2)]
    return [valid_plan(Residual.whole(instance)) for instance in shops]


def changed(plan, index, **values):
    columns = {name: list(getattr(plan, name)) for name in values}
    for name, value in values.items():
        columns[name][index] = value
    return index, replace(plan, **{name: tuple(column) for name, column in columns.items()})


def asking(plan, index, **changes):
    """The same plan, for an instance in which one operation asks for something else."""
    instance = with_operations(
        plan.instance, lambda at, one: one.replace(**changes) if at == index else one
    )
    return index, replace(plan, instance=instance)


def with_duties(plan, task):
    """Each operation that has duties for a task, and the one of these that starts last."""
    for index, own in enumerate(plan.duties):
        if duties := [duty for duty in own if duty.task == task]:
            yield index, duties[-1]


def leaving_early(task):
    def nudge(plan):
        for index, last in with_duties(plan, task):
            own = (d._replace(end=d.end - 1) if d == last else d for d in plan.duties[index])
            if index not in plan._load_numbers:
                yield changed(plan, index, duties=tuple(own))

    return nudge


def handed_over_against_the_rule(plan):
    for index, _ in with_duties(plan, "run"):
        rules = plan.instance._operations[index].rules
        yield asking(plan, index, rules=rules.replace(hand_over=False))


def changed_over_without_the_parts(plan):
    operations, machines = plan.instance._operations, plan.instance.plant.machines
    for index, duty in with_duties(plan, "changeover"):
        rows = machines[plan.machines[index]].setups
        rows = [row for row in rows if row.after == operations[index].family]
        if rows[0].needs_parts and index not in plan._load_numbers:
            yield asking(plan, index, release=duty.start + 1)


def tended_with_too_much_attention(plan):
    for first, second in permutations(range(len(plan)), 2):
        if plan.machines[first] != plan.machines[second] and any(
            one.resource == other.resource and max(one.start, other.start) < min(one.end, other.end)
            for one in plan._all_duties(first)
            for other in plan._all_duties(second)
        ):
            modes = plan.instance._operations[first].modes
            if plan.machines[first] not in plan.instance.plant.ovens:
                yield asking(plan, first, modes=tuple(m.replace(attention=0.9) for m in modes))


def loaded_with_another_recipe(plan):
    for members in plan.loads:
        yield asking(plan, members[-1], family="another")


def left_waiting(plan):
    instance = plan.instance
    for index, operation in enumerate(instance._operations):
        for before in map(instance._position_of.get, operation.after):
            if (wait := instance._operations[before].rules.longest_wait) is not None:
                start = plan.ends[before] + wait + 1
                yield changed(plan, index, starts=start, ends=max(start, plan.ends[index]))


def on_another_machine(plan):
    for index, operation in enumerate(plan.instance._operations):
        others = set(operation.machines) - {plan.machines[index]}
        if operation.same_machine_as and others:
            yield changed(plan, index, machines=min(others))


@pytest.mark.parametrize(
    ("nudge", "rule"),
    [
        (leaving_early("run"), "hand over"),
        (handed_over_against_the_rule, "hand over"),
        (leaving_early("set"), "setter"),
        (leaving_early("changeover"), "changeover"),
        (changed_over_without_the_parts, "setup"),
        (tended_with_too_much_attention, "attention"),
        (loaded_with_another_recipe, "shared load"),
        (left_waiting, "longest wait"),
        (on_another_machine, "same machine"),
    ],
)
def test_a_valid_plan_nudged_to_break_a_rule_is_caught_under_its_name(nudge, rule):
    tried = 0
    for seed, valid in enumerate(valid_plans()):
        for index, plan in islice(nudge(valid), 2):
            name, found = plan.instance._operations[index].name, misa.check(plan.instance, plan)
            assert any(one.rule == rule and name in one.operations for one in found), (seed, name)
            tried += 1
    assert tried >= 4
