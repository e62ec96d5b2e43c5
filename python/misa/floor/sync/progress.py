"""What an export's progress does to the work of a floor."""

from collections.abc import Iterator

from misa.floor.state.bookings import rivals
from misa.floor.state.crews import reported_crew
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import fit_together, load_mode, load_with
from misa.floor.state.modes import fitting_modes
from misa.floor.state.staffing import beginning, ending, going_on
from misa.model.order import Operation, Order, Pin


def reopen(floor: Floor, name: str) -> None:
    """It has not run after all, and keeps its turn on its machine."""
    floor.work[name] = floor.work[name].at(Stage.PLANNED)
    floor.pins.pop(name, None)
    floor.priors.pop(name, None)


def finish(floor: Floor, operation: Operation, by: int) -> bool:
    """Tells whether it stays, as it ran. The plant invents no times for work that it never saw."""
    work = floor.work.get(name := operation.name)
    if work is None or not work.begun or (work.stage == Stage.PRESUMED and work.start >= by):
        floor.forget(name)
        return False
    if work.stage != Stage.FINISHED and work.start <= by:
        end = work.end
        if end > by:
            # Outside its working hours, it cannot have ended later than they did.
            hours = floor.running_time(operation, work)
            end = min(by, hours.end(work.start, hours.between(work.start, by)))
        floor.work[name] = ending(floor, operation, work, end).at(Stage.FINISHED)
    return True


def fits(floor: Floor, order: Order, operation: Operation, work: Work) -> bool:
    """Whether its machine and its crew are still those of some mode."""
    shop, plant = order.required_shop(operation), floor.plant
    if shop is not None and plant.shop_of[work.machine] not in (shop, None):
        return False
    return bool(fitting_modes(plant, operation, work.machine, work.crew))


def run(
    floor: Floor, order: Order, operation: Operation, pin: Pin | None, moment: int, stays: bool
) -> bool:
    """Has its whole duration run from `moment` on, unless reported work has its machine or crew.

    Work that `stays` keeps its machine and crew, even if the export does not know them for it.
    Work that fits into the load that is in its oven joins that load.
    """
    known = floor.work.get(operation.name)
    if (
        known
        and known.begun
        and floor.on_the_clock(operation)
        and (stays or known.start <= moment)
        and known.machine in operation.machines
    ):
        floor.work[operation.name] = known.at(Stage.STARTED)
        return True
    if (
        known
        and known.begun
        and known.start <= moment
        and (stays or fits(floor, order, operation, known))
    ):
        place = known
    else:
        machine = pin.machine if pin else operation.modes[0].machine
        # An export names no crew, so the floor's goes along to the new machine.
        crew = known.crew if known and known.stage == Stage.STARTED else ()
        crew = crew or reported_crew(floor, order, operation, machine, moment)
        place = Work(machine, moment, moment, crew=crew)
    is_reported = place is known and place.stage == Stage.STARTED
    if not is_reported and (load := _load_to_join(floor, operation, place.machine, moment)):
        place = floor.work[operation.name] = load
    elif not is_reported:
        start = _start(floor, operation, place, moment, is_fresh=place is not known)
        if start is None:
            return False
        if place is not known or start != place.start:
            place = Work(place.machine, start, max(start, moment), Stage.STARTED, place.crew)
            floor.work[operation.name] = place
    _run_from(floor, operation, moment)
    start = place.start
    floor.pins.pop(operation.name, None)
    if start < max(order.arrival, operation.release):
        # What runs has its material.
        steps = (one.replace(release=0) if one is operation else one for one in order.operations)
        floor.orders[order.name] = order.replace(
            arrival=min(order.arrival, start), operations=tuple(steps)
        )
    return True


def put_off(floor: Floor, operation: Operation, end: int) -> None:
    """Running work, and all that is in a load with it, ends no sooner."""
    if (work := floor.work[operation.name]).end < end:
        _put(floor, _running_with(floor, operation.name), ending(floor, operation, work, end))


def _start(
    floor: Floor, operation: Operation, place: Work, moment: int, *, is_fresh: bool
) -> int | None:
    """Of work that the floor has not reported. None if reported work is in its way."""
    ends = list(_rivals_ends(floor, operation, place, moment, is_fresh))
    if any(end > moment for end in ends):
        return None
    running, start = floor.running_time(operation, place), place.start
    if is_fresh and (start := running.next_open(moment)) > floor.now:
        # It ran when the machine last closed.
        start = running.start(moment, 1) if running.between(0, moment) else moment
    start = max([start, *ends])
    return running.next_open(start) if running.next_open(start) <= floor.now else start


def _rivals_ends(
    floor: Floor, operation: Operation, place: Work, moment: int, is_fresh: bool
) -> Iterator[int]:
    """Where people change, only the duties count that have begun and meet one of its own."""
    for _, other, until in rivals(floor, operation, place):
        if other.stage < Stage.STARTED:
            continue
        if other.machine == place.machine or not (other.duties or place.duties):
            yield until
            continue
        for theirs in other.all_duties:
            if theirs.start <= moment and any(
                own.resource == theirs.resource
                and (is_fresh or (own.start < theirs.end and theirs.start < own.end))
                for own in place.all_duties
            ):
                yield theirs.end


def _load_to_join(floor: Floor, operation: Operation, oven: int, moment: int) -> Work | None:
    if oven not in floor.plant.ovens:
        return None
    inside = {
        name: work
        for name, work in floor.work.items()
        if (work.machine, work.stage) == (oven, Stage.STARTED) and work.end > moment
        if name != operation.name
    }
    if len(set(inside.values())) != 1:
        return None
    load, members = next(iter(inside.values())), [floor.operation(name)[1] for name in inside]
    return load if fit_together(floor, [*members, operation], oven, load.crew) else None


def _run_from(floor: Floor, operation: Operation, moment: int) -> None:
    """A load takes as long as the member that has the most left."""
    work, names = floor.work[operation.name].at(Stage.STARTED), _running_with(floor, operation.name)
    members = [operation, *(floor.operation(name)[1] for name in names[1:])]
    mode = load_mode(floor, members, work.machine, work.crew)
    if work.start == work.end >= moment:
        work = beginning(floor, operation, work, mode.duration, mode=mode)
    else:
        work = ending(floor, operation, work, moment) if work.end < moment else work
        work = going_on(floor, operation, work, max(work.start, moment), mode.duration)
    _put(floor, names, work)


def _running_with(floor: Floor, name: str) -> list[str]:
    """The operation, and those of its load that the export has not taken back or finished."""
    return [name, *(one for one in load_with(floor, name)[1:] if floor.work[one].under_way)]


def _put(floor: Floor, names: list[str], work: Work) -> None:
    floor.work[names[0]] = work
    for mate in names[1:]:
        floor.work[mate] = work.at(floor.work[mate].stage)
