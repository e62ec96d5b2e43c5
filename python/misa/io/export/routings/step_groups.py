"""Which rows of an item or an order are one step, and so alternatives to each other."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from misa.io.export.routings.outside_steps import is_away
from misa.io.export.routings.routing_step import step_key
from misa.io.export.routings.versions import lists_in
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.settings import Settings
from misa.io.export.times.row_units import unit_cell
from misa.io.tables.column_cache import remembered
from misa.io.tables.sheet import Cell, Unreadable, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.names import name_key
from misa.model.record import Record

SAME_NUMBER = SettingQuestion(
    "same step number",
    {
        "sequence": "If all are done, one after the other as listed",
        "parallel": "If all are done, and may run at the same time",
        "alternatives": "If only one of them is done",
    },
)
_WITHOUT_STEPS = SettingQuestion(
    "rows without steps",
    {
        "sequence": "If the rows are steps, one after the other as listed",
        "choices": "If they are a choice of machines for one step",
    },
)
_LISTED_TWICE = SettingQuestion(
    "listed twice",
    {
        "first": "If these are several routings, and the first holds",
        "last": "If these are several routings, and the last holds",
        "alternatives": "If each step may run as in any of the lists",
    },
)
_REPEATED = SettingQuestion(
    "repeated steps",
    {"each": "If each row is a step of its own", "once": "If rows that are alike are one step"},
)

_PLACE = ("machine", "work centre")
_NEEDS = (*_PLACE, "operator", "tool", "setter")
_TIMES = ("time", "total run time", "time per batch", "time per piece", "load size")
_WORK = ("step", "step name", *_NEEDS, *_TIMES, "vendor", "lead time")
_OF_STEP = ("setup family", "wait after", "at a break", "yield", "longest wait", "hand over")
# Titles that tell operations apart, even where another column numbers the steps.
_DESCRIPTION = "desc|descr|description|shorttext|kurztext|bezeichnung|beschreibung|描述"
_OPERATION = re.compile(
    "(task|op|oper|opr|operation|activity|process|step|vorgangs?|arbeitsgangs?|工序)"
    f"(id|no|nr|num|number|nummer|code|name|名称|text|{_DESCRIPTION})?"
)


class Group(Record, frozen=True):
    """The rows of one step. Steps that share their number differ in their `label`."""

    name: str
    label: str
    rows: list[TableRow]


class StepGroups:
    """`is_own` tells that the table has a row for each step of each order."""

    def __init__(self, table: Table, settings: Settings, *, is_own: bool) -> None:
        self._table, self._is_own = table, is_own
        self._number = remembered(table, "step", _number)
        self._is_numbered = is_numbered(table)
        self.same_number = SAME_NUMBER.chosen(settings)
        self._without_steps = _WITHOUT_STEPS.chosen(settings)
        self._listed_twice = _LISTED_TWICE.chosen(settings)
        self._repeated = _REPEATED.chosen(settings)
        spare = [(at, keyword(title)) for at, title in table.spare_titles()]
        self._naming = [at for at, title in spare if _OPERATION.fullmatch(title)]
        self._describing = [at for at, title in spare if re.fullmatch(_DESCRIPTION, title)]
        self._work = [column for column in _WORK if column in table]

    def of(self, rows: Sequence[TableRow]) -> list[Group]:
        if not (self._is_numbered or (len(rows) == 1 and rows[0].has("step"))):
            groups = self._order_rows(rows) if self._is_own else self._item_rows(rows)
            return [Group(str(at), "", group) for at, group in enumerate(groups, 1)]
        numbered = self._by_number(rows)
        if len(numbered) == len(rows):
            return numbered
        if len(kept := self._one_list(rows)) < len(rows):
            numbered = self._by_number(kept)
        return [one for group in numbered for one in self._parted(group)]

    def _by_number(self, rows: Iterable[TableRow]) -> list[Group]:
        groups: dict[str, Group] = {}
        for row in rows:
            if number := self._number(row):
                key, name = number
                if key in groups:
                    groups[key].rows.append(row)
                else:
                    groups[key] = Group(name, "", [row])
        return list(groups.values())

    def _one_list(self, rows: Sequence[TableRow]) -> Sequence[TableRow]:
        """Where the steps start anew with other work, an export has listed several routings."""
        lists = lists_in(rows, map(self._number, rows))
        if len(lists) == 1 or self._listed_twice == "alternatives":
            return rows
        if not all(map(self._ascends, lists)):
            return rows
        if len({frozenset(_texts(row, self._work) for row in one) for one in lists}) == 1:
            return rows
        if self._listed_twice is None:
            cause = (
                f"the steps that begin in row {rows[0].number} are listed again, with other work"
            )
            question = _LISTED_TWICE.asked(cause)
            for row in chain(*lists[1:], lists[0]):
                row.fault("step", question)
        return lists[-1 if self._listed_twice == "last" else 0]

    def _ascends(self, rows: Sequence[TableRow]) -> bool:
        """Rows in no order at all may start anew by chance."""
        numbers = [
            (len(key), key) for key, _ in filter(None, map(self._number, rows)) if key.isdecimal()
        ]
        return numbers == sorted(numbers)

    def _parted(self, group: Group) -> list[Group]:
        """Rows of one number are alternatives, unless something shows that their work differs."""
        if len(group.rows) == 1 or self.same_number == "alternatives":
            return [group]
        parts = self._by_label(group.rows)
        if len(parts.keys() - {""}) < 2:
            parts = self._by_visit(group.rows) if self.same_number else {}
        elif self.same_number is None:
            first, second = [label for label in parts if label][:2]
            places = [{_texts(row, _PLACE) for row in rows} for rows in parts.values()]
            is_choice = sum(map(len, places)) == len(set().union(*places))
            question = SAME_NUMBER.asked(
                f'"{first}" and "{second}" have the same step number, {group.name}',
                without="" if is_choice else "alternatives",
            )
            for row in group.rows:
                row.fault("step", question)
        return [Group(group.name, label, rows) for label, rows in parts.items()] or [group]

    def _by_label(self, rows: Sequence[TableRow]) -> dict[str, list[TableRow]]:
        """A bare description may be that of a material, for which an export repeats its step."""
        spare = self._naming
        if not spare and self._describing and len({_texts(row, _PLACE) for row in rows}) > 1:
            spare = self._describing
        if not spare and "step name" not in self._table:
            return {}
        groups: dict[str, list[TableRow]] = {}
        spellings: dict[str, str] = {}
        for row in rows:
            label = row.text("step name") or _spare_text(row, spare)
            groups.setdefault(spellings.setdefault(name_key(label), label), []).append(row)
        return groups

    def _by_visit(self, rows: Sequence[TableRow]) -> dict[str, list[TableRow]]:
        """Nothing, unless rows give one machine different times."""
        visits: dict[tuple[str, ...], list[TableRow]] = {}
        for row in rows:
            visits.setdefault(_texts(row, (*_NEEDS, *_TIMES)), []).append(row)
        if len(visits) == len({key[: len(_NEEDS)] for key in visits}):
            return {}
        return {str(at): own for at, own in enumerate(visits.values(), 1)}

    def _item_rows(self, rows: Sequence[TableRow]) -> list[list[TableRow]]:
        """Rows cannot be a choice if their names differ, or if one machine has two of them."""
        steps = [[row] for row in rows]
        if len(rows) == 1 or self._without_steps == "sequence":
            return steps
        named: dict[str, list[TableRow]] = {}
        for row in rows:
            label = row.text("step name") or row.text("plan name") or _spare_text(row, self._naming)
            named.setdefault(name_key(label), []).append(row)
        doubtful = [group for group in named.values() if _may_be_choice(group)]
        if self._without_steps == "choices":
            later = {row.number for group in doubtful for row in group[1:]}
            firsts = {group[0].number: group for group in doubtful}
            return [firsts.get(row.number, [row]) for row in rows if row.number not in later]
        for group in doubtful:
            cause = f'"{group[0].text("item")}" has several rows without steps to tell them apart'
            group[1].fault("step", _WITHOUT_STEPS.asked(cause))
        return steps

    def _order_rows(self, rows: Sequence[TableRow]) -> list[list[TableRow]]:
        """An export of order steps repeats a row for each material, and for each delivery."""
        if self._repeated == "each":
            return [[row] for row in rows]
        header, varying = self._table.header, ("material from", "due")
        columns = [column for column in header.positions if column not in varying]
        groups: dict[tuple[object, ...], list[TableRow]] = {}
        for row in rows:
            units = (unit_cell(row, column) for column in header.unit_columns)
            key = (*_texts(row, columns), *units, _spare_text(row, self._naming))
            groups.setdefault(key, []).append(row)
        for first, *others in groups.values() if self._repeated is None else ():
            if others and all(_texts(row, varying) == _texts(first, varying) for row in others):
                cause = f"this row is like row {first.number}, and nothing numbers the steps"
                others[0].fault("step", _REPEATED.asked(cause))
        return list(groups.values())


def is_numbered(table: Table) -> bool:
    """Some systems fill a sequence that nobody keeps up with zeros, or leave it blank."""
    return "step" in table and any(_text(row.cell("step")).strip("0") for row in table)


def _may_be_choice(rows: Sequence[TableRow]) -> bool:
    """Not if the rows differ in what holds for a step as a whole, or pass pieces on."""
    if any(row.has("after") for row in rows) or len(set(map(is_away, rows))) > 1:
        return False
    if any(_text(row.cell("transfer quantity")).strip("0.,") for row in rows):
        return False
    if any(len({_texts(row, [one]) for row in rows} - {("",)}) > 1 for one in _OF_STEP):
        return False
    return 1 < len(rows) == len({_texts(row, (*_NEEDS, "vendor")) for row in rows})


def _texts(row: TableRow, columns: Iterable[str]) -> tuple[str, ...]:
    return tuple(name_key(_text(row.cell(column))) for column in columns)


def _spare_text(row: TableRow, positions: Iterable[int]) -> str:
    return " ".join(_text(row.cells[at]) for at in positions if at < len(row.cells)).strip()


def _text(cell: Cell) -> str:
    return "" if isinstance(cell, Unreadable) else cell_text(cell)


def _number(row: TableRow) -> tuple[str, str] | None:
    """The key of a row's step, and its name."""
    if (typed := row.text("step", required=True)) is None:
        return None
    return (key := step_key(typed)), key if key.isdigit() else typed
