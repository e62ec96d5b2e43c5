"""Of orders and reports that may have been sent before, those that a plant does not know yet."""

from collections.abc import Sequence, Set
from functools import partial

from misa.floor.events.arrival import Arrival
from misa.floor.events.master_data_edits import MasterDataEdits
from misa.floor.events.report_batch import ReportBatch, ReportLine
from misa.floor.state.floor import Floor
from misa.floor.sync.comparison import scope_for
from misa.floor.sync.differences import all_differences, differences_for
from misa.floor.sync.intake import orders_for, withheld_by
from misa.floor.sync.setups import with_new_setups
from misa.live.event_ids import Incoming
from misa.live.plant_names import respelled_file
from misa.model.errors import InputError, about
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue
from misa.model.order import Order
from misa.model.withheld_orders import fault_notes, with_withheld
from misa.model.wording import counted, listed
from misa.store.records import Records

_RENAME = Answer("To rename the new ones", "prefix")
_SKIP = Answer("To leave out those that are known", "skip_known", True)


def arrival_of(
    records: Records, floor: Floor, source: Instance, prefix: str, skip_known: bool
) -> tuple[Arrival, list[Issue]]:
    """The new orders with what they bring to the plant, and notes on where the file differs from
    the plant. `floor` needs the scope of an arrival."""
    with about("orders"):
        if not isinstance(source, Instance):
            raise InputError(f"the orders must be an Instance, as from misa.read, not {source!r}")
        source = with_withheld(respelled_file(records, source, prefix))
        intake = orders_for(floor.plant, source, prefix)
        new = _new_orders(records, intake.orders, skip_known)
        plant, setup_notes = with_new_setups(floor, intake.plant, source.plant, new)
    grown = floor.copy()
    grown.set_plant(plant)
    names = {order.name for order in new}
    withheld = [one for one in withheld_by(source, prefix).items() if one[0] in names]
    links = _links(records, intake.orders, names)
    arrival = Arrival(new, MasterDataEdits.between(floor.plant, plant), tuple(withheld), links)
    if skip_known and not prefix:
        whole = records.floor(records.plant(), scope_for(source))
        arrival.link(whole, [])
        others = all_differences(partial(records.taken, "operations"), whole, grown, source)
    else:
        others = differences_for(new, grown, source)
    return arrival, [*fault_notes(source), *intake.notes, *setup_notes, *others]


def new_orders(
    records: Records, floor: Floor, source: Instance, prefix: str, skip_known: bool
) -> Incoming:
    arrival, notes = arrival_of(records, floor, source, prefix, skip_known)
    notes = [*_skipped(len(with_withheld(source).orders) - len(arrival.orders), "order"), *notes]
    return Incoming(arrival if arrival.orders or arrival.plant else None, notes=notes)


def new_reports(records: Records, batch: ReportBatch, notes: Sequence[Issue]) -> Incoming:
    ids: dict[str, ReportLine] = {}
    new = []
    for line in batch.lines:
        if line.id is None:
            new.append(line)
        elif line.id not in ids and not records.event_with(line.id):
            new.append(ids.setdefault(line.id, line))
        elif (first := ids.get(line.id, line)).report != line.report:
            message = f'id "{line.id}" is on another report in {batch.where(first)}'
            raise InputError(message, code="name-clash", location=batch.where(line), field="id")
    notes = [*notes, *_skipped(len(batch.lines) - len(new), "report")]
    return Incoming(batch.replace(lines=tuple(new)) if new else None, list(ids), notes)


def _new_orders(records: Records, orders: Sequence[Order], skip_known: bool) -> list[Order]:
    """Refuses a name that is in use, unless it is an order's and those are to be skipped."""
    if not orders:
        raise InputError("the instance has no orders", code="no-orders")
    known = records.taken("orders", (order.name for order in orders))
    if known and not skip_known:
        raise _clash("orders", known, _RENAME, _SKIP)
    skipped = set(known)
    orders = [order for order in orders if order.name not in skipped]
    if clashes := records.taken("operations", (name for order in orders for name in order.by_name)):
        raise _clash("operations", clashes, _RENAME)
    return orders


def _links(records: Records, orders: Sequence[Order], new: Set[str]) -> tuple[tuple[str, str], ...]:
    """The operations of known orders that wait for a new one, each with that order."""
    return tuple(
        (operation.name, child)
        for order in orders
        if order.name not in new and not new.isdisjoint(order.awaited)
        for operation in order.operations
        for child in operation.after_orders
        if child in new and records.taken("operations", [operation.name])
    )


def _clash(what: str, names: Sequence[str], *answers: Answer) -> InputError:
    message = f"the plant has {what} of these names already: {listed(names)}"
    return InputError(message, code="name-clash", field="prefix", answers=answers)


def _skipped(count: int, noun: str) -> list[Issue]:
    message = f"skipped {counted(count, noun)} that the plant has already"
    return [Issue("skipped", message)] if count else []
