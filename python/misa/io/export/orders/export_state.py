"""What an export says beyond the work that is left, by the names of orders and operations."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from misa.io.export.statuses import Stage
from misa.model.setups import Setup

# Why nothing is to be made of an order or a job. A job is "built in" once its parent has begun.
Reason = Literal["done", "closed", "cancelled", "in stock", "built in"]


class Quantities(NamedTuple):
    """Of an ordered item. What is neither done nor from stock is made."""

    ordered: Fraction
    done: Fraction
    from_stock: Fraction


class StepState(NamedTuple):
    """`stage` is open for a step that is part done and does not run. `lot` is its whole quantity.

    `machines` are those that a running step is reported on: several for a work centre.
    """

    stage: Stage
    done: Fraction
    lot: Fraction
    machines: tuple[int, ...] = ()


@dataclass
class ExportState:
    """`quantities` has each order that its own row shows as open. `jobs_left_out` is by order and
    job, and `operations` has those that have begun or are cancelled, planned or not.

    `from_the_start` has the operations that wait for a lead time which, for want of an arrival,
    counts from the start. `open_setups` has by machine the rows with "any", there an empty name,
    the one that holds first. `map` is the text of the map that it was read with. `centres` has
    the work centres of each machine.
    """

    orders_left_out: dict[str, Reason] = field(default_factory=dict)
    quantities: dict[str, Quantities] = field(default_factory=dict)
    jobs_left_out: dict[tuple[str, str], Reason] = field(default_factory=dict)
    operations: dict[str, StepState] = field(default_factory=dict)
    has_progress: bool = False
    has_start: bool = True
    from_the_start: set[str] = field(default_factory=set)
    open_setups: dict[str, tuple[Setup, ...]] = field(default_factory=dict)
    map: str = ""
    centres: dict[str, tuple[str, ...]] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)
