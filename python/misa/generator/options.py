"""The options that both generators have: their ranges, and the weights of orders."""

from collections.abc import Iterable
from random import Random

from misa.model.errors import InputError
from misa.model.order import Order

MAX_SHOPS = 200
MAX_SEED = 2**63 - 1
# A plant takes its weights from one of these: a few key customers, three classes, or a scale.
SCALES = ((1, 1, 1, 1, 10), (1, 1, 1, 2, 2, 5), tuple(range(1, 11)))


def within(what: str, value: object, least: float, most: float) -> None:
    """Whole limits ask for a whole number."""
    whole = isinstance(least, int)
    number = isinstance(value, int) or (isinstance(value, float) and not whole)
    if not (number and isinstance(value, int | float) and least <= value <= most):
        kind = "a whole number" if whole else "a number"
        raise InputError(
            f"{what} must be {kind} from {least:,} to {most:,}, not {value!r}", code="out-of-range"
        )


def weighted(orders: Iterable[Order], seed: int) -> list[Order]:
    """The weights have a draw of their own, so that all else is the same with and without them."""
    draw = Random(f"weights {seed}")
    scale = draw.choice(SCALES)
    return [order.replace(weight=draw.choice(scale)) for order in orders]
