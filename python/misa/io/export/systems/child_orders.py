"""Which orders the ERP has raised for the components of which others."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.settings import Settings
from misa.io.export.systems.bills import Bills, Make
from misa.io.export.systems.records import text
from misa.io.tables.settings_sheet import choice
from misa.io.tables.table import TableRow
from misa.model.names import name_key

# When Odoo splits an order, the parts get "-001" and so on, and its children keep the old name.
_BACKORDER = re.compile(r"-\d{3}$")
# The sources of orders that fill up stock, which other orders may be waiting for.
_FOR_STOCK = re.compile(r"$|op/|mps|(manual )?replenish", re.IGNORECASE)


@dataclass(eq=False)
class ErpOrder:
    """Only an open order has a `make`. `quantity` is in the unit of its bill."""

    row: TableRow
    name: str
    product: str
    quantity: Fraction
    make: Make | None
    parents: list["ErpOrder"] = field(default_factory=list)


def link_children(orders: Sequence[ErpOrder], bills: Bills, settings: Settings) -> None:
    """Fills in `parents`: by an order's source, by its production plan, or as the user says."""
    _link_by_source(orders)
    plans: dict[str, list[ErpOrder]] = defaultdict(list)
    for order in orders:
        plans[text(order.row, "production plan")].append(order)
    unplanned = plans.pop("", [])
    for plan in plans.values():
        marked = (o for o in plan if o.row.has("sub-assembly") or "sub-assembly" not in o.row.table)
        for child, parent in list(_shared_out(marked, plan, bills)):
            child.parents.append(parent)
    meanings = {"for parents": True, "extra": False}
    are_children = settings.sheet.read("component orders", lambda cell: choice(cell, meanings))
    if are_children is False:
        return
    loose = (o for o in unplanned if o.make and _FOR_STOCK.match(text(o.row, "origin")))
    for child, parent in list(_shared_out((o for o in loose if not o.parents), orders, bills)):
        child.parents.append(parent)
        if not are_children:
            _ask_if_child(child, parent)


def _link_by_source(orders: Sequence[ErpOrder]) -> None:
    named: dict[str, list[ErpOrder]] = defaultdict(list)
    for order in orders:
        for name in {order.name, _BACKORDER.sub("", order.name)}:
            named[name].append(order)
    for order in orders:
        sources = re.split(r" *, *| +- +", text(order.row, "origin"))
        found = (parent for source in sources if source for parent in named.get(source, ()))
        order.parents += dict.fromkeys(one for one in found if one.product != order.product)


def _shared_out(
    children: Iterable[ErpOrder], orders: Sequence[ErpOrder], bills: Bills
) -> Iterator[tuple[ErpOrder, ErpOrder]]:
    """Pairs of a child and a parent. Both take turns by name, and open children go first."""
    children = sorted(children, key=lambda order: (order.make is None, order.name))
    products = {child.product for child in children}
    covered: dict[ErpOrder, set[str]] = defaultdict(set)
    for order in orders:
        for parent in order.parents:
            covered[parent].add(order.product)
    # For each product, the parents that lack some, with the next to be served at the end.
    needs: dict[str, list[tuple[ErpOrder, Fraction]]] = defaultdict(list)
    for order in sorted(orders, key=lambda order: order.name, reverse=True) if children else ():
        if order.make:
            for product, usage in _usage(order.make, products, covered[order], bills).items():
                needs[product].append((order, usage * order.quantity))
    for child in children:
        left, waiting = child.quantity, needs[child.product]
        while left > 0 and waiting:
            parent, need = waiting.pop()
            yield child, parent
            if need > left:
                waiting.append((parent, need - left))
            left -= need


def _usage(
    top: Make, products: Container[str], covered: Container[str], bills: Bills
) -> dict[str, Fraction]:
    """How many of the `products` go into one piece, without those inside of them."""
    found: dict[str, Fraction] = defaultdict(Fraction)
    level, seen = {top: Fraction(1)}, Counter[Make]()
    # A bill that comes round more often than there are bills is in a loop, which is told later.
    while level and max(seen.values(), default=0) <= len(seen):
        seen.update(level.keys())
        below: dict[Make, Fraction] = defaultdict(Fraction)
        for make, count in level.items():
            for part in bills.parts(make):
                if not part.make or (product := name_key(part.product)) in covered:
                    continue
                if product in products:
                    found[product] += count * part.quantity
                else:
                    below[part.make] += count * part.quantity
        level = below
    return found


def _ask_if_child(child: ErpOrder, parent: ErpOrder) -> None:
    question = ask(
        "component-orders",
        f'{child.name} makes "{text(child.row, "item")}", which {parent.name} needs as a '
        "component. Is it made for that order?",
        answer(
            "If such orders make the components that other orders need",
            setting_line("component orders", "for parents"),
        ),
        answer(
            "If they are extra, and each order makes its own components",
            setting_line("component orders", "extra"),
        ),
    )
    child.row.table.mistakes.add(child.row.where("item"), question)
