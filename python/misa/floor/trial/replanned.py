"""Runs a floor that keeps to its lists to its end, with a planner who gives it new ones."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Literal, NamedTuple

from misa.floor.arrivals import arrivals
from misa.floor.trial.lists import ListFloor
from misa.floor.trial.mornings import mornings
from misa.floor.trial.real_times import RealTimes
from misa.model.instance import Instance
from misa.model.master_data import Objective
from misa.model.parent_orders import children_first
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.solvers.budget import MAX_COUNT, Budget
from misa.solvers.solve import solve_residual

Replan = Literal["never", "daily", "reports"]
Cause = Literal["morning", "arrival", "report"]


class Planner(NamedTuple):
    """`budget` is that of the first plan and of each morning, and `reaction` that of a report.

    With `reports`, the plant is replanned each morning too. An order that arrives between two
    plans is fitted into the gaps of the lists, or with `reports` gets a reaction.
    `day` is in ticks.
    """

    replan: Replan
    budget: Budget
    reaction: Budget
    objective: Objective
    day: int
    algorithm: str = "misa"
    move_cost: float = 0


class Planned(NamedTuple):
    """One plan that the floor was given. It has the orders that were known then."""

    residual: Residual
    plan: Schedule
    cause: Cause
    iterations: int


def run_replanned(
    instance: Instance,
    times: RealTimes,
    planner: Planner,
    watch: Callable[[Planned], object] = lambda _: None,
) -> Schedule:
    """What really ran. Its times are the real ones, so they do not suit the instance's modes.

    A day without any start or finish brings no new plan.
    """
    coming = [(at, {order.name for order in orders}) for at, orders in arrivals(instance)][::-1]
    now, names = coming.pop() if coming else (0, set())
    known, last_morning = _with_orders(instance, names), now
    residual = Residual(known, planner.objective, now)
    result = solve_residual(residual, planner.algorithm, planner.budget)
    watch(Planned(residual, result.schedule, "morning", result.iterations))
    floor = ListFloor(result.schedule, times, now)
    while True:
        moments = _next_plans(floor.real, planner, now, last_morning)
        if coming:
            moments.append((coming[-1][0], "arrival"))
        if not moments:
            return floor.real._carried_to(instance)
        now, cause = min(moments, key=lambda moment: moment[0])
        if coming and coming[-1][0] == now:
            names |= coming.pop()[1]
            known = _with_orders(instance, names)
        residual, warm = floor.seen(known, planner.objective, now)
        residual = replace(residual, published=warm, move_cost=planner.move_cost)
        algorithm, budget = planner.algorithm, planner.reaction
        if cause == "morning":
            budget, last_morning = planner.budget, now
        elif planner.replan != "reports":
            algorithm, budget = "greedy", Budget(threads=1)
        budget = replace(budget, seed=(budget.seed + now) % MAX_COUNT)
        result = solve_residual(residual, algorithm, budget, warm=warm)
        watch(Planned(residual, result.schedule, cause, result.iterations))
        floor.follow(result.schedule, now)


def _next_plans(
    real: Schedule, planner: Planner, now: int, last_morning: int
) -> list[tuple[int, Cause]]:
    """The next morning and the next finish, as far as they bring a plan and an order is open."""
    moments: list[tuple[int, Cause]] = []
    shown = chain((start + 1 for start in real.starts), real.ends)
    news = [moment for moment in shown if moment > last_morning]
    if planner.replan == "never" or not news:
        return moments
    morning = next(mornings(real.instance.plant, planner.day, max(now + 1, min(news))))
    if morning < max(real.ends):
        moments.append((morning, "morning"))
    if planner.replan == "reports":
        report = min((end for end in real.ends if end > now), default=None)
        if report is not None and report <= max(real.starts):
            moments.append((report, "report"))
    return moments


def _with_orders(instance: Instance, names: set[str]) -> Instance:
    """Listed as the whole instance takes them, which decides setups between work of no duration."""
    if len(names) == len(instance.orders):
        return instance
    orders = (instance.orders[at] for at in children_first(instance.orders))
    return replace(instance, orders=tuple(one for one in orders if one.name in names))
