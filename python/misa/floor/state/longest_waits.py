"""The longest waits that a floor has missed, or will miss as it is planned."""

from typing import NamedTuple

from misa.floor.state.floor import Floor, Stage
from misa.model.master_data import MasterData
from misa.model.order import Operation, Order


class MissedWait(NamedTuple):
    """`successor` has to start by `until`, as the parts of `operation` may wait no longer.

    `start` is its real or planned one, or None if it is out of the plan. `is_past` tells that it is
    too late to keep the wait.
    """

    order: str
    operation: str
    successor: str
    until: int
    start: int | None
    is_past: bool


def missed_waits(floor: Floor) -> list[MissedWait]:
    """The most urgent first. Nobody waits for the parts of a cancelled order."""
    limited = [
        (order, one, one.rules.longest_wait)
        for order in floor.orders.values()
        for one in order.operations
        if one.rules.longest_wait is not None and one.name in floor.work and not order.cancelled
    ]
    suspended, missed = floor.suspended() if limited else {}, []
    for order, operation, wait in limited:
        # Nothing tells when a suspended step ends.
        if (name := operation.name) in suspended:
            continue
        until = floor.work[name].end + wait
        for after in (one.name for one in order.operations if name in one.after):
            start = work.start if (work := floor.work.get(after)) else None
            if floor.begun(name) if start is None else start > until:
                missed.append(MissedWait(order.name, name, after, until, start, until < floor.now))
    return sorted(missed, key=lambda one: one[3:0:-1])


def wait_text(floor: Floor, wait: MissedWait) -> str:
    by = f'{floor.when(wait.until)}, when the longest wait after "{wait.operation}"'
    if wait.start is None:
        return f'"{wait.successor}" is out of the plan, but has to start by {by} is over'
    starts = "started" if floor.begun(wait.successor) else "is planned to start"
    over = "was over" if wait.is_past else "is over"
    return f'"{wait.successor}" {starts} at {floor.when(wait.start)}, later than {by} {over}'


def newly_missed(before: Floor, after: Floor) -> list[str]:
    """In words, those that an event has brought about or made worse."""
    if not (missed := missed_waits(after)):
        return []
    known = {one[:3]: _excess(one) for one in missed_waits(before)}
    return [wait_text(after, one) for one in missed if _excess(one) > known.get(one[:3], 0)]


def _excess(wait: MissedWait) -> float:
    return float("inf") if wait.start is None else wait.start - wait.until


def waived_waits(floor: Floor) -> frozenset[str]:
    """The steps that are free to move, and whose longest wait no plan was found to keep."""
    if floor.stranded is not None:
        return floor.waived
    steps = (one.operation for one in missed_waits(floor))
    return frozenset(n for n in steps if floor.stage(n) == Stage.PLANNED and n not in floor.pins)


def without_wait(operation: Operation) -> Operation:
    return operation.replace(rules=operation.rules.replace(longest_wait=None))


def with_possible_waits(plant: MasterData, order: Order) -> Order:
    """Without a longest wait before an outside step, or one that the transport alone exceeds."""

    def shops(operation: Operation) -> set[int]:
        own = {shop for at in operation.machines if (shop := plant.shop_of[at]) is not None}
        return own & {order.required_shop(operation)} or own

    def possible(operation: Operation) -> Operation:
        if (wait := operation.rules.longest_wait) is None:
            return operation
        room = wait - operation.rules.wait_after
        is_possible = all(
            any(plant.transport[a][b] <= room for a in shops(operation) for b in shops(after))
            for after in order.operations
            if operation.name in after.after
        )
        return operation if is_possible else without_wait(operation)

    if all(one.rules.longest_wait is None for one in order.operations):
        return order
    return order.with_each(possible)
