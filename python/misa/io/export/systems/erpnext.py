"""ERPNext: an operation's time is fixed, or else for the bill's quantity or for a batch."""

from collections.abc import Iterator
from fractions import Fraction

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.systems.bills import Make
from misa.io.export.systems.records import Record, is_ticked, seconds, text
from misa.io.export.systems.rewritten_table import Cells
from misa.io.export.systems.system import System
from misa.io.tables.settings_sheet import choice
from misa.io.tables.table import TableRow


class ErpNext(System):
    def _ways(self, make: Make, row: TableRow, in_fractions: bool) -> Iterator[Cells]:
        time = seconds(row, "time per piece", self._notation)
        place = {column: row.cell(column) for column in ("machine", "work centre")}
        if is_ticked(row, "fixed time"):
            yield {**place, "time per batch": time}
        else:
            yield {**place, "time per piece": time / self._pieces(make, row)}

    def before(self, make: Make, operations: list[Record]) -> list[list[int]] | None:
        """Operations of one Sequence ID run side by side. An ID of 0 is none."""
        ids = [one[0].read("sequence id", self._notation.number) or 0 for one in operations]
        if not all(ids):
            return None
        earlier = [max((other for other in ids if other < own), default=0) for own in ids]
        return [[at for at, other in enumerate(ids) if other == last] for last in earlier]

    def hours(self, machine: Record) -> list[Cells]:
        rows = [
            row
            for row in machine
            if row.has("opens")
            and ("hours enabled" not in row.table or is_ticked(row, "hours enabled"))
        ]
        hours = [(row.cell("opens"), row.cell("closes")) for row in rows]
        days = self._days(machine[0])
        if not hours and days != "daily":
            hours = [("00:00", "24:00")]
        return [{"days": days, "from": opens, "to": closes} for opens, closes in hours]

    def _days(self, machine: TableRow) -> str:
        """ERPNext keeps weekends in the holiday list, of which the export has only the name."""
        if not (holidays := text(machine, "calendar")):
            return "daily"
        if days := self._settings.read("workstation days", str):
            return days
        question = ask(
            "working-hours",
            f'the export names the holiday list "{holidays}", but does not say which days are off',
            answer("If work is from Monday to Friday", setting_line("workstation days", "Mon-Fri")),
            answer("If it is from Monday to Saturday", setting_line("workstation days", "Mon-Sat")),
            answer("If it is on every day", setting_line("workstation days", "daily")),
        )
        machine.table.mistakes.add(machine.where("calendar"), question)
        return "daily"

    def _pieces(self, make: Make, row: TableRow) -> Fraction:
        """How many the time is for. Versions differ if both the bill and the batch have several."""
        bill = self._bills.quantity(make.bill)
        batch = row.read("pieces at once", self._notation.number) or Fraction(1)
        if bill == 1 or batch == 1:
            return bill * batch
        if "batch time" not in self._settings:
            question = ask(
                "batch-time",
                f'the bill of "{make.product}" is for {float(bill):g} pieces, and this operation '
                f"has a batch size of {float(batch):g}. Versions of ERPNext differ in how many "
                "pieces its time is for.",
                answer("If the time is for the batch size", setting_line("batch time", "pieces")),
                answer(
                    "If it is for the batch size times the bill's quantity",
                    setting_line("batch time", "bills"),
                ),
            )
            row.table.mistakes.add(row.where("pieces at once"), question)
        meanings = {"pieces": batch, "bills": batch * bill}
        return self._settings.read("batch time", lambda cell: choice(cell, meanings)) or batch
