"""A time whose unit stands beside it in its row, or is more than a length of time."""

from fractions import Fraction
from functools import lru_cache

from misa.io.tables.durations import DAY, WorkingSeconds, duration_seconds
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text, is_blank
from misa.io.tables.table import TableRow
from misa.io.tables.time_units import TimeUnit, time_unit
from misa.model.errors import InputError

# The lengths that pass on the clock, and those among them that may count in working days.
IN_WORKING_DAYS = ("lead time", "wait after")
WAITS = (*IN_WORKING_DAYS, "longest wait")


def measured_seconds(
    row: TableRow, column: str, notation: Notation, default: int, days: bool, cell: Cell
) -> Fraction:
    """`default` is the unit where the row names none. `days` is as in `duration_seconds`."""
    unit = row.table.header.measures.get(column)
    return _seconds(cell, unit_cell(row, column), unit, column, notation, default, days)


def unit_cell(row: TableRow, column: str) -> Cell:
    """What a row says of the unit of one of its times."""
    if column not in row.table.header.unit_columns:
        return ""
    row = row.source_row(column)
    position = row.table.header.unit_columns.get(column, len(row.cells))
    return row.cells[position] if position < len(row.cells) else ""


def counts_per(row: TableRow) -> str | None:
    """By a row's unit, what its time per piece is for: "batch" (fixed hrs) or "piece" (min/pc)."""
    unit = time_unit(unit_cell(row, "time per piece"))
    return unit.per if unit else None


@lru_cache(maxsize=4096, typed=True)
def _seconds(
    cell: Cell,
    typed: Cell,
    unit: TimeUnit | None,
    column: str,
    notation: Notation,
    default: int,
    days: bool,
) -> Fraction:
    """A value's own unit beats that of its row."""
    number = notation.number_or_none(cell)
    if number is not None and number <= 0:
        return duration_seconds(cell, notation)
    if not is_blank(typed):
        unit = time_unit(typed)
    if unit and not unit.suits(column) and (unit.per == "piece" or is_blank(typed)):
        raise InputError(
            f'by its unit this is per {unit.per}, so it belongs under "time per {unit.per}". '
            "Move it there, or name the column so in a map."
        )
    if unit is None or number is None:
        return duration_seconds(cell, notation, default, days=days, working_days=column in WAITS)
    if unit.seconds >= DAY and not (column in WAITS if unit.working else days):
        raise InputError(
            f'"{cell_text(cell)}" counts in days, and a day of work may mean a shift or 24 hours. '
            "Give it in hours."
        )
    if unit.working:
        return WorkingSeconds(unit.seconds * number)
    return unit.seconds / number if unit.rate else unit.seconds * number
