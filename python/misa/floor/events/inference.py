"""What a report on one operation tells about its start and about the work around it."""

from collections.abc import Mapping, Sequence

from misa.floor.state.bookings import rivals, share_of
from misa.floor.state.floor import Floor, Pieces, Prior, Stage, Work
from misa.floor.state.handovers import first_pieces, last_pieces
from misa.floor.state.loads import load_mode, load_with
from misa.floor.state.modes import fitting_modes, is_interrupted, real_mode
from misa.floor.state.outages import outage_at
from misa.floor.state.staffing import ending, on_duty, set_up_by
from misa.model.crews import Crew
from misa.model.limits import FULL_ATTENTION
from misa.model.order import Operation, Order
from misa.model.wording import listed
from misa.model.working_days import last_end_before

# An operation with its order.
Step = tuple[Order, Operation]


def likely_start(floor: Floor, load: Sequence[Step], machine: int, crew: Crew, by: int) -> int:
    """The reported start, else the planned one, else the duration before `by`; in the last two
    cases no earlier than the work that came first allows.

    `load` has the operation, and then any that run together with it.
    """
    operation, names = load[0][1], {one.name for _, one in load}
    known = floor.work.get(operation.name)
    if known and known.stage >= Stage.STARTED:
        return known.start
    working = floor.availability().running_time(machine, crew, operation.rules)
    if known and known.begun and known.machine == machine and known.start < by:
        start, first = known.start, Stage.STARTED
    else:
        duration = load_mode(floor, [one for _, one in load], machine, crew).duration
        start, first = working.start(by, duration), Stage.PRESUMED
    place = Work(machine, start, by, crew=crew)
    limits = [
        until
        for name, work, until in rivals(floor, operation, place)
        if work.stage >= first and name not in names
    ]
    for order, member in load:
        for owner, before in floor.feeders(order, member):
            if (work := floor.work.get(before.name)) and work.stage >= first:
                limits.append(first_pieces(floor, owner, before, member, machine))
    for free in limits:
        if start < free < by:
            start = min(working.next_open(free), by)
    return start


def record(floor: Floor, order: Order, operation: Operation, work: Work, notes: list[str]) -> None:
    """Enters a reported operation, and what follows from it."""
    known, prior = floor.work.get(operation.name), floor.priors.get(operation.name)
    if work.stage != Stage.FINISHED:
        floor.priors.pop(operation.name, None)
    elif not known or known.stage != Stage.FINISHED:
        _remember(floor, operation.name, operation.name)
    elif prior:
        floor.priors[operation.name] = prior._replace(cause=operation.name)
    floor.work[operation.name] = work
    _note_departures(floor, order, operation, work, notes)
    if is_interrupted(floor.availability(), operation.rules, work):
        stop = "a break" if operation.rules.at_break == "never" else "downtime"
        notes.append(f'"{operation.name}" must not pause, but runs into {stop}')
    if floor.pins.get(operation.name, work[:2]) != work[:2]:
        del floor.pins[operation.name]
    if (missing := end_predecessors(floor, order, operation)) and not order.cancelled:
        notes.append(f'"{operation.name}" is ahead of {listed(missing)}, still open until reported')


def end_predecessors(floor: Floor, order: Order, operation: Operation) -> list[str]:
    """Those that have begun are done by the time of a reported operation, but one that it overlaps
    only when it has finished itself. Gives those that have not begun, in quotation marks."""
    waiting, missing = [(order, operation)], []
    while waiting:
        order, after = waiting.pop()
        for owner, before in floor.feeders(order, after):
            if not floor.begun(before.name):
                missing.append(f'"{before.name}"')
            elif (known := floor.work[before.name]).stage != Stage.FINISHED and (
                (needed := _last_pieces_needed(floor, order, before, after)) is not None
            ):
                there = last_pieces(floor, owner, before, floor.work[after.name].machine)
                end = known.end
                if there > needed:
                    leaves = floor.handed_on(before) - (there - needed)
                    end = min(end, last_end_before(floor.plant, before.rules, leaves))
                _end_with_its_load(floor, before, max(known.start, end), operation.name)
                waiting.append((owner, before))
    return missing


def clear_resources(floor: Floor, name: str, work: Work, moment: int, notes: list[str]) -> None:
    """Ends what had the machine, an operator or a tool when another operation took it.

    An operation that was only presumed to run, and was not half done, has more likely lost its
    turn than finished early. It is left to slip. One that an outage holds up has not ended
    merely because its crew has gone to other work.
    """
    running = {
        key: other
        for key, other in floor.work.items()
        if other.start < moment < other.end and key != name
        if other.under_way and floor.compete(other, work)
    }
    for rival in sorted(_in_the_way(floor, name, work, moment, running) if running else ()):
        other, (_, operation) = floor.work[rival], floor.operation(rival)
        if other.machine != work.machine and any(
            outage_at(floor, resource, moment) is not None
            for resource in floor.held_at(other, moment)
        ):
            continue
        if other.stage == Stage.STARTED or _is_half_done(floor, rival, other[1:3], moment):
            _remember(floor, operation.name, name)
            floor.work[operation.name] = ending(floor, operation, other, moment)
            notes.append(f'"{operation.name}" is taken to have ended when "{name}" started')


def _in_the_way(
    floor: Floor, name: str, work: Work, moment: int, running: Mapping[str, Work]
) -> set[str]:
    """The running work that leaves too little. Of several that an operator tends, that is the one
    which was to end first. A setter who has moved on has only finished setting."""
    found = {key for key, other in running.items() if other.machine == work.machine}
    others = {key: floor.operation(key)[1] for key in running if key not in found}
    for own in on_duty(work, moment + 1) if others else ():
        room = FULL_ATTENTION - share_of(floor, floor.operation(name)[1], work.machine, own)
        shares: dict[tuple[int, int, int], int] = {}
        for key, operation in others.items():
            other = floor.work[key]
            for duty in (d for d in on_duty(other, moment + 1) if d.resource == own.resource):
                if duty.task == "set":
                    if other.stage == Stage.STARTED:
                        floor.work[key] = set_up_by(other, moment)
                # One who was to take it over, and has hardly begun, has not come.
                elif duty.start == other.start or _is_half_done(floor, key, duty[1:3], moment):
                    shares[other[:3]] = share_of(floor, operation, other.machine, duty)
        for place in sorted(shares, key=lambda place: place[::-1]) if own.task == "run" else ():
            if sum(shares.values()) > room:
                del shares[place]
                found.update(key for key in others if running[key][:3] == place)
    return found


def _is_half_done(floor: Floor, name: str, span: tuple[int, int], moment: int) -> bool:
    working = floor.running_time(floor.operation(name)[1], floor.work[name])
    return working.between(span[0], moment) >= working.between(moment, span[1])


def _end_with_its_load(floor: Floor, operation: Operation, end: int, cause: str) -> None:
    """The others in its load have come out too, but only a report finishes them."""
    work = ending(floor, operation, known := floor.work[operation.name], end)
    for mate in load_with(floor, operation.name)[1:] if end != known.end else ():
        if floor.work[mate].under_way:
            _remember(floor, mate, cause)
            floor.work[mate] = work.at(floor.work[mate].stage)
    _remember(floor, operation.name, cause)
    floor.work[operation.name] = work.at(Stage.FINISHED)


def _remember(floor: Floor, name: str, cause: str) -> None:
    floor.priors[name] = Prior(cause, floor.work.get(name), floor.pieces.get(name, Pieces()))


def _last_pieces_needed(
    floor: Floor, order: Order, before: Operation, after: Operation
) -> int | None:
    """When all the parts of a predecessor must have been there. None if they may still come."""
    work, availability = floor.work[after.name], floor.availability()
    if (share := floor.transfer(before, after)) is None:
        return work.start
    if work.stage != Stage.FINISHED:
        return None
    last_lot = real_mode(availability, after, work).last_lot(share)
    return floor.running_time(after, work).start(work.end, last_lot)


def _note_departures(
    floor: Floor, order: Order, operation: Operation, work: Work, notes: list[str]
) -> None:
    plant = floor.plant
    if operation.duration_on(work.machine) is None:
        stranger = plant.machines[work.machine].name
    elif not fitting_modes(plant, operation, work.machine, work.crew):
        stranger = "; ".join(floor.crew_names(work.crew))
    else:
        return
    notes.append(f'"{stranger}" is not in the routing of "{operation.name}"')
