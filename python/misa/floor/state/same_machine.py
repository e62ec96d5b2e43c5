"""Steps that must run on the same machine, once one of them has begun or is pinned."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from misa.model.order import Operation, Order, machine_groups

if TYPE_CHECKING:
    from misa.floor.state.floor import Floor


class Bond(NamedTuple):
    """A step must run on `machine`, because the step `anchor` does."""

    machine: int
    anchor: str


def groups_of(order: Order) -> list[list[Operation]]:
    if not any(one.same_machine_as for one in order.operations):
        return []
    return list(machine_groups(order.operations))


def can_use(floor: Floor, order: Order, operation: Operation, machine: int) -> bool:
    shop = order.required_shop(operation)
    return machine in operation.machines and shop in (None, floor.plant.shop_of[machine])


def bond_of(
    floor: Floor, order: Order, group: Sequence[Operation], *, by_pins: bool = False
) -> Bond | None:
    """What binds the steps of a group that have not begun: a machine that they can all use.

    Reports may have put the others on several. The surest and latest of them then holds.
    """
    waiting = [one for one in group if not floor.begun(one.name)]
    anchors = [
        (work.begun, work.stage >= work.stage.STARTED, work.start, Bond(work.machine, one.name))
        for one in group
        if (work := floor.work.get(one.name))
        if work.begun or (by_pins and one.name in floor.pins)
        if all(can_use(floor, order, other, work.machine) for other in waiting)
    ]
    return max(anchors)[-1] if anchors else None


def astray(floor: Floor) -> Iterator[tuple[str, Bond]]:
    """The work that has a place, has not begun, and is bound to another machine."""
    for order in floor.orders.values():
        for group in groups_of(order):
            bond = bond_of(floor, order, group, by_pins=True)
            for one in group if bond else ():
                work = floor.work.get(one.name)
                if bond and work and not work.begun and work.machine != bond.machine:
                    yield one.name, bond


def is_ruled_out(floor: Floor, order: Order, operation: Operation) -> bool:
    """Whether a step of its group is reported on another machine, which it can use too."""
    own = floor.work[operation.name].machine
    for group in groups_of(order):
        if any(one.name == operation.name for one in group):
            works = (work for one in group if (work := floor.work.get(one.name)))
            reported = {work.machine for work in works if work.stage >= work.stage.STARTED}
            usable = (can_use(floor, order, operation, machine) for machine in reported)
            return own not in reported and any(usable)
    return False


def as_kept(floor: Floor, order: Order) -> Order:
    """Without the links that reports have broken."""
    broken: set[str] = set()
    for group in groups_of(order):
        bond = bond_of(floor, order, group)
        begun = (one.name for one in group if floor.begun(one.name))
        broken.update(n for n in begun if not bond or floor.work[n].machine != bond.machine)
    return unbound(order, broken)


def unbound(order: Order, names: Container[str]) -> Order:
    """These steps leave their groups, and the others stay together."""
    links: dict[str, str | None] = {}
    for group in groups_of(order) if names else ():
        staying = [one.name for one in group if one.name not in names]
        if len(staying) < len(group):
            links |= dict.fromkeys(one.name for one in group)
            links.update((name, staying[0]) for name in staying[1:])
    if not links:
        return order
    return order.with_each(
        lambda one: one.replace(same_machine_as=links[one.name]) if one.name in links else one
    )
