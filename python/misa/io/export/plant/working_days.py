"""The days that count for a lead time or a wait in working days."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.times.days_and_hours import weekdays
from misa.io.export.times.row_units import IN_WORKING_DAYS, unit_cell
from misa.io.export.times.timescale import Timescale
from misa.io.tables.durations import DAY, names_working_days
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow
from misa.model.calendar import Calendar, Interval, merged
from misa.model.errors import InputError
from misa.model.master_data import MasterData

_SETTING = "working days"
# In days. A stop that ends later stands for "out of use", and may end past the last date.
_LONGEST_STOP = 50 * 365
_WHICH_DAYS = ask(
    "no-working-days",
    "this counts in working days, but the plant has no weekly shifts to tell which days those are",
    *(
        answer(f"If they are {words}", setting_line(_SETTING, days))
        for words, days in (
            ("Monday to Friday", "Mon-Fri"),
            ("Monday to Saturday", "Mon-Sat"),
            ("all days of the week", "daily"),
        )
    ),
)


def read_working_days(
    tables: Mapping[str, Table],
    worked: Collection[date | int],
    holidays: Iterable[Interval],
    scale: Timescale,
) -> Calendar | None:
    """`worked` are the dates and days of the week on which a shift starts.

    None if nothing counts in working days.
    """
    stated = scale.settings.sheet.read(_SETTING, _some_weekdays)
    if (use := next(_uses(tables), None)) is None:
        return None
    row, column = use
    lender = None if worked or stated else scale.settings.map.lender
    if (plant := scale.settings.map.plant or lender) and (known := _days_of(plant)):
        stated = None if plant.working_days else stated
        worked, closed = known
        holidays = [(_midnight(first, scale), _midnight(after, scale)) for first, after in closed]
    usual = stated or [day for day in worked if isinstance(day, int)]
    if not usual:
        for one, its_column in _uses(tables):
            one.fault(its_column, _WHICH_DAYS)
        return None
    day = scale.ticks(Fraction(DAY), row, column)
    dated = () if stated else (one for one in worked if isinstance(one, date))
    extra = ((_midnight(one, scale), _midnight(one + timedelta(1), scale)) for one in dated)
    return Calendar(
        tuple(merged((number * day, (number + 1) * day) for number in usual)),
        None if scale.clock else 7 * day,
        tuple(merged(_whole_days(stop, day, scale) for stop in merged(holidays))),
        tuple(merged(extra)),
    )


def _days_of(plant: MasterData) -> tuple[set[date | int], list[tuple[date, date]]] | None:
    """The days that a live plant works, and its holidays, each up to the day after it.

    None if it has no weekly shifts. A holiday is a day on which all its machines are down.
    """
    if (clock := plant.clock) is None:
        days = plant.working_days
        day = days.period // 7 if days and days.period else 0
        return (_weekdays_in(days.shifts, day), []) if days and day else None
    day = timedelta(1) // clock.tick
    worked: set[date | int] = set()
    if not day:
        return None
    if days := plant.working_days:
        worked, stops = _weekdays_in(days.shifts, day), list(days.downtime)
        worked.update(clock.date(at).date() for a, b in days.extra for at in range(a, b, day))
    else:
        weekly = [one for one in plant.calendars if not one.period]
        worked.update(start // day % 7 for one in weekly for start, _ in one.shifts)
        stops = _in_common([one.calendar.downtime for one in plant.machines if not one.vendor])
    closed = [
        (clock.date(start - 1).date() + timedelta(1), clock.date(end).date())
        for start, end in stops
        if end < _LONGEST_STOP * day
    ]
    return (worked, closed) if worked else None


def _weekdays_in(shifts: Iterable[Interval], day: int) -> set[date | int]:
    return {number % 7 for start, end in shifts for number in range(start // day, end // day)}


def _in_common(stops: Sequence[Iterable[Interval]]) -> list[Interval]:
    common = merged(stops[0]) if stops else []
    for own in map(merged, stops[1:]):
        common = merged((max(a, c), min(b, d)) for a, b in common for c, d in own)
    return common


def _uses(tables: Mapping[str, Table]) -> Iterator[tuple[TableRow, str]]:
    for table in (tables[name] for name in ("routings", "steps", "bom", "items")):
        for column in filter(table.__contains__, IN_WORKING_DAYS):
            cells = {cell for cell in set(table.cells(column)) if names_working_days(cell)}
            units = set[Cell]()
            if column in table.header.unit_columns:
                units = set(filter(names_working_days, {unit_cell(row, column) for row in table}))
            for row in table if cells or units else ():
                cell = row.cell(column)
                if cell in cells or (cell not in ("", 0, "0") and unit_cell(row, column) in units):
                    yield row, column


def _some_weekdays(cell: Cell) -> Sequence[int]:
    if not (days := weekdays(cell)):
        raise InputError("name at least one day, as in Mon-Fri")
    return days


def _whole_days(stop: Interval, day: int, scale: Timescale) -> Interval:
    """A stop of some hours leaves its day a working day. What lay before the start is cut off."""
    start, end = stop
    if (clock := scale.clock) is None:
        return -(-start // day) * day, end // day * day
    if start:
        start = _midnight(clock.date(start - 1).date() + timedelta(1), scale)
    return start, _midnight(clock.date(end).date(), scale)


def _midnight(day: date, scale: Timescale) -> int:
    if (clock := scale.clock) is None:
        return 0
    return max(0, clock.elapsed(datetime.combine(day, time())) // clock.tick)
