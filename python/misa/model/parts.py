"""The parts of an instance. They refer to each other by position, and times are whole ticks."""

from typing import Literal, NamedTuple

from misa.model.calendar import Calendar

Objective = Literal["tardiness", "makespan"]

# 34,000 years in seconds: far above any plan, and far enough below 2**63 to be summed.
MAX_TIME = 2**40
MAX_WEIGHT = 10**9
# Weights have at most three decimals, so that the core can hold them as exact integers.
WEIGHT_SCALE = 1000


class Setup(NamedTuple):
    """The working time that a machine needs between an operation of one family and the next."""

    before: str
    after: str
    time: int


class Machine(NamedTuple):
    """A pair of families that `setups` does not list needs no setup."""

    name: str
    shop: int
    calendar: Calendar = Calendar()
    setups: tuple[Setup, ...] = ()
    initial_family: str | None = None


class Product(NamedTuple):
    """One order. A due date before tick 0 is an order that is already overdue."""

    name: str
    arrival: int = 0
    due: int | None = None
    weight: float = 1
    output_shop: int | None = None


class Job(NamedTuple):
    """One node of a product's bill of materials. Its name is unique within the product."""

    name: str
    product: int


class Pin(NamedTuple):
    """The machine and start that an operation must keep."""

    machine: int
    start: int


class Operation(NamedTuple):
    """One step of a job. Its name is unique within the instance.

    `alternatives` are (machine, duration) pairs. `release` is a start limit beside the product's
    arrival, such as the delivery of a bought part.
    """

    name: str
    job: int
    alternatives: tuple[tuple[int, int], ...]
    predecessors: tuple[int, ...] = ()
    family: str | None = None
    release: int = 0
    pin: Pin | None = None

    def duration_on(self, machine: int) -> int | None:
        """None where the machine is not one of the alternatives."""
        for candidate, duration in self.alternatives:
            if candidate == machine:
                return duration
        return None
