"""The scenario timer, the forecast, and the search for the least expected objective."""

from dataclasses import replace

import numpy as np
import pytest

import misa
from misa.checker import check_residual
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.model.schedule import Placement
from misa.solvers.budget import Budget
from misa.solvers.retime import Direction, retimed
from misa.solvers.scenarios import as_run, expected_value, forecast_of
from misa.solvers.solve import solve_residual
from tests.support.shops import random_shop


def shop(seed, spread, operations=30):
    instance = random_shop(seed, operations)._with_spread(spread)
    return Residual.whole(instance, ("tardiness", "makespan")[seed % 2])


def greedy(residual):
    return solve_residual(residual, "greedy", Budget(threads=1)).schedule


def one_machine(*orders, spread=0.3):
    """Each order is a duration, a due date and a weight."""
    model = misa.Model()
    machine = model.add_machine("M")
    for number, (duration, due, weight) in enumerate(orders):
        job = model.add_job(model.add_product(f"O{number}", due=due, weight=weight))
        model.add_operation(job, {machine: duration})
    return model.build()._with_spread(spread)


@pytest.mark.parametrize("seed", range(30))
def test_without_a_spread_every_scenario_is_the_left_shift(seed):
    residual = replace(shop(seed, 0), objective="tardiness")
    plan = retimed(residual, greedy(residual), Direction.LEFT)
    assert check_residual(residual, plan) == []
    run = as_run(residual, plan, 1, seed)
    assert (run.ends == np.array(plan.ends)[run.positions]).all()
    assert (run.finishes == plan.finishes).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_portable_path_gives_the_same_numbers(seed):
    residual = shop(seed, 0.5)
    plan = greedy(residual)
    wide, portable = (as_run(residual, plan, 2, seed, vectors) for vectors in (True, False))
    assert len(np.unique(wide.finishes, axis=0)) > 10
    assert (wide.ends == portable.ends).all()


@pytest.mark.parametrize("seed", range(12))
def test_a_hedged_plan_keeps_every_rule_and_its_pins(seed):
    residual = shop(seed, 0.4, 160 if seed < 2 else 30)
    first = greedy(residual)
    early = sorted(range(len(first.starts)), key=first.starts.__getitem__)[: seed % 3 * 4]
    frozen = {index: Pin(first.machines[index], first.starts[index]) for index in early}
    crews = {index: first._crew(index) for index in early}
    residual = replace(residual, frozen=frozen, crews=crews)
    if seed % 4 == 3:
        residual = replace(residual, published=first, move_cost=1)
    budget = Budget(iterations=3000, seed=seed, threads=2)
    result = solve_residual(residual, "misa", budget, warm=first)
    assert check_residual(residual, result.schedule) == []
    assert result.lower_bound <= result.objective
    assert result.schedule == solve_residual(residual, "misa", budget, warm=first).schedule


@pytest.mark.parametrize("scale", [1, 10_000])
def test_the_forecast_of_one_step_is_that_of_its_distribution(scale):
    """With a spread of 30%, the log-normal has its median at 0.958 and 90% at 1.395."""
    instance = one_machine((1000 * scale, 1000 * scale, 1))
    plan = misa.solve(instance, iterations=100).schedule
    (order,) = forecast_of(Residual.whole(instance), plan).orders
    assert order.chance == pytest.approx(0.558, abs=0.03)
    assert order.likely_finish / scale == pytest.approx(958, abs=20)
    assert order.safe_finish / scale == pytest.approx(1395, abs=45)


def test_a_small_loss_on_paper_is_taken_for_a_large_gain_as_run():
    """Behind the light order, the heavy one would be just in time on paper, and late in 44%."""
    orders = (1000, 1000, 1), (100, 1100, 50)
    on_paper = misa.solve(one_machine(*orders, spread=0), iterations=2000, threads=1)
    instance, told = one_machine(*orders), []
    hedged = misa.solve(instance, iterations=2000, threads=1, progress=told.append)
    assert (on_paper.schedule.starts, on_paper.status) == ((0, 1000), "optimal")
    assert (hedged.schedule.starts, hedged.objective, hedged.status) == ((100, 0), 100, "feasible")
    assert hedged.history[-1][1] == told[-1].objective == 100
    residual, brittle = Residual.whole(instance), replace(on_paper.schedule, instance=instance)
    assert expected_value(residual, hedged.schedule) < expected_value(residual, brittle) / 10


def test_late_timing_leaves_room_for_the_safe_finish():
    instance = one_machine((1000, 5000, 1))
    plan = misa.solve(instance, iterations=100, timing="late").schedule
    (order,) = forecast_of(Residual.whole(plan.instance), plan).orders
    assert plan.starts[0] == pytest.approx(5000 - 1395, abs=45)
    assert order.safe_finish == 5000


def test_running_work_strays_too():
    instance = one_machine((1000, 1000, 1))
    plan = misa.solve(instance, iterations=100).schedule
    running = Residual(instance, "tardiness", now=10, started={0: Placement(0, 0, 1000)})
    (order,) = forecast_of(running, plan).orders
    assert order.safe_finish == pytest.approx(1395, abs=60)
    assert forecast_of(replace(running, now=1000), plan).orders[0][1:] == (1, 1000, 1000)


def test_no_forecast_falls_into_closed_hours():
    """The plan ends on Friday, and most real runs of two such steps on Monday."""
    model = misa.Model(start="2027-03-05 08:00")
    first, second, third = (model.add_machine(name) for name in "ABC")
    model.add_shift([first, second, third], "08:00", "16:00", days="Mon-Fri")
    job = model.add_job(model.add_product("O", due="2027-03-09"))
    parts = [model.add_operation(job, {machine: 470}, after=()) for machine in (first, second)]
    model.add_operation(job, {third: 10}, after=parts)
    plan = misa.solve(model.build(), iterations=100, spread=0.3).schedule
    (order,) = misa.forecast(plan).orders
    days = [f"{plan.instance.clock.date(at):%a}" for at in (plan.makespan, order.likely_finish)]
    assert days == ["Fri", "Mon"]


def test_late_timing_counts_a_last_wait_in_working_days():
    model = misa.Model(spread=0.3, start="2027-03-01", timing="late")
    model.set_working_days()
    job = model.add_job(model.add_product("P", due="2027-03-07 12:00"))
    modes = {model.add_machine("M"): 60}
    model.add_operation(job, modes, wait_after=3 * 24 * 60, wait_in_working_days=True)
    plan = misa.solve(model.build(), iterations=10).schedule
    assert (f"{plan.instance.clock.date(plan.starts[0]):%a}", plan.total_tardiness) == ("Tue", 0)
