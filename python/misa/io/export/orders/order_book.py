"""The orders table."""

from collections.abc import Container
from fractions import Fraction
from typing import NamedTuple

from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.due_dates import due_row
from misa.io.export.orders.quantities import BlankCells, read_quantity
from misa.io.export.plant.machines import Machines
from misa.io.export.routings.routing_step import step_key
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.statuses import Statuses
from misa.io.export.times.timescale import Timescale
from misa.io.tables.derived_table import DerivedTable
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError
from misa.model.limits import MAX_WEIGHT, WEIGHT_SCALE
from misa.model.order import Order, Reason

_NONE = Fraction()
_REPEATED = SettingQuestion(
    "repeated orders",
    {
        "once": "If the export only repeats the order",
        "add up": "If each row is to be made, so that their quantities add up",
    },
)


class OpenOrder(NamedTuple):
    """An order as its row gives it. `terms` has no operations yet.

    `placed` is the arrival in seconds, which unlike that of `terms` may lie before the start.
    `done` is less than `quantity`. `due` is in seconds, and `material` in ticks.
    It `is_held` if it or one of its steps is on hold. `parent` and `parent_step` are as typed.
    """

    terms: Order
    item: str
    quantity: Fraction
    placed: Fraction
    row: TableRow
    done: Fraction
    due: Fraction | None
    material: int
    is_held: bool = False
    parent: str | None = None
    parent_step: str | None = None

    @property
    def name(self) -> str:
        return self.terms.name

    @property
    def rank(self) -> tuple[bool, int, str]:
        """Who is served first."""
        return self.terms.due is None, self.terms.due or 0, self.name


class OrderBook:
    """`orders` are the open ones. `heads` has, for each order line, the name of its order.

    `closed` are those among the orders `left_out` whose status says that they are over. `rows` has
    each row with the name of its order. `not_started` is as in an `Export`.
    """

    def __init__(
        self, table: Table, catalogue: Catalogue, machines: Machines, scale: Timescale
    ) -> None:
        self._catalogue, self._machines, self._scale = catalogue, machines, scale
        self.usable = table.usable and catalogue.usable
        self.left_out: dict[str, Reason] = {}
        self.closed: set[str] = set()
        self._blanks = BlankCells(table, scale.notation)
        self.heads: dict[str, str] = {}
        self.rows: list[tuple[str, TableRow]] = []
        self._open: dict[str, OpenOrder] = {}
        statuses = Statuses(scale.settings.map)
        unnamed: dict[str, int] = {}
        idle: set[str] = set()
        for row in table:
            typed = row.text("item") or ""
            name = order_name(row) or numbered(catalogue.known(typed) or typed, unnamed)
            self.rows.append((name, row))
            if row.has("line") and (head := row.text("order")):
                self.heads[name] = head
            stage = statuses.read(row)
            if stage == "done" or stage == "closed" or stage == "cancelled":
                self.left_out[name] = stage
                self.closed.add(name)
            elif self._add(name, row, is_held=stage == "on hold"):
                continue
            else:
                self.left_out[name] = "done"
            idle.add(typed)
        self.orders = list(self._open.values())
        self.not_started = [
            order.name
            for order in self.orders
            if not order.done and statuses.stated(order.row) != "running"
            if order.row.has("quantity done") or statuses.says_not_started(order.row)
        ]
        for name in self._open:
            self.left_out.pop(name, None)
            self.closed.discard(name)
        catalogue.check_use(idle)

    def hold(self, names: Container[str]) -> None:
        """For the orders that have a step on hold."""
        self.orders = [
            order._replace(is_held=True) if order.name in names else order for order in self.orders
        ]

    def _add(self, name: str, row: TableRow, *, is_held: bool) -> bool:
        """False if its whole quantity is done."""
        scale = self._scale
        quantity, done = read_quantity(row, scale.notation), read_done(row, scale.notation)
        self._check_blanks(row, done)
        if not quantity or (done and done >= quantity):
            return False
        item = self._catalogue.ordered(row, name)
        placed = scale.since_start(row, "arrival") or _NONE
        due = scale.since_start(row, "due", end_of_day=True)
        weight = row.read("weight", lambda cell: _weight(cell, scale.notation))
        terms = Order(
            name,
            (),
            scale.moment(placed if placed.numerator > 0 else _NONE, row, "arrival"),
            None if due is None else scale.moment(due, row, "due"),
            1 if weight is None else weight,
            self._machines.shop(row, "output shop"),
        )
        if item is None:
            return True
        material, parent = material_from(row, scale), row.text("parent order")
        step = row.text("parent step") if parent else None
        order = OpenOrder(
            terms, item, quantity, placed, row, done, due, material, is_held, parent, step
        )
        if (first := self._open.setdefault(name, order)) is order:
            _check_output_shop(order, self._catalogue, self._machines)
        else:
            self._repeat(first, order)
        return True

    def _check_blanks(self, row: TableRow, done: Fraction) -> None:
        if not row.has("quantity"):
            is_asked = self._blanks.check_quantity(row, _table_of(row, "quantity"))
            if done and not is_asked:
                row.fault("quantity", 'beside a "quantity done", the order needs its quantity')
        if "weight" in row.table and row.has("due"):
            self._blanks.check_weight(row, _table_of(row, "weight"))

    def _repeat(self, first: OpenOrder, again: OpenOrder) -> None:
        """An export repeats an order for each of its materials, or for each of its deliveries."""
        row, name, scale = again.row, first.name, self._scale
        kept = first._replace(material=max(first.material, again.material))
        is_delivery = None not in (first.due, again.due) and first.due != again.due
        if _terms(first, self._scale) != _terms(again, self._scale) or (
            first.due != again.due and not is_delivery
        ):
            row.fault(
                "order",
                f'order "{name}" is in row {first.row.number} already. Give each its own name, '
                'or its own number in a column "line".',
                "duplicate-name",
            )
            return
        if is_delivery and due_row(name, [first.row, row], scale.settings, scale.notation) is row:
            kept = kept._replace(terms=again.terms, due=again.due, row=row)
        if (chosen := _REPEATED.chosen(scale.settings)) == "add up":
            kept = kept._replace(
                quantity=first.quantity + again.quantity, done=first.done + again.done
            )
        elif not (chosen or is_delivery or "material from" in row.table):
            cause = f'order "{name}" is in row {first.row.number} too, with the same quantity'
            row.fault("order", _REPEATED.asked(cause))
        self._open[name] = kept


def _terms(order: OpenOrder, scale: Timescale) -> tuple[object, ...]:
    """What the rows of one order must agree in."""
    counts = read_quantity(order.row, scale.notation), read_done(order.row, scale.notation)
    links = order.is_held, order.parent, order.parent_step
    return order.terms.replace(due=None), order.item, order.placed, counts, links


def _table_of(row: TableRow, column: str) -> str:
    return "steps" if isinstance(row.source_row(column).table, DerivedTable) else "orders"


def order_name(row: TableRow) -> str | None:
    """With its line, as in "SO-1/2". Spreadsheets turn 010 into 10, so both are the latter."""
    if (order := row.text("order")) is None or (line := row.text("line")) is None:
        return order
    return f"{order}/{key if (key := step_key(line)).isdigit() else line}"


def read_done(row: TableRow, notation: Notation) -> Fraction:
    done = row.read("quantity done", notation.number)
    if done is not None and done.numerator < 0:
        row.fault("quantity done", f"this must be 0 or more, not {row.text('quantity done')}")
        return _NONE
    return done or _NONE


def material_from(row: TableRow, scale: Timescale) -> int:
    """In ticks. A date alone means the start of that day."""
    seconds = scale.since_start(row, "material from")
    return scale.moment(seconds, row, "material from") if seconds and seconds > 0 else 0


def numbered(name: str, seen: dict[str, int]) -> str:
    """The name itself the first time, and then "name #2" and so on."""
    seen[name] = seen.get(name, 0) + 1
    return name if seen[name] == 1 else f"{name} #{seen[name]}"


def _weight(cell: Cell, notation: Notation) -> float:
    weight = notation.number(cell)
    if not 0 <= weight <= MAX_WEIGHT or weight * WEIGHT_SCALE % 1:
        raise InputError(
            f"the weight must be from 0 to {MAX_WEIGHT:,} with at most three decimals, "
            f"not {cell_text(cell)}"
        )
    return float(weight) if weight % 1 else int(weight)


def _check_output_shop(order: OpenOrder, catalogue: Catalogue, machines: Machines) -> None:
    if (shop := order.terms.output_shop) is None:
        return
    for step in catalogue.routings[order.item]:
        if step.outside or not step.times:
            continue
        if all(machines.shop_of[machine] != shop for machine in step.times):
            table = "steps" if "order" in step.row.table else "routings"
            order.row.fault(
                "output shop",
                f'"{order.item}" must be finished in "{list(machines.shops)[shop]}", but its step '
                f"{step.name} ({table}, row {step.row.number}) has no machine there",
            )
