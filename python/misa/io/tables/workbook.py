"""The sheets of an .xlsx, .xls or .ods file, told apart by content."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import chain
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from misa.io.tables.durations import duration_seconds
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Sheet, ShownMidnight
from misa.io.tables.survey import Merged, Place, Survey
from misa.io.tables.workbook_scan import Archive
from misa.model.errors import InputError
from misa.model.issues import Issue

# A time that is shown as a date before this lies one day earlier in an .ods file than in Excel.
_SAME_COUNT_OF_DAYS = datetime(1900, 2, 28)
# What the standard library raises on a broken archive or broken XML, or on a part or number in it.
_BROKEN_ARCHIVE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ParseError,
    ExpatError,
    LookupError,
    ValueError,
)
# By name, as Rust's panic cannot be imported. The other errors of the library tell of a wrong call.
_BROKEN_WORKBOOK = {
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
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._source = source
        with self._reading():
            self._archive = Archive(data, source) if data.startswith(b"PK") else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names: list[str] = self._book.sheet_names
        sheets = self._book.sheets_metadata
        self._hidden = {one.name for one in sheets if one.visible != SheetVisibleEnum.Visible}

    def sheet(self, name: str) -> Sheet:
        source = f"{self._source}, sheet {name.strip()}"
        is_open_document = self._archive is not None and self._archive.is_open_document
        with self._reading():
            survey = self._archive.survey(name) if self._archive else Survey()
            survey.require_small(source)
            # The library knows no merged cells in an .ods file. There the survey finds them.
            loaded = self._book.get_sheet_by_name(name, load_merged_cells=not is_open_document)
            rows: list[list[Any]] = loaded.to_python(skip_empty_area=False)
        merged = survey.merged if is_open_document else loaded.merged_cell_ranges
        del loaded
        if is_open_document:
            _restore_times(rows, survey.times)
        if self._archive and _has_times_of_day(rows):
            _show_midnights(rows, self._archive.midnights(name))
        for (row, column), fault in survey.unreadable.items():
            _put(rows, row, column, fault)
        notes = [*_hidden_rows(rows, survey.hidden)]
        if name in self._hidden:
            notes.append("the sheet is hidden, and is read all the same")
        _fill_merged(rows, merged)
        return Sheet(
            name, rows, source, notes=tuple(Issue("hidden-cells", note, source) for note in notes)
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Blames the file for what tells of damage. Any other error is ours, and passes."""
        try:
            yield
        except InputError:
            raise
        except BaseException as error:
            if not (isinstance(error, _BROKEN_ARCHIVE) or type(error).__name__ in _BROKEN_WORKBOOK):
                raise
            raise InputError(
                f"{self._source}: cannot be read as a workbook. It may be damaged, cut off or "
                f"protected by a password ({str(error)[:100]!r})."
            ) from None


def _restore_times(rows: list[list[Cell]], stored: set[str]) -> None:
    """The times of an .ods file that are no times of day, as an .xlsx file would give them."""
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
    """Without any, 00:00 is only the format in which an export gives its plain dates."""
    return datetime in map(type, chain.from_iterable(rows)) and any(
        isinstance(cell, datetime) and cell.time() != time() for cell in chain.from_iterable(rows)
    )


def _show_midnights(rows: list[list[Cell]], midnights: Iterable[Place]) -> None:
    """As text, a displayed 00:00 stays apart from a date alone, just as in a CSV file."""
    shown = cache(lambda day: ShownMidnight(f"{day:%Y-%m-%d} 00:00"))
    for row, column in midnights:
        if isinstance(day := rows[row][column], date) and day.year > 1904:
            rows[row][column] = shown(day)


def _hidden_rows(rows: list[list[Cell]], hidden: Iterable[range]) -> Iterator[str]:
    numbers = [
        row + 1
        for span in hidden
        for row in range(span.start, min(span.stop, len(rows)))
        if _is_filled(rows[row])
    ]
    if len(numbers) == 1:
        yield f"row {numbers[0]} is hidden or filtered out, and is read. Delete it to leave it out."
    elif numbers:
        yield (
            f"{len(numbers):,} rows are hidden or filtered out, from row {numbers[0]} on, and are "
            "read. Delete them to leave them out."
        )


def _fill_merged(rows: list[list[Cell]], merged: Merged) -> None:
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
