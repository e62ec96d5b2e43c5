"""The checker's own reading of duties: who is on duty when, and the working time that they give."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from misa.checker.open_hours import OpenHours
from misa.model.crews import Crew
from misa.model.duties import Duty


class Watch(NamedTuple):
    """A time in which nobody comes or goes. `leaving` are those whose duty ends as it starts."""

    start: int
    end: int
    crew: Crew
    leaving: Crew


def watches(duties: Iterable[Duty], start: int, end: int) -> list[Watch]:
    """They cover [start, end). Somebody with two duties at once is in the crew twice."""
    comes: dict[int, list[int]] = {}
    goes: dict[int, list[int]] = {}
    for duty in duties:
        if (first := max(duty.start, start)) < (last := min(duty.end, end)):
            comes.setdefault(first, []).append(duty.resource)
            goes.setdefault(last, []).append(duty.resource)
    found: list[Watch] = []
    crew: list[int] = []
    for first, last in pairwise(sorted({start, end, *comes, *goes}) if start < end else ()):
        leaving = tuple(goes.get(first, ()))
        for one in leaving:
            crew.remove(one)
        crew += comes.get(first, ())
        found.append(Watch(first, last, tuple(sorted(crew)), leaving))
    return found


class WatchHours:
    """As `OpenHours`, for work whose people change. There is no time before its first stretch.

    Each of the `stretches` is a start, an end and the hours that hold between them. The hours
    `after` them only serve to tell when work that ends too early should end.
    """

    always_open = False
    shifts_meet = True

    def __init__(self, stretches: Sequence[tuple[int, int, OpenHours]], after: OpenHours) -> None:
        self._stretches, self._last = stretches, stretches[-1][1]
        self._after = after if after.shifts_meet else OpenHours((), None)

    @property
    def downtime(self) -> list[tuple[int, int]]:
        return [
            (max(begins, first), min(ends, last))
            for first, last, hours in self._stretches
            for begins, ends in hours.downtime
            if begins < last and first < ends
        ]

    def work_between(self, start: int, end: int) -> int:
        return sum(hours.work_between(a, b) for a, b, hours in self._within(start, end))

    def end(self, start: int, work: int) -> int:
        if not work:
            return start
        for first, last, hours in self._within(start, self._last):
            if (room := hours.work_between(first, last)) >= work:
                return hours.end(first, work)
            work -= room
        return self._after.end(max(start, self._last), work)

    def first_closed(self, start: int, end: int) -> int | None:
        stops = (hours.first_closed(a, b) for a, b, hours in self._within(start, end))
        return next((stop for stop in stops if stop is not None), None)

    def _within(self, start: int, end: int) -> list[tuple[int, int, OpenHours]]:
        cut = ((max(a, start), min(b, end), hours) for a, b, hours in self._stretches)
        return [stretch for stretch in cut if stretch[0] < stretch[1]]
