"""When a simulated planner learns of each order."""

from itertools import groupby

from misa.model.instance import Instance
from misa.model.order import Order
from misa.model.parent_orders import children_first


def arrivals(instance: Instance) -> list[tuple[int, list[Order]]]:
    """The orders by the moment at which they become known. A parent makes its children known,
    though their work still waits for their own arrival."""
    known = {order.name: order.arrival for order in instance.orders}
    for parent in [instance.orders[at] for at in reversed(children_first(instance.orders))]:
        for child in known.keys() & parent.awaited:
            known[child] = min(known[child], known[parent.name])
    in_turn = sorted(instance.orders, key=lambda order: known[order.name])
    return [(at, list(group)) for at, group in groupby(in_turn, lambda order: known[order.name])]
