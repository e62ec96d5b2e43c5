"""The steps table, parted into orders, the routing of each, and their progress."""

from collections.abc import Mapping, Sequence
from operator import itemgetter

from misa.io.export.notes import Notes
from misa.io.export.orders.catalogue import OwnRouting
from misa.io.export.orders.due_dates import due_row
from misa.io.export.orders.order_book import order_name, read_done
from misa.io.export.orders.quantities import read_quantity
from misa.io.export.plant.all_resources import AllResources
from misa.io.export.questions import answer, ask, column_line, ignore_line, map_line, skip_line
from misa.io.export.routings.outside_steps import Vendors
from misa.io.export.routings.routing_reader import RoutingReader
from misa.io.export.routings.step_times import OrderTimes, title_row
from misa.io.export.routings.versions import version_key
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.settings import Settings
from misa.io.export.sheets.typed_titles import typed_title
from misa.io.export.statuses import Statuses
from misa.io.export.steps_table.progress_columns import STATE, progress_of, state_columns
from misa.io.export.steps_table.repeated_cells import sayings
from misa.io.export.times.timescale import Timescale
from misa.io.export.titles import TABLES
from misa.io.tables.column_cache import remembered
from misa.io.tables.derived_table import DerivedTable, JoinedRow
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Issue

# The columns of an order that its rows repeat. The date of the material is the step's own.
_REPEATED = (
    "item",
    "quantity",
    "arrival",
    "due",
    "weight",
    "output shop",
    "parent order",
    "parent step",
)
_UNLISTED = SettingQuestion(
    "unlisted orders",
    {
        "planned": "If such an order is planned from its steps alone",
        "left out": "If only the listed orders are to be planned",
    },
)
_AGAINST = SettingQuestion(
    "orders against steps",
    {"orders": "If the table of orders holds", "steps": "If the table of steps holds"},
)


class OrderSteps:
    """`orders` has a row for each order of both tables, and `rows` the steps of each by its name.

    Beside an orders table, the steps need only name their orders. `tables` are those that take
    the place of the plant's own.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        settings: Settings,
        notation: Notation,
        notes: Notes,
    ) -> None:
        self._settings, map = settings, settings.map
        self.table, listed = tables["steps"], tables["orders"]
        self._notation, self._notes = notation, notes
        self.rows = _by_order(self.table)
        of_order, of_step = state_columns(
            self.table, listed, self.rows.values(), map, notation, notes
        )
        columns = {column: column for column in ("order", "line", *_REPEATED)} | of_order
        self._part = DerivedTable(self.table, columns)
        self._compared = [column for column in (*_REPEATED, *STATE) if column in self._part]
        firsts = {name: self._order(name, rows) for name, rows in self.rows.items()}
        self._part.rows = list(firsts.values())
        self.orders = self._beside(listed, firsts) if listed.usable else self._part
        statuses = Statuses(map)
        over = {order_name(row) for row in self.orders if statuses.is_over(row)}
        left = [rows for name, rows in self.rows.items() if name not in over]
        self.progress = progress_of(self.table, of_step, left, map, notation)
        if "quantity done" in self.progress:
            self._require_quantities()
        self.tables: dict[str, Table] = {"orders": self.orders}
        if self.progress.rows:
            both = self.tables["progress"] = self.progress.joined(tables["progress"])
            both.rows = [*self.progress, *tables["progress"]]

    def routings(
        self, resources: AllResources, vendors: Vendors, scale: Timescale
    ) -> dict[str, OwnRouting]:
        """By the names of the open orders. Closed ones may name machines that are long gone."""
        reader = RoutingReader(self.table, OrderTimes(self.table, scale), resources, vendors, scale)
        statuses, found = Statuses(scale.settings.map), {}
        for row in self.orders:
            name = order_name(row)
            is_open = name in self.rows and not statuses.is_over(row)
            if name and is_open and (quantity := read_quantity(row, scale.notation)):
                routing = reader.routing(self.rows[name], quantity)
                found[name] = OwnRouting(row.text("item"), routing, version_key(row))
        return found

    def _require_quantities(self) -> None:
        """Without one the order has a single piece, and any count would finish a step."""
        if any(row.has("quantity") for row in self.orders):
            return
        for row in self.progress:
            if read_done(row, self._notation):
                row.fault("quantity", 'beside a "quantity done", the order needs its quantity')

    def _order(self, name: str, rows: Sequence[TableRow]) -> TableRow:
        """The first row, with its blanks filled from the others."""
        first = self._part.view(rows[0])
        if self._all_alike(rows):
            return first
        views, others = [self._part.view(row) for row in rows], {}
        for column in self._compared:
            said = sayings(views, column, self._notation)
            if column == "due" and len(said) > 1:
                others[column] = due_row(name, said, self._settings, self._notation)
                continue
            if column == "arrival" and len(said) > 1 and (question := self._of_arrivals(name)):
                said[1].fault(column, question)
                continue
            for row in said[1:]:
                row.fault(
                    column,
                    f'order "{name}" has "{said[0].text(column)}" in row {said[0].number}, and '
                    f'"{row.text(column)}" here. Make them agree. If the rows are of different '
                    'orders, tell them apart by a column "line". If the column is about the step, '
                    "ignore it in a map.",
                    "conflict",
                )
            if said and not first.has(column):
                others[column] = said[0]
        return JoinedRow.of(self._part, first, others) if others else first

    def _of_arrivals(self, name: str) -> Issue | None:
        """None where the map has settled the title, or the steps have their own dates already."""
        if "arrival" in self.table.header.mapped or "material from" in self.table:
            return None
        title = typed_title(self.table, "arrival")
        return ask(
            "several-arrivals",
            f'the steps of order "{name}" differ under "{title}"',
            answer(
                "If no step may start before its date", column_line("steps", "material from", title)
            ),
            answer(f'To plan without "{title}"', ignore_line("steps", title)),
        )

    def _all_alike(self, rows: Sequence[TableRow]) -> bool:
        positions = self._part.header.positions
        repeated = itemgetter(*positions.values())
        try:
            return len({repeated(row.cells) for row in rows}) == 1
        except IndexError:
            return False

    def _beside(self, listed: Table, firsts: dict[str, TableRow]) -> DerivedTable:
        """The steps fill the blanks of the orders table. Its status and quantity done hold."""
        holding, statuses = _AGAINST.chosen(self._settings), Statuses(self._settings.map)
        orders = DerivedTable(listed, {one: one for one in TABLES["orders"].columns}).joined(
            self._part
        )
        for row in listed:
            others = {}
            if first := firsts.pop(order_name(row) or "", None):
                for column in self._compared:
                    if not row.has(column):
                        others[column] = first
                    elif len(sayings([row, first], column, self._notation)) > 1:
                        if holding == "orders" or column in STATE or statuses.is_over(row):
                            cause = "this has no effect, as the orders table says otherwise"
                            self._notes.no_effect(first, column, cause)
                        elif holding == "steps":
                            others[column] = first
                        else:
                            cause = f'the table of orders has "{row.text(column)}" for this order'
                            first.fault(column, _AGAINST.asked(cause))
            orders.rows.append(JoinedRow.of(orders, row, others))
        chosen = _UNLISTED.chosen(self._settings)
        for name, first in firsts.items():
            if chosen == "left out":
                del self.rows[name]
                continue
            if chosen is None and not statuses.is_over(first):
                cause = f'order "{name}" has steps, but is not in the table of orders'
                first.fault("order", _UNLISTED.asked(cause))
            orders.rows.append(first)
        return orders


def _blank_order(table: Table) -> Issue:
    title = str(title_row(table).cell("order"))
    return ask(
        "blank-order",
        "the step needs its order",
        answer("If it is the order above", map_line(["fill_down"], "steps", [title])),
        answer("If rows without an order are to be left out", skip_line("steps", title, "")),
    )


def _by_order(table: Table) -> dict[str, list[TableRow]]:
    orders: dict[str, list[TableRow]] = {}
    name_of = order_name if "line" in table else remembered(table, "order", order_name)
    for row in table:
        if name := name_of(row):
            orders.setdefault(name, []).append(row)
        else:
            row.fault("order", _blank_order(table))
    if not orders and not table.mistakes:
        cause = 'the "steps" table is empty'
        table.mistakes.add(table.sheet.source, Issue("empty-table", cause))
    return orders
