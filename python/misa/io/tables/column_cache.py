"""Reading a long column quickly, by parsing each distinct cell only once."""

from collections.abc import Callable
from typing import TypeVar

from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow

_Value = TypeVar("_Value")


def remembered(
    table: Table, column: str, read: Callable[[TableRow], _Value | None]
) -> Callable[[TableRow], _Value | None]:
    """`read` with a cache. Its result must depend only on the row's cell in `column`.

    None is not cached, so that a mistake is reported for each row that has it.
    """
    position = table.header.positions.get(column)
    if position is None or column in table.header.unit_columns:
        return read
    known: dict[Cell, _Value | None] = {}

    def recalled(row: TableRow) -> _Value | None:
        cells = row.cells
        # TRUE and FALSE are equal to 1 and 0, but are no numbers.
        if position >= len(cells) or type(cell := cells[position]) is bool:
            return read(row)
        if (value := known.get(cell)) is None:
            value = known[cell] = read(row)
        return value

    return recalled
