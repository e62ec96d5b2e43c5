"""Who holds up an operation that needs a crew or must not pause, tick by tick.

Several may be in the way at once. Closed hours of the machine come first, then time in which the
crew is out and the machine does nothing. Next come those for which no stand-in is free: a busy
grinder is not what the plant is short of while the one beside it stands still. What is left, and
any tie, goes to whoever is in the way for most of the wait, since freeing any other would gain
less. A gap that is too short for the operation goes to whatever ends it.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from misa.model.schedule import Schedule
from misa.views.report.holders import Holder, crew_of
from misa.views.report.queue import QUEUES, Hold, Queue
from misa.views.report.stand_ins import stand_ins
from misa.views.report.timeline import CLOSED, DOWN, HELD, PAUSED, SETUP, Timeline

_Mask = NDArray[np.bool_]
# Pieces of a span, with the part and the holder that they would go to.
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

    def where(self, holder: int, flags: int) -> _Mask:
        """The pieces in which a holder has any of these flags."""
        return (self._timeline.flags(holder)[self._pieces] & flags).astype(np.bool_)

    def without(self, holders: Iterable[int], pieces: _Mask) -> _Mask:
        """Those of the pieces in which none of the holders is to be had."""
        for holder in holders:
            pieces = pieces & self.where(holder, _BLOCKED)
        return pieces

    def time(self, pieces: _Mask) -> int:
        return int(self.lengths.dot(pieces))

    def blame(self, pieces: _Mask, part: str, holder: int) -> None:
        if np.count_nonzero(pieces := pieces & self.free):
            self.free = self.free ^ pieces
            earlier = self.blamed.get((part, holder))
            self.blamed[part, holder] = pieces if earlier is None else pieces | earlier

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
        for pieces, part, holder in barriers:
            gaps = np.zeros_like(self.free)
            gaps[free[(room < duration) & pieces[stop]]] = True
            self.blame(gaps, part, holder)

    def holds(self, until: int) -> list[Hold]:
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
        return [Hold(*key, time, weights.get(key, 0), until) for key, time in times.items()]


class Blame:
    """`plant` and `queues` have an entry for each holder."""

    def __init__(self, schedule: Schedule, plant: list[Holder], queues: list[Queue]) -> None:
        self.schedule, self.plant, self.queues = schedule, plant, queues
        self._timeline = Timeline(schedule, plant, queues)

    def wait(self, index: int, ready: int, start: int, duration: int) -> list[Hold]:
        """Splits [ready, start), in which an operation of this duration has its parts."""
        machine, crew = self.schedule.machines[index], crew_of(self.schedule, index)
        span = _Span(self._timeline, ready, start)
        span.blame(span.where(machine, CLOSED), "closed", machine)
        stands = ~span.where(machine, HELD) | span.where(machine, PAUSED)
        for member in crew:
            span.blame(span.where(member, CLOSED) & stands, self._out(member), member)

        blocked = {one: span.where(one, _BLOCKED) & span.free for one in (machine, *crew)}
        others = stand_ins(self.schedule, index)
        scarce = {one: span.without(others[one], pieces) for one, pieces in blocked.items()}
        # Among equals, the one that is in the way until the start has decided it.
        ranks = {
            one: (span.time(scarce[one]), span.time(pieces), span.where(one, _BLOCKED)[-1])
            for one, pieces in blocked.items()
        }
        ranked = sorted(ranks, key=ranks.__getitem__, reverse=True)
        for claims in (scarce, blocked):
            for holder in ranked:
                self._blame(span, holder, claims[holder])

        barriers = [self._work_ahead(span, holder, ready, start) for holder in ranked]
        at_break = self.schedule.instance._operations[index].rules.at_break
        if at_break != "pause":
            stop = CLOSED if at_break == "never" else DOWN
            barriers += [(span.where(holder, stop), "stretch", machine) for holder in ranked]
        span.blame_gaps(barriers, duration, on_the_clock=at_break == "runs on")
        span.blame(span.free, "idle", machine)
        return span.holds(start)

    def pause(self, index: int, start: int, end: int) -> list[Hold]:
        """The time in [start, end) in which an operation's machine or crew is closed."""
        span = _Span(self._timeline, start, end)
        for holder in (self.schedule.machines[index], *crew_of(self.schedule, index)):
            span.blame(span.where(holder, CLOSED), self._out(holder), holder)
        return span.holds(end)

    def _blame(self, span: _Span, holder: int, pieces: _Mask) -> None:
        """Gives a holder pieces in which it is in the way, under the part for what it does."""
        if self.plant[holder].kind == "machine":
            span.blame(pieces & span.where(holder, SETUP), "setup", holder)
        else:
            span.blame(pieces & span.where(holder, CLOSED), self._out(holder), holder)
        span.blame(pieces, self._busy(holder), holder)

    def _work_ahead(self, span: _Span, holder: int, ready: int, start: int) -> _Claim:
        """With the setups for that work. The one after it is the waiting operation's own."""
        queue = self.queues[holder]
        ahead = queue.ahead(ready, start)
        before = span.starts < (queue.ends[ahead[-1]] if ahead else ready)
        return span.where(holder, HELD | SETUP) & before, self._busy(holder), holder

    def _busy(self, holder: int) -> str:
        kind = self.plant[holder].kind
        return "waiting" if kind == "machine" else kind

    def _out(self, holder: int) -> str:
        return "absent" if self.plant[holder].kind == "operator" else "closed"
