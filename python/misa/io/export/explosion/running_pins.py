"""Running steps go first: each is pinned where and when it can first go on.

Only a step that waits for nothing is pinned, and the pins are laid out one after the other on each
machine, operator and tool. So they never clash, and all other work can be planned behind them.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from misa.io.export.explosion.operations import Explosion, Running
from misa.io.export.notes import Notes
from misa.model.crews import Crew, crews
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import StepView as Step
from misa.model.hours import Hours
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.order import Pin
from misa.model.transitional import PLAIN, alternatives_of

# The crews of one way are tried from the one that is free first. They can be very many.
_CREWS_TRIED = 50


class _Slot(NamedTuple):
    start: int
    end: int
    way: Mode
    crew: Crew


def pin_running(plant: Instance, explosion: Explosion, notes: Notes) -> Instance:
    """Pins the explosion's running operations, and returns the plant as set up for them."""
    if not explosion.running:
        return plant
    floor = _Floor(plant, explosion)
    slots: dict[int, _Slot] = {}
    waiting: list[Operation] = []
    for index, running in floor.in_turn():
        where = running.row.where("status")
        if explosion.operations[index].predecessors:
            cause = "this running step waits for earlier work that is not done, so it is not pinned"
            notes.add(where, cause)
            waiting.append(explosion.operations[index])
        elif slot := floor.first_slot(index, running):
            if floor.is_taken(slot):
                cause = "running steps that share a machine, operator or tool go on in turn"
                notes.add(where, cause)
            if not running.is_placed and len(explosion.operations[index].alternatives) > 1:
                cause = 'this running step names no "machine", so it takes the first that is free'
                notes.add(where, cause)
            floor.hold(index, slot)
            slots[index] = slot
    for operation in waiting:
        if len(operation.alternatives) == 1:
            floor.set_up(operation.alternatives[0][0], operation.family)
    machines = Counter(slot.way.machine for slot in slots.values())
    for index, slot in slots.items():
        operation = explosion.operations[index]._replace(pin=Pin(slot.way.machine, slot.start))
        # The search finds a crew for each pin alone, and might take one that another pin needs.
        if explosion.steps[index].ways and (machines[slot.way.machine] > 1 or floor.shares(index)):
            operation, explosion.steps[index] = _with_crew(
                plant, operation, explosion.steps[index], slot
            )
        explosion.operations[index] = operation
    return plant._with_plant(machines=tuple(floor.machines))


class _Floor:
    """When each machine and resource is free of the pins so far."""

    def __init__(self, plant: Instance, explosion: Explosion) -> None:
        self._plant, self._operations, self._steps = plant, explosion.operations, explosion.steps
        self.machines = list(plant.plant.machines)
        self._running = {
            index: explosion.running[operation.name]
            for index, operation in enumerate(self._operations)
            if operation.name in explosion.running
        }
        self._able = {
            index: {r for way in self._ways(index) for pool in plant.plant.pools(way) for r in pool}
            for index in self._running
        }
        self._wanted = Counter(resource for able in self._able.values() for resource in able)
        self._last: dict[int, tuple[int, str | None]] = {}
        self._free: dict[int, int] = {}
        self._hours: dict[tuple[int, Crew, str], Hours] = {}

    def in_turn(self) -> list[tuple[int, Running]]:
        """Those with the least choice first, and then by the rank of their orders."""
        return sorted(
            self._running.items(),
            key=lambda one: (
                len(self._operations[one[0]].alternatives),
                len(self._able[one[0]]),
                one[1].rank,
                self._operations[one[0]].name,
            ),
        )

    def first_slot(self, index: int, running: Running) -> _Slot | None:
        """None for a step that takes no time, or that the model will refuse."""
        family, shop = self._operations[index].family, running.shop
        slots = (
            slot
            for way in self._ways(index)
            if way.duration and shop in (None, self.machines[way.machine].shop)
            for slot in self._slots(way, self._steps[index], family)
        )

        def rank(slot: _Slot) -> tuple[int, bool, int, int, str]:
            machine = self.machines[slot.way.machine]
            wanted = sum(self._wanted[resource] for resource in slot.crew)
            return slot.start, machine.initial_family != family, wanted, slot.end, machine.name

        return min(slots, key=rank, default=None)

    def is_taken(self, slot: _Slot) -> bool:
        return slot.way.machine in self._last or any(one in self._free for one in slot.crew)

    def shares(self, index: int) -> bool:
        return any(self._wanted[resource] > 1 for resource in self._able[index])

    def set_up(self, machine: int, family: str | None) -> None:
        """For the first running step on a machine."""
        if machine not in self._last and family is not None:
            self.machines[machine] = self.machines[machine]._replace(initial_family=family)

    def hold(self, index: int, slot: _Slot) -> None:
        machine, family = slot.way.machine, self._operations[index].family
        self.set_up(machine, family)
        self._last[machine] = slot.end, family
        self._free.update(dict.fromkeys(slot.crew, slot.end))

    def _ways(self, index: int) -> Sequence[Mode]:
        alternatives = self._operations[index].alternatives
        return self._steps[index].ways or [Mode(*pair) for pair in alternatives]

    def _slots(self, way: Mode, step: Step, family: str | None) -> Iterator[_Slot]:
        ready = 0
        if way.machine in self._last:
            end, before = self._last[way.machine]
            setup = self._plant.plant.setup_time(way.machine, before, family)
            ready = self._hours_of(way.machine, (), PLAIN).end(end, setup)

        def rank(resource: int) -> tuple[int, int]:
            hours = self._hours_of(way.machine, (resource,), PLAIN)
            free = max(ready, self._free.get(resource, 0))
            return hours.first_start(free, 1), self._wanted[resource]

        pools = [
            sorted(
                (r for r in pool if self._hours_of(way.machine, (r,), PLAIN).can_hold(1)), key=rank
            )
            for pool in self._plant.plant.pools(way)
        ]
        for crew in islice(crews(pools), _CREWS_TRIED):
            hours = self._hours_of(way.machine, crew, step)
            free = max([ready, *(self._free.get(resource, 0) for resource in crew)])
            if hours.can_hold(way.duration, free):
                start = hours.first_start(free, way.duration)
                yield _Slot(start, hours.end(start, way.duration), way, crew)

    def _hours_of(self, machine: int, crew: Crew, step: Step) -> Hours:
        if (key := (machine, crew, step.at_break)) not in self._hours:
            calendars = [self._plant.resources[resource].calendar for resource in crew]
            own = self.machines[machine].calendar
            self._hours[key] = Hours([own, *calendars], self._plant.clock, step.at_break)
        return self._hours[key]


def _with_crew(
    plant: Instance, operation: Operation, step: Step, slot: _Slot
) -> tuple[Operation, Step]:
    names = tuple(plant.resources[resource].name for resource in slot.crew)
    count = len(slot.way.operators)
    ways = (slot.way.replace(operators=names[:count], tools=names[count:]),)
    return operation._replace(alternatives=alternatives_of(ways)), step._replace(ways=ways)
