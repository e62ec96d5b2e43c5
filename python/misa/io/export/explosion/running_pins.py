"""Running steps go first: each is pinned where and when it can first go on.

Only a step that waits for nothing is pinned, and the pins are laid out one after the other on each
machine, operator and tool. So they never clash, and all other work can be planned behind them.
Only steps that fit into one load, or into one operator's attention, are pinned side by side.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from misa.io.export.explosion.operations import RunningStep
from misa.io.export.notes import Notes
from misa.model import validation
from misa.model.crews import Crew, crews
from misa.model.hours import Hours
from misa.model.limits import FULL_ATTENTION, FULL_LOAD
from misa.model.loads import Load, load_of
from misa.model.master_data import MasterData
from misa.model.modes import Mode, are_plain
from misa.model.order import AtBreak, Operation, Order, Pin
from misa.model.roster_rules import can_relieve, hands_over

# The crews of one mode are tried from the one that is free first. They can be very many.
_CREWS_TRIED = 50


class _Slot(NamedTuple):
    start: int
    end: int
    mode: Mode
    crew: Crew
    joins_load: bool = False


def pin_running(
    plant: MasterData, orders: tuple[Order, ...], running: Mapping[str, RunningStep], notes: Notes
) -> tuple[MasterData, tuple[Order, ...]]:
    """The plant as it is set up for the running operations, and the orders with those pinned."""
    if not running:
        return plant, orders
    validation.plant(plant)
    operations = [one for order in orders for one in order.operations if one.name in running]
    floor = _Floor(plant, operations)
    slots: dict[str, _Slot] = {}
    # Those with the least choice come first. The longest step of a load sets its end.
    operations.sort(
        key=lambda one: (
            len(one.machines),
            len(floor.able[one.name]),
            -max((mode.duration for mode in one.modes if load_of(plant, one, mode)), default=0),
            running[one.name].rank,
            one.name,
        )
    )
    for operation in operations:
        step = running[operation.name]
        if operation.after:
            cause = "this running step waits for earlier work that is not done, so it is not pinned"
            notes.assumed(step.row, "status", cause)
        elif slot := floor.first_slot(operation, step.shop):
            if floor.is_taken(operation, slot):
                cause = "running steps that share a machine, operator or tool go on in turn"
                notes.assumed(step.row, "status", cause)
            if not step.is_placed and len(operation.machines) > 1:
                cause = 'this running step names no "machine", so it takes the first that is free'
                notes.assumed(step.row, "status", cause)
            floor.hold(operation, slot)
            slots[operation.name] = slot
        elif any(floor.awaits_operator(mode.machine, operation.family) for mode in operation.modes):
            cause = "this running step follows a changeover by an operator, so it is not pinned"
            notes.assumed(step.row, "status", cause)
    for operation in operations:
        if operation.after and len(operation.machines) == 1:
            floor.set_up(operation.modes[0].machine, operation.family)
    pins_on = Counter(slot.mode.machine for slot in slots.values())

    def pinned(operation: Operation) -> Operation:
        if (slot := slots.get(operation.name)) is None:
            return operation
        modes, progress = operation.modes, operation.progress
        # The search finds a crew for each pin alone, and might take one that another pin needs.
        is_contested = pins_on[slot.mode.machine] > 1 or floor.shares(operation)
        if (
            is_contested
            and not are_plain(modes)
            and not _may_be_handed_over(plant, operation, slot)
        ):
            names = tuple(plant.resources[resource].name for resource in slot.crew)
            count = len(slot.mode.operators)
            modes = (slot.mode.replace(operators=names[:count], tools=names[count:]),)
            if progress and len(operation.machines) > 1:
                progress = progress.replace(machine_guessed=True)
        pin = Pin(slot.mode.machine, slot.start)
        return operation.replace(modes=modes, pin=pin, progress=progress)

    orders = tuple(order.with_each(pinned) for order in orders)
    return replace(plant, machines=tuple(floor.machines)), orders


def _may_be_handed_over(plant: MasterData, operation: Operation, slot: _Slot) -> bool:
    """Such a step keeps its skills, as nobody could take it over from a named operator."""
    pools = plant.pools(slot.mode)[: len(slot.mode.operators)]
    return hands_over(operation.rules) and any(can_relieve(plant, pool) for pool in pools)


class _Floor:
    """When each machine, operator and tool is free of the pins so far.

    `able` has the operators and tools that each running operation could take.
    """

    def __init__(self, plant: MasterData, running: list[Operation]) -> None:
        self._plant, self.machines = plant, list(plant.machines)
        self.able = {
            one.name: {r for mode in one.modes for pool in plant.pools(mode) for r in pool}
            for one in running
        }
        self._wanted = Counter(resource for able in self.able.values() for resource in able)
        self._last: dict[int, tuple[int, str | None]] = {}
        # The end of each pin of an operator or tool, and the attention that it takes.
        self._held: dict[int, list[tuple[int, int]]] = defaultdict(list)
        # The last load of each oven, with all that is in it so far.
        self._loads: dict[int, tuple[_Slot, Load]] = {}
        self._hours: dict[tuple[int, Crew, str], Hours] = {}

    def first_slot(self, operation: Operation, shop: int | None) -> _Slot | None:
        """None for a step that takes no time, or that the model will refuse."""
        family = operation.family
        slots = (
            slot
            for mode in operation.modes
            if mode.duration and shop in (None, self.machines[mode.machine].shop)
            for slot in self._slots(operation, mode)
        )

        def rank(slot: _Slot) -> tuple[int, bool, int, int, str]:
            machine = self.machines[slot.mode.machine]
            wanted = sum(self._wanted[resource] for resource in slot.crew)
            return slot.start, machine.initial_family != family, wanted, slot.end, machine.name

        return min(slots, key=rank, default=None)

    def is_taken(self, operation: Operation, slot: _Slot) -> bool:
        """Whether it goes on only after another running step."""
        waits = any(self._free(one, operation, slot.mode) for one in slot.crew)
        return not slot.joins_load and (waits or slot.mode.machine in self._last)

    def awaits_operator(self, machine: int, family: str | None) -> bool:
        """Whether a person must change the machine over from its last pin. A pin holds none."""
        before = self._last[machine][1] if machine in self._last else None
        row = self._plant.setup_times[machine].row(before, family)
        return bool(row and row.time and row.operator)

    def shares(self, operation: Operation) -> bool:
        return any(self._wanted[resource] > 1 for resource in self.able[operation.name])

    def set_up(self, machine: int, family: str | None) -> None:
        """For the first running step on a machine."""
        if machine not in self._last and family is not None:
            self.machines[machine] = self.machines[machine]._replace(initial_family=family)

    def hold(self, operation: Operation, slot: _Slot) -> None:
        machine, family = slot.mode.machine, operation.family
        load = load_of(self._plant, operation, slot.mode)
        if load and slot.joins_load:
            first, filled = self._loads[machine]
            self._loads[machine] = first, filled._replace(size=filled.size + load.size)
            return
        self._loads.pop(machine, None)
        if load:
            self._loads[machine] = slot, load
        self.set_up(machine, family)
        self._last[machine] = slot.end, family
        for resource in slot.crew:
            self._held[resource].append((slot.end, self._share(resource, operation, slot.mode)))

    def _share(self, resource: int, operation: Operation, mode: Mode) -> int:
        is_tool = self._plant.resources[resource].kind == "tool"
        return FULL_ATTENTION if is_tool else operation.attention_on(mode.machine)

    def _free(self, resource: int, operation: Operation, mode: Mode) -> int:
        """From when on the pins so far leave enough of an operator or tool."""
        taken = self._share(resource, operation, mode)
        for end, share in sorted(self._held[resource], reverse=True):
            if (taken := taken + share) > FULL_ATTENTION:
                return end
        return 0

    def _in_last_load(self, operation: Operation, mode: Mode) -> _Slot | None:
        load = load_of(self._plant, operation, mode)
        if load is None or mode.machine not in self._loads:
            return None
        first, filled = self._loads[mode.machine]
        fits = load.kind == filled.kind and load.size + filled.size <= FULL_LOAD
        if not fits or mode.duration > first.mode.duration:
            return None
        return first._replace(mode=mode, joins_load=True)

    def _slots(self, operation: Operation, mode: Mode) -> Iterator[_Slot]:
        at_break, family, ready = operation.rules.at_break, operation.family, 0
        if joined := self._in_last_load(operation, mode):
            yield joined
            return
        if self.awaits_operator(mode.machine, family):
            return
        if mode.machine in self._last:
            end, before = self._last[mode.machine]
            setup = self._plant.setup_time(mode.machine, before, family)
            ready = self._hours_of(mode.machine, ()).end(end, setup)

        def rank(resource: int) -> tuple[int, int]:
            hours = self._hours_of(mode.machine, (resource,))
            free = max(ready, self._free(resource, operation, mode))
            return hours.first_start(free, 1), self._wanted[resource]

        pools = [
            sorted((r for r in pool if self._hours_of(mode.machine, (r,)).can_hold(1)), key=rank)
            for pool in self._plant.pools(mode)
        ]
        for crew in islice(crews(pools), _CREWS_TRIED):
            hours = self._hours_of(mode.machine, crew, at_break)
            free = max([ready, *(self._free(resource, operation, mode) for resource in crew)])
            if hours.can_hold(mode.duration, free):
                start = hours.first_start(free, mode.duration)
                yield _Slot(start, hours.end(start, mode.duration), mode, crew)

    def _hours_of(self, machine: int, crew: Crew, at_break: AtBreak = "pause") -> Hours:
        if (key := (machine, crew, at_break)) not in self._hours:
            calendars = [self._plant.resources[resource].calendar for resource in crew]
            own = self.machines[machine].calendar
            self._hours[key] = Hours([own, *calendars], self._plant.clock, at_break)
        return self._hours[key]
