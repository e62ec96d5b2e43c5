"""Notes on the dates in a file that lie years from all its others."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import TypeVar

from misa.model.clock import Clock
from misa.model.far_dates import DOUBTFUL_YEARS, distance_text, last_within, ticks_of
from misa.model.issues import Issue

_Place = TypeVar("_Place")

DATES_SHOWN = 5
# A date in this year is how an export says "never".
NEVER = 9999


def far_places(clock: Clock, dates: Mapping[_Place, int]) -> list[_Place]:
    step, never = ticks_of(clock, DOUBTFUL_YEARS), _never(clock)
    ticks = {tick for tick in dates.values() if tick and tick < never}
    first, last = -last_within(step, 0, (-tick for tick in ticks)), last_within(step, 0, ticks)
    return [place for place, tick in dates.items() if tick < first or last < tick < never]


def _never(clock: Clock) -> int:
    return (datetime(NEVER, 1, 1) - clock.start) // clock.tick


def far_date_notes(
    clock: Clock,
    dates: Mapping[_Place, int],
    where: Callable[[_Place], str],
    where_start: Callable[[], str],
) -> list[Issue]:
    """Where most of the dates are far, it is the start that is in doubt."""
    if not (far := far_places(clock, dates)):
        return []
    never = _never(clock)
    ticks = {tick for tick in dates.values() if tick and tick < never}
    if len({dates[place] for place in far}) > max(1, len(ticks) / 2):
        message = (
            f"the plan starts on {clock.start.date()}, {distance_text(clock, -dates[far[0]])} "
            f"other dates, such as that in {where(far[0])}. Is a year mistyped?"
        )
        return [Issue("far-date", message, where_start(), "start")]
    notes = [
        Issue(
            "far-date",
            f"this lies {distance_text(clock, dates[place])} the start of the plan, "
            f"{clock.start.date()}. Is a year mistyped?",
            where(place),
        )
        for place in far[:DATES_SHOWN]
    ]
    if (more := len(far) - DATES_SHOWN) > 0:
        notes.append(Issue("far-date", f"and {more:,} more of the dates lie years from the others"))
    return notes
