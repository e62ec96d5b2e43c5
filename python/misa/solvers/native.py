"""The compiled core as a back end."""

import numpy as np

from misa import _core
from misa.model import far_dates
from misa.model.limits import MAX_TIME
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.solvers.arrays import ProblemArrays, compile_arrays, refusing_overflow, to_arrays
from misa.solvers.budget import Budget
from misa.solvers.choices import unstaffed_pins, with_staffed_pins
from misa.solvers.int_arrays import array
from misa.solvers.outcome import Outcome, Poll
from misa.solvers.roster_arrays import duties_in
from misa.solvers.stranded import stranded
from misa.solvers.stray_arrays import strays_of

# Calendars are unrolled to this many times the length of a greedy plan, in which the longest wait
# for a date counts only once. A search that ends later still, as one from a random start can, has
# its plan repaired on longer calendars.
HORIZON_MARGIN = 4


def compiled(arrays: ProblemArrays) -> _core.Problem:
    return compile_arrays(staffed(arrays, None))


def staffed(arrays: ProblemArrays, warm: Schedule | None) -> ProblemArrays:
    if not unstaffed_pins(arrays.residual):
        return arrays
    return to_arrays(with_staffed_pins(arrays.residual, warm), arrays.horizon)


def _shortest(arrays: ProblemArrays) -> list[int]:
    """Each operation's least duration."""
    least = np.minimum.reduceat(arrays.modes[:, 1], arrays.mode_offsets[:-1])
    return list(least.tolist())


def run(
    arrays: ProblemArrays,
    algorithm: str,
    budget: Budget,
    warm: Schedule | None = None,
    poll: Poll | None = None,
) -> Outcome:
    """Runs one of the core's algorithms. Its schedule may miss a pin, which the checker tells."""

    asked, arrays = arrays, staffed(arrays, warm)
    # A bound holds for the problem as asked, unless a pin has got a slower crew than it could.
    bounded = arrays is asked or _shortest(arrays) == _shortest(asked)

    def relay(objective: int | None, bound: int, iterations: int) -> bool:
        best = None if objective is None else arrays.value(objective)
        return poll is not None and poll(best, arrays.bound(bound * bounded), iterations)

    limits = budget.seconds, budget.iterations, budget.seed, budget.threads
    machines, starts = arrays.plan(warm)
    with refusing_overflow():
        problem, crews = _core.Problem(arrays), arrays.crews(warm)
        hedges = algorithm == "misa" and arrays.residual.instance._strays
        strays = strays_of(arrays, problem) if hedges else None
        outcome = _core.solve(
            problem, algorithm, machines, starts, *limits, relay, crews, strays, arrays.duties(warm)
        )
    return Outcome(
        schedule=arrays.schedule(*outcome.plan, outcome.crews, duties_in(outcome.duties)),
        bound=outcome.lower_bound * bounded * arrays.unit,
        iterations=outcome.iterations,
        history=tuple((seconds, arrays.value(value)) for seconds, value in outcome.history),
        interrupted=outcome.interrupted,
        infeasible=bounded and outcome.lower_bound >= _core.NEVER,
    )


def prepared(residual: Residual, warm: Schedule | None = None, reach: int = 0) -> ProblemArrays:
    """The arrays of a problem, with calendars that go well past `reach` and any sensible plan."""
    now, clock = residual.now, residual.instance.clock
    warm_end = min(warm._last_finish, MAX_TIME) if warm else 0
    calendars = residual.instance.plant.calendars
    if all(one.always_open for one in calendars) and not residual.instance._working_days:
        return to_arrays(residual, max(reach, now, warm_end))
    # One mistyped year in a warm start must not decide how far the shifts are unrolled.
    if warm and clock:
        step = far_dates.ticks_of(clock, far_dates.DOUBTFUL_YEARS)
        warm_end = far_dates.last_within(step, now, warm.ends)
    reach, wait = max(reach, now, warm_end), far_dates.longest_wait(residual)

    def needed() -> int:
        return reach + (HORIZON_MARGIN - 1) * max(0, reach - now - wait)

    # A power of two, so that the calendars unrolled for one event serve the next.
    arrays = to_arrays(residual, 1 << needed().bit_length())
    while True:
        if plan := run(arrays, "greedy", Budget(threads=1)).schedule:
            if stranded(residual, plan, arrays.horizon) is not None:
                return arrays
            far_dates.refuse_far_downtime(residual, plan)
            reach = max(reach, plan._last_finish)
        if needed() <= arrays.horizon:
            return arrays
        arrays = arrays.with_horizon(1 << needed().bit_length())


def earliest_finishes(residual: Residual, until: int | None = None) -> list[int]:
    """For each order, a time before which no schedule can finish it.

    With `until`, times past it may come out lower, and no plan is made to learn how far the
    calendars must reach.
    """
    if until is not None and unstaffed_pins(residual):
        residual = with_staffed_pins(residual, None)
    arrays = prepared(residual) if until is None else to_arrays(residual, until)
    return list(arrays.arcs.by_order(array(_core.earliest_finishes(compiled(arrays)))).tolist())
