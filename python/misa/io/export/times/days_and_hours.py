"""Days of the week, dates and times of day, as the shifts and downtime tables give them."""

import re
from datetime import date, datetime, timedelta
from datetime import time as time_type
from fractions import Fraction
from functools import partial

from misa.io.export.times.timescale import Timescale
from misa.io.tables.dates import (
    WEEKDAYS,
    date_or_none,
    elapsed,
    is_one_reading,
    serial_date,
    time_of_day,
)
from misa.io.tables.durations import DAY, MINUTE, duration_seconds
from misa.io.tables.notation import Notation, plain_text
from misa.io.tables.sheet import Cell, cell_text, is_blank
from misa.io.tables.table import TableRow
from misa.io.tables.ticks import exact_seconds
from misa.model.errors import InputError, unknown

_DAY_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "all", "*", "每天"), range(7)),
    **dict.fromkeys(("weekdays", "weekday", "workdays", "工作日"), range(5)),
    **dict.fromkeys(("weekend", "weekends", "周末"), range(5, 7)),
    "none": range(0),
    "m-f": range(5),
    "täglich": range(7),
}
_DAY_WORDS = {
    word: number
    for number, (english, german, chinese) in enumerate(
        zip(WEEKDAYS, ("mo", "di", "mi", "do", "fr", "sa", "so"), "一二三四五六日", strict=True)
    )
    for word in (
        *(english[:length] for length in range(2, len(english) + 1)),
        *(f"{english}s", str(number + 1), german, f"周{chinese}", f"星期{chinese}"),
    )
}


def hours_of(row: TableRow, notation: Notation) -> tuple[Fraction, Fraction] | None:
    """The times of day under "from" and "to". None after a mistake."""
    read = partial(_hour_of_day, notation=notation)
    opens, closes = (row.read(column, read, required=True) for column in ("from", "to"))
    if opens is None or closes is None:
        return None
    # A shift that ends at 13:59:59 leaves no gap before the next.
    closes += closes % MINUTE == MINUTE - 1
    # A system that knows no 24:00 ends a day with its last minute or its last second.
    return opens, Fraction(DAY) if DAY - MINUTE <= closes < DAY and opens < closes else closes


def _hour_of_day(cell: Cell, notation: Notation) -> Fraction:
    """Seconds since midnight. A bare number is an hour."""
    text = plain_text(cell)
    # No day has that many hours, so 0800 and 1630 lack their colon.
    if found := re.fullmatch(r"([01]?\d|2[0-4])([0-5]\d)", text):
        text = f"{found[1]}:{found[2]}"
    if re.fullmatch(r"\d\d?[.,][0-5]\d", text) and text[-2:] not in ("00", "25", "50"):
        raise InputError(f'"{text}" is ambiguous: write it with a colon, or as hours and a unit')
    if not isinstance(cell, time_type) and (since_midnight := time_of_day(text)) is not None:
        return exact_seconds(since_midnight)
    try:
        return duration_seconds(cell, notation)
    except InputError:
        raise InputError(
            f'"{cell_text(cell)}" is not a time of day. Write it like 06:00.'
        ) from None


def weekdays(cell: Cell) -> list[int]:
    """Monday is 0. A range may run over the weekend, as Fri-Mon does."""
    text = re.sub(r" ?(?:-|\.\.|至|到| to | through ) ?", "-", plain_text(cell))
    text = re.sub(r"\b(?:every|all) days?\b", "daily", text)
    days: list[int] = []
    for part in re.split(r"[,;/+&、 ]+", text):
        if is_blank(part) or part == "and":
            continue
        if part in _DAY_GROUPS:
            days += _DAY_GROUPS[part]
            continue
        ends = [word.rstrip(".") for word in part.split("-", 1)]
        if wrong := [word for word in ends if word not in _DAY_WORDS]:
            cause = unknown("day", wrong[0], WEEKDAYS)
            raise InputError(f"{cause} Write days like Mon-Fri, or a date like 2027-03-06.")
        first, last = _DAY_WORDS[ends[0]], _DAY_WORDS[ends[-1]]
        days += ((first + step) % 7 for step in range((last - first) % 7 + 1))
    return list(dict.fromkeys(days))


def dates(cell: Cell, notation: Notation) -> list[date]:
    """Those of a cell under "days". There are none if it has days of the week, or anything else."""
    try:
        weekdays(cell)
    except InputError:
        if day := _date(cell, notation):
            return [day]
        parts = [
            _date(part, notation) for part in re.split("[;,]", cell_text(cell)) if part.strip()
        ]
        return list(filter(None, parts)) if all(parts) else []
    return []


def _date(cell: Cell, notation: Notation) -> date | None:
    day = date_or_none(cell, notation) or serial_date(cell, notation)
    if isinstance(day, datetime) and day.time() != time_type():
        raise InputError('give the date alone here, and its hours under "from" and "to"')
    return day


def moment_on(day: date, seconds: Fraction, scale: Timescale) -> Fraction | None:
    """A time of day by the wall clock, in seconds since the start."""
    if seconds > 2 * DAY or day.year == datetime.max.year:
        raise InputError("this is not a time of that day. Write it like 06:00.")
    moment = datetime.combine(day, time_type()) + timedelta(seconds=float(seconds))
    if scale.clock is None:
        return None
    if not is_one_reading(moment, scale.clock):
        # The usual remedy is an offset, which a time of day cannot have.
        raise InputError(
            f"the clocks in {scale.clock.timezone} skip or repeat {moment}. "
            "Choose a time outside that hour.",
            code="no-single-time",
        )
    return exact_seconds(elapsed(moment, scale.clock))
