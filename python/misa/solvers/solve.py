"""The one path from a problem to a checked result, whichever the algorithm."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta

from misa.checker import check_residual
from misa.model import times, validation
from misa.model.errors import InputError, NoScheduleError, about, unknown_name
from misa.model.far_dates import refuse_far_waits, without_far_downtime
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import Objective, Timing
from misa.model.residual import Residual
from misa.model.result import Progress, Result
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers import late, native, thousandths
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget, usable_cores
from misa.solvers.outcome import Outcome, Poll
from misa.solvers.stranded import refusal, stranded

ALGORITHMS = ("misa", "paper", "ega", "bnb", "cpsat", "ormt", "tlbo", "vcldc", "greedy", "dispatch")
# These end by themselves, at their published settings. The others get `DEFAULT_SECONDS`.
SELF_LIMITING = ("ega", "ormt", "tlbo", "vcldc", "greedy", "dispatch")
# These prefer tidy plans. The published methods break ties as published.
TIDY = ("misa", "dispatch")
# These obey every rule. The others know only those of the published problem, shifts and setups.
OBEY_ALL = ("misa", "dispatch", "greedy", "cpsat")
OBEY_QUEUES = ("misa", "dispatch", "greedy")
DEFAULT_SECONDS = 5.0
# Often enough for a live line, seldom enough that a slow callback does not matter.
PROGRESS_INTERVAL = 0.1
# How many broken rules the error of a failed search carries.
VIOLATIONS_SHOWN = 5


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    algorithm: str = "misa",
    objective: Objective | None = None,
    timing: Timing | None = None,
    buffer: int | timedelta | str | None = None,
    spread: float | str | None = None,
    warm_start: Schedule | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plans an instance with all its arrivals known, and returns a checked schedule.

    The search ends at `time_limit` (seconds), after `iterations`, on meeting its lower bound or on
    Ctrl-C; with no limit it takes at most five seconds. With `iterations` alone, the same seed and
    threads give the same schedule. `warm_start` is matched by name and may be partial or broken;
    if it is valid, the result is no worse. `progress` is called on each improvement and about ten
    times a second, and stops the search by returning True.

    `timing` and `buffer` replace those of the instance. With timing "late", work starts as late as
    the due dates less the buffer allow. The buffer is ticks, a timedelta or text such as "1 day".

    `spread`, such as 0.3 or "30%", replaces the plant's. Where times stray, the search seeks the
    least expected objective. It then goes on past its bound, and may give up a plan that is better
    on standard times, a warm start too. The last call of `progress` has the result.

    Raises `InputError` for a bad argument, and `NoScheduleError` if pinned work cannot be met.
    """
    if not isinstance(instance, Instance):
        cause = f"solve needs an Instance, as from misa.read, not {instance!r}"
        raise InputError(cause, code="wrong-type", field="instance")
    if not isinstance(warm_start, Schedule | None):
        cause = f"the warm start must be a Schedule, not {warm_start!r}"
        raise InputError(cause, code="wrong-type", field="warm_start")
    validation.objective(objective)
    instance = with_timing(instance, timing, buffer)._with_spread(spread)
    return solve_residual(
        Residual.whole(instance, objective),
        algorithm,
        Budget(time_limit, iterations, seed, usable_cores() if threads is None else threads),
        warm=None if warm_start is None else warm_start._carried_to(instance),
        progress=progress,
    )


def solve_residual(
    residual: Residual,
    algorithm: str,
    budget: Budget,
    *,
    warm: Schedule | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """As `solve`. `warm` is a schedule of the same instance; `stop` is asked every 10 ms.

    After its first issue, a `NoScheduleError` has one for each of the first rules that the nearest
    plan breaks. The `code` of such an issue is the name of the rule.
    """
    check_algorithm(algorithm)
    refuse_unknown_rules(residual.instance, algorithm)
    if residual.queues and algorithm not in OBEY_QUEUES:
        raise _unsupported(algorithm, ["queues"], OBEY_QUEUES)
    if budget.seconds is None and budget.iterations is None and algorithm not in SELF_LIMITING:
        budget = replace(budget, seconds=DEFAULT_SECONDS)
    asked, is_late = residual, residual.instance.timing == "late"
    residual = replace(residual, tidy=algorithm in TIDY)
    if algorithm != "misa":
        residual = replace(residual, move_cost=0, open_ended=False)
    began = time.perf_counter()
    poll = _watcher(began, progress, stop)
    refuse_far_waits(residual)
    if is_late:
        late.refuse_far_due_dates(residual)
    arrays = native.prepared(residual, warm)
    outcome = _run(arrays, algorithm, budget, warm, poll)
    while arrays.calendars and outcome.schedule and outcome.schedule._last_finish > arrays.horizon:
        if (index := stranded(residual, outcome.schedule, arrays.horizon)) is not None:
            raise refusal(residual, index)
        kept = _within(without_far_downtime(residual, outcome.schedule), arrays.horizon)
        arrays = native.prepared(residual, outcome.schedule, outcome.schedule._last_finish)
        outcome = replace(outcome, schedule=native.run(arrays, "greedy", budget, kept).schedule)
    runtime = time.perf_counter() - began
    schedule = _checked(residual, outcome)
    if is_late:
        outcome = replace(outcome, schedule=late.latest(asked, schedule))
        runtime = time.perf_counter() - began
        schedule = _checked(residual, outcome)
    reached = schedule._thousandths(residual.objective)
    result = Result(
        schedule=schedule,
        objective_name=residual.objective,
        lower_bound=thousandths.as_bound_beside(outcome.bound, reached),
        algorithm=algorithm,
        runtime=runtime,
        iterations=outcome.iterations,
        history=outcome.history,
        interrupted=outcome.interrupted,
    )
    if progress and residual.instance._strays:
        progress(Progress(runtime, result.objective, result.lower_bound, result.iterations))
    return result


def check_algorithm(name: str) -> None:
    if name not in ALGORITHMS:
        choices = f"The choices: {', '.join(ALGORITHMS)}."
        raise unknown_name("algorithm", name, ALGORITHMS, "algorithm", advice=choices)


def refuse_unknown_rules(instance: Instance, algorithm: str) -> None:
    if algorithm not in OBEY_ALL and instance._further_rules:
        raise _unsupported(algorithm, instance._further_rules, OBEY_ALL)


def _unsupported(algorithm: str, rules: Sequence[str], able: Sequence[str]) -> InputError:
    return InputError(
        f'the algorithm "{algorithm}" cannot plan with {", ".join(rules)}. '
        f"Choose one that can: {', '.join(able)}.",
        code="unsupported-rule",
        field="algorithm",
    )


def with_timing(
    instance: Instance, timing: Timing | None, buffer: int | timedelta | str | None
) -> Instance:
    timing = instance.timing if timing is None else timing
    ticks = instance.buffer if buffer is None else _buffer_ticks(instance, buffer)
    if buffer is not None and ticks and timing == "early":
        cause = "a buffer counts only with late timing. Set the timing to late as well."
        raise InputError(cause, code="needs-late-timing", field="buffer")
    if (timing, ticks) == (instance.timing, instance.buffer):
        return instance
    return instance._with_plant(timing=timing, buffer=ticks)


def _buffer_ticks(instance: Instance, buffer: int | timedelta | str) -> int:
    if not isinstance(buffer, str):
        with about("buffer"):
            return times.duration(instance.clock, buffer, "the buffer")
    from misa.io.tables.ticks import parse_duration

    try:
        return parse_duration(buffer, instance.clock)
    except InputError as error:
        raise InputError(replace(error.issue, location="the buffer", field="buffer")) from None


def _within(plan: Schedule, horizon: int) -> Schedule:
    """Past the horizon all seem to be in, so a crew that was chosen there is chosen anew."""
    if not (plan.instance._has_rules or plan.instance._roster_rules):
        return plan
    ends = zip(plan.machines, plan.ends, strict=True)
    return replace(plan, machines=tuple(UNPLANNED if end > horizon else m for m, end in ends))


def _run(
    arrays: ProblemArrays, algorithm: str, budget: Budget, warm: Schedule | None, poll: Poll
) -> Outcome:
    if algorithm == "cpsat":
        from misa.solvers import cpsat

        return cpsat.run(arrays, budget, warm, poll)
    return native.run(arrays, algorithm, budget, warm, poll)


def _watcher(
    began: float, progress: Callable[[Progress], object] | None, stop: Callable[[], bool] | None
) -> Poll:
    last = Progress(-PROGRESS_INTERVAL, None, 0, 0)

    def poll(objective: float | None, bound: float, iterations: int) -> bool:
        nonlocal last
        runtime = time.perf_counter() - began
        if progress and (
            objective != last.objective or runtime >= last.runtime + PROGRESS_INTERVAL
        ):
            last = Progress(runtime, objective, bound, iterations)
            if progress(last) is True:
                return True
        return stop is not None and stop()

    return poll


def _checked(residual: Residual, outcome: Outcome) -> Schedule:
    headline = "no valid schedule exists" if outcome.infeasible else "no valid schedule was found"
    if outcome.schedule is None:
        has_waits = "longest waits" in residual.instance._roster_rules
        remedies = ["lengthen a longest wait"] * has_waits
        if outcome.infeasible:
            remedies += ["release a pinned operation"] * (bool(residual.pins()) or not has_waits)
        else:
            remedies = ["allow more time", "give a plan to start from", *remedies]
        raise NoScheduleError(f"{headline}. {', or '.join(remedies).capitalize()}.")
    if violations := check_residual(residual, outcome.schedule):
        broken = (Issue(one.rule, str(one)) for one in violations[:VIOLATIONS_SHOWN])
        raise NoScheduleError(f"{headline}. The nearest one breaks these rules:", *broken)
    return outcome.schedule
