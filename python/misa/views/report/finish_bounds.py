"""The earliest finish of orders that each have the plant to themselves."""

from collections.abc import Sequence

from misa.model.instance import Instance
from misa.model.order_links import with_descendants
from misa.model.residual import Residual
from misa.solvers.native import earliest_finishes


def finish_bounds(
    instance: Instance, orders: Sequence[int], until: int | None = None
) -> dict[int, int]:
    """An order's bound depends on none but its children, so only these go to the core with it."""
    by_name = {order.name: order for order in instance.orders}
    needed = with_descendants((instance.orders[index].name for index in orders), by_name)
    asked = [index for index, name in enumerate(by_name) if name in needed]
    chosen = tuple(instance.orders[index] for index in asked)
    part = instance if len(asked) == len(instance.orders) else Instance(instance.plant, chosen)
    return dict(zip(asked, earliest_finishes(Residual.whole(part), until), strict=True))
