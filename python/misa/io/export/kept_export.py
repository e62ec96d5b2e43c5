"""A plant's last export, read again for what it says of items: routings, bills and stock."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from math import ceil

from misa.io.export.explosion.demands import NetOrder
from misa.io.export.explosion.idle_rows import findings_for, item_key
from misa.io.export.explosion.lot_splitting import LotSplitter
from misa.io.export.explosion.netting import Netting
from misa.io.export.explosion.open_work import open_work
from misa.io.export.explosion.operations import Explosion
from misa.io.export.maps.export_map import ExportMap
from misa.io.export.notes import Remarks
from misa.io.export.orders.carried_texts import CarriedTexts
from misa.io.export.orders.order_book import OpenOrder, OrderBook
from misa.io.export.orders.stock import Stock
from misa.io.export.packed_sheets import sheets_of
from misa.io.export.reading import prepared
from misa.io.export.sheets.usable_tables import tables_from
from misa.io.export.systems.bills import Bills
from misa.io.export.times.timescale import Timescale
from misa.io.tables.header import Header
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from misa.io.tables.table import Table, TableRow
from misa.model.clock import Clock
from misa.model.errors import InputError, past_limit, unknown_name
from misa.model.export_tables import ExportTables
from misa.model.instance import Export, Instance
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.names import Names
from misa.model.order import Order
from misa.model.wording import moment_text, pieces_text

_SOURCE = "the last export"
_FAULTS_SHOWN = 3


class KeptExport:
    """Its ticks are as long as the plant's, and count from the plant's tick `offset`.

    Only the routings that are needed are read: for the `enquired` items and, `with_orders`, for
    its own orders. These are then netted as `work`, so that the stock has what they leave.
    """

    def __init__(
        self,
        kept: ExportTables,
        map: ExportMap,
        plant: MasterData,
        enquired: Collection[str],
        with_orders: bool,
    ) -> None:
        starts = (kept.start, kept.start) if kept.start else None
        map = replace(map, starts=starts, plant=plant, for_sync=True, enquired=tuple(enquired))
        wanted = partial(_reached, enquired, with_orders)
        self._read = read = prepared(
            sheets_of(kept), _SOURCE, Mistakes(), Remarks(), map, (), wanted
        )
        scale, self.offset = _on_ticks_of(plant.clock, read.scales, kept)
        self._plant, _, catalogue, scale = read.timed(scale)
        tables, machines = read.tables, read.resources.machines
        self.catalogue, self.scale = catalogue, scale
        self.work = work = open_work(tables, catalogue, machines, scale) if with_orders else None
        self._book = work.book if work else OrderBook(tables["orders"], catalogue, machines, scale)
        self.stock = work.stock if work else Stock(tables["stock"], catalogue, scale)
        self.netting = (
            work.netting
            if work
            else Netting(catalogue, LotSplitter((), catalogue), self.stock, scale)
        )
        self.exported = Names(name for name, _ in self._book.rows)

    def items(self) -> list[str]:
        """Those that an order can ask for, by name."""
        names, settings = set(self._routed), self.scale.settings
        if settings.map.system:
            sheets = self._read.sheets
            tables = tables_from(sheets, _SOURCE, settings.version, Mistakes(), settings.map)
            names.update(Bills(tables, sheets["bom"], settings, self.scale.notation).products())
        return sorted(names, key=str.casefold)

    def item_of(self, order: Order) -> str | None:
        """What an order of the plant makes, as the catalogue calls it."""
        if known := self.open_order(order.name):
            return known.item
        part = order.final_part
        item = self._routed.get(self._names.find(part) or "") or self.catalogue.of_job(part)
        return item if item and self.catalogue.routings[item] else None

    def open_order(self, name: str) -> OpenOrder | None:
        return self._open.get(self.exported.find(name) or "")

    def reserve(self, order: Order) -> None:
        """Sets stock aside for all that an order of the plant asks beyond the export."""
        known = self.open_order(order.name)
        if (item := self.item_of(order)) and (known or not self.exported.find(order.name)):
            more = Fraction(str(order.quantity or 0)) - (known.quantity if known else 0)
            if more > 0:
                self._netted(Order(f"more of {order.name}", arrival=order.arrival), item, more)

    def new_order(self, terms: Order, typed: str, quantity: float) -> tuple[Instance, list[Issue]]:
        """An instance with this order alone. The times of `terms` are the plant's."""
        if (name := self._names.find(typed)) is None:
            raise unknown_name("item", typed, self.items(), "item")
        item, count, notes = self._routed[name], Fraction(str(quantity)), []
        if item != name:
            order = next(one.name for one in self._open.values() if one.item == item)
            notes.append(f'"{name}" has no routing, so it gets the steps of order "{order}"')
            for step in self.catalogue.routings[item]:
                step.materials = ()
        if (free := self.stock.left(name, Fraction())) >= count:
            notes.append(
                f"{pieces_text(float(free))} are free in stock. This order makes new ones."
            )
        need = self._netted(terms, item, count)
        if need.covered:
            notes.append(f"{pieces_text(float(need.covered))} of them come from the stock")
        source = self._instance(need, name)
        return source, [Issue("assumed", note) for note in (*notes, *self._last_delivery(need))]

    def seconds(self, moment: int) -> Fraction:
        """Since the start of the export, for a moment of the plant."""
        return Fraction((moment - self.offset) * self.scale.tick)

    @cached_property
    def _open(self) -> dict[str, OpenOrder]:
        return {order.name: order for order in self._book.orders}

    @cached_property
    def _routed(self) -> Mapping[str, str]:
        """By name, the catalogue's item. One without a routing goes by the order with the most
        steps, as an export may lack those that are done."""
        catalogue, routings = self.catalogue, self.catalogue.routings
        counted = (one.item for one in self._open.values() if one.row.has("quantity"))
        own = sorted(counted, key=lambda item: len(routings[item]))
        found = {name: item for item in own if (name := catalogue.stock_name(item))}
        return found | {item: item for item in self._read.routings.steps}

    @cached_property
    def _names(self) -> Names:
        return Names(self._routed)

    def _netted(self, terms: Order, item: str, quantity: Fraction) -> NetOrder:
        cells = {"order": terms.name, "item": self.catalogue.stock_name(item), "arrival": "now"}
        header = Header(0, {title: at for at, title in enumerate(cells)}, {}, {})
        table = Table(
            Sheet("", [list(cells)]), {}, (), self._read.tables["orders"].mistakes, header
        )
        row, none = TableRow(table, 2, list(cells.values())), Fraction()
        due = None if terms.due is None else self.seconds(terms.due)
        placed = self.seconds(terms.arrival)
        order = OpenOrder(Order(terms.name), item, quantity, placed, row, none, due, 0)
        return self.netting.further(order)

    def _last_delivery(self, need: NetOrder) -> list[str]:
        """Words on the part that the order waits for longest, if it waits for any."""
        arrivals = (one for demand in need.demands for one in demand.arrivals.values())
        last = max(arrivals, key=lambda one: one.seconds, default=None)
        if last is None or last.seconds <= need.order.placed:
            return []
        part = last.row.text("component") or last.row.text("item")
        how = "has to be bought" if last.column == "lead time" else "is on order"
        ticks = ceil(last.seconds / self.scale.tick)
        return [f'"{part}" {how}, and is expected {moment_text(self.scale.clock, ticks)}']

    def _instance(self, need: NetOrder, name: str) -> Instance:
        tables, catalogue, scale = self._read.tables, self.catalogue, self.scale
        for demand in need.demands:
            for step in catalogue.routings[demand.item]:
                step.plan_name = None
        texts = CarriedTexts(tables, [need.order], scale)
        made = Explosion([need], catalogue, texts, scale, self._read.resources.machines)
        own = (one.issue for findings in made.faults.values() for one in findings)
        faults = [*dict.fromkeys([*findings_for(tables, catalogue, need.demands), *own])]
        is_refused = any(one.row is need.order.row for one in tables["orders"].mistakes.log)
        if is_refused or any(one.code == "past-limit" for one in faults):
            raise past_limit(f'that is too many of "{name}" to plan as one order', field="quantity")
        if faults:
            causes = " ".join(
                f"{one.location}: {one.message.rstrip('.')}." for one in faults[:_FAULTS_SHOWN]
            )
            message = f'"{name}" cannot be planned from {_SOURCE}. {causes}'
            raise InputError(message, code="faulty-item", field="item")
        return Instance(self._plant, made.orders, Export(withheld=made.withheld))


def _reached(
    enquired: Collection[str], with_orders: bool, tables: Mapping[str, Table]
) -> Callable[[str], bool]:
    """Whether an item is asked for, or goes into one that is."""
    parts = defaultdict(list)
    for row in tables["bom"]:
        parts[item_key(row.cell("parent"))].append(item_key(row.cell("component")))
    ordered = (row.cell("item") for row in tables["orders"] if with_orders)
    found, pending = set[str](), [item_key(item) for item in (*enquired, *ordered)]
    while pending:
        if (key := pending.pop()) not in found:
            found.add(key)
            pending += parts[key]
    return lambda item: item_key(item) in found


def _on_ticks_of(
    clock: Clock | None, scales: Sequence[Timescale], kept: ExportTables
) -> tuple[Timescale, int]:
    """Lengths are rounded up, as in a sync."""
    scale = scales[-1 if clock else 0]
    scale = replace(scale, settings=replace(scale.settings, round_up=True), finest=True)
    if not (clock and scale.clock and kept.start):
        return scale, 0
    zone = scale.clock.timezone
    offset, rest = divmod(clock.elapsed(Clock(kept.start, clock.tick, zone).date(0)), clock.tick)
    own = Clock(kept.start - rest, clock.tick, zone)
    return replace(scale, clock=own, tick=int(clock.tick.total_seconds())), offset
