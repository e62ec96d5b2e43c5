"""The modes that are left to work that has not begun, while some resources are lacking."""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from misa.floor.state.same_machine import bond_of, can_use, groups_of
from misa.model.hours import can_run
from misa.model.modes import Mode, Modes
from misa.model.order import AtBreak, Operation, Order
from misa.model.setups import ANY_FAMILY, Setup

if TYPE_CHECKING:
    from misa.floor.state.floor import Floor


class Choices:
    def __init__(self, floor: Floor, lacking: frozenset[int]) -> None:
        self._floor, self._lacking, self._availability = floor, lacking, floor.availability()
        # Orders of one item share their modes, and validation is quick if they go on doing so.
        self._usable: dict[tuple[Modes, AtBreak, bool], Modes] = {}

    def usable(self, operation: Operation) -> Modes:
        """As far as the operation alone goes."""
        if not self._lacking:
            return operation.modes
        rules = operation.rules
        if (key := (operation.modes, rules.at_break, rules.hand_over)) not in self._usable:
            is_usable = self._availability.is_usable
            self._usable[key] = tuple(m for m in key[0] if is_usable(m, rules, self._lacking))
        modes = self._usable[key]
        if self.unstaffed and any(self._changers(operation, mode.machine) for mode in modes):
            return tuple(mode for mode in modes if not self._changers(operation, mode.machine))
        return modes

    def hindrance(self, order: Order, operation: Operation, machine: int) -> str | None:
        """In words, why it cannot be on a machine, for what a changeover or another step lacks."""
        if needs := self._changers(operation, machine):
            return f'its machine has no "{min(needs)}" for a changeover'
        for group in groups_of(order) if self._lacking else ():
            for one in group if any(one.name == operation.name for one in group) else ():
                is_waiting = one.name != operation.name and not self._floor.begun(one.name)
                if is_waiting and all(mode.machine != machine for mode in self.usable(one)):
                    return (
                        f'it must run on the same machine as "{one.name}", which cannot run there'
                    )
        return None

    def common_machines(self, order: Order) -> dict[str, set[int]]:
        """For each step to come that shares its machine with others, those that are left."""
        floor, common = self._floor, dict[str, set[int]]()
        for group in groups_of(order):
            waiting = [one for one in group if not floor.begun(one.name)]
            bond = bond_of(floor, order, group)
            machines = {bond.machine} if bond else set(range(len(floor.plant.machines)))
            for one in waiting:
                usable = {mode.machine for mode in self.usable(one)}
                machines = {at for at in machines & usable if can_use(floor, order, one, at)}
            common |= {one.name: machines for one in waiting}
        return common

    def missed(self, order: Order, operation: Operation) -> list[int]:
        """Those of the lacking resources that it could use, if it has no mode without them."""
        modes = allowed_modes(self._floor, order, operation)
        if any(mode in self.usable(operation) for mode in modes):
            return []
        return [one for mode in modes for one in self._missed_in(operation, mode)]

    def missed_together(self, order: Order) -> tuple[str, str, list[int]] | None:
        """A step whose group has no machine left, another step of it, and what they lack."""
        floor, common = self._floor, self.common_machines(order)
        for group in groups_of(order) if not all(common.values()) else ():
            waiting = [one for one in group if not common.get(one.name, True)]
            bond = bond_of(floor, order, group)
            missed = [
                resource
                for one in waiting
                for mode in one.modes
                if bond is None or mode.machine == bond.machine
                if all(can_use(floor, order, other, mode.machine) for other in waiting)
                if mode not in self.usable(one)
                for resource in self._missed_in(one, mode)
            ]
            if missed:
                return waiting[0].name, bond.anchor if bond else waiting[-1].name, missed
        return None

    @cached_property
    def unstaffed(self) -> dict[int, set[str]]:
        """By machine, the needs of its changeovers that nobody can meet."""
        plant, lacking = self._floor.plant, self._lacking
        if all(map(plant.is_machine, lacking)):
            return {}
        found: dict[int, set[str]] = {}
        for index, machine in enumerate(plant.machines):
            for need in {row.operator for row in machine.setups if row.operator}:
                able = plant.operators_for(need)
                pool = tuple(one for one in able if plant.number_of(one) not in lacking)
                if not can_run(machine.calendar, plant.resources, plant.clock, (pool,), 1):
                    found.setdefault(index, set()).add(need)
        return found

    def _missed_in(self, operation: Operation, mode: Mode) -> list[int]:
        plant = self._floor.plant
        needs = *mode.setting, *sorted(self._changers(operation, mode.machine))
        people = chain(*plant.pools(mode), *map(plant.operators_for, needs))
        needed = mode.machine, *map(plant.number_of, people)
        return [resource for resource in needed if resource in self._lacking]

    def _changers(self, operation: Operation, machine: int) -> set[str]:
        """The needs that nobody can meet, and that keep it off a machine.

        A machine's family changes as time passes, so between events it is the plan that tells
        whether work has a way.
        """
        floor, needs = self._floor, self.unstaffed.get(machine)
        if not needs or not operation.family:
            return set()
        if floor.stranded is None:
            if (work := floor.work.get(operation.name)) is None:
                own = {operation.family, ANY_FAMILY}
                rows = floor.plant.machines[machine].setups
                return _needs_of((row for row in rows if own & {row.before, row.after}), needs)
            if work.machine == machine:
                return set()
        return self._barred[machine].get(operation.family, set())

    @cached_property
    def _barred(self) -> dict[int, dict[str, set[str]]]:
        """By machine and family. The families that are left can follow the machine's present one,
        and each other in any sequence. Those of earlier orders are tried first."""
        floor = self._floor
        present = [machine.initial_family for machine in floor.plant.machines]
        begun = (one for one in floor.placed() if one[2].begun)
        for _, operation, work in sorted(begun, key=lambda one: (one[2].end, one[2].start)):
            present[work.machine] = operation.family
        orders = (one for one in floor.orders.values() if not (one.cancelled or floor.is_held(one)))
        waiting = [one for order in orders for one in order.operations if not floor.begun(one.name)]
        barred: dict[int, dict[str, set[str]]] = {machine: {} for machine in self.unstaffed}
        for machine, needs in self.unstaffed.items():
            families = {one.family: None for one in waiting if machine in one.machines}
            row, left = floor.plant.setup_times[machine].row, list[str]()
            for family in sorted(filter(None, families), key=lambda one: one != present[machine]):
                rows = [row(one, family) for one in (present[machine], *left)]
                if missed := _needs_of([*rows, *(row(family, one) for one in left)], needs):
                    barred[machine][family] = missed
                else:
                    left.append(family)
        return barred


def _needs_of(rows: Iterable[Setup | None], among: Container[str]) -> set[str]:
    return {
        row.operator for row in rows if row and row.time and row.operator and row.operator in among
    }


def allowed_modes(floor: Floor, order: Order, operation: Operation) -> list[Mode]:
    """Its modes, less those that the output shop rules out."""
    shop, shops = order.required_shop(operation), floor.plant.shop_of
    return [mode for mode in operation.modes if shop is None or shops[mode.machine] in (shop, None)]
