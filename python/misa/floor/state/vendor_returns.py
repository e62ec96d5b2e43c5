"""Parts that are overdue at a vendor: known to have been sent, due back, and not reported back.

The plant does not presume them back. It expects them soon, and again so each time that passes.
"""

from collections.abc import Iterator
from datetime import timedelta
from math import ceil
from typing import NamedTuple

from misa.floor.state.floor import Floor, MissedReturn, Stage
from misa.model.order import Operation

# Late parts are mostly all but done, so "soon" is this share of the lead time, up to a limit.
FURTHER_SHARE = 0.25
LONGEST_FURTHER_WAIT = timedelta(days=1)


class OverdueParts(NamedTuple):
    """An outside step that was `due` back. The plan has it back at `end`."""

    operation: str
    order: str
    vendor: str
    due: int
    end: int


def expect_soon(floor: Floor) -> bool:
    """Puts off each return that has passed. If there was one, the plan no longer holds."""
    missed = {
        name: one
        for name, one in floor.missed_returns.items()
        if name not in floor.work or is_overdue(floor, name)
    }
    passed = list(_passed(floor))
    for operation in passed:
        work, name = floor.work[operation.name], operation.name
        wait = ceil(FURTHER_SHARE * (operation.duration_on(work.machine) or 0))
        if clock := floor.plant.clock:
            wait = min(wait, LONGEST_FURTHER_WAIT // clock.tick)
        end = floor.running_time(operation, work).end(floor.now, max(1, wait))
        missed[name] = MissedReturn(missed[name].due if name in missed else work.end, end)
        floor.work[name] = work._replace(end=end)
    floor.missed_returns = missed
    return bool(passed)


def has_passed_return(floor: Floor) -> bool:
    """Whether `expect_soon` would change the plan."""
    return any(_passed(floor))


def is_overdue(floor: Floor, operation: str) -> bool:
    """A finish ends that, and so does a new date from the vendor."""
    missed, work = floor.missed_returns.get(operation), floor.work.get(operation)
    return bool(missed and work and (work.stage, work.end) == (Stage.STARTED, missed.expected))


def overdue_parts(floor: Floor) -> list[OverdueParts]:
    """The longest overdue first."""
    machines, missed = floor.plant.machines, floor.missed_returns
    found = [
        OverdueParts(step.name, order.name, machines[work.machine].name, *missed[step.name])
        for order, step, work in (floor.placed() if missed else ())
        if is_overdue(floor, step.name) and not order.cancelled
    ]
    return sorted(found, key=lambda one: one.due)


def _passed(floor: Floor) -> Iterator[Operation]:
    shops, now = floor.plant.shop_of, floor.now
    for name, work in floor.work.items() if None in shops else ():
        if work.stage == Stage.STARTED and work.end < now and shops[work.machine] is None:
            order, operation = floor.operation(name)
            if floor.is_at_vendor(operation) and not floor.is_confirmed(order):
                yield operation
