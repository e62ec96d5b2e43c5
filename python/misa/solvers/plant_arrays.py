"""A plant's master data as the arrays that the core reads."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from misa.model.calendar import Calendar, open_intervals
from misa.model.master_data import MasterData
from misa.model.order import Operation
from misa.model.setups import Setup
from misa.model.working_days import days_in_use
from misa.solvers.int_arrays import NONE, Array, array, distinct, table


class SetupArrays(NamedTuple):
    """`times[row_of_family[a], row_of_family[b]]`; a family whose row is NONE has no setups."""

    row_of_family: Array
    times: Array


class PlantArrays:
    """Numbers the families, calendars and setup tables that some operations need.

    `visits` has each pair of a machine and a family that can meet. A general row of setups is
    spelled out for these alone.

    The plant's machines are followed by `further` ones with no setups, in a shop to which and from
    which transport takes no time. They never close, or with `on_working_days` keep those.
    """

    def __init__(
        self,
        plant: MasterData,
        operations: Sequence[Operation],
        visits: Iterable[tuple[int, str | None]],
        further: int = 0,
        on_working_days: bool = False,
    ) -> None:
        self._plant = plant
        names = chain(
            [operation.family for operation in operations],
            [machine.initial_family for machine in plant.machines],
        )
        named = distinct(filter(None, names))
        # A JSON file may give "" as a family, if no setup covers it.
        self.families: dict[str | None, int] = {None: NONE, "": NONE}
        self.families.update(named)
        runs_on = any(operation.rules.at_break == "runs on" for operation in operations)
        uptimes = [Calendar(downtime=one.downtime if runs_on else ()) for one in plant.calendars]
        uptimes[len(plant.machines) : len(plant.machines)] = [Calendar()] * further
        days = days_in_use(plant, operations) or Calendar()
        every = (*plant.calendars, *uptimes, days)
        self.calendars = distinct(one for one in every if not one.always_open)
        self.working_days = self.calendars.get(days, NONE)
        hours = self.working_days if on_working_days else NONE
        self._further = [(len(plant.shops), 0, NONE, hours, NONE)] * further
        self.uptimes = array(self.calendars.get(one, NONE) for one in uptimes)
        self.transport = table(plant.transport, len(plant.shops))
        if further:
            self.transport = np.pad(self.transport, (0, 1))
        tables: dict[tuple[tuple[Setup, ...], frozenset[str]], int] = {}
        self._tables = [
            tables.setdefault((machine.setups, met), len(tables)) if machine.setups else NONE
            for machine, met in zip(plant.machines, _families_met(plant, visits), strict=True)
        ]
        self._named, self._rows = named, list(tables)
        self.setups = [_setup_arrays(rows, met, named) for rows, met in tables]

    def changeovers(
        self, code: Callable[[str | None, bool], int]
    ) -> tuple[list[SetupArrays], Array]:
        """Tables like the setups, with a code for each one's operator and need of parts.

        The array has the table of each machine, or NONE where no row asks for either.
        """
        tables, numbers = list[SetupArrays](), {NONE: NONE}
        for number, (rows, met) in enumerate(self._rows):
            coded = [row._replace(time=code(row.operator, row.needs_parts)) for row in rows]
            numbers[number] = len(tables) if any(row.time for row in coded) else NONE
            if numbers[number] != NONE:
                tables.append(_setup_arrays(coded, met, self._named))
        return tables, array(numbers[own] for own in self._tables)

    def machines(self, states: Mapping[int, tuple[int, str | None]]) -> Array:
        """`states` tells when some machines are free, and what they are set up for then."""
        rows = (
            (one.shop, ready, self.families[family], self.calendars.get(one.calendar, NONE), setups)
            for index, (one, setups) in enumerate(
                zip(self._plant.machines, self._tables, strict=True)
            )
            for ready, family in (states.get(index, (0, one.initial_family)),)
        )
        return table(chain(rows, self._further), 5)

    def resources(self, ready: Mapping[int, int]) -> Array:
        """`ready` tells when some operators and tools are free."""
        rows = (
            (ready.get(index, 0), self.calendars.get(one.calendar, NONE))
            for index, one in enumerate(self._plant.resources)
        )
        return table(rows, 2)

    def edges(self, horizon: int) -> list[Array]:
        """Of each calendar: opens, closes, opens, ..., opens for good at the horizon or before."""
        lists = (
            list(chain.from_iterable(open_intervals(calendar, self._plant.clock, horizon)))
            for calendar in self.calendars
        )
        return [array(own[:-1] if own[-1:] == [horizon] else [*own, horizon]) for own in lists]


def _families_met(
    plant: MasterData, visits: Iterable[tuple[int, str | None]]
) -> list[frozenset[str]]:
    """By machine. Empty for one without a general row."""
    general = [any(row.is_general for row in one.setups) for one in plant.machines]
    met = [{machine.initial_family} for machine in plant.machines]
    for machine, family in visits if any(general) else ():
        met[machine].add(family)
    return [
        frozenset(filter(None, own if needed else ()))
        for own, needed in zip(met, general, strict=True)
    ]


def _setup_arrays(
    setups: Sequence[Setup], met: frozenset[str], families: Mapping[str, int]
) -> SetupArrays:
    """As `SetupTimes` reads the rows: those that hold first are written last."""
    named = [row for row in setups if row.before in families and row.after in families]
    rows = distinct(chain(sorted(met), (name for row in named for name in row[:2])))
    times = np.zeros((len(rows), len(rows)), dtype=np.int64)
    general = [row for row in setups if row.is_general] if met else []
    for before, after, time, *_ in reversed(general):
        if (before or after) in met or before == after:
            everyone = slice(len(met))
            times[rows.get(before, everyone), rows.get(after, everyone)] = time
    np.fill_diagonal(times, 0)
    for before, after, time, *_ in named:
        times[rows[before], rows[after]] = time
    kept = np.flatnonzero(times.any(axis=0) | times.any(axis=1))
    row_of_family = np.full(len(families), NONE, dtype=np.int64)
    row_of_family[array(families[name] for name in rows)[kept]] = range(len(kept))
    return SetupArrays(row_of_family, times[np.ix_(kept, kept)])
