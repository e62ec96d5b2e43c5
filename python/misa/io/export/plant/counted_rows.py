"""The rows of a table that stand for several alike: places of a machine, operators, tools."""

from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text
from misa.io.tables.table import TableRow
from misa.model.errors import InputError
from misa.model.limits import MAX_UNITS
from misa.model.master_data import unit_names

# How many machines, operators or tools the counts of one table may add to its rows.
MAX_ADDED = 20_000


class Units:
    """Gives out the names of one table. `column` has its counts."""

    def __init__(self, kind: str, column: str) -> None:
        self._kind, self._column = kind, column
        self._rows: dict[str, int] = {}
        self._added = 0

    def named(self, row: TableRow) -> tuple[str, list[str]] | None:
        """The row's name and those of its units. None if it has no name of its own."""
        if (name := row.text(self._kind, required=True)) is None:
            return None
        count = row.read(self._column, _count) or 1
        if self._added + count - 1 > MAX_ADDED:
            cause = f"with this row, the column adds more than the limit of {MAX_ADDED:,}"
            row.fault(self._column, f"{cause} to the table. Lower the numbers.", "past-limit")
            count = 1
        units = unit_names(name, count)
        if taken := next((one for one in (name, *units) if one in self._rows), None):
            cause = f'{self._kind} "{taken}" is in row {self._rows[taken]} already'
            row.fault(self._kind, f"{cause}. Give each its own name.", "duplicate-name")
            return None
        self._added += count - 1
        self._rows.update(dict.fromkeys((name, *units), row.number))
        return name, units


def _count(cell: Cell) -> int:
    count = Notation().number_or_none(cell)
    if count is None or count % 1 or not 1 <= count <= MAX_UNITS:
        raise InputError(
            f'"{cell_text(cell)}" is no count. Write a whole number from 1 to {MAX_UNITS:,}, '
            "or leave it blank for 1."
        )
    return int(count)
