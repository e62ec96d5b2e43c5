"""A time whose unit stands beside it in its row, or is more than a length of time."""

from fractions import Fraction
from functools import lru_cache

from misa.io.export.maps.export_map import GIVE_MAP
from misa.io.export.notes import Notes
from misa.io.tables.durations import DAY, duration_seconds, seconds_text
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text, is_blank
from misa.io.tables.table import TableRow
from misa.io.tables.time_units import TimeUnit, time_unit
from misa.model.errors import InputError


def measured_seconds(
    row: TableRow,
    column: str,
    notation: Notation,
    notes: Notes,
    default: int,
    days: bool,
    cell: Cell,
) -> Fraction:
    """`default` is the unit where the row names none. `days` is as in `duration_seconds`."""
    header, typed = row.table.header, unit_cell(row, column)
    unit = header.measures.get(column)
    seconds, is_bare = _seconds(cell, typed, unit, column, notation, default, days)
    if is_bare and not header.units.get(column):
        cause = f"the row names no unit for this time, so it counts in {seconds_text(default)}"
        notes.assumed(row, column, cause)
    return seconds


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
) -> tuple[Fraction, bool]:
    """And whether it is a number without any unit. A value's own unit beats that of its row."""
    number = notation.number_or_none(cell)
    if number is not None and number <= 0:
        return duration_seconds(cell, notation), False
    if not is_blank(typed) and (unit := time_unit(typed)) is None and number is not None:
        raise InputError(
            f'its unit "{cell_text(typed)}" is no unit of time. Write one such as s, min, h, '
            "min/pc or pcs/h, or list that column under [ignore] in a map.",
            code="unknown-unit",
            answers=[GIVE_MAP],
        )
    if unit and not unit.suits(column) and (unit.per == "piece" or is_blank(typed)):
        raise InputError(
            f'by its unit this is per {unit.per}, so it belongs under "time per {unit.per}". '
            "Move it there, or name the column so in a map.",
            answers=[GIVE_MAP],
        )
    if unit is None or number is None:
        return duration_seconds(cell, notation, default, days=days), number is not None
    if not days and unit.seconds >= DAY:
        raise InputError(
            f'"{cell_text(cell)}" counts in days, and a day of work may mean a shift or 24 hours. '
            "Give it in hours."
        )
    return (unit.seconds / number if unit.rate else unit.seconds * number), False
