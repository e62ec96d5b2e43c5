"""A plan as it runs when real times stray: its expected objective, and each order's forecast."""

from dataclasses import replace
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from misa import _core
from misa.model import far_dates
from misa.model.forecast import Forecast, OrderForecast
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.model.spread import ratios, straying
from misa.solvers import native
from misa.solvers.arrays import compile_arrays, to_arrays
from misa.solvers.choices import needs_roster
from misa.solvers.int_arrays import Array, array
from misa.solvers.stray_arrays import strays_of

# Of 31 scenarios each: enough to know a chance to within about 2%, and to tell two plans apart.
FORECAST_BATCHES = 16
VALUE_BATCHES = 6
SAFE_SHARE = 0.9
# Of the delay that frozen lists pile up. It was set on generated books that were replanned daily.
RECOVERED = 0.5
# Under roster rules each scenario is timed by itself, so a large plan gets fewer: those of about so
# many operations in all for each usual batch.
ROSTER_OPERATIONS = 20_000
_RELEASE = 3


class AsRun(NamedTuple):
    """A row for each scenario. The first of each batch has the standard times.

    `positions` are those in the instance of the operations in `durations` and `ends`.
    """

    finishes: NDArray[np.int32]
    durations: NDArray[np.int32]
    ends: NDArray[np.int32]
    positions: Array


def as_run(
    residual: Residual,
    plan: Schedule,
    batches: int,
    seed: int,
    vectors: bool = True,
    *,
    details: bool = True,
    waits: bool = False,
) -> AsRun:
    """Each resource works down its list, and nobody replans. With `waits`, nothing starts early."""
    residual = replace(residual, move_cost=0)
    span = max(1, plan._last_finish - residual.now - far_dates.longest_wait(residual))
    horizon = 1 << (plan._last_finish + native.HORIZON_MARGIN * span).bit_length()
    arrays = native.staffed(to_arrays(residual, horizon), plan)
    machines, starts = arrays.plan(plan)
    if waits:
        arrays.operations[:, _RELEASE] = np.maximum(arrays.operations[:, _RELEASE], starts)
    problem = compile_arrays(arrays)
    choices = machines, starts, arrays.crews(plan)
    strays = strays_of(arrays, problem)
    finishes, durations, ends = _core.run_lists(
        problem, strays, *choices, batches, seed, vectors, details, arrays.duties(plan)
    )
    return AsRun(arrays.arcs.by_order(finishes).T, durations.T, ends.T, arrays.positions)


def expected_value(residual: Residual, plan: Schedule) -> float:
    """The mean objective of the lists as they run. All plans meet the same scenarios."""
    if not plan.instance._strays:
        return plan._value(residual.objective)
    finishes = _finishes(residual, plan, VALUE_BATCHES)
    if residual.objective == "makespan":
        return float(finishes.max(axis=1, initial=0).mean())
    return _mean_tardiness(plan, finishes)


def forecast_of(residual: Residual, plan: Schedule) -> Forecast:
    """Without a spread, it has the plan's own finishes."""
    orders, finishes = plan.instance.orders, array(plan.finishes)[np.newaxis]
    if plan.instance._strays:
        finishes = _finishes(replace(residual, objective="tardiness"), plan, FORECAST_BATCHES)
        finishes = _replanned(_with_running_work(residual, plan, finishes), plan)
    likely, safe = (finishes[int(share * len(finishes))].tolist() for share in (0.5, SAFE_SHARE))
    chances = (finishes <= _dues(plan)).mean(axis=0).tolist()
    rows = map(OrderForecast, (order.name for order in orders), chances, likely, safe)
    return Forecast(tuple(rows), _mean_tardiness(plan, finishes))


def safe_finishes(residual: Residual, plan: Schedule) -> list[int]:
    return [order.safe_finish for order in forecast_of(residual, plan).orders]


def _finishes(residual: Residual, plan: Schedule, batches: int) -> Array:
    """By drawn scenario and order. A floor that plans late starts nothing before its time."""
    waits = plan.instance.timing == "late"
    if needs_roster(residual):
        timed = _core.LANES * max(1, len(plan.starts) - len(residual.started))
        batches = min(batches, ceil(batches * ROSTER_OPERATIONS / timed))
    run = as_run(residual, plan, batches, 0, details=False, waits=waits).finishes.astype(np.int64)
    # The core's times stop at a limit, past which the plan's own have to do.
    beyond = np.where(run[0] >= _core.LAST_TICK, array(plan.finishes) - run[0], 0)
    drawn: Array = run[np.arange(len(run)) % _core.LANES != 0] + beyond
    return drawn


def _with_running_work(residual: Residual, plan: Schedule, finishes: Array) -> Array:
    """The core takes running work as exact. Here it strays, and moves its own order's finish."""
    instance, now, random = plan.instance, residual.now, np.random.default_rng(0)
    for index, (machine, start, end) in residual.started.items():
        operation = instance._operations[index]
        if end > now and (how := straying(instance.plant, operation, machine)):
            whole = operation.duration_on(machine) or 0
            left = min(whole, end - max(start, now))
            # The part that is done has strayed unseen, so the doubt falls only slowly.
            delays = (random.choice(ratios(how), len(finishes)) - 1) * sqrt(whole * left)
            finishes[:, instance._order_of[index]] += np.maximum(-left, delays).astype(np.int64)
    return finishes


def _replanned(finishes: Array, plan: Schedule) -> Array:
    """Each order's finishes in rising order, less what replanning wins back.

    That is a share of the usual delay. It does not help in the worst cases, where an order is
    given up for others, so the safe finish is that of the frozen lists.
    """
    ranked = np.sort(finishes, axis=0)
    delays = np.maximum(0, ranked[len(ranked) // 2] - array(plan.finishes))
    shares = np.interp(np.arange(len(ranked)) / len(ranked), (0.5, SAFE_SHARE), (RECOVERED, 0))
    earlier: Array = ranked - np.outer(shares, delays).astype(np.int64)
    for order, real in enumerate(ranked.T):
        # Only moments at which some scenario ends, so that none lies in a night or a weekend.
        earlier[:, order] = real[np.searchsorted(real, earlier[:, order])]
    return earlier


def _dues(plan: Schedule) -> Array:
    return array(_core.NEVER if one.due is None else one.due for one in plan.instance.orders)


def _mean_tardiness(plan: Schedule, finishes: Array) -> float:
    weights = np.array([order.weight for order in plan.instance.orders], dtype=np.float64)
    return float((np.maximum(0, finishes - _dues(plan)).mean(axis=0) * weights).sum())
