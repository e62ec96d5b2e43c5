"""Events that tell what has happened on the floor. They win over the plan, and may come late."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from misa.dynamic.events import Event, listed
from misa.dynamic.floor import Floor, Stage, Work
from misa.dynamic.order import Order
from misa.io.mistakes import MISTAKES_SHOWN, Mistakes
from misa.model.errors import InputError
from misa.model.parts import Operation


@dataclass(frozen=True)
class Start(Event):
    """Without a machine, it is the planned one."""

    operation: str
    time: int
    machine: str | None = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        machine = _machine(floor, operation, self.machine)
        if known and known.stage == Stage.FINISHED and self.time <= known.end:
            work = Work(machine, self.time, known.end, Stage.FINISHED)
        elif known and known.stage == Stage.STARTED and known[:2] == (machine, self.time):
            work = known
        else:
            _wake(floor, machine, self.time, notes)
            working = floor.working_times()[machine]
            end = working.end(self.time, _duration(operation, machine))
            work = Work(machine, self.time, end, Stage.STARTED)
        _record(floor, order, operation, work, notes)
        _clear_machine(floor, self.operation, work, notes)
        name = floor.layout.machines[machine].name
        return f"{self.operation} started on {name} at {floor.when(self.time)}"


@dataclass(frozen=True)
class Finish(Event):
    """Where no start fits, it is reckoned back from the end."""

    operation: str
    time: int
    machine: str | None = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, operation = floor.operation(self.operation)
        known = floor.work.get(self.operation)
        machine = _machine(floor, operation, self.machine)
        if known and known.stage >= Stage.STARTED and known.start > self.time:
            raise InputError(
                f'"{self.operation}" cannot have finished at {floor.when(self.time)}, as it '
                f"started at {floor.when(known.start)}. Report its real start first."
            )
        start = _likely_start(floor, order, operation, machine, self.time)
        _record(floor, order, operation, Work(machine, start, self.time, Stage.FINISHED), notes)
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
        working = floor.working_times()[work.machine]
        end = working.end(work.end, self.by or 0) if self.until is None else self.until
        if end < work.start:
            raise InputError(
                f'"{self.operation}" cannot end at {floor.when(end)}, as it started at '
                f"{floor.when(work.start)}"
            )
        if work.stage == Stage.FINISHED:
            notes.append(f'"{self.operation}" is known to have finished at {floor.when(work.end)}')
        else:
            start = _likely_start(floor, order, operation, work.machine, min(end, floor.now))
            _record(floor, order, operation, Work(work.machine, start, end, Stage.STARTED), notes)
        return f"{self.operation} runs until {floor.when(end)}"


@dataclass(frozen=True)
class Breakdown(Event):
    """Without `until`, until further notice. It replaces what was said of the same outage."""

    machine: str
    time: int
    until: int | None = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        machine = floor.machine(self.machine)
        if self.until is None and self.time > floor.now:
            raise InputError("an outage that lies ahead needs an end")
        if self.until is not None and self.until <= self.time:
            raise InputError(
                f"the outage must end after it begins at {floor.when(self.time)}, "
                f"not at {floor.when(self.until)}"
            )
        since = _outage_at(floor, machine, self.time)
        if self.until is None and machine in (down := floor.down()):
            del floor.outages[machine, down[machine]]
            since = min(down[machine], self.time)
        _set_outage(floor, machine, self.time if since is None else since, self.until)
        end = "further notice" if self.until is None else floor.when(self.until)
        return f"{self.machine} down from {floor.when(self.time)} until {end}"


@dataclass(frozen=True)
class Recovery(Event):
    machine: str
    time: int

    def apply(self, floor: Floor, notes: list[str]) -> str:
        machine = floor.machine(self.machine)
        if _outage_at(floor, machine, self.time) is None:
            notes.append(f'"{self.machine}" was not down at {floor.when(self.time)}')
        while (since := _outage_at(floor, machine, self.time)) is not None:
            _set_outage(floor, machine, since, self.time)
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


def _machine(floor: Floor, operation: Operation, name: str | None) -> int:
    if name is not None:
        return floor.machine(name)
    if work := floor.work.get(operation.name):
        return work.machine
    if len(operation.alternatives) > 1:
        raise InputError(f'"{operation.name}" is not in the plan, so name the machine that ran it')
    return operation.alternatives[0][0]


def _duration(operation: Operation, machine: int) -> int:
    """On a machine that the routing does not know, the longest that it does."""
    duration = operation.duration_on(machine)
    return max(time for _, time in operation.alternatives) if duration is None else duration


def _likely_start(floor: Floor, order: Order, step: Operation, machine: int, by: int) -> int:
    """The reported start, else the planned one, else the duration before `by`; in the last two
    cases no earlier than the work that came first allows."""
    known, working = floor.work.get(step.name), floor.working_times()[machine]
    if known and known.stage >= Stage.STARTED:
        return known.start
    if known and known.begun and known.machine == machine and known.start < by:
        start, first = known.start, Stage.STARTED
    else:
        start, first = working.start(by, _duration(step, machine)), Stage.PRESUMED
    before = {order.names[index] for index in step.predecessors}
    machines, transport = floor.layout.machines, floor.layout.transport
    for name, work in floor.work.items():
        if (work.machine == machine or name in before) and work.stage >= first and work != known:
            free = work.end + transport[machines[work.machine].shop][machines[machine].shop]
            if start < free < by:
                start = min(working.next_open(free), by)
    return start


def _record(floor: Floor, order: Order, step: Operation, work: Work, notes: list[str]) -> None:
    """Enters a reported operation. Those of its predecessors that have begun are done by then."""
    floor.work[step.name] = work
    machines, transport = floor.layout.machines, floor.layout.transport
    if step.duration_on(work.machine) is None:
        notes.append(f'"{machines[work.machine].name}" is not in the routing of "{step.name}"')
    if floor.pins.get(step.name, work[:2]) != work[:2]:
        del floor.pins[step.name]
    waiting, missing = [step], []
    while waiting:
        after = waiting.pop()
        target, start, *_ = floor.work[after.name]
        for before in (order.operations[index] for index in after.predecessors):
            if not floor.begun(before.name):
                missing.append(f'"{before.name}"')
            elif (known := floor.work[before.name]).stage != Stage.FINISHED:
                trip = transport[machines[known.machine].shop][machines[target].shop]
                end = max(known.start, min(known.end, start - trip))
                floor.work[before.name] = Work(*known[:2], end, Stage.FINISHED)
                waiting.append(before)
    if missing and not order.cancelled:
        notes.append(f'"{step.name}" is ahead of {listed(missing)}, still open until reported')


def _clear_machine(floor: Floor, name: str, work: Work, notes: list[str]) -> None:
    """Ends what was running on a machine when another operation started there.

    An operation that was only presumed to run, and was not half done, has more likely lost its
    turn than finished early. It is left to slip.
    """
    working = floor.working_times()[work.machine]
    for other, (machine, start, end, stage) in floor.work.items():
        if machine != work.machine or other == name or not start < work.start < end:
            continue
        half_done = working.between(start, work.start) >= working.between(work.start, end)
        if stage == Stage.STARTED or (stage == Stage.PRESUMED and half_done):
            floor.work[other] = Work(machine, start, work.start, stage)
            notes.append(f'"{other}" is taken to have ended when "{name}" started')


def _wake(floor: Floor, machine: int, time: int, notes: list[str]) -> None:
    """A machine that starts work is back."""
    if _outage_at(floor, machine, time) is not None:
        name = floor.layout.machines[machine].name
        Recovery(name, time).apply(floor, notes)
        notes.append(f'"{name}" is taken to be back, as work has started on it')


def _outage_at(floor: Floor, machine: int, time: int) -> int | None:
    """The start of the outage that a machine is in."""
    starts = (
        since
        for (which, since), end in floor.outages.items()
        if which == machine and since <= time and (end is None or time < end)
    )
    return min(starts, default=None)


def _set_outage(floor: Floor, machine: int, since: int, end: int | None) -> None:
    """Work that has begun pauses over the outage, and keeps the working time that it needs."""
    before = floor.working_times()[machine]
    floor.outages[machine, since] = end
    if end == since:
        del floor.outages[machine, since]
    after = floor.working_times()[machine]
    for name, work in floor.work.items():
        running = work.stage in (Stage.PRESUMED, Stage.STARTED) and work.end > since
        if running and work.machine == machine:
            needed = before.between(work.start, work.end)
            floor.work[name] = work._replace(end=after.end(work.start, needed))
