"""Times as the cells of a workbook: real dates where the plant has any, and else ticks."""

from datetime import timedelta

from misa.io.formats.schedules.xlsx_format import due_cell
from misa.io.tables.dates import date_cell
from misa.io.tables.sheet import Cell
from misa.model.clock import Clock

__all__ = ["due_cell", "length_cell", "moment_cell"]


def moment_cell(clock: Clock | None, ticks: int | None) -> Cell | None:
    return date_cell(clock, ticks) if clock and ticks is not None else ticks


def length_cell(clock: Clock | None, ticks: int | None, unit: timedelta) -> float | None:
    return round(ticks * (clock.tick / unit), 2) if clock and ticks is not None else ticks
