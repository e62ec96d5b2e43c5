"""The searches that a rescheduler runs on what is left to plan, and the plans they start from."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from misa.model.crews import Crew
from misa.model.duties import Duties
from misa.model.errors import NoScheduleError
from misa.model.missed_waits import MissedWait, missed_waits
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.model.result import Result
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers.budget import Budget
from misa.solvers.solve import solve_residual

ONE_PASS = Budget(threads=1)
# One pass can miss a longest wait, or the people for a pin, that this much of a search finds.
SHORT_SEARCH = Budget(iterations=200, threads=1)


def searched(
    residual: Residual,
    algorithm: str,
    budget: Budget,
    warm: Schedule,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """A search that Ctrl-C abandons, so that the event it belongs to is not applied."""
    result = solve_residual(residual, algorithm, budget, warm=warm, stop=stop)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def steady_plan(residual: Residual, warm: Schedule) -> Schedule:
    """Leaves all that `warm` has planned where it is, and puts the rest into the gaps.

    Frozen work need not keep its longest wait, so orders that would miss one are planned anew.
    """
    kept, order_of = planned(warm), residual.instance._order_of
    while True:
        plan = greedy_plan(holding(residual, warm, kept), warm)
        if not (orders := {order_of[one.before] for one in avoidable_waits(residual, plan)}):
            return plan
        kept = [index for index in kept if order_of[index] not in orders]


def avoidable_waits(residual: Residual, plan: Schedule) -> list[MissedWait]:
    """The longest waits that a plan misses, though their steps are free to move."""
    missed = missed_waits(plan)
    return [
        m for m in missed if m.before not in residual.started and m.before not in residual.frozen
    ]


def nearest_plan(residual: Residual, warm: Schedule) -> Schedule:
    """The steady plan. If there is none, work that cannot stay gets the first gap after it."""
    try:
        return steady_plan(residual, warm)
    except NoScheduleError:
        if not residual.instance._roster_rules:
            return greedy_plan(residual, warm)
    try:
        return greedy_plan(residual, warm)
    except NoScheduleError:
        return searched(residual, "misa", SHORT_SEARCH, warm).schedule


def greedy_plan(residual: Residual, warm: Schedule | None = None) -> Schedule:
    return solve_residual(residual, "greedy", ONE_PASS, warm=warm).schedule


def moving_freely(residual: Residual) -> Residual:
    return replace(residual, published=None, move_cost=0)


def planned(plan: Schedule) -> list[int]:
    return [index for index, machine in enumerate(plan.machines) if machine != UNPLANNED]


def holding(residual: Residual, plan: Schedule, operations: Iterable[int]) -> Residual:
    """The problem with these operations frozen where the plan has them."""
    kept = {index: Pin(plan.machines[index], plan.starts[index]) for index in operations}
    crews = {**crews_of(plan, kept), **residual.crews}
    duties = {**duties_of(plan, kept.keys() - residual.crews.keys()), **residual.duties}
    return replace(residual, frozen={**kept, **residual.frozen}, crews=crews, duties=duties)


def hastened(plan: Schedule) -> Schedule:
    """A late plan as a start for the search, which then finds the early plan that it comes from.

    A search keeps each start that holds, and gives any other the first gap after it.
    """
    if plan.instance.timing != "late":
        return plan
    ranks = {start: rank for rank, start in enumerate(sorted(set(plan.starts)))}
    starts = tuple(ranks[start] for start in plan.starts)
    return replace(plan, starts=starts, ends=starts, duties=())


def crews_of(plan: Schedule, operations: Iterable[int]) -> dict[int, Crew]:
    return {index: plan.resources[index] for index in operations} if plan.resources else {}


def duties_of(plan: Schedule, operations: Iterable[int]) -> dict[int, Duties]:
    if not plan.duties:
        return {}
    return {index: own for index in operations if (own := plan.duties[index])}
