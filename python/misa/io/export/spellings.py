"""Gives each name one spelling in all tables, so that their readers can compare names as text.

That is the spelling of the first table that has the name, in the order of `_KINDS`, and there the
most frequent one. Two spellings stay two names where a table that defines such names lists both.
Machines, operators and tools need none of this, as their readers look them up in their tables.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from misa.io.export.maps.export_map import word_key
from misa.io.export.plant.from_to_times import pairs
from misa.io.export.questions import answer, ask, setting_line, word_line
from misa.io.export.settings import Settings
from misa.io.tables.settings_sheet import choice
from misa.io.tables.sheet import Cell, Unreadable, cell_text
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Issue
from misa.model.names import Names, loose, name_key
from misa.model.wording import listed

_SETTING, _ONE, _TWO = "two spellings", "one name", "two names"


class _Kind(NamedTuple):
    """`columns` are written "table.column". `listing` is the one with a row for each name."""

    columns: str
    listing: str = ""


_KINDS = {
    "order": _Kind(
        "orders.order, steps.order, progress.order, orders.parent order, steps.parent order",
        listing="orders.order",
    ),
    "line": _Kind("orders.line, steps.line, progress.line"),
    "item": _Kind(
        "routings.item, items.item, orders.item, steps.item, bom.parent, bom.component, stock.item",
        listing="items.item",
    ),
    "step": _Kind(
        "routings.step, steps.step, bom.step, progress.step, orders.parent step, steps.parent step"
    ),
    "step name": _Kind("routings.step name, steps.step name, progress.step name"),
    "shop": _Kind("shops.shop, machines.shop", listing="shops.shop"),
    "work centre": _Kind("machines.work centre"),
    "shift pattern": _Kind("shifts.shift pattern, machines.shift pattern, operators.shift pattern"),
    "setup family": _Kind(
        "families.setup family, routings.setup family, steps.setup family, "
        "machines.starting family",
        listing="families.setup family",
    ),
    "vendor": _Kind("routings.vendor, steps.vendor"),
}

_WANTING = ("orders", "item"), ("bom", "component")
# The letters, numbers and signs of a name, without the marks that only part them.
_WORDS = re.compile(r"[^\W\d_]+|\d+|[^\w\s.#-]")
# An unknown order in these columns passes for one that is finished.
_ABOUT_ORDERS = ("progress", "order"), ("orders", "parent order"), ("steps", "parent order")

# A table's name and one of its columns.
_Column = tuple[str, str]


def with_one_spelling(tables: Mapping[str, Table], settings: Settings) -> dict[str, Table]:
    """A table in which nothing changes is handed back as it is."""
    stated = settings.sheet.read(_SETTING, lambda cell: choice(cell, {_ONE: _ONE, _TWO: _TWO}))
    changes: dict[str, dict[int, dict[Cell, str]]] = defaultdict(dict)
    for kind in _KINDS:
        spellings = _Spellings(kind, tables, stated)
        if kind == "order":
            spellings.ask_about_near_orders(settings)
        for (name, column), cells in spellings.changes():
            changes[name][tables[name].header.positions[column]] = cells
    return {
        name: _respelled(table, changes[name]) if name in changes else table
        for name, table in tables.items()
    }


def near_key(name: str) -> tuple[str, ...]:
    """Equal for names such as "SO-01" and "SO1", which are two, but may be meant as one."""
    return tuple(word.lstrip("0") for word in _WORDS.findall(loose(name)))


class _Spellings:
    """Those of one kind of name. `stated` is the setting for the names that may be one or two."""

    def __init__(self, kind: str, tables: Mapping[str, Table], stated: str | None) -> None:
        self._kind, self._tables, self._stated = kind, tables, stated
        self._cells: dict[_Column, Counter[Cell]] = {}
        self._counts: dict[_Column, dict[str, int]] = {}
        for name, _, column in (one.partition(".") for one in _KINDS[kind].columns.split(", ")):
            if tables[name].usable and column in tables[name]:
                cells = self._cells[name, column] = Counter(tables[name].cells(column))
                counts = self._counts[name, column] = {}
                for cell, count in cells.items():
                    if text := _text(cell):
                        counts[text] = counts.get(text, 0) + count

    def changes(self) -> Iterator[tuple[_Column, dict[Cell, str]]]:
        """For each column that has any, the cells that get another spelling."""
        groups = self._groups()
        if not groups:
            return
        apart = self._apart({text for group in groups for text in group})
        meant: dict[str, str] = {}
        unclear: dict[str, list[str]] = {}
        for group in groups:
            group.sort(key=self._rank)
            names = Names([text for text in group if text in apart] or group[:1])
            meant |= {text: name for text in group if (name := names.find(text)) and name != text}
            unclear |= {text: list(names) for text in group if names.find(text) is None}
        if unclear and self._kind == "setup family":
            self._refuse(unclear)
        for column, cells in self._cells.items():
            if changed := {cell: meant[text] for cell in cells if (text := _text(cell)) in meant}:
                yield column, changed

    def ask_about_near_orders(self, settings: Settings) -> None:
        defining = (self._counts.get((table, "order"), ()) for table in ("orders", "steps"))
        orders = set[str]().union(*defining)
        named = (self._counts.get(one, ()) for one in _ABOUT_ORDERS)
        if not (strangers := set[str]().union(*named) - orders):
            return
        keys, near = set(map(name_key, orders)), {near_key(one): one for one in sorted(orders)}
        meant = {one: near.get(near_key(one)) for one in strangers if name_key(one) not in keys}
        for table, column in _ABOUT_ORDERS if any(meant.values()) else ():
            settled = settings.map.values.get(table, {}).get(column, {})
            for row in self._tables[table]:
                typed = _text(row.cell(column))
                if (order := meant.get(typed)) and word_key(typed) not in settled:
                    question = ask(
                        "similar-orders",
                        f'no order is called "{typed}", but one is called "{order}"',
                        answer(f'If it is "{order}"', word_line(table, column, typed, order)),
                        answer("If it is another order", word_line(table, column, typed, typed)),
                    )
                    row.fault(column, question)

    def _refuse(self, unclear: Mapping[str, list[str]]) -> None:
        """No reader would find a third spelling of two families unknown, as it would an item's."""
        for name, column in self._cells:
            for row in self._tables[name]:
                if names := unclear.get(text := _text(row.cell(column))):
                    cause = f'"{text}" may be any of {listed(names)}. Spell it as one of them.'
                    row.fault(column, cause, "ambiguous-name")

    def _groups(self) -> list[list[str]]:
        """The spellings of each name that has several."""
        firsts: dict[str, str] = {}
        groups: dict[str, list[str]] = {}
        for text in set[str]().union(*self._counts.values()):
            if (first := firsts.setdefault(key := name_key(text), text)) is not text:
                groups.setdefault(key, [first]).append(text)
        return list(groups.values())

    def _rank(self, text: str) -> tuple[object, ...]:
        counts = [-counts.get(text, 0) for counts in self._counts.values()]
        return [not count for count in counts].index(False), not text.isprintable(), counts, text

    def _apart(self, texts: set[str]) -> set[str]:
        """Those of the spellings that are names of their own."""
        table, _, column = _KINDS[self._kind].listing.partition(".")
        own = texts.intersection(self._counts.get((table, column), ()))
        keys = Counter(map(name_key, own))
        apart = {text for text in own if keys[name_key(text)] > 1}
        if self._kind == "order":
            unlisted = {text for text in texts if name_key(text) not in keys}
            apart |= self._with_steps_twice("steps", unlisted)
        elif self._kind == "item":
            apart |= self._with_steps_twice("routings", texts - apart)
        elif self._kind == "setup family":
            apart |= self._with_setups_between(texts)
        return apart

    def _with_steps_twice(self, name: str, texts: set[str]) -> set[str]:
        """Spellings that each have a step of one number may be two things, or its alternatives.

        They are two items if each has all the steps, and is asked for in its own spelling.
        """
        table, kind, apart = self._tables[name], self._kind, set[str]()
        wanted = set[str]().union(*(self._counts.get(column, ()) for column in _WANTING))
        steps: dict[str, dict[str, dict[tuple[str, ...], TableRow]]] = defaultdict(dict)
        for row in table if kind in table and self._stated != _ONE else ():
            if (text := _text(row.cell(kind))) in texts:
                step = tuple(name_key(_text(row.cell(one))) for one in ("line", "version", "step"))
                steps[name_key(text)].setdefault(text, {}).setdefault(step, row)
        for spellings in steps.values():
            firsts: dict[tuple[str, ...], str] = {}
            are_wanted = wanted.issuperset(spellings)
            count = len(set().union(*spellings.values()))
            are_whole = "step" in table and all(len(own) == count for own in spellings.values())
            for text, own in sorted(spellings.items()):
                for step in own:
                    other = firsts.setdefault(step, text)
                    if other == text or not (step[-1] or are_wanted):
                        continue
                    apart.update(spellings)
                    # Only one of the two rows may be part of the plan.
                    for one in () if self._stated or (are_wanted and are_whole) else (text, other):
                        spellings[one][step].fault(kind, _question(kind, other, text))
        return apart

    def _with_setups_between(self, texts: set[str]) -> set[str]:
        """Two families are both listed where the change from one to the other takes time."""
        apart: set[str] = set()
        for row, target in pairs(self._tables["setups"]) if self._stated != _ONE else ():
            before, after = _text(row.cell("from")), _text(target.cell("to"))
            is_pair = before != after and name_key(before) == name_key(after)
            if is_pair and {before, after} <= texts and re.search("[1-9]", _text(row.cell("time"))):
                apart |= {before, after}
        return apart


def _question(kind: str, one: str, other: str) -> Issue:
    return ask(
        "two-spellings",
        f'"{one}" and "{other}" both have this step. They may be two {kind}s, or one in two '
        "spellings",
        answer("If such names are one and the same", setting_line(_SETTING, _ONE)),
        answer("If each is a name of its own", setting_line(_SETTING, _TWO)),
    )


def _respelled(table: Table, changes: Mapping[int, Mapping[Cell, str]]) -> Table:
    rows, top = list(table.sheet.rows), table.header.row
    for at, row in enumerate(rows[top + 1 :], top + 1):
        for position, names in changes.items():
            if position < len(row) and (name := names.get(row[position])) and row != rows[top]:
                rows[at] = (*rows[at][:position], name, *rows[at][position + 1 :])
    return Table(replace(table.sheet, rows=rows), {}, (), table.mistakes, table.header)


def _text(cell: Cell) -> str:
    return "" if isinstance(cell, Unreadable) else cell_text(cell)
