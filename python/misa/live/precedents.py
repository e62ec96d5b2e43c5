"""The orders of a plant that had the same steps as new ones, be they open or long finished."""

from collections.abc import Collection

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.floor.sync.known_steps import StepKey, key_of, step_key
from misa.model.order import Order
from misa.store.records import Records


def precedents(records: Records, floor: Floor, steps: Collection[StepKey]) -> list[Order]:
    """Finished orders are loaded only for the steps that none on the `floor` has."""
    orders = list(floor.orders.values())
    lacking = set(steps).difference(key_of(one) for order in orders for one in order.operations)
    latest = {}
    for name in records.names("operations") if lacking else ():
        head, _, step = name.rpartition("/")
        # The name of an order or an item may have slashes of its own.
        parts = head.split("/")
        for at in range(len(parts)):
            if (key := step_key("/".join(parts[at:]), step)) in lacking:
                latest[key] = name
    if not latest:
        return orders
    wider = records.floor(records.plant(), Scope(operations=list(latest.values())))
    return [*(order for order in wider.orders.values() if order.name not in floor.orders), *orders]
