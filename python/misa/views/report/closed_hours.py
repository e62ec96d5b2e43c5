"""Closed hours: those of one calendar, and those in which an operation with a crew stands still."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

from misa.model.calendar import Calendar, Interval, joint_intervals, merged, open_intervals
from misa.model.clock import Clock
from misa.model.schedule import Schedule


def closed_intervals(calendar: Calendar, clock: Clock | None, horizon: int) -> list[Interval]:
    """The time within [0, horizon) in which a machine, an operator or a tool does not work."""
    return _gaps(open_intervals(calendar, clock, horizon), 0, horizon)


def all_closed(calendars: Iterable[Calendar], clock: Clock | None, horizon: int) -> list[Interval]:
    """The time within [0, horizon) in which none of them works."""
    opens = (span for one in set(calendars) for span in open_intervals(one, clock, horizon))
    return _gaps(merged(opens), 0, horizon)


def pauses(schedule: Schedule, operation: int, start: int, end: int) -> list[Interval]:
    """The time within [start, end) in which an operation pauses, if it has a crew."""
    instance, crew = schedule.instance, schedule._crew(operation)
    if not crew or instance._operations[operation].rules.at_break != "pause":
        return []
    calendars = tuple([instance.plant.all_resources[r].calendar for r in schedule._held(operation)])
    # A power of two, so that the calendars unrolled for one operation serve the next.
    opens = joint_intervals(calendars, instance.clock, 1 << end.bit_length())
    first = bisect_right(opens, start, key=itemgetter(1))
    return _gaps(opens[first : bisect_left(opens, end, key=itemgetter(0))], start, end)


def _gaps(opens: Sequence[Interval], start: int, end: int) -> list[Interval]:
    edges = [start, *(edge for span in opens for edge in span), end]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
