"""Which resource holds up an operation that needs a crew or must not pause, tick by tick.

Several may be in the way at once. Closed hours of the machine come first, then time in which the
crew is out and the machine does nothing. Next come those for which no substitute is free: a busy
grinder is not what the plant is short of while the one beside it stands still. What is left, and
any tie, goes to whoever is in the way for most of the wait, since freeing any other would gain
less. A gap that is too short for the operation goes to whatever ends it.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from misa.model.crews import can_meet
from misa.model.running import modes_with
from misa.model.schedule import Schedule
from misa.views.report.resource_queues import QUEUES, LostTime, ResourceQueue
from misa.views.report.timeline import CLOSED, DOWN, HELD, PAUSED, SETUP, Timeline

_Mask = NDArray[np.bool_]
# Pieces of a span, with the part and the resource that they would go to.
_Claim = tuple[_Mask, str, int]
_BLOCKED = CLOSED | HELD | SETUP


class _Span:
    """The pieces of [start, end). Each is blamed once."""

    def __init__(self, timeline: Timeline, start: int, end: int) -> None:
        self._timeline = timeline
        self._pieces, edges = timeline.pieces(start, end)
        self.starts, self.lengths = edges[:-1], edges[1:] - edges[:-1]
        self.free: _Mask = np.ones(len(self.starts), dtype=np.bool_)
        self.blamed: dict[tuple[str, int], _Mask] = {}

    def where(self, resource: int, flags: int) -> _Mask:
        """The pieces in which a resource has any of these flags."""
        return (self._timeline.flags(resource)[self._pieces] & flags).astype(np.bool_)

    def without(self, resources: Iterable[int], pieces: _Mask) -> _Mask:
        """Those of the pieces in which none of the resources is to be had."""
        for resource in resources:
            pieces = pieces & self.where(resource, _BLOCKED)
        return pieces

    def time(self, pieces: _Mask) -> int:
        return int(self.lengths.dot(pieces))

    def blame(self, pieces: _Mask, part: str, resource: int) -> None:
        if np.count_nonzero(pieces := pieces & self.free):
            self.free = self.free ^ pieces
            earlier = self.blamed.get((part, resource))
            self.blamed[part, resource] = pieces if earlier is None else pieces | earlier

    def blame_gaps(self, barriers: Sequence[_Claim], duration: int, on_the_clock: bool) -> None:
        """Gives each gap that is too short to the first of the barriers that end it."""
        stops = np.flatnonzero(np.logical_or.reduce([pieces for pieces, _, _ in barriers]))
        free = np.flatnonzero(self.free[: stops[-1] if len(stops) else 0])
        if not len(free):
            return
        stop = stops[stops.searchsorted(free)]
        first = stop.searchsorted(stop)
        if on_the_clock:
            room = self.starts[stop] - self.starts[free[first]]
        else:
            sums = np.concatenate([[0], self.lengths[free].cumsum()])
            room = sums[stop.searchsorted(stop, "right")] - sums[first]
        for pieces, part, resource in barriers:
            gaps = np.zeros_like(self.free)
            gaps[free[(room < duration) & pieces[stop]]] = True
            self.blame(gaps, part, resource)

    def losses(self, until: int) -> list[LostTime]:
        """The queues share among them the setups, and the closed hours that they run into."""
        times = {key: self.time(pieces) for key, pieces in self.blamed.items()}
        queues = [key for key in times if key[0] in QUEUES]
        weights = {}
        if queues:
            first = min(self.blamed[key].argmax() for key in queues)
            lost = sum(
                times[key] - (0 if key[0] == "setup" else int(self.lengths[:first] @ mask[:first]))
                for key, mask in self.blamed.items()
                if key[0] != "idle"
            )
            total = sum(times[key] for key in queues)
            weights = {key: lost * times[key] // total for key in queues}
        return [LostTime(*key, time, weights.get(key, 0), until) for key, time in times.items()]


class WaitAttribution:
    """`queues` has an entry for each of the plant's `all_resources`."""

    def __init__(self, schedule: Schedule, queues: list[ResourceQueue]) -> None:
        self.schedule, self.plant, self.queues = schedule, schedule.instance.plant, queues
        self._timeline = Timeline(schedule, queues)

    def wait(self, index: int, ready: int, start: int, duration: int) -> list[LostTime]:
        """Splits [ready, start), in which an operation of this duration has its parts."""
        machine, *crew = self.schedule._held(index)
        span = _Span(self._timeline, ready, start)
        span.blame(span.where(machine, CLOSED), "closed", machine)
        stands = ~span.where(machine, HELD) | span.where(machine, PAUSED)
        for member in crew:
            span.blame(span.where(member, CLOSED) & stands, self._out(member), member)

        blocked = {one: span.where(one, _BLOCKED) & span.free for one in (machine, *crew)}
        others = _substitutes(self.schedule, index)
        scarce = {one: span.without(others[one], pieces) for one, pieces in blocked.items()}
        # Among equals, the one that is in the way until the start has decided it.
        ranks = {
            one: (span.time(scarce[one]), span.time(pieces), span.where(one, _BLOCKED)[-1])
            for one, pieces in blocked.items()
        }
        ranked = sorted(ranks, key=ranks.__getitem__, reverse=True)
        for claims in (scarce, blocked):
            for resource in ranked:
                self._blame(span, resource, claims[resource])

        barriers = [self._work_ahead(span, resource, ready, start) for resource in ranked]
        at_break = self.schedule.instance._operations[index].rules.at_break
        if at_break != "pause":
            stop = CLOSED if at_break == "never" else DOWN
            barriers += [(span.where(resource, stop), "stretch", machine) for resource in ranked]
        span.blame_gaps(barriers, duration, on_the_clock=at_break == "runs on")
        span.blame(span.free, "idle", machine)
        return span.losses(start)

    def pause(self, index: int, start: int, end: int) -> list[LostTime]:
        """The time in [start, end) in which an operation's machine or crew is closed."""
        span = _Span(self._timeline, start, end)
        for resource in self.schedule._held(index):
            span.blame(span.where(resource, CLOSED), self._out(resource), resource)
        return span.losses(end)

    def _blame(self, span: _Span, resource: int, pieces: _Mask) -> None:
        """Gives a resource pieces in which it is in the way, under the part for what it does."""
        if self.plant.kind_of(resource) == "machine":
            span.blame(pieces & span.where(resource, SETUP), "setup", resource)
        else:
            span.blame(pieces & span.where(resource, CLOSED), self._out(resource), resource)
        span.blame(pieces, self._busy(resource), resource)

    def _work_ahead(self, span: _Span, resource: int, ready: int, start: int) -> _Claim:
        """With the setups for that work. The one after it is the waiting operation's own."""
        queue = self.queues[resource]
        ahead = queue.ahead(ready, start)
        before = span.starts < (queue.ends[ahead[-1]] if ahead else ready)
        return span.where(resource, HELD | SETUP) & before, self._busy(resource), resource

    def _busy(self, resource: int) -> str:
        kind = self.plant.kind_of(resource)
        return "waiting" if kind == "machine" else kind

    def _out(self, resource: int) -> str:
        return "absent" if self.plant.kind_of(resource) == "operator" else "closed"


def _substitutes(schedule: Schedule, operation: int) -> dict[int, set[int]]:
    """For each resource of an operation, the others that would do with all the rest unchanged."""
    instance, plant = schedule.instance, schedule.instance.plant
    machine, crew = schedule.machines[operation], tuple(dict.fromkeys(schedule._crew(operation)))
    shop = instance._required_shops.get(operation)
    found = {
        machine: {
            other
            for other in instance._operations[operation].machines
            if other != machine
            and shop in (None, plant.shop_of[other])
            and any(modes_with(instance, operation, other, crew))
        }
    }
    needs = [plant.pools(mode) for mode in instance._modes(operation) if mode.machine == machine]
    for member in crew:
        others = found[plant.number_of(member)] = set()
        for pools in (pools for pools in needs if len(pools) == len(crew)):
            rest = [[one for one in crew if one != member and one in pool] for pool in pools]
            for need, pool in enumerate(pools):
                if can_meet(rest[:need] + rest[need + 1 :]):
                    others.update(plant.number_of(one) for one in pool if one not in crew)
    return found
