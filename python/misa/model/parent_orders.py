"""Orders that wait for other orders. The one that waits is the parent, the other its child."""

from collections.abc import Sequence

from misa.model.errors import ModelError
from misa.model.order import Order
from misa.model.validation import CYCLE_NAMES


def children_first(orders: Sequence[Order]) -> list[int]:
    """The positions of the orders, each after its children and else as listed.

    Raises `ModelError` if orders wait for each other in a circle.
    """
    positions = {order.name: at for at, order in enumerate(orders)}
    placed: dict[int, None] = {}
    for root in range(len(orders)):
        # From the root down to the order in hand, with the children that each has left to visit.
        path = {} if root in placed else {root: iter(orders[root].awaited)}
        while path:
            parent = next(reversed(path))
            if (name := next(path[parent], None)) is None:
                del path[parent]
                placed[parent] = None
            elif (child := positions.get(name)) in path:
                circle = list(path)
                raise _cycle(orders, [*circle[circle.index(positions[name]) :], positions[name]])
            elif child is not None and child not in placed:
                path[child] = iter(orders[child].awaited)
    return list(placed)


def _cycle(orders: Sequence[Order], circle: Sequence[int]) -> ModelError:
    chain = " waits for ".join(f'"{orders[at].name}"' for at in circle[:CYCLE_NAMES])
    more = " and so on" if len(circle) > CYCLE_NAMES else ""
    message = f"the parent orders form a cycle: {chain}{more}"
    return ModelError(message, "order", circle[0], code="cycle", field="after_orders")
