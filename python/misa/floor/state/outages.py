"""The outages of a floor's machines, operators and tools, and what they do to running work."""

from misa.floor.state.floor import Floor, Work
from misa.floor.state.takeovers import keep_working_time, relief_notes


def outage_at(floor: Floor, resource: int, time: int) -> int | None:
    """The start of the outage that it is in."""
    starts = (
        since
        for (which, since), end in floor.outages.items()
        if which == resource and since <= time and (end is None or time < end)
    )
    return min(starts, default=None)


def set_outage(
    floor: Floor, resource: int, since: int, end: int | None, notes: list[str], instead: int = -1
) -> None:
    """Work that has begun is taken over or pauses, and keeps the working time that it needs.

    `instead` is the start of another outage of the resource, which this one replaces.
    """
    before = floor.availability()
    floor.outages.pop((resource, instead), None)
    floor.outages[resource, since] = end
    if end == since:
        del floor.outages[resource, since]
    for _, operation, work in floor.placed():
        if not (work.under_way and work.end > since and resource in floor.held_by(work)):
            continue
        keep_working_time(floor, before, operation, work, work.start)
        if work.start >= since or end == since:
            continue
        notes += (reliefs := relief_notes(floor, operation.name, work, resource))
        work = floor.work[operation.name]
        if not _stands_still(floor, work, resource, since, end):
            continue
        held = floor.held_at(work, since)
        if len(held) > 1 and not reliefs and (end is None or end > floor.now):
            kept = " and ".join(f'"{floor.plant.name_of(one)}"' for one in held if one != resource)
            notes.append(
                f'"{operation.name}" stands still meanwhile, and keeps {kept}. If it goes on '
                "elsewhere or with another operator or tool, report its start with these."
            )
        if operation.rules.at_break != "pause":
            notes.append(
                f'"{operation.name}" must not pause, but the outage interrupts it. '
                "If it has to be done again, report its new start."
            )


def _stands_still(floor: Floor, work: Work, resource: int, since: int, end: int | None) -> bool:
    return resource == work.machine or any(
        since < duty.end and (end is None or duty.start < end)
        for duty in work.all_duties
        if floor.plant.number_of(duty.resource) == resource and duty.task != "changeover"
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
