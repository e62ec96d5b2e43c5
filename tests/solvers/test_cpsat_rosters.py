"""The CP model with people and ovens: against cases worked by hand, brute force and the checker."""

import random
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

from misa import InputError, Model, NoScheduleError, _core
from misa.checker import check_residual
from misa.model.duties import Duty
from misa.model.missed_waits import missed_waits
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Placement, Schedule
from misa.solvers import cpsat, native
from misa.solvers.budget import Budget
from misa.solvers.cpsat import plans, reach, roster_search
from misa.solvers.cpsat.bounds import order_problem
from misa.solvers.cpsat.session import Session
from misa.solvers.prove import prove
from misa.solvers.solve import solve_residual
from tests.support.optimum import AMPLE, optimum
from tests.support.rosters import Rosters, brute_force, nudged
from tests.support.shops import ROSTER_RULES, roster_shop

EARLY, LATE = 0, 1
OLDER_RULES = ("tools", "waits", "overlap", "breaks", "shifts")


@pytest.fixture(autouse=True)
def _without_a_greedy_plan(monkeypatch):
    """Each plan here is the model's own."""
    monkeypatch.setattr(roster_search, "greedy", lambda *_: None)


def shop(*machines, shifts=((0, 8), (8, 16)), **features):
    model = Model()
    for name in machines:
        model.add_machine(name, **features)
    for name, hours in zip(("Early", "Late"), shifts, strict=False):
        model.add_operator(name, skills="mill")
        if hours:
            model.add_shift(name, *hours, period=24)
    return model


def order(model, durations, due=None, **rules):
    return model.add_operation(model.add_job(model.add_product(due=due)), durations, **rules)


def best(model, objective="makespan", **state):
    return optimum(Residual(model.build(), objective, **state)).schedule


@pytest.mark.parametrize(
    ("rules", "end"), [({}, 12), ({"at_break": "never"}, 12), ({"hand_over": False}, 28)]
)
def test_the_late_shift_takes_over_if_it_may(rules, end):
    model = shop("Mill")
    order(model, {"Mill": 12}, operator="mill", **rules)
    plan = best(model)
    assert plan.makespan == end
    assert plan._duties(0) == ((Duty(EARLY, 0, 8), Duty(LATE, 8, 12)) if end == 12 else ())


def test_a_job_stands_until_the_relief_is_free():
    model = shop("Mill", "Saw")
    order(model, {"Mill": 12}, operator="mill")
    model.add_pin(order(model, {"Saw": 2}, operator="Late"), "Saw", 8)
    assert best(model)._duties(0) == (Duty(EARLY, 0, 10), Duty(LATE, 10, 14))


def test_nobody_is_replaced_while_at_work():
    # Early could begin the long job and leave it to Late at 4, for a makespan of 8.
    model = shop("Mill", "Saw", shifts=((0, 8), (4, 16)))
    order(model, {"Mill": 8}, operator="mill")
    model.add_pin(order(model, {"Saw": 4}, operator="Early"), "Saw", 4)
    assert best(model).makespan == 12


def test_work_of_no_duration_is_not_inside_a_duty_that_spans_two_windows():
    model = shop("Mill", "Saw", shifts=((0, 8), (4, 16)))
    order(model, {"Mill": 6}, operator="mill")
    model.add_pin(order(model, {"Saw": 0}, operator="Early"), "Saw", 4)
    assert best(model).makespan == 10


def test_a_setter_is_held_for_the_time_per_batch_alone():
    model = shop("A", "B", shifts=[None])
    for machine in "AB":
        order(model, {machine: 5}, setter="mill", per_batch=1)
    plan = best(model)
    assert sorted(plan.duties) == [(Duty(0, 0, 1, "set"),), (Duty(0, 1, 2, "set"),)]
    assert plan.makespan == 6


def test_a_changeover_is_handed_over_and_may_lie_long_before_its_step():
    model = shop("Mill", "Saw", shifts=((0, 2), (2, 6)), initial_family="x")
    model.add_setup("Mill", "x", "y", 3, operator="mill")
    order(model, {"Mill": 1}, family="y", release=6)
    order(model, {"Saw": 3}, operator="Late", release=3)
    plan = best(model)
    assert plan.makespan == 7
    assert plan._duties(0) == (Duty(EARLY, 0, 2, "changeover"), Duty(LATE, 2, 3, "changeover"))


def test_one_operator_tends_two_of_three_machines():
    model = shop("A", "B", "C", shifts=[None])
    for machine in "ABC":
        order(model, {machine: 4}, operator="mill", attention=0.5)
    assert best(model).makespan == 8


def test_a_load_has_one_changeover_and_the_longest_times_of_its_members():
    model = shop("Oven", shifts=[None], load_capacity=2, initial_family="x")
    model.add_setup("Oven", "x", "y", 2, operator="mill", needs_parts=True)
    order(model, {"Oven": 6}, family="y", setter="mill", per_batch=1)
    order(model, {"Oven": 5}, family="y", setter="mill", per_batch=3, release=1)
    plan = best(model)
    assert (plan.starts, plan.ends) == ((3, 3), (9, 9))
    assert plan.duties == ((Duty(0, 1, 3, "changeover"), Duty(0, 3, 6, "set")),) * 2


def test_a_load_holds_no_more_than_its_capacity():
    model = shop("Oven", shifts=(), load_capacity=10)
    for _ in range(3):
        order(model, {"Oven": 3}, family="y", load_per_piece=4)
    assert best(model).makespan == 6


def test_steps_on_the_same_machine_follow_one_that_has_started():
    model = shop("A", "B", shifts=())
    job = model.add_job(model.add_product())
    first = model.add_operation(job, {"A": 1, "B": 3})
    model.add_operation(job, {"A": 4, "B": 1}, same_machine_as=first)
    assert best(model).machines == (1, 1)
    assert best(model, now=1, started={0: Placement(0, 0, 1)}).machines == (0, 0)


def mixed_and_filled():
    """The filler is wanted at 2 both for a mix that cannot wait, and for an order that is due."""
    model = shop("Mixer", "Filler", shifts=())
    job = model.add_job(model.add_product())
    model.add_operation(job, {"Mixer": 2}, longest_wait=0)
    model.add_operation(job, {"Filler": 3})
    order(model, {"Filler": 2}, due=4, release=2)
    return Residual(model.build(), "tardiness")


def test_a_longest_wait_delays_the_step_before_it():
    result = optimum(mixed_and_filled())
    assert (result.objective, result.schedule.starts) == (0, (2, 4, 2))


@pytest.mark.parametrize(
    "state", [{"now": 1, "started": {0: Placement(0, 0, 2)}}, {"frozen": {0: Pin(0, 0)}}]
)
def test_a_wait_after_fixed_work_is_kept_but_not_counted_in_the_bound(state):
    result = solve_residual(replace(mixed_and_filled(), **state), "cpsat", AMPLE)
    assert missed_waits(result.schedule) == []
    assert (result.objective, result.lower_bound, result.status) == (3, 0, "feasible")
    assert result.history[-1][1] == 3


def test_a_wait_that_is_lost_is_missed_by_as_little_as_can_be():
    residual = replace(mixed_and_filled(), now=3, started={0: Placement(0, 0, 2)})
    assert solve_residual(residual, "cpsat", AMPLE).schedule.starts == (0, 3, 6)


def test_waits_that_shifts_rule_out_give_no_plan():
    model = shop("Mixer", "Filler", shifts=((0, 4), (8, 12)))
    job = model.add_job(model.add_product())
    model.add_operation(job, {"Mixer": 2}, operator="Early", longest_wait=1)
    model.add_operation(job, {"Filler": 2}, operator="Late")
    with pytest.raises(NoScheduleError):
        best(model)


def test_started_work_holds_its_relief_only_from_the_hand_over():
    model = shop("Mill", "Saw", shifts=((0, 8), (4, 16)))
    order(model, {"Mill": 12}, operator="mill")
    for duration in (4, 2):
        order(model, {"Saw": duration}, operator="Late")
    duties = {0: (Duty(EARLY, 0, 8), Duty(LATE, 8, 12))}
    plan = best(model, now=1, started={0: Placement(0, 0, 12)}, crews={0: (EARLY,)}, duties=duties)
    assert plan.starts == (0, 4, 12)


def test_frozen_work_keeps_duties_that_still_hold():
    model = shop("Mill")
    order(model, {"Mill": 12}, operator="mill")
    duties = (Duty(EARLY, 0, 10), Duty(LATE, 10, 14))
    state = {"frozen": {0: Pin(0, 0)}, "crews": {0: (EARLY,)}, "duties": {0: duties}}
    result = solve_residual(Residual(model.build(), "makespan", **state), "cpsat", AMPLE)
    assert (result.schedule._duties(0), result.lower_bound) == (duties, 12)


def two_long_jobs():
    """Each stays with Early, though Late could take over."""
    model = shop("A", "B")
    for machine in "AB":
        order(model, {machine: 12}, operator="mill")
    return Schedule(model.build(), (0, 1), (0, 28), (28, 56), ((EARLY,), (EARLY,)))


def test_a_proof_finds_the_hand_overs():
    proof = prove(two_long_jobs(), "makespan", AMPLE)
    assert (proof.verdict, proof.better_objective, proof.lower_bound) == ("beaten", 32, 32)


def test_a_model_that_is_too_large_stays_near_its_hint_and_claims_no_bound(monkeypatch):
    monkeypatch.setattr(reach, "MAX_PARTS", 7)
    warm = two_long_jobs()
    result = solve_residual(Residual(warm.instance, "makespan"), "cpsat", AMPLE, warm=warm)
    assert result.lower_bound == 12
    assert 32 < result.objective < 56


def test_it_is_refused_if_there_is_no_hint(monkeypatch):
    monkeypatch.setattr(reach, "MAX_PARTS", 1)
    with pytest.raises(InputError, match="most of them for hand-overs, and takes at most 1"):
        optimum(Residual(two_long_jobs().instance, "makespan"))


@pytest.mark.parametrize("seed", [9, 13, 17, 63])
def test_the_proved_optimum_is_that_of_brute_force(seed):
    rules = (*OLDER_RULES, *(rule for rule in ROSTER_RULES if rule != "ovens"))
    residual = Residual(roster_shop(seed, 2, rules), "makespan")
    found = optimum(residual).objective
    assert brute_force(residual, int(found)) == found


@pytest.mark.parametrize("seed", [0, 2])
def test_the_model_accepts_just_what_the_checker_accepts_and_hints_it_whole(seed):
    residual = Residual(roster_shop(seed, 4, (*OLDER_RULES, *ROSTER_RULES)), "tardiness")
    draw, valid = random.Random(seed), optimum(residual).schedule
    rosters, verdicts = Rosters(residual, valid.makespan + 30), []
    while verdicts.count(True) < 4 or verdicts.count(False) < 4:
        plan = nudged(draw, rosters, valid)
        is_valid = not check_residual(residual, plan)
        if plan != valid and verdicts.count(is_valid) < 4:
            verdicts.append(cpsat.confirm(native.prepared(residual, plan), plan, AMPLE))
            assert verdicts[-1] == is_valid
            valid = plan if is_valid else valid
    arrays = native.prepared(residual, valid)
    session = Session(arrays, Budget(threads=1), None)
    finishes = _core.earliest_finishes(order_problem(arrays))
    variables, objective = plans.build(session, finishes, valid)
    proto = variables.model.proto
    assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables)))
    session.solver.parameters.fix_variables_to_their_hinted_value = True
    assert session.solve(variables.model, objective) == cp_model.OPTIMAL
    assert arrays.value(session.best) == valid.total_tardiness


@pytest.mark.parametrize(
    "changes",
    [
        {"machines": (0, UNPLANNED)},
        {"machines": (0, 0)},
        {"starts": (-4, 28)},
        {"resources": ((EARLY,), ())},
        {"duties": ((Duty(EARLY, 0, 8), Duty(LATE, 8, 28)), ())},
        {"duties": ((Duty(LATE, -3, 0, "changeover"),), ())},
        {"duties": ((Duty(LATE, 8, 9, "set"),), ())},
    ],
)
def test_a_proof_rejects_a_broken_roster(changes):
    assert prove(replace(two_long_jobs(), **changes), "makespan", AMPLE).verdict == "rejected"
