"""Of orders and reports that may have been sent before, those that a plant does not know yet."""

import re
from collections import Counter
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
from misa.live.event_ids import Incoming, on_other_days, refuse_taken
from misa.live.plant_names import respelled_file
from misa.live.precedents import precedents
from misa.live.syncing import last_export
from misa.model.errors import InputError, about
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue
from misa.model.order import Order
from misa.model.withheld_orders import fault_notes, with_withheld
from misa.model.wording import counted, listed
from misa.store.id_records import IdRecords, Receipt
from misa.store.records import Records

# A spreadsheet may save the id 007 as 7, or as 7.0.
_NUMBER = re.compile(r"^0*(\d+?)(?:[.,]0+)?(?=$| \()")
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
        intake = orders_for(floor.plant, source, prefix, partial(precedents, records, floor))
        new = _new_orders(records, intake.orders, skip_known)
        plant, setup_notes = with_new_setups(floor, intake.plant, source.plant, new)
    grown = floor.copy()
    grown.set_plant(plant)
    names = {order.name for order in new}
    withheld = [one for one in withheld_by(source, prefix).items() if one[0] in names]
    links = _links(records, intake.orders, names)
    arrival = Arrival(new, MasterDataEdits.between(floor.plant, plant), tuple(withheld), links)
    # Only a file that has known orders too may be a whole export.
    if len(new) < len(intake.orders) and not prefix:
        whole = records.floor(records.plant(), scope_for(source))
        arrival.link(whole, [])
        others = all_differences(
            partial(records.taken, "operations"), whole, grown, source, last_export(records, whole)
        )
    else:
        others = differences_for(new, grown, source)
    return arrival, [*fault_notes(source), *intake.notes, *setup_notes, *others]


def new_orders(
    records: Records, floor: Floor, source: Instance, prefix: str, skip_known: bool
) -> Incoming:
    arrival, notes = arrival_of(records, floor, source, prefix, skip_known)
    notes = [*_skipped(len(with_withheld(source).orders) - len(arrival.orders), "order"), *notes]
    return Incoming(arrival if arrival.orders or arrival.plant else None, notes=notes)


def new_reports(
    records: Records, batch: ReportBatch, notes: Sequence[Issue], sender: str | None = None
) -> Incoming:
    """A row that the plant has is known whoever sends it, as a file may be passed on."""
    ids, clock, sender = IdRecords(records.connection), records.plant().clock, sender or ""
    equal_rows = Counter[str]()
    under_id: dict[str, list[ReportLine]] = {}
    new: dict[Receipt, ReportLine] = {}
    for line in batch.lines:
        if line.id is None:
            # Equal rows are so many reports, so a later file adds only those beyond the known ones.
            equal_rows[line.content] += 1
            content = f"{line.content} {equal_rows[line.content]}"
            if not ids.has("", content):
                new[Receipt("", content, sender, line.time)] = line
            continue
        id = _NUMBER.sub(r"\1", line.id)
        kept = [one for spelling in {id, line.id} for one in ids.under(spelling)]
        earlier = under_id.setdefault(id, [])
        if line.content in [one.content for one in kept] + [one.content for one in earlier]:
            continue
        # An id without its content stands for any report that its event can have held.
        if any(one.content is None and line.time <= one.moment for one in kept):
            continue
        own = (one for one in kept if one.sender in (sender, None))
        refuse_taken(clock, line.id, line.time, own, batch.where(line))
        for other in earlier:
            if not on_other_days(clock, line.time, other.time):
                message = f'id "{line.id}" is on another report in {batch.where(other)}'
                raise InputError(message, code="name-clash", location=batch.where(line), field="id")
        earlier.append(line)
        new[Receipt(id, line.content, sender, line.time)] = line
    notes = [*notes, *_skipped(len(batch.lines) - len(new), "report")]
    return Incoming(batch.replace(lines=tuple(new.values())) if new else None, list(new), notes)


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
