"""What each ERP has to say for itself: how long its operations take, and when its machines work."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping

from misa.io.export.settings import Settings
from misa.io.export.systems.bills import Bills, Make
from misa.io.export.systems.fields import SYSTEM_FIELDS
from misa.io.export.systems.records import Record, records
from misa.io.export.systems.rewritten_table import Cells, RewrittenTable
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table, TableRow

ALWAYS = "24/7"


class System(ABC):
    """`machines` has the record of each machine."""

    def __init__(
        self, tables: Mapping[str, Table], bills: Bills, settings: Settings, notation: Notation
    ) -> None:
        self._tables, self._bills = tables, bills
        self._settings, self._notation = settings.sheet, notation
        self.machines = records(tables["machines"], "machine")
        columns = ("machine", "work centre", "time per piece", *SYSTEM_FIELDS["routings"])
        self._columns = [column for column in columns if column in tables["routings"]]
        # A large export has few different operations.
        self._known: dict[tuple[object, ...], list[Cells]] = {}

    def ways(self, make: Make, row: TableRow, in_fractions: bool) -> list[Cells]:
        """A row of the routings for each way to do an operation, with its times in seconds.

        `in_fractions` tells that some quantity to be made may be no whole number.
        """
        key = *map(row.cell, self._columns), self._bills.quantity(make.bill), self._case_of(make)
        if (ways := self._known.get(key)) is None:
            if not row.has("time per piece"):
                row.fault("time per piece", "the operation needs a time", "missing-value")
            ways = self._known[key] = list(self._ways(make, row, in_fractions))
        return ways

    @abstractmethod
    def _ways(self, make: Make, row: TableRow, in_fractions: bool) -> Iterator[Cells]:
        """They may depend only on the row's `_columns`, the bill's quantity and `_case_of`."""

    def _case_of(self, make: Make) -> str:
        """The product, if it has times of its own."""
        return ""

    @abstractmethod
    def before(self, make: Make, operations: list[Record]) -> list[list[int]] | None:
        """For each operation, the positions of those that it follows. None means as listed."""

    @abstractmethod
    def hours(self, machine: Record) -> Iterable[Cells]:
        """The rows of a machine's shifts. Without any, it works around the clock."""

    def plant_tables(self) -> dict[str, Table]:
        """The machines, and their shifts unless the user gives some."""
        table = self._tables["machines"]
        is_stated = "shift pattern" in table or bool(self._tables["shifts"].sheet.rows)
        hours = [[] if is_stated else list(self.hours(machine)) for machine in self.machines]
        machines = RewrittenTable(table, {"shift pattern": 0} if any(hours) else {})
        columns = dict.fromkeys(("shift pattern", "days", "from", "to"), 0)
        shifts = RewrittenTable(table, columns, without=table.header.positions)
        for (row, *_), own in zip(self.machines, hours, strict=True):
            pattern = {"shift pattern": f"hours of {row.text('machine')}" if own else ALWAYS}
            machines.add(row, pattern, {}, row.number)
            for cells in own:
                shifts.add(
                    row, {**cells, **pattern}, {"from": (row, "opens"), "to": (row, "closes")}
                )
        return {"machines": machines, **({"shifts": shifts} if any(hours) else {})}
