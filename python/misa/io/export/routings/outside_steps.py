"""The rows of the routings that have a lead time: steps on the clock, and bought items."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from misa.io.export.questions import answer, ask, column_line, setting_line
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.sheets.typed_titles import typed_title
from misa.io.export.times.timescale import Timescale
from misa.io.tables.settings_sheet import choice
from misa.io.tables.sheet import Unreadable, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.master_data import NO_VENDOR
from misa.model.names import name_key

_ON_A_MACHINE = "lead time on a machine"
_NO_LEAD_TIME = SettingQuestion(
    "vendor without lead time", {"on its machine": "If such a step takes its time on its machine"}
)


def is_placed(row: TableRow) -> bool:
    return row.has("machine") or row.has("work centre")


def is_away(row: TableRow) -> bool:
    """Whether `time_away` will find a step on the clock, told before any time can be read."""
    columns = ("time", "total run time", "time per batch", "time per piece")
    return _above_zero(row, "lead time") and (
        row.has("vendor") or not any(_above_zero(row, column) for column in columns)
    )


def _above_zero(row: TableRow, column: str) -> bool:
    """A cell in question is not read here, as the plan may not need it."""
    cell = row.cell(column)
    return isinstance(cell, Unreadable) or re.search("[1-9]", cell_text(cell)) is not None


def supply_rows(tables: Mapping[str, Table]) -> dict[int, TableRow]:
    """By number, the rows that are no step, and only say whether their item is bought.

    A lead time without a machine may mean either. It is a step if anything shows that the item
    is made.
    """
    table = tables["routings"]
    if "bought" not in table and "lead time" not in table:
        return {}
    supplies: dict[int, TableRow] = {}
    doubtful: dict[str, list[TableRow]] = defaultdict(list)
    made = {name_key(row.text("item") or "") for row in tables["orders"]}
    made.update(name_key(row.text("parent") or "") for row in tables["bom"])
    for row in table:
        item = name_key(row.text("item") or "")
        if is_placed(row) or row.has("plan name"):
            made.add(item)
        if is_placed(row) or not (row.has("bought") or row.has("lead time")):
            continue
        supplies[row.number] = row
        is_numbered = row.has("step") or "step" not in table
        if row.has("vendor") or (is_numbered and row.has("lead time")):
            doubtful[item].append(row)
    for item, rows in doubtful.items():
        steps = [row for row in rows if row.has("step") and not row.has("bought")]
        if item in made or len(steps) > 1 or any(row.has("vendor") for row in steps):
            for row in rows:
                del supplies[row.number]
    return supplies


def time_away(row: TableRow, works: bool, scale: Timescale) -> Fraction | None:
    """The lead time of a step on the clock, and None for one on a machine.

    `works` tells that the row has a working time. Exports write 0 for no lead time.
    """
    placed, vendor = is_placed(row), row.has("vendor")
    if placed and works and not vendor:
        if not _above_zero(row, "lead time") or not _leaves_its_machine(row, scale):
            return None
        return scale.seconds(row, "lead time") or Fraction()
    if vendor and not placed and not row.has("lead time"):
        row.fault("lead time", "an outside step needs a lead time. Write how long it is away.")
        return Fraction()
    seconds = scale.seconds(row, "lead time")
    if not row.has("lead time") or (placed and seconds == 0):
        if vendor and _lacks_lead_time(row) and _NO_LEAD_TIME.chosen(scale.settings) is None:
            cause = "this step has a vendor, but no lead time. If it is sent away, write how long"
            row.fault("vendor", _NO_LEAD_TIME.asked(cause))
        elif vendor:
            cause = "a vendor has no effect without a lead time, so the step runs on its machine"
            scale.notes.no_effect(row, "vendor", cause)
        return None
    if placed and not vendor:
        cause = "with a lead time and no working time, a step runs on the clock, off its machine"
        scale.notes.assumed(row, "lead time", cause)
    if works:
        cause = "a step on the clock takes its lead time alone, and its working time has no effect"
        scale.notes.no_effect(row, "lead time", cause)
    return seconds or Fraction()


def _lacks_lead_time(row: TableRow) -> bool:
    """In a table without lead times, a "supplier" is that of the material."""
    table = row.table
    if "lead time" in table:
        return not row.has("lead time")
    title = table.sheet.rows[table.header.row][table.header.positions["vendor"]]
    return not keyword(title).startswith("supplier")


def _leaves_its_machine(row: TableRow, scale: Timescale) -> bool:
    """For a row with a machine, a working time and a lead time, but no vendor."""
    options = {"ignored": False, "away": True}
    stated = scale.settings.sheet.read(_ON_A_MACHINE, lambda cell: choice(cell, options))
    if stated is None:
        table = row.table
        answers = [
            answer("If the lead time does not count", setting_line(_ON_A_MACHINE, "ignored")),
            answer("If such a step is away for its lead time", setting_line(_ON_A_MACHINE, "away")),
        ]
        if not ("wait after" in table or "vendor" in table or "lead time" in table.header.mapped):
            name, title = (
                "steps" if "order" in table else "routings",
                typed_title(table, "lead time"),
            )
            answers.append(
                answer("If it is a wait after the step", column_line(name, "wait after", title))
            )
        cause = "this step has a lead time beside its machine and its working time"
        row.fault("lead time", ask("ambiguous-value", cause, *answers))
    return bool(stated)


class Vendors:
    """In an instance they are machines, numbered from `first` on as the routings name them."""

    def __init__(self, first: int, taken: Iterable[str]) -> None:
        self.names: list[str] = []
        self._first, self._taken = first, set(taken)
        self._numbers: dict[str, int] = {}

    def number(self, row: TableRow) -> int:
        name = row.text("vendor") or NO_VENDOR
        if (key := name_key(name)) not in self._numbers:
            # Exports often list a vendor among the machines as well.
            while name in self._taken:
                name += " (vendor)"
            self._taken.add(name)
            self._numbers[key] = self._first + len(self.names)
            self.names.append(name)
        return self._numbers[key]
