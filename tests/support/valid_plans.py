"""Random residual problems, each with a valid plan."""

from dataclasses import replace

import misa
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual


def _planned(residual):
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
    crews = {i: plan._crew(i) for i in (*started, *frozen)}
    duties = {i: own for i in crews if (own := plan._duties(i))}
    return replace(residual, now=now, started=started, frozen=frozen, crews=crews, duties=duties)


def cases(draw, seeds, operations):
    """Residuals with a valid early plan. Some have distant due dates, and some are under way."""
    for seed in seeds:
        instance = draw(seed, operations)
        more = seed % 3 * 2 * operations
        orders = (o if o.due is None else o.replace(due=o.due + more) for o in instance.orders)
        instance = replace(instance, orders=tuple(orders))._with_plant(buffer=seed % 4)
        residual = Residual.whole(instance)
        try:
            early = _planned(residual)
            if seed % 2:
                early = _planned(residual := _under_way(residual, early))
        except misa.NoScheduleError:
            continue
        yield residual, early
