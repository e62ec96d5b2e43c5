"""The machine and crew of reported or pinned work, where the event leaves them open."""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import islice

from misa.floor.state.bookings import Bookings, Claim, share_of
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import load_mode, operations_with
from misa.floor.state.modes import end_from, is_interrupted, routed_mode
from misa.floor.state.outages import outage_at
from misa.floor.state.resource_names import crew_named, machines_named
from misa.floor.state.staffing import beginning
from misa.model.crews import Crew, can_meet, crews
from misa.model.duties import Duty
from misa.model.errors import InputError, about
from misa.model.limits import MAX_NEEDS
from misa.model.modes import Mode
from misa.model.order import NO_RULES, Operation, Order, Pin
from misa.solvers.choices import CREWS_TRIED


def named_machine(floor: Floor, operation: Operation, name: str, time: int) -> int:
    """Of the places under one name, the planned one, or else one that is free at the time."""
    with about("machine"):
        places, known = machines_named(floor.plant, name), floor.work.get(operation.name)
    if (floor.plant.shop_of[places[0]] is None) != floor.on_the_clock(operation):
        kind = "on the clock" if floor.on_the_clock(operation) else "on a machine"
        usual = floor.plant.machines[operation.modes[0].machine].name
        raise InputError(
            f'"{operation.name}" runs {kind}, as at "{usual}", and not at "{name}"', field="machine"
        )
    if len(places) == 1:
        return places[0]
    down = floor.down()
    busy = {work.machine for _, work in _others(floor, operation, time, time + 1)}
    return min(
        places,
        key=lambda place: (
            operation.duration_on(place) is None,
            place in down,
            known is None or place != known.machine,
            place in busy,
        ),
    )


def reported_crew(
    floor: Floor,
    order: Order,
    operation: Operation,
    machine: int,
    time: int,
    names: Sequence[str] = (),
) -> Crew:
    """Those named, and for other needs the planned ones, unless these cannot have been there."""
    with about("resources"):
        named = [crew_named(floor.plant, name) for name in names]
    plant, known = floor.plant, floor.work.get(operation.name)
    if named and plant.shop_of[machine] is None:
        raise InputError(
            f'"{operation.name}" runs on the clock, and holds no operator or tool',
            field="resources",
        )
    if not named and known and known.machine == machine:
        is_repeated = known.stage == Stage.STARTED and known.start == time
        if is_repeated or known.stage == Stage.FINISHED:
            return known.crew
    if not named and not any(mode.needs for mode in operation.modes):
        return ()
    if len(named) > MAX_NEEDS or not can_meet(named):
        raise InputError(
            f"name each operator or tool once, and at most {MAX_NEEDS} in all", field="resources"
        )
    availability, planned = floor.availability(), known.crew if known else ()
    wanted = {one for units in named for one in units}
    busy, taken = _engaged(floor, order, operation, machine, time)

    def rank(one: int) -> tuple[bool, ...]:
        is_in = availability.hours(machine, (one,), NO_RULES).working.between(time, time + 1)
        absent = outage_at(floor, plant.number_of(one), time) is not None
        return one not in wanted, absent, not is_in, one in taken, one not in planned, one in busy

    def cost(crew: Crew) -> tuple[object, ...]:
        lacks = not can_meet([[one for one in crew if one in units] for units in named])
        _, *doubts, strangers, others = (sum(rank(one)[i] for one in crew) for i in range(6))
        return lacks, *doubts, set(crew) != set(planned), strangers, others

    modes = operation.modes
    modes = tuple(mode for mode in modes if mode.machine == machine) or modes
    best = min(_crews(floor, modes, rank), key=cost)
    if not cost(best)[0]:
        return best
    # The floor has departed from the routing. Those named stand in for all of their kind.
    given = next(crews([sorted(units, key=rank) for units in named]))
    kinds = {plant.resources[one].kind for one in given}
    return (*given, *(one for one in best if plant.resources[one].kind not in kinds))[:MAX_NEEDS]


def pinned_work(
    floor: Floor, order: Order, operation: Operation, pin: Pin, lacking: Container[int]
) -> Work | None:
    """With a crew that can start then, if any can: the planned one, if nothing fixed has it."""
    known = floor.work.get(operation.name)
    if pin.machine in lacking:
        return None
    planned, load = known.crew if known else (), [operation]
    if known and known[:2] == pin:
        load = operations_with(floor, operation)
        if (known.duties or len(load) > 1) and _holds(floor, load, known, lacking):
            return known.at(Stage.PLANNED)
    modes = [mode for mode in operation.modes if mode.machine == pin.machine]
    options, number = [], floor.plant.number_of
    for crew in _crews(floor, modes, lambda one: (number(one) in lacking, one not in planned)):
        place = Work(pin.machine, pin.start, pin.start, Stage.PLANNED, crew)
        if all(number(one) not in lacking for one in crew) and (
            (option := _from_its_start(floor, load, place, lacking)) is not None
        ):
            options.append(option)

    def cost(option: Work) -> tuple[object, ...]:
        rivals = [
            (work.begun or name in floor.pins, work.stage == Stage.DISPATCHED)
            for name, work in _others(floor, operation, option.start, option.end)
            if not {*work.crew, *(duty.resource for duty in work.duties)}.isdisjoint(option.crew)
        ]
        return max(rivals, default=(False, False)), set(option.crew) != set(planned), option.end

    return min(options, key=cost) if len(options) > 1 else next(iter(options), None)


def _from_its_start(
    floor: Floor, load: Sequence[Operation], place: Work, lacking: Container[int]
) -> Work | None:
    """The first of a load as it would run, or None if it cannot start then."""
    availability, rules = floor.availability(), load[0].rules
    mode = load_mode(floor, load, place.machine, place.crew)
    end = end_from(availability, rules, mode, place.crew, place.start)
    if not (mode.duration and (place.crew or mode.setting)):
        return None if end is None else place._replace(end=end)
    if end is None and not (rules.at_break == "never" and _can_begin(floor, place)):
        return None
    work = beginning(floor, load[0], place, mode.duration, mode=mode)
    if any(floor.plant.number_of(duty.resource) in lacking for duty in work.duties):
        work = work._replace(duties=tuple(d for d in work.duties if d.task != "changeover"))
    if mode.setting and not any(duty.task == "set" for duty in work.duties):
        return None
    is_sound = _can_begin(floor, work) and not is_interrupted(availability, rules, work)
    return work if is_sound and not any(one in lacking for one in floor.held_by(work)) else None


def _can_begin(floor: Floor, work: Work) -> bool:
    is_in = floor.availability().is_in
    return all(is_in(resource, work.start) for resource in floor.held_at(work, work.start))


def _holds(floor: Floor, load: Sequence[Operation], work: Work, lacking: Container[int]) -> bool:
    """Whether the first of a load can still run as it is planned, with all its duties."""
    availability, operation = floor.availability(), load[0]
    if any(one in lacking for one in floor.held_by(work)) or not _can_begin(floor, work):
        return False
    needed = max(routed_mode(availability, one, work).duration for one in load)
    bookings = Bookings.of(floor, lambda _, other: other.begun and other.end > floor.now)
    shares = ((d, share_of(floor, operation, work.machine, d)) for d in work.all_duties)
    return (
        floor.running_time(operation, work).end(work.start, needed) == work.end
        and not is_interrupted(availability, operation.rules, work)
        and all(bookings.busy_until(*one, work.machine, Claim.AWAITED) is None for one in shares)
    )


def _crews(
    floor: Floor, modes: Sequence[Mode], rank: Callable[[int], tuple[bool, ...]]
) -> Iterator[Crew]:
    """Quick modes first, and for each its likeliest crews."""
    for mode in sorted(modes, key=lambda mode: mode.duration):
        pools = [sorted(pool, key=rank) for pool in floor.plant.pools(mode)]
        yield from islice(crews(pools), CREWS_TRIED)


def _engaged(
    floor: Floor, order: Order, operation: Operation, machine: int, time: int
) -> tuple[set[int], set[int]]:
    """The resources in work that this one does not end, and those of them that are surely so."""
    feeding = {before.name for before, _ in floor.overlapped(order, operation)}
    ended = set(floor.feeder_names(operation)) - feeding
    busy: set[int] = set()
    first, keepers = len(floor.plant.machines), floor.unavailable().items()
    taken = {resource - first for resource, name in keepers if name not in (None, operation.name)}
    bookings, present = Bookings(floor), set[int]()
    for name, work in _others(floor, operation, time, time + 1):
        if work.begun and work.machine != machine and name not in ended and floor.held_by(work)[1:]:
            stage = Stage.STARTED if name in feeding else work.stage
            bookings.add(floor.operation(name)[1], work.at(stage))
            present.update(duty.resource for duty in work.all_duties)
    for duty in (Duty(resource, time, time + 1) for resource in present):
        share = share_of(floor, operation, machine, duty)
        for claim, found in (Claim.PRESUMED, busy), (Claim.REPORTED, taken):
            if bookings.busy_until(duty, share, machine, claim) is not None:
                found.add(duty.resource)
    return busy, taken


def _others(floor: Floor, operation: Operation, start: int, end: int) -> Iterator[tuple[str, Work]]:
    for name, work in floor.work.items():
        if work.start < end and start < work.end and name != operation.name:
            yield name, work
