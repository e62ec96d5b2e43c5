"""The default search where the objective is the makespan."""

import random

import pytest

import misa
from misa.checker import check_residual
from misa.model.residual import Residual
from misa.model.schedule import Placement
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.data import public
from tests.support.edits import with_durations
from tests.support.plants import random_instance


def plain(seed, operations, graph=None):
    """An instance without the rules that would send it to the general search."""
    rules = {"calendars": False, "setups": False, "pins": False}
    return random_instance(seed, operations, graph=graph, objective="makespan", **rules)


def job_shop(seed, jobs=8, machines=6, scale=1):
    """Crowded, so that no search ends early on its bound."""
    draw = random.Random(seed)
    model = misa.Model()
    pool = [model.add_machine(f"M{index}") for index in range(machines)]
    for index in range(jobs):
        job = model.add_job(model.add_product(f"P{index}"))
        for _ in pool:
            model.add_operation(job, {m: scale * draw.randint(5, 40) for m in draw.sample(pool, 2)})
    return model.build()


def enumerated_optimum(instance):
    """The least makespan over every order and every choice of machines."""
    steps = instance.operations
    shops = [machine.shop for machine in instance.machines]

    def best(placed, free):
        if len(placed) == len(steps):
            return max(free)
        makespans = []
        for index, step in enumerate(steps):
            if index in placed or not all(before in placed for before in step.predecessors):
                continue
            arrival = instance.products[instance.jobs[step.job].product].arrival
            parts = [placed[before] for before in step.predecessors]
            for machine, duration in step.alternatives:
                shop = shops[machine]
                if instance._required_shops.get(index, shop) != shop:
                    continue
                ready = (end + instance.transport[origin][shop] for origin, end in parts)
                end = max(arrival, step.release, free[machine], *ready) + duration
                taken = (*free[:machine], end, *free[machine + 1 :])
                makespans.append(best({**placed, index: (shop, end)}, taken))
        return min(makespans)

    return best({}, (0,) * len(shops))


@pytest.mark.parametrize("graph", [False, True])
@pytest.mark.parametrize("mostly_zero", [False, True])
def test_plans_are_valid_and_improve_on_greedy(graph, mostly_zero):
    gains = []
    for seed in range(25):
        instance = plain(seed, 60, graph)
        if mostly_zero:
            instance = with_durations(instance, lambda time: 4 * time if time > 5 else 0)
        result = misa.solve(instance, iterations=2000, seed=seed, threads=1 + seed % 2)
        assert not misa.check(instance, result.schedule)
        gains.append(misa.solve(instance, algorithm="greedy").objective - result.objective)
    assert min(gains) >= 0
    assert max(gains) > 0


def test_work_under_way_is_respected():
    gains = []
    for seed in range(25):
        instance = plain(seed, 60)
        plan = misa.solve(instance, algorithm="greedy").schedule
        now = plan.makespan // 3
        places = map(Placement, plan.machines, plan.starts, plan.ends)
        started = {index: place for index, place in enumerate(places) if place.start < now}
        residual = Residual(instance, "makespan", now, started)
        result = solve_residual(residual, "misa", Budget(iterations=2000, threads=1), warm=plan)
        assert not check_residual(residual, result.schedule)
        gains.append(plan.makespan - result.objective)
    assert min(gains) >= 0
    assert max(gains) > 0


def test_small_cases_reach_the_optimum_of_an_enumeration():
    for seed in range(80):
        instance = plain(seed, 6)
        result = misa.solve(instance, iterations=2000, threads=1)
        assert result.objective == enumerated_optimum(instance), seed


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("dialects/ft06-job-shop.txt", 55),
        ("fjsp/mk01.txt", 40),
        ("fjsp/mk04.txt", 60),
        ("assembly/DAFJS01.txt", 257),
        ("assembly/YFJS03.txt", 347),
    ],
)
def test_published_optima_are_reached(name, optimum):
    assert misa.solve(misa.read(public(name)), iterations=50_000, threads=2).objective == optimum


def test_a_run_on_two_threads_repeats_itself_and_depends_on_the_seed():
    first, again, other = (
        misa.solve(job_shop(0), iterations=30_000, threads=2, seed=seed).schedule
        for seed in (1, 1, 2)
    )
    assert (first.machines, first.starts) == (again.machines, again.starts)
    assert (first.machines, first.starts) != (other.machines, other.starts)


@pytest.mark.parametrize("iterations", [0, 1, 7, 1001])
def test_threads_share_a_small_budget_exactly(iterations):
    assert misa.solve(job_shop(0), iterations=iterations, threads=3).iterations == iterations


def test_the_unit_of_time_does_not_matter():
    # A power of two, so that scores round alike.
    coarse, fine = (
        misa.solve(job_shop(1, scale=scale), iterations=5000, threads=1) for scale in (1, 64)
    )
    assert fine.objective == 64 * coarse.objective
