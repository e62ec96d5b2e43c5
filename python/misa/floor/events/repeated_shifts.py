"""The same hours on each of several days. They go by the wall clock, whenever the clocks change."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from misa.floor.state.times import nearest_tick
from misa.model import times
from misa.model.calendar import Calendar, Interval, merged
from misa.model.clock import Clock
from misa.model.errors import InputError, about, past_limit
from misa.model.times import DAY

# Anything longer is a shift pattern, or a mistyped year.
MOST_DAYS = 366


class DailyShift(NamedTuple):
    """A night shift belongs to the day on which it begins."""

    day: date
    start: int
    end: int


def daily_shifts(
    clock: Clock | None, since: int, until: int, hours: str, days: str | None
) -> list[DailyShift]:
    """Those of the days from `since` on that begin before `until`. The last one runs to its end."""
    with about("hours"):
        clock = times.needed(clock, "a shift that repeats")
        opens, closes = _opening_hours(hours)
    with about("days"):
        weekdays = times.weekdays(days)
    first = clock.date(since).date()
    if (count := (clock.date(until).date() - first).days) > MOST_DAYS:
        raise past_limit(
            "an extra shift can repeat for a year at most. For longer, change the usual shifts.",
            field="until",
        )
    dates = (first + number * DAY for number in range(count + 1))
    shifts = (
        DailyShift(day, _tick(clock, day, opens), _tick(clock, day, closes))
        for day in dates
        if day.weekday() in weekdays
    )
    return [one for one in shifts if one.start < until]


def is_day_off(clock: Clock, calendar: Calendar, day: date) -> bool:
    """Whether downtime takes all that is left of the day, as a holiday does."""
    start, end = max(0, _tick(clock, day, timedelta())), _tick(clock, day, DAY)
    return any(first <= start and end <= last for first, last in merged(calendar.downtime))


def on_working_days(clock: Clock, calendar: Calendar, shifts: list[DailyShift]) -> list[Interval]:
    """No shift begins on a day off, and the night before one ends at midnight."""
    return [
        (start, min(end, _tick(clock, day, DAY)) if is_day_off(clock, calendar, day + DAY) else end)
        for day, start, end in shifts
        if not is_day_off(clock, calendar, day)
    ]


def _opening_hours(text: str) -> tuple[timedelta, timedelta]:
    """Both count from the midnight before the shift begins."""
    found = re.fullmatch(r"\s*(\d\d?)(:\d\d)?\s*(?:-|\u2013|to)\s*(\d\d?)(:\d\d)?\s*", text)
    if found is None:
        raise InputError(f'the hours must be such as "16:00-22:00", not "{text}"')
    parts = found.groups(":00")
    opens = times.time_of_day(parts[0] + parts[1], "the start of the shift")
    closes = times.time_of_day(parts[2] + parts[3], "the end of the shift")
    if opens in (closes, DAY):
        raise InputError(f'the hours "{text}" leave no time. A whole day is "00:00-24:00".')
    return opens, closes if closes > opens else closes + DAY


def _tick(clock: Clock, day: date, hour: timedelta) -> int:
    return nearest_tick(clock, clock.elapsed(datetime.combine(day, time()) + hour))
