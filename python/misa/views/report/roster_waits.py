"""The time that an operation loses to its load, to a longest wait or to a bond with a machine.

These look like idle time to whoever knows only the machine and the crew, so they are told apart
afterwards.
"""

from collections.abc import Callable, Iterator

from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.views.report.resource_queues import LostTime
from misa.views.report.stints import shared_loads


class RosterWaits:
    """`ready` tells when an operation has its parts."""

    def __init__(self, schedule: Schedule, running: Running, ready: Callable[[int], int]) -> None:
        self._schedule, self._running, self._ready = schedule, running, ready
        instance = schedule.instance
        self.loads = shared_loads(schedule)
        self._filled: dict[int, tuple[int, int, bool]] = {}
        # Each operation that is bound to the machine of another, with one such other.
        self.bonds: dict[int, int] = {}
        self._next: dict[int, list[int]] = {}
        for index, operation in enumerate(instance._operations):
            if (other := instance._position_of.get(operation.same_machine_as or "")) is not None:
                self.bonds[index] = other
                self.bonds.setdefault(other, index)
            for before in map(instance._position_of.__getitem__, operation.after):
                limit = instance._operations[before].rules.longest_wait
                if limit is not None and schedule.machines[index] != UNPLANNED:
                    self._next.setdefault(before, []).append(index)

    def filled(self) -> dict[int, int]:
        """For each member of a load, when all of that load have their parts."""
        return {index: self._load(index)[0] for index in self.loads}

    def told_apart(self, index: int, ready: int, losses: list[LostTime]) -> Iterator[LostTime]:
        """The losses of a wait from `ready`, with the true cause of each."""
        for loss in losses:
            if loss.part == "idle" and (later := self._held_for(index, ready)) is not None:
                yield loss._replace(part="held_back", other=later)
            elif loss.part == "idle" and index in self.loads and self._load(index)[2]:
                yield loss._replace(part="shared_load", reason="others")
            elif loss.part == "shared_load":
                yield loss._replace(other=self._load(index)[1])
            elif loss.part == "waiting" and self._has_lost_its_choice(index):
                yield loss._replace(reason="same machine", other=self.bonds[index])
            else:
                yield loss

    def longer_load(self, index: int, start: int, until: int, duration: int) -> list[LostTime]:
        """The working time that it spends in an oven because another of its load needs longer."""
        if index not in self.loads or start < 0:
            return []
        extra = self._running.hours_worked(index).work_between(start, until) - duration
        machine = self._schedule.machines[index]
        return [LostTime("shared_load", machine, extra, 0, until, "longer")] if extra > 0 else []

    def _load(self, index: int) -> tuple[int, int, bool]:
        """When its last parts come, whose they are, and whether a member must not start sooner."""
        members, operations = self.loads[index], self._schedule.instance._operations
        if members[0] not in self._filled:
            moment, last = max((self._ready(one), one) for one in members)
            is_held = any(
                operations[one].pin or self._held_for(one, moment) is not None for one in members
            )
            self._filled[members[0]] = moment, last, is_held
        return self._filled[members[0]]

    def _held_for(self, index: int, ready: int) -> int | None:
        """A next step that would have waited too long, had this one started at `ready`."""
        if index not in self._next:
            return None
        schedule, hours = self._schedule, self._running.hours(index)
        _, start, end = schedule._placement(index)
        later = max(self._next[index], key=schedule.starts.__getitem__)
        limit = schedule.instance._operations[index].rules.longest_wait or 0
        sooner = end - (start - ready)
        if 0 <= ready <= start <= end and hours.can_hold(1):
            work = self._running.hours_worked(index).work_between(start, end)
            sooner = min(sooner, hours.end(ready, work))
        return later if schedule.starts[later] - sooner > limit else None

    def _has_lost_its_choice(self, index: int) -> bool:
        return index in self.bonds and len(self._schedule.instance._operations[index].machines) > 1
