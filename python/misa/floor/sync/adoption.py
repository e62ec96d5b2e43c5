"""What new master data does to the work on a floor, whether an export or the planner brings it."""

from collections.abc import Set
from functools import partial

from misa.floor.state.floor import Floor
from misa.floor.state.modes import servable
from misa.floor.state.takeovers import keep_working_time
from misa.floor.sync import progress
from misa.model.link_validation import with_possible_waits
from misa.model.master_data import MasterData


def adopt(floor: Floor, plant: MasterData, gone: Set[int]) -> None:
    """Running work keeps the working time that it still needs, unless it loses a resource."""
    before, suspended = floor.availability(), floor.suspended()
    floor.set_plant(plant)
    for resource, since in floor.down().items():
        if resource in gone:
            floor.outages[resource, since] = max(since + 1, floor.now)
    for _, operation, work in floor.placed():
        is_running = work.under_way and (work.end > floor.now or operation.name in suspended)
        if is_running and not gone.isdisjoint(floor.held_at(work, floor.now)):
            progress.reopen(floor, operation.name)
        elif is_running and work.end > floor.now:
            # Somebody who has handed it over may have left the plant since.
            since = work.start if gone.isdisjoint(floor.held_by(work)) else floor.now
            keep_working_time(floor, before, operation, work, since)


def withdraw(floor: Floor) -> None:
    """Takes planned work off machines, operators and tools that can no longer do it."""
    for order in list(floor.orders.values()):
        order = floor.orders[order.name] = with_possible_waits(floor.plant, order)
        if any(servable(floor.plant, one) is not one for one in order.operations):
            order = floor.orders[order.name] = order.with_each(partial(servable, floor.plant))
        for operation in order.operations:
            work = floor.work.get(operation.name)
            if work and not work.begun and not progress.fits(floor, order, operation, work):
                del floor.work[operation.name]
