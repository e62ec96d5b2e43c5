"""Small problems for the exact methods, and their optimum by brute force."""

import random

from misa import solve
from misa.checker import check_residual
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order, Pin
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.plants import random_instance

AMPLE = Budget(iterations=100_000, threads=1)


def one_shop(machines, orders, objective="tardiness"):
    """Each order is one operation: (arrival, due, weight, {machine: duration})."""
    pool = tuple(Machine(f"M{index}", 0) for index in range(machines))
    return Instance(
        MasterData(("S",), ((0,),), pool, objective=objective),
        tuple(
            Order(f"P{index}", (Operation(f"v{index}", "J", plain_modes(times.items())),), *terms)
            for index, (*terms, times) in enumerate(orders)
        ),
    )


def under_way(seed, operations, **features):
    """A residual problem cut from a valid schedule: some work has started, and some is frozen."""
    instance = random_instance(seed, operations, pins=False, **features)
    plan = solve(instance, algorithm="greedy").schedule
    draw = random.Random(seed)
    now = sorted(plan.starts)[len(plan) // 3] + draw.randint(0, 2)
    started = {i: plan._placement(i) for i, start in enumerate(plan.starts) if start < now}
    # The first on a machine with setups is frozen, since its setup may have begun already.
    waiting = sorted((plan._placement(i), i) for i in instance._topological if i not in started)
    firsts = {place.machine: i for place, i in reversed(waiting)}
    frozen = {
        i: Pin(place.machine, place.start)
        for place, i in waiting
        if draw.random() < 0.2
        or (firsts[place.machine] == i and instance.machines[place.machine].setups)
    }
    return Residual(instance, instance._default_objective, now, started, frozen, published=plan)


def optimum(residual):
    result = solve_residual(residual, "cpsat", AMPLE)
    assert check_residual(residual, result.schedule) == []
    assert result.lower_bound == result.objective
    return result


def price_bound(arrays, incumbent, rounds=100):
    return native.run(arrays, "price bound", Budget(iterations=rounds), incumbent).lower_bound


def brute_force(instance):
    """Tries every order and machine, with each start found tick by tick. The checker alone judges.

    Returns None if there is no valid schedule.
    """
    residual, operations = Residual.whole(instance), instance.operations
    working = instance.plant.working_times()

    def schedule_of(placed):
        rows = [placed.get(index, (UNPLANNED, 0, 0)) for index in range(len(operations))]
        return Schedule(instance, *map(tuple, zip(*rows, strict=True)))

    def values(placed, since):
        if len(placed) == len(operations):
            yield schedule_of(placed)._value(residual.objective)
        for index, operation in enumerate(operations):
            if index in placed or not placed.keys() >= set(operation.predecessors):
                continue
            for machine, duration in operation.alternatives:
                ticks = [operation.pin.start] if operation.pin else range(since, since + 60)
                for start in ticks:
                    trial = {
                        **placed,
                        index: (machine, start, working[machine].end(start, duration)),
                    }
                    broken = {v.rule for v in check_residual(residual, schedule_of(trial))}
                    if start >= since and broken <= {"completeness"}:
                        yield from values(trial, start)
                    if broken <= {"completeness"} or "output shop" in broken:
                        break

    return min(values({}, 0), default=None)
