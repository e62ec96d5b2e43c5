"""Operations and calendars as they really were, so that the past can be checked like a plan."""

from collections.abc import Iterable
from dataclasses import replace

from misa.floor.state.availability import Availability
from misa.floor.state.duty_time import relieved
from misa.floor.state.floor import Floor, Work
from misa.floor.state.modes import (
    fitting_its_ovens,
    is_interrupted,
    lasting,
    real_mode,
    routed_mode,
    servable,
)
from misa.model.calendar import Calendar
from misa.model.master_data import MasterData
from misa.model.order import Operation, Order


def as_run(availability: Availability, order: Order, operation: Operation, work: Work) -> Operation:
    """With the duration that it took on its machine and with its crew, and pausing if it did."""
    plant = availability.plant
    if plant.resources or plant.ovens:
        operation = servable(plant, operation)
    modes, rules = operation.modes, operation.rules
    routed = routed_mode(availability, operation, work)
    if is_interrupted(availability, rules, work):
        running = availability.time_of(work, rules)
        real = lasting(routed, running.between(work.start, work.end))
        rules = rules.replace(at_break="pause")
    else:
        real = real_mode(availability, operation, work)
    if not any(one.rules.transfer for one in (operation, *order.predecessors(operation))):
        # A changed time per batch matters only where lots overlap.
        real = real.replace(per_batch=min(routed.per_batch, real.duration))
    if ends := [duty.end for duty in work.duties if duty.task == "set"]:
        setting = availability.time_of(work, operation.rules).between(work.start, max(ends))
        real = real.replace(per_batch=min(setting, real.duration))
    elif real.setting:
        real = real.replace(setters=())
    if real in modes:
        return operation.replace(rules=rules)
    # An operation needs some mode that can run, whatever was reported of it.
    if routed in modes and availability.is_usable(real, rules, frozenset()):
        modes = tuple(real if mode == routed else mode for mode in modes)
    else:
        modes = (*modes, real)
    return fitting_its_ovens(plant, operation.replace(modes=modes, rules=rules))


def with_absences(floor: Floor) -> Availability:
    """An absence until further notice is downtime, up to the last hand-over that it caused."""
    availability, ends = floor.availability(), dict[tuple[int, int], int]()
    for work in floor.work.values() if availability.down else ():
        for duty in relieved(work.duties) if work.duties else ():
            number = floor.plant.number_of(duty.resource)
            if (since := availability.down.get(number)) is not None and since <= duty.end:
                ends[number, since] = max(duty.end + 1, ends.get((number, since), 0))
    return Availability(floor.plant, floor.outages | ends) if ends else availability


def with_overtime(
    availability: Availability, begun: Iterable[tuple[Operation, Work]]
) -> MasterData:
    """Work that runs on counts as pausing once downtime stops it. Its time is an extra shift."""
    plant, calendars = availability.with_outages, dict[int, Calendar]()
    for operation, work in begun:
        rules = operation.rules
        if rules.at_break == "runs on" and is_interrupted(availability, rules, work):
            for resource in plant.held(work.machine, tuple(d.resource for d in work.all_duties)):
                known = calendars.get(resource, plant.all_resources[resource].calendar)
                if known.shifts:
                    calendars[resource] = replace(known, extra=(*known.extra, work[1:3]))
    return plant.with_calendars(calendars)
