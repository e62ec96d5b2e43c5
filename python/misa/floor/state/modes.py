"""The mode that an operation's machine and crew stand for, as routed and as it really ran."""

from misa.floor.state.availability import Availability
from misa.floor.state.floor import Work
from misa.model.crews import Crew, can_meet
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Rules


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
    """Itself, unless the plant has lost whom a mode needs. That mode then needs nobody."""
    modes = operation.modes
    if all(can_meet(plant.pools(mode)) for mode in modes):
        return operation
    kept = (mode if can_meet(plant.pools(mode)) else by_name(plant, mode, ()) for mode in modes)
    return operation.replace(modes=tuple(dict.fromkeys(kept)))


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
        exact = [mode for mode in fitting_modes(*place) if mode.duration == done]
        terms = work.machine, work.crew, operation.rules
        if exact and availability.hours(*terms).can_hold(done):
            return exact[0]
    return quickest_mode(*place)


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
    hours = availability.hours(work.machine, work.crew, rules)
    return hours.stop_within(work.start, work.end - work.start) is not None


def once_begun(rules: Rules) -> Rules:
    """Work that must never pause does so all the same, where the facts leave it no choice."""
    return rules.replace(at_break="pause") if rules.at_break == "never" else rules


def _work_done(availability: Availability, operation: Operation, work: Work) -> int:
    hours = availability.hours(work.machine, work.crew, once_begun(operation.rules))
    return hours.work_between(work.start, work.end)
