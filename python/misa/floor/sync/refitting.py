"""Operations with the modes that they have after the planner's changes to machines and people."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import ceil

from misa.floor.learning.corrections import uncorrected
from misa.model import link_validation
from misa.model.crews import can_meet
from misa.model.entered import REMOVED, unit_key
from misa.model.errors import ModelError
from misa.model.limits import DECIMALS
from misa.model.lots import pieces_per_load
from misa.model.master_data import Machine, MasterData
from misa.model.mode_validation import Modes as ModeCheck
from misa.model.modes import Mode, Modes
from misa.model.order import Operation, Order


class Refit:
    """From modes that were made for the machines `known` to those for `plant`.

    Each of `likes` gets the modes of its model. A step does not remember whether it named a work
    centre, so it counts as that centre's if it can run on all of its machines.
    """

    def __init__(
        self, plant: MasterData, known: Sequence[Machine], likes: Iterable[tuple[int, int]] = ()
    ) -> None:
        self._plant, self._likes, self._known = plant, tuple(likes), list(known)
        for twin, model in self._likes:
            self._known[twin] = self._known[model]
        self._retired = {
            at
            for at, one in enumerate(plant.machines)
            if one.name.endswith(REMOVED) and unit_key(one.name) in plant.entered.retired
        }
        self._old, self._new = _centres(self._known), _centres(plant.machines)
        self._fitted: dict[tuple[Modes, float, float], Modes] = {}
        self._check = ModeCheck(plant)

    def order(self, order: Order) -> Order:
        """An operation that would be left without a mode stays as it is. See `fault`."""
        return order.with_each(self.operation)

    def operation(self, operation: Operation) -> Operation:
        modes, pin = self._modes(operation), operation.pin
        if not modes or modes == operation.modes:
            return operation
        is_kept = pin and any(mode.machine == pin.machine for mode in modes)
        return operation.replace(modes=modes, pin=pin if is_kept else None)

    def fault(self, order: Order, has_run: Callable[[str], bool]) -> str | None:
        """Why a refitted order cannot be made, if it cannot."""
        plant, left = self._plant, [one for one in order.operations if not has_run(one.name)]
        for one in left:
            if self._retired.issuperset(one.machines):
                name = plant.name_of(one.machines[0]).removesuffix(REMOVED)
                return f'only the retired machine "{name}" can do "{one.name}"'
            if not any(map(self._is_staffed, one.modes)):
                needs = [need for _, need in one.modes[0].needs] + list(one.modes[0].setters)
                return f'"{one.name}" needs {" and ".join(needs)}, and nobody is left for that'
            shop = order.required_shop(one)
            if shop is not None and {shop, None}.isdisjoint(plant.shop_of[m] for m in one.machines):
                return f'"{one.name}" must run in "{plant.shops[shop]}", but has no machine there'
        try:
            self._check.check(left)
            link_validation.check(plant, [order], order.operations)
        except ModelError as error:
            return error.issue.message
        return None

    def _modes(self, operation: Operation) -> Modes:
        pieces = operation.size.pieces if operation.size else 0
        key = operation.modes, pieces, operation.rules.load_per_piece
        if (modes := self._fitted.get(key)) is None:
            moved = (
                self._moved(mode, machine, *key[1:])
                for machine, own in self._by_machine(operation.modes).items()
                for mode in own
            )
            found = {mode: None for mode in moved if mode and self._is_staffed(mode)}
            kept = [mode for mode in operation.modes if mode in found]
            modes = self._fitted[key] = tuple(dict.fromkeys([*kept, *found]))
        return modes

    def _by_machine(self, modes: Modes) -> dict[int, list[Mode]]:
        """For each machine that can do the work, its modes or those that it takes over."""
        found: dict[int, list[Mode]] = {}
        for mode in modes:
            found.setdefault(mode.machine, []).append(mode)
        for twin, model in self._likes:
            if model in found:
                found.setdefault(twin, found[model])
        meant = [centre for centre, members in self._old.items() if found.keys() >= members]
        staying = {at for centre in meant for at in self._new.get(centre, ())}
        for centre in meant:
            for at in sorted(self._new.get(centre, ())):
                found.setdefault(at, found[min(self._old[centre])])
        leaving = {at for centre in meant if centre in self._new for at in self._old[centre]}
        gone = self._retired | (leaving - staying)
        return {at: own for at, own in found.items() if at not in gone}

    def _moved(self, mode: Mode, machine: int, pieces: float, room: float) -> Mode | None:
        """For a machine's efficiency and load capacity. None if it cannot hold one piece."""
        old, new = self._known[mode.machine], self._plant.machines[machine]
        if machine != mode.machine and old.efficiency != new.efficiency:
            mode = slowed(uncorrected(mode), Fraction(old.efficiency or 1) / (new.efficiency or 1))
        mode = mode.replace(machine=machine)
        if old.load_capacity == new.load_capacity:
            return mode
        if new.load_capacity and new.load_capacity < room:
            return None
        if not (pieces and mode.rate):
            return mode
        was, now = (
            float(pieces_per_load(one.load_capacity or 0, room, Fraction(pieces)))
            for one in (old, new)
        )
        # A load that the machine did not limit is the routing's own.
        limits = now, 0 if mode.rate.load == was else mode.rate.load
        return in_loads_of(uncorrected(mode), min(filter(None, limits), default=0), pieces)

    def _is_staffed(self, mode: Mode) -> bool:
        return can_meet([*self._plant.pools(mode), *map(self._plant.operators_for, mode.setters)])


def slowed(mode: Mode, factor: Fraction) -> Mode:
    rate = mode.rate
    return mode.replace(
        duration=ceil(mode.duration * factor),
        per_batch=ceil(mode.per_batch * factor),
        rate=rate
        and rate.replace(per_batch=rate.per_batch * factor, per_piece=rate.per_piece * factor),
    )


def in_loads_of(mode: Mode, load: float, pieces: float) -> Mode:
    """With so many pieces in each load."""
    if (rate := mode.rate) is None:
        return mode
    new = rate.replace(load=load)
    duration = ceil(round(mode.duration * new.time(pieces) / (rate.time(pieces) or 1), DECIMALS))
    return mode.replace(duration=duration, per_batch=min(mode.per_batch, duration), rate=new)


def _centres(machines: Sequence[Machine]) -> dict[str, set[int]]:
    members: dict[str, set[int]] = {}
    for at, one in enumerate(machines):
        for centre in () if one.name.endswith(REMOVED) else one.centres or ():
            members.setdefault(centre, set()).add(at)
    return members
