"""Closed hours: those of one calendar, and those in which an operation with a crew stands still."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

from misa.model.calendar import Calendar, Interval, joint_intervals, merged, open_intervals
from misa.model.clock import Clock
from misa.model.crews import Crew
from misa.model.duties import periods
from misa.model.schedule import Schedule


def closed_intervals(calendar: Calendar, clock: Clock | None, horizon: int) -> list[Interval]:
    """The time within [0, horizon) in which a machine, an operator or a tool does not work."""
    return _gaps(open_intervals(calendar, clock, horizon), 0, horizon)


def all_closed(calendars: Iterable[Calendar], clock: Clock | None, horizon: int) -> list[Interval]:
    """The time within [0, horizon) in which none of them works."""
    opens = (span for one in set(calendars) for span in open_intervals(one, clock, horizon))
    return _gaps(merged(opens), 0, horizon)


def pauses(schedule: Schedule, operation: int, start: int, end: int) -> list[Interval]:
    """The time within [start, end) in which an operation or its changeover pauses, as far as
    anybody is on duty for it."""
    crew, machine = schedule._crew(operation), schedule.machines[operation]
    may_pause = schedule.instance._operations[operation].rules.at_break == "pause"
    if not schedule._duties(operation):
        return _apart(schedule, machine, crew, start, end) if crew and may_pause else []
    duties = (
        one for one in schedule._all_duties(operation) if may_pause or one.task == "changeover"
    )
    return [
        pause
        for first, last, who in periods(duties, start, end)
        if who
        for pause in _apart(schedule, machine, who, first, last)
    ]


def _apart(schedule: Schedule, machine: int, crew: Crew, start: int, end: int) -> list[Interval]:
    """The time within [start, end) in which a machine and a crew are not all open."""
    instance, plant = schedule.instance, schedule.instance.plant
    # A power of two, so that the calendars unrolled for one operation serve the next.
    horizon, known = 1 << end.bit_length(), instance._worked_out.setdefault("joint hours", {})
    if (opens := known.get((machine, crew, horizon))) is None:
        held = plant.held(machine, tuple(dict.fromkeys(crew)))
        calendars = tuple([plant.all_resources[one].calendar for one in held])
        opens = known[machine, crew, horizon] = joint_intervals(calendars, instance.clock, horizon)
    first = bisect_right(opens, start, key=itemgetter(1))
    if first < len(opens) and opens[first][0] <= start and end <= opens[first][1]:
        return []
    return _gaps(opens[first : bisect_left(opens, end, key=itemgetter(0))], start, end)


def _gaps(opens: Sequence[Interval], start: int, end: int) -> list[Interval]:
    edges = [start, *(edge for span in opens for edge in span), end]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
