"""A mistake or a question counts only if its row ends up in the plan.

All rows are read alike, as only the netting tells which steps are done and which items are needed.
What was found in the other rows is dropped afterwards.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from misa.io.export.explosion.demands import Demand
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OrderBook, order_name
from misa.io.export.statuses import OVER, Statuses
from misa.io.tables.sheet import Cell, Unreadable, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Issue
from misa.model.names import name_key
from misa.model.order import Reason

# These say where a step stands among the others, so they count for a step that is done too.
_SEQUENCE = ("step", "step name", "after")
# By these, an order that no status closes is found to be finished.
_COUNTS = ("item", "step", "status", "quantity", "quantity done")
# In any row, these hold for their item everywhere.
MARKS = ("bought", "lead time", "phantom")


def drop_idle_mistakes(
    tables: Mapping[str, Table],
    catalogue: Catalogue,
    book: OrderBook,
    demands: Iterable[Demand],
    left_out: Mapping[str, Reason],
) -> None:
    """`demands` are the jobs of all orders that have work left, and `left_out` the other orders."""
    mistakes = tables["orders"].mistakes
    if mistakes and book.usable:
        finished = {name for name, reason in left_out.items() if reason in OVER}
        mistakes.keep_only(_Plan(tables, catalogue, demands, finished, book.closed).counts)


def findings_for(
    tables: Mapping[str, Table], catalogue: Catalogue, demands: Sequence[Demand]
) -> list[Issue]:
    """Of all that was ever found in the tables about items, what bears on these jobs."""
    plan = _Plan(tables, catalogue, demands, set(), set())
    of_items = [tables[name] for name in ("routings", "bom", "items")]

    def bears(issue: Issue, row: TableRow | None) -> bool:
        # An ERP's bills are read only where they are needed.
        if row is None:
            return issue.code in ("several-bills", "unknown-lead-time")
        if row.table is tables["stock"]:
            return plan.uses(row.cell("item"))
        if row.table in of_items:
            return plan.counts(row, issue.field or "", issue.is_question)
        if catalogue.settings.map.system:
            return row.table.sheet.source == tables["bom"].sheet.source
        return plan.has_step(row)

    return [*dict.fromkeys(one.issue for one in tables["orders"].mistakes.log if bears(*one))]


def steps_left(catalogue: Catalogue, demands: Iterable[Demand]) -> dict[str, set[int]]:
    """For each item of these jobs, the positions in its routing that have work left."""
    left: dict[str, set[int]] = {}
    for demand in demands:
        steps = left.setdefault(demand.item, set())
        if demand.work is None:
            steps.update(range(len(catalogue.routings[demand.item])))
        else:
            steps.update(at for lot in demand.work for at, one in enumerate(lot) if one.pieces)
    return left


class _Plan:
    """The `closed` orders are those among the `finished` ones whose status says so."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        catalogue: Catalogue,
        demands: Iterable[Demand],
        finished: set[str],
        closed: set[str],
    ) -> None:
        self._tables, self._finished, self._closed = tables, finished, closed
        self._names = {tables[name]: name for name in ("routings", "steps", "bom", "items")}
        self._sheets_of_orders = {id(tables[name].sheet) for name in ("orders", "steps")}
        routings, left = catalogue.routings, steps_left(catalogue, demands)
        self._planned = {
            (row.table, row.number)
            for item, steps in left.items()
            for at in steps
            for row in routings[item][at].rows
        }
        made = {item: catalogue.stock_name(item) for item in catalogue.with_phantoms(left)}
        self._made = set(map(item_key, made.values()))
        self._bought = {
            item_key(one.line.item) for item in made for one in catalogue.purchases.get(item, ())
        }
        self._unversioned = {
            "routings": {
                item_key(name)
                for item, name in made.items()
                if item in routings and routings[item] is routings.get(name)
            },
            "bom": {
                item_key(name) for item, name in made.items() if item not in catalogue.own_bills
            },
        }
        statuses = Statuses(catalogue.settings.map, of_steps=True)
        self._steps_over = {
            row.number
            for row in tables["progress"]
            if row.table.sheet is tables["steps"].sheet and statuses.stated(row) in OVER
        }
        self._planned_cells = cache(self._cells)

    def uses(self, item: Cell) -> bool:
        return item_key(item) in self._made or item_key(item) in self._bought

    def has_step(self, row: TableRow) -> bool:
        return (row.table, row.number) in self._planned

    def counts(self, row: TableRow, column: str, is_question: bool) -> bool:
        table = self._names.get(row.table)
        if row.number <= row.table.header.row + 1 or column in ("", "order", "line"):
            return True
        if table is None:
            return id(row.table.sheet) not in self._sheets_of_orders or self._of_order(row, column)
        item = item_key(row.cell("parent" if table == "bom" else "item"))
        if column == "version":
            return item in self._unversioned[table]
        if table == "items":
            return not item or item in self._made or item in self._bought
        if table == "bom":
            return self._of_line(row, item, column)
        if self.has_step(row):
            return True
        if column == "item" or column in _SEQUENCE:
            return self._of_sequence(table, row, item, column)
        if table == "routings" and column in MARKS and item in self._bought:
            return True
        # A reader that remembers its results asks about equal cells only once.
        return (
            is_question
            and row.has(column)
            and row.cell(column) in self._planned_cells(table, column)
        )

    def _of_order(self, row: TableRow, column: str) -> bool:
        """A finished order that goes into another still covers a part of that one."""
        name = order_name(row)
        if name not in self._finished or column.startswith("parent"):
            return True
        if name in self._closed and not row.has("parent order"):
            return column == "status"
        return column in _COUNTS

    def _of_line(self, row: TableRow, parent: str, column: str) -> bool:
        if not parent or parent in self._made or (column == "parent" and parent in self._bought):
            return True
        return column in MARKS and item_key(row.cell("component")) in self._bought

    def _of_sequence(self, table: str, row: TableRow, item: str, column: str) -> bool:
        if table == "routings":
            return column == "item" or item in self._made
        is_open = order_name(row) not in self._finished
        return is_open and (column == "after" or row.number not in self._steps_over)

    def _cells(self, name: str, column: str) -> set[Cell]:
        table = self._tables[name]
        return {row.cell(column) for row in table if (table, row.number) in self._planned}


def item_key(item: Cell) -> str:
    """Wider than the rule for names, so that a row with a slip in its punctuation still counts."""
    name = "" if isinstance(item, Unreadable) else name_key(cell_text(item))
    return keyword(name) or name
