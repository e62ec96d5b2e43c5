"""Of orders and reports that may have been sent before, what a plant does not know yet."""

from collections.abc import Sequence

from misa.floor.events.decisions import Arrival
from misa.floor.events.reports import Batch, Line
from misa.floor.state.floor import Floor
from misa.floor.sync.differences import all_differences, differences_for
from misa.floor.sync.intake import orders_for
from misa.floor.sync.respellings import respelling_notes
from misa.floor.sync.setups import with_new_setups
from misa.live.journal import News
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.order import Order
from misa.model.wording import counted, listed
from misa.store.records import Records, Scope

# New orders may give setups to a machine that had none.
LAST_WORK = Scope(last_work=True)


def new_orders(records: Records, orders: Sequence[Order], skip_known: bool) -> list[Order]:
    """Refuses a name that is in use, unless it is an order's and those are to be skipped."""
    if not orders:
        raise InputError("the instance has no orders")
    known = records.taken("orders", (order.name for order in orders))
    if known and not skip_known:
        raise InputError(
            f"the plant has orders of these names already: {listed(known)}. Give the new ones a "
            "prefix (--prefix), or leave out those that are known (--skip-known)."
        )
    skipped = set(known)
    orders = [order for order in orders if order.name not in skipped]
    if clashes := records.taken("operations", (name for order in orders for name in order.by_name)):
        raise InputError(
            f"the plant has operations of these names already: {listed(clashes)}. "
            "Give the new ones a prefix (--prefix)."
        )
    return orders


def news_of_orders(
    records: Records, floor: Floor, source: Instance, prefix: str, skip_known: bool
) -> tuple[Arrival, list[str], int]:
    """The new orders with what they bring to the plant, what else the file says otherwise than the
    plant, and how many orders were skipped. `floor` needs each machine's last work."""
    intake = orders_for(floor.plant, source, prefix)
    new = new_orders(records, intake.orders, skip_known)
    plant, setup_notes = with_new_setups(floor, intake.plant, source.plant, new)
    grown = floor.copy()
    grown.set_plant(plant)
    if skip_known and not prefix:
        others = all_differences(records, grown, source)
    else:
        others = differences_for(new, grown, source)
    respelled = respelling_notes(floor.plant, floor.orders.values(), source, intake.orders)
    notes = [*respelled, *intake.notes, *setup_notes, *others]
    return Arrival(new, plant), notes, len(intake.orders) - len(new)


def news_of_addition(
    records: Records, floor: Floor, source: Instance, prefix: str, skip_known: bool
) -> News:
    arrival, notes, skipped = news_of_orders(records, floor, source, prefix, skip_known)
    is_new = arrival.orders or arrival.plant is not floor.plant
    notes = [*_skipped(skipped, "order"), *notes]
    return News(arrival if is_new else None, notes=notes, scope=LAST_WORK)


def news_of_reports(records: Records, lines: Sequence[Line]) -> News:
    ids: dict[str, Line] = {}
    new = []
    for line in lines:
        if line.id is None:
            new.append(line)
        elif line.id not in ids and not records.event_with(line.id):
            new.append(ids.setdefault(line.id, line))
        elif (first := ids.get(line.id, line)).report != line.report:
            raise InputError(f'{line.where}: id "{line.id}" is on another report in {first.where}')
    notes = _skipped(len(lines) - len(new), "report")
    until = max((line.time for line in new), default=0)
    return News(Batch(new) if new else None, list(ids), notes, until)


def _skipped(count: int, noun: str) -> list[str]:
    return [f"skipped {counted(count, noun)} that the plant has already"] if count else []
