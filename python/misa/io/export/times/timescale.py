"""From the times in a plant's tables to whole ticks, with nothing rounded in silence.

Unless the settings give a tick, the tables are read with the coarsest likely one. The first time
that does not fit raises `TooCoarse`, and they are read again with the next.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from math import lcm

from misa.io.export.notes import Notes
from misa.io.export.questions import answer, setting_line
from misa.io.export.settings import Settings
from misa.io.export.times.due_at_midnight import MidnightRule, midnight_rule
from misa.io.export.times.plan_start import MOMENTS, NOMINAL_START, plan_start
from misa.io.export.times.row_units import WAITS, measured_seconds
from misa.io.export.titles import TABLES
from misa.io.tables.dates import date_or_none, elapsed, not_a_date, serial_date
from misa.io.tables.durations import (
    HOUR,
    MINUTE,
    WEEK,
    duration_seconds,
    in_working_days,
    seconds_text,
)
from misa.io.tables.notation import DAY_AND_MONTH, Notation
from misa.io.tables.sheet import Cell, cell_text
from misa.io.tables.table import Table, TableRow
from misa.io.tables.ticks import exact_seconds
from misa.model.calendar import Calendar, WorkingTime
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.limits import MAX_TIME

_DECIMAL_MARKS = (
    answer(
        "If 1,500 is fifteen hundred, and 1.500 one and a half",
        setting_line("decimal mark", "point"),
    ),
    answer(
        "If 1.500 is fifteen hundred, and 1,500 one and a half",
        setting_line("decimal mark", "comma"),
    ),
)
_DATE_ORDERS = (
    answer("If the day comes first", setting_line("date order", "DMY")),
    answer("If the month comes first", setting_line("date order", "MDY")),
)
_ROUNDED = "a time that is no whole number of seconds is rounded up to the next second"


class TooCoarse(Exception):
    """A time falls between two ticks, and there is a finer tick to try."""


@dataclass(frozen=True)
class Timescale:
    """`tick` is in seconds. `has_shifts` makes a day of work ambiguous.

    `dates` has the moments read so far, by the cell that gave them, and `dated_rows` the row of
    each such cell. `notes` hears of rounding.
    `working_days` are those of the master data, once that is read.
    """

    settings: Settings
    notation: Notation
    clock: Clock | None
    tick: int
    finest: bool
    has_shifts: bool
    notes: Notes
    midnight: MidnightRule
    working_days: Calendar | None = None
    dates: dict[str, int] = field(default_factory=dict)
    dated_rows: dict[str, TableRow] = field(default_factory=dict)
    _lengths: dict[tuple[Cell, type, int, bool, str], Fraction | None] = field(default_factory=dict)
    _moments: dict[tuple[Cell, type, str, int, bool], Fraction | None] = field(default_factory=dict)

    @property
    def is_dated(self) -> bool:
        """Whether the tables tell on which day the plan starts."""
        return self.clock is not None and (
            self.clock.start != NOMINAL_START
            or self.settings.sheet.cell("start") not in ("", 0, "0")
        )

    @cached_property
    def rounding_step(self) -> int:
        """In seconds, for times that nobody typed. They must also fit a live plant's ticks."""
        clock = self.settings.map.plant and self.settings.map.plant.clock
        return lcm(self.tick, int(clock.tick.total_seconds())) if clock else self.tick

    def seconds(
        self, row: TableRow, column: str, *, required: bool = False, working: bool = False
    ) -> Fraction | None:
        """A duration. `working` tells that it passes only during shifts."""
        header, days = row.table.header, not (working and self.has_shifts)
        unit = header.units.get(column) or self.settings.unit
        if column in header.unit_columns or column in header.measures:
            measure = partial(measured_seconds, row.source_row(column), column, self.notation)
            return row.read(column, partial(measure, unit, days), required=required)
        cell = row.cell(column)
        key = cell, type(cell), unit, days, column
        if (seconds := self._lengths.get(key)) is None and (required or cell != ""):
            parse = partial(
                duration_seconds,
                notation=self.notation,
                unit=unit,
                days=days,
                working_days=column in WAITS,
            )
            seconds = self._lengths[key] = row.read(column, parse, required=required)
        return seconds

    def after(self, since: Fraction, lead: Fraction) -> Fraction:
        """When a lead time is over that begins at `since`. All are in seconds."""
        if self.working_days is None or not in_working_days(lead):
            return since + lead
        if since < 0:
            # The calendar begins at the start, so whole weeks are moved over to there.
            shift = -(since // WEEK) * WEEK
            past = self._usual_week.between(*self._whole_ticks(since + shift, shift)) * self.tick
            if past >= lead:
                return Fraction(
                    self._usual_week.end(*self._whole_ticks(since + shift, lead)) * self.tick
                    - shift
                )
            since, lead = Fraction(), lead - past
        return Fraction(self._working_time.end(*self._whole_ticks(since, lead)) * self.tick)

    @cached_property
    def _working_time(self) -> WorkingTime:
        return WorkingTime(self.working_days or Calendar(), self.clock)

    @cached_property
    def _usual_week(self) -> WorkingTime:
        """Without holidays and changes of the clocks, so that all weeks are alike."""
        days = self.working_days or Calendar()
        clock = self.clock and Clock(self.clock.start, self.clock.tick)
        return WorkingTime(Calendar(days.shifts, days.period), clock)

    def _whole_ticks(self, *times: Fraction | int) -> list[int]:
        return [min(-(-seconds // self.tick), MAX_TIME) for seconds in times]

    def duration(self, row: TableRow, column: str, *, working: bool = False) -> int | None:
        """A duration in ticks, from a cell that must be filled."""
        seconds = self.seconds(row, column, required=True, working=working)
        return None if seconds is None else self.ticks(seconds, row, column, length=True)

    def since_start(
        self, row: TableRow, column: str, *, end_of_day: bool = False
    ) -> Fraction | None:
        """A date, or a time counted from the start, in seconds."""
        if (cell := row.cell(column)) == "":
            return None
        unit = self._unit(row, column)
        key = cell, type(cell), column, unit, end_of_day
        if (seconds := self._moments.get(key)) is None:
            seconds = row.read(column, lambda one: self._since_start(one, column, unit, end_of_day))
            self._moments[key] = seconds
        return seconds

    def date(self, cell: Cell, unit: int = HOUR) -> date | None:
        """None for a cell that is not a date, as all are in a plant without a clock."""
        if self.clock is None or isinstance(cell, time | timedelta):
            return None
        if (serial := serial_date(cell, self.notation)) and self.clock.start != NOMINAL_START:
            if unit < HOUR:
                raise InputError(
                    f"{cell_text(cell)} is ambiguous: it may be a time from the start, or a "
                    f"spreadsheet's number for {serial}. Write the date, or add a unit."
                )
            return serial
        return date_or_none(cell, self.notation)

    def ticks(
        self, seconds: Fraction, row: TableRow, column: str, *, length: bool = False, note: str = ""
    ) -> int:
        """Only a `length` may be rounded to a tick, and only if the settings ask for it."""
        ticks, rest = divmod(seconds.numerator, seconds.denominator * self.tick)
        if rest:
            if not self._rounds(*seconds.as_integer_ratio(), row, column, length):
                row.fault(column, self._between_ticks(seconds, length, note), "between-ticks")
            ticks += 1
        if abs(ticks) > MAX_TIME:
            row.fault(
                column, f"the time{note} is past the limit of {MAX_TIME:,} ticks", "past-limit"
            )
            return 0
        return ticks

    def length(self, seconds: int, divisor: int, row: TableRow, column: str) -> int | None:
        """As `ticks`, but quicker. None where that would find a mistake."""
        ticks, rest = divmod(seconds, divisor * self.tick)
        if ticks >= MAX_TIME or (rest and not self._rounds(seconds, divisor, row, column, True)):
            return None
        return ticks + 1 if rest else ticks

    def moment(self, seconds: Fraction, row: TableRow, column: str, *, length: bool = False) -> int:
        """As `ticks`, for a time since the start."""
        ticks = self.ticks(seconds, row, column, length=length)
        if self.clock and ticks:
            self.dates[place := row.where(column)] = ticks
            self.dated_rows[place] = row
        return ticks

    def _rounds(self, seconds: int, divisor: int, row: TableRow, column: str, length: bool) -> bool:
        """Whether the next tick may stand for a time between two."""
        if not self.finest:
            raise TooCoarse
        if length and self.settings.round_up:
            return True
        if -seconds // divisor % self.tick or self.settings.exact:
            return False
        self.notes.add(row.where(column), _ROUNDED, "rounded")
        return True

    def _between_ticks(self, seconds: Fraction, length: bool, note: str) -> str:
        what = f"{seconds_text(seconds)}{note}" if length else "this time"
        remedies = ["Change it"]
        remedies += ['set a shorter "tick" in the settings table'] * (self.tick > 1)
        remedies += ['set "rounding" to up in the settings table'] * length
        tick = seconds_text(self.tick)
        return f"{what} is not a whole number of ticks of {tick}. {', or '.join(remedies)}."

    def _unit(self, row: TableRow, column: str) -> int:
        return row.table.header.units.get(column) or self.settings.unit

    def _since_start(self, cell: Cell, column: str, unit: int, end_of_day: bool) -> Fraction:
        if self.clock and (moment := self.date(cell, unit)):
            if column == "due":
                moment, end_of_day = self.midnight.applied(cell, moment)
            return exact_seconds(elapsed(moment, self.clock, end_of_day=end_of_day))
        if (number := self.notation.number_or_none(cell)) is not None:
            return number * unit
        # Among dates, 14:00 is a time of day whose date is missing.
        if self.clock and self.clock.start != NOMINAL_START and ":" in cell_text(cell):
            raise not_a_date(cell)
        try:
            return duration_seconds(cell, self.notation, unit)
        except InputError:
            raise not_a_date(cell) from None


def timescales(
    tables: Mapping[str, Table], settings: Settings, notation: Notation, notes: Notes
) -> Iterator[Timescale]:
    """The scales to try, from coarse to fine."""
    start = plan_start(tables, settings, notation)
    trials = (
        [(start, settings.tick)]
        if settings.tick
        else [
            *([] if start else [(None, settings.unit)]),
            *((start or NOMINAL_START, tick) for tick in (MINUTE, 1)),
        ]
    )
    known = settings.map.plant.calendars if settings.map.plant else ()
    has_shifts = any(True for _ in tables["shifts"]) or any(one.shifts for one in known)
    midnight = midnight_rule(tables["orders"], settings, notation)
    for origin, tick in trials:
        zone = settings.timezone if start else None
        clock = Clock(origin, timedelta(seconds=tick), zone) if origin else None
        finest = (origin, tick) == trials[-1]
        yield Timescale(settings, notation, clock, tick, finest, has_shifts, notes, midnight)


def notation_of(tables: Mapping[str, Table], settings: Settings) -> Notation:
    # A file of one column has no separator to go by.
    separators = {
        table.sheet.separator for table in tables.values() if len(table.header.positions) > 1
    }
    moments = {**MOMENTS, "steps": MOMENTS["orders"]}
    cells = (
        table.cells(*TABLES[name].of_kind("number", "length"), *moments.get(name, ()))
        for name, table in tables.items()
    )
    notation = replace(
        settings.notation,
        points_likely=separators <= {",", ""} and "," in separators,
        mark_answers=_DECIMAL_MARKS,
        order_answers=_DATE_ORDERS,
    )
    # Days of the week such as 1,2 must not pass for a decimal comma.
    days = (
        c for c in tables["shifts"].cells("days") if isinstance(c, str) and DAY_AND_MONTH.search(c)
    )
    return notation.completed(
        chain(map(settings.sheet.cell, ("start", "buffer", "spread")), days, *cells)
    )
