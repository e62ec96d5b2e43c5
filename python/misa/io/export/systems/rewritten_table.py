"""A table whose rows are those of an export, with some cells worked out anew."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import cast

from misa.io.tables.derived_table import DerivedTable
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow

Cells = Mapping[str, Cell | Fraction]
# For a column, the row and column of the cell that messages about it should name.
# None stands for the row that was rewritten.
Origins = Mapping[str, tuple[TableRow | None, str]]


class RewrittenTable(DerivedTable):
    """It has the other columns of `table` too, and starts without rows.

    `columns` are those that are written anew, each with the seconds of its unit, or 0.
    """

    def __init__(self, table: Table, columns: Mapping[str, int], without: Iterable[str] = ()):
        dropped = {*columns, *without}
        super().__init__(table, {c: c for c in table.header.positions if c not in dropped})
        header, above = self.header, table.sheet.rows[: self.header.row + 1] or [()]
        self._width, self._blanks = len(above[-1]), [""] * len(columns)
        self._written = {column: at for at, column in enumerate(columns, self._width)}
        header.positions.update(self._written)
        header.units.update(columns)
        self.header = header._replace(
            measures={c: unit for c, unit in header.measures.items() if c not in dropped},
            unit_columns={c: at for c, at in header.unit_columns.items() if c not in dropped},
            mapped=header.mapped.union(columns),
        )
        titles = [*above[-1], *(f"{column} (worked out)" for column in columns)]
        self._grid: list[Sequence[Cell]] = [*above[:-1], titles]
        self.sheet = replace(table.sheet, rows=self._grid)

    def add(self, row: TableRow, cells: Cells, origins: Origins, number: int = 0) -> None:
        """Rows need different numbers, so without a `number` they are counted."""
        kept = row.cells[: self._width]
        whole = [*kept, *[""] * (self._width - len(kept)), *self._blanks]
        for column, cell in cells.items():
            if (at := self._written.get(column)) is not None:
                whole[at] = float(cell) if type(cell) is Fraction else cast(Cell, cell)
        self._grid.append(whole)
        self.rows.append(_RewrittenRow(self, number or len(self._grid), whole, row, origins))


class _RewrittenRow(TableRow, frozen=True):
    original: TableRow
    origins: Origins

    def where(self, column: str) -> str:
        row, theirs = self.origins.get(column, (None, column))
        return (row or self.original).where(theirs)
