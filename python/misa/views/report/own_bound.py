"""The earliest finish of products that each have the plant to themselves."""

from collections.abc import Sequence

from misa.model.instance import Instance
from misa.model.residual import Residual
from misa.solvers.native import earliest_finishes


def own_bounds(
    instance: Instance, products: Sequence[int], until: int | None = None
) -> dict[int, int]:
    """No product's bound depends on another, so only those asked for go to the core."""
    asked = sorted(set(products))
    orders = tuple(instance.orders[index] for index in asked)
    part = instance if len(asked) == len(instance.products) else Instance(instance.plant, orders)
    return dict(zip(asked, earliest_finishes(Residual.whole(part), until), strict=True))
