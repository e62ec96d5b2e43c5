"""When an operation works: while its machine and its whole crew are open."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from math import inf, lcm

from misa.model.calendar import WEEK, Calendar, Interval, WorkingTime, joint_intervals, merged
from misa.model.clock import Clock
from misa.model.crews import Crew, Pools, can_meet
from misa.model.duties import Duties, periods
from misa.model.errors import NoScheduleError
from misa.model.limits import MAX_TIME
from misa.model.master_data import Resource
from misa.model.order import AtBreak
from misa.model.wording import duration_text

# Periods that seldom meet are compared over no more than this many of the longest.
MOST_PERIODS = 400

# The regular shifts of some calendars, each with its period.
_Patterns = frozenset[tuple[tuple[Interval, ...], int | None]]
_ANY_TIME: _Patterns = frozenset({((), None)})


def longest_stretch(calendars: Iterable[Calendar], clock: Clock | None) -> float:
    """The longest time for which all are open together, again and again: 0 if they never are.

    The night in which the clocks go back is no such time, so the time zone is left out.
    """
    return _longest_relay(_patterns(calendars), _ANY_TIME, clock)


def longest_relay(
    calendars: Iterable[Calendar], people: Iterable[Calendar], clock: Clock | None
) -> float:
    """As `longest_stretch`, where any one of some people must be in too."""
    return _longest_relay(
        _patterns(calendars), frozenset((one.shifts, one.period) for one in people), clock
    )


def _patterns(calendars: Iterable[Calendar]) -> _Patterns:
    return frozenset((one.shifts, one.period) for one in calendars if one.shifts)


@lru_cache(maxsize=4096)
def _longest_relay(patterns: _Patterns, people: _Patterns, clock: Clock | None) -> float:
    clock = clock and replace(clock, timezone=None)
    week = WEEK // clock.tick if clock else 1
    periods = [period or week for shifts, period in patterns | people if shifts]
    if not periods:
        return inf if people else 0
    cycle = min(lcm(*periods), MOST_PERIODS * max(periods))
    spans: list[Interval] = []
    for person in people:
        calendars = tuple(Calendar(*pattern) for pattern in (*patterns, person) if pattern[0])
        spans += joint_intervals(calendars, clock, 3 * cycle) if calendars else [(0, 3 * cycle)]
    longest = max((end - start for start, end in merged(spans)), default=0)
    return inf if longest > 2 * cycle else longest


def last_extra(calendars: Iterable[Calendar]) -> int:
    """When the last of their extra shifts ends; 0 without any."""
    return max((end for calendar in calendars for _, end in calendar.extra), default=0)


def _holds(calendars: Sequence[Calendar], clock: Clock | None, stretch: int) -> bool:
    """Whether they meet again and again, and at least once for so long."""
    if (usual := longest_stretch(calendars, clock)) >= stretch:
        return True
    if not usual or not (last := last_extra(calendars)):
        return False
    intervals = joint_intervals(tuple(calendars), clock, 1 << (last + stretch).bit_length())
    return any(end - start >= stretch for start, end in intervals)


def stretch_needed(duration: int, at_break: AtBreak) -> int:
    return duration if at_break == "never" else min(duration, 1)


def can_run(
    machine: Calendar,
    resources: Sequence[Resource],
    clock: Clock | None,
    pools: Pools,
    stretch: int,
    *,
    hands_over: bool = False,
) -> bool:
    """Whether some crew is in for so long at a time, together with the machine.

    An extra shift can lengthen a stretch, but not stand in for shifts that never meet. With
    `hands_over`, those who meet its only need of an operator may take turns.
    """

    def completes(calendars: list[Calendar], taken: Crew) -> bool:
        if not _holds(calendars, clock, stretch):
            return False
        if len(taken) == len(pools):
            return True
        # Resources that are alike in hours and in the needs that they meet need only one try.
        kinds = {
            (resources[one].calendar, tuple(one in pool for pool in pools)): one
            for one in pools[len(taken)]
            if one not in taken
        }
        return any(
            completes([*calendars, calendar], (*taken, one)) for (calendar, _), one in kinds.items()
        )

    if completes([machine], ()):
        return True
    staffed = [pool for pool in pools if pool and resources[pool[0]].kind == "operator"]
    if not hands_over or len(staffed) != 1 or stretch <= 1:
        return False
    people = [resources[one].calendar for one in staffed[0]]
    tools = [{resources[one].calendar for one in pool} for pool in pools if pool is not staffed[0]]
    return can_meet(pools) and any(
        longest_relay((machine, *own), people, clock) >= stretch for own in product(*tools)
    )


class Hours:
    """The times of one operation on some calendars. Times are at least 0.

    `end` looks ahead without limit, so it needs hours that `can_hold` a tick of work.
    """

    def __init__(
        self, calendars: Iterable[Calendar], clock: Clock | None, at_break: AtBreak = "pause"
    ) -> None:
        first, *others = calendars = tuple(dict.fromkeys(calendars))
        self.at_break = at_break
        self.working = WorkingTime(first, clock, *others)
        downtime = tuple(span for calendar in calendars for span in calendar.downtime)
        self._downtime = sorted(downtime) if at_break == "runs on" else []
        self._calendars, self._clock = calendars, clock
        self._stretch = longest_stretch(calendars, clock)

    def can_hold(self, duration: int, ready: int | None = None) -> bool:
        """Again and again or, given when the work is ready, at least in an extra shift."""
        if self._stretch >= stretch_needed(duration, self.at_break):
            return True
        return ready is not None and self._stretch > 0 and self._fit(ready, duration) is not None

    def first_start(self, ready: int, duration: int) -> int:
        if duration == 0:
            return ready
        if (start := self._fit(ready, duration)) is None:
            raise NoScheduleError(
                f"a step of {duration_text(self._clock, duration)} that must never pause has "
                "missed the last extra shift that could hold it. Add another, or let it pause.",
                code="missed-extra-shift",
            )
        return start

    def _fit(self, ready: int, duration: int) -> int | None:
        start = self.working.next_open(ready)
        while (stop := self.stop_within(start, duration)) is not None:
            if not self.can_hold(duration) and stop >= last_extra(self._calendars):
                return None
            start = self.working.next_open(stop)
        return start

    def stop_within(self, start: int, duration: int) -> int | None:
        """A break or a downtime that work from this start would meet and must not: its begin."""
        if self.at_break == "never":
            closes = self.working.closes(start, start + duration)
            return closes if closes < start + duration else None
        stops = (a for a, b in self._downtime if max(a, start) < min(b, start + duration))
        return next(stops, None)

    def end(self, start: int, work: int) -> int:
        """When so much of the work is done."""
        return self.working.end(start, work) if self.at_break == "pause" else start + work

    def work_between(self, start: int, end: int) -> int:
        return self.working.between(start, end) if self.at_break == "pause" else end - start

    def last_start(self, end: int, duration: int) -> int | None:
        """The last start that ends by `end`, if there is any."""
        if duration == 0:
            return end if end >= 0 else None
        if self.at_break == "pause":
            enough = end > 0 and self.working.between(0, end) >= duration
            return self.working.start(end, duration) if enough else None
        while end >= duration and self.working.between(0, end - duration + 1):
            start = self.working.start(end - duration + 1, 1)
            if (stop := self.stop_within(start, duration)) is None:
                return start
            end = stop
        return None


class DutyHours:
    """The working time of an operation whose people change. Its last crew stays on after its end.

    `hours_with` gives its hours with any crew.
    """

    def __init__(self, hours_with: Callable[[Crew], Hours], duties: Duties) -> None:
        own = [duty for duty in duties if duty.task != "changeover"]
        running = [duty for duty in own if duty.task == "run"]
        self._last = max((duty.end for duty in own), default=0)
        end = max((duty.end for duty in running), default=0)
        crew = tuple(duty.resource for duty in running if duty.end == end)
        self._periods = [(a, b, hours_with(who)) for a, b, who in periods(own, 0, self._last)]
        self._periods.append((self._last, MAX_TIME, hours_with(crew)))

    def work_between(self, start: int, end: int) -> int:
        return sum(
            hours.work_between(max(start, first), min(end, last))
            for first, last, hours in self._periods
            if first < end and start < last
        )

    def end(self, start: int, work: int) -> int:
        """When so much of the work is done."""
        for first, last, hours in self._periods[:-1]:
            if start < last:
                begin = max(start, first)
                if (room := hours.work_between(begin, last)) >= work:
                    return hours.end(begin, work)
                work -= room
        return self._periods[-1][2].end(max(start, self._last), work)
