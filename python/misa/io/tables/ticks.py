"""Converting a moment or a duration, from a cell or the command line, to ticks."""

from datetime import timedelta
from fractions import Fraction

from misa.io.tables.dates import date_or_none, elapsed, not_a_date, serial_date
from misa.io.tables.durations import duration_seconds, seconds_text
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.limits import MAX_TIME

_UNSTATED = Notation()


def parse_moment(
    text: Cell, clock: Clock | None, *, end_of_day: bool = False, notation: Notation = _UNSTATED
) -> int:
    """A date, or without a clock a whole number. It is negative before the start."""
    if clock is None:
        return _plain_ticks(text, notation)
    moment = date_or_none(text, notation) or serial_date(text, notation)
    if moment is None:
        raise not_a_date(text)
    return _whole_ticks(text, exact_seconds(elapsed(moment, clock, end_of_day=end_of_day)), clock)


def parse_duration(text: Cell, clock: Clock | None, *, notation: Notation = _UNSTATED) -> int:
    """With a clock, a bare number is hours. Without one, it is ticks."""
    if clock is not None:
        return _whole_ticks(text, duration_seconds(text, notation), clock)
    if (ticks := _plain_ticks(text, notation)) < 0:
        raise InputError(f"the time {cell_text(text)} is negative", code="bad-value")
    return ticks


def exact_seconds(span: timedelta) -> Fraction:
    return Fraction(span // timedelta(microseconds=1), 10**6)


def _plain_ticks(cell: Cell, notation: Notation) -> int:
    number = notation.number_or_none(cell)
    if number is None or number.denominator != 1:
        raise InputError(
            f'"{cell_text(cell)}" is not a whole number, as times are in an instance without dates',
            code="bad-value",
        )
    return _bounded(cell, number)


def _whole_ticks(cell: Cell, seconds: Fraction, clock: Clock) -> int:
    tick = exact_seconds(clock.tick)
    if seconds % tick:
        raise InputError(
            f'"{cell_text(cell)}" falls between two ticks: this plant counts time in steps of '
            f"{seconds_text(tick)}",
            code="between-ticks",
        )
    return _bounded(cell, seconds / tick)


def _bounded(cell: Cell, ticks: Fraction) -> int:
    if abs(ticks) > MAX_TIME:
        raise InputError(
            f'"{cell_text(cell)}" is past the limit of {MAX_TIME:,} ticks', code="past-limit"
        )
    return int(ticks)
