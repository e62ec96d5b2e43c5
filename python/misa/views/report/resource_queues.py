"""What each machine, operator and tool does over time, and so what an operation waits behind."""

from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from misa.model.calendar import WorkingTime
from misa.model.instance import Instance
from misa.model.schedule import UNPLANNED, Schedule

# The parts of a chain in which it waits behind other work.
QUEUES = ("waiting", "operator", "tool")


class LostTime(NamedTuple):
    """The `time` before `until` that a step loses to one resource, and the `part` it counts as.

    A queue's `weight` is the clock time that the wait would be shorter without the work ahead,
    closed hours included.
    """

    part: str
    resource: int
    time: int
    weight: int
    until: int


class ResourceQueue:
    """One resource's operations by time, each with its setup directly before it.

    The lists follow `operations`, and hold `setup_starts[i] <= starts[i] <= ends[i] <=
    setup_starts[i + 1]`. Where a recorded past overlaps, the later operation is cut to fit, so of
    a vendor's queue only `operations` means anything.
    """

    def __init__(
        self, schedule: Schedule, resource: int, operations: list[int], working: WorkingTime
    ) -> None:
        self._resource = resource
        self.operations = sorted(operations, key=schedule.ends.__getitem__)
        self.operations.sort(key=schedule.starts.__getitem__)
        self.working = working
        self.starts: list[int] = []
        self.ends: list[int] = []
        free = 0
        for index in self.operations:
            start, end = schedule.starts[index], schedule.ends[index]
            self.starts.append(start := start if start > free else free)
            self.ends.append(free := end if end > start else start)
        self.setup_starts = self._setup_starts(schedule.instance)
        self._order_of = schedule.instance._order_of
        self._work = [0, *accumulate(map(working.between, self.starts, self.ends))]
        self._setup = [0, *accumulate(map(working.between, self.setup_starts, self.starts))]
        self._gaps = np.array(
            list(map(working.between, self.ends, self.setup_starts[1:])), np.int64
        )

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
        setup = self._within(self.setup_starts, self.starts, self._setup, ready, start)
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

    def orders_ahead(self, ready: int, start: int, limit: int | None = None) -> Counter[int]:
        """How long each order holds it in [ready, start). Only the last `limit` turns count."""
        held: Counter[int] = Counter()
        for place in self.ahead(ready, start)[::-1][:limit]:
            held[self._order_of[self.operations[place]]] += self.working.between(
                max(ready, self.starts[place]), min(start, self.ends[place])
            )
        return held

    def _setup_starts(self, instance: Instance) -> list[int]:
        plant, machine = instance.plant, self._resource
        if not plant.is_machine(machine) or not plant.machines[machine].setups:
            return self.starts
        families = [instance._operations[index].family for index in self.operations]
        changes = pairwise([plant.machines[machine].initial_family, *families])
        return [
            max(free, self.working.start(start, plant.setup_time(machine, *change)))
            for free, start, change in zip([0, *self.ends], self.starts, changes, strict=False)
        ]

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
    operations: list[list[int]] = [[] for _ in calendars]
    for index in schedule.instance._topological:
        if (machine := schedule.machines[index]) != UNPLANNED:
            for resource in schedule._held(index) if schedule._crew(index) else (machine,):
                operations[resource].append(index)
    working = {calendar: WorkingTime(calendar, plant.clock) for calendar in set(calendars)}
    return [
        ResourceQueue(schedule, resource, operations[resource], working[calendar])
        for resource, calendar in enumerate(calendars)
    ]
