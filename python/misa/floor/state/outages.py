"""The outages of a floor's machines, operators and tools, and what they do to running work."""

from misa.floor.state.availability import Availability
from misa.floor.state.floor import Floor, Work
from misa.model.order import Operation


def outage_at(floor: Floor, resource: int, time: int) -> int | None:
    """The start of the outage that it is in."""
    starts = (
        since
        for (which, since), end in floor.outages.items()
        if which == resource and since <= time and (end is None or time < end)
    )
    return min(starts, default=None)


def keep_working_time(
    floor: Floor, before: Availability, operation: Operation, work: Work, since: int
) -> None:
    """Under new hours, running work still needs the working time that it had after `since`."""
    old = before.running_time(work.machine, work.crew, operation.rules)
    end = floor.running_time(operation, work).end(since, old.between(since, work.end))
    floor.work[operation.name] = work._replace(end=end)


def set_outage(floor: Floor, resource: int, since: int, end: int | None, notes: list[str]) -> None:
    """Work that has begun pauses over the outage, and keeps the working time that it needs."""
    before = floor.availability()
    floor.outages[resource, since] = end
    if end == since:
        del floor.outages[resource, since]
    for _, operation, work in floor.placed():
        if not (work.under_way and work.end > since and resource in floor.held_by(work)):
            continue
        keep_working_time(floor, before, operation, work, work.start)
        if work.start >= since or end == since:
            continue
        if work.crew and (end is None or end > floor.now):
            others = (one for one in floor.held_by(work) if one != resource)
            kept = " and ".join(f'"{floor.plant.name_of(one)}"' for one in others)
            notes.append(
                f'"{operation.name}" stands still meanwhile, and keeps {kept}. If it goes on '
                "elsewhere or with another operator or tool, report its start with these."
            )
        if operation.rules.at_break != "pause":
            notes.append(
                f'"{operation.name}" must not pause, but the outage interrupts it. '
                "If it has to be done again, report its new start."
            )


def end_outages(floor: Floor, resource: int, time: int, notes: list[str]) -> bool:
    """Tells whether it was down."""
    was_down = False
    while (since := outage_at(floor, resource, time)) is not None:
        set_outage(floor, resource, since, time, notes)
        was_down = True
    return was_down


def wake(floor: Floor, resource: int, time: int, notes: list[str]) -> None:
    """Starting work on a resource ends its outage."""
    if end_outages(floor, resource, time, notes):
        name = floor.plant.name_of(resource)
        how = "on it" if floor.plant.is_machine(resource) else "that needs it"
        notes.append(f'"{name}" is taken to be back, as work has started {how}')
