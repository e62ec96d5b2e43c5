"""What an export's progress does to the work of a floor."""

from misa.floor.state.crews import reported_crew
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.modes import fitting_modes, quickest_mode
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
        floor.work[name] = work._replace(end=end, stage=Stage.FINISHED)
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
    rivals = [
        work
        for name, work in floor.work.items()
        if work.stage >= Stage.STARTED and name != operation.name and floor.compete(work, place)
    ]
    is_reported = place is known and place.stage == Stage.STARTED
    if not is_reported and any(work.end > moment for work in rivals):
        return False
    running = floor.running_time(operation, place)
    start = place.start
    if place is not known and (start := running.next_open(moment)) > floor.now:
        # It ran when the machine last closed.
        start = running.start(moment, 1) if running.between(0, moment) else moment
    if not is_reported:
        start = max([start, *(work.end for work in rivals)])
        if running.next_open(start) <= floor.now:
            start = running.next_open(start)
    duration = quickest_mode(floor.plant, operation, place.machine, place.crew).duration
    end = running.end(max(start, moment), duration)
    floor.work[operation.name] = Work(place.machine, start, end, Stage.STARTED, place.crew)
    floor.pins.pop(operation.name, None)
    if start < max(order.arrival, operation.release):
        # What runs has its material.
        steps = (one.replace(release=0) if one is operation else one for one in order.operations)
        floor.orders[order.name] = order.replace(
            arrival=min(order.arrival, start), operations=tuple(steps)
        )
    return True
