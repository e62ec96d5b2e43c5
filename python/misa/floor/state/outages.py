"""The outages of a floor's machines, operators and tools, and what they do to running work."""

from misa.floor.state.floor import Floor, Stage


def outage_at(floor: Floor, holder: int, time: int) -> int | None:
    """The start of the outage that it is in."""
    starts = (
        since
        for (which, since), end in floor.outages.items()
        if which == holder and since <= time and (end is None or time < end)
    )
    return min(starts, default=None)


def set_outage(floor: Floor, holder: int, since: int, end: int | None, notes: list[str]) -> None:
    """Work that has begun pauses over the outage, and keeps the working time that it needs."""
    before = floor.availability()
    floor.outages[holder, since] = end
    if end == since:
        del floor.outages[holder, since]
    after = floor.availability()
    for _order, operation, work in floor.placed():
        running = work.stage in (Stage.PRESUMED, Stage.STARTED) and work.end > since
        if not running or holder not in floor.holders(work):
            continue
        at_break = operation.rules.at_break
        terms = work.machine, work.crew, at_break
        needed = before.running_time(*terms).between(work.start, work.end)
        resumed = after.running_time(*terms).end(work.start, needed)
        floor.work[operation.name] = work._replace(end=resumed)
        if work.start >= since or end == since:
            continue
        if work.crew and (end is None or end > floor.now):
            others = (one for one in floor.holders(work) if one != holder)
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


def end_outages(floor: Floor, holder: int, time: int, notes: list[str]) -> bool:
    """Tells whether it was down."""
    was_down = False
    while (since := outage_at(floor, holder, time)) is not None:
        set_outage(floor, holder, since, time, notes)
        was_down = True
    return was_down


def wake(floor: Floor, holder: int, time: int, notes: list[str]) -> None:
    """Starting work on a resource ends its outage."""
    if end_outages(floor, holder, time, notes):
        name, how = (
            floor.plant.name_of(holder),
            "on it" if floor.plant.is_machine(holder) else "that needs it",
        )
        notes.append(f'"{name}" is taken to be back, as work has started {how}')
