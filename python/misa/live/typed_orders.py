"""Orders that are typed as an item, a quantity and a date, and made from the last export."""

import re
from collections.abc import Collection
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

from misa.floor.events.arrival import Arrival
from misa.floor.events.master_data_edits import MasterDataEdits
from misa.floor.events.scope import Scope
from misa.floor.state import times
from misa.floor.state.floor import Floor
from misa.floor.sync.intake import orders_for, withheld_by
from misa.floor.sync.setups import with_new_setups
from misa.live.event_ids import Incoming
from misa.live.export_file import in_use, remembered_map
from misa.model.errors import InputError, about
from misa.model.master_data import MasterData
from misa.model.names import Names, name_key
from misa.model.order import Order
from misa.model.withheld_orders import fault_notes, with_withheld
from misa.store.records import Records
from misa.store.table_records import KeptTables, TableRecords

if TYPE_CHECKING:
    from misa.io.export.kept_export import KeptExport

_FRESH_NAME = "PHONE-"
_SMALLEST, _LARGEST = 1e-6, 1e12


class TypedOrder(NamedTuple):
    """A day alone means its end for `due`. Without a name in `order`, it gets a fresh one."""

    item: str
    quantity: float
    due: times.Moment | None = None
    order: str | None = None


def kept_tables(records: Records) -> KeptTables:
    if (kept := TableRecords(records.connection).latest()) is None:
        raise InputError(
            "the plant has no routings or bills of materials, as it was made from JSON or by an "
            "earlier MISA. Take in an export once.",
            code="no-routings",
        )
    return kept


def read_again(
    kept: KeptTables, plant: MasterData, enquired: Collection[str] = (), with_orders: bool = False
) -> "KeptExport":
    from misa.io.export.kept_export import KeptExport

    map = remembered_map(kept.tables.map)
    return KeptExport(kept.tables, map, in_use(plant), enquired, with_orders)


def typed_arrival(records: Records, floor: Floor, typed: TypedOrder) -> Incoming:
    """The event is an `Arrival`. The order gets only the stock that the floor's orders leave."""
    _check(typed)
    with about("due"):
        due = typed.due
        if due is not None:
            due = times.moment(floor.plant.clock, due, "the due date", end_of_day=True)
    with about("item"):
        kept = kept_tables(records)
    has_stock = "stock" in kept.tables.sheets
    rivals = _rivals(records, floor, kept) if has_stock else []
    items = {typed.item, *(one.final_part for one in rivals)}
    export = read_again(kept, floor.plant, sorted(items), with_orders=has_stock)
    for order in rivals:
        export.reserve(order)
    name = _name(typed.order, {*records.names("orders"), *floor.orders, *export.exported})
    terms = Order(name, arrival=floor.now, due=due)
    with about("item"):
        source, notes = export.new_order(terms, typed.item, typed.quantity)
        intake = orders_for(floor.plant, source := with_withheld(source))
    orders = [one.replace(arrival=floor.now, due=due) for one in intake.orders]
    if not orders:
        raise InputError(*(replace(note, field="item") for note in fault_notes(source)))
    if clashes := records.taken("operations", orders[0].by_name):
        message = f'another order has an operation "{clashes[0]}". Give the new one another name.'
        raise InputError(message, code="name-clash", field="order")
    plant, _ = with_new_setups(floor, intake.plant, source.plant, orders)
    edits, withheld = MasterDataEdits.between(floor.plant, plant), withheld_by(source)
    return Incoming(Arrival(orders, edits, tuple(withheld.items())), notes=notes)


def _check(typed: TypedOrder) -> None:
    item, quantity, _, order = typed
    if not (isinstance(item, str) and item.strip()):
        raise InputError("name the item to make", code="missing-argument", field="item")
    if quantity is None:
        raise InputError("give the quantity to make", code="missing-argument", field="quantity")
    is_number = isinstance(quantity, Real) and not isinstance(quantity, bool)
    if not (is_number and _SMALLEST <= quantity <= _LARGEST):
        message = f"the quantity must be more than 0 and at most {_LARGEST:,.0f}, not {quantity!r}"
        raise InputError(message, field="quantity")
    if order is not None and not (isinstance(order, str) and order.strip() and order.isprintable()):
        raise InputError(f"an order's name must be a line of text, not {order!r}", field="order")


def _rivals(records: Records, floor: Floor, kept: KeptTables) -> list[Order]:
    """The orders that may have taken stock since the export, or are yet to."""
    past = records.floor(records.plant(), Scope(since=kept.time))
    work = past.work | floor.work
    return [
        order
        for order in (past.orders | floor.orders).values()
        if not order.cancelled
        if any(name not in work or work[name].start >= kept.time for name in order.by_name)
    ]


def _name(typed: str | None, taken: Collection[str]) -> str:
    if typed is None:
        fresh = re.compile(rf"{name_key(_FRESH_NAME)}([0-9]{{1,18}})")
        numbers = (int(found[1]) for name in taken if (found := fresh.fullmatch(name_key(name))))
        return f"{_FRESH_NAME}{max(numbers, default=0) + 1}"
    if alike := Names(taken).alike(typed):
        message = f'there is an order "{alike[0]}" already. Give the new one another name.'
        raise InputError(message, code="name-clash", field="order")
    return typed.strip()
