"""The earliest finish of orders that each have the plant to themselves."""

from collections.abc import Sequence

from misa.model.instance import Instance
from misa.model.residual import Residual
from misa.solvers.native import earliest_finishes


def finish_bounds(
    instance: Instance, orders: Sequence[int], until: int | None = None
) -> dict[int, int]:
    """No order's bound depends on another, so only those asked for go to the core."""
    asked = sorted(set(orders))
    chosen = tuple(instance.orders[index] for index in asked)
    part = instance if len(asked) == len(instance.orders) else Instance(instance.plant, chosen)
    return dict(zip(asked, earliest_finishes(Residual.whole(part), until), strict=True))
