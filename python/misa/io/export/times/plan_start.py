"""When the plan starts: as stated, or else now."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache, partial

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.settings import Settings
from misa.io.export.statuses import Statuses
from misa.io.export.titles import TABLES
from misa.io.tables.dates import date_or_none, elapsed, not_a_date, serial_date
from misa.io.tables.durations import HOUR
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Unreadable
from misa.io.tables.table import Table, TableRow
from misa.model.clock import Clock
from misa.model.errors import InputError

# Tick 0 of a plant that has no dates, but times that are not whole numbers. It is a Monday, and
# the day of the month counts the days of the plan.
NOMINAL_START = datetime(2001, 1, 1)

# The columns that may hold dates. The other dates of the steps are read as those of the orders.
MOMENTS = {
    name: ["material from"] if name == "steps" else TABLES[name].of_kind("moment")
    for name in ("orders", "steps", "stock", "downtime", "holidays")
}


def _system_time() -> datetime:
    """The variable lets a run be repeated on another day."""
    if not (stated := os.environ.get("MISA_NOW")):
        return datetime.now().astimezone()
    try:
        return datetime.fromisoformat(stated)
    except ValueError:
        cause = f'MISA_NOW is "{stated}", which is no date. Write it like 2027-03-04 14:30.'
        raise InputError(cause, code="bad-value") from None


def present(settings: Settings) -> datetime:
    """The minute that it is on the plant's wall clock."""
    now = settings.map.now or _system_time()
    if now.tzinfo and settings.timezone:
        now = now.astimezone(Clock(NOMINAL_START, timezone=settings.timezone).zone)
    return now.replace(second=0, microsecond=0, tzinfo=None)


def day_of_start(settings: Settings, notation: Notation) -> date:
    """For dates that lack a year, which are read before the start is known."""
    with suppress(InputError):
        return _wall_clock(settings.sheet.cell("start"), settings, notation).date()
    return (settings.map.starts[1] if settings.map.starts else present(settings)).date()


def plan_start(
    tables: Mapping[str, Table], settings: Settings, notation: Notation
) -> datetime | None:
    """None if the tables have no dates.

    It is the midnight before the first arrival in a replay, and also where all work arrives on a
    later day, unless the caller has said when now is.
    """
    if "start" in settings.sheet and settings.sheet.cell("start") not in (0, "0"):
        stated = settings.sheet.read("start", lambda cell: _wall_clock(cell, settings, notation))
        return stated or NOMINAL_START
    statuses = Statuses(settings.map)
    rows = {name: list(tables[name]) for name in MOMENTS}
    # Closed orders may reach back for years.
    rows["orders"] = [row for row in rows["orders"] if not statuses.is_over(row)] or rows["orders"]
    arriving = [row for row in rows["orders"] if row.has("arrival")]
    is_dated = cache(partial(_is_dated, settings=settings, notation=notation))
    wall_clock = cache(partial(_wall_clock, settings=settings, notation=notation))
    serials = all(_is_serial(row.cell("arrival"), settings, notation) for row in arriving)
    dues = (row.cell("due") for row in rows["orders"] if row.has("due"))
    in_serials = ["arrival"] * serials
    in_serials += ["due"] * (serials and all(_is_serial(due, settings, notation) for due in dues))
    dated = [
        (row, column)
        for name, columns in MOMENTS.items()
        for column in filter(tables[name].__contains__, columns)
        for row in rows[name]
        if is_dated(row.cell(column)) or (column in in_serials and row.has(column))
    ]
    is_undated = not dated and not any(_dated_shifts(tables["shifts"], settings, notation))
    if settings.map.starts:
        return settings.map.starts[not is_undated]
    if is_undated:
        return None
    arrivals = [row.read(column, wall_clock) for row, column in dated if column == "arrival"]
    first = min(filter(None, arrivals), default=None)
    first = first and datetime.combine(first, time())
    now = _on_a_tick(present(settings), settings)
    all_arrive = len(arrivals) == len(rows["orders"]) and not settings.map.now
    if first and (settings.map.replay or (first > now and all_arrive)):
        return first
    if cycle := next((row for row in tables["shifts"] if row.has("repeats every")), None):
        _ask_for_start(cycle, first, now)
    return now


def _on_a_tick(moment: datetime, settings: Settings) -> datetime:
    """Shifts and dates count from midnight, so the start must be whole ticks after it."""
    midnight = datetime.combine(moment, time())
    return moment - (moment - midnight) % timedelta(seconds=settings.tick or 1)


def _ask_for_start(cycle: TableRow, first: datetime | None, now: datetime) -> None:
    days = {"today": now.date()} | (
        {"on the day of the first arrival": first.date()} if first else {}
    )
    answers = (
        answer(f"If the plan and the cycle start {when}", setting_line("start", str(day)))
        for when, day in days.items()
    )
    cause = "this shift counts from the start of the plan, and no start is stated"
    cycle.fault("repeats every", ask("no-start", cause, *answers, field="start"))


def _dated_shifts(shifts: Table, settings: Settings, notation: Notation) -> Iterator[bool]:
    """Days of the week such as "Mo.-Fr." are no date with a fault."""
    for row in shifts:
        cell = row.cell("days")
        parts = cell.replace(",", ";").split(";") if isinstance(cell, str) else [cell]
        years = (part for part in parts if re.search(r"\d\d", str(part)))
        yield row.has("from") and any(_is_dated(part, settings, notation) for part in years)


def _is_serial(cell: Cell, settings: Settings, notation: Notation) -> bool:
    """As a number of hours, a spreadsheet's count of days would put a date years ahead."""
    try:
        return not settings.tick and settings.unit >= HOUR and bool(serial_date(cell, notation))
    except InputError:
        return False


def _is_dated(cell: Cell, settings: Settings, notation: Notation) -> bool:
    try:
        if notation.number_or_none(cell) is not None and settings.tick:
            return False
        return date_or_none(cell, notation) is not None
    except InputError:
        # A date with a fault is still a date.
        if isinstance(cell, Unreadable):
            return bool(cell.answers)
        return isinstance(cell, str) and sum(map(cell.count, "/-.")) > 1


def _wall_clock(cell: Cell, settings: Settings, notation: Notation) -> datetime:
    if (moment := date_or_none(cell, notation) or serial_date(cell, notation)) is None:
        raise not_a_date(cell)
    if not 1 < moment.year < 9999:
        raise InputError(f"{moment} lies too far off to plan with")
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time())
    clock = Clock(NOMINAL_START, timezone=settings.timezone)
    elapsed(moment, clock)
    moment += timedelta(microseconds=-moment.microsecond % 10**6)
    return moment.astimezone(clock.zone).replace(tzinfo=None) if moment.tzinfo else moment
