"""A planned floor and one that dispatches live, on the same real times."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

from misa.checker import check
from misa.floor.state.modes import lasting
from misa.floor.state.settings import Settings
from misa.floor.trial.live_rule import Constants, LiveRule, unknown_rules
from misa.floor.trial.mornings import day_length
from misa.floor.trial.real_times import RealTimes
from misa.floor.trial.replanned import Cause, Planned, Planner, Replan, run_replanned
from misa.floor.waits_as_run import with_real_waits
from misa.model.errors import InputError, NoScheduleError, unknown_name
from misa.model.far_dates import refuse_far_waits
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.order import Operation
from misa.model.residual import Residual
from misa.model.result import Result
from misa.model.running import Running, modes_with
from misa.model.schedule import Schedule
from misa.solvers.budget import MAX_COUNT, Budget
from misa.solvers.solve import refuse_unknown_rules, solve_residual


class PlanGiven(NamedTuple):
    """`objective` is that of the plan's standard times, for the `orders` known by then."""

    time: int
    cause: Cause
    orders: int
    started: int
    objective: float


class FloorOutcome(NamedTuple):
    """The objective as run, on the real times of one seed."""

    seed: int
    objective: float
    live_rule: float | None


@dataclass(frozen=True)
class Trial:
    """`result` and `plans` are those of the first floor. The result's instance has the real times.

    The live rule has its `constants`, or is left out for the reasons in `left_out`.
    `missed_waits` names the operations of the first floor whose longest wait was missed.
    """

    replan: Replan
    day: int
    result: Result
    plans: tuple[PlanGiven, ...]
    floors: tuple[FloorOutcome, ...]
    constants: Constants | None
    left_out: tuple[str, ...]
    missed_waits: tuple[str, ...]


def try_out(
    instance: Instance,
    settings: Settings,
    replan: Replan = "daily",
    floors: int = 1,
    day: int | None = None,
    progress: Callable[[int, PlanGiven], object] = lambda *_: None,
) -> Trial:
    """A report gets the budget of a response, and a morning that of refining as well.

    `progress` is told of each plan, with the number of its floor from 1.
    """
    began, planner = time.perf_counter(), _planner(instance, settings, replan, day)
    if floors < 1:
        raise InputError(f"the number of floors must be 1 or more, not {floors}", field="floors")
    refuse_unknown_rules(instance, settings.algorithm)
    refuse_far_waits(Residual.whole(instance))
    plans: list[list[PlanGiven]] = []
    iterations: list[int] = []

    def watch(planned: Planned) -> None:
        residual, plan, cause, searched = planned
        counts = len(plan.instance.orders), len(residual.started)
        plans[-1].append(PlanGiven(residual.now, cause, *counts, plan._value(planner.objective)))
        iterations.append(searched)
        progress(len(plans), plans[-1][-1])

    def run(seed: int) -> tuple[Schedule, tuple[str, ...]]:
        plans.append([])
        times = RealTimes(instance, seed)
        real, missed = with_real_waits(run_replanned(instance, times, planner, watch))
        return as_it_ran(real, times), missed

    seeds = range(settings.seed, settings.seed + floors)
    first, missed = run(seeds[0])
    whole = Residual.whole(first.instance, planner.objective)
    result = Result(
        schedule=first,
        objective_name=planner.objective,
        lower_bound=solve_residual(whole, "greedy", Budget(), warm=first).lower_bound,
        algorithm=settings.algorithm,
        runtime=time.perf_counter() - began,
        iterations=sum(iterations),
    )
    planned = [result.objective, *(run(seed)[0]._value(planner.objective) for seed in seeds[1:])]
    left_out, constants = unknown_rules(instance), None
    live: list[float | None] = [None] * floors
    if not left_out:
        rule = LiveRule(instance, planner.objective)
        constants = rule.fitted(settings.seed)
        try:
            runs = (rule.run(constants, RealTimes(instance, seed)) for seed in seeds)
            live = [one._value(planner.objective) for one in runs]
        except NoScheduleError:
            relay = " or with a hand-over" * ("hand-overs" in instance._roster_rules)
            left_out, constants = [f"work that fits only into an extra shift{relay}"], None
    outcomes = tuple(map(FloorOutcome, seeds, planned, live))
    given = tuple(plans[0])
    return Trial(replan, planner.day, result, given, outcomes, constants, tuple(left_out), missed)


def as_it_ran(real: Schedule, times: RealTimes) -> Schedule:
    """Checked, against an instance that has the real times, and only the pins that were kept.

    Under further rules, only the mode that ran has its real time. Each member of a shared load
    has that of the load.
    """
    instance, running = real.instance, Running.of(real)

    def as_worked(mode: Mode, work: int) -> Mode:
        """Setting takes its standard time, unless the whole step is quicker."""
        if mode.setting:
            return mode.replace(duration=work, per_batch=min(mode.per_batch, work))
        return lasting(mode.replace(setters=()), work)

    def real_one(operation: Operation) -> Operation:
        index = instance._position_of[operation.name]
        (machine, start, end), crew = real._placement(index), real._crew(index)
        modes = [lasting(mode, times.duration(operation, mode)) for mode in operation.modes]
        if instance._has_rules:
            work = running.hours_worked(index).work_between(start, end)
            fitting = [mode for mode, _ in modes_with(instance, index, machine, crew)]
            modes = [
                as_worked(mode, work)
                if mode in fitting
                and (instance._roster_rules or times.duration(operation, mode, crew) == work)
                else mode
                for mode in instance._modes(index)
            ]
        pin = operation.pin if operation.pin == (machine, start) else None
        return operation.replace(modes=tuple(dict.fromkeys(modes)), pin=pin)

    exact = instance._with_spread(0)
    exact = replace(exact, orders=tuple(order.with_each(real_one) for order in exact.orders))
    past = replace(real, instance=exact, _now=real._last_finish)
    if violations := check(exact, past):
        raise NoScheduleError(f"the floor could not keep a rule. {violations[0]}")
    return past


def _planner(instance: Instance, settings: Settings, replan: Replan, day: int | None) -> Planner:
    if replan not in (choices := get_args(Replan)):
        advice = f"The choices: {', '.join(choices)}."
        raise unknown_name("way to replan", replan, choices, "replan", advice=advice)
    if day is not None and day < 1:
        raise InputError("a day must last at least one tick", field="day")
    budget = reaction = settings.responding_budget(0)
    if settings.refines:
        more = settings.refining_budget(0)
        seconds = (reaction.seconds or 0) + (more.seconds or 0)
        iterations = min(MAX_COUNT, (reaction.iterations or 0) + (more.iterations or 0))
        budget = replace(more, seconds=seconds or None, iterations=iterations or None)
    objective = settings.objective or instance._default_objective
    length = day or day_length(instance)
    return Planner(
        replan, budget, reaction, objective, length, settings.algorithm, settings.move_cost
    )
