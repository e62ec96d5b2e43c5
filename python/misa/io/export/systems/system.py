"""What each ERP has to say for itself: how long its operations take, and when its machines work."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping

from misa.io.export.settings import Settings
from misa.io.export.systems.bills import Bills, Make
from misa.io.export.systems.records import Record, records
from misa.io.export.systems.rewritten_table import Cells, RewrittenTable
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table

ALWAYS = "24/7"


class System(ABC):
    """`machines` has the record of each machine."""

    def __init__(
        self, tables: Mapping[str, Table], bills: Bills, settings: Settings, notation: Notation
    ) -> None:
        self._tables, self._bills = tables, bills
        self._settings, self._notation = settings.sheet, notation
        self.machines = records(tables["machines"], "machine")

    @abstractmethod
    def ways(self, make: Make, operation: Record, in_fractions: bool) -> Iterator[Cells]:
        """A row of the routings for each way to do an operation, with its times in seconds.

        `in_fractions` tells that some quantity to be made may be no whole number.
        """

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
