"""A floor's work in order of time."""

from typing import NamedTuple

from misa.floor.state.floor import Floor
from misa.model.order import Operation, Order


class Stay(NamedTuple):
    """An operation on its resources. Stays sort by time, and at one moment as the checker does."""

    start: int
    end: int
    rank: int
    order: Order
    operation: Operation


def stays_of(floor: Floor) -> list[Stay]:
    return sorted(
        Stay(work.start, work.end, rank, order, operation)
        for rank, (order, operation, work) in enumerate(floor.placed())
    )
