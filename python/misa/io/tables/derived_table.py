"""A table made of rows of other tables. Its messages name the cells of the original files."""

from collections.abc import Iterator, Mapping

from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow


class DerivedTable(Table):
    """`columns` maps each of its own columns to one of `table`. The caller fills `rows`."""

    def __init__(self, table: Table, columns: Mapping[str, str]) -> None:
        header = table.header
        present = {own: theirs for own, theirs in columns.items() if theirs in table}
        vars(self).update(vars(table))
        self.header = header._replace(
            positions={own: header.positions[theirs] for own, theirs in present.items()},
            units={own: header.units.get(theirs, 0) for own, theirs in present.items()},
            places={own: header.places.get(theirs, "") for own, theirs in present.items()},
        )
        self.rows: list[TableRow] = []

    def __iter__(self) -> Iterator[TableRow]:
        return iter(self.rows)

    def cells(self, *columns: str) -> Iterator[Cell]:
        return (row.cell(column) for column in columns if column in self for row in self.rows)

    def view(self, row: TableRow) -> TableRow:
        """A row of the original table, under the columns of this one."""
        return TableRow(self, row.number, row.cells)

    def joined(self, other: Table) -> "DerivedTable":
        """An empty table with the columns of both, to be filled with `JoinedRow`s."""
        both = DerivedTable(self, {column: column for column in self.header.positions})
        both.header.positions.update(other.header.positions | self.header.positions)
        both.header.units.update(other.header.units | self.header.units)
        both.header = both.header._replace(
            measures={**other.header.measures, **self.header.measures},
            unit_columns={**other.header.unit_columns, **self.header.unit_columns},
        )
        return both


class JoinedRow(TableRow, frozen=True):
    """A row that takes the columns in `others` from other rows, which may be of other tables."""

    others: Mapping[str, TableRow]
    main: TableRow

    @classmethod
    def of(cls, table: Table, main: TableRow, others: Mapping[str, TableRow]) -> "JoinedRow":
        return cls(table, main.number, main.cells, others, main)

    def cell(self, column: str) -> Cell:
        return self.others.get(column, self.main).cell(column)

    def source_row(self, column: str) -> TableRow:
        return self.others.get(column, self.main).source_row(column)

    def where(self, column: str) -> str:
        return self.others.get(column, self.main).where(column)
