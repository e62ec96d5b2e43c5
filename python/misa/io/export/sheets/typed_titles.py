"""A column's title as the export has it, for the lines that answer a question about it."""

from misa.io.export.sheets.column_values import Values
from misa.io.tables.table import Table


def typed_title(table: Table, column: str) -> str:
    """As a map names it, also where the column is read from restated cells."""
    position = getattr(table, "translated", {}).get(column, table.header.positions[column])
    return Values(table.sheet, table.header.row).label(position)
