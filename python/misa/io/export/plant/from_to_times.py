"""A time for each pair of names, from rows of from, to and time or from a matrix."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from misa.io.tables.header import TITLE_ROWS, Header, stated_unit
from misa.io.tables.sheet import Cell, Unreadable, cell_text, is_blank
from misa.io.tables.table import Table, TableRow
from misa.model.names import name_key

_NOTHING = ("-", "x", "\u2013", "\u2014")
_FIGURE = re.compile(r"[+-]?[.,]?\d|pt?\d", re.IGNORECASE)


class Pair(NamedTuple):
    """`row` has the columns "from" and "time", and `target` has "to"."""

    row: TableRow
    target: TableRow

    @property
    def is_in_matrix(self) -> bool:
        return self.row is not self.target


def pairs(table: Table) -> Iterator[Pair]:
    top = None if "to" in table and "from" in table else _matrix_header(table)
    if top is not None:
        yield from _matrix(table, *top)
    elif table.usable:
        table.require("from")
        table.require("to")
        table.require("time")
        yield from (Pair(row, row) for row in table)


def _matrix_header(table: Table) -> tuple[int, int] | None:
    """The first row that names what the rows below it start with, and the column of those."""
    rows = table.sheet.rows
    if "from" in table:
        return table.header.row, table.header.positions["from"]
    filled = [index for index, row in enumerate(rows) if not all(map(is_blank, row))]
    for place, index in enumerate(islice(filled[:-1], TITLE_ROWS)):
        below = rows[filled[place + 1]]
        left = next(at for at, cell in enumerate(below) if not is_blank(cell))
        labels = {_label(cell) for at in filled[place + 1 :] for cell in rows[at][left : left + 1]}
        if labels.intersection(map(_label, rows[index][left + 1 :])) - {""}:
            return index, left
    return None


def _matrix(table: Table, top: int, left: int) -> Iterator[Pair]:
    rows = table.sheet.rows
    scope = table.header.positions if table.header.row == top else {}
    unit = max(
        (stated_unit(cell) for row in rows[: top + 1] for cell in row[: left + 1]), default=0
    )
    rules = {scope.get(column) for column in ("operator", "needs parts")}
    for position in range(left + 1, len(rows[top])):
        if position in rules or is_blank(rows[top][position]) or _is_remark(table, top, position):
            continue
        positions = {**scope, "from": left, "to": position, "time": position}
        column = table.with_header(Header(top, positions, {"time": unit}, {}))
        target = TableRow(column, top + 1, rows[top])
        for row in column:
            if row.has("time") and _label(row.cell("time")) not in _NOTHING:
                yield Pair(row, target)


def _is_remark(table: Table, top: int, position: int) -> bool:
    """Whether a column beside the matrix holds no figure at all."""
    cells = (row[position] for row in table.sheet.rows[top + 1 :] if position < len(row))
    return all(isinstance(cell, str) and not _FIGURE.match(cell.strip()) for cell in cells)


def _label(cell: Cell) -> str:
    return "" if isinstance(cell, Unreadable) else name_key(cell_text(cell))
