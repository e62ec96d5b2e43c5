"""Which parts an operation gets last, with waits, vendors and overlapping lots on their way."""

from fractions import Fraction
from typing import NamedTuple

from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.working_days import wait_end


class LastDelivery(NamedTuple):
    """They leave `source` at `leaves`, lie for `wait`, and travel until `ready`.

    `source` is None if the order's arrival or its material comes later than any parts. Where lots
    overlap, `ready` is the first start that this allows, and `source` still runs at `leaves`.
    That start is `paced` after the first pieces come, so that it does not run out of them.
    """

    ready: int
    source: int | None = None
    leaves: int = 0
    wait: int = 0
    overlaps: bool = False
    paced: int = 0


def last_delivery(running: Running, index: int) -> LastDelivery:
    instance, machine = running.instance, running.placement(index).machine
    operation, order = instance._operations[index], instance.orders[instance._order_of[index]]
    last = LastDelivery(max(order.arrival, operation.release))
    outside = None
    for handover in running.handovers(index):
        source, trip = handover.source, running.trip(handover, machine)
        ready = handover.first + trip
        if handover.share:
            ready = max(ready, _keeping_pace(running, index, handover.share, handover.last + trip))
        leaves = running.placement(source).end
        wait = wait_end(instance.plant, instance._operations[source].rules, leaves) - leaves
        if handover.shop is None:
            outside = LastDelivery(ready, source, leaves, wait)
        if ready < last.ready or (ready == last.ready and last.source is not None):
            continue
        if handover.share:
            leaves = ready - trip - wait
            last = LastDelivery(ready, source, leaves, wait, True, ready - trip - handover.first)
        elif outside and (
            source not in instance._predecessors[index] or handover.last != leaves + wait
        ):
            # These parts have come by way of that step on the clock, and travel once they are back.
            last = outside._replace(ready=ready)
        else:
            last = LastDelivery(ready, source, leaves, wait)
    return last


def last_plain_delivery(schedule: Schedule, index: int) -> LastDelivery:
    """The same, and much quicker, where there is nothing on the way but transport."""
    instance, machines, ends = schedule.instance, schedule.machines, schedule.ends
    plant, shop = instance.plant, instance.plant.machines[machines[index]].shop
    arrival = instance.orders[instance._order_of[index]].arrival
    latest, last = max(arrival, instance._operations[index].release), None
    for source in instance._predecessors[index]:
        if machines[source] != UNPLANNED:
            ready = ends[source] + plant.transport[plant.machines[machines[source]].shop][shop]
            if ready > latest or (ready == latest and last is None):
                latest, last = ready, source
    return LastDelivery(latest, last, 0 if last is None else ends[last])


def _keeping_pace(running: Running, index: int, share: Fraction, there: int) -> int:
    """The first start with which an operation does not outrun last pieces that come at `there`."""
    mode, hours = running.mode(index), running.hours(index)
    if mode is None or there < 0 or not hours.can_hold(min(mode.duration, 1)):
        return 0
    end = hours.end(there, mode.last_lot(share))
    if hours.at_break != "pause":
        return end - mode.duration
    if running.duties(index):
        # Who takes over depends on the start, so only the planned start can be judged.
        _, start, planned = running.placement(index)
        if running.hours_worked(index).end(there, mode.last_lot(share)) >= planned:
            return min(there, start)
        end = min(end, planned)
    start = hours.working.start(end, mode.duration)
    return min(there, start + (hours.end(start, mode.duration) < end))
