"""A supervisor gives the next work of a machine its order."""

from itertools import chain, dropwhile
from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.event import Event
from misa.floor.events.preconditions import waiting_work
from misa.floor.events.scope import Scope
from misa.floor.refusals import wrong_state
from misa.floor.state import queues
from misa.floor.state.floor import Floor, Stage, Turns
from misa.floor.state.line_up import line_up
from misa.floor.state.loads import load_with
from misa.floor.state.resource_names import resource_named
from misa.model.errors import InputError, about, unknown_name
from misa.model.wording import listed


class Queueing(Event, frozen=True, tag="queue"):
    """Have a machine run some operations next, in this order."""

    machine: Annotated[str, Argument(Kind.RESOURCE, metavar="MACHINE", positional=True)]
    operations: Annotated[
        tuple[str, ...],
        Argument(Kind.OPERATIONS, "Without any, the queue is freed.", positional=True),
    ] = ()

    is_wish = True

    def scope(self) -> Scope:
        return Scope(operations=set(self.operations))

    def number_in(self, floor: Floor) -> int:
        """That of its machine."""
        if not floor.plant.is_machine(machine := resource_named(floor.plant, self.machine)):
            raise InputError(f'"{self.machine}" is no machine, and only a machine has a queue')
        return machine

    def apply(self, floor: Floor, notes: list[str]) -> str:
        machine = self.number_in(floor)
        name = floor.plant.name_of(machine)
        if not self.operations:
            if floor.queues.pop(machine, None) is None:
                raise wrong_state(f'"{name}" has no queue')
            return f"queue of {name} freed"
        with about("operations"):
            turns = self._turns(floor, machine, notes)
            queues.leave(floor, chain(*turns))
            floor.queues[machine] = turns
            steps = queues.steps_of(floor)
            for operation, why in queues.hindrances(floor, machine, steps):
                raise refusal(name, f'"{operation}" cannot be in it, as {why}')
            if cause := queues.contradiction(floor, machine, (), steps):
                raise refusal(name, cause)
        moved = line_up(floor, machine, steps, in_front=True)
        unlisted = moved.keys() - {*chain(*turns)}
        if freed := [one for one in moved if one in unlisted and moved[one].stage != Stage.PLANNED]:
            notes.append(f"no longer dispatched, as the queue goes first: {listed(freed)}")
        return f"queue of {name}: {listed(self.operations)}"

    def _turns(self, floor: Floor, machine: int, notes: list[str]) -> Turns:
        """A load stays whole. It has the turn of the first of its members that is named."""
        self._check_names(floor)
        # Work that is put behind waiting work cannot have begun as it was presumed to.
        for name in dropwhile(lambda one: _is_running_on(floor, one, machine), self.operations):
            for member in load_with(floor, name) if floor.stage(name) == Stage.PRESUMED else ():
                if floor.stage(member) == Stage.PRESUMED:
                    floor.work[member] = floor.work[member].at(Stage.PLANNED)
            waiting_work(floor, name)
        turns: list[tuple[str, ...]] = []
        for name in self.operations:
            if not any(name in turn for turn in turns):
                is_there = floor.work[name].machine == machine
                turns.append(tuple(load_with(floor, name)) if is_there else (name,))
        if list(chain(*turns)) != list(self.operations):
            mates = [one for turn in turns for one in turn[1:]]
            notes.append(f"in the turn of their load: {listed(mates)}")
        return tuple(turns)

    def _check_names(self, floor: Floor) -> None:
        steps = queues.steps_of(floor)
        for place, name in enumerate(self.operations):
            if name not in steps:
                raise unknown_name("operation", name, steps)
            if name in self.operations[:place]:
                raise InputError(f'"{name}" is listed twice')


def refusal(machine: str, cause: str) -> InputError:
    return InputError(
        f'"{machine}" cannot have this queue: {cause}', code="impossible-queue", field="operations"
    )


def _is_running_on(floor: Floor, name: str, machine: int) -> bool:
    """A list may still begin with the work that was next when it was read."""
    return floor.begun(name) and floor.work[name].machine == machine
