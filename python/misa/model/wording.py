"""Times as a planner reads them: dates and hours where there is a clock, else plain ticks."""

import math
from collections.abc import Sequence
from datetime import UTC, date, timedelta

from misa.model.clock import Clock

NAMES_SHOWN = 5


def moment_text(clock: Clock | None, ticks: int, *, exact: bool = False) -> str:
    """To the minute, unless it must be `exact`, as in a command to be pasted."""
    if clock is None:
        return str(ticks)
    date = clock.date(ticks)
    return date.strftime("%Y-%m-%d %H:%M:%S" if exact and date.second else "%Y-%m-%d %H:%M")


def day_ended(clock: Clock | None, ticks: int) -> date | None:
    """The day that ends at this very moment, if one does. Where the clocks skip 00:00, at 01:00."""
    if clock is None:
        return None
    moment = clock.date(ticks)
    try:
        before = (moment.astimezone(UTC) if moment.tzinfo else moment) - timedelta(seconds=1)
        day = (before.astimezone(clock.zone) if moment.tzinfo else before).date()
    except OverflowError:
        return None
    return day if day < moment.date() else None


def due_text(clock: Clock | None, ticks: int) -> str:
    """The end of a day as that day alone, which is how a due date is typed."""
    day = day_ended(clock, ticks)
    return day.isoformat() if day else moment_text(clock, ticks)


def end_text(clock: Clock | None, ticks: int) -> str:
    """Midnight as 24:00, so that what ends just in time does not seem to end a day late."""
    day = day_ended(clock, ticks)
    return f"{day.isoformat()} 24:00" if day else moment_text(clock, ticks)


def duration_text(clock: Clock | None, ticks: float) -> str:
    """Exactly, such as "26 h 30 min". There are no days, which could mean a shift or 24 hours."""
    if clock is None:
        return str(ticks) if isinstance(ticks, int) else f"{ticks:.3f}".rstrip("0").rstrip(".")
    minutes, seconds = divmod(round(abs(ticks) * clock.tick.total_seconds()), 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    text = " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "0 min"
    return f"-{text}" if ticks < 0 else text


def length_text(clock: Clock | None, ticks: float) -> str:
    """Time that passes, in the two digits that a plan supports: "45 min", "3.4 h", "2.6 days"."""
    if clock is None or not ticks:
        return duration_text(clock, ticks)
    if ticks < 0:
        return f"-{length_text(clock, -ticks)}"
    minutes = _minutes(clock, ticks)
    if minutes < 60:
        return f"{minutes} min" if minutes else "under 1 min"
    if minutes < 23.5 * 60:
        return f"{_two_digits(minutes, 60)} h"
    days = _two_digits(minutes, 24 * 60)
    return "1 day" if days == "1" else f"{days} days"


def work_text(clock: Clock | None, ticks: float) -> str:
    """Hours of work: "1 h 20 min", "61 h". There are no days, which could mean shifts."""
    if ticks < 0:
        return f"-{work_text(clock, -ticks)}"
    if clock is None or (minutes := _minutes(clock, ticks)) < 60:
        return length_text(clock, ticks)
    if minutes >= 10 * 60 or minutes % 60 == 0:
        return f"{_rounded(minutes / 60):,} h"
    return f"{minutes // 60} h {minutes % 60} min"


def _minutes(clock: Clock, ticks: float) -> int:
    return _rounded(ticks * clock.tick.total_seconds() / 60)


def _two_digits(minutes: int, unit: int) -> str:
    tenths = _rounded(10 * minutes / unit)
    return f"{tenths / 10:g}" if tenths < 100 else f"{_rounded(minutes / unit):,}"


def _rounded(number: float) -> int:
    """Halves go up, as on the pages."""
    return math.floor(number + 0.5)


def counted(count: int, noun: str) -> str:
    """Such as "1 shop" or "1,200 operations"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def pieces_text(pieces: float) -> str:
    return f"{pieces:,.10g}"


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
