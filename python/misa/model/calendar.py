"""When a machine works: its shifts less its downtime."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import accumulate, count

from misa.model.clock import Clock
from misa.model.errors import InputError

Interval = tuple[int, int]

# Over 2,000 years of daily shifts. Past it, a calendar is a mistake that would fill the memory.
MAX_SHIFTS = 1_000_000


@dataclass(frozen=True, slots=True)
class Calendar:
    """Intervals are half open, in ticks, and may overlap. No shifts means around the clock.

    With a `period`, the shifts count from tick 0 and repeat after it. Without one they are weekly
    and need a clock: they count wall-clock time from Monday 00:00, so a shift keeps its hours
    over a change of daylight saving time. A shift may run on past the end of its period.
    """

    shifts: tuple[Interval, ...] = ()
    period: int | None = None
    downtime: tuple[Interval, ...] = ()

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


def _repeated_shifts(calendar: Calendar, clock: Clock | None, horizon: int) -> Iterator[Interval]:
    """Every shift that touches [0, horizon), from the period before tick 0 on."""
    if calendar.period is not None or clock is None:
        period = calendar.period or horizon
        _limit_shifts(horizon // period * len(calendar.shifts))
        for origin in range(-period, horizon, period):
            yield from ((origin + start, origin + end) for start, end in calendar.shifts)
        return
    _limit_shifts(horizon * clock.tick.total_seconds() / 604_800 * len(calendar.shifts))
    monday = datetime.combine(clock.start.date(), time()) - timedelta(days=clock.start.weekday())
    for week in count(-1):
        try:
            first = monday + timedelta(weeks=week)
            if clock.elapsed(first) // clock.tick >= horizon:
                return
            for start, end in calendar.shifts:
                yield clock.ticks(first + start * clock.tick), clock.ticks(first + end * clock.tick)
        except OverflowError:
            raise InputError("the plan would run past the year 9999") from None


def _limit_shifts(shifts: float) -> None:
    if shifts > MAX_SHIFTS:
        raise InputError(
            f"the plan would span more than {MAX_SHIFTS:,} shifts of one machine. "
            "Check the durations, the dates and the shifts."
        )


@lru_cache(maxsize=256)
def open_intervals(calendar: Calendar, clock: Clock | None, horizon: int) -> tuple[Interval, ...]:
    """The working time within [0, horizon), as sorted intervals that do not touch."""
    shifts = _repeated_shifts(calendar, clock, horizon) if calendar.shifts else [(0, horizon)]
    downtime = merged(calendar.downtime)
    ends = [end for _, end in downtime]
    result = []
    for start, end in merged((max(start, 0), min(end, horizon)) for start, end in shifts):
        index = bisect_right(ends, start)
        while index < len(downtime) and downtime[index][0] < end:
            if downtime[index][0] > start:
                result.append((start, downtime[index][0]))
            start = downtime[index][1]
            index += 1
        if start < end:
            result.append((start, end))
    return tuple(result)


class WorkingTime:
    """Arithmetic on a calendar, which it unrolls as far as it is asked. Times are at least 0."""

    def __init__(self, calendar: Calendar, clock: Clock | None) -> None:
        self._calendar = calendar
        self._always_open = calendar.always_open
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
        self._intervals = open_intervals(self._calendar, self._clock, horizon)
        self._starts = [start for start, _ in self._intervals]
        self._work = [0, *accumulate(end - start for start, end in self._intervals)]
        self._horizon = horizon
