"""The mode that an operation's machine and crew stand for, as routed and as it really ran."""

from misa.floor.state.availability import Availability
from misa.floor.state.duty_time import shapes_the_run
from misa.floor.state.floor import Work
from misa.model.crews import Crew, can_meet
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Rules
from misa.model.running import with_setters


def fitting_modes(plant: MasterData, operation: Operation, machine: int, crew: Crew) -> list[Mode]:
    """Those on the machine whose needs are met by just this crew."""
    return [
        mode
        for mode in operation.modes
        if mode.machine == machine
        and len(pools := plant.pools(mode)) == len(crew)
        and can_meet([[one for one in crew if one in pool] for pool in pools])
    ]


def quickest_mode(plant: MasterData, operation: Operation, machine: int, crew: Crew) -> Mode:
    """For a machine or crew that the routing does not know, a mode as long as its longest."""
    if fitting := fitting_modes(plant, operation, machine, crew):
        return min(fitting, key=lambda mode: mode.duration)
    modes = [mode for mode in operation.modes if mode.machine == machine] or operation.modes
    longest = max(modes, key=lambda mode: mode.duration)
    return by_name(plant, longest.replace(machine=machine), crew)


def servable(plant: MasterData, operation: Operation) -> Operation:
    """Itself, unless the plant has lost whom a mode needs. That mode then needs nobody.

    No piece of it takes more room than its ovens have.
    """

    def served(mode: Mode) -> Mode:
        if not can_meet(plant.pools(mode)):
            mode = by_name(plant, mode, ())
        setters = map(plant.operators_for, mode.setters)
        if mode.setters and not can_meet([*plant.pools(mode), *setters]):
            mode = mode.replace(setters=())
        return mode

    if (modes := tuple(map(served, operation.modes))) != operation.modes:
        operation = operation.replace(modes=tuple(dict.fromkeys(modes)))
    return fitting_its_ovens(plant, operation)


def fitting_its_ovens(plant: MasterData, operation: Operation) -> Operation:
    """What was reported in an oven has gone into it, however small that is."""
    rooms = (plant.machines[at].load_capacity for at in operation.machines)
    room = min(filter(None, rooms), default=operation.rules.load_per_piece)
    if room >= operation.rules.load_per_piece:
        return operation
    return operation.replace(rules=operation.rules.replace(load_per_piece=room))


def by_name(plant: MasterData, mode: Mode, crew: Crew) -> Mode:
    """The mode with a need for each member of a crew, and no others."""
    members = [plant.resources[one] for one in crew]
    return mode.replace(
        operators=tuple(one.name for one in members if one.kind == "operator"),
        tools=tuple(one.name for one in members if one.kind == "tool"),
    )


def routed_mode(availability: Availability, operation: Operation, work: Work) -> Mode:
    """Of several that fit, the one that takes just as long as the work, or else the quickest."""
    place = availability.plant, operation, work.machine, work.crew
    if len(operation.modes) > len(operation.machines):
        done = _work_done(availability, operation, work)
        fitting = fitting_modes(*place)
        if work.duties and (suited := _with_its_people(availability.plant, fitting, work)):
            return min(suited, key=lambda mode: (mode.duration != done, mode.duration))
        exact = [mode for mode in fitting if mode.duration == done]
        terms = work.machine, work.crew, operation.rules
        if exact and availability.hours(*terms).can_hold(done):
            return exact[0]
    return quickest_mode(*place)


def _with_its_people(plant: MasterData, modes: list[Mode], work: Work) -> list[Mode]:
    """Those that suit its setters, and all who take it over."""
    running = {duty.resource for duty in work.duties if duty.task == "run"}
    suited = [mode for mode in modes if running <= set().union(*plant.pools(mode))]
    return with_setters(plant, suited, work.duties)


def real_mode(availability: Availability, operation: Operation, work: Work) -> Mode:
    """With the duration that the work takes."""
    done = _work_done(availability, operation, work)
    return lasting(routed_mode(availability, operation, work), done)


def lasting(mode: Mode, duration: int) -> Mode:
    """Time lost or gained counts as time per batch, so the pieces keep their pace: an overrun puts
    off the first lot as much as the last, and a wait for pieces makes the last lot no longer."""
    if duration == mode.duration:
        return mode
    return mode.replace(
        duration=duration, per_batch=max(0, mode.per_batch + duration - mode.duration)
    )


def end_from(
    availability: Availability, rules: Rules, mode: Mode, crew: Crew, start: int
) -> int | None:
    """None if it cannot start then."""
    hours = availability.hours(mode.machine, crew, rules)
    if hours.can_hold(mode.duration, start) and hours.first_start(start, mode.duration) == start:
        return hours.end(start, mode.duration)
    return None


def is_interrupted(availability: Availability, rules: Rules, work: Work) -> bool:
    """Whether work that must not pause meets a break or downtime."""
    if rules.at_break == "pause":
        return False
    if shapes_the_run(work.duties):
        return availability.time_of(work, rules).between(*work[1:3]) < work.end - work.start
    hours = availability.hours(work.machine, work.crew, rules)
    return hours.stop_within(work.start, work.end - work.start) is not None


def once_begun(rules: Rules) -> Rules:
    """Work that must never pause does so all the same, where the facts leave it no choice."""
    return rules.replace(at_break="pause") if rules.at_break == "never" else rules


def _work_done(availability: Availability, operation: Operation, work: Work) -> int:
    if work.duties and operation.rules.at_break != "runs on":
        return availability.time_of(work, operation.rules).between(work.start, work.end)
    hours = availability.hours(work.machine, work.crew, once_begun(operation.rules))
    return hours.work_between(work.start, work.end)
