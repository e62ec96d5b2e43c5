"""Which orders the mistakes and questions of an export reach, so that a sync can take the others.

A fault reaches an order through the order's own rows, or through a row of an item that the order
makes or buys. It also reaches the orders that wait for that one.
"""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache

from misa.io.export.explosion.idle_rows import MARKS, item_key, steps_left
from misa.io.export.explosion.open_work import OpenWork
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import order_name
from misa.io.tables.mistakes import Finding, one_line
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow
from misa.model.names import Names, name_key

# One cause may be found in each step of an order. The first few are enough to begin mending.
_FAULTS_KEPT = 5
_OF_ORDERS = ("orders", "steps", "progress")
_OF_ITEMS = {"routings": "item", "items": "item", "stock": "item", "bom": "parent"}
# Equal cells under these titles say nothing about each other.
_IDENTITIES = ("order", "line", "item", "step", "step name", "after")


def faulty_orders(
    tables: Mapping[str, Table],
    catalogue: Catalogue,
    work: OpenWork,
    shared: Iterable[Finding],
    own: Mapping[str, Iterable[Finding]],
    source: str,
) -> dict[str, tuple[str, ...]] | None:
    """Each order with its faults in words. `own` are those that are known to be an order's alone.

    None if a fault is not about some orders, or if the faults reach most of the open ones.
    """
    reach = _Reach(tables, catalogue, work)
    faults: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in list(shared):
        if not (names := reach.of(finding)):
            return None
        text = _words(finding, source)
        for name in names:
            if len(faults[name]) < _FAULTS_KEPT:
                faults[name][text] = None
    for name, findings in own.items():
        faults[name].update(dict.fromkeys(_words(one, source) for one in findings))
    pending = sorted(faults)
    while pending:
        for name, cause in reach.dependents(pending.pop()):
            if name not in faults:
                faults[name][cause] = None
                pending.append(name)
    if 2 * len(faults) > len({*faults, *(order.name for order in work.book.orders)}):
        return None
    return {name: tuple(faults[name])[:_FAULTS_KEPT] for name in sorted(faults)}


def _words(finding: Finding, source: str) -> str:
    """On one line, and without the folder: a plant keeps them, and an upload's is soon gone."""
    issue = finding.issue
    place = issue.location.removeprefix(source + os.sep)
    if place.startswith(source):
        place = os.path.basename(source) + place.removeprefix(source)
    text = one_line(f"{place}: {issue.message}")
    answers = (f"{one.purpose}: {'; '.join(map(str, one.lines))}" for one in issue.answers)
    if issue.is_question:
        return f"{text} (Answer in a map. {one_line('. '.join(answers))})"
    return text


class _Reach:
    def __init__(self, tables: Mapping[str, Table], catalogue: Catalogue, work: OpenWork) -> None:
        self._tables, self._work, book = tables, work, work.book
        self._rows = dict(book.rows)
        self._unnamed = {row.number: name for name, row in book.rows if not row.has("order")}
        self._names = Names(self._rows)
        self._lines: dict[str, list[str]] = defaultdict(list)
        for name, head in book.heads.items():
            self._lines[name_key(head)].append(name)
        self._makers: dict[str, set[str]] = defaultdict(set)
        self._buyers: dict[str, set[str]] = defaultdict(set)
        self._by_step: dict[tuple[Table, int], set[str]] = defaultdict(set)
        self._parents: dict[str, set[str]] = defaultdict(set)
        self._from_stock: dict[str, set[str]] = defaultdict(set)
        stocked = {need.order.name for need in work.needs if need.covered > need.order.done}
        for name, row in book.rows:
            if name not in book.closed:
                self._makers[item_key(row.cell("item"))].add(name)
            for parent in self._named_parents(name, row):
                self._parents[name].update({parent} - book.closed)
            if name in stocked or work.left_out.get(name) == "in stock":
                self._from_stock[item_key(row.cell("item"))].add(name)
        for need in work.needs:
            name, left = need.order.name, steps_left(catalogue, need.demands)
            for item, steps in left.items():
                for row in (row for at in steps for row in catalogue.routings[item][at].rows):
                    self._by_step[row.table, row.number].add(name)
            for item in catalogue.with_phantoms(left):
                self._makers[item_key(catalogue.stock_name(item))].add(name)
                for purchase in catalogue.purchases.get(item, ()):
                    self._buyers[item_key(purchase.line.item)].add(name)
            for child, _ in (child for demand in need.demands for child in demand.children):
                self._parents[child].add(name)
        self._by_cell = cache(self._users_by_cell)

    def of(self, finding: Finding) -> Collection[str]:
        """None of the orders where it is not known whose the fault is."""
        row, column = finding.row, finding.issue.field or ""
        if row is None or row.number <= row.table.header.row + 1:
            return ()
        table = self._table_of(row)
        if table in _OF_ORDERS:
            found = set(self._of_order(row, column))
        elif table in _OF_ITEMS:
            found = self._of_item(table, row, column)
        else:
            return ()
        # A reader that remembers its results asks about equal cells only once.
        if finding.issue.is_question and row.has(column) and column not in _IDENTITIES:
            found.update(self._by_cell(row.table, column).get(row.cell(column), ()))
        return found

    def dependents(self, name: str) -> Iterator[tuple[str, str]]:
        """The orders that cannot be read rightly without this one, each with the reason."""
        for parent in sorted(self._parents[name]):
            yield parent, f'it waits for order "{name}", which could not be read'
        if (row := self._rows.get(name)) is not None:
            for rival in sorted(self._from_stock[item_key(row.cell("item"))]):
                yield rival, f'its stock may be for order "{name}", which could not be read'

    def _table_of(self, row: TableRow) -> str | None:
        """A table that is made of others has the sheet of the first of them."""
        names = (*_OF_ORDERS, *_OF_ITEMS)
        same = (name for name in names if row.table is self._tables[name])
        alike = (name for name in names if row.table.sheet is self._tables[name].sheet)
        # The orders of Odoo and ERPNext are written anew, and keep their names.
        is_order = (
            "order" in row.table and row.table.sheet.source == self._tables["orders"].sheet.source
        )
        return next(same, None) or next(alike, None) or ("orders" if is_order else None)

    def _of_order(self, row: TableRow, column: str) -> Collection[str]:
        if (typed := order_name(row)) is None:
            is_unnamed = row.table is self._tables["orders"] and row.number in self._unnamed
            return [self._unnamed[row.number]] if is_unnamed else ()
        if column == "line" and row.text("line") is None:
            return ()
        return self._orders_called(typed) or self._orders_called(row.text("order")) or [typed]

    def _of_item(self, table: str, row: TableRow, column: str) -> set[str]:
        if not (item := item_key(row.cell(_OF_ITEMS[table]))):
            return set()
        if table == "routings" and column and column not in (*_IDENTITIES, "version", *MARKS):
            return set(self._by_step.get((row.table, row.number)) or self._makers[item])
        found = self._makers[item] | self._buyers[item]
        if table == "bom" and column in MARKS:
            component = item_key(row.cell("component"))
            found |= self._makers[component] | self._buyers[component]
        return found

    def _orders_called(self, typed: str | None) -> list[str]:
        if not typed:
            return []
        name = self._names.find(typed)
        return [name] if name else self._lines.get(name_key(typed), [])

    def _named_parents(self, name: str, row: TableRow) -> Iterator[str]:
        """An order with a fault may have no links, so they are taken from its cell."""
        typed, head = row.text("parent order") or "", self._work.book.heads.get(name)
        for one in filter(None, (typed, *map(str.strip, typed.split(";")))):
            yield from self._orders_called(one) or self._orders_called(head and f"{head}/{one}")

    def _users_by_cell(self, table: Table, column: str) -> dict[Cell, set[str]]:
        users: dict[Cell, set[str]] = defaultdict(set)
        for row in table:
            users[row.cell(column)].update(self._by_step.get((table, row.number), ()))
        return users
