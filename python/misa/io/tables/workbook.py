"""The sheets of an .xlsx, .xls or .ods file, told apart by content."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import chain
from typing import Any

import python_calamine as calamine

from misa.io.tables.durations import duration_seconds
from misa.io.tables.notation import Notation
from misa.io.tables.ods_survey import ods_surveys
from misa.io.tables.sheet import Cell, Sheet, ShownMidnight, Unreadable
from misa.io.tables.survey import Place, Survey
from misa.io.tables.workbook_archive import WorkbookArchive, damaged
from misa.io.tables.xlsx_survey import XlsxSurveyor
from misa.model.errors import InputError
from misa.model.issues import Issue

_NO_VALUE = Unreadable(
    "the formula has no stored value. Open the workbook in a spreadsheet program, "
    "recalculate and save it, or type the value."
)
_ERROR = Unreadable("the cell holds an error such as #N/A or #REF!, in place of a value")
# A time that is shown as a date before this lies one day earlier in an .ods file than in Excel.
_SAME_COUNT_OF_DAYS = datetime(1900, 2, 28)
# By name, as Rust's panic cannot be imported. The other errors of the library tell of a wrong call.
_DAMAGE = {
    "CalamineError",
    "PanicException",
    "PasswordError",
    "WorksheetNotFound",
    "XmlError",
    "ZipError",
}


class Workbook:
    """A sheet is loaded only when it is asked for, so that extra ones cost nothing."""

    def __init__(self, data: bytes, source: str) -> None:
        self._source = source
        self._ods: dict[str, Survey] | None = None
        self._xlsx: XlsxSurveyor | None = None
        if data.startswith(b"PK"):
            archive = WorkbookArchive(data, source)
            if "content.xml" in archive:
                self._ods = ods_surveys(archive)
            elif "xl/workbook.xml" in archive:
                self._xlsx = XlsxSurveyor(archive)
        with self._calling_library():
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names: list[str] = self._book.sheet_names
        visible = calamine.SheetVisibleEnum.Visible
        self._hidden = {one.name for one in self._book.sheets_metadata if one.visible != visible}

    def sheet(self, name: str) -> Sheet:
        source = f"{self._source}, sheet {name.strip()}"
        is_ods = self._ods is not None
        survey = self._xlsx.survey(name) if self._xlsx else (self._ods or {}).get(name, Survey())
        survey.require_small(source)
        with self._calling_library():
            # The library knows no merged cells in an .ods file. There the survey finds them.
            loaded = self._book.get_sheet_by_name(name, load_merged_cells=not is_ods)
            rows: list[list[Any]] = loaded.to_python(skip_empty_area=False, preserve_errors=True)
        merged = survey.merged if is_ods else loaded.merged_cell_ranges
        del loaded
        for fault, places in ((_NO_VALUE, survey.uncalculated), (_ERROR, survey.errors)):
            for row, column in places:
                _put(rows, row, column, fault)
        kinds = set(map(type, chain.from_iterable(rows)))
        if calamine.CellError in kinds:
            for cells in rows:
                cells[:] = (_ERROR if type(c) is calamine.CellError else c for c in cells)
        if is_ods:
            _restore_times(rows, survey.times)
        if datetime in kinds and _has_times_of_day(rows):
            _show_midnights(rows, self._xlsx.midnights(name) if self._xlsx else _midnights(rows))
        hidden = tuple(
            row
            for span in survey.hidden
            for row in range(span.start, min(span.stop, len(rows)))
            if _is_filled(rows[row])
        )
        notes = [*_hidden_rows([row + 1 for row in hidden])]
        if name in self._hidden:
            notes.append("the sheet is hidden, and is read all the same")
        _fill_merged(rows, merged)
        return Sheet(
            name,
            rows,
            source,
            notes=tuple(Issue("hidden-cells", n, source) for n in notes),
            hidden=hidden,
        )

    @contextmanager
    def _calling_library(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            if type(error).__name__ in _DAMAGE:
                raise damaged(self._source, error) from None
            raise


def _restore_times(rows: list[list[Cell]], stored: set[str]) -> None:
    """An .ods file gives times of a day or more as text. This makes them what Excel gives."""
    lengths: dict[Cell, timedelta] = {}
    for text in stored:
        with suppress(InputError, OverflowError):
            length = timedelta(seconds=float(duration_seconds(text.lstrip("-"), Notation())))
            lengths[text] = -length if text.startswith("-") else length
    for row in rows:
        for column, cell in enumerate(row):
            if cell in lengths:
                row[column] = lengths[cell]
            elif isinstance(cell, datetime) and cell < _SAME_COUNT_OF_DAYS:
                row[column] = cell + timedelta(days=1)


def _has_times_of_day(rows: list[list[Cell]]) -> bool:
    """In a sheet without any, 00:00 is only how the export formats a plain date."""
    return any(
        isinstance(cell, datetime) and cell.time() != time() for cell in chain.from_iterable(rows)
    )


def _midnights(rows: list[list[Cell]]) -> Iterator[Place]:
    """Only an .ods file stores 00:00 apart from a date alone, and so gives it as a `datetime`."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, datetime) and cell.time() == time():
                yield row, column


def _show_midnights(rows: list[list[Cell]], midnights: Iterable[Place]) -> None:
    """As text, a displayed 00:00 stays apart from a date alone, just as in a CSV file."""
    shown = cache(lambda day: ShownMidnight(f"{day:%Y-%m-%d} 00:00"))
    for row, column in midnights:
        if isinstance(day := rows[row][column], date) and day.year > 1904:
            rows[row][column] = shown(day)


def _hidden_rows(numbers: list[int]) -> Iterator[str]:
    if len(numbers) == 1:
        yield f"row {numbers[0]} is hidden or filtered out, and is read. Delete it to leave it out."
    elif numbers:
        yield (
            f"{len(numbers):,} rows are hidden or filtered out, from row {numbers[0]} on, and are "
            "read. Delete them to leave them out."
        )


def _fill_merged(rows: list[list[Cell]], merged: Iterable[tuple[Place, Place]]) -> None:
    """A cell merged downwards stands for each of its rows."""
    for (top, left), (bottom, _) in merged:
        if top < len(rows) and left < len(rows[top]):
            for row in range(top + 1, min(bottom + 1, len(rows))):
                if _is_filled(rows[row]):
                    _put(rows, row, left, rows[top][left])


def _is_filled(row: list[Cell]) -> bool:
    return row.count("") < len(row)


def _put(rows: list[list[Cell]], row: int, column: int, cell: Cell) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = cell
