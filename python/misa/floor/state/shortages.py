"""The orders that cannot be planned for want of a resource or of a long enough shift, and why."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING

from misa.floor.state.choices import Choices, allowed_modes

if TYPE_CHECKING:
    from misa.floor.state.floor import Floor


def shortages(floor: Floor, but: Container[str]) -> dict[str, str]:
    """By order, what it lacks. Those in `but` are passed over."""
    unavailable, suspended = floor.unavailable(), floor.suspended()
    lacking, reasons = frozenset(unavailable), {}
    choices = Choices(floor, lacking)

    def awaited(missed: list[int]) -> str:
        return _awaited({f'"{floor.plant.name_of(one)}"': unavailable[one] for one in missed})

    for order in floor.orders.values() if lacking else ():
        if order.cancelled or order.name in but:
            continue
        for operation in order.operations:
            if (since := suspended.get(operation.name)) is not None:
                resources = floor.held_at(floor.work[operation.name], since)
                missed = [resource for resource in resources if unavailable[resource] is None]
            elif floor.begun(operation.name):
                continue
            else:
                missed = choices.missed(order, operation)
            if missed:
                reasons[order.name] = f'"{operation.name}" waits for {awaited(missed)}'
                break
        if order.name not in reasons and (together := choices.missed_together(order)):
            step, other, missed = together
            bond = f'must run on the same machine as "{other}"'
            reasons[order.name] = f'"{step}" {bond}, and waits for {awaited(missed)}'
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
            availability.is_usable(mode, operation.rules, lacking, regularly=not at_all)
            for mode in allowed_modes(floor, order, operation)
        )
    }


def _awaited(keepers: Mapping[str, str | None]) -> str:
    """`keepers` has, by a resource's name, the operation that keeps it, or None if it is down."""
    down = " or ".join(name for name, keeper in keepers.items() if keeper is None)
    kept = [f'{name}, which "{keeper}" keeps' for name, keeper in keepers.items() if keeper]
    return ", or for ".join([f"{down} to be back", *kept] if down else kept)
