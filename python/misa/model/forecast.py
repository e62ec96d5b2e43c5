"""How likely each order's date is, when real times stray."""

from dataclasses import dataclass
from typing import NamedTuple


class OrderForecast(NamedTuple):
    """`chance` is that of being on time, from 0 to 1. Finishes are ticks.

    Half of all outcomes are done by the `likely_finish`, and nine in ten by the `safe_finish`.
    """

    name: str
    chance: float
    likely_finish: int
    safe_finish: int


@dataclass(frozen=True)
class Forecast:
    """For a plant that is replanned each working day. `orders` follow those of the instance."""

    orders: tuple[OrderForecast, ...]
    expected_tardiness: float
