"""Times as a planner reads them: dates and hours where there is a clock, else plain ticks."""

from collections.abc import Sequence
from datetime import UTC, date, timedelta

from misa.model.clock import Clock

NAMES_SHOWN = 5


def moment_text(clock: Clock | None, ticks: int) -> str:
    if clock is None:
        return str(ticks)
    date = clock.date(ticks)
    return date.strftime("%Y-%m-%d %H:%M:%S" if date.second else "%Y-%m-%d %H:%M")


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
    """Such as "26 h 30 min". There are no days, which could mean a shift or 24 hours."""
    if clock is None:
        return str(ticks) if isinstance(ticks, int) else f"{ticks:.3f}".rstrip("0").rstrip(".")
    minutes, seconds = divmod(round(abs(ticks) * clock.tick.total_seconds()), 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    text = " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "0 min"
    return f"-{text}" if ticks < 0 else text


def counted(count: int, noun: str) -> str:
    """Such as "1 shop" or "1,200 operations"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def pieces_text(pieces: float) -> str:
    return f"{pieces:,.10g}"


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
