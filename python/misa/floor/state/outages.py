"""The outages of a floor's machines, operators and tools, and what they do to running work."""

from misa.floor.state.floor import Floor, Stage


def outage_at(floor: Floor, resource: int, time: int) -> int | None:
    """The start of the outage that it is in."""
    starts = (
        since
        for (which, since), end in floor.outages.items()
        if which == resource and since <= time and (end is None or time < end)
    )
    return min(starts, default=None)


def set_outage(floor: Floor, resource: int, since: int, end: int | None, notes: list[str]) -> None:
    """Work that has begun pauses over the outage, and keeps the working time that it needs."""
    before = floor.availability()
    floor.outages[resource, since] = end
    if end == since:
        del floor.outages[resource, since]
    after = floor.availability()
    for _order, operation, work in floor.placed():
        running = work.stage in (Stage.PRESUMED, Stage.STARTED) and work.end > since
        if not running or resource not in floor.held_by(work):
            continue
        at_break = operation.rules.at_break
        terms = work.machine, work.crew, at_break
        needed = before.running_time(*terms).between(work.start, work.end)
        resumed = after.running_time(*terms).end(work.start, needed)
        floor.work[operation.name] = work._replace(end=resumed)
        if work.start >= since or end == since:
            continue
        if work.crew and (end is None or end > floor.now):
            others = (one for one in floor.held_by(work) if one != resource)
            kept = " and ".join(f'"{floor.plant.name_of(one)}"' for one in others)
            notes.append(
                f'"{operation.name}" stands still meanwhile, and keeps {kept}. If it goes on '
                "elsewhere or with another operator or tool, report its start with these."
            )
        if at_break != "pause":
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
        name, how = (
            floor.plant.name_of(resource),
            "on it" if floor.plant.is_machine(resource) else "that needs it",
        )
        notes.append(f'"{name}" is taken to be back, as work has started {how}')
