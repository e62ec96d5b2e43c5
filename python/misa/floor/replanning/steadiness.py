"""A live plant's answer to an event: repair first, then move other work only for a real gain.

The repaired plan keeps the sequences, and has new work in its gaps. Searches offer other plans.
Each plan pays for every operation that has left its place: the cost of a move in the two windows,
and a share of it beyond them. The cheapest wins, among those whose objective is no worse than the
repaired plan's. Only a promise can overrule that. Where times stray, the objective is the expected
one.

In a tight plan with shifts a short delay grows, as work misses the end of its day. A search then
earns most by bringing work back to its place.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from math import ceil

from misa.checker import check_residual
from misa.floor.replanning import searches
from misa.floor.replanning.displacement import displacing
from misa.floor.replanning.promise import Promise
from misa.floor.replanning.searches import hastened, holding, moving_freely, planned
from misa.floor.replanning.values import Values
from misa.model.errors import NoScheduleError
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers import late
from misa.solvers.budget import Budget

# Beyond the windows, nobody has yet read a list or fetched material.
FAR_SHARE = 0.25
# Of the budget, for the search that may move any work. The rest is for one that spares the windows.
FIRST_SHARE = 0.75
# A short search that spares the windows seldom wins, unless moves there cost this share of a gain.
SPARING_PAYS = 0.05
# Once this share of the work has slipped, mending it gets the whole budget. A plant that has no
# budget of its own then searches on, for as long as the objective's rise is more than bearable.
WIDE_SLIP = 0.1
BEARABLE_RISE = 0.02
FURTHER_SEARCHES = 3
FURTHER_SECONDS = 0.25
# With more operations, preparing and checking a further search takes as long as the search. The
# first one then runs so much longer instead.
MOST_FOR_FURTHER_SEARCHES = 3000
# A repair with so few moves is as good a start for the way home as any.
FEW_MOVES = 10
# At each stage, what is left to a promised date is worth so many moves. A large plant has time for
# the last stages only: as many as make up this number of operations.
MOVES_BY_STAGE = (30, 30, 40, 60, 100, 200, 400)
STAGED_OPERATIONS = 5000

Search = Callable[[Residual, Budget, Schedule], Schedule]


class Steadiness:
    """`residual.published` has the places that it costs something to leave.

    One that is `patient` may take longer than its budget to mend a wide slip. One that is
    `homeward` is to move as little as it can, and pays the whole cost for each move, however far.
    """

    def __init__(
        self,
        residual: Residual,
        near: Collection[str],
        search: Search,
        *,
        patient: bool = False,
        homeward: bool = False,
    ) -> None:
        assert residual.published is not None
        self._published, self._search, self._price = residual.published, search, residual.move_cost
        self._far_share = 1 if homeward else FAR_SHARE
        self._residual = replace(residual, move_cost=self._far_share * residual.move_cost)
        self._value = Values(residual)
        self._kept = [i for i in planned(residual.published) if i not in residual.started]
        self._further_searches = FURTHER_SEARCHES if patient else 0
        self._homeward = homeward
        operations = residual.instance._operations
        self._near = {index for index in self._kept if operations[index].name in near}

    def answer(self, warm: Schedule, budget: Budget, promise: Promise | None) -> Schedule:
        """Raises `NoScheduleError` if the fixed work cannot be met."""
        try:
            repaired = self._repaired(warm)
        except NoScheduleError:
            repaired = self._search(self._residual, budget, warm)
        if self._homeward and promise is None:
            return self._nearest(repaired, budget)
        if promise is None or promise.is_kept_by(repaired):
            plans = [repaired, *self._offers(repaired, budget)]
        else:
            plans = [promise.plan(), *self._keeping(promise, repaired)]
            if self._value.are_expected:
                # Those plans use every minute of the standard times. One that holds may do too.
                with suppress(NoScheduleError):
                    plans.append(self._search(self._residual, budget, hastened(plans[0])))
        return min(
            (p for p in plans if p is plans[0] or promise is None or promise.is_kept_by(p)),
            key=self.cost,
        )

    def refined(self, part: Residual, plan: Schedule, budget: Budget) -> Schedule:
        """A search that minds the moves stays close to the plan, so one that does not runs too."""
        if not self._value(plan):
            return plan
        half = budget.portion(0.5)
        close = self._search(replace(part, move_cost=self._residual.move_cost), half, plan)
        return min(
            plan, close, self._search(moving_freely(part), half, hastened(close)), key=self.cost
        )

    def cost(self, plan: Schedule) -> float:
        moved = self._moved(plan)
        near = len(self._near.intersection(moved))
        moves = near + self._far_share * (len(moved) - near)
        return self._value(plan) + self._price * moves

    def _repaired(self, warm: Schedule) -> Schedule:
        residual = self._residual
        if UNPLANNED not in warm.machines and not check_residual(residual, warm):
            plan = warm
        else:
            try:
                plan = searches.steady_plan(residual, warm)
            except NoScheduleError:
                plan = searches.greedy_plan(residual, warm)
        return late.latest(residual, plan) if residual.instance.timing == "late" else plan

    def _nearest(self, repaired: Schedule, budget: Budget) -> Schedule:
        """It searches only to win back what the change has cost."""
        plan, objective = repaired, self._residual.objective
        if len(self._moved(repaired)) > FEW_MOVES:
            with suppress(NoScheduleError):
                plan = displacing(self._residual, self._published, repaired)
        is_complete = UNPLANNED not in self._published.machines
        if is_complete and plan._value(objective) <= self._published._value(objective):
            return plan
        plans = [plan]
        with suppress(NoScheduleError):
            plans.append(self._search(self._residual, budget, plan))
        # The repaired plan is dear to time, and seldom wins.
        if plan is not repaired and repaired._value(objective) < plans[-1]._value(objective):
            plans.append(repaired)
        return min(plans, key=self.cost)

    def _offers(self, repaired: Schedule, budget: Budget) -> list[Schedule]:
        residual, plans = self._residual, []
        if not (limit := self._value(repaired)):
            return []
        with suppress(NoScheduleError):
            # A search that minds the moves is too cold to arrange much new work.
            if self._published.machines.count(UNPLANNED) > len(self._kept):
                budget = budget.portion(0.5)
                plans.append(self._search(moving_freely(residual), budget, hastened(repaired)))
            slipped = self._moved(repaired)
            if len(slipped) > max(len(self._near), WIDE_SLIP * len(self._kept)):
                plans.append(self._mended(repaired, budget))
            else:
                plans.append(self._search(residual, budget.portion(FIRST_SHARE), repaired))
            unhurt = self._near.difference(slipped, residual.frozen)
            rest = budget.portion(1 - FIRST_SHARE)
            if self._value(plans[-1]) > limit:
                # Now it is the repaired plan's places that cost something to leave.
                plans.append(self._search(replace(residual, published=repaired), rest, repaired))
            elif self._spoils(plans[-1], unhurt, repaired):
                sparing = self._search(holding(residual, repaired, unhurt), rest, repaired)
                if not searches.avoidable_waits(residual, sparing):
                    plans.append(sparing)
        return [plan for plan in plans if self._value(plan) <= limit]

    def _mended(self, repaired: Schedule, budget: Budget) -> Schedule:
        """The rise is that on standard times: the published plan cannot be timed any more."""
        if self._further_searches and len(self._kept) > MOST_FOR_FURTHER_SEARCHES:
            longer = replace(budget, seconds=(budget.seconds or 0) + FURTHER_SECONDS)
            return self._search(self._residual, longer, repaired)
        objective, plan = self._residual.objective, self._search(self._residual, budget, repaired)
        bearable = (1 + BEARABLE_RISE) * self._published._value(objective)
        for attempt in range(1, 1 + self._further_searches):
            if plan._value(objective) <= bearable:
                break
            longer = replace(budget, seconds=FURTHER_SECONDS, seed=budget.seed + attempt)
            plan = self._search(self._residual, longer, plan)
        return plan

    def _spoils(self, plan: Schedule, near: set[int], repaired: Schedule) -> bool:
        """Whether what it pays for moving this work is a good part of what it gains."""
        paid = self._price * len(near.intersection(self._moved(plan)))
        return paid > SPARING_PAYS * max(0, self.cost(repaired) - self.cost(plan))

    def _keeping(self, promise: Promise, repaired: Schedule) -> list[Schedule]:
        """A quoted plan may move everything. These try for its dates with fewer moves.

        A search takes the first way to a date that it can afford, so moves get cheaper by stages.
        """
        bound, short, plans = promise.binding(self._residual), promise.budget.portion(0.4), []
        plan = replace(repaired, instance=bound.instance)
        stages = max(1, STAGED_OPERATIONS // len(self._kept))
        with suppress(NoScheduleError):
            for stage, moves in enumerate(MOVES_BY_STAGE[-stages:]):
                problem = replace(bound, move_cost=ceil(plan.total_tardiness / moves))
                budget = replace(short, seed=short.seed + stage)
                plan = self._search(problem, budget, plan)
                plans.append(replace(plan, instance=repaired.instance))
                if not plan.total_tardiness or promise.is_kept_by(plans[-1]):
                    break
            if not promise.is_kept_by(plans[-1]):
                plan = replace(promise.plan(), instance=bound.instance)
            if len(self._moved(plan)) > MOVES_BY_STAGE[0] / 2 and stages > 1:
                homeward = self._search(bound, short, plan)
                plans.append(replace(homeward, instance=repaired.instance))
        return plans

    def _moved(self, plan: Schedule) -> list[int]:
        machines, starts = self._published.machines, self._published.starts
        return [
            index
            for index in self._kept
            if plan.starts[index] != starts[index] or plan.machines[index] != machines[index]
        ]
