"""Reports that an operation has started, has finished or is running over."""

from collections.abc import Sequence
from typing import Annotated

from misa.floor.events import inference, load_reports
from misa.floor.events.arguments import (
    Alone,
    Argument,
    Kind,
    OnMachine,
    OperationName,
    WithResources,
)
from misa.floor.events.event import Report
from misa.floor.events.inference import Step
from misa.floor.events.load_reports import members, with_its_load
from misa.floor.events.named_people import handed_over, reliefs_among, setters_among
from misa.floor.refusals import ends_too_early, missing_argument, wrong_state
from misa.floor.state import outages
from misa.floor.state.crews import named_machine, reported_crew
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import load_mode, load_with
from misa.floor.state.modes import quickest_mode
from misa.floor.state.order_editor import time_to_go
from misa.floor.state.staffing import beginning, ending, going_on
from misa.model.crews import Crew
from misa.model.order import Operation, Order


class Start(Report, frozen=True, tag="start"):
    """An operation has started, with the others in its load.

    With another operator on work that is running, it tells that this one has taken it over.
    """

    operation: OperationName
    time: int
    machine: OnMachine = None
    resources: WithResources = ()
    alone: Alone = False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        step = order, operation = floor.operation(self.operation)
        known, when = floor.work.get(self.operation), floor.when(self.time)
        machine = _machine(floor, operation, self.machine, self.time)
        if takers := handed_over(floor, step, machine, self.time, self.resources, notes):
            mates, names = load_with(floor, self.operation)[1:], floor.crew_names(takers)
            by = " and ".join(names)
            return f"{self.operation} taken over by {by} at {when}{with_its_load(mates)}"
        named, setters = setters_among(floor, operation, machine, self.resources)
        crew = reported_crew(floor, order, operation, machine, self.time, named)
        if joined := load_reports.join(floor, step, machine, self.time, self.alone, notes):
            work = floor.work[self.operation]
            place = f"{floor.plant.name_of(machine)} at {floor.when(work.start)}"
            return f"{self.operation} started on {place}{with_its_load(joined)}"
        # Work that starts after it has finished runs a second time, which its load does not.
        is_finished = known is not None and known.stage == Stage.FINISHED
        alone = self.alone or bool(is_finished and known and self.time > known.end)
        load, absent = members(floor, step, machine, crew, self.time, alone, notes)
        work = Work(machine, self.time, self.time, Stage.STARTED, crew)
        if known and is_finished and self.time <= known.end:
            work = ran(floor, load, work.at(Stage.FINISHED), known.end)
        elif known and known[:5] == work._replace(end=known.end)[:5] and not setters:
            work = known
        else:
            for resource in floor.plant.held(machine, (*crew, *setters)):
                outages.wake(floor, resource, self.time, notes)
            mode = load_mode(floor, [one for _, one in load], machine, crew)
            duration = mode.duration
            if known and self.time > known.start:
                duration = max(_time_to_go(floor, one, machine, crew) for one in load)
            work = beginning(floor, operation, work, duration, mode=mode, setters=setters)
        load_reports.record(floor, load, absent, work, notes)
        inference.clear_resources(floor, self.operation, work, self.time, notes)
        place = floor.plant.machines[machine].name
        if crew:
            place += f" with {' and '.join(floor.crew_names(crew))}"
        return f"{self.operation} started on {place} at {when}{_mates(load)}"


class Finish(Report, frozen=True, tag="finish"):
    """An operation has finished, with the others in its load, or an outside step is back."""

    operation: OperationName
    time: int
    machine: OnMachine = None
    resources: WithResources = ()
    alone: Alone = False

    reckons_back = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        mates = self.finish(floor, notes)
        return f"{self.operation} finished at {floor.when(self.time)}{mates}"

    def finish(self, floor: Floor, notes: list[str]) -> str:
        """Gives the words for the others in its load."""
        step = order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        if known and known.stage >= Stage.STARTED and known.start > self.time:
            raise ends_too_early(
                f'"{self.operation}" cannot have finished at {floor.when(self.time)}, as it '
                f"started at {floor.when(known.start)}. Report its real start first."
            )
        place = self.machine, self.resources
        machine, crew, reliefs = reported_place(floor, order, operation, self.time, *place)
        load, absent = members(floor, step, machine, crew, self.time, self.alone, notes)
        start = inference.likely_start(floor, load, machine, crew, self.time)
        work = Work(machine, start, start, Stage.FINISHED, crew)
        work = ran(floor, load, work, self.time, reliefs)
        if self.alone and known and known.begun and known[:2] == work[:2]:
            # It has come out early, so the load is running.
            for mate in absent:
                floor.work[mate] = floor.work[mate].at(Stage.STARTED)
            absent = []
        load_reports.record(floor, load, absent, work, notes)
        return _mates(load)


class Overrun(Report, frozen=True, tag="overrun"):
    """An operation is running over, or an outside step has a new return date."""

    operation: OperationName
    until: Annotated[
        int | None, Argument(Kind.MOMENT, "The new expected end.", "the expected end", delays=True)
    ] = None
    by: Annotated[
        int | None,
        Argument(Kind.LENGTH, "Or the extra working time.", "the extra time", delays=True),
    ] = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        _, operation = floor.operation(self.operation)
        if (self.until is None) == (self.by is None):
            raise missing_argument(
                "give either the new expected end or the extra time", field="until"
            )
        if not floor.begun(self.operation):
            raise wrong_state(f'"{self.operation}" has not started. Report its start first.')
        work, longer = floor.work[self.operation], None
        if (end := self.until) is None:
            longer = going_on(floor, operation, work.at(Stage.STARTED), work.end, self.by or 0)
            end = longer.end
        if end < work.start:
            raise ends_too_early(
                f'"{self.operation}" cannot end at {floor.when(end)}, as it started at '
                f"{floor.when(work.start)}"
            )
        if work.stage == Stage.FINISHED:
            notes.append(f'"{self.operation}" is known to have finished at {floor.when(work.end)}')
            return f"{self.operation} runs until {floor.when(end)}"
        names = (one for one in load_with(floor, self.operation) if floor.work[one].under_way)
        load = list(map(floor.operation, names))
        start = inference.likely_start(floor, load, work.machine, work.crew, min(end, floor.now))
        if longer is None or start != work.start:
            longer = ran(floor, load, work._replace(start=start, stage=Stage.STARTED), end)
        load_reports.record(floor, load, [], longer, notes)
        return f"{self.operation} runs until {floor.when(end)}{_mates(load)}"


def ran(floor: Floor, load: Sequence[Step], place: Work, end: int, reliefs: Crew = ()) -> Work:
    """The work from the start of a `place` to an end, with the duties that it had or must have."""
    operation = load[0][1]
    known = floor.work.get(operation.name)
    if known and known.begun and (known[:2], known.crew) == (place[:2], place.crew):
        work = known.at(place.stage)
    else:
        mode = load_mode(floor, [one for _, one in load], place.machine, place.crew)
        work = beginning(floor, operation, place, mode.duration, mode=mode)
    return ending(floor, operation, work, end, reliefs)


def reported_place(
    floor: Floor,
    order: Order,
    operation: Operation,
    by: int,
    name: str | None,
    resources: tuple[str, ...],
) -> tuple[int, Crew, Crew]:
    """The machine and crew that it began with, as named or else as known, and those of the named
    who have taken it over by some moment."""
    known, last = floor.work.get(operation.name), max(0, by - 1)
    machine = _machine(floor, operation, name, last)
    resources, _ = setters_among(floor, operation, machine, resources)
    if known and known.begun and known.machine == machine:
        reliefs = reliefs_among(floor, operation, known, last, resources) if resources else ()
        if reliefs is not None:
            return machine, known.crew, reliefs
    return machine, reported_crew(floor, order, operation, machine, last, resources), ()


def _time_to_go(floor: Floor, step: Step, machine: int, crew: Crew) -> int:
    order, operation = step
    mode = quickest_mode(floor.plant, operation, machine, crew)
    return time_to_go(floor, order, operation.name, mode)


def _mates(load: Sequence[Step]) -> str:
    return with_its_load([one.name for _, one in load[1:]])


def _machine(floor: Floor, operation: Operation, name: str | None, time: int) -> int:
    if name is not None:
        return named_machine(floor, operation, name, time)
    if work := floor.work.get(operation.name):
        return work.machine
    if len(operation.machines) > 1:
        raise missing_argument(
            f'"{operation.name}" is not in the plan, so name the machine that ran it',
            field="machine",
        )
    return operation.modes[0].machine
