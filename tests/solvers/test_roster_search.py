"""The parts of the core that plan and time a roster."""

from dataclasses import replace
from random import Random

import pytest

import misa
from misa.checker import check_residual
from misa.generator import generate_book
from misa.model.missed_waits import missed_waits
from misa.model.residual import Residual
from misa.model.schedule import Placement
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.late import latest
from misa.solvers.retime import Direction, retimed
from misa.solvers.scenarios import as_run
from misa.solvers.solve import solve_residual
from tests.support.optimum import optimum
from tests.support.shops import roster_shop
from tests.support.staffed_shop import staffed_plan
from tests.support.valid_plans import cases

ONE_THREAD = {"threads": 1, "seed": 0}


def book(**rules):
    return generate_book(orders=25, centres=4, load=3, overdue=0.4, weights=True, seed=1, **rules)


@pytest.mark.parametrize("rules", ["two_shifts", "oven_bottleneck", "all_rules"])
def test_the_search_beats_the_dispatcher_and_repeats_itself(rules):
    instance = book(**{rules: True})
    rule = misa.solve(instance, algorithm="dispatch", iterations=12, **ONE_THREAD)
    first, second = (misa.solve(instance, iterations=30_000, threads=2) for _ in range(2))
    assert first.objective < rule.objective
    assert first.schedule == second.schedule


def test_a_search_that_has_no_time_still_dispatches_once():
    instance = generate_book(orders=80, centres=6, load=1.3, two_shifts=True, seed=0)
    greedy = misa.solve(instance, algorithm="greedy", **ONE_THREAD)
    assert misa.solve(instance, iterations=0, **ONE_THREAD).objective < greedy.objective


@pytest.mark.parametrize("rules", ["two_shifts", "all_rules"])
def test_a_plan_for_times_that_stray_is_valid(rules):
    plan = misa.solve(book(**{rules: True}), spread=0.3, iterations=5_000, **ONE_THREAD).schedule
    assert misa.check(plan.instance, plan) == []
    assert plan.duties


def two_lots_for_one_oven():
    model = misa.Model()
    model.add_machine("Saw")
    model.add_machine("Oven", load_capacity=2)
    for name in "AB":
        job = model.add_job(model.add_product(name), "J")
        model.add_operation(job, {"Saw": 1})
        model.add_operation(job, {"Oven": 5}, family="anneal")
    return model.build()


def test_the_dispatcher_waits_to_fill_an_oven_unless_it_is_eager():
    arrays = native.prepared(Residual.whole(two_lots_for_one_oven()))
    makespans = [
        native.run(arrays, name, Budget(threads=1)).schedule.makespan
        for name in ("dispatch", "dispatch with eager ovens")
    ]
    assert makespans == [7, 11]


def test_a_job_shop_with_longest_waits_reaches_its_optimum():
    model, draw = misa.Model(), Random(1)
    machines = [f"M{number}" for number in range(5)]
    for name in machines:
        model.add_machine(name)
    for number in range(6):
        job = model.add_job(model.add_product(f"P{number}"), "J")
        for name in draw.sample(machines, len(machines)):
            model.add_operation(job, {name: draw.randint(1, 20)}, longest_wait=10)
    instance = model.build()
    best = optimum(Residual.whole(instance)).objective
    assert misa.solve(instance, iterations=100_000, **ONE_THREAD).objective == best


def test_a_longest_wait_after_started_work_goes_before_tardiness():
    model = misa.Model()
    model.add_machine("Mix")
    model.add_machine("Fill")
    paste, urgent = model.add_product("Paste", due=100), model.add_product("Urgent", due=7)
    job = model.add_job(paste, "J")
    model.add_operation(job, {"Mix": 2}, longest_wait=1)
    model.add_operation(job, {"Fill": 3})
    model.add_operation(model.add_job(urgent, "J"), {"Fill": 5})
    residual = Residual(model.build(), "tardiness", 2, {0: Placement(0, 0, 2)})
    for algorithm in ("misa", "dispatch", "greedy"):
        plan = solve_residual(residual, algorithm, Budget(iterations=500, threads=1)).schedule
        assert (missed_waits(plan), plan.total_tardiness) == ([], 3)


def test_a_right_shift_gives_the_work_of_an_absent_operator_to_the_other_shift():
    plan = staffed_plan()
    plant = plan.instance.plant
    early = plant.number_of(0)
    away = replace(plant.calendars[early], downtime=((0, 100),))
    instance = replace(plan.instance, plant=plant.with_calendars({early: away}))
    residual = Residual.whole(instance)
    shifted = retimed(residual, replace(plan, instance=instance), Direction.RIGHT)
    assert check_residual(residual, shifted) == []
    # Eight hours on Monday from 14:00, and four on Tuesday.
    assert (shifted.resources[0], shifted.starts[0], shifted.ends[0]) == ((1,), 14, 42)
    assert shifted.loads == plan.loads


def test_late_plans_are_valid_and_no_worse():
    moved = 0
    for residual, early in cases(roster_shop, range(20), 10):
        late = latest(residual, early)
        assert check_residual(residual, late) == []
        assert late._value(residual.objective) == early._value(residual.objective)
        moved += late != early
    assert moved > 10


def test_the_standard_scenario_is_the_plan_and_the_others_follow_their_durations():
    plan = staffed_plan()
    instance = plan.instance._with_spread(0.3)
    run = as_run(Residual.whole(instance), replace(plan, instance=instance), 1, 0)
    assert tuple(run.finishes[0]) == plan.finishes
    for mill, end in zip(run.durations[:, 0], run.ends[:, 0], strict=True):
        # The two shifts have 16 hours a day, from 06:00.
        days, hours = divmod(mill - 1, 16)
        assert end == 24 * days + 6 + hours + 1
    assert (run.ends[:, 1] == run.ends[:, 3]).all()


def test_scenarios_end_where_a_step_takes_less_than_its_last_lot():
    for residual, plan in cases(roster_shop, range(20, 32), 10):
        instance = residual.instance._with_spread(1)
        run = as_run(replace(residual, instance=instance), replace(plan, instance=instance), 1, 0)
        assert (run.finishes >= 0).all()


def test_people_who_are_never_in_together_for_long_enough_are_named():
    with pytest.raises(misa.NoScheduleError, match=r'"v9" needs .* never in together'):
        misa.solve(roster_shop(90, 12), algorithm="greedy")
