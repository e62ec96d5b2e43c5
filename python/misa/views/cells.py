"""Views as workbooks, with real dates where the plant has any, and else ticks."""

import os
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from misa.io.formats.schedules.xlsx_format import due_cell
from misa.io.tables.dates import date_cell
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.workbook_writer import write_workbook
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.issues import log_notes

__all__ = ["check_suffix", "due_cell", "length_cell", "moment_cell", "with_unit", "write_sheets"]


def moment_cell(clock: Clock | None, ticks: int | None) -> Cell | None:
    return date_cell(clock, ticks) if clock and ticks is not None else ticks


def length_cell(clock: Clock | None, ticks: int | None, unit: timedelta) -> float | None:
    return round(ticks * (clock.tick / unit), 2) if clock and ticks is not None else ticks


def with_unit(clock: Clock | None, title: str, unit: str) -> str:
    return f"{title} ({unit})" if clock else title


def check_suffix(path: str | os.PathLike[str]) -> None:
    if not isinstance(path, str | os.PathLike):
        cause = f"expected the path of a file, not {path!r}"
        raise InputError(cause, code="wrong-type", field="path")
    if Path(path).suffix.lower() != ".xlsx":
        cause = "this is written as a workbook, so its name must end in .xlsx"
        raise InputError(cause, code="unknown-format", location=str(path), field="path")


def write_sheets(sheets: Sequence[Sheet], path: str | os.PathLike[str]) -> None:
    check_suffix(path)
    log_notes(write_workbook(sheets, path, may_cut=True))
