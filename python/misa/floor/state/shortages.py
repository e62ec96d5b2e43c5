"""The orders that cannot be planned for want of a resource or of a long enough shift, and why."""

from __future__ import annotations

from collections.abc import Container, Mapping
from itertools import chain
from typing import TYPE_CHECKING

from misa.model.modes import Mode
from misa.model.order import Operation, Order

if TYPE_CHECKING:
    from misa.floor.state.floor import Floor


def shortages(floor: Floor, but: Container[str]) -> dict[str, str]:
    """By order, what it lacks. Those in `but` are passed over."""
    unavailable, suspended = floor.unavailable(), floor.suspended()
    lacking, reasons = frozenset(unavailable), {}
    for order in floor.orders.values() if lacking else ():
        for operation in () if order.cancelled or order.name in but else order.operations:
            if operation.name in suspended:
                resources = floor.held_by(floor.work[operation.name])
                missed = [resource for resource in resources if unavailable[resource] is None]
            elif floor.begun(operation.name):
                continue
            else:
                missed = _missed(floor, order, operation, lacking)
            if missed:
                keepers = {f'"{floor.plant.name_of(one)}"': unavailable[one] for one in missed}
                reasons[order.name] = f'"{operation.name}" waits for {_awaited(keepers)}'
                break
    for name, step in in_extra_shifts(floor, lacking).items():
        is_stranded = step not in floor.work if floor.stranded is None else name in floor.stranded
        if is_stranded and name not in but:
            cause = "must never pause, and has no place in an extra shift that can hold it"
            reasons.setdefault(name, f'"{step}" {cause}')
    return reasons


def in_extra_shifts(floor: Floor, lacking: frozenset[int], at_all: bool = False) -> dict[str, str]:
    """By order, a step to come that no regular shift holds; with `at_all`, nor an extra one."""
    if not any(calendar.extra for calendar in floor.plant.calendars):
        return {}
    availability = floor.availability()
    return {
        order.name: operation.name
        for order in floor.orders.values()
        if not order.cancelled
        for operation in order.operations
        if operation.rules.at_break == "never" and not floor.begun(operation.name)
        if not any(
            availability.is_usable(mode, "never", lacking, regularly=not at_all)
            for mode in _allowed(floor, order, operation)
        )
    }


def _allowed(floor: Floor, order: Order, operation: Operation) -> list[Mode]:
    """Its modes, less those that the output shop rules out."""
    shop, shops = order.required_shop(operation), floor.plant.shop_of
    return [mode for mode in operation.modes if shop is None or shops[mode.machine] in (shop, None)]


def _missed(floor: Floor, order: Order, operation: Operation, lacking: frozenset[int]) -> list[int]:
    """Those of the lacking resources that it could use, if it has no mode without them."""
    availability, missed = floor.availability(), []
    for mode in _allowed(floor, order, operation):
        if availability.is_usable(mode, operation.rules.at_break, lacking):
            return []
        needed = [mode.machine, *map(floor.plant.number_of, chain(*floor.plant.pools(mode)))]
        missed += [resource for resource in needed if resource in lacking]
    return missed


def _awaited(keepers: Mapping[str, str | None]) -> str:
    """`keepers` has, by a resource's name, the operation that keeps it, or None if it is down."""
    down = " or ".join(name for name, keeper in keepers.items() if keeper is None)
    kept = [f'{name}, which "{keeper}" keeps' for name, keeper in keepers.items() if keeper]
    return ", or for ".join([f"{down} to be back", *kept] if down else kept)
