"""Cells that an export repeats on several rows."""

from collections.abc import Sequence
from contextlib import suppress

from misa.io.tables.dates import date_or_none
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text
from misa.io.tables.table import TableRow
from misa.model.errors import InputError
from misa.model.names import name_key


def sayings(rows: Sequence[TableRow], column: str, notation: Notation) -> list[TableRow]:
    """The first row for each thing that is said in a column. A blank cell says nothing."""
    firsts: dict[Cell, TableRow] = {}
    for row in rows:
        firsts.setdefault(row.cell(column), row)
    filled = [row for row in firsts.values() if row.has(column)]
    if len(filled) < 2:
        return filled
    meant: dict[object, TableRow] = {}
    for row in filled:
        meant.setdefault(_meaning(row.cell(column), column, notation), row)
    return list(meant.values())


def _meaning(cell: Cell, column: str, notation: Notation) -> object:
    """The same for 50 and 50.0. Names are compared as they are spelt."""
    with suppress(InputError):
        if column not in ("item", "output shop", "parent order"):
            if (number := notation.number_or_none(cell)) is not None:
                return number
            if moment := date_or_none(cell, notation):
                return moment
    with suppress(InputError):
        return name_key(cell_text(cell))
    return cell
