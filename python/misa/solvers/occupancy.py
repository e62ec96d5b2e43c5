"""What one machine, operator or tool does in a plan, and where it has room for an operation."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from misa.model.calendar import WorkingTime
from misa.model.setups import SetupTimes


class Slot(NamedTuple):
    """Slots sort as operations follow each other: by time, and then by `rank`."""

    start: int
    end: int
    rank: int
    family: str | None = None
    pinned: bool = False


class Occupancy:
    """The first slot stands for the past: its end is that of started work, and it never moves."""

    def __init__(
        self,
        slots: Iterable[Slot],
        working: WorkingTime,
        setups: SetupTimes,
        now: int,
    ) -> None:
        self._slots = sorted(slots)
        self._working, self._setups, self._now = working, setups, now
        # The working time between each slot and the next.
        self._rooms = [self._room(place) for place in range(len(self._slots))]

    def last_end(self, old: Slot, new: Slot, work: int) -> int:
        """`new.end` if an operation can move from `old` to the later `new`.

        Else an earlier moment, after which no place before `new` can end. The operation takes at
        least `work` of the working time here.
        """
        slots, rooms, setups = self._slots, self._rooms, self._setups
        home = bisect_left(slots, old)
        last = bisect_right(slots, new, home) - 1
        for place in range(last, home, -1) if last > home and self._can_leave(home) else ():
            if rooms[place] < work:
                continue
            before = slots[place]
            lead = setups.between(before.family, new.family)
            if rooms[place] < lead + work + self._setup_after(place, new):
                continue
            if (end := self._end_after(place, new)) < new.end or (
                before.end <= new.start and self._working.between(before.end, new.start) >= lead
            ):
                return end
        return self._end_after(home, new)

    def move(self, old: Slot, new: Slot) -> None:
        slots, rooms = self._slots, self._rooms
        home = bisect_left(slots, old)
        del slots[home], rooms[home]
        place = bisect_left(slots, new, home)
        slots.insert(place, new)
        rooms.insert(place, 0)
        for changed in {home - 1, place - 1, place}:
            rooms[changed] = self._room(changed)

    def _room(self, place: int) -> float:
        if place + 1 == len(self._slots):
            return inf
        return self._working.between(self._slots[place].end, self._slots[place + 1].start)

    def _can_leave(self, place: int) -> bool:
        """An operation may be a short cut between two families that are far apart."""
        before, after = self._slots[place - 1], self._slots[place + 1]
        setup = self._setups.between(before.family, after.family)
        free = before.end if after.pinned else max(before.end, self._now)
        return not setup or self._working.between(free, after.start) >= setup

    def _setup_after(self, place: int, new: Slot) -> int:
        """From `new`, as the next after this place, to the slot that then follows it."""
        if place + 1 == len(self._slots):
            return 0
        return self._setups.between(new.family, self._slots[place + 1].family)

    def _end_after(self, place: int, new: Slot) -> int:
        """The last end of `new`, no later than its own, as the next after this place."""
        if place + 1 == len(self._slots):
            return new.end
        after = self._slots[place + 1]
        end = min(new.end, self._working.start(after.start, self._setup_after(place, new)))
        takes_no_time = new.start == new.end
        return end - (takes_no_time and (end, end, new.rank) > after[:3])
