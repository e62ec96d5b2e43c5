"""What can happen to a shop floor. Each event changes the facts; the rescheduler mends the plan.

The events here are decisions. Those in `reports.py` tell what has happened on the floor.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from misa.floor.state.crews import named_machine, pinned_work
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.settings import Settings
from misa.model import validation
from misa.model.errors import InputError
from misa.model.master_data import MasterData
from misa.model.order import Order, Pin
from misa.model.wording import due_text, listed

# Why an operation cannot start on a machine that is open, by what it does at a break.
_HINDRANCES = {
    "pause": "an operator or tool that it needs is not there then",
    "never": "it must never pause, and its machine or its crew is not there for long enough",
    "runs on": "it would run on into downtime, or its crew is not there then",
}


_PRESUMED = ", as presumed from the plan. If that is wrong, report what happened."


class Event(ABC):
    # A wish is refused where it cannot be met. Anything else stands, and pins give way to it.
    is_wish: ClassVar[bool] = False
    # Whether the plan may no longer hold afterwards.
    disturbs: ClassVar[bool] = True

    @abstractmethod
    def apply(self, floor: Floor, notes: list[str]) -> str:
        """Changes the floor and describes the change. `notes` takes what a planner should know."""


@dataclass(frozen=True)
class Arrival(Event):
    """New orders, whose names must not be in use. `plant` is the floor's with what they bring."""

    orders: Sequence[Order]
    plant: MasterData | None = None

    is_wish = True
    disturbs = False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        joiners = [] if self.plant is None else _joiners(floor.plant, self.plant)
        if self.plant and self.plant != floor.plant:
            floor.set_plant(self.plant)
        if joiners:
            notes.append(f"new to the plant: {listed(joiners)}")
        for order in self.orders:
            pins = {step.name: step.pin for step in order.operations if step.pin}
            floor.orders[order.name] = order.admitted()
            for name, pin in pins.items():
                if order.arrival <= pin.start < floor.now:
                    notes.append(
                        f'"{name}" is not pinned, as {floor.when(pin.start)} has passed. '
                        "If it is running, report its start."
                    )
                else:
                    _pinned(floor, name, pin)
                    floor.pins[name] = pin
        names = [order.name for order in self.orders] or joiners
        return f"{listed(names)} arrived" if names else "no orders yet"


@dataclass(frozen=True)
class Cancellation(Event):
    order: str

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        floor.orders[self.order] = order.replace(cancelled=True)
        notes += still_running(floor, order)
        return f"{self.order} cancelled"


@dataclass(frozen=True)
class Amendment(Event):
    """A new due date or weight. None keeps the present one."""

    order: str
    due: int | None = None
    weight: float | None = None

    disturbs = False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        parts = []
        if self.due is not None:
            order = order.replace(due=self.due)
            parts.append(f"is due {due_text(floor.plant.clock, self.due)}")
        if self.weight is not None:
            order = order.replace(weight=self.weight)
            parts.append(f"has weight {self.weight}")
        if not parts:
            raise InputError(
                f'nothing to change in "{self.order}". Give a due date or a weight, '
                "a quantity or a date for its material."
            )
        validation.terms(order, len(floor.plant.shops))
        floor.orders[self.order] = order
        return f"{self.order} {' and '.join(parts)}"


@dataclass(frozen=True)
class Pinning(Event):
    """None keeps the planned machine or start."""

    operation: str
    machine: str | None = None
    start: int | None = None

    is_wish = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        work = _waiting(floor, self.operation)
        operation, start = (
            floor.operation(self.operation)[1],
            work.start if self.start is None else self.start,
        )
        if floor.on_the_clock(operation):
            raise InputError(
                f'"{self.operation}" runs on the clock, and cannot be pinned. '
                "Report its start, its expected return or its finish."
            )
        machine = work.machine
        if self.machine is not None:
            machine = named_machine(floor, operation, self.machine, start)
        pin = Pin(machine, start)
        pinned = _pinned(floor, self.operation, pin)
        floor.pins[self.operation] = pin
        if pin != work[:2]:
            floor.work[self.operation] = pinned
        name = floor.plant.machines[machine].name
        return f"{self.operation} pinned to {name} at {floor.when(pin.start)}"


@dataclass(frozen=True)
class Unpinning(Event):
    """Frees an operation from its pin, and calls it back if it was dispatched."""

    operation: str

    def apply(self, floor: Floor, notes: list[str]) -> str:
        work = _waiting(floor, self.operation)
        if floor.pins.pop(self.operation, None) is None and work.stage == Stage.PLANNED:
            raise InputError(f'"{self.operation}" is neither pinned nor dispatched')
        floor.work[self.operation] = work.at(Stage.PLANNED)
        return f"{self.operation} released"


@dataclass(frozen=True)
class Replanning(Event):
    """A new look at the same facts, perhaps with other settings."""

    settings: Settings

    disturbs = False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        changed, floor.settings = floor.settings != self.settings, self.settings
        return "settings changed" if changed else "replanned"


def still_running(floor: Floor, order: Order) -> list[str]:
    """Notes on the work that goes on though its order leaves the plan."""
    return [
        f'"{name}" is running, and keeps its {"machine and crew" if work.crew else "machine"} '
        "until it ends or is reported finished"
        for name in order.by_name
        if floor.begun(name) and (work := floor.work[name]).end > floor.now
        if floor.holders(work)
    ]


def _joiners(plant: MasterData, grown: MasterData) -> list[str]:
    vendors = [machine.name for machine in grown.machines[len(plant.machines) :]]
    return [*(one.name for one in grown.resources[len(plant.resources) :]), *vendors]


def changeable(floor: Floor, name: str) -> Order:
    order = floor.order(name)
    if order.cancelled:
        raise InputError(f'order "{name}" is cancelled')
    if all(other is not order for other in floor.open_orders()):
        end = max(floor.work[step].end for step in order.by_name)
        reported = all(floor.work[step].stage == Stage.FINISHED for step in order.by_name)
        doubt = "" if reported else _PRESUMED
        raise InputError(f'order "{name}" was finished at {floor.when(end)}{doubt}')
    return order


def _waiting(floor: Floor, name: str) -> Work:
    order, _ = floor.operation(name)
    if (work := floor.work.get(name)) is None:
        state = "cancelled" if order.cancelled else "on hold" if order.held else "blocked"
        raise InputError(f'"{name}" is not in the plan, as order "{order.name}" is {state}')
    if work.begun:
        doubt = _PRESUMED if work.stage == Stage.PRESUMED else ""
        raise InputError(f'"{name}" has already started, at {floor.when(work.start)}{doubt}')
    return work


def _pinned(floor: Floor, name: str, pin: Pin) -> Work:
    """The work as a pin would have it, if the pin can be met as far as it alone goes."""
    order, operation = floor.operation(name)
    machines, lacking = floor.plant.machines, floor.unavailable()
    working = floor.availability().working[pin.machine]
    machine, duration = machines[pin.machine], operation.duration_on(pin.machine)
    if duration is None:
        choices = ", ".join(f'"{machines[index].name}"' for index in operation.machines)
        cause = f"it runs only on {choices}"
    elif (shop := order.required_shop(operation)) not in (None, machine.shop):
        cause = f'it must run in the output shop, "{floor.plant.shops[shop or 0]}"'
    elif pin.start < floor.now:
        cause = f"it is {floor.when(floor.now)} already"
    elif pin.machine in lacking:
        keeper = lacking[pin.machine]
        cause = f'the machine is kept by "{keeper}"' if keeper else "the machine is down"
    elif duration and (opens := working.next_open(pin.start)) > pin.start:
        cause = f"the machine is closed until {floor.when(opens)}"
    elif work := pinned_work(floor, order, operation, pin, lacking):
        return work
    else:
        cause = _HINDRANCES[operation.rules.at_break]
    raise InputError(
        f'"{name}" cannot be pinned to "{machine.name}" at {floor.when(pin.start)}: {cause}'
    )
