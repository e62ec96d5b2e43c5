"""What a plant's last export said. Only what a later one says otherwise overrides the plant."""

from dataclasses import dataclass, field
from typing import Literal

from misa.floor.learning.corrections import uncorrected
from misa.model.export_tables import ExportTables
from misa.model.order import Operation, Order, Pin
from misa.model.record import Record


class ExportedStep(Record, frozen=True):
    """A step that was still to be done. `left` is in pieces or, without quantities, in ticks."""

    left: float
    after: tuple[str, ...] = ()
    release: int = 0
    pin: Pin | None = None
    running_on: int | None = None


class ExportedFinish(Record, frozen=True):
    """The `end` that an export gave to a lot, and whether the floor had reported its start."""

    end: int
    was_started: bool = False


class ExportedOrder(Record, frozen=True):
    """An order that is `added` has been in no export, and is here as the planner entered it.

    Of one that is `over`, the export said that nothing is to be made, or it dropped the order.
    `withheld` is as in `Floor.withheld`, or None if the order could be planned.
    `finished` has the lots that are finished on the word of an export alone.
    """

    state: Literal["open", "over", "added"] = "open"
    arrival: int = 0
    due: int | None = None
    weight: float = 1
    quantity: float | None = None
    withheld: tuple[str, ...] | None = None
    steps: dict[str, ExportedStep] = {}  # noqa: RUF012 (a struct copies its default)
    finished: dict[str, ExportedFinish] = {}  # noqa: RUF012


class ExportedPlant(Record, frozen=True):
    """`start` is None if the export told none. `resources` are its operators and tools."""

    start: int | None = None
    resources: tuple[str, ...] = ()


class ExportNews(Record, frozen=True):
    """What one export says otherwise than the one before. The store keeps `tables` apart."""

    plant: ExportedPlant = ExportedPlant()
    orders: tuple[tuple[str, ExportedOrder], ...] = ()
    tables: ExportTables | None = None


@dataclass(frozen=True)
class LastExport:
    """`orders` has an entry for each order of the floor that is being synced.

    `earlier` has the orders as they stood when the new export was made, if events have followed.
    """

    plant: ExportedPlant
    orders: dict[str, ExportedOrder]
    earlier: dict[str, Order] = field(default_factory=dict)


def amount_of(operation: Operation) -> float:
    """As in `ExportedStep.left`. A corrected standard does not change it."""
    if operation.size:
        return operation.size.pieces
    return min([uncorrected(mode).duration for mode in operation.modes])
