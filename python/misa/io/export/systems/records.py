"""The cells of an ERP's export, in which a record goes on over the rows below its first."""

import re
from collections.abc import Iterable
from fractions import Fraction

from misa.io.tables.durations import MINUTE, duration_seconds
from misa.io.tables.notation import Notation
from misa.io.tables.settings_sheet import yes_or_no
from misa.io.tables.sheet import Cell, cell_text, keyword
from misa.io.tables.table import TableRow

Record = list[TableRow]

_MINUTES_AND_SECONDS = re.compile(r"(\d{1,9}):([0-5]\d)")
# For each kind of quantity, its units as multiples of one of them.
_MEASURES = (
    {
        "unit units nos pcs piece pieces each": "1",
        "pair": "2",
        "packof6": "6",
        "dozen dozens": "12",
    },
    {
        "g gram": "1",
        "kg kilogram": "1000",
        "t ton tonne": "1000000",
        "oz ounce": "28.349523125",
        "lb lbs pound": "453.59237",
    },
    {
        "mm millimeter": "1",
        "cm centimeter": "10",
        "m meter": "1000",
        "km kilometer": "1000000",
        "in inch": "25.4",
        "ft foot": "304.8",
    },
    {"ml millilitre": "1", "l litre liter liters": "1000", "m3 cubicmeter": "1000000"},
)
_UNITS = {
    word: (kind, Fraction(size))
    for kind, sizes in enumerate(_MEASURES)
    for words, size in sizes.items()
    for word in words.split()
}


def records(rows: Iterable[TableRow], *columns: str) -> list[Record]:
    """A record begins at each row that fills one of the `columns`."""
    found: list[Record] = []
    for row in rows:
        for column in columns:
            if row.has(column):
                found.append([row])
                break
        else:
            if found:
                found[-1].append(row)
    return found


def text(row: TableRow, column: str) -> str:
    """Odoo writes FALSE into a workbook for a field that is not set."""
    return "" if (cell := row.cell(column)) == "" or cell is False else row.text(column) or ""


def listed(record: Record, column: str) -> list[str]:
    """Of a field with several values, which stand below each other or have commas between them."""
    if column not in record[0].table:
        return []
    parts = (part.strip() for row in record for part in text(row, column).split(","))
    return [part for part in parts if part]


def is_ticked(row: TableRow, column: str) -> bool:
    return bool(row.read(column, yes_or_no))


def seconds(row: TableRow, column: str, notation: Notation) -> Fraction:
    """Both systems count in minutes, and Odoo shows them as mm:ss."""

    def parse(cell: Cell) -> Fraction:
        if found := _MINUTES_AND_SECONDS.fullmatch(cell_text(cell)):
            return Fraction(int(found[1]) * MINUTE + int(found[2]))
        return duration_seconds(cell, notation, row.table.header.units.get(column) or MINUTE)

    return row.read(column, parse) or Fraction()


def conversion(row: TableRow, column: str, wanted: str) -> Fraction:
    """How many of the unit `wanted` make one of the unit in a cell. 1 if either is not given."""
    given = text(row, column)
    if not given or not wanted or keyword(given) == keyword(wanted):
        return Fraction(1)
    one, other = _UNITS.get(keyword(given)), _UNITS.get(keyword(wanted))
    if one and other and one[0] == other[0]:
        return one[1] / other[1]
    cause = f'this counts in "{given}", and the bill of materials of the item in "{wanted}"'
    row.fault(column, f"{cause}. Give both in one unit.", "conflict")
    return Fraction(1)
