"""Moments and lengths of time as callers give them, in the ticks of a floor.

Text is read as on the command line, where a bare length is hours if there is a clock. A number is
always ticks. A moment between two ticks is rounded to the nearer one.
"""

from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from misa.io.tables.dates import date_or_none, elapsed, not_a_date, serial_date
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell
from misa.io.tables.ticks import parse_duration, parse_moment
from misa.model import times
from misa.model.clock import Clock
from misa.model.errors import InputError, past_limit
from misa.model.limits import MAX_TIME

Moment = int | date | str
Length = int | timedelta | str


def moment(clock: Clock | None, value: Moment, what: str, *, end_of_day: bool = False) -> int:
    """Negative before the plant's start."""
    if not isinstance(value, str):
        if clock and isinstance(value, datetime) and value == value:  # pandas' NaT is a datetime
            value = datetime.combine(value.date(), value.timetz())
            if clock.timezone or not value.tzinfo:
                return _bounded(nearest_tick(clock, clock.elapsed(value)), what)
        return _bounded(times.moment(clock, value, what, end_of_day=end_of_day), what)
    try:
        if clock is None:
            return parse_moment(value, None)
        span = elapsed(date_in(value, Notation()), clock, end_of_day=end_of_day)
    except InputError as error:
        raise InputError(replace(error.issue, message=f"{what}: {error.issue.message}")) from None
    return _bounded(nearest_tick(clock, span), what)


def date_in(cell: Cell, notation: Notation) -> date:
    if (found := date_or_none(cell, notation) or serial_date(cell, notation)) is None:
        raise not_a_date(cell)
    return found


def nearest_tick(clock: Clock, span: timedelta) -> int:
    return (span + clock.tick / 2) // clock.tick


def with_offset(value: object) -> datetime | None:
    """The moment, if the value is one that states its offset from UTC."""
    try:
        found = date_or_none(value, Notation()) if isinstance(value, str) else value
    except InputError:
        return None
    return found if isinstance(found, datetime) and found.tzinfo else None


def on_wall_clock(moment: datetime, zone: str) -> datetime:
    """As the dates of a clock without a time zone are written."""
    try:
        return moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None)
    except OverflowError:
        raise past_limit(f"{moment} lies too far off to plan with") from None


def length(clock: Clock | None, value: Length, what: str) -> int:
    if not isinstance(value, str):
        return _bounded(times.duration(clock, value, what), what)
    try:
        return parse_duration(value, clock)
    except InputError as error:
        raise InputError(replace(error.issue, message=f"{what}: {error.issue.message}")) from None


def _bounded(ticks: int, what: str) -> int:
    if abs(ticks) > MAX_TIME:
        raise past_limit(f"{what} is past the limit of {MAX_TIME:,} ticks")
    return ticks
