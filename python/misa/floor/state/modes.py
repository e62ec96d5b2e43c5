"""The way that an operation's machine and crew stand for, as routed and as it really ran."""

from dataclasses import replace

from misa.floor.state.availability import Availability
from misa.floor.state.floor import Work
from misa.floor.state.order import ways_of
from misa.model.instance import Instance
from misa.model.parts import Operation
from misa.model.steps import AtBreak, Crew, Step, Way, alternatives_of, can_meet


def fitting_ways(
    layout: Instance, operation: Operation, step: Step, machine: int, crew: Crew
) -> list[Way]:
    """Those on the machine whose needs are met by just this crew."""
    return [
        way
        for way in ways_of(operation, step)
        if way.machine == machine
        and len(pools := layout._pools(way)) == len(crew)
        and can_meet([[one for one in crew if one in pool] for pool in pools])
    ]


def quickest_way(
    layout: Instance, operation: Operation, step: Step, machine: int, crew: Crew
) -> Way:
    """For a machine or crew that the routing does not know, a way as long as its longest."""
    if fitting := fitting_ways(layout, operation, step, machine, crew):
        return min(fitting, key=lambda way: way.duration)
    ways = ways_of(operation, step)
    longest = max([way for way in ways if way.machine == machine] or ways, key=lambda w: w.duration)
    return by_name(layout, replace(longest, machine=machine), crew)


def servable(layout: Instance, step: Step) -> Step:
    """Itself, unless the plant has lost whom a way needs. That way then needs nobody."""
    if all(can_meet(layout._pools(way)) for way in step.ways):
        return step
    ways = (way if can_meet(layout._pools(way)) else by_name(layout, way, ()) for way in step.ways)
    return replace(step, ways=tuple(dict.fromkeys(ways)))


def by_name(layout: Instance, way: Way, crew: Crew) -> Way:
    """The way with a need for each member of a crew, and no others."""
    members = [layout.resources[one] for one in crew]
    return replace(
        way,
        operators=tuple(one.name for one in members if one.kind == "operator"),
        tools=tuple(one.name for one in members if one.kind == "tool"),
    )


def routed_way(plant: Availability, operation: Operation, step: Step, work: Work) -> Way:
    """Of several that fit, the one that takes just as long as the work, or else the quickest."""
    place = plant.layout, operation, step, work.machine, work.crew
    if len(step.ways) > len(operation.alternatives):
        done = _work_done(plant, step, work)
        exact = [way for way in fitting_ways(*place) if way.duration == done]
        if exact and plant.hours(work.machine, work.crew, step.at_break).can_hold(done):
            return exact[0]
    return quickest_way(*place)


def real_way(plant: Availability, operation: Operation, step: Step, work: Work) -> Way:
    """With the duration that the work takes."""
    return lasting(routed_way(plant, operation, step, work), _work_done(plant, step, work))


def lasting(way: Way, duration: int) -> Way:
    """Time lost or gained counts as time per batch, so the pieces keep their pace: an overrun puts
    off the first lot as much as the last, and a wait for pieces makes the last lot no longer."""
    if duration == way.duration:
        return way
    return replace(
        way, duration=duration, per_batch=max(0, way.per_batch + duration - way.duration)
    )


def end_from(
    plant: Availability, at_break: AtBreak, way: Way, crew: Crew, start: int
) -> int | None:
    """None if it cannot start then."""
    hours = plant.hours(way.machine, crew, at_break)
    if hours.can_hold(way.duration, start) and hours.first_start(start, way.duration) == start:
        return hours.end(start, way.duration)
    return None


def is_interrupted(plant: Availability, at_break: AtBreak, work: Work) -> bool:
    """Whether work that must not pause meets a break or downtime."""
    if at_break == "pause":
        return False
    hours = plant.hours(work.machine, work.crew, at_break)
    return hours.stop_within(work.start, work.end - work.start) is not None


def once_begun(at_break: AtBreak) -> AtBreak:
    """Work that must never pause does so all the same, where the facts leave it no choice."""
    return "pause" if at_break == "never" else at_break


def with_ways(operation: Operation, step: Step, ways: tuple[Way, ...]) -> tuple[Operation, Step]:
    return operation._replace(alternatives=alternatives_of(ways)), replace(step, ways=ways)


def _work_done(plant: Availability, step: Step, work: Work) -> int:
    hours = plant.hours(work.machine, work.crew, once_begun(step.at_break))
    return hours.work_between(work.start, work.end)
