"""Which rows of the bill of materials count, where it has several versions or repeats itself."""

import re
from collections.abc import Sequence

from misa.io.export.routings.routing_step import step_key
from misa.io.export.routings.versions import lists_in
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.settings import Settings
from misa.io.tables.sheet import keyword
from misa.io.tables.table import Table, TableRow

_REPEATED = SettingQuestion(
    "repeated lines",
    {
        "add up": "If every row is needed, so that their quantities add up",
        "first": "If only the first holds",
        "last": "If only the last holds",
    },
)
# Titles that number the lines of a bill.
_POSITION = re.compile(
    "(bom)?(pos|position|line|find|balloon|seq|sequence|refdes|designator|行号|序号)s?"
    "(no|nr|num|number|nummer|id)?"
)


class BillLines:
    """A component may stand twice in a bill, if its step or its position tells the lines apart."""

    def __init__(self, table: Table, settings: Settings) -> None:
        self._repeated = _REPEATED.chosen(settings)
        spare = table.spare_titles()
        self._positions = [at for at, title in spare if _POSITION.fullmatch(keyword(title))]

    def counted(self, rows: Sequence[TableRow]) -> Sequence[TableRow]:
        """Of the rows of one parent and version."""
        if len(rows) == 1 or self._repeated == "add up":
            return rows
        keys = list(map(self._key, rows))
        if len(set(keys)) == len(keys):
            return rows
        lists, lines = lists_in(rows, keys), dict[object, list[TableRow]]()
        for key, row in zip(keys, rows, strict=True):
            lines.setdefault(key, []).append(row)
        if self._repeated is None:
            first, again, *_ = next(line for line in lines.values() if len(line) > 1)
            what = "its components" if len(lists) > 1 else f'"{first.text("component")}"'
            cause = f'the bill of "{first.text("parent")}" lists {what} in row {first.number} too'
            again.fault("parent", _REPEATED.asked(cause))
        at = -1 if self._repeated == "last" else 0
        return lists[at] if len(lists) > 1 else [line[at] for line in lines.values()]

    def _key(self, row: TableRow) -> tuple[object, ...]:
        places = (row.cells[at] for at in self._positions if at < len(row.cells))
        return row.text("component"), step_key(row.text("step") or ""), *places
