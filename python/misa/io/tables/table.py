"""The one table reader under CSV files and workbooks.

    table = Table(sheet, {"operation": ["op"], "start": []}, ["operation"], Mistakes())
    for row in table:
        start = row.read("start", lambda cell: parse_moment(cell, clock, notation=notation))
    table.mistakes.raise_any()

A cell that cannot be read gives None and is noted with its place, so that reading goes on.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property, partial
from itertools import chain
from typing import TypeVar

from misa.io.decoding import Encoding, read_bytes
from misa.io.tables.csv_file import parse_csv
from misa.io.tables.header import Columns, Header, find_header, misspelt, stated_multiple
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import (
    Cell,
    Sheet,
    cell_text,
    column_at,
    column_letters,
    has_any,
    is_blank,
    keyword,
)
from misa.model.errors import InputError, unknown
from misa.model.issues import Issue
from misa.model.names import Names
from misa.model.record import Record

_Value = TypeVar("_Value")

# The first bytes of a zip archive (.xlsx, .ods) and of a compound file (.xls).
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# The first of these columns that a table has says whose a row is.
_OWNERS = ("order", "parent", "item")
_PIECES = ("quantity", "quantity done", "transfer quantity", "load size", "largest lot")


class TableRow(Record, frozen=True):
    """A row under a table's header. `number` is the one that a spreadsheet shows."""

    table: "Table"
    number: int
    cells: Sequence[Cell]

    def cell(self, column: str) -> Cell:
        position = self.table.header.positions.get(column)
        return "" if position is None or position >= len(self.cells) else self.cells[position]

    def has(self, column: str) -> bool:
        return (cell := self.cell(column)) != "" and not is_blank(cell)

    def read(
        self, column: str, parse: Callable[[Cell], _Value], *, required: bool = False
    ) -> _Value | None:
        """None for a cell that is blank, or that `parse` refuses with an `InputError`."""
        cell = self.cell(column)
        try:
            if cell != "" and not is_blank(cell):
                return parse(cell)
            if required:
                self.fault(column, "the cell is empty, but needs a value", "missing-value")
        except InputError as error:
            self.fault(column, error)
        return None

    def text(self, column: str, *, required: bool = False) -> str | None:
        if isinstance(cell := self.cell(column), str):
            if cell and (text := cell_text(cell)):
                return text
            if not required:
                return None
        return self.read(column, cell_text, required=required)

    def name(self, column: str, kind: str, known: Names, *, required: bool = False) -> str | None:
        """The known name that the cell stands for."""
        if (typed := self.text(column, required=required)) is None:
            return None
        if (name := known.find(typed)) is None:
            self.fault(column, self.table.mistakes.unknown(kind, typed, known), "unknown-name")
        return name

    def source_row(self, column: str) -> "TableRow":
        """The row of a file that a column's cell stands in."""
        return self

    def fault(self, column: str, cause: str | Issue | InputError, code: str = "bad-value") -> None:
        """`code` is for a plain text."""
        cause = Issue(code, cause) if isinstance(cause, str) else cause
        self.table.mistakes.add(self.where(column), cause, column, self)

    def where(self, column: str) -> str:
        header, source = self.table.header, self.table.sheet.source
        if place := header.places.get(column):
            return place.replace("{}", str(self.number - 1)).replace("{row}", str(self.number))
        if (position := header.positions.get(column)) is None:
            return f"{source}, row {self.number}, column {column}"
        return f"{source}, row {self.number}, column {column_letters(position)} ({column})"


class Table:
    """The rows under a header. Without a required column it is not `usable`, and has no rows."""

    def __init__(
        self,
        sheet: Sheet,
        columns: Columns,
        required: Iterable[str],
        mistakes: Mistakes,
        header: Header | None = None,
    ) -> None:
        self.sheet = sheet
        self.mistakes = mistakes
        self.header = header or find_header(sheet, columns)
        self._titles = sheet.rows[self.header.row] if self.header.row < len(sheet.rows) else ()
        self._columns = columns
        self.usable = True
        for column in required:
            self.require(column)
        self._check_titles()

    def __contains__(self, column: str) -> bool:
        return column in self.header.positions

    def __iter__(self) -> Iterator[TableRow]:
        """Passes over rows that are blank in all known columns, and repeats of the header."""
        return iter(self._rows if self.usable else ())

    @cached_property
    def _body(self) -> Sequence[Sequence[Cell]]:
        """Without empty lines, which would make `column_at` slow."""
        return list(filter(None, self.sheet.rows[self.header.row + 1 :]))

    @cached_property
    def _rows(self) -> list[TableRow]:
        rows = []
        first = self.header.row + 1
        width, positions = len(self._titles), list(self.header.positions.values())
        for number, cells in enumerate(self.sheet.rows[first:], first + 1):
            if cells != self._titles and has_any(cells, positions):
                rows.append(row := TableRow(self, number, cells))
                if (
                    len(cells) > width
                    and self.sheet.separator
                    and not all(map(is_blank, cells[width:]))
                ):
                    cause = (
                        "the row has more cells than the header. Put a value that contains "
                        f'"{self.sheet.separator}" in quotation marks.'
                    )
                    where = f"{self.sheet.source}, row {number}"
                    # Only the first cell is surely under its title, and can tell whose row it is.
                    owners = (self.header.positions.get(one) for one in _OWNERS if one in self)
                    is_owned = next(owners, None) == 0 and "line" not in self
                    issue = Issue("bad-syntax", cause)
                    self.mistakes.add(where, issue, row=row if is_owned else None)
        return rows

    def cells(self, *columns: str) -> Iterator[Cell]:
        """All cells below the header, one column after the other."""
        positions = [self.header.positions[column] for column in columns if column in self]
        return chain.from_iterable(column_at(self._body, at) for at in positions)

    def with_header(self, header: Header) -> "Table":
        """The same sheet under another reading of its columns."""
        return Table(self.sheet, {}, (), self.mistakes, header)

    def require(self, *choices: str) -> None:
        """Notes a mistake unless the table has one of these columns."""
        if any(column in self for column in choices):
            return
        self.usable = False
        wanted = " or ".join(f'"{column}"' for column in choices)
        spare = {keyword(title): title for _, title in self.spare_titles()}
        key = keyword(choices[0])
        near = get_close_matches(key, spare, n=1) or [other for other in spare if key in other]
        hint = f' Is it "{spare[near[0]]}"?' if near else ""
        issue = Issue("missing-column", f"the header has no column {wanted}.{hint}")
        self.mistakes.add(f"{self.sheet.source}, row {self.header.row + 1}", issue, choices[0])

    def spare_titles(self) -> list[tuple[int, str]]:
        """The position and title of each column that is not read."""
        header = self.header
        taken = {*header.positions.values(), *header.unit_columns.values(), *header.settled}
        titles = enumerate(self._titles)
        return [(at, title) for at, title in titles if at not in taken and isinstance(title, str)]

    def _check_titles(self) -> None:
        """Titles that would otherwise be dropped or misread without a word."""
        where = f"{self.sheet.source}, row {self.header.row + 1}, column"
        for column, position in self.header.repeated.items():
            issue = Issue("given-twice", f'"{column}" is there twice', field=column)
            self.mistakes.add(f"{where} {column_letters(position)}", issue)
        counted = {self.header.positions.get(column) for column in _PIECES}
        for position, title in enumerate(self._titles):
            if position in counted and (remark := stated_multiple(title)):
                cause = (
                    f'by "{remark}", a 1 in this column may stand for many pieces. Write the '
                    f'column in single pieces, and take "{remark}" out of its title.'
                )
                issue = Issue("bad-value", cause)
                self.mistakes.add(f"{where} {column_letters(position)}", issue)
        absent = [column for column in self._columns if column not in self]
        for position, title in self.spare_titles() if self.usable else ():
            if misspelt(title, absent):
                cause = unknown("column", title.strip(), absent)
                self.mistakes.add(
                    f"{where} {column_letters(position)}", Issue("unknown-name", cause)
                )


def open_sheets(
    path: str | os.PathLike[str], encoding: Encoding = None
) -> dict[str, Callable[[], Sheet]]:
    """The sheets of a workbook, or the one of a CSV file: by name, a function that loads it."""
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_MARKS):
        from misa.io.tables.workbook import Workbook

        book = Workbook(data, str(path))
        return {name: partial(book.sheet, name) for name in book.names}
    sheet = parse_csv(data, path, encoding)
    return {sheet.name: lambda: sheet}


def best_sheet(sheets: Iterable[Sheet], columns: Columns, source: str) -> Sheet:
    """The one whose header names the most columns."""
    return max(
        sheets,
        key=lambda sheet: len(find_header(sheet, columns).positions),
        default=Sheet("", (), source),
    )
