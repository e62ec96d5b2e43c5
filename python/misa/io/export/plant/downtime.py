"""The downtime and holidays tables: when machines, operators and tools stand still."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial
from itertools import chain

from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.operators_and_tools import TABLE_OF
from misa.io.export.times.days_and_hours import hours_of, moment_on
from misa.io.export.times.timescale import Timescale
from misa.io.tables.dates import not_a_date
from misa.io.tables.durations import DAY, MINUTE
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow
from misa.model.calendar import Calendar, Interval, merged

# A machine that is down this long from the start is out of use, whichever date stands for never.
_FOR_GOOD = 50 * 365 * DAY

# The first of these that is filled gives the date on which a downtime ends.
_END_COLUMNS = ("date", "to", "from")
_SCOPES = ("machine", "work centre", "shop", "shift pattern")

_LAST_MOMENT = re.compile(r"[ T]23:59(?:(:59)|:00)?$")

_Span = tuple[Fraction | None, Fraction | None]


def with_downtime(
    calendars: Sequence[Calendar],
    tables: Mapping[str, Table],
    resources: AllResources,
    scale: Timescale,
) -> tuple[list[Calendar], list[Interval]]:
    """The resources' calendars with their stops, and the stops of the whole plant.

    Those in the past are left out. Extra shifts are cut out of holidays, as which the stops of
    the whole plant count too.
    """
    downtime: list[list[Interval]] = [[] for _ in calendars]
    holidays: list[Interval] = []
    for row in chain(tables["downtime"], tables["holidays"]):
        named = resources.named(row, _SCOPES)
        if named is None:
            _refuse_unread_names(row)
        if stops_all := resources.is_whole_plant(row, _SCOPES, named):
            named = sorted({*resources.on_shifts, *(named or ())})
        is_holiday = stops_all or row.table is tables["holidays"]
        if interval := _interval(row, scale):
            holidays += [interval] * stops_all
            for resource in named or ():
                extra = calendars[resource].extra if is_holiday else ()
                downtime[resource] += _without(interval, extra)
    for resource, intervals in enumerate(downtime):
        for opens, closes in merged(intervals)[:1]:
            if scale.clock and opens == 0 and closes * scale.tick >= _FOR_GOOD:
                cause = (
                    f"{resources.title(resource)} never works: it is down from the start, for good"
                )
                resources.rows[resource].fault(resources.kinds[resource], cause, "never-works")
    return [
        replace(calendar, downtime=tuple(stops), extra=calendar.extra if calendar.shifts else ())
        for calendar, stops in zip(calendars, downtime, strict=True)
    ], holidays


def _refuse_unread_names(row: TableRow) -> None:
    """The row would otherwise stop the whole plant."""
    for kind in filter(row.has, TABLE_OF):
        row.fault(
            kind,
            f'the plant has no {kind}s: they take a table "{kind}s" and a column "{kind}" in the '
            'routings. To stop the whole plant, write "all" under "machine".',
        )


def _interval(row: TableRow, scale: Timescale) -> Interval | None:
    start, end = _on_one_day(row, scale) if row.has("date") else _span(row, scale)
    if start is None or end is None:
        return None
    if end <= start:
        row.fault("to", "the downtime must end after it starts")
    elif end > 0:
        last = next(filter(row.has, _END_COLUMNS), "to")
        return scale.ticks(max(start, Fraction()), row, "from"), scale.moment(end, row, last)
    return None


def _without(interval: Interval, shifts: Sequence[Interval]) -> Iterator[Interval]:
    """`shifts` are sorted, and do not overlap."""
    start, end = interval
    for opens, closes in shifts:
        if opens < end and start < closes:
            if start < opens:
                yield start, opens
            start = closes
    if start < end:
        yield start, end


def _span(row: TableRow, scale: Timescale, first: str = "from") -> _Span:
    """A date without a time stands for the whole of that day."""
    start = scale.since_start(row, first)
    if not row.has(first):
        row.fault(first, "the cell is empty, but needs a value")
    if row.has("to"):
        end = scale.since_start(row, "to", end_of_day=True)
        # A system that knows no 24:00 ends a day with its last minute or its last second.
        if end is not None and (last := _LAST_MOMENT.search(str(row.cell("to")))):
            end += 1 if last[1] else MINUTE
        return start, end
    if row.has("duration"):
        length = scale.seconds(row, "duration")
        return start, None if start is None or length is None else start + length
    end = scale.since_start(row, first, end_of_day=True)
    if start is not None and end == start:
        row.fault("to", "the downtime needs an end")
        return None, None
    return start, end


def _on_one_day(row: TableRow, scale: Timescale) -> _Span:
    """A date, with "from" and "to" as times of that day if both are given."""
    if not row.has("from"):
        return _span(row, scale, "date")
    day, hours = row.read("date", partial(_day, scale)), hours_of(row, scale.notation)
    if day is None or hours is None:
        return None, None
    opens, closes = hours
    closes += DAY if closes < opens else 0
    return (
        row.read("from", lambda _: moment_on(day, opens, scale)),
        row.read("to", lambda _: moment_on(day, closes, scale)),
    )


def _day(scale: Timescale, cell: Cell) -> date:
    if (day := scale.date(cell)) is None:
        raise not_a_date(cell)
    return day
