"""A schedule while its rows are read, whatever the format."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from misa.io.tables.header import Columns, find_header, misspelt
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Sheet, cell_text, is_blank
from misa.io.tables.ticks import parse_moment
from misa.model.clock import Clock
from misa.model.crews import Crew
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.names import Names
from misa.model.running import Running, modes_with
from misa.model.schedule import UNPLANNED, Row, Schedule

# The newest of all three formats. Version 2 adds the resources. A CSV file need not state one.
VERSION = 2
RESOURCES = "resources"
# What is read of a table. The resources are read only where the instance has any.
COLUMNS: Columns = {
    "operation": ["operation id", "operation name", "op", "task"],
    "machine": ["machine id", "machine name", "resource"],
    "start": ["start time", "start date", "planned start", "begin", "from"],
    "end": ["end time", "end date", "planned end", "finish", "finish time", "to"],
    RESOURCES: ["crew"],
}


def version_of(schedule: Schedule) -> int:
    return 2 if schedule.instance.resources else 1


def columns_of(schedule: Schedule) -> tuple[str, ...]:
    crew = (RESOURCES,) if schedule.instance.resources else ()
    return (*Row._fields, *crew, *carried_titles(schedule))


def carried_titles(schedule: Schedule, beside: Collection[str] = ()) -> list[str]:
    """None of them is read back, even once the column that it resembles has been deleted."""

    def is_taken(title: str) -> bool:
        header = find_header(Sheet("", [[title]]), COLUMNS)
        return bool(header.positions) or misspelt(title, list(COLUMNS)) or title.lower() in beside

    return schedule._carried_titles(is_taken)


def rows_of(schedule: Schedule) -> Iterator[tuple[Row, tuple[str, ...]]]:
    """Each row, with its cells under the further columns: resources, and those carried."""
    instance = schedule.instance
    planned = (index for index, machine in enumerate(schedule.machines) if machine != UNPLANNED)
    for row, index in zip(schedule, planned, strict=True):
        crew = (schedule._crew_text(index),) if instance.resources else ()
        yield row, crew + instance._carried_by(index) if instance.carried else crew


def text_rows(schedule: Schedule) -> Iterator[tuple[int | str, ...]]:
    """The cells of each row, for CSV and JSON."""
    clock = schedule.instance.clock
    for row, further in rows_of(schedule):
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
        }
        self._resources = Names(resource.name for resource in instance.resources)
        self._places: dict[int, Callable[[str], str]] = {}
        count = len(instance._operations)
        self._machines, self._starts, self._ends = [UNPLANNED] * count, [0] * count, [0] * count
        self._crews: list[Crew] = [()] * count
        self._running = Running(instance)

    def add(self, cell: Callable[[str], Cell], where: Callable[[str], str]) -> None:
        """One row, as the cell and the place of each column. A blank end is worked out."""
        values: dict[str, int | None] = {}
        for column in ("operation", "machine", "start", "end"):
            try:
                values[column] = self._value(column, cell(column))
            except InputError as error:
                values[column] = None
                self.mistakes.add(where(column), error)
        operation, machine, start, end = values.values()
        crew = self._crew(cell(RESOURCES), where) if self.instance.resources else ()
        if operation is None or machine is None or start is None:
            return
        if operation in self._places and not self._lenient:
            name, first = self.instance._operations[operation].name, self._places[operation]
            cause = f'operation "{name}" is listed twice; it is also at {first("operation")}'
            self.mistakes.add(where("operation"), cause)
        self._places[operation] = where
        self._machines[operation], self._starts[operation] = machine, start
        self._crews[operation] = crew
        self._ends[operation] = self._end(operation, machine, start) if end is None else end

    def schedule(self) -> Schedule:
        self.mistakes.raise_any()
        machines, starts, ends = map(tuple, (self._machines, self._starts, self._ends))
        crews = tuple(self._crews) if self.instance.resources else ()
        return Schedule(self.instance, machines, starts, ends, crews)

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
            raise InputError(f"the {column} is missing", code="missing-value", field=column)
        if column not in self._names:
            return self._ticks(cell)
        names, typed = self._names[column], cell_text(cell)
        if (name := names.find(cell if isinstance(cell, str) else typed)) is not None:
            return names.positions[name]
        if self._lenient:
            return None
        raise InputError(
            self.mistakes.unknown(column, typed, names), code="unknown-name", field=column
        )

    def _ticks(self, cell: Cell) -> int:
        clock = self.instance.clock
        if clock is None or not self._lenient:
            return parse_moment(cell, clock, notation=self.notation)
        # The plan may be from when the plant had a finer tick.
        second = timedelta(seconds=1)
        seconds = parse_moment(cell, replace(clock, tick=second), notation=self.notation)
        return seconds * second // clock.tick

    def _end(self, operation: int, machine: int, start: int) -> int:
        """By the quickest mode that the crew can take. A row that can have no end is `check`'s."""
        instance, crew = self.instance, self._crews[operation]
        modes = modes_with(instance, operation, machine, crew) if instance._has_rules else ()
        shortest = instance._operations[operation].duration_on(machine) or 0
        duration = min((mode.duration for mode, _ in modes), default=shortest)
        with suppress(InputError):
            hours = self._running.hours_on(operation, machine, crew)
            if start >= 0 and hours.can_hold(duration):
                return hours.end(start, duration)
        return start + duration
