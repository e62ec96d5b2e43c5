"""A schedule while its rows are read, whatever the format."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

from misa.io.formats.schedules.changeovers import give_changeovers
from misa.io.formats.schedules.completion import Completion
from misa.io.formats.schedules.duty_rows import DUTIES, DUTY_FIELDS, duties_in, duties_text
from misa.io.formats.schedules.entries import Entry
from misa.io.tables.header import Columns, find_header, misspelt
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Sheet, cell_text, is_blank
from misa.io.tables.ticks import parse_moment
from misa.model.clock import Clock
from misa.model.crews import Crew
from misa.model.duties import TASKS, Duty, listed
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.names import Names
from misa.model.schedule import UNPLANNED, Row, Schedule
from misa.model.wording import counted

# The newest of all three formats. Version 2 adds the resources, and 3 the loads and the duties.
# A CSV file need not state one.
VERSION = 3
RESOURCES = "resources"
LOAD = "load"
# How many operations a note names.
_NAMED = 3
# What is read of a table. The resources are read only where the instance has any.
COLUMNS: Columns = {
    "operation": ["operation id", "operation name", "op", "task"],
    "machine": ["machine id", "machine name", "resource"],
    "start": ["start time", "start date", "planned start", "begin", "from"],
    "end": ["end time", "end date", "planned end", "finish", "finish time", "to"],
    RESOURCES: ["crew"],
}


def version_of(schedule: Schedule) -> int:
    if schedule.duties or schedule.loads:
        return 3
    return 2 if schedule.instance.resources else 1


def columns_of(schedule: Schedule, *, with_duties: bool = True) -> tuple[str, ...]:
    further = {
        RESOURCES: schedule.instance.resources,
        LOAD: schedule.loads,
        DUTIES: with_duties and schedule.duties,
    }
    return (
        *Row._fields,
        *[title for title in further if further[title]],
        *carried_titles(schedule),
    )


def carried_titles(schedule: Schedule, beside: Collection[str] = ()) -> list[str]:
    """None of them is read back, even once the column that it resembles has been deleted."""

    columns = {**COLUMNS, DUTIES: []} if _can_have_duties(schedule.instance) else COLUMNS

    def is_taken(title: str) -> bool:
        header = find_header(Sheet("", [[title]]), columns)
        return bool(header.positions) or misspelt(title, list(columns)) or title.lower() in beside

    return schedule._carried_titles(is_taken)


def rows_of(
    schedule: Schedule, duties: Callable[[int], Any] | None = None
) -> Iterator[tuple[Row, tuple[Any, ...]]]:
    """Each row, with its cells under the further columns. `duties` gives an operation's cell."""
    instance = schedule.instance
    planned = (index for index, machine in enumerate(schedule.machines) if machine != UNPLANNED)
    for row, index in zip(schedule, planned, strict=True):
        cells: tuple[Any, ...] = (schedule._crew_text(index),) if instance.resources else ()
        if schedule.loads:
            cells += (schedule._load_numbers.get(index, ""),)
        if duties and schedule.duties:
            cells += (duties(index),)
        yield row, cells + instance._carried_by(index) if instance.carried else cells


def text_rows(schedule: Schedule, *, as_lists: bool = False) -> Iterator[tuple[Any, ...]]:
    """The cells of each row, for CSV and JSON. Duties are one text, or lists of objects."""
    clock, resources = schedule.instance.clock, schedule.instance.resources

    def duties(index: int) -> object:
        own = [
            dict(
                zip(
                    DUTY_FIELDS,
                    (resources[who].name, task, time_value(clock, start), time_value(clock, end)),
                    strict=True,
                )
            )
            for who, start, end, task in sorted(
                schedule._all_duties(index), key=lambda duty: duty.start
            )
        ]
        return own if as_lists else duties_text(own)

    for row, further in rows_of(schedule, duties):
        yield *row[:-2], time_value(clock, row.start), time_value(clock, row.end), *further


def time_value(clock: Clock | None, ticks: int) -> int | str:
    """A time for a text format: ticks, or ISO 8601 with the offset of the time zone, if any."""
    return ticks if clock is None else clock.date(ticks).isoformat()


class Draft:
    """A `lenient` draft passes over what does not fit the instance, and takes the rest."""

    def __init__(self, instance: Instance, *, lenient: bool) -> None:
        self.instance = instance
        self.mistakes = Mistakes()
        self.notation = Notation()
        self._lenient = lenient
        self._names = {
            "operation": Names(operation.name for operation in instance._operations),
            "machine": Names(machine.name for machine in instance.plant.machines),
            "task": Names(TASKS),
        }
        self._names["resource"] = self._resources = Names(one.name for one in instance.resources)
        self._places: dict[int, Callable[[str], str]] = {}
        self._entries = [Entry() for _ in instance._operations]
        self.reads_duties = _can_have_duties(instance)

    def add(self, cell: Callable[[str], Cell], where: Callable[[str], str]) -> int | None:
        """One row, as the cell and the place of each column. Returns the operation, if known."""
        operation, machine, start, end = self._values(
            ("operation", "machine", "start", "end"), cell, where
        )
        crew = self._crew(cell(RESOURCES), where) if self.instance.resources else ()
        if operation is None or machine is None or start is None:
            return None
        if operation in self._places and not self._lenient:
            name, first = self.instance._operations[operation].name, self._places[operation]
            cause = f'operation "{name}" is listed twice; it is also at {first("operation")}'
            self.mistakes.add(where("operation"), cause)
        self._places[operation] = where
        self._entries[operation] = Entry(machine, start, end, crew)
        if self.reads_duties and not is_blank(text := cell(DUTIES)):
            self._add_duties(operation, text, where(DUTIES))
        return operation

    def add_duty(
        self, cell: Callable[[str], Cell], where: Callable[[str], str], operation: int | None = None
    ) -> None:
        """After the row of its operation. Without an `operation`, the duty names its own."""
        if operation is None:
            (operation,) = self._values(("operation",), cell, where)
        resource, task, start, end = self._values(DUTY_FIELDS, cell, where)
        if is_blank(cell("end")) and not self._lenient:
            self.mistakes.add(where("end"), _missing("end"))
        if not (
            operation is None or resource is None or task is None or start is None or end is None
        ):
            self._entries[operation].listed.append(Duty(resource, start, end, TASKS[task]))

    def schedule(self) -> Schedule:
        """With the ends and the duties that the file leaves open."""
        self.mistakes.raise_any()
        entries, plan = self._entries, Completion(self.instance, self._entries)
        plan.give_ends()
        if self.reads_duties:
            plan.give_duties()
            give_changeovers(plan)
        return Schedule(
            self.instance,
            tuple([one.machine for one in entries]),
            tuple([one.start for one in entries]),
            tuple([one.end for one in entries]),
            tuple([one.crew for one in entries]) if self.instance.resources else (),
            tuple([listed(one.changeover + one.duties) for one in entries])
            if self.reads_duties
            else (),
        )

    def notes(self, source: str) -> list[Issue]:
        """On the `schedule`."""
        pairs = zip(self.instance._operations, self._entries, strict=True)
        names = [
            f'"{one.name}"'
            for one, entry in pairs
            if entry.is_outdated and entry.machine != UNPLANNED
        ]
        if not names or self._lenient:
            return []
        more = f" and {counted(len(names) - _NAMED, 'more operation')}" if names[_NAMED:] else ""
        cause = (
            f"the duties listed for {', '.join(names[:_NAMED])}{more} do not fit the rows of the "
            "operations, so they were worked out anew"
        )
        return [Issue("outdated-duties", cause, source)]

    def _add_duties(self, operation: int, text: Cell, place: str) -> None:
        # Files of version 2 can have a carried column under this title.
        if self.instance.carried and text in self.instance._carried_by(operation):
            return
        try:
            for duty in duties_in(text):
                self.add_duty(duty, lambda _: place, operation)
        except InputError as error:
            if not self._lenient:
                self.mistakes.add(place, error)

    def _values(
        self, columns: tuple[str, ...], cell: Callable[[str], Cell], where: Callable[[str], str]
    ) -> list[int | None]:
        values = []
        for column in columns:
            try:
                values.append(self._value(column, cell(column)))
            except InputError as error:
                values.append(None)
                self.mistakes.add(where(column), error)
        return values

    def _crew(self, cell: Cell, where: Callable[[str], str]) -> Crew:
        try:
            text = cell_text(cell)
        except InputError as error:
            self.mistakes.add(where(RESOURCES), error)
            return ()
        crew, names = [], self._resources
        for typed in filter(None, map(str.strip, text.split(";"))):
            if (name := names.find(typed)) is not None:
                crew.append(names.positions[name])
            elif not self._lenient:
                cause = self.mistakes.unknown("operator or tool", typed, names)
                advice = ' Put ";" between names.' if "," in typed else ""
                self.mistakes.add(where(RESOURCES), cause + advice)
        return tuple(crew)

    def _value(self, column: str, cell: Cell) -> int | None:
        if is_blank(cell):
            if column == "end" or self._lenient:
                return None
            raise _missing(column)
        if column not in self._names:
            return self._ticks(cell)
        names, typed = self._names[column], cell_text(cell)
        if (name := names.find(cell if isinstance(cell, str) else typed)) is not None:
            return names.positions[name]
        if self._lenient:
            return None
        kind = "operator or tool" if column == "resource" else column
        raise InputError(
            self.mistakes.unknown(kind, typed, names), code="unknown-name", field=column
        )

    def _ticks(self, cell: Cell) -> int:
        clock = self.instance.clock
        if clock is None or not self._lenient:
            return parse_moment(cell, clock, notation=self.notation)
        # The plan may be from when the plant had a finer tick.
        second = timedelta(seconds=1)
        seconds = parse_moment(cell, replace(clock, tick=second), notation=self.notation)
        return seconds * second // clock.tick


def _can_have_duties(instance: Instance) -> bool:
    """With any other instance, a column of that name is the planner's own."""
    return bool(instance.resources and instance._roster_rules)


def _missing(column: str) -> InputError:
    return InputError(f"the {column} is missing", code="missing-value", field=column)
