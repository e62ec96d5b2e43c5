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


class Hold(NamedTuple):
    """The `time` before `until` that a step loses to one holder, and the part that it counts for.

    A queue's `weight` is the clock time that the wait would be shorter without the work ahead,
    closed hours included.
    """

    part: str
    holder: int
    time: int
    weight: int
    until: int


class Wait(NamedTuple):
    """A stretch of time at a machine, split by what the machine did."""

    waiting: int = 0
    setup: int = 0
    closed: int = 0
    idle: int = 0


class Queue:
    """One machine's operations by time, each with its setup directly before it.

    The lists follow `operations`, and hold `setup_starts[i] <= starts[i] <= ends[i] <=
    setup_starts[i + 1]`. Where a recorded past overlaps, the later operation is cut to fit, so of
    a vendor's queue only `operations` means anything. An operator or a tool has `machine` None.
    """

    def __init__(
        self, schedule: Schedule, machine: int | None, operations: list[int], working: WorkingTime
    ) -> None:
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
        self.setup_starts = self._setup_starts(schedule.instance, machine)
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
        """The places of the operations that hold the machine at some time in [ready, start)."""
        if ready >= start:
            return range(0)
        return range(bisect_right(self.ends, ready), bisect_left(self.starts, start))

    def split(self, ready: int, start: int, duration: int) -> Wait:
        """The time [ready, start) that an operation of this duration spends at the machine.

        A gap before another operation counts as waiting for that one if it is too short for this
        one. All other time in which the machine is open and free is idle.
        """
        if ready >= start:
            return Wait()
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
        return Wait(work, setup, start - ready - open_time, idle)

    def queued(self, ready: int, start: int, wait: Wait) -> int:
        """The weight of the queue within a wait that `split` gave."""
        if not wait.waiting:
            return 0
        return self.working.start(start, wait.idle) - self.working.next_open(ready)

    def holders(self, ready: int, start: int, limit: int | None = None) -> Counter[int]:
        """How long each product holds the machine in [ready, start), by its last `limit` turns."""
        held: Counter[int] = Counter()
        for place in self.ahead(ready, start)[::-1][:limit]:
            held[self._order_of[self.operations[place]]] += self.working.between(
                max(ready, self.starts[place]), min(start, self.ends[place])
            )
        return held

    def _setup_starts(self, instance: Instance, machine: int | None) -> list[int]:
        if machine is None or not instance.machines[machine].setups:
            return self.starts
        families = [instance.operations[index].family for index in self.operations]
        changes = pairwise([instance.machines[machine].initial_family, *families])
        return [
            max(free, self.working.start(start, instance.plant.setup_time(machine, *change)))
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


def queues(schedule: Schedule) -> list[Queue]:
    """A queue for each machine."""
    instance = schedule.instance
    operations: list[list[int]] = [[] for _ in instance.machines]
    for index in instance._order:
        if schedule.machines[index] != UNPLANNED:
            operations[schedule.machines[index]].append(index)
    return [
        Queue(schedule, machine, operations[machine], working)
        for machine, working in enumerate(instance.plant.working_times())
    ]


def rosters(schedule: Schedule) -> list[Queue]:
    """A queue for each operator and tool."""
    instance = schedule.instance
    operations: list[list[int]] = [[] for _ in instance.resources]
    for index in instance._order if instance.resources else ():
        if schedule.machines[index] != UNPLANNED:
            for resource in set(schedule.resources[index]):
                operations[resource].append(index)
    return [
        Queue(schedule, None, own, WorkingTime(resource.calendar, instance.clock))
        for resource, own in zip(instance.resources, operations, strict=True)
    ]
