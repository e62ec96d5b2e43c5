"""Moments and lengths of time as callers give them, in the ticks of a floor.

Text is read as on the command line, where a bare length is hours if there is a clock. A number is
always ticks.
"""

from dataclasses import replace
from datetime import date, timedelta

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
        return _bounded(times.moment(clock, value, what, end_of_day=end_of_day), what)
    try:
        return parse_moment(value, clock, end_of_day=end_of_day)
    except InputError as error:
        raise InputError(replace(error.issue, message=f"{what}: {error.issue.message}")) from None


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
