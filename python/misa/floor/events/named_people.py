"""What the people whom a report names have done: set the work, or taken it over."""

from collections.abc import Sequence
from itertools import islice

from misa.floor.events import inference, load_reports
from misa.floor.events.inference import Step
from misa.floor.state import outages
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import load_with
from misa.floor.state.modes import routed_mode
from misa.floor.state.resource_names import crew_named
from misa.floor.state.staffing import on_duty, taken_over
from misa.model.crews import Crew, can_meet, crews
from misa.model.errors import about
from misa.model.order import Operation
from misa.model.roster_rules import hands_over
from misa.solvers.choices import CREWS_TRIED


def setters_among(
    floor: Floor, operation: Operation, machine: int, names: Sequence[str]
) -> tuple[tuple[str, ...], Crew]:
    """The names of its crew, and those named who can only be its setters."""
    modes = [mode for mode in operation.modes if mode.machine == machine and mode.setting]
    if not (modes and names):
        return tuple(names), ()
    plant, units = floor.plant, _units(floor, names)
    setters = {one for mode in modes for need in mode.setting for one in plant.operators_for(need)}
    crew: list[int] = []
    setting: list[int] = []
    for at in sorted(range(len(names)), key=lambda at: not setters.isdisjoint(units[at])):
        wanted = [units[one] for one in (*crew, at)]
        has_room = any(_has_room(plant.pools(mode), wanted) for mode in modes)
        (crew if has_room or setters.isdisjoint(units[at]) else setting).append(at)
    return tuple(names[at] for at in sorted(crew)), tuple(units[at][0] for at in setting)


def handed_over(
    floor: Floor, step: Step, machine: int, time: int, names: Sequence[str], notes: list[str]
) -> Crew:
    """Records that the named have taken over running work, if a start means that. Gives them.

    Of work that is only presumed to run, it means that only for one who was to take it over.
    """
    operation = step[1]
    work = floor.work.get(operation.name)
    if not (names and work and work.under_way and work.machine == machine and work.start < time):
        return ()
    stop = floor.suspended().get(operation.name, time)
    if min(stop, time) >= work.end or not (crew := _crew_with(floor, operation, work, time, names)):
        return ()
    named = {one for units in _units(floor, names) for one in units}
    first = {duty.resource for duty in on_duty(work, time) if duty.start == work.start}
    if not (takers := tuple(one for one in crew if one in named and one not in first)):
        return ()
    due = {duty.resource for duty in work.duties if work.start < duty.start <= time}
    if work.stage == Stage.PRESUMED and not due.issuperset(takers):
        return ()
    for resource in floor.plant.held(machine, crew):
        outages.wake(floor, resource, time, notes)
    work, stop = floor.work[operation.name], floor.suspended().get(operation.name, time)
    needed = floor.running_time(operation, work).between(min(stop, time), work.end)
    load = [floor.operation(name) for name in load_with(floor, operation.name)]
    work = taken_over(floor, operation, work.at(Stage.STARTED), time, crew, max(1, needed))
    load_reports.record(floor, load, [], work, notes)
    inference.clear_resources(floor, operation.name, work, time, notes)
    return takers


def reliefs_among(
    floor: Floor, operation: Operation, work: Work, moment: int, names: Sequence[str]
) -> Crew | None:
    """Those of the named who must have taken it over by a moment, though the plan has others.

    None if they have had it from its start, in place of its crew.
    """
    if not (crew := _crew_with(floor, operation, work, moment + 1, names)):
        return None
    known = {duty.resource for duty in work.all_duties if duty.start <= moment}
    takers, availability = tuple(one for one in crew if one not in known), floor.availability()
    if work.duties and not takers:
        return ()
    was_in = (availability.is_in(floor.plant.number_of(one), work.start) for one in takers)
    is_in = (availability.is_in(floor.plant.number_of(one), moment) for one in work.crew)
    return takers if takers and not any(was_in) and not all(is_in) else None


def _crew_with(
    floor: Floor, operation: Operation, work: Work, moment: int, names: Sequence[str]
) -> Crew:
    """Its crew up to a moment with the named in their places, if they may take it over."""
    if not (work.crew and hands_over(operation.rules)):
        return ()
    plant, units = floor.plant, _units(floor, names)
    holders = {duty.resource for duty in on_duty(work, moment) if duty.task == "run"}
    named = {one for own in units for one in own if plant.resources[one].kind == "operator"}
    pools = [
        sorted((one for one in pool if one in holders | named), key=lambda one: one not in holders)
        for pool in plant.pools(routed_mode(floor.availability(), operation, work))
    ]
    options = islice(crews(pools), CREWS_TRIED)
    with_all = (c for c in options if can_meet([[p for p in c if p in own] for own in units]))
    return next(with_all, ()) if len(pools) == len(holders) else ()


def _units(floor: Floor, names: Sequence[str]) -> list[Sequence[int]]:
    with about("resources"):
        return [crew_named(floor.plant, name) for name in names]


def _has_room(pools: Sequence[Sequence[int]], wanted: Sequence[Sequence[int]]) -> bool:
    """Whether each of the wanted can meet a need of his or her own."""
    needs = list(enumerate(map(set, pools)))
    return can_meet([[at for at, pool in needs if not pool.isdisjoint(own)] for own in wanted])
