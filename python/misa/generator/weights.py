"""The weights of made-up orders."""

from collections.abc import Iterable
from random import Random

from misa.model.order import Order

# A plant takes its weights from one of these: a few key customers, three classes, or a scale.
SCALES = ((1, 1, 1, 1, 10), (1, 1, 1, 2, 2, 5), tuple(range(1, 11)))


def weighted(orders: Iterable[Order], seed: int) -> list[Order]:
    """The weights have a draw of their own, so that all else is the same with and without them."""
    draw = Random(f"weights {seed}")
    scale = draw.choice(SCALES)
    return [order.replace(weight=draw.choice(scale)) for order in orders]
