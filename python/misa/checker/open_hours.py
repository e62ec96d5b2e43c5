"""The checker's own reading of calendars. Times are ticks, and at least 0.

A calendar is closed between its shifts, regular or extra, and during its downtime. Several
calendars are open together in the gaps that all their closed times leave.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import accumulate
from math import lcm

from misa.model.calendar import MAX_SHIFTS, Calendar, Interval
from misa.model.clock import Clock
from misa.model.errors import InputError

WEEK = timedelta(weeks=1)
# Shifts whose periods seldom line up count as never meeting after so many of the longest period.
PERIODS_TO_MEET = 1200


class OpenHours:
    """The time in which some calendars are all open. It lists as much of it as is asked for."""

    def __init__(self, calendars: Iterable[Calendar], clock: Clock | None) -> None:
        self._calendars = frozenset(one for one in calendars if one.shifts or one.downtime)
        self._clock = clock
        self.always_open = not self._calendars
        self.downtime = sorted(span for one in self._calendars for span in one.downtime)
        self._list_until(1)

    @cached_property
    def shifts_meet(self) -> bool:
        """Whether the regular shifts have any time in common. If not, `end` may find no end."""
        regular = frozenset(Calendar(c.shifts, c.period) for c in self._calendars if c.shifts)
        if len(regular) < 2:
            return True
        periods = [_period(calendar, self._clock) for calendar in regular]
        # Three rounds, since a change of the clocks can disturb one.
        horizon = min(3 * lcm(*periods), PERIODS_TO_MEET * max(periods))
        return bool(_open_stretches(regular, self._clock, horizon)[0])

    def work_between(self, start: int, end: int) -> int:
        return self._work_before(end) - self._work_before(start)

    def end(self, start: int, work: int) -> int:
        """The first moment at which so much open time has passed since `start`."""
        if not work or self.always_open:
            return start + work
        total = self._work_before(start) + work
        while self._worked[-1] < total:
            self._list_until(2 * self._horizon)
        stretch = bisect_left(self._worked, total) - 1
        return self._opens[stretch] + total - self._worked[stretch]

    def next_open(self, moment: int) -> int:
        """The first open tick at or after a moment."""
        return self.end(moment, 1) - 1

    def first_closed(self, start: int, end: int) -> int | None:
        """The first closed tick in [start, end), if there is one."""
        if self.work_between(start, end) == end - start:
            return None
        stretch = bisect_right(self._opens, start) - 1
        return start if stretch < 0 else max(start, self._closes[stretch])

    def _work_before(self, moment: int) -> int:
        if self.always_open:
            return moment
        if moment > self._horizon:
            self._list_until(1 << moment.bit_length())
        stretch = bisect_right(self._opens, moment) - 1
        if stretch < 0:
            return 0
        closes = self._closes[stretch]
        return self._worked[stretch + 1] - (closes - moment if moment < closes else 0)

    def _list_until(self, horizon: int) -> None:
        self._horizon = horizon
        self._opens, self._closes, self._worked = _open_stretches(
            self._calendars, self._clock, horizon
        )


@lru_cache(maxsize=1024)
def _open_stretches(
    calendars: frozenset[Calendar], clock: Clock | None, horizon: int
) -> tuple[list[int], list[int], list[int]]:
    """When each stretch in [0, horizon) opens and closes, and the open time before each."""
    closed: list[Interval] = []
    for calendar in calendars:
        closed += calendar.downtime
        if calendar.shifts:
            regular = _regular_shifts(Calendar(calendar.shifts, calendar.period), clock, horizon)
            closed += _gaps([*regular, *calendar.extra], horizon)
    stretches = _gaps(closed, horizon)
    worked = accumulate([end - start for start, end in stretches], initial=0)
    return [start for start, _ in stretches], [end for _, end in stretches], list(worked)


def _gaps(intervals: list[Interval], horizon: int) -> list[Interval]:
    """The parts of [0, horizon) that none of the intervals covers."""
    gaps, covered = [], 0
    for start, end in sorted(intervals):
        if covered < end and start < end and start < horizon:
            if covered < start:
                gaps.append((covered, start))
            covered = end
    return [*gaps, (covered, horizon)] if covered < horizon else gaps


@lru_cache(maxsize=256)
def _regular_shifts(calendar: Calendar, clock: Clock | None, horizon: int) -> list[Interval]:
    """Each shift up to the horizon, from the period before tick 0 on."""
    period = _period(calendar, clock)
    if horizon // period * len(calendar.shifts) > MAX_SHIFTS:
        raise InputError(
            f"the plan would span more than {MAX_SHIFTS:,} shifts of one machine. "
            "Check the durations, the dates and the shifts.",
            code="past-limit",
        )
    if calendar.period is None and clock is not None:
        try:
            return _weekly_shifts(calendar.shifts, clock, horizon)
        except OverflowError:
            raise InputError("the plan would run past the year 9999", code="past-limit") from None
    origins = range(-period, horizon, period)
    return [(origin + start, origin + end) for origin in origins for start, end in calendar.shifts]


def _weekly_shifts(shifts: tuple[Interval, ...], clock: Clock, horizon: int) -> list[Interval]:
    """These count wall-clock time from Monday 00:00, and may run on into the next week."""
    today = datetime.combine(clock.start.date(), time())
    monday = today - timedelta(days=today.weekday()) - WEEK
    found: list[Interval] = []
    while (begin := _since_start(clock, monday)) // clock.tick < horizon:
        origin, rest = divmod(begin, clock.tick)
        if rest or any(_since_start(clock, monday + n * WEEK) - begin != n * WEEK for n in (1, 2)):
            # The clocks change, so each time of day has to be looked up.
            for start, end in shifts:
                opens, closes = monday + start * clock.tick, monday + end * clock.tick
                found.append((clock.ticks(opens), clock.ticks(closes)))
        else:
            found += [(origin + start, origin + end) for start, end in shifts]
        monday += WEEK
    return found


_since_start = lru_cache(maxsize=4096)(Clock.elapsed)


def _period(calendar: Calendar, clock: Clock | None) -> int:
    """A valid calendar with shifts has a period, or else a clock."""
    return calendar.period or (WEEK // clock.tick if clock else 1)
