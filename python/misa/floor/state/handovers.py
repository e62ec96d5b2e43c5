"""When the parts of a floor's work reach the operations that follow it."""

from collections.abc import Iterator
from fractions import Fraction

from misa.floor.state.floor import Floor, Work
from misa.floor.state.modes import once_begun, real_mode, routed_mode
from misa.model.modes import Mode
from misa.model.order import Operation, Order
from misa.model.working_days import wait_end


def parts_ready(floor: Floor, order: Order, operation: Operation, machine: int) -> int:
    """When it can start on a machine, as far as its feeders go. They must all be placed."""
    ready = 0
    for owner, before in floor.feeders(order, operation):
        ready = max(ready, first_pieces(floor, owner, before, operation, machine))
    return ready


def first_pieces(
    floor: Floor, order: Order, before: Operation, after: Operation, machine: int
) -> int:
    """When enough has come from one feeder, which is of `order`, to start with."""
    last = last_pieces(floor, order, before, machine)
    if share := floor.transfer(before, after):
        done = first_lot_done(floor, order, before, share)
        return last - floor.handed_on(before) + wait_end(floor.plant, before.rules, done)
    return last


def first_lot_done(floor: Floor, order: Order, operation: Operation, share: Fraction) -> int:
    availability, work = floor.availability(), floor.work[operation.name]
    first_lot = real_mode(availability, operation, work).first_lot(share)
    if work.duties:
        return floor.running_time(operation, work).end(work.start, first_lot)
    hours = availability.hours(work.machine, work.crew, once_begun(operation.rules))
    return hours.end(work.start, first_lot)


def last_pieces(floor: Floor, order: Order, before: Operation, machine: int) -> int:
    """When all of an operation's parts can be at a machine."""
    plant, work = floor.plant, floor.work[before.name]
    origin, target = plant.shop_of[work.machine], plant.shop_of[machine]
    leaves = floor.handed_on(before)
    if target is None:
        return leaves
    if origin is not None:
        return leaves + plant.transport[origin][target]
    trips = (at + plant.transport[shop][target] for shop, at in _departures(floor, order, before))
    return max([leaves, *trips])


def least_end(floor: Floor, order: Order, operation: Operation, work: Work, mode: Mode) -> int:
    """The end that the last pieces of overlapping predecessors allow a plan; 0 if it has none."""
    hours = floor.availability().hours(work.machine, work.crew, operation.rules)
    lots = _last_lots(floor, order, operation, work)
    return max((hours.end(there, mode.last_lot(share)) for there, share in lots), default=0)


def fed_end(floor: Floor, order: Order, operation: Operation, work: Work, end: int) -> int:
    """When running work ends that could end at `end`, if it did not have to wait for pieces."""
    if not (lots := list(_last_lots(floor, order, operation, work))):
        return end
    running = floor.running_time(operation, work)
    mode = routed_mode(floor.availability(), operation, work)
    limit = max(running.end(there, mode.last_lot(share)) for there, share in lots)
    return end if limit <= end else running.end(limit - 1, 1)


def _last_lots(
    floor: Floor, order: Order, operation: Operation, work: Work
) -> Iterator[tuple[int, Fraction]]:
    """When the last pieces of each predecessor that it overlaps are there, and their share."""
    for before, share in floor.overlapped(order, operation):
        if before.name in floor.work and (floor.begun(before.name) or not work.begun):
            yield last_pieces(floor, order, before, work.machine), share


def _departures(floor: Floor, order: Order, operation: Operation) -> Iterator[tuple[int, int]]:
    """The shops that its parts travel from, and when. A step on the clock only delays them."""
    work = floor.work[operation.name]
    if (shop := floor.plant.shop_of[work.machine]) is not None:
        yield shop, floor.handed_on(operation)
        return
    latest: dict[int, int] = {}
    for owner, before in floor.feeders(order, operation):
        for shop, moment in _departures(floor, owner, before) if before.name in floor.work else ():
            latest[shop] = max(latest.get(shop, 0), min(moment, work.start))
    away = floor.running_time(operation, work)
    for shop, moment in latest.items():
        back = work.end
        if moment < work.start:
            back = away.end(moment, away.between(work.start, work.end))
        yield shop, wait_end(floor.plant, operation.rules, back)
