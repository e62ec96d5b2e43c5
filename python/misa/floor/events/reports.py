"""Reports that an operation has started, has finished or is running over."""

from typing import Annotated

from misa.floor.events import inference
from misa.floor.events.arguments import Argument, Kind, OnMachine, OperationName, WithResources
from misa.floor.events.event import Report
from misa.floor.refusals import ends_too_early, missing_argument, wrong_state
from misa.floor.state import outages
from misa.floor.state.crews import named_machine, reported_crew
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.modes import quickest_mode
from misa.floor.state.order_editor import time_to_go
from misa.model.crews import Crew
from misa.model.order import Operation, Order


class Start(Report, frozen=True, tag="start"):
    """An operation has started."""

    operation: OperationName
    time: int
    machine: OnMachine = None
    resources: WithResources = ()

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        machine = _machine(floor, operation, self.machine, self.time)
        crew = reported_crew(floor, order, operation, machine, self.time, self.resources)
        if known and known.stage == Stage.FINISHED and self.time <= known.end:
            work = Work(machine, self.time, known.end, Stage.FINISHED, crew)
        elif known and known[:5] == (machine, self.time, known.end, Stage.STARTED, crew):
            work = known
        else:
            for resource in floor.plant.held(machine, crew):
                outages.wake(floor, resource, self.time, notes)
            mode = quickest_mode(floor.plant, operation, machine, crew)
            duration = mode.duration
            if known and self.time > known.start:
                duration = time_to_go(floor, order, self.operation, mode)
            running = floor.availability().running_time(machine, crew, operation.rules)
            work = Work(machine, self.time, running.end(self.time, duration), Stage.STARTED, crew)
        inference.record(floor, order, operation, work, notes)
        inference.clear_resources(floor, self.operation, work, notes)
        place = floor.plant.machines[machine].name
        if crew:
            place += f" with {' and '.join(floor.crew_names(crew))}"
        return f"{self.operation} started on {place} at {floor.when(self.time)}"


class Finish(Report, frozen=True, tag="finish"):
    """An operation has finished, or an outside step is back."""

    operation: OperationName
    time: int
    machine: OnMachine = None
    resources: WithResources = ()

    reckons_back = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        if known and known.stage >= Stage.STARTED and known.start > self.time:
            raise ends_too_early(
                f'"{self.operation}" cannot have finished at {floor.when(self.time)}, as it '
                f"started at {floor.when(known.start)}. Report its real start first."
            )
        place = self.machine, self.resources
        machine, crew = reported_place(floor, order, operation, self.time, *place)
        start = inference.likely_start(floor, order, operation, machine, crew, self.time)
        work = Work(machine, start, self.time, Stage.FINISHED, crew)
        inference.record(floor, order, operation, work, notes)
        return f"{self.operation} finished at {floor.when(self.time)}"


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
        order, operation = floor.operation(self.operation)
        if (self.until is None) == (self.by is None):
            raise missing_argument(
                "give either the new expected end or the extra time", field="until"
            )
        if not floor.begun(self.operation):
            raise wrong_state(f'"{self.operation}" has not started. Report its start first.')
        work = floor.work[self.operation]
        place, working = (work.machine, work.crew), floor.running_time(operation, work)
        end = working.end(work.end, self.by or 0) if self.until is None else self.until
        if end < work.start:
            raise ends_too_early(
                f'"{self.operation}" cannot end at {floor.when(end)}, as it started at '
                f"{floor.when(work.start)}"
            )
        if work.stage == Stage.FINISHED:
            notes.append(f'"{self.operation}" is known to have finished at {floor.when(work.end)}')
        else:
            start = inference.likely_start(floor, order, operation, *place, min(end, floor.now))
            running = Work(work.machine, start, end, Stage.STARTED, work.crew)
            inference.record(floor, order, operation, running, notes)
        return f"{self.operation} runs until {floor.when(end)}"


def reported_place(
    floor: Floor,
    order: Order,
    operation: Operation,
    by: int,
    name: str | None,
    resources: tuple[str, ...],
) -> tuple[int, Crew]:
    """The machine and crew that it ran with until some moment: as named, or else as known."""
    known, last = floor.work.get(operation.name), max(0, by - 1)
    machine = _machine(floor, operation, name, last)
    if known and known.begun and known.machine == machine and not resources:
        return machine, known.crew
    return machine, reported_crew(floor, order, operation, machine, last, resources)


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
