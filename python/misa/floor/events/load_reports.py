"""A report on one member of a load is a report on the whole load."""

from collections.abc import Sequence

from misa.floor.events import inference
from misa.floor.events.inference import Step
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import fit_together, load_mode, load_with, put
from misa.floor.state.staffing import going_on
from misa.model.crews import Crew
from misa.model.wording import listed

# While no more of a load's time has passed, a start in its oven adds to it and does not end it.
JOINING_SHARE = 0.25


def with_its_load(mates: Sequence[str]) -> str:
    """For the end of a description."""
    return f", in one load with {listed(mates)}" if mates else ""


def members(
    floor: Floor, step: Step, machine: int, crew: Crew, time: int, alone: bool, notes: list[str]
) -> tuple[list[Step], list[str]]:
    """The step with the others that a report on it is about, and those of the plan that stay out.

    One stays out if its parts are known not to be there, or if it has no room in another oven.
    """
    name, *mates = load_with(floor, step[1].name)
    load, absent = [step], []
    for mate in mates:
        other, work = floor.operation(mate), floor.work[mate]
        is_reported = work.stage >= Stage.STARTED
        together = [one for _, one in (*load, other)]
        if alone or work.stage == Stage.FINISHED != floor.stage(name):
            cause = ""
        elif machine != work.machine and not fit_together(floor, together, machine, crew):
            cause = f'it cannot share that load in "{floor.plant.name_of(machine)}"'
        elif is_reported or not (cause := _missing_parts(floor, other, time)):
            load.append(other)
            continue
        if not is_reported:
            absent.append(mate)
        if cause:
            notes.append(
                f'"{mate}" was planned in the same load, but is taken not to be in it, as {cause}. '
                "If it is, report its start."
            )
    return load, absent


def record(
    floor: Floor, load: Sequence[Step], absent: Sequence[str], work: Work, notes: list[str]
) -> None:
    """Enters the members, and leaves the `absent` to a later load."""
    leave_out(floor, absent, work)
    for order, operation in load:
        inference.record(floor, order, operation, work, notes)


def leave_out(floor: Floor, names: Sequence[str], load: Work) -> None:
    """They have not begun, and come next in their oven."""
    for name in names:
        work = floor.work[name]
        floor.work[name] = work.later_by(max(1, load.end - work.start)).at(Stage.PLANNED)
        floor.pins.pop(name, None)


def join(
    floor: Floor, step: Step, machine: int, time: int, alone: bool, notes: list[str]
) -> list[str]:
    """Adds a step to a load that has just been reported to start, if it fits. Gives the others."""
    order, operation = step
    if machine not in floor.plant.ovens or floor.stage(operation.name) == Stage.FINISHED:
        return []
    running = (
        name
        for name, work in floor.work.items()
        if (work.machine, work.stage) == (machine, Stage.STARTED) and work.start <= time < work.end
    )
    if (first := min((one for one in running if one != operation.name), default=None)) is None:
        return []
    names, work = load_with(floor, first), floor.work[first]
    # A member's own start is a new start of the whole load.
    if floor.stage(operation.name) == Stage.STARTED and operation.name in names and not alone:
        return []
    others = [name for name in names if name != operation.name]
    operations = [*(floor.operation(name)[1] for name in others), operation]
    working = floor.running_time(operations[0], work)
    whole = working.between(work.start, work.end)
    is_late = working.between(work.start, time) > JOINING_SHARE * whole
    if is_late or not fit_together(floor, operations, machine, work.crew):
        return []
    if (more := load_mode(floor, [operation], machine, work.crew).duration - whole) > 0:
        put(floor, first, work := going_on(floor, operations[0], work, work.end, more))
    inference.record(floor, order, operation, work, notes)
    return others


def _missing_parts(floor: Floor, step: Step, time: int) -> str:
    """In words. Work that is only presumed to be running may well have ended."""
    order, operation = step
    if (there := max(order.arrival, operation.release)) > time:
        return f"its material comes at {floor.when(there)}"
    for _, before in floor.feeders(order, operation):
        work = floor.work.get(before.name)
        if work is None or not work.begun or work.start > time:
            return f'"{before.name}" has not begun'
        is_running = work.stage >= Stage.STARTED and work.end > time
        if is_running or floor.is_at_vendor(before) or before.name in floor.suspended():
            return f'"{before.name}" has not finished'
    return ""
