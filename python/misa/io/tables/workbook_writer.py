"""Sheets as an .xlsx file, laid out for people to read and edit."""

import io
import os
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any, TypeGuard

from misa.io.atomic import replacing
from misa.io.tables.sheet import Cell, Sheet, cell_text, column_letters
from misa.model.errors import InputError
from misa.model.issues import Issue
from misa.model.wording import counted

# What the format holds.
_MAX_ROWS = 1_048_576
_MAX_TEXT = 32_767
_MAX_NAME = 31
# Column widths, in characters, follow this many rows.
_MEASURED_ROWS = 500
_WIDEST = 60


class Percent(float):
    """A share that a workbook shows as a percentage."""


def table(name: str, titles: Sequence[str], rows: Iterable[Iterable[Cell | None]]) -> Sheet:
    """None is an empty cell."""
    return Sheet(name, [titles, *(["" if cell is None else cell for cell in row] for row in rows)])


def write_workbook(
    sheets: Sequence[Sheet], path: str | os.PathLike[str], *, may_cut: bool = False
) -> list[Issue]:
    """The first row of each sheet is its header. Text stays text, whatever it starts with.

    Text that is too long for a cell is refused, or with `may_cut` is cut. Returns the notes.
    """
    content, notes = workbook(sheets, str(path), may_cut=may_cut)
    with replacing(path) as file:
        file.write(content)
    return notes


def workbook(sheets: Sequence[Sheet], path: str, *, may_cut: bool) -> tuple[bytes, list[Issue]]:
    """The content and the notes of `write_workbook`. `path` names the file in messages."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True})
    formats = {
        "header": book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1}),
        "text": book.add_format({"num_format": "@"}),
        "percent": book.add_format({"num_format": "0%"}),
        "day": book.add_format({"num_format": "yyyy-mm-dd"}),
        "minute": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        "second": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    taken = {"history"}  # Excel keeps this name for itself.
    notes = []
    for sheet in sheets:
        if len(sheet.rows) > _MAX_ROWS:
            raise InputError(
                f'a sheet holds {_MAX_ROWS:,} rows, which is too few for "{sheet.name}". '
                "Write CSV or JSON.",
                code="past-limit",
                location=path,
            )
        name, rows = _free_name(sheet.name, taken), sheet.rows
        if _cut(sheet.name, _MAX_NAME) != sheet.name:
            cause = (
                f'the sheet for "{sheet.name}" is named "{name}", as Excel allows only '
                f"{_MAX_NAME} characters"
            )
            notes.append(Issue("text-cut", cause, path))
        if places := _long_cells(rows):
            more = f" (and {counted(len(places) - 1, 'more cell')})" if places[1:] else ""
            where = f"{path}, sheet {name}, {places[0]}{more}"
            limit = f"a cell holds {_MAX_TEXT:,} characters"
            if not may_cut:
                cause = f"{limit}, which is too few for this text. Write CSV or JSON."
                raise InputError(cause, code="past-limit", location=where)
            cause = f"{limit}, so this text is cut. CSV and JSON keep all of it."
            notes.append(Issue("text-cut", cause, where))
            rows = [[_shortened(cell) for cell in row] for row in rows]
        _fill(book.add_worksheet(name), rows, formats)
    book.close()
    return content.getvalue(), notes


def _cut(text: str, length: int) -> str:
    """Excel counts in UTF-16, where an emoji is two characters."""
    if 2 * len(text) <= length:
        return text
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")


def _is_long(cell: Cell) -> TypeGuard[str]:
    return isinstance(cell, str) and len(_cut(cell, _MAX_TEXT)) < len(cell)


def _long_cells(rows: Sequence[Sequence[Cell]]) -> list[str]:
    return [
        f"row {number}, column {column_letters(column)}"
        for number, row in enumerate(rows, 1)
        for column, cell in enumerate(row)
        if _is_long(cell)
    ]


def _shortened(cell: Cell) -> Cell:
    return f"{_cut(cell, _MAX_TEXT - 1)}…" if _is_long(cell) else cell


def _free_name(wanted: str, taken: set[str]) -> str:
    base = _cut(re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", wanted), _MAX_NAME).strip("' ") or "sheet"
    name, copy = base, 1
    while name.lower() in taken:
        copy += 1
        name = f"{_cut(base, _MAX_NAME - len(f' ({copy})'))} ({copy})"
    taken.add(name.lower())
    return name


def _fill(page: Any, rows: Sequence[Sequence[Cell]], formats: dict[str, Any]) -> None:
    for column in range(len(rows[0])):
        cells = [row[column] for row in rows[:_MEASURED_ROWS] if column < len(row)]
        width = min(_WIDEST, max(len(cell_text(cell)) for cell in cells) + 4)
        # In a column of text, a newly typed 007 keeps its zeros.
        textual = any(cells[1:]) and all(isinstance(cell, str) for cell in cells)
        page.set_column(column, column, width, formats["text"] if textual else None)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if isinstance(cell, datetime):
                shown = formats["second" if cell.second else "minute"]
                page.write_datetime(number, column, cell, shown)
            elif isinstance(cell, date):
                page.write_datetime(number, column, cell, formats["day"])
            elif isinstance(cell, Percent):
                page.write_number(number, column, cell, formats["percent"])
            elif not isinstance(cell, str):
                page.write_number(number, column, cell)
            elif cell.startswith("<r>") and cell.endswith("</r>"):
                # The library would take this for its own markup, and store it unescaped.
                page.write_rich_string(number, column, cell[:1], cell[1:2], cell[2:])
            elif cell:
                page.write_string(number, column, cell, None if number else formats["header"])
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
