"""Operations and calendars as they really were, so that the past can be checked like a plan."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from misa.floor.state.availability import Availability, holders_of
from misa.floor.state.floor import Work
from misa.floor.state.modes import (
    is_interrupted,
    lasting,
    real_way,
    routed_way,
    servable,
    with_ways,
)
from misa.floor.state.order import ways_of
from misa.model.calendar import Calendar, Interval
from misa.model.instance import Instance
from misa.model.parts import Operation
from misa.model.steps import Step


def as_run(
    plant: Availability, operation: Operation, step: Step, work: Work
) -> tuple[Operation, Step]:
    """With the duration that it took on its machine and with its crew, and pausing if it did."""
    if (
        not plant.layout.resources
        and not step.ways
        and step.at_break == "pause"
        and not step.transfer
    ):
        duration = plant.working[work.machine].between(work.start, work.end)
        if duration == operation.duration_on(work.machine):
            return operation, step
        alternatives = dict(operation.alternatives) | {work.machine: duration}
        return operation._replace(alternatives=tuple(alternatives.items())), step
    step = servable(plant.layout, step)
    ways, routed = ways_of(operation, step), routed_way(plant, operation, step, work)
    if is_interrupted(plant, step.at_break, work):
        running = plant.running_time(work.machine, work.crew, step.at_break)
        real = lasting(routed, running.between(work.start, work.end))
        step = replace(step, at_break="pause")
    else:
        real = real_way(plant, operation, step, work)
    if real in ways:
        return operation, step
    # An operation needs some way that can run, whatever was reported of it.
    if plant.is_usable(real, step.at_break, frozenset()):
        ways = tuple(way for way in ways if way != routed)
    return with_ways(operation, step, (real, *ways))


def with_overtime(plant: Availability, begun: Iterable[tuple[Step, Work]]) -> Instance:
    """Work that runs on counts as pausing once downtime stops it. Its time is an extra shift."""
    layout = plant.instance
    extra: dict[int, list[Interval]] = defaultdict(list)
    for step, work in begun:
        if step.at_break == "runs on" and is_interrupted(plant, step.at_break, work):
            for holder in holders_of(layout, work.machine, work.crew):
                extra[holder].append((work.start, work.end))
    if not extra:
        return layout

    def longer(holder: int, calendar: Calendar) -> Calendar:
        spans = extra[holder] if calendar.shifts else ()
        return replace(calendar, extra=(*calendar.extra, *spans))

    machines = (m._replace(calendar=longer(i, m.calendar)) for i, m in enumerate(layout.machines))
    resources = (
        replace(r, calendar=longer(~i, r.calendar)) for i, r in enumerate(layout.resources)
    )
    return replace(layout, machines=tuple(machines), resources=tuple(resources))
