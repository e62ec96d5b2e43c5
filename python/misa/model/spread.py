"""How real times stray from the standard ones."""

from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from math import log, sqrt
from numbers import Real
from statistics import NormalDist

from misa.model.errors import InputError
from misa.model.limits import MAX_SPREAD
from misa.model.master_data import MasterData
from misa.model.order import Operation

# A distribution is so many equally likely ratios of real time to standard time, rising.
RATIOS = 256
# That of plant tables that state none. No shop keeps its times exactly, and most stray further.
ASSUMED_SPREAD = 0.3

# A coefficient of variation around the standard time, or ratios that were learnt. 0 is exact.
Straying = float | tuple[float, ...]


def spread_of(value: object, what: str = "the spread") -> float:
    """From a number such as 0.3, or from a text such as "30%" or "0.3"."""
    number = None
    if isinstance(value, str):
        text = value.strip()
        with suppress(ArithmeticError, ValueError):
            number = float(Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        with suppress(ArithmeticError, ValueError):
            number = float(value)
    if number is None or not 0 <= number <= MAX_SPREAD:
        raise InputError(out_of_range(what, repr(value)), code="bad-value", field="spread")
    return abs(number)


def out_of_range(what: str, shown: str) -> str:
    return f"{what} must be from 0 to {MAX_SPREAD:.0%}, written like 30% or 0.3, not {shown}"


def straying(plant: MasterData, operation: Operation, machine: int) -> Straying:
    """The most specific holds. What was learnt replaces what is assumed for the machine."""
    if operation.spread is not None:
        return operation.spread
    own = plant.machines[machine]
    if own.ratios:
        return own.ratios
    return plant.spread if own.spread is None else own.spread


@lru_cache(maxsize=256)
def ratios(how: Straying) -> tuple[float, ...]:
    """A spread is log-normal with a mean of 1. Each ratio is the mean of its share of the times."""
    if isinstance(how, tuple):
        return tuple(how[rank * len(how) // RATIOS] for rank in range(RATIOS))
    normal, sigma = NormalDist(), sqrt(log(1 + how**2))
    below = [normal.cdf(normal.inv_cdf(rank / RATIOS) - sigma) for rank in range(1, RATIOS)]
    return tuple(RATIOS * (b - a) for a, b in zip([0.0, *below], [*below, 1.0], strict=True))
