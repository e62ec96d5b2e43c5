"""The early plan behind one with late timing.

Late timing moves waits to the front of an order, where they look like a choice, and moves work past
other work that it never had to wait for. What holds an order up shows only with each operation put
back into the first gap that holds it, on the same machine and with the same crew.
"""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from math import inf
from typing import NamedTuple

from misa.model.calendar import WorkingTime
from misa.model.hours import Hours
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Placement, Schedule
from misa.model.setups import SetupTimes
from misa.views.report.delivery import last_delivery
from misa.views.report.holders import crew_of, holders


class _Turn(NamedTuple):
    """Turns sort as operations follow each other."""

    start: int
    end: int
    rank: int
    family: str | None


class _Bookings:
    """The turns of one machine, operator or tool. The first stands for the plan's begin."""

    def __init__(
        self,
        working: WorkingTime,
        setups: SetupTimes,
        family: str | None,
    ) -> None:
        self._working, self._setups = working, setups
        self._turns = [_Turn(-1, 0, -1, family)]
        # The working time between each turn and the next.
        self._rooms: list[float] = [inf]

    def first_start(self, turn: _Turn, work: int) -> int:
        """`turn.start` if it fits, else a later moment before which no gap holds so much work."""
        turns, rooms, working = self._turns, self._rooms, self._working
        for place in range(bisect_right(turns, turn) - 1, len(turns)):
            if rooms[place] < work:
                continue
            before = turns[place]
            free = working.end(before.end, self._setups.between(before.family, turn.family))
            if free > turn.start:
                return free
            if turn < before:
                return turn.start + 1
            if place + 1 == len(turns):
                break
            after = turns[place + 1]
            if (
                working.end(turn.end, self._setups.between(turn.family, after.family))
                <= after.start
            ):
                break
        return turn.start

    def add(self, turn: _Turn) -> None:
        place = bisect_left(self._turns, turn)
        self._turns.insert(place, turn)
        self._rooms[place - 1 : place] = self._room(place - 1), self._room(place)

    def remove(self, turn: _Turn) -> int:
        """Tells how early it may come back: a short cut between two families keeps its place."""
        turns = self._turns
        place = bisect_left(turns, turn)
        del turns[place], self._rooms[place]
        self._rooms[place - 1] = self._room(place - 1)
        if place == len(turns):
            return 0
        setup = self._setups.between(turns[place - 1].family, turns[place].family)
        return turns[place - 1].end if setup > self._rooms[place - 1] else 0

    def _room(self, place: int) -> float:
        if place + 1 == len(self._turns):
            return inf
        return self._working.between(self._turns[place].end, self._turns[place + 1].start)


def started_early(schedule: Schedule) -> Schedule:
    """Nothing moves later, so work that breaks a rule may stay where it is."""
    instance, machines = schedule.instance, schedule.machines
    starts, ends = list(schedule.starts), list(schedule.ends)
    running = Running(
        instance,
        lambda index: Placement(machines[index], starts[index], ends[index]),
        schedule._crew,
    )
    workings = [WorkingTime(holder.calendar, instance.clock) for holder in holders(instance.plant)]
    families = [machine.initial_family for machine in instance.machines]
    bookings = list(map(_Bookings, workings, instance.plant.setup_times, families))
    bookings += [_Bookings(working, SetupTimes(()), None) for working in workings[len(bookings) :]]
    turns = {
        index: _Turn(starts[index], ends[index], rank, instance.operations[index].family)
        for rank, index in enumerate(instance._order)
        if machines[index] != UNPLANNED and 0 <= starts[index] <= ends[index]
    }
    held: dict[int, list[_Bookings]] = {}
    for index in sorted(turns, key=turns.__getitem__):
        own = [] if instance.plant.shop_of[machines[index]] is None else [machines[index]]
        held[index] = [bookings[holder] for holder in (*crew_of(schedule, index), *own)]
        for holder in held[index]:
            holder.add(turns[index])
    for index, its in held.items():
        if instance.operations[index].pin is None:
            limits = [holder.remove(turns[index]) for holder in its]
            ready = max([last_delivery(running, index).ready, *limits])
            turn = _first_turn(turns[index], ready, running.hours(index), its)
            starts[index], ends[index] = turn.start, turn.end
            for holder in its:
                holder.add(turn)
    return replace(schedule, starts=tuple(starts), ends=tuple(ends))


def _first_turn(old: _Turn, ready: int, hours: Hours, own: list[_Bookings]) -> _Turn:
    """The first that all its holders have room for, or else the old one."""
    duration = hours.work_between(old.start, old.end)
    if not hours.can_hold(duration):
        return old
    work = min(duration, 1) if hours.at_break == "runs on" else duration
    while ready < old.start and (start := hours.first_start(ready, duration)) < old.start:
        new = _Turn(start, hours.end(start, duration), old.rank, old.family)
        for holder in own:
            if (ready := holder.first_start(new, work)) > start:
                break
        else:
            return new
    return old
