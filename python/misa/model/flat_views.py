"""An instance as flat tables whose rows refer to each other by position, as users see it.

These rows are made on request from the orders and the master data. No planning reads them.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from misa.model.calendar import Calendar
from misa.model.master_data import Machine
from misa.model.modes import Modes, are_plain, shortest_durations
from misa.model.order import AtBreak, Operation, Pin
from misa.model.setups import spelled_out


class SetupView(NamedTuple):
    before: str
    after: str
    time: int


class MachineView(NamedTuple):
    """`setups` has a row for each pair of families. A pair that it does not list takes no time."""

    name: str
    shop: int
    calendar: Calendar = Calendar()
    setups: tuple[SetupView, ...] = ()
    initial_family: str | None = None


class ProductView(NamedTuple):
    """One order. A due date before tick 0 is an order that is already overdue."""

    name: str
    arrival: int = 0
    due: int | None = None
    weight: float = 1
    output_shop: int | None = None


class JobView(NamedTuple):
    """One node of a product's bill of materials. Its name is unique within the product."""

    name: str
    product: int


class OperationView(NamedTuple):
    """`alternatives` has each machine once, with its shortest duration."""

    name: str
    job: int
    alternatives: tuple[tuple[int, int], ...]
    predecessors: tuple[int, ...] = ()
    family: str | None = None
    release: int = 0
    pin: Pin | None = None

    def duration_on(self, machine: int) -> int | None:
        """None where the machine is not one of the alternatives."""
        return dict(self.alternatives).get(machine)


class StepView(NamedTuple):
    """The further rules of one operation. `ways` is empty if its alternatives say it all."""

    ways: Modes = ()
    wait_after: int = 0
    at_break: AtBreak = "pause"
    transfer: Fraction | None = None


def machine_views(
    machines: Sequence[Machine], operations: Sequence[Operation]
) -> Iterator[MachineView]:
    """A general row of setups is spelled out for the families that its machine can meet."""
    met = [dict[str | None, None]() for _ in machines]
    for operation in operations:
        for mode in operation.modes if operation.family else ():
            met[mode.machine][operation.family] = None
    for one, families in zip(machines, met, strict=True):
        rows = spelled_out(one.setups, filter(None, families | {one.initial_family: None}))
        setups = tuple(SetupView(row.before, row.after, row.time) for row in rows)
        yield MachineView(one.name, one.shop, one.calendar, setups, one.initial_family)


def operation_views(
    operations: Sequence[Operation], jobs: Sequence[int], predecessors: Sequence[tuple[int, ...]]
) -> Iterator[OperationView]:
    shared: dict[int, tuple[tuple[int, int], ...]] = {}
    for one, job, before in zip(operations, jobs, predecessors, strict=True):
        if (choices := shared.get(id(one.modes))) is None:
            choices = shared[id(one.modes)] = tuple(shortest_durations(one.modes).items())
        yield OperationView(one.name, job, choices, before, one.family, one.release, one.pin)


def step_view(operation: Operation) -> StepView:
    rules, modes = operation.rules, operation.modes
    ways = () if are_plain(modes) else tuple(mode.replace(rate=None) for mode in modes)
    return StepView(ways, rules.wait_after, rules.at_break, rules.transfer)
