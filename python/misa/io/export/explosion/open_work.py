"""From the open orders, the stock and the progress to the work that is left."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from misa.io.export.explosion.demands import Demand, NetOrder
from misa.io.export.explosion.idle_rows import drop_idle_mistakes
from misa.io.export.explosion.lot_modes import Rates, modes_by_step
from misa.io.export.explosion.lot_splitting import LotSplitter
from misa.io.export.explosion.netting import Netting
from misa.io.export.explosion.parent_links import ParentLinks
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OrderBook, order_name, read_done
from misa.io.export.orders.progress import ProgressReports
from misa.io.export.orders.quantities import read_quantity
from misa.io.export.orders.stock import Stock
from misa.io.export.plant.machines import Machines
from misa.io.export.statuses import Statuses
from misa.io.export.times.timescale import Timescale
from misa.io.tables.table import Table
from misa.model.issues import Issue
from misa.model.names import name_key
from misa.model.order import Reason
from misa.model.wording import counted

_NAMES_SHOWN = 5
# A tick that is too coarse for an export nearly always is so for one of its first orders.
_ORDERS_TRIED = 50


class OpenWork(NamedTuple):
    """The orders with work left, as they are listed, and why each of the others is left out.

    It is not `whole` if the export is too large to be netted, and then has no such orders.
    """

    needs: list[NetOrder]
    left_out: dict[str, Reason]
    book: OrderBook
    whole: bool
    netting: Netting
    stock: Stock
    links: ParentLinks


def open_work(
    tables: Mapping[str, Table], catalogue: Catalogue, machines: Machines, scale: Timescale
) -> OpenWork:
    """Stock goes to the orders by their due dates, then by their names. Withheld ones come last."""
    if not scale.finest:
        _try_tick(tables, catalogue, machines, scale)
    book = OrderBook(tables["orders"], catalogue, machines, scale)
    progress = ProgressReports(tables["progress"], book, catalogue, machines, scale)
    stock = Stock(tables["stock"], catalogue, scale)
    left_out, lots = dict(book.left_out), LotSplitter(book.orders, catalogue)
    links = ParentLinks(tables["orders"], book, catalogue, scale)
    netting = Netting(catalogue, lots, stock, scale)
    netted = netting.all_orders(links, progress.orders) if lots.fit else {}
    for name, need in netted.items():
        if (shop := need.order.terms.output_shop) is not None and need.demands:
            _check_running_shop(need.demands[0], shop, machines)
        if not need.has_work:
            left_out[name] = "done" if need.demands else "in stock"
    needs = [netted[one.name] for one in book.orders if lots.fit and one.name not in left_out]
    if lots.fit:
        demands = (demand for need in needs for demand in need.demands)
        drop_idle_mistakes(tables, catalogue, book, demands, left_out)
    # To a live plant it is news that no work is left.
    for_sync = scale.settings.map.for_sync
    if left_out:
        _tell_left_out(tables["orders"], left_out, for_sync or bool(needs), scale)
    if withheld := [need for need in needs if need.is_withheld]:
        _tell_withheld(tables["orders"], withheld, for_sync or len(withheld) < len(needs), scale)
    return OpenWork(needs, left_out, book, lots.fit, netting, stock, links)


def _try_tick(
    tables: Mapping[str, Table], catalogue: Catalogue, machines: Machines, scale: Timescale
) -> None:
    """Times the first orders that are sure to be made whole, to raise `TooCoarse` early on."""
    if tables["stock"].usable or catalogue.largest_lots:
        return
    statuses = Statuses(scale.settings.map)
    reported = {name_key(row.text("order") or "") for row in tables["progress"]}
    for row in islice(tables["orders"], _ORDERS_TRIED):
        name = order_name(row)
        if not name or not reported.isdisjoint((name_key(name), name_key(row.text("order") or ""))):
            continue
        is_whole = not statuses.is_over(row) and not read_done(row, scale.notation)
        quantity = is_whole and read_quantity(row, scale.notation)
        if quantity and (item := catalogue.ordered(row, name)):
            routing = catalogue.routings[item]
            lots = modes_by_step(routing, quantity, scale, Rates(scale, machines))
            for lot, step in zip(lots, routing, strict=True):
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
        cause = (
            f"nothing is left to make of the {total}: {reasons}. Export the open orders too, "
            "or say in a map under [statuses] which words mean open."
        )
        orders.mistakes.add(orders.sheet.source, Issue("nothing-to-plan", cause))


def _tell_withheld(
    orders: Table, withheld: Sequence[NetOrder], some_left: bool, scale: Timescale
) -> None:
    shown = sorted(withheld, key=lambda need: need.order.rank)[:_NAMES_SHOWN]
    reasons = [f'"{need.order.name}" {_why_withheld(need)}' for need in shown]
    if more := len(withheld) - len(shown):
        reasons.append(f"and {more:,} more")
    listed = "; ".join(reasons)
    if some_left:
        cause = f"{counted(len(withheld), 'order')} held or blocked, and not planned: {listed}"
        scale.notes.add(orders.sheet.source, cause, "withheld")
    elif not orders.mistakes:
        cause = (
            f"nothing can be planned, as every open order is held or blocked: {listed}. Release an "
            "order, or give each missing part a delivery in the stock or a lead time that ends "
            "after the start."
        )
        orders.mistakes.add(orders.sheet.source, Issue("nothing-to-plan", cause))


def _why_withheld(need: NetOrder) -> str:
    if need.order.is_held:
        return "is on hold"
    children = {name for job in need.demands for name, _ in job.children}
    parts = [name for name in need.lacking if name not in children]
    names = [f'"{name}"' for name in parts or need.lacking]
    shown = ", ".join(names[:_NAMES_SHOWN] + ["..."] * (len(names) > _NAMES_SHOWN))
    return f"is short of {shown}" if parts else f"waits for {shown}"
