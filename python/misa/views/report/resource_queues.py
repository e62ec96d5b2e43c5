"""What each machine, operator and tool does over time, and so what an operation waits behind."""

from bisect import bisect_left, bisect_right
from collections import Counter
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from misa.model.calendar import WorkingTime
from misa.model.schedule import UNPLANNED, Placement, Schedule
from misa.views.report.stints import Stint, duties_to, needs_stints, stints_of

# The parts of a chain in which it waits behind other work.
QUEUES = ("waiting", "operator", "tool")

# What more there is to say of a part. An operator may be needed to "set", for a "changeover" or as
# "relief", or may lack "attention". A setup may need the "parts". A queue may be that of the "same
# machine" as another step. A load may wait for "others" that have their parts, or take "longer".
Reason = Literal[
    "", "set", "changeover", "relief", "attention", "parts", "same machine", "others", "longer"
]


class LostTime(NamedTuple):
    """The `time` before `until` that a step loses to one resource, and the `part` it counts as.

    A queue's `weight` is the clock time that the wait would be shorter without the work ahead,
    closed hours included. `other` is an operation that is the reason for the loss.
    """

    part: str
    resource: int
    time: int
    weight: int
    until: int
    reason: Reason = ""
    other: int | None = None


class ResourceQueue:
    """One resource's turns by time. A setup lies directly before its operation, unless an
    operator has it as a duty.

    The lists follow `operations`, and hold `setup_starts[i] <= setup_ends[i] <= starts[i] <=
    ends[i] <= setup_starts[i + 1]`. Where turns overlap, the later one is cut to fit, so of a
    vendor's queue only `operations` means anything. A plan that `needs_stints` has each turn uncut
    in `stints`, and an operation may then have several.
    """

    def __init__(
        self,
        schedule: Schedule,
        resource: int,
        operations: list[int],
        working: WorkingTime,
        stints: list[Stint],
    ) -> None:
        self._resource, self.operations, self.stints = resource, operations, stints
        self.working, self._placement = working, schedule._placement
        self._planned_starts = schedule.starts
        if stints:
            self._uncut = [one.start for one in stints], [one.end for one in stints]
        else:
            starts, ends = schedule.starts, schedule.ends
            self._uncut = [starts[one] for one in operations], [ends[one] for one in operations]
        self.starts: list[int] = []
        self.ends: list[int] = []
        free = 0
        for start, end in zip(*self._uncut, strict=True):
            self.starts.append(start := start if start > free else free)
            self.ends.append(free := end if end > start else start)
        self.setup_starts, self.setup_ends = self._setups(schedule)
        self._order_of = schedule.instance._order_of

    @cached_property
    def _work(self) -> list[int]:
        return [0, *accumulate(map(self.working.between, self.starts, self.ends))]

    @cached_property
    def _lengths(self) -> list[int]:
        """The working time of each turn, which for a stint is not cut."""
        spans = self._uncut if self.stints else (self.starts, self.ends)
        return list(map(self.working.between, *spans))

    @cached_property
    def _setup(self) -> list[int]:
        return [0, *accumulate(map(self.working.between, self.setup_starts, self.setup_ends))]

    @cached_property
    def _gaps(self) -> NDArray[np.int64]:
        return np.array(list(map(self.working.between, self.ends, self.setup_starts[1:])), np.int64)

    @property
    def work(self) -> int:
        """The working time spent on operations."""
        return self._work[-1]

    @property
    def setup(self) -> int:
        return self._setup[-1]

    def ahead(self, ready: int, start: int) -> range:
        """The places of the operations that hold the resource at some time in [ready, start)."""
        if ready >= start:
            return range(0)
        return range(bisect_right(self.ends, ready), bisect_left(self.starts, start))

    def split(self, ready: int, start: int, duration: int) -> list[LostTime]:
        """Splits [ready, start), in which an operation of this duration waits at the machine.

        A gap before another operation counts as waiting for that one if it is too short for this
        one. All other time in which the machine is open and free is idle.
        """
        between = self.working.between
        open_time = between(ready, start)
        work = self._within(self.starts, self.ends, self._work, ready, start)
        setup = self._within(self.setup_starts, self.setup_ends, self._setup, ready, start)
        idle = open_time - work - setup
        if idle and (ahead := self.ahead(ready, start)):
            first = between(ready, max(ready, self.setup_starts[ahead[0]]))
            gaps = self._gaps[ahead[0] : ahead[-1]]
            short = int(gaps[gaps < duration].sum()) + (first if first < duration else 0)
            work, idle = work + short, idle - short
        weight = self.working.start(start, idle) - self.working.next_open(ready) if work else 0
        losses = [LostTime("waiting", self._resource, work, weight, start)] if work else []
        for part, time in (("setup", setup), ("closed", start - ready - open_time), ("idle", idle)):
            if time:
                losses.append(LostTime(part, self._resource, time, 0, start))
        return losses

    def orders_ahead(
        self, waiting: int, ready: int, start: int, limit: int | None = None
    ) -> Counter[int]:
        """How long each order holds it in [ready, start). Only the last `limit` turns count.

        The changeover of the operation that is `waiting`, or of its load, is not ahead of it.
        """
        held: Counter[int] = Counter()
        starts, ends, places = self.starts, self.ends, self.ahead(ready, start)
        if self.stints and places:
            starts, ends = self._uncut
            places = range(places.start, bisect_left(starts, start))
        own, lengths = self._placement(waiting), self._lengths
        for place in places[::-1][:limit]:
            index, first, last = self.operations[place], starts[place], ends[place]
            if self.stints and (last <= ready or self._is_at(index, own)):
                continue
            held[self._order_of[index]] += (
                lengths[place]
                if ready <= first and last <= start
                else self.working.between(max(ready, first), min(start, last))
            )
        return held

    def _is_at(self, operation: int, place: Placement) -> bool:
        return (
            self._planned_starts[operation] == place.start and self._placement(operation) == place
        )

    def _setups(self, schedule: Schedule) -> tuple[list[int], list[int]]:
        instance, plant, machine = schedule.instance, schedule.instance.plant, self._resource
        if not plant.is_machine(machine) or not plant.machines[machine].setups:
            return self.starts, self.starts
        families = [instance._operations[index].family for index in self.operations]
        changes = pairwise([plant.machines[machine].initial_family, *families])
        frees = [0, *self.ends]
        starts = [
            max(free, self.working.start(start, plant.setup_time(machine, *change)))
            for free, start, change in zip(frees, self.starts, changes, strict=False)
        ]
        ends = self.starts.copy()
        for place, index in enumerate(self.operations if schedule.duties else ()):
            if duties := duties_to(schedule, index, "changeover"):
                starts[place], ends[place] = (
                    min(max(moment, frees[place]), self.starts[place])
                    for moment in (duties[0].start, max(duties[0].start, duties[-1].end))
                )
        return starts, ends

    def _within(
        self, starts: list[int], ends: list[int], sums: list[int], begin: int, end: int
    ) -> int:
        """The working time that some disjoint intervals, with these prefix sums, take of a span."""
        first, last = bisect_right(ends, begin), bisect_left(starts, end)
        if first >= last:
            return 0
        before = self.working.between(min(starts[first], begin), begin)
        after = self.working.between(end, max(ends[last - 1], end))
        return sums[last] - sums[first] - before - after


def resource_queues(schedule: Schedule) -> list[ResourceQueue]:
    """A queue for each of the plant's `all_resources`."""
    plant, calendars = schedule.instance.plant, schedule.instance.plant.calendars
    if needs_stints(schedule):
        stints = stints_of(schedule)
        operations = [[stint.operation for stint in own] for own in stints]
    else:
        stints, operations = [[] for _ in calendars], _whole_operations(schedule)
    working = {calendar: WorkingTime(calendar, plant.clock) for calendar in set(calendars)}
    return [
        ResourceQueue(schedule, resource, operations[resource], working[calendar], stints[resource])
        for resource, calendar in enumerate(calendars)
    ]


def _whole_operations(schedule: Schedule) -> list[list[int]]:
    """Those of each resource, by time."""
    operations: list[list[int]] = [[] for _ in schedule.instance.plant.all_resources]
    for index in schedule.instance._topological:
        if (machine := schedule.machines[index]) != UNPLANNED:
            for resource in schedule._held(index) if schedule._crew(index) else (machine,):
                operations[resource].append(index)
    for own in operations:
        own.sort(key=schedule.ends.__getitem__)
        own.sort(key=schedule.starts.__getitem__)
    return operations
