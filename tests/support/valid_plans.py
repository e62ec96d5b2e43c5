"""Random residual problems, each with a valid plan."""

import random
from dataclasses import replace

import misa
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual
from tests.support.edits import with_operations


def valid_plan(residual):
    return solve_residual(residual, "greedy", Budget(threads=1)).schedule


def _under_way(residual, plan):
    """A third of the plan has started, and the next few operations are frozen."""
    now = sorted(plan.starts)[len(plan) // 3]
    started = {i: plan._placement(i) for i, start in enumerate(plan.starts) if start < now}
    frozen = {
        i: Pin(plan.machines[i], start)
        for i, start in enumerate(plan.starts)
        if now <= start < now + 2
    }
    return _with_fixed_work(residual, plan, now, started, frozen)


def _with_fixed_work(residual, plan, now, started, frozen):
    crews = {i: plan._crew(i) for i in (*started, *frozen)}
    duties = {i: own for i in crews if (own := plan._duties(i))}
    return replace(residual, now=now, started=started, frozen=frozen, crews=crews, duties=duties)


def cut_from_a_plan(residual, seed):
    """Some work of a valid plan has started, and some is frozen with its crew."""
    instance, plan, draw = residual.instance, valid_plan(residual), random.Random(seed)
    now = sorted(plan.starts)[len(plan) // 3] + draw.randint(0, 2)
    started = {i: plan._placement(i) for i, start in enumerate(plan.starts) if start < now}
    waiting = [
        i for i in instance._topological if i not in started and i not in instance._on_the_clock
    ]
    # The first on a machine with setups is frozen, since its setup may have begun already.
    firsts = {plan.machines[i]: i for i in sorted(waiting, key=plan._placement)[::-1]}
    frozen = {
        i: Pin(plan.machines[i], plan.starts[i])
        for i in waiting
        if draw.random() < 0.2
        or (firsts[plan.machines[i]] == i and instance.machines[plan.machines[i]].setups)
    }
    return _with_fixed_work(residual, plan, now, started, frozen)


def pinned_to_a_plan(residual, seed):
    """The pins come from a valid plan, and name no crew."""
    instance, plan, draw = residual.instance, valid_plan(residual), random.Random(seed)

    def pin(index, operation):
        if draw.random() < 0.3 and index not in instance._on_the_clock:
            return operation.replace(pin=Pin(plan.machines[index], plan.starts[index]))
        return operation

    return replace(residual, instance=with_operations(instance, pin))


def cases(draw, seeds, operations):
    """Residuals with a valid early plan. Some have distant due dates, and some are under way."""
    for seed in seeds:
        instance = draw(seed, operations)
        more = seed % 3 * 2 * operations
        orders = (o if o.due is None else o.replace(due=o.due + more) for o in instance.orders)
        instance = replace(instance, orders=tuple(orders))._with_plant(buffer=seed % 4)
        residual = Residual.whole(instance)
        try:
            early = valid_plan(residual)
            if seed % 2:
                early = valid_plan(residual := _under_way(residual, early))
        except misa.NoScheduleError:
            continue
        yield residual, early
