"""The columns that travel from the tables to the outputs as text."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from misa.io.export.notes import Notes
from misa.io.export.orders.order_book import OpenOrder, order_name
from misa.io.export.routings.routing_step import RoutingStep
from misa.io.export.settings import Settings
from misa.io.export.sheets.column_values import Values
from misa.io.export.times.timescale import Timescale
from misa.io.export.titles import TABLES
from misa.io.tables.header import find_header
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Cell, Sheet, Unreadable, cell_text, column_letters
from misa.io.tables.table import Table, TableRow
from misa.model.carried import MAX_TEXT, MAX_TITLE, UNPRINTABLE, told_apart
from misa.model.errors import unknown
from misa.model.names import Names
from misa.model.order import Texts

# A column whose title starts like this is carried under the rest of it, whatever that is.
MARK = "carry:"
# The tables that carry, and the word that tells their titles from those of the others.
_WORDS = {"orders": "order", "steps": "step", "routings": "step", "items": "item"}


def with_carried_titles(
    settings: Settings, sheets: Mapping[str, Sheet], mistakes: Mistakes
) -> Settings:
    """Its map also lists the titles that the setting "carry" names, and those that are marked."""
    map = settings.map
    for table in map.carry:
        if table not in _WORDS:
            cause = f"columns are carried only from these tables: {', '.join(_WORDS)}"
            map.fault(mistakes, f"[carry] {table}", cause, "bad-map")
    headers = {
        name: Values(sheet, find_header(sheet, TABLES[name].columns, named).row)
        for name, sheet in sheets.items()
        if name in _WORDS
        for named in [map.columns.get(name, {}).values()]
    }
    listed = {name: list(map.carry.get(name, ())) for name in headers}
    for title in _asked(settings, headers.values()):
        homes = [name for name in _WORDS if name in headers and headers[name].find(title)]
        # A sheet that serves several tables gives its column to one: to its steps if it has any.
        for name in {id(sheets[name]): name for name in homes if name != "items"}.values():
            listed[name].append(title)
        if "items" in homes and sum(sheets[name] is sheets["items"] for name in homes) == 1:
            listed["items"].append(title)
        if not homes:
            known = [one for values in headers.values() for one in values.title_texts]
            cause = unknown("column", title, known)
            remedy = "Name titles of the orders, steps, routings or items, with ; between them."
            settings.sheet.row("carry").fault("carry", f"{cause} {remedy}", "unknown-title")
    for name, values in headers.items():
        titles = enumerate(values.title_texts)
        listed[name] += [values.label(at) for at, one in titles if one.lower().startswith(MARK)]
    carry = {**map.carry, **{name: titles for name, titles in listed.items() if titles}}
    return replace(settings, map=replace(map, carry=carry))


def _asked(settings: Settings, headers: Iterable[Values]) -> list[str]:
    """Commas separate too, where there is no semicolon and the whole is no title."""
    text = settings.sheet.read("carry", cell_text) or ""
    is_whole = ";" in text or any(values.find(text) for values in headers if text)
    return [title for part in text.split(";" if is_whole else ",") if (title := part.strip())]


class _Column(NamedTuple):
    """The column at `position` of the table with this `name`."""

    name: str
    table: Table
    position: int
    notes: Notes

    def text(self, rows: Sequence[TableRow]) -> str:
        """All that some rows say, each thing once. Rows of another table say nothing."""
        texts: dict[str, None] = {}
        for row in rows:
            if row.table.sheet is self.table.sheet and self.position < len(row.cells):
                if isinstance(cell := row.cells[self.position], Unreadable):
                    self._note(row, f"this is carried as a blank: {cell.cause}")
                elif text := as_written(cell):
                    texts[text] = None
        if len(whole := "; ".join(texts)) > MAX_TEXT:
            self._note(rows[0], f"only the first {MAX_TEXT:,} characters are carried")
        return whole[:MAX_TEXT]

    def _note(self, row: TableRow, cause: str) -> None:
        place = f"row {row.number}, column {column_letters(self.position)}"
        self.notes.add(f"{self.table.sheet.source}, {place}", cause, "not-carried")


class CarriedTexts:
    """The texts of the `orders` that are planned, and of their operations."""

    def __init__(
        self, tables: Mapping[str, Table], orders: Sequence[OpenOrder], scale: Timescale
    ) -> None:
        self._items: dict[str, list[TableRow]] = {}
        self._steps: dict[str, list[TableRow]] = {}
        found: list[tuple[str, str, _Column]] = []
        for name, word in _WORDS.items():
            if not (titles := scale.settings.map.carry.get(name)) or not tables[name].usable:
                continue
            table, values = tables[name], Values(tables[name].sheet, tables[name].header.row)
            if name == "items":
                self._items = _grouped(table, lambda row: row.text("item"))
            elif name == "steps":
                self._steps = _grouped(table, order_name)
            for position in dict.fromkeys(at for title in titles for at in values.find(title)):
                title = as_written(values.title(position))
                title = " ".join(re.sub(f"(?i)^{MARK}(?=.)", "", title).split())[: MAX_TITLE - 20]
                column = _Column(name, table, position, scale.notes)
                is_of_orders = name == "steps" and self._is_of_orders(column, orders)
                found.append(("order" if is_of_orders else word, title, column))
        titles = told_apart([(word, title) for word, title, _ in found])
        named = list(zip(titles, found, strict=True))
        self._of_orders = [(title, column) for title, (of, _, column) in named if of == "order"]
        self._of_steps = [(title, column) for title, (of, _, column) in named if of != "order"]
        self._item_names = Names(self._items)
        self._known: dict[int, Texts] = {}

    def of_order(self, order: OpenOrder) -> Texts:
        first_step = self._steps.get(order.name, [])[:1]
        return tuple(
            (title, column.text(first_step if column.name == "steps" else [order.row]))
            for title, column in self._of_orders
        )

    def of_step(self, step: RoutingStep, order: OpenOrder) -> Texts:
        """Orders of one item share their steps, whose rows are looked at once."""
        if not self._of_steps:
            return ()
        if id(step) not in self._known:
            item = self._item_names.find(step.row.text("item") or order.row.text("item") or "")
            of_item = self._items.get(item or "", ())
            self._known[id(step)] = tuple(
                (title, column.text(of_item if column.name == "items" else step.rows))
                for title, column in self._of_steps
            )
        return self._known[id(step)]

    def _is_of_orders(self, column: _Column, orders: Sequence[OpenOrder]) -> bool:
        """A column of the steps that never changes within an order is about the order."""
        groups = (self._steps.get(order.name, ()) for order in orders)
        return all(len({column.text([row]) for row in rows}) < 2 for rows in groups)


def _grouped(table: Table, key: Callable[[TableRow], str | None]) -> dict[str, list[TableRow]]:
    groups: dict[str, list[TableRow]] = defaultdict(list)
    for row in table:
        if name := key(row):
            groups[name].append(row)
    return groups


def as_written(cell: Cell) -> str:
    """As a person would write it: 4711 and 2027-03-01, not 4711.0 and 2027-03-01 00:00:00."""
    if isinstance(cell, str):
        text = cell_text(cell)
        if text.isprintable():
            return text
        return UNPRINTABLE.sub(" ", re.sub("\r\n?", "\n", text)).strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{Decimal(cell_text(cell)):f}"
    if isinstance(cell, datetime):
        return str(cell.date()) if cell.time() == time() else f"{cell.date()} {_time(cell.time())}"
    if isinstance(cell, time):
        return _time(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(abs(round(cell.total_seconds())), 60)
        text = f"{'-' * (cell < timedelta())}{minutes // 60}:{minutes % 60:02}"
        return f"{text}:{seconds:02}" if seconds else text
    return cell_text(cell)


def _time(moment: time) -> str:
    return moment.isoformat("seconds" if moment.second else "minutes")
