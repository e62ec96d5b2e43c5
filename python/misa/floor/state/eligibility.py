"""Why a planner cannot put an operation on some machine."""

from collections.abc import Mapping

from misa.floor.state.choices import Choices
from misa.floor.state.floor import Floor
from misa.floor.state.same_machine import bond_of, can_use, groups_of
from misa.model.order import Operation, Order


def machine_hindrance(
    floor: Floor,
    order: Order,
    operation: Operation,
    machine: int,
    lacking: Mapping[int, str | None],
) -> str | None:
    """In words, if there is one. `lacking` is what the floor has `unavailable`."""
    machines = floor.plant.machines
    if operation.duration_on(machine) is None:
        choices = ", ".join(f'"{machines[index].name}"' for index in operation.machines)
        return f"it runs only on {choices}"
    if (shop := order.required_shop(operation)) not in (None, machines[machine].shop):
        return f'it must run in the output shop, "{floor.plant.shops[shop or 0]}"'
    if cause := _other_bond(floor, order, operation.name, machine):
        return cause
    if machine in lacking:
        keeper = lacking[machine]
        return f'the machine is kept by "{keeper}"' if keeper else "the machine is down"
    return Choices(floor, frozenset(lacking)).hindrance(order, operation, machine)


def _other_bond(floor: Floor, order: Order, name: str, machine: int) -> str:
    """Why a step that shares its machine with others cannot have this one, if it cannot."""
    for group in groups_of(order):
        if len(others := [one for one in group if one.name != name]) == len(group):
            continue
        bond = bond_of(floor, order, group) or bond_of(floor, order, others, by_pins=True)
        if bond and bond.machine != machine:
            state = "has begun" if floor.begun(bond.anchor) else "is pinned"
            there = floor.plant.name_of(bond.machine)
            return f'it must run on the same machine as "{bond.anchor}", which {state} on "{there}"'
        for one in others:
            if not (floor.begun(one.name) or can_use(floor, order, one, machine)):
                return f'it must run on the same machine as "{one.name}", which cannot run there'
    return ""
