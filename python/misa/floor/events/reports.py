"""Events that tell what has happened on the floor. They win over the plan, and may come late."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from misa.floor.events import inference
from misa.floor.events.decisions import Event
from misa.floor.state import outages
from misa.floor.state.availability import outage_word
from misa.floor.state.crews import named_machine, reported_crew
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.modes import quickest_mode
from misa.floor.state.order_editor import time_to_go
from misa.floor.state.resource_names import holder_named
from misa.io.tables.mistakes import MISTAKES_SHOWN, Mistakes
from misa.model.crews import Crew
from misa.model.errors import InputError
from misa.model.order import Operation, Order


@dataclass(frozen=True)
class Start(Event):
    """Without a machine or resources, they are the planned ones."""

    operation: str
    time: int
    machine: str | None = None
    resources: tuple[str, ...] = ()

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        machine = _machine(floor, operation, self.machine, self.time)
        crew = reported_crew(floor, order, operation, machine, self.time, self.resources)
        if known and known.stage == Stage.FINISHED and self.time <= known.end:
            work = Work(machine, self.time, known.end, Stage.FINISHED, crew)
        elif known and known == (machine, self.time, known.end, Stage.STARTED, crew):
            work = known
        else:
            for holder in floor.plant.held(machine, crew):
                outages.wake(floor, holder, self.time, notes)
            availability = floor.availability()
            mode = quickest_mode(floor.plant, operation, machine, crew)
            duration = mode.duration
            if known and self.time > known.start:
                duration = time_to_go(floor, order, self.operation, mode)
            end = availability.running_time(machine, crew, operation.rules.at_break).end(
                self.time, duration
            )
            work = Work(machine, self.time, end, Stage.STARTED, crew)
        inference.record(floor, order, operation, work, notes)
        inference.clear_holders(floor, self.operation, work, notes)
        place = floor.plant.machines[machine].name
        if crew:
            place += f" with {' and '.join(floor.crew_names(crew))}"
        return f"{self.operation} started on {place} at {floor.when(self.time)}"


@dataclass(frozen=True)
class Finish(Event):
    """Where no start fits, it is reckoned back from the end."""

    operation: str
    time: int
    machine: str | None = None
    resources: tuple[str, ...] = ()

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        if known and known.stage >= Stage.STARTED and known.start > self.time:
            raise InputError(
                f'"{self.operation}" cannot have finished at {floor.when(self.time)}, as it '
                f"started at {floor.when(known.start)}. Report its real start first."
            )
        place = self.machine, self.resources
        machine, crew = reported_place(floor, order, operation, self.time, *place)
        start = inference.likely_start(floor, order, operation, machine, crew, self.time)
        work = Work(machine, start, self.time, Stage.FINISHED, crew)
        inference.record(floor, order, operation, work, notes)
        return f"{self.operation} finished at {floor.when(self.time)}"


@dataclass(frozen=True)
class Overrun(Event):
    """A running operation's new expected end: a moment, or so much more working time."""

    operation: str
    until: int | None = None
    by: int | None = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        if (self.until is None) == (self.by is None):
            raise InputError("give either the new expected end or the extra time")
        if not floor.begun(self.operation):
            raise InputError(f'"{self.operation}" has not started. Report its start first.')
        work = floor.work[self.operation]
        place = work.machine, work.crew
        working = floor.availability().running_time(*place, operation.rules.at_break)
        end = working.end(work.end, self.by or 0) if self.until is None else self.until
        if end < work.start:
            raise InputError(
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


@dataclass(frozen=True)
class Breakdown(Event):
    """Of a machine, an operator or a tool. Without `until`, until further notice.

    It replaces what was said of the same outage.
    """

    machine: str
    time: int
    until: int | None = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        holder = holder_named(floor.plant, self.machine)
        if self.until is None and self.time > floor.now:
            raise InputError("an outage that lies ahead needs an end")
        if self.until is not None and self.until <= self.time:
            raise InputError(
                f"the outage must end after it begins at {floor.when(self.time)}, "
                f"not at {floor.when(self.until)}"
            )
        since = outages.outage_at(floor, holder, self.time)
        if self.until is None and holder in (down := floor.down()):
            del floor.outages[holder, down[holder]]
            since = min(down[holder], self.time)
        outages.set_outage(floor, holder, self.time if since is None else since, self.until, notes)
        end = "further notice" if self.until is None else floor.when(self.until)
        state = outage_word(floor.plant, holder)
        return f"{self.machine} {state} from {floor.when(self.time)} until {end}"


@dataclass(frozen=True)
class Recovery(Event):
    machine: str
    time: int

    def apply(self, floor: Floor, notes: list[str]) -> str:
        holder = holder_named(floor.plant, self.machine)
        if not outages.end_outages(floor, holder, self.time, notes):
            state = outage_word(floor.plant, holder)
            notes.append(f'"{self.machine}" was not {state} at {floor.when(self.time)}')
        return f"{self.machine} back at {floor.when(self.time)}"


class Line(NamedTuple):
    """One row of a file of reports. `time` is when it was made."""

    report: Event
    time: int
    id: str | None
    where: str


@dataclass(frozen=True)
class Batch(Event):
    """Reports that are taken in together, in order of time, or all refused."""

    lines: Sequence[Line]

    def apply(self, floor: Floor, notes: list[str]) -> str:
        mistakes, descriptions = Mistakes(), []
        for line in sorted(self.lines, key=lambda line: line.time):
            try:
                descriptions.append(line.report.apply(floor, notes))
            except InputError as error:
                mistakes.add(line.where, error)
            if len(mistakes) > MISTAKES_SHOWN:
                break
        mistakes.raise_any()
        return descriptions[0] if len(descriptions) == 1 else f"{len(descriptions):,} reports"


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
        raise InputError(f'"{operation.name}" is not in the plan, so name the machine that ran it')
    return operation.modes[0].machine
