"""From an ERP's orders, bills and machines to plain tables of what the open orders need."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.routings.step_sequence import FIRST
from misa.io.export.settings import Settings
from misa.io.export.statuses import OVER, Statuses
from misa.io.export.systems.bills import Bills, Make, Part
from misa.io.export.systems.child_orders import ErpOrder, link_children
from misa.io.export.systems.erpnext import ErpNext
from misa.io.export.systems.odoo import Odoo
from misa.io.export.systems.records import Record, conversion, is_ticked, text
from misa.io.export.systems.rewritten_table import Cells, Origins, RewrittenTable
from misa.io.export.systems.system import System
from misa.io.tables.derived_table import DerivedTable
from misa.io.tables.durations import DAY
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.table import Table, TableRow
from misa.model.names import Names, name_key

_SYSTEMS: Mapping[str, type[Odoo | ErpNext]] = {"odoo": Odoo, "erpnext": ErpNext}
_TIMES = ("time per batch", "time per piece", "time per lot")
_ROUTINGS = {
    **dict.fromkeys(("item", "step", "after", "machine", "work centre", "load size", "vendor"), 0),
    **dict.fromkeys(_TIMES, 1),
    "lead time": DAY,
}
_OF_TIMES: Origins = dict.fromkeys(_TIMES, (None, "time per piece"))
_OF_ORDERS: Origins = {"parent order": (None, "origin")}
_VENDOR = "Subcontractor"


def plain_tables(
    tables: Mapping[str, Table], sheets: Mapping[str, Sheet], settings: Settings, notation: Notation
) -> dict[str, Table]:
    """The tables to take in place of the export's. There are none unless the map names a system."""
    if settings.map.system is None:
        return {}
    work = {name: tables[name] for name in ("orders", "bom", "routings")}
    if not all(table.usable for table in (*work.values(), tables["machines"])):
        # What is missing has been told. Read as they stand, the rows would only add false mistakes.
        return {name: _unusable(table) for name, table in work.items()}
    bills = Bills(tables, sheets["bom"], settings, notation)
    system = _SYSTEMS[settings.map.system](tables, bills, settings, notation)
    orders = list(_orders(tables["orders"], bills, settings, notation))
    link_children(orders, bills, settings)
    rewriting = _Rewriting(orders, bills, system, settings, notation)
    return {
        "orders": rewriting.orders(tables["orders"]),
        "bom": rewriting.bom(tables["bom"], tables["stock"].usable or tables["items"].usable),
        "routings": rewriting.routings(tables["routings"]),
        **system.plant_tables(),
    }


def _unusable(table: Table) -> Table:
    empty = DerivedTable(table, {column: column for column in table.header.positions})
    empty.usable = False
    return empty


def _orders(
    table: Table, bills: Bills, settings: Settings, notation: Notation
) -> Iterator[ErpOrder]:
    """All but the cancelled ones, as a finished order may have made a component."""
    statuses = Statuses(settings.map)
    for row in table:
        if (stage := statuses.read(row)) == "cancelled" or not row.has("item"):
            continue
        quantity, done = (
            row.read(column, lambda cell: notation.number_or_none(cell) or Fraction()) or Fraction()
            for column in ("quantity", "quantity done")
        )
        make = None if stage in OVER or 0 < quantity <= done else bills.ordered(row)
        if make:
            quantity *= _order_conversion(row, make)
        yield ErpOrder(row, text(row, "order"), name_key(text(row, "item")), quantity, make)


def _order_conversion(row: TableRow, make: Make) -> Fraction:
    return conversion(row, "quantity uom", text(make.bill.head, "bill uom"))


class _Rewriting:
    """Each product and bill that an open order reaches becomes an item."""

    def __init__(
        self,
        orders: Sequence[ErpOrder],
        bills: Bills,
        system: System,
        settings: Settings,
        notation: Notation,
    ) -> None:
        self._orders, self._bills, self._system = orders, bills, system
        self._settings, self._notation = settings.sheet, notation
        self._ordered = dict.fromkeys(order.make for order in orders if order.make)
        self._lists_all = settings.map.enquired is not None
        known, ordered = Names(bills.products()), Names(make.product for make in self._ordered)
        for typed in settings.map.enquired or ():
            if not ordered.find(typed) and (make := bills.usual(known.find(typed) or "")):
                self._ordered[make] = None
        self._raised: dict[str, list[Make]] = defaultdict(list)
        for make in dict.fromkeys(o.make for o in orders if o.make and o.parents):
            self._raised[make.product].append(make)
        self._in_fractions = any(order.quantity % 1 for order in orders if order.make)
        self._items: dict[Make, str] = {}
        products, waiting = set(), list(self._ordered)
        for make in waiting:
            if make not in self._items:
                bill = make.bill.name or f"bill in row {make.bill.head.number}"
                is_further = make.product in products
                self._items[make] = f"{make.product} ({bill})" if is_further else make.product
                products.add(make.product)
                made = [part for part in self._parts(make) if part.make]
                self._in_fractions |= any(part.quantity % 1 for part in made)
                waiting += (part.make for part in made if part.make)

    def orders(self, table: Table) -> Table:
        counts = [column for column in ("quantity", "quantity done") if column in table]
        columns = ("item", "parent order", *counts)
        result = RewrittenTable(table, dict.fromkeys(columns, 0))
        known = {order.row.number: order for order in self._orders}
        for row in table:
            if not (row.has("order") or row.has("item")):
                continue
            cells: dict[str, Cell | Fraction] = {column: row.cell(column) for column in columns}
            order = known.get(row.number)
            if order and order.parents and not row.has("parent order"):
                cells["parent order"] = "; ".join(parent.name for parent in order.parents)
            if order and order.make:
                cells["item"] = self._items[order.make]
                if (factor := _order_conversion(row, order.make)) != 1:
                    for column in counts:
                        cells[column] = (row.read(column, self._notation.number) or 0) * factor
            result.add(row, cells, _OF_ORDERS, row.number)
        return result

    def bom(self, table: Table, has_supplies: bool) -> Table:
        """Bought parts without a lead time matter only if another table tells of their supply."""
        columns = dict.fromkeys(("parent", "component", "quantity", "step", "phantom"), 0)
        lead_time = {"lead time": table.header.units.get("lead time", 0)}
        result = RewrittenTable(table, columns | lead_time, without=("base quantity", "version"))
        for make, item in self._items.items():
            has_steps, keeps_all = "line operation" in table, has_supplies or self._is_phantom(make)
            operations = make.operations if has_steps else ()
            names = [name_key(text(one[0], "step name")) for one in operations]
            lines: dict[tuple[str, str], Part] = {}
            for part in self._parts(make):
                is_listed = self._lists_all and part.row.has("lead time")
                if not (part.make or keeps_all or is_listed or part.row.cell("lead time")):
                    continue
                needed = name_key(text(part.row, "line operation"))
                step = str(names.index(needed) + 1) if needed and needed in names else ""
                key = self._items[part.make] if part.make else part.product, step
                if earlier := lines.get(key):
                    part = earlier._replace(quantity=earlier.quantity + part.quantity)
                lines[key] = part
            for (component, step), part in lines.items():
                cells: Cells = {
                    "parent": item,
                    "component": component,
                    "quantity": part.quantity,
                    "step": "" if make.bill.is_subcontracted else step,
                    "phantom": "yes" if part.make and self._is_phantom(part.make) else "",
                    "lead time": "" if part.make else part.row.cell("lead time"),
                }
                result.add(part.row, cells, {"parent": (make.bill.head, "parent")})
        return result

    def routings(self, table: Table) -> Table:
        result = RewrittenTable(table, _ROUTINGS, without=("base quantity", "version"))
        for make, item in self._items.items():
            head, operations = make.bill.head, make.operations
            if operations and not make.bill.is_subcontracted:
                self._add_operations(result, make, operations)
            elif not self._is_phantom(make):
                cells, origins = self._on_the_clock(make, head, make.bill.is_subcontracted)
                # The bill's first row stands for the step, without the cells of any operation.
                result.add(head.replace(cells=()), {"item": item, "step": 1, **cells}, origins)
        return result

    def _add_operations(self, table: RewrittenTable, make: Make, operations: list[Record]) -> None:
        before = self._system.before(make, operations)
        for at, operation in enumerate(operations):
            row, step = operation[0], {"item": self._items[make], "step": str(at + 1)}
            if before is not None:
                step["after"] = "; ".join(str(one + 1) for one in before[at]) or FIRST
            if is_ticked(row, "subcontracted"):
                cells, origins = self._on_the_clock(make, row, is_away=True)
                table.add(row, {**step, **cells}, origins)
                continue
            for cells in self._system.ways(make, row, self._in_fractions):
                table.add(row, {**step, **cells}, _OF_TIMES)

    def _parts(self, make: Make) -> Iterator[Part]:
        """A component goes by the bill of the orders that were raised for it."""
        for part in self._bills.parts(make):
            raised = self._raised.get(part.make.product) if part.make else None
            yield part._replace(make=raised[0]) if raised and part.make not in raised else part

    def _is_phantom(self, make: Make) -> bool:
        """The operations of a kit are work, so a kit that has any is made like any component."""
        return make.bill.is_kit and not make.operations and make not in self._ordered

    def _on_the_clock(self, make: Make, row: TableRow, is_away: bool) -> tuple[Cells, Origins]:
        """A step at a subcontractor, or the one step of a bill that has no operations."""
        head, name = make.bill.head, "subcontracting time" if is_away else "time without operations"
        vendor = {"vendor": text(head, "subcontractor") or _VENDOR} if is_away else {}
        if head.read("days to make", self._notation.number):
            source = head, "days to make"
        elif name in self._settings:
            source = self._settings.row(name), name
        else:
            _ask_of_time(make.product, row, name, is_away)
            return {**vendor, "lead time": 1}, {}
        return {**vendor, "lead time": source[0].cell(source[1])}, {"lead time": source}


def _ask_of_time(product: str, row: TableRow, setting: str, is_away: bool) -> None:
    if is_away:
        message = f'"{product}" goes to a subcontractor, and the export does not say for how long'
        times = {"a day": "1 day", "a week": "7 days", "two weeks": "14 days"}
        subject = "subcontracting takes"
    else:
        message = f'the bill of "{product}" has no operations, so nothing says how long it takes'
        times = {"no time": "0 days", "a day": "1 day", "a week": "7 days"}
        subject = "such products take"
    answers = (
        answer(f"If {subject} {words}", setting_line(setting, time))
        for words, time in times.items()
    )
    column = "subcontracted" if row.has("subcontracted") else "parent"
    row.table.mistakes.add(row.where(column), ask("unknown-lead-time", message, *answers))
