"""What every machine, operator and tool does at each moment of a plan.

Time is cut once, wherever any of them changes. Each then has a byte of flags for each piece, so
that a question about a long wait costs a few passes over short arrays.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from misa.model.calendar import Interval, merged
from misa.model.limits import FULL_ATTENTION
from misa.model.schedule import Schedule
from misa.views.report.closed_hours import closed_intervals, pauses
from misa.views.report.resource_queues import ResourceQueue

# Downtime is closed too. A machine is paused while its operation stands still, and is still held.
# It is prepared from the end of a changeover until the operation that this is for.
CLOSED, DOWN, HELD, SETUP, PAUSED, PREPARED = 1, 2, 4, 8, 16, 32


class Timeline:
    """`queues` has an entry for each of the plant's `all_resources`. Time is also cut at `more`."""

    def __init__(
        self, schedule: Schedule, queues: Sequence[ResourceQueue], more: Iterable[int]
    ) -> None:
        self._schedule, self._plant, self._queues = schedule, schedule.instance.plant, queues
        clock, horizon, calendars = self._plant.clock, schedule.makespan, set(self._plant.calendars)
        self._closed = {one: closed_intervals(one, clock, horizon) for one in calendars}
        moments = {0, horizon, *more}
        for calendar, closed in self._closed.items():
            moments.update(*closed, *calendar.downtime)
        for queue in queues:
            moments.update(queue.setup_starts, queue.starts, queue.ends)
            moments.update(moment for stint in queue.stints for moment in stint[:2])
        self._cuts = np.array(sorted(moments), dtype=np.int64)
        self._flags: dict[int, NDArray[np.uint8]] = {}
        self._spare: dict[int, NDArray[np.int64]] = {}

    def pieces(self, start: int, end: int) -> tuple[slice, NDArray[np.int64]]:
        """Those that touch [start, end), which lies within the plan, and their edges within it."""
        first = int(self._cuts.searchsorted(start, "right")) - 1
        last = int(self._cuts.searchsorted(end))
        edges = self._cuts[first : last + 1].copy()
        edges[0], edges[-1] = start, end
        return slice(first, last), edges

    def flags(self, resource: int) -> NDArray[np.uint8]:
        if resource not in self._flags:
            queue, calendar = self._queues[resource], self._plant.all_resources[resource].calendar
            is_machine = self._plant.kind_of(resource) == "machine"
            turns = zip(queue.operations, queue.starts, queue.ends, strict=True)
            paused = (pauses(self._schedule, *turn) for turn in turns if is_machine)
            self._flags[resource] = (
                self._marked(CLOSED, self._closed[calendar])
                | self._marked(DOWN, merged(calendar.downtime))
                | self._marked(HELD, zip(queue.starts, queue.ends, strict=True))
                | self._marked(SETUP, zip(queue.setup_starts, queue.setup_ends, strict=True))
                | self._marked(PREPARED, zip(queue.setup_ends, queue.starts, strict=True))
                | self._marked(PAUSED, chain.from_iterable(paused))
            )
        return self._flags[resource]

    def spare(self, resource: int) -> NDArray[np.int64]:
        """The attention that its stints leave it in each piece."""
        if resource not in self._spare:
            changes = np.zeros(len(self._cuts), dtype=np.int64)
            stints = [one for one in self._queues[resource].stints if one.start < one.end]
            shares = np.array([one.share for one in stints], dtype=np.int64)
            np.add.at(changes, self._cuts.searchsorted([one.start for one in stints]), -shares)
            np.add.at(changes, self._cuts.searchsorted([one.end for one in stints]), shares)
            self._spare[resource] = FULL_ATTENTION + changes.cumsum()
        return self._spare[resource]

    def _marked(self, flag: int, intervals: Iterable[Interval]) -> NDArray[np.uint8]:
        """The intervals are in order, and do not overlap."""
        edges = np.fromiter(chain.from_iterable(intervals), dtype=np.int64)
        return ((edges.searchsorted(self._cuts, "right") & 1) * flag).astype(np.uint8)
