"""From the open orders, the stock and the progress to the work that is left."""

from collections import Counter
from collections.abc import Mapping
from itertools import islice

from misa.io.export.explosion.lot_modes import Lot
from misa.io.export.explosion.lot_splitting import Lots
from misa.io.export.explosion.netting import Demand, Netting
from misa.io.export.explosion.operations import Explosion
from misa.io.export.orders.catalogue import Catalogue, read_quantity
from misa.io.export.orders.export_state import ExportState, StepState
from misa.io.export.orders.order_book import Order, OrderBook, order_name, read_done
from misa.io.export.orders.progress import Progress
from misa.io.export.orders.stock import Stock
from misa.io.export.plant.machines import Machines
from misa.io.export.statuses import Statuses
from misa.io.export.times.timescale import Timescale
from misa.io.tables.names import loose
from misa.io.tables.table import Table
from misa.model.wording import counted

_NAMES_SHOWN = 5
# A tick that is too coarse for an export nearly always is so for one of its first orders.
_ORDERS_TRIED = 50


def workload(
    tables: Mapping[str, Table], catalogue: Catalogue, machines: Machines, scale: Timescale
) -> tuple[Explosion, ExportState]:
    """Stock goes to the orders by their due dates, and then by their names."""
    notes = scale.notes
    if not scale.finest:
        _try_tick(tables, catalogue, scale)
    book = OrderBook(tables["orders"], catalogue, machines, scale)
    progress = Progress(tables["progress"], book, catalogue, machines, scale, notes)
    stock = Stock(tables["stock"], catalogue, scale, notes)
    state, lots = ExportState(dict(book.left_out)), Lots(book.orders, catalogue)
    netting = Netting(catalogue, lots, stock, state, notes)
    demands: dict[str, list[Demand]] = {}
    for order in sorted(book.orders, key=lambda order: order.rank) if lots.fit else ():
        name = order.product.name
        own = netting.demands(order, progress.orders.get(name, {}))
        if name in progress.orders:
            _record(order, own, catalogue, machines, state)
        if own and not own[0].is_done:
            demands[name] = own
        else:
            state.orders_left_out[name] = "done" if own else "in stock"
    netting.note_shortages()
    left = [(one, demands[one.product.name]) for one in book.orders if one.product.name in demands]
    if state.orders_left_out:
        _tell_left_out(tables["orders"], state, bool(left), scale)
    if (
        (progress.orders or stock.is_given)
        and scale.is_dated
        and "start" not in scale.settings.sheet
        and not scale.settings.map.starts
    ):
        notes.add(
            tables["progress" if progress.orders else "stock"].sheet.source,
            "this holds for the start of the plan, which is the day of the first arrival. "
            'Set "start" in the settings to the moment of the export.',
        )
    return Explosion(left if lots.fit else (), catalogue, scale, notes), state


def _try_tick(tables: Mapping[str, Table], catalogue: Catalogue, scale: Timescale) -> None:
    """Times the first orders that are sure to be made whole, to raise `TooCoarse` early on."""
    if tables["stock"].usable or catalogue.largest_lots:
        return
    statuses = Statuses(scale.settings.map)
    reported = {loose(row.text("order") or "") for row in tables["progress"]}
    for row in islice(tables["orders"], _ORDERS_TRIED):
        name = order_name(row)
        if not name or not reported.isdisjoint((loose(name), loose(row.text("order") or ""))):
            continue
        is_whole = not statuses.is_over(row) and not read_done(row, scale.notation)
        if is_whole and (item := catalogue.ordered(row, name)):
            quantity = read_quantity(row, scale.notation)
            Lot(catalogue.routings[item], quantity, True, scale, scale.notes).operations()


def _record(
    order: Order,
    demands: list[Demand],
    catalogue: Catalogue,
    machines: Machines,
    state: ExportState,
) -> None:
    shop = order.product.output_shop
    for demand in demands:
        for (job, size), work in zip(demand.jobs(), demand.work or (), strict=False):
            for step, left in zip(catalogue.routings[demand.item], work, strict=True):
                if not left.has_begun and left.stage != "cancelled":
                    continue
                name = step.plan_name or f"{order.product.name}/{job}/{step.name}"
                named = left.report.machines if left.report and left.stage == "running" else ()
                done = size - left.pieces if left.has_begun else left.pieces
                state.operations[name] = StepState(left.stage, done, size, named)
                state.owners[name] = order.product.name
                is_bound = named and shop is not None and demand.parent is None
                if is_bound and left.report and all(machines.shop_of[m] != shop for m in named):
                    cause = "the step runs outside its order's output shop. Clear one of the two."
                    left.report.row.fault("machine", cause)


def _tell_left_out(orders: Table, state: ExportState, some_left: bool, scale: Timescale) -> None:
    """Orders that the stock covers are named, as their own rows do not show it."""
    counts = Counter(state.orders_left_out.values())
    stocked = sorted(name for name, why in state.orders_left_out.items() if why == "in stock")
    names = ", ".join(stocked[:_NAMES_SHOWN] + ["..."] * (len(stocked) > _NAMES_SHOWN))
    reasons = ", ".join(
        f"{count:,} {reason}" + (f" ({names})" if reason == "in stock" else "")
        for reason, count in sorted(counts.items())
    )
    total = counted(counts.total(), "order")
    if some_left:
        scale.notes.add(orders.sheet.source, f"{total} left out: {reasons}")
    elif not orders.mistakes:
        orders.mistakes.add(
            orders.sheet.source,
            f"nothing is left to make of the {total}: {reasons}. Export the open orders too, or "
            "say in a map (--map) under [statuses] which words mean open.",
        )
