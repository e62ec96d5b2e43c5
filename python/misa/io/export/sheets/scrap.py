"""A rate of scrap, which the map names, as the yield that it leaves."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from misa.io.export.titles import SCRAP_COLUMNS
from misa.io.tables.header import Header
from misa.io.tables.sheet import Cell, Sheet, Unreadable, cell_text, column_letters, is_blank

_RATE = re.compile(r"([0-9]{0,3}(?:[.,][0-9]{1,18})?) ?(%?)")


def with_yield(sheet: Sheet, header: Header) -> tuple[Sheet, Header]:
    """The yield is added behind the file's own columns. One that the file has comes first."""
    column = next((one for one in SCRAP_COLUMNS if one in header.positions), None)
    if column is None or "yield" in header.positions:
        return sheet, header
    at, titles = header.positions[column], sheet.rows[header.row]
    width, rows = len(titles), [*sheet.rows[: header.row], [*titles, "yield"]]
    for row in sheet.rows[header.row + 1 :]:
        cells = [*row[:width], *[""] * (width - len(row))]
        left = _yield(cells[at], SCRAP_COLUMNS[column])
        rows.append(() if row == titles else [*cells, left, *row[width:]])
    place = f"{sheet.source}, row {{row}}, column {column_letters(at)} ({column})"
    return replace(sheet, rows=rows), header._replace(
        positions=header.positions | {"yield": width}, places={**header.places, "yield": place}
    )


@lru_cache(maxsize=1024, typed=True)
def _yield(cell: Cell, percents: int) -> Cell:
    """A bare 1 stands for so many `percents`. Four decimals are never taken for thousands."""
    if isinstance(cell, Unreadable) or is_blank(cell):
        return cell
    if (found := _RATE.fullmatch(cell_text(cell))) and found[1]:
        lost = Decimal(found[1].replace(",", ".")) * (1 if found[2] else percents)
        if lost < 100:
            return f"{100 - lost:.4f}%"
    return Unreadable(f'"{cell_text(cell)}" is no rate of scrap. Write one below 100%, such as 5%.')
