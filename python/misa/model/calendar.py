"""When a machine works: its shifts less its downtime."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import accumulate, chain
from operator import itemgetter

from misa.model.clock import Clock
from misa.model.errors import past_limit

Interval = tuple[int, int]

WEEK = timedelta(weeks=1)

# Over 2,000 years of daily shifts. Past it, a calendar is a mistake that would fill the memory.
MAX_SHIFTS = 1_000_000


@dataclass(frozen=True, slots=True)
class Calendar:
    """Intervals are half open, in ticks, and may overlap. No shifts means around the clock.

    With a `period`, the shifts count from tick 0 and repeat after it. Without one they are weekly
    and need a clock: they count wall-clock time from Monday 00:00, so a shift keeps its hours
    over a change of daylight saving time. A shift may run on past the end of its period.

    `extra` shifts happen once. Downtime closes them too.
    """

    shifts: tuple[Interval, ...] = ()
    period: int | None = None
    downtime: tuple[Interval, ...] = ()
    extra: tuple[Interval, ...] = ()

    @property
    def always_open(self) -> bool:
        return not self.shifts and not self.downtime


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """The same time as sorted intervals that neither touch nor overlap."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


@lru_cache(maxsize=256)
def _repeated_shifts(
    shifts: tuple[Interval, ...], period: int | None, clock: Clock | None, horizon: int
) -> tuple[Interval, ...]:
    """The shifts within [0, horizon), merged. Machines that differ only in downtime share them."""
    if period is None and clock is not None:
        found = merged(_weekly_shifts(shifts, clock, horizon))
    else:
        period, pattern = period or horizon, merged(shifts)
        _limit_shifts(horizon // period * len(shifts))
        origins = range(-period, horizon, period)
        found = merged([(origin + a, origin + b) for origin in origins for a, b in pattern])
    return tuple(_between(found, 0, horizon))


def _weekly_shifts(shifts: tuple[Interval, ...], clock: Clock, horizon: int) -> list[Interval]:
    """Every shift that touches [0, horizon), from the week before tick 0 on."""
    week, pattern = WEEK // clock.tick, merged(shifts)
    _limit_shifts(horizon / week * len(shifts))
    found: list[Interval] = []
    try:
        monday = datetime.combine(clock.start.date(), time()) - WEEK
        monday -= timedelta(days=monday.weekday())
        begins, ends = clock.elapsed(monday), clock.elapsed(monday + WEEK)
        while (origin := begins // clock.tick) < horizon:
            # A shift may run on into the next week. Dates are slow, so they serve only where the
            # clocks change in these two.
            next_ends = clock.elapsed(monday + 2 * WEEK)
            if ends - begins == WEEK == next_ends - ends and not begins % clock.tick:
                found += [(origin + start, origin + end) for start, end in pattern]
            else:
                found += [
                    (clock.ticks(monday + a * clock.tick), clock.ticks(monday + b * clock.tick))
                    for a, b in shifts
                ]
            monday, begins, ends = monday + WEEK, ends, next_ends
    except OverflowError:
        raise past_limit("the plan would run past the year 9999") from None
    return found


def _between(intervals: Sequence[Interval], start: int, end: int) -> list[Interval]:
    """What lies within [start, end) of sorted intervals that do not overlap."""
    first = bisect_right(intervals, start, key=itemgetter(1))
    part = list(intervals[first : bisect_left(intervals, end, key=itemgetter(0))])
    if not part or start >= end:
        return []
    part[0] = max(start, part[0][0]), part[0][1]
    part[-1] = part[-1][0], min(end, part[-1][1])
    return part


def _limit_shifts(shifts: float) -> None:
    if shifts > MAX_SHIFTS:
        raise past_limit(
            f"the plan would span more than {MAX_SHIFTS:,} shifts of one machine. "
            "Check the durations, the dates and the shifts."
        )


@lru_cache(maxsize=256)
def open_intervals(calendar: Calendar, clock: Clock | None, horizon: int) -> tuple[Interval, ...]:
    """The working time within [0, horizon), as sorted intervals that do not touch."""
    shifts: Sequence[Interval] = [(0, horizon)]
    if calendar.shifts:
        shifts = _repeated_shifts(calendar.shifts, calendar.period, clock, horizon)
        if calendar.extra:
            shifts = _between(merged([*shifts, *calendar.extra]), 0, horizon)
    edges = [0, *chain.from_iterable(merged(calendar.downtime)), horizon]
    uptime = zip(edges[::2], edges[1::2], strict=True)
    return tuple(chain.from_iterable(_between(shifts, start, end) for start, end in uptime))


@lru_cache(maxsize=1024)
def joint_intervals(
    calendars: tuple[Calendar, ...], clock: Clock | None, horizon: int
) -> tuple[Interval, ...]:
    """The same for the time in which all of several calendars are open."""
    joint = open_intervals(calendars[0], clock, horizon)
    for calendar in calendars[1:]:
        own = open_intervals(calendar, clock, horizon)
        joint = tuple(chain.from_iterable(_between(joint, start, end) for start, end in own))
    return joint


class WorkingTime:
    """Arithmetic on a calendar, which it unrolls as far as it is asked. Times are at least 0.

    With `others`, working time is when they are all open too.
    """

    def __init__(self, calendar: Calendar, clock: Clock | None, *others: Calendar) -> None:
        self._calendars = tuple(one for one in (calendar, *others) if not one.always_open)
        self._always_open = not self._calendars
        self._clock = clock
        self._unroll(1)

    def between(self, start: int, end: int) -> int:
        """The working time in [start, end)."""
        if self._always_open:
            return end - start
        return self._work_before(end) - self._work_before(start)

    def end(self, start: int, duration: int) -> int:
        """The first moment at which `duration` of working time has passed since `start`."""
        if duration == 0 or self._always_open:
            return start + duration
        work = self._work_before(start) + duration
        while self._work[-1] < work:
            self._unroll(2 * self._horizon)
        index = bisect_left(self._work, work) - 1
        return self._intervals[index][0] + work - self._work[index]

    def next_open(self, moment: int) -> int:
        """The first working tick at or after a moment."""
        return self.end(moment, 1) - 1

    def closes(self, moment: int, limit: int) -> int:
        """The first closed tick from a moment on, or `limit` if none comes before that."""
        if self._always_open:
            return limit
        self._work_before(limit)
        index = bisect_right(self._starts, moment) - 1
        return moment if index < 0 else max(moment, min(limit, self._intervals[index][1]))

    def start(self, end: int, duration: int) -> int:
        """The last moment that leaves `duration` of working time before `end`; 0 if none does."""
        if duration == 0 or self._always_open:
            return max(0, end - duration)
        work = self._work_before(end) - duration
        if work < 0:
            return 0
        index = bisect_right(self._work, work) - 1
        return self._intervals[index][0] + work - self._work[index]

    def _work_before(self, moment: int) -> int:
        if moment > self._horizon:
            self._unroll(1 << moment.bit_length())
        index = bisect_right(self._starts, moment) - 1
        if index < 0:
            return 0
        start, end = self._intervals[index]
        return self._work[index] + min(moment, end) - start

    def _unroll(self, horizon: int) -> None:
        self._intervals = joint_intervals(self._calendars or (Calendar(),), self._clock, horizon)
        self._starts = [start for start, _ in self._intervals]
        self._work = [0, *accumulate(end - start for start, end in self._intervals)]
        self._horizon = horizon
