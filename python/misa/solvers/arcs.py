"""The arcs between the open operations, with started work and steps on the clock folded away.

A step on the clock competes for nothing, so no search has to place it. It becomes a wait on the
arcs between its neighbours, a release where nothing comes before it, and a tail where none follows.

A tail leads only to the finish of its own order. So if an order ends with a step on the clock that
waits for another order's work, the end of that step gets a stand-in: an operation of no duration,
on a machine of its own.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from misa.model.calendar import Calendar, WorkingTime
from misa.model.queues import ahead, refuse_contradiction
from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Placement
from misa.solvers.stages import in_stages
from misa.solvers.waits import NO_WAIT, Wait, wait_after, wait_of

_Number = TypeVar("_Number", np.int32, np.int64)


class Arc(NamedTuple):
    wait: Wait = NO_WAIT
    share: Fraction | None = None


class Supply(NamedTuple):
    """Parts from started work. Where lots overlap, a first share of them leaves before the last."""

    shop: int
    first: int
    last: int
    share: Fraction | None = None


class Inputs(NamedTuple):
    """What an open operation waits for."""

    release: int
    arcs: dict[int, Arc]  # by the open operation that each comes from
    supplies: list[Supply]


class Arcs:
    """`positions` are the operations that a search has to place. `inputs` and `tails` follow them.

    `finished` has each order's least finish. `stand_ins` has the machine of each step on the clock
    that is among the positions; these are numbered on from the plant's own.

    `orders` has the core's order of each position. Those past the instance's own are the earlier
    `stages` of orders that queues have cut, and that list has the real order of each.
    """

    def __init__(self, residual: Residual) -> None:
        instance, started = residual.instance, residual.started
        self._residual = residual
        self._facts = Running(
            instance,
            lambda index: started.get(index, Placement(UNPLANNED, 0, 0)),
            lambda index: residual.crews.get(index, ()),
            lambda index: residual.duties.get(index, ()),
        )
        self._has_days_off = instance._working_days is not None
        self._days = WorkingTime(instance._working_days or Calendar(), instance.clock)
        self._last_waits = instance._last_waits if residual.objective == "tardiness" else {}
        self.finished = [0] * len(instance.orders)
        self.stand_ins: dict[int, int] = {}
        self._tails: dict[int, Wait] = {}
        # What the start of each open step on the clock waits for, and what its end does.
        self._sent: dict[int, Inputs] = {}
        self._back: dict[int, Inputs] = {}
        for index, placement in started.items():
            self._finish(index, self._last_wait(index).end(self._days, placement.end))
        for index in self._last_waits:
            self._tails[index] = self._last_wait(index)
        for index in instance._awaited_operations:
            self._tails.setdefault(index, NO_WAIT)
        for index in instance._topological if instance.vendors else ():
            if index in instance._on_the_clock and index not in started:
                self._fold(index)
        folded = self._back.keys() - self.stand_ins
        self.positions = [i for i in instance._topological if i not in started and i not in folded]
        self.inputs = [self._back.get(index) or self._inputs(index) for index in self.positions]
        self.orders = [instance._order_of[index] for index in self.positions]
        self.stages: list[int] = []
        if arcs := ahead(residual):
            self._add_queues(arcs)
        self.tails = [self._tails.get(index) for index in self.positions]

    def clock_steps(self, ends: list[int]) -> dict[int, Placement]:
        """Each open step on the clock as early as it can be, given the ends of all other work."""
        operations, days = self._residual.instance._operations, self._days
        placements = {}
        for step, (release, arcs, _) in self._sent.items():
            start = max([release, *(arc.wait.end(days, ends[at]) for at, arc in arcs.items())])
            mode = min(operations[step].modes, key=lambda mode: mode.duration)
            placements[step] = Placement(mode.machine, start, self._lead(step).end(days, start))
        return placements

    def _add_queues(self, arcs: Mapping[int, Sequence[int]]) -> None:
        refuse_contradiction(self._residual)
        instance, inputs = (
            self._residual.instance,
            dict(zip(self.positions, self.inputs, strict=True)),
        )
        for index, turn in arcs.items():
            for before in turn:
                inputs[index].arcs.setdefault(before, Arc())
        sources = {index: own.arcs for index, own in inputs.items()}
        stage_of: dict[int, int] = {}
        for steps, is_last in in_stages(self.positions, instance._order_of, sources):
            order = instance._order_of[steps[0]]
            stage_of |= dict.fromkeys(
                steps, order if is_last else len(instance.orders) + len(self.stages)
            )
            self.stages += [] if is_last else [order]
        self.positions, self.orders = list(stage_of), list(stage_of.values())
        self.inputs = [inputs[index] for index in self.positions]
        for index, own in sources.items():
            for before in own:
                if stage_of[before] != stage_of[index]:
                    self._tails.setdefault(before, NO_WAIT)

    def by_order(self, finishes: NDArray[_Number]) -> NDArray[_Number]:
        """From a row for each of the core's orders to one for each of the instance's."""
        own = finishes[: len(self.finished)]
        for order, stage in zip(self.stages, finishes[len(own) :], strict=True):
            own[order] = np.maximum(own[order], stage)
        return own

    def _lead(self, step: int) -> Wait:
        operation = self._residual.instance._operations[step]
        in_working_days = operation.rules.lead_in_working_days and self._has_days_off
        return wait_of(operation.shortest_duration, in_working_days)

    def _last_wait(self, index: int) -> Wait:
        """The wait after an operation that ends its order. The makespan does not count it."""
        rules = self._last_waits.get(index)
        return wait_after(rules, self._has_days_off) if rules else NO_WAIT

    def _finish(self, operation: int, moment: int) -> None:
        order = self._residual.instance._order_of[operation]
        self.finished[order] = max(self.finished[order], moment)

    def _fold(self, step: int) -> None:
        residual, instance = self._residual, self._residual.instance
        inputs, order_of = self._inputs(step), instance._order_of
        start = max(inputs.release, residual.now, *(supply.last for supply in inputs.supplies))
        self._sent[step] = inputs._replace(release=start)
        back = self._back[step] = self._later(self._sent[step], self._lead(step))
        own = (after for after in instance._successors[step] if order_of[after] == order_of[step])
        if not all(after in residual.started for after in own):
            return
        over = self._later(back, self._last_wait(step))
        self._finish(step, over.release)
        if any(order_of[source] != order_of[step] for source in over.arcs):
            self.stand_ins[step] = len(instance.plant.machines) + len(self.stand_ins)
            return
        for source, arc in over.arcs.items():
            self._tails[source] = arc.wait.beside(self._tails.get(source, NO_WAIT))

    def _inputs(self, index: int) -> Inputs:
        instance, started = self._residual.instance, self._residual.started
        operation = instance._operations[index]
        release = max(operation.release, instance.orders[instance._order_of[index]].arrival)
        arcs: dict[int, Arc] = {}
        supplies: list[Supply] = []
        for handover in self._facts.handovers(index) if started else ():
            if handover.shop is None:
                release = max(release, handover.last)
            else:
                supplies.append(Supply(handover.shop, *handover[2:]))
        for before in instance._predecessors[index]:
            if before in started:
                continue
            rules = instance._operations[before].rules
            wait = wait_after(rules, self._has_days_off) if rules.wait_after else NO_WAIT
            if before in self._back:
                earlier = self._later(self._back[before], wait)
                release = max(release, earlier.release)
                supplies += earlier.supplies
                new = earlier.arcs
            else:
                new = {before: Arc(wait, instance._transfer(before, index))}
            for source, arc in new.items():
                # Of two arcs between the same operations, one leads through a step on the clock,
                # which takes whole lots.
                arcs[source] = Arc(arc.wait.beside(arcs[source].wait)) if source in arcs else arc
        return Inputs(release, arcs, supplies)

    def _later(self, inputs: Inputs, wait: Wait) -> Inputs:
        by_time = sorted(inputs.supplies, key=lambda supply: supply.last)
        last_of_shop = {supply.shop: wait.end(self._days, supply.last) for supply in by_time}
        return Inputs(
            wait.end(self._days, inputs.release),
            {source: Arc(arc.wait.then(wait)) for source, arc in inputs.arcs.items()},
            [Supply(shop, moment, moment) for shop, moment in last_of_shop.items()],
        )
