"""What a report on one operation tells about its start and about the work around it."""

from misa.floor.state.floor import Floor, Pieces, Prior, Stage, Work
from misa.floor.state.handovers import first_pieces, last_pieces
from misa.floor.state.modes import fitting_modes, is_interrupted, quickest_mode, real_mode
from misa.floor.state.outages import outage_at
from misa.model.crews import Crew
from misa.model.order import Operation, Order
from misa.model.wording import listed
from misa.model.working_days import last_end_before


def likely_start(
    floor: Floor, order: Order, operation: Operation, machine: int, crew: Crew, by: int
) -> int:
    """The reported start, else the planned one, else the duration before `by`; in the last two
    cases no earlier than the work that came first allows."""
    known = floor.work.get(operation.name)
    if known and known.stage >= Stage.STARTED:
        return known.start
    working = floor.availability().running_time(machine, crew, operation.rules)
    if known and known.begun and known.machine == machine and known.start < by:
        start, first = known.start, Stage.STARTED
    else:
        duration = quickest_mode(floor.plant, operation, machine, crew).duration
        start, first = working.start(by, duration), Stage.PRESUMED
    place = Work(machine, start, by, crew=crew)
    limits = [
        work.end
        for work in floor.work.values()
        if work.stage >= first and work != known and floor.compete(work, place)
    ]
    for owner, before in floor.feeders(order, operation):
        if (work := floor.work.get(before.name)) and work.stage >= first:
            limits.append(first_pieces(floor, owner, before, operation, machine))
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
                end = max(known.start, end)
                _remember(floor, before.name, operation.name)
                floor.work[before.name] = known._replace(end=end, stage=Stage.FINISHED)
                waiting.append((owner, before))
    return missing


def clear_resources(floor: Floor, name: str, work: Work, notes: list[str]) -> None:
    """Ends what had the machine, an operator or a tool when another operation started with it.

    An operation that was only presumed to run, and was not half done, has more likely lost its
    turn than finished early. It is left to slip. One that an outage holds up has not ended
    merely because its crew has gone to other work.
    """
    moment = work.start
    running = [(key, one) for key, one in floor.work.items() if one.start < moment < one.end]
    for rival, other in sorted(running):
        if rival == name or not other.under_way or not floor.compete(other, work):
            continue
        _, operation = floor.operation(rival)
        if other.machine != work.machine and any(
            outage_at(floor, resource, work.start) is not None for resource in floor.held_by(other)
        ):
            continue
        working = floor.running_time(operation, other)
        done = working.between(other.start, work.start)
        if other.stage == Stage.STARTED or done >= working.between(work.start, other.end):
            _remember(floor, operation.name, name)
            floor.work[operation.name] = other._replace(end=work.start)
            notes.append(f'"{operation.name}" is taken to have ended when "{name}" started')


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
