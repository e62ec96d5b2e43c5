"""The plans behind a quote, which bind the plan that takes the same orders in.

One search pulls the new orders forward with every accepted order held to its limit; should it break
a limit, they go into the gaps instead. A second search gives them their way. Both count iterations
and have a fixed seed, so that any process finds the same plans for the same state. The limits are
on standard times, so these searches know no spread.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from misa.floor.replanning.problem import plan_of
from misa.floor.replanning.queue_keeping import holding_queues
from misa.floor.replanning.searches import searched, steady_plan
from misa.floor.state.floor import Floor
from misa.model.errors import NoScheduleError
from misa.model.forecast import Forecast
from misa.model.limits import MAX_WEIGHT, WEIGHT_SCALE
from misa.model.order import Order
from misa.model.residual import Residual
from misa.model.risk import is_at_risk
from misa.model.schedule import Schedule
from misa.solvers import late
from misa.solvers.scenarios import forecast_of

# How much more a tick counts for the orders that must not lose it than for the others.
PRECEDENCE = 100


def limits_of(floor: Floor) -> dict[str, int]:
    """The finish that each accepted order is owed: its due date, or its planned one if later."""
    return {
        name: max(due, finish)
        for name, finish in floor.finishes().items()
        if (due := floor.orders[name].due) is not None
    }


def finishes(plan: Schedule) -> dict[str, int]:
    return {p.name: end for p, end in zip(plan.instance.orders, plan.finishes, strict=True)}


class Promise:
    """For a floor that has taken in the `new` orders and not yet planned them."""

    def __init__(
        self, floor: Floor, residual: Residual, limits: Mapping[str, int], new: Collection[str]
    ) -> None:
        self._limits, self._real = limits, residual
        self._algorithm, self.budget = floor.settings.quoting()
        instance = residual.instance
        if instance.timing == "late":
            instance = instance._with_plant(timing="early", buffer=0)
        self._present = plan_of(instance, floor.work)
        self._residual = holding_queues(
            replace(
                residual, instance=instance, objective="tardiness", published=None, move_cost=0
            ),
            self._present,
        )
        wanted = set(new) - floor.blocked().keys()
        self._asked = {p.name: p.due for p in instance.orders if p.name in wanted}

    @cached_property
    def plans(self) -> tuple[Schedule, Schedule]:
        """The safe plan, which harms no accepted order, and the rushed one."""
        safe = None
        with suppress(NoScheduleError):
            safe = self._search(self._present, self._protecting)
        if safe is None or self.overruns(safe):
            safe = steady_plan(self._residual, self._present)
        rushed = self._search(safe, self._rushing) if self._lateness(safe) else safe
        if self._lateness(rushed) >= self._lateness(safe):
            rushed = safe
        return safe if self.overruns(rushed) else rushed, rushed

    @cached_property
    def forecast(self) -> Forecast | None:
        """That of the safe plan, where times stray."""
        strays = self._residual.instance._strays
        return forecast_of(self._residual, self.plans[0]) if strays else None

    def _at_risk_in(self, plan: Schedule) -> set[str]:
        """The new orders that were quoted as safe for their dates, and are at risk in this plan."""
        if not self._real.instance._strays:
            return set()
        risky = {
            one.name
            for one in forecast_of(self._real, plan).orders
            if self._asked.get(one.name) is not None and is_at_risk(0, one.chance)
        }
        with suppress(NoScheduleError):
            if risky and (quoted := self.forecast):
                named = (one for one in quoted.orders if one.name in risky)
                return {one.name for one in named if one.safe_finish <= self._dues[one.name]}
        return set()

    def overruns(self, plan: Schedule) -> dict[str, int]:
        """By how much accepted orders miss their limits."""
        limits = self._limits
        return {n: end - limits[n] for n, end in finishes(plan).items() if end > limits.get(n, end)}

    def is_kept_by(self, plan: Schedule) -> bool:
        """Where the quote is in time, each order keeps its date.

        Else the plan is as good as both quoted plans, and the new orders no later than promised.
        """
        ends, asked = finishes(plan), self._asked
        in_time = not self.overruns(plan) and not self._lateness(plan)
        if in_time and None not in asked.values():
            return True
        try:
            safe, rushed = self.plans
        except NoScheduleError:
            return True  # Nothing can have been quoted.
        promised = finishes(safe)
        if any(ends[name] > promised[name] for name, due in asked.items() if due is None):
            return plan.finishes == rushed.finishes
        if not self._lateness(safe):
            return in_time
        least = min(self._harm(safe), self._harm(rushed))
        tardiness = self._weighted({name: ends[name] - due for name, due in self._dues.items()})
        return tardiness <= least and self._lateness(plan) <= self._lateness(safe)

    def plan(self) -> Schedule:
        """The better of the quoted plans, in the plant's own timing."""
        return self._in_real_timing(min(self.plans, key=self._harm))

    def secured(self, plan: Schedule) -> Schedule:
        """The plan behind the safe dates, if this one would put such a date at risk."""
        if self._at_risk_in(plan) and self.is_kept_by(safe := self._in_real_timing(self.plans[0])):
            return safe
        return plan

    def _in_real_timing(self, quoted: Schedule) -> Schedule:
        plan = replace(quoted, instance=self._real.instance)
        return late.latest(self._real, plan) if plan.instance.timing == "late" else plan

    def binding(self, residual: Residual) -> Residual:
        """The problem in which the finishes of that plan are due dates."""
        ends = finishes(min(self.plans, key=self._harm))

        def terms(order: Order) -> Order:
            due = self._asked.get(order.name, self._limits.get(order.name))
            if due is None and order.name not in self._asked:
                return order
            return order.replace(due=max(due or 0, ends[order.name]), weight=1)

        instance = _with_terms(residual, terms).instance
        published = residual.published and replace(residual.published, instance=instance)
        return replace(residual, instance=instance, objective="tardiness", published=published)

    @cached_property
    def _dues(self) -> dict[str, int]:
        return {p.name: p.due for p in self._residual.instance.orders if p.due is not None}

    @cached_property
    def _weights(self) -> dict[str, int]:
        return {p.name: round(p.weight * WEIGHT_SCALE) for p in self._residual.instance.orders}

    def _weighted(self, delays: Mapping[str, int]) -> int:
        return sum(self._weights[name] * max(0, delay) for name, delay in delays.items())

    def _harm(self, plan: Schedule) -> int:
        """The tardiness that a quote of this plan tells of: it names no order that gains."""
        ends, limits = finishes(plan), self._limits
        return self._weighted(
            {name: max(ends[name], limits.get(name, 0)) - due for name, due in self._dues.items()}
        )

    def _lateness(self, plan: Schedule) -> int:
        """Of the new orders. One without weight counts too, as it has asked for a date."""
        ends = finishes(plan)
        return sum(
            max(1, self._weights[name]) * max(0, ends[name] - due)
            for name, due in self._asked.items()
            if due is not None
        )

    def _protecting(self, order: Order) -> Order:
        if order.name in self._asked:
            return order.replace(due=self._residual.now, weight=1)
        return order.replace(due=self._limits.get(order.name), weight=PRECEDENCE)

    def _rushing(self, order: Order) -> Order:
        if order.name in self._asked:
            return order.replace(weight=self._heavy)
        return order.replace(due=self._limits.get(order.name))

    @cached_property
    def _heavy(self) -> int:
        heaviest = max([1, *(order.weight for order in self._residual.instance.orders)])
        return round(min(MAX_WEIGHT, PRECEDENCE * heaviest))

    def _search(self, warm: Schedule, terms: Callable[[Order], Order]) -> Schedule:
        problem = _with_terms(self._residual, terms)
        start = replace(warm, instance=problem.instance)
        found = searched(problem, self._algorithm, self.budget, start).schedule
        return replace(found, instance=self._residual.instance)


def _with_terms(residual: Residual, terms: Callable[[Order], Order]) -> Residual:
    instance = residual.instance._with_terms(terms)
    return replace(residual, instance=instance._with_spread(0) if instance._strays else instance)
