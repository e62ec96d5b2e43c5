"""From the open orders, the stock and the progress to the work that is left."""

from collections import Counter
from collections.abc import Mapping
from itertools import chain, islice

from misa.io.export.explosion.lot_modes import LotModes, Rates
from misa.io.export.explosion.lot_splitting import LotSplitter
from misa.io.export.explosion.netting import Demand, NetOrder, Netting
from misa.io.export.maps.export_map import question
from misa.io.export.orders.catalogue import Catalogue, read_quantity
from misa.io.export.orders.order_book import OrderBook, order_name, read_done
from misa.io.export.orders.progress import ProgressReports
from misa.io.export.orders.stock import Stock
from misa.io.export.plant.machines import Machines
from misa.io.export.statuses import Statuses
from misa.io.export.times.timescale import Timescale
from misa.io.tables.names import loose
from misa.io.tables.table import Table
from misa.model.order import Reason
from misa.model.wording import counted

_NAMES_SHOWN = 5
# A tick that is too coarse for an export nearly always is so for one of its first orders.
_ORDERS_TRIED = 50


def open_work(
    tables: Mapping[str, Table], catalogue: Catalogue, machines: Machines, scale: Timescale
) -> tuple[list[NetOrder], dict[str, Reason]]:
    """The orders with work left, as they are listed, and why each of the others is left out.

    Stock goes to the orders by their due dates, and then by their names.
    """
    notes = scale.notes
    if not scale.finest:
        _try_tick(tables, catalogue, scale)
    book = OrderBook(tables["orders"], catalogue, machines, scale)
    progress = ProgressReports(tables["progress"], book, catalogue, machines, scale)
    stock = Stock(tables["stock"], catalogue, scale)
    left_out, lots = dict(book.left_out), LotSplitter(book.orders, catalogue)
    netting = Netting(catalogue, lots, stock, notes)
    needs: dict[str, NetOrder] = {}
    for order in sorted(book.orders, key=lambda order: order.rank) if lots.fit else ():
        need = netting.net(order, progress.orders.get(order.name, {}))
        if order.terms.output_shop is not None and need.demands:
            _check_running_shop(need.demands[0], order.terms.output_shop, machines)
        if need.demands and not need.demands[0].is_done:
            needs[order.name] = need
        else:
            left_out[order.name] = "done" if need.demands else "in stock"
    netting.note_shortages()
    if left_out:
        _tell_left_out(tables["orders"], left_out, bool(needs), scale)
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
            "assumed",
        )
    return [needs[one.name] for one in book.orders if one.name in needs and lots.fit], left_out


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
            lot = LotModes(catalogue.routings[item], quantity, True, scale, Rates(scale))
            for step in catalogue.routings[item]:
                lot.whole(step)


def _check_running_shop(final: Demand, shop: int, machines: Machines) -> None:
    for left in chain.from_iterable(final.work or ()):
        report = left.report if left.stage == "running" else None
        if report and report.machines and all(machines.shop_of[m] != shop for m in report.machines):
            cause = "the step runs outside its order's output shop. Clear one of the two."
            report.row.fault("machine", cause)


def _tell_left_out(
    orders: Table, left_out: Mapping[str, Reason], some_left: bool, scale: Timescale
) -> None:
    """Orders that the stock covers are named, as their own rows do not show it."""
    counts = Counter(left_out.values())
    stocked = sorted(name for name, why in left_out.items() if why == "in stock")
    names = ", ".join(stocked[:_NAMES_SHOWN] + ["..."] * (len(stocked) > _NAMES_SHOWN))
    reasons = ", ".join(
        f"{count:,} {reason}" + (f" ({names})" if reason == "in stock" else "")
        for reason, count in sorted(counts.items())
    )
    total = counted(counts.total(), "order")
    if some_left:
        scale.notes.add(orders.sheet.source, f"{total} left out: {reasons}", "left-out")
    elif not orders.mistakes:
        orders.mistakes.add(
            orders.sheet.source,
            question(
                f"nothing is left to make of the {total}: {reasons}. Export the open orders too, "
                "or say in a map under [statuses] which words mean open.",
                code="nothing-to-plan",
            ),
        )
