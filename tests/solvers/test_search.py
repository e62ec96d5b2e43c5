"""The default search, on plants that use every rule."""

import random
from dataclasses import replace

import pytest

import misa
from benchmarks.shops import job_shop, one_machine
from misa.generator import generate, generate_book
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.data import public
from tests.support.plants import random_instance


@pytest.mark.parametrize("size", [6, 25, 90])
def test_every_schedule_is_valid_and_no_worse_than_greedy(size):
    for seed in range(120):
        instance = random_instance(seed, size, pins=False)
        result = misa.solve(instance, iterations=2000, seed=seed, threads=1 + seed % 2)
        assert misa.check(instance, result.schedule) == []
        greedy = misa.solve(instance, algorithm="greedy")
        assert result.lower_bound <= result.objective <= greedy.objective, seed


def test_pins_that_some_schedule_meets_are_met():
    for seed in range(200):
        instance = random_instance(seed, 30, pins=True)
        result = misa.solve(instance, iterations=20_000, seed=seed, threads=1)
        assert misa.check(instance, result.schedule) == []


@pytest.mark.parametrize("seed", range(1, 7))
def test_slices_of_a_long_plan_stay_valid_and_gain(seed):
    instance = random_instance(seed, 4000, pins=False, calendars=seed % 3 == 0)
    result = misa.solve(instance, iterations=20_000, seed=seed, threads=2)
    assert misa.check(instance, result.schedule) == []
    greedy = misa.solve(instance, algorithm="greedy").schedule
    assert (result.objective, sum(result.schedule.finishes)) <= (
        greedy._value(result.objective_name),
        sum(greedy.finishes),
    )


@pytest.mark.parametrize("operations", [300, 3000])
def test_the_same_seed_and_iterations_give_the_same_schedule_on_two_threads(operations):
    instance = generate(operations=operations, load=0.95, tightness=0.8, seed=1)
    first, again, other = (
        misa.solve(instance, iterations=60_000, seed=seed, threads=2) for seed in (5, 5, 6)
    )
    assert first.schedule == again.schedule
    assert first.schedule != other.schedule
    assert first.iterations == again.iterations <= 60_000


def test_a_long_plan_gains_much_on_greedy():
    instance = generate(operations=3000, load=0.9, seed=1)
    result = misa.solve(instance, iterations=300_000, threads=2)
    assert result.objective < 0.7 * misa.solve(instance, algorithm="greedy").objective


def test_a_valid_warm_start_is_never_worsened():
    instance = generate(operations=300, load=0.95, tightness=0.8, seed=2)
    good = misa.solve(instance, iterations=100_000, threads=1)
    again = misa.solve(instance, iterations=500, seed=9, threads=2, warm_start=good.schedule)
    assert again.objective <= good.objective


def test_a_broken_warm_start_is_repaired():
    for seed in range(60):
        instance = random_instance(seed, 30, pins=False)
        plan = misa.solve(instance, algorithm="greedy").schedule
        draw = random.Random(seed)
        broken = replace(
            plan,
            machines=tuple(draw.randrange(-1, len(instance.machines)) for _ in plan.machines),
            starts=tuple(draw.randrange(-5, 40) for _ in plan.starts),
        )
        repaired = misa.solve(instance, algorithm="greedy", warm_start=broken)
        assert misa.check(instance, repaired.schedule) == []


def test_started_and_frozen_work_stays_and_the_rest_starts_from_now():
    for seed in range(100):
        instance = random_instance(seed, 40, pins=False, setups=False)
        plan = misa.solve(instance, algorithm="greedy").schedule
        now = plan.makespan // 3
        started = {i: plan._placement(i) for i, start in enumerate(plan.starts) if start < now}
        frozen = {
            i: Pin(plan.machines[i], start)
            for i, start in enumerate(plan.starts)
            if now <= start < now + 6
        }
        residual = Residual(instance, "tardiness", now, started, frozen)
        result = solve_residual(residual, "misa", Budget(iterations=2000, threads=1), warm=plan)
        for index, start in enumerate(result.schedule.starts):
            if index in started or index in frozen:
                assert result.schedule._placement(index) == plan._placement(index)
            else:
                assert start >= now
        assert result.objective <= plan.total_tardiness


def test_a_cost_of_moving_buys_a_steadier_plan():
    instance = generate(operations=300, load=0.95, tightness=0.8, seed=2)
    published = misa.solve(instance, algorithm="greedy").schedule

    def replanned(cost):
        residual = Residual(instance, "tardiness", published=published, move_cost=cost)
        budget = Budget(iterations=100_000, threads=1)
        plan = solve_residual(residual, "misa", budget, warm=published).schedule
        moved = sum(plan._placement(i) != published._placement(i) for i in range(len(plan)))
        return published.total_tardiness - plan.total_tardiness, moved

    (_, free), (gain, some), (_, none) = replanned(0), replanned(1), replanned(10**6)
    assert none == 0 < some < free
    assert gain > some


def test_g1_ends_at_its_optimum_and_says_so():
    result = misa.solve(misa.read(public("misp/G1.txt")), iterations=10**7, threads=2)
    assert (result.objective, result.status) == (11, "optimal")
    assert result.iterations < 10**6


def test_progress_can_stop_the_search():
    instance = generate(operations=600, load=0.95, tightness=0.8, seed=1)
    seen = []

    def stop_at_first_plan(progress):
        seen.append(progress)
        return progress.objective is not None

    result = misa.solve(instance, iterations=10**12, progress=stop_at_first_plan)
    assert result.lower_bound <= result.objective <= seen[-1].objective


def test_tardiness_that_is_already_past_does_not_end_the_search():
    instance = generate(operations=300, load=0.95, tightness=0.8, seed=2)
    overdue = instance.orders[0].replace(due=-100_000)
    instance = replace(instance, orders=(overdue, *instance.orders[1:]))
    plan = misa.solve(instance, algorithm="greedy").schedule
    now = plan.finishes[0]
    started = {i: plan._placement(i) for i, start in enumerate(plan.starts) if start < now}
    residual = Residual(instance, "tardiness", now, started)
    result = solve_residual(residual, "misa", Budget(iterations=20_000, threads=1), warm=plan)
    assert result.objective < plan.total_tardiness


def test_with_more_orders_to_come_it_goes_on_to_finish_earlier():
    instance = generate(operations=200, load=0.7, tightness=0.1, seed=3)
    plan = misa.solve(instance, algorithm="greedy").schedule
    assert plan.total_tardiness == 0

    def finishes(open_ended):
        residual = Residual(instance, "tardiness", open_ended=open_ended)
        budget = Budget(iterations=20_000, threads=1)
        return sum(solve_residual(residual, "misa", budget, warm=plan).schedule.finishes)

    assert finishes(True) < finishes(False) == sum(plan.finishes)


def overloaded_book(orders, seed, centres=6, load=1.6):
    rules = {"weights": True, "setups": True, "shifts": True}
    return generate_book(orders=orders, centres=centres, load=load, overdue=0.2, seed=seed, **rules)


@pytest.mark.parametrize(("orders", "seed"), [(40, 1), (40, 2), (200, 3)])
def test_an_overloaded_book_ends_below_its_dispatched_plan(orders, seed):
    book = overloaded_book(orders, seed)
    result = misa.solve(book, iterations=5000 * orders, threads=2)
    assert misa.check(book, result.schedule) == []
    assert result.objective < misa.solve(book, algorithm="dispatch").objective


def test_with_no_budget_the_plan_is_dispatched():
    book = overloaded_book(100, 1)
    first = misa.solve(book, iterations=0).objective
    assert first < 0.7 * misa.solve(book, algorithm="greedy").objective


def test_a_run_with_every_part_repeats_itself():
    book = overloaded_book(12, 2, centres=3, load=2)
    first, again = (misa.solve(book, iterations=600_000, threads=2) for _ in range(2))
    assert first.status == "feasible"
    assert first.schedule == again.schedule


@pytest.mark.parametrize("seed", range(24))
def test_long_runs_keep_every_rule(seed):
    """Long enough for every part, on too many operations for branch and bound to close."""
    instance = random_instance(seed, 90, objective="tardiness")
    result = misa.solve(instance, iterations=400_000, seed=seed, threads=1 + seed % 2)
    assert misa.check(instance, result.schedule) == []
    assert result.history[-1][1] == result.objective


@pytest.mark.parametrize(
    ("shops", "part"),
    [
        ([job_shop(12, 8, seed=seed) for seed in range(4)], "breeding"),
        ([one_machine(120, tardy=0.6, spread=0.4, seed=1)], "breeding"),
        ([job_shop(50, 24, slack=1.1, backlog=(0.2, 0.5), seed=1)], "soft paths"),
    ],
    ids=["tree tabu", "dynasearch", "soft paths"],
)
def test_each_method_gains_on_annealing_where_it_suits_and_repeats_itself(shops, part):
    def plan_of(shop, algorithm):
        arrays = native.prepared(Residual.whole(shop))
        return native.run(arrays, algorithm, Budget(iterations=600_000, threads=2)).schedule

    plans = [plan_of(shop, "misa") for shop in shops]
    assert plans[0] == plan_of(shops[0], "misa")
    assert misa.check(shops[0], plans[0]) == []
    annealed = sum(plan_of(shop, f"misa without {part}").total_tardiness for shop in shops)
    assert sum(plan.total_tardiness for plan in plans) < annealed


def test_an_order_that_arrives_much_later_does_not_blunt_the_search():
    shop = job_shop(8, 6, seed=2)
    far = shop.orders[-1].replace(arrival=10**7, due=None)
    near = misa.solve(replace(shop, orders=shop.orders[:-1]), iterations=200_000)
    whole = misa.solve(replace(shop, orders=(*shop.orders[:-1], far)), iterations=200_000)
    assert whole.objective <= 1.1 * near.objective


def test_overdue_orders_on_one_machine_go_by_weighted_shortest_processing_time():
    """Smith's rule gives the optimum. It is far from the order of due dates."""
    draw, model = random.Random(0), misa.Model()
    machine = model.add_machine("M")
    orders = [(draw.randint(1, 60), draw.randint(1, 9), -draw.randint(0, 500)) for _ in range(70)]
    for index, (time, weight, due) in enumerate(orders):
        order = model.add_product(f"P{index}", due=due, weight=weight)
        model.add_operation(model.add_job(order), {machine: time})
    clock = optimum = 0
    for time, weight, due in sorted(orders, key=lambda order: order[0] / order[1]):
        clock += time
        optimum += weight * (clock - due)
    instance = model.build()
    by_due_date = misa.solve(instance, algorithm="greedy").schedule
    partial = replace(by_due_date, machines=(-1, *by_due_date.machines[1:]))
    for start in (None, partial):
        assert misa.solve(instance, iterations=200_000, warm_start=start).objective == optimum
