"""Which orders go into which, as the column "parent order" says."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OpenOrder, OrderBook, order_name
from misa.io.export.routings.step_sequence import positions
from misa.io.export.times.timescale import Timescale
from misa.io.tables.table import Table, TableRow
from misa.model.names import Names, name_key
from misa.model.validation import CYCLE_NAMES


class Child(NamedTuple):
    """An order that goes into another. `order` is None if it is done.

    `item` is the catalogue's name for what it makes. `steps` are the parent's, if a cell names one.
    """

    name: str
    order: OpenOrder | None
    item: str | None
    steps: tuple[int, ...]
    row: TableRow


class ParentLinks:
    """`children` has those of each open order, the finished ones first. There is no cycle."""

    def __init__(
        self, table: Table, book: OrderBook, catalogue: Catalogue, scale: Timescale
    ) -> None:
        self.children: dict[str, list[Child]] = {}
        self._book, self._catalogue, self._notes = book, catalogue, scale.notes
        self._orders = sorted(book.orders, key=lambda order: order.rank)
        if "parent order" not in table or not book.usable:
            return
        self._open = {order.name: order for order in self._orders}
        self._names = Names([*self._open, *book.left_out])
        self._lines: dict[str, list[str]] = defaultdict(list)
        for name, head in book.heads.items():
            self._lines[name_key(head)].append(name)
        self._sublines = {order_name(row) for row in table if _is_subline(row)}
        self._parts: dict[str, set[str]] = {}
        for child in self._all_children(table):
            for parent in self._parents(child):
                steps = self._steps(child, self._open[parent])
                self.children.setdefault(parent, []).append(child._replace(steps=steps))
        self._nest()
        self._refuse_cycles()

    def in_turn(self) -> Iterator[tuple[OpenOrder, Fraction | None]]:
        """The open orders as they get the stock, each with the due date that it has to keep.

        A child comes before its parent, and is at least as urgent.
        """
        if not self.children:
            yield from ((order, order.due) for order in self._orders)
            return
        seen: set[str] = set()
        pending = [(order, order.due, False) for order in reversed(self._orders)]
        while pending:
            order, due, is_ready = pending.pop()
            if is_ready:
                yield order, due
            elif order.name not in seen:
                seen.add(order.name)
                pending.append((order, due, True))
                for child in reversed(self.children.get(order.name, ())):
                    if child.order:
                        dues = (one for one in (due, child.order.due) if one is not None)
                        pending.append((child.order, min(dues, default=None), False))

    def _all_children(self, table: Table) -> Iterator[Child]:
        """A cancelled order has made nothing, so it is no child."""
        finished = {
            name: row
            for row in table
            if row.has("parent order")
            and (name := order_name(row))
            and self._book.left_out.get(name) in ("done", "closed")
        }
        for name, row in sorted(finished.items()):
            yield Child(name, None, self._catalogue.known(row.text("item") or ""), (), row)
        for order in self._orders:
            if order.parent:
                yield Child(
                    order.name, order, self._catalogue.stock_name(order.item), (), order.row
                )

    def _parents(self, child: Child) -> Iterable[str]:
        """The open ones, of which a cell may list several."""
        typed = child.row.text("parent order") or ""
        listed = (
            [typed] if self._names.find(typed) else filter(None, map(str.strip, typed.split(";")))
        )
        return dict.fromkeys(name for one in listed for name in self._named(one, child))

    def _named(self, typed: str, child: Child) -> list[str]:
        """Some systems write an order's own name for "none"."""
        lines, head = self._lines.get(name_key(typed)), self._book.heads.get(child.name)
        if name := self._names.find(typed):
            names = [name]
        elif lines:
            names = [name for name in lines if name not in self._sublines] or lines
        else:
            # The cell may hold only the number of another line.
            name = head and self._names.find(f"{head}/{name_key(typed)}")
            names = [name] if name else []
        if child.name in names:
            return []
        names = [name for name in names if name in self._open]
        if not names and child.order:
            cause = "this parent is not among the open orders, so nothing waits for the order"
            self._notes.no_effect(child.row, "parent order", cause)
        if len(names) > 1:
            return [name for name in names if self._has_part(name, child)] or names
        return names

    def _has_part(self, order: str, child: Child) -> bool:
        """Whether the bill of an order's item has what the child makes, through any phantoms."""
        return child.item in self._parts_of(self._open[order].item)

    def _parts_of(self, item: str) -> set[str]:
        catalogue = self._catalogue
        if item not in self._parts:
            parts, pending = set[str](), [item]
            while pending:
                parts.update(one.line.item for one in catalogue.purchases.get(pending[-1], ()))
                for line in catalogue.components[pending.pop()]:
                    if (name := catalogue.stock_name(line.item)) not in parts:
                        parts.add(name)
                        pending += [line.item] * (line.item in catalogue.phantoms)
            self._parts[item] = parts
        return self._parts[item]

    def _steps(self, child: Child, parent: OpenOrder) -> tuple[int, ...]:
        if child.order is None or (typed := child.order.parent_step) is None:
            return ()
        routing = self._catalogue.routings[parent.item]
        if found := positions(routing, typed):
            return found
        if name_key(typed) != "0" and not _has_passed(typed, [step.key for step in routing]):
            names = ", ".join(step.name for step in routing)
            cause = f'unknown step "{typed}". The steps of order "{parent.name}" are {names}.'
            child.row.fault("parent step", cause, "unknown-name")
        return ()

    def _nest(self) -> None:
        """Some systems name the top order for all levels. The bills tell which takes which."""
        for parent, children in list(self.children.items()):
            takers: dict[str | None, list[str]] = defaultdict(list)
            for child in children:
                for part in self._parts_of(child.order.item) if child.order else ():
                    takers[part].append(child.name)
            for child in list(children) if takers else ():
                if child.item in takers and not child.steps and not self._has_part(parent, child):
                    children.remove(child)
                    for taker in takers[child.item]:
                        self.children.setdefault(taker, []).append(child)

    def _refuse_cycles(self) -> None:
        graph: Mapping[str, list[str]] = {
            parent: [child.name for child in children] for parent, children in self.children.items()
        }
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            loop = error.args[1]
            shown = loop if len(loop) <= CYCLE_NAMES else [*loop[: CYCLE_NAMES - 1], "...", loop[0]]
            cause = f"these orders go into each other in a loop: {' -> '.join(shown)}"
            self._open[loop[0]].row.fault("parent order", f"{cause}. Clear one parent.", "cycle")
            self.children = {}


def _is_subline(row: TableRow) -> bool:
    """A line that names its own order as the parent goes into the others. Line 0 is the top."""
    order, line, parent = (row.text(column) for column in ("order", "line", "parent order"))
    return bool(
        order and line and parent and name_key(parent) == name_key(order) and name_key(line) != "0"
    )


def _has_passed(typed: str, steps: list[str]) -> bool:
    """An export of open steps lacks the finished ones, whose numbers are lower than all others."""
    numbers = [name_key(typed), *steps]
    if not all(one.isascii() and one.isdigit() and len(one) <= 18 for one in numbers):
        return False
    return all(int(numbers[0]) < int(one) for one in steps)
