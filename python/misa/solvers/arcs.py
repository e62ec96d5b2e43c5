"""The arcs between the open operations, with started work and steps on the clock folded away.

A step on the clock competes for nothing, so no search has to place it. It becomes a wait on the
arcs between its neighbours, a release where nothing comes before it, and a tail where none follows.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Placement

NO_TAIL = -1


class Arc(NamedTuple):
    wait: int = 0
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


def open_positions(residual: Residual) -> list[int]:
    """The operations that a search has to place."""
    instance, started = residual.instance, residual.started
    outside = instance._on_the_clock
    return [
        index for index in instance._topological if index not in started and index not in outside
    ]


class Arcs:
    """`inputs` and `tails` follow `positions`. `finished` has each order's least finish.

    `clock_steps` has what the end of each open step on the clock waits for.
    """

    def __init__(self, residual: Residual, positions: Sequence[int]) -> None:
        instance, started = residual.instance, residual.started
        self._residual = residual
        self._facts = Running(
            instance,
            lambda index: started.get(index, Placement(UNPLANNED, 0, 0)),
            lambda index: residual.crews.get(index, ()),
        )
        self.finished = [0] * len(instance.orders)
        self._tails: dict[int, int] = {}
        self.clock_steps: dict[int, Inputs] = {}
        for index, placement in started.items():
            self._finish(index, placement.end)
        for index in instance._topological if instance.vendors else ():
            if index in instance._on_the_clock and index not in started:
                self._fold(index)
        self.inputs = [self._inputs(index) for index in positions]
        self.tails = [self._tails.get(index, NO_TAIL) for index in positions]

    def _finish(self, operation: int, moment: int) -> None:
        order = self._residual.instance._order_of[operation]
        self.finished[order] = max(self.finished[order], moment)

    def _fold(self, step: int) -> None:
        residual = self._residual
        inputs = self._inputs(step)
        start = max(inputs.release, residual.now, *(supply.last for supply in inputs.supplies))
        inputs = _later(
            inputs._replace(release=start), residual.instance._operations[step].shortest_duration
        )
        self.clock_steps[step] = inputs
        if all(after in residual.started for after in residual.instance._successors[step]):
            self._finish(step, inputs.release)
            for source, arc in inputs.arcs.items():
                self._tails[source] = max(arc.wait, self._tails.get(source, 0))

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
            wait = instance._operations[before].rules.wait_after
            if before in self.clock_steps:
                earlier = _later(self.clock_steps[before], wait)
                release = max(release, earlier.release)
                supplies += earlier.supplies
                new = earlier.arcs
            else:
                new = {before: Arc(wait, instance._transfer(before, index))}
            for source, arc in new.items():
                arcs[source] = _stricter(arc, arcs[source]) if source in arcs else arc
        return Inputs(release, arcs, supplies)


def _later(inputs: Inputs, time: int) -> Inputs:
    last_of_shop = {s.shop: s.last + time for s in sorted(inputs.supplies, key=lambda s: s.last)}
    return Inputs(
        inputs.release + time,
        {source: Arc(arc.wait + time) for source, arc in inputs.arcs.items()},
        [Supply(shop, moment, moment) for shop, moment in last_of_shop.items()],
    )


def _stricter(one: Arc, other: Arc) -> Arc:
    """Of two arcs between the same operations, one leads through a step that takes whole lots."""
    return Arc(max(one.wait, other.wait))
