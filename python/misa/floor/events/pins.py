"""An operation is held to a machine and a start, and is set free again."""

from typing import Annotated

from misa.floor.events.arguments import Argument, Kind, OnMachine, OperationName
from misa.floor.events.event import Event
from misa.floor.events.holds import Resumption
from misa.floor.events.load_reports import with_its_load
from misa.floor.events.preconditions import waiting_work
from misa.floor.refusals import wrong_state
from misa.floor.state.crews import named_machine, pinned_work
from misa.floor.state.eligibility import machine_hindrance
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import load_with
from misa.model.errors import InputError
from misa.model.order import Pin
from misa.model.wording import moment_text

# Why an operation cannot start on a machine that is open, by what it does at a break.
_HINDRANCES = {
    "pause": "an operator or tool that it needs is not there then",
    "never": "it must never pause, and its machine or its crew is not there for long enough",
    "runs on": "it would run on into downtime, or its crew is not there then",
}


class Pinning(Event, frozen=True, tag="pin"):
    """Hold an operation to a machine and a start."""

    operation: OperationName
    machine: OnMachine = None
    start: Annotated[
        int | None,
        Argument(Kind.MOMENT, "By default, the planned one.", "the pinned start", delays=True),
    ] = None

    is_wish = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        # A new start from the planner shows that a start which was only presumed did not happen.
        is_denied = self.start is not None and floor.stage(self.operation) == Stage.PRESUMED
        if is_denied and not order.cancelled and order.name not in floor.blocked():
            for member in load_with(floor, self.operation):
                if floor.stage(member) == Stage.PRESUMED:
                    floor.work[member] = floor.work[member].at(Stage.PLANNED)
        work = waiting_work(floor, self.operation)
        start = work.start if self.start is None else self.start
        if floor.on_the_clock(operation):
            raise InputError(
                f'"{self.operation}" runs on the clock, and cannot be pinned. '
                "Report its start, its expected return or its finish."
            )
        machine = work.machine
        if self.machine is not None:
            machine = named_machine(floor, operation, self.machine, start)
        pin = Pin(machine, start)
        pinned = work_as_pinned(floor, self.operation, pin)
        floor.pins[self.operation] = pin
        if pin != work[:2]:
            floor.work[self.operation] = pinned
        name = floor.plant.machines[machine].name
        return f"{self.operation} pinned to {name} at {floor.when(pin.start)}"


class Releasing(Event, frozen=True, tag="release"):
    """Free a pinned or dispatched operation, or a held order.

    A name that both have means the order while that is held.
    """

    operation: Annotated[str, Argument(Kind.WORK, "An operation or an order.", positional=True)]

    def apply(self, floor: Floor, notes: list[str]) -> str:
        name, order = self.operation, floor.orders.get(self.operation)
        if order and (
            floor.is_held(order) or not any(name in one.by_name for one in floor.orders.values())
        ):
            return Resumption(name).apply(floor, notes)
        work = waiting_work(floor, name)
        if floor.pins.pop(name, None) is None and work.stage == Stage.PLANNED:
            raise wrong_state(f'"{name}" is neither pinned nor dispatched')
        _, *mates = load = load_with(floor, name)
        for member in (one for one in load if not floor.begun(one)):
            floor.work[member] = floor.work[member].at(Stage.PLANNED)
        return f"{name} released{with_its_load(mates)}"


def work_as_pinned(floor: Floor, name: str, pin: Pin) -> Work:
    """The work as a pin would have it, if the pin can be met as far as it alone goes."""
    order, operation = floor.operation(name)
    machines, lacking = floor.plant.machines, floor.unavailable()
    working = floor.availability().working[pin.machine]
    machine, duration = machines[pin.machine], operation.duration_on(pin.machine)
    field = "start"

    def when(moment: int) -> str:
        """With its seconds, if it would else read as the pinned start."""
        is_alike = floor.when(moment) == floor.when(pin.start)
        return moment_text(floor.plant.clock, moment, exact=is_alike)

    if cause := machine_hindrance(floor, order, operation, pin.machine, lacking):
        field = "machine"
    elif pin.start < floor.now:
        cause = f"it is {when(floor.now)} already"
    elif duration and (opens := working.next_open(pin.start)) > pin.start:
        cause = f"the machine is closed until {when(opens)}"
    elif work := pinned_work(floor, order, operation, pin, lacking):
        return work
    else:
        cause = _HINDRANCES[operation.rules.at_break]
    raise InputError(
        f'"{name}" cannot be pinned to "{machine.name}" at {floor.when(pin.start)}: {cause}',
        code="impossible-pin",
        field=field,
    )
