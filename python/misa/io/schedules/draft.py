"""A schedule while its rows are read, whatever the format."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from misa.io.cells import parse_moment
from misa.io.mistakes import Mistakes
from misa.io.names import Names
from misa.io.notation import Notation
from misa.io.sheet import Cell, cell_text, is_blank
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.schedule import UNPLANNED, Schedule

# Of all three formats. A CSV file that states none has version 1.
VERSION = 1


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
            "operation": Names(operation.name for operation in instance.operations),
            "machine": Names(machine.name for machine in instance.machines),
        }
        self._working = instance._working_times()
        self._places: dict[int, Callable[[str], str]] = {}
        count = len(instance.operations)
        self._machines, self._starts, self._ends = [UNPLANNED] * count, [0] * count, [0] * count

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
        if operation is None or machine is None or start is None:
            return
        if operation in self._places and not self._lenient:
            name, first = self.instance.operations[operation].name, self._places[operation]
            cause = f'operation "{name}" is listed twice; it is also at {first("operation")}'
            self.mistakes.add(where("operation"), cause)
        self._places[operation] = where
        self._machines[operation], self._starts[operation] = machine, start
        self._ends[operation] = self._end(operation, machine, start) if end is None else end

    def schedule(self) -> Schedule:
        self.mistakes.raise_any()
        columns = self._machines, self._starts, self._ends
        return Schedule(self.instance, *map(tuple, columns))

    def _value(self, column: str, cell: Cell) -> int | None:
        if is_blank(cell):
            if column == "end" or self._lenient:
                return None
            raise InputError(f"the {column} is missing")
        if column not in self._names:
            return self._ticks(cell)
        names, typed = self._names[column], cell_text(cell)
        if (name := names.find(cell if isinstance(cell, str) else typed)) is not None:
            return names.positions[name]
        if self._lenient:
            return None
        raise InputError(self.mistakes.unknown(column, typed, names))

    def _ticks(self, cell: Cell) -> int:
        clock = self.instance.clock
        if clock is None or not self._lenient:
            return parse_moment(cell, clock, notation=self.notation)
        # The plan may be from when the plant had a finer tick.
        second = timedelta(seconds=1)
        seconds = parse_moment(cell, replace(clock, tick=second), notation=self.notation)
        return seconds * second // clock.tick

    def _end(self, operation: int, machine: int, start: int) -> int:
        duration = self.instance.operations[operation].duration_on(machine) or 0
        if start >= 0:
            with suppress(InputError):
                return self._working[machine].end(start, duration)
        return start + duration
