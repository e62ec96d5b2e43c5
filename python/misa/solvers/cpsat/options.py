"""What an operation can choose between: its modes, split only where its crews differ in hours."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from ortools.sat.python.cp_model import Domain

from misa.model.crews import Pools, can_meet
from misa.model.errors import past_limit
from misa.model.hours import longest_stretch
from misa.model.modes import Mode
from misa.model.order import AtBreak
from misa.solvers.arrays import ProblemArrays
from misa.solvers.choices import choices
from misa.solvers.cpsat.hours import Hours, joint_edges
from misa.solvers.int_arrays import NONE
from misa.solvers.rule_arrays import AT_BREAK

# For one mode. Each takes a pass over its calendar, and a few variants in each of its operations.
MAX_CREW_CALENDARS = 10_000


class Option(NamedTuple):
    """A mode, and for each need some resources that keep the same hours.

    `spans` has the starts for each time that it can take on the clock, or None where any will do.
    `pauses` is the calendar that interrupts it, if any does.
    """

    mode: Mode
    pools: Pools
    spans: dict[int, Domain | None]
    pauses: Hours | None = None


class Options:
    """Operations with the same modes share their options. Calendars are read up to `horizon`."""

    def __init__(self, arrays: ProblemArrays, horizon: int) -> None:
        self._arrays, self._horizon = arrays, horizon
        self._hours: dict[frozenset[int], Hours] = {}
        self._known: dict[tuple[Mode, Pools, AtBreak], list[Option]] = {}
        rules = arrays.rules
        # By machine and then by resource, like `uptimes`.
        self._calendars: list[int] = arrays.machines[:, 3].tolist()
        self._uptimes: list[int] = []
        # What each operation can choose, by its number.
        self.choices = choices(arrays.residual, arrays.arcs.positions, arrays.arcs.stand_ins)
        if rules:
            self._calendars += rules.resources[:, 1].tolist()
            self._uptimes = rules.uptimes.tolist()

    def hours(self, *calendars: int) -> Hours | None:
        """When all of these calendars are open; None for always."""
        if not (key := frozenset(calendars) - {NONE}):
            return None
        if key not in self._hours:
            edges = joint_edges([self._arrays.calendars[one].tolist() for one in key])
            self._hours[key] = Hours(edges, self._horizon)
        return self._hours[key]

    def working_days(self) -> Hours:
        return self.hours(self._arrays.plant.working_days) or Hours([0], self._horizon)

    def of(self, number: int) -> Iterator[Option]:
        rules = self._arrays.rules
        at_break: AtBreak = AT_BREAK[rules.steps[number, 0]] if rules else "pause"
        for mode, pools in self.choices[number]:
            bare = Mode(mode.machine, mode.duration, per_batch=mode.per_batch)
            if (key := (bare, pools, at_break)) not in self._known:
                self._known[key] = list(self._options(*key))
            yield from self._known[key]

    def _options(self, mode: Mode, pools: Pools, at_break: AtBreak) -> Iterator[Option]:
        if mode.duration == 0:
            yield Option(mode, pools, {0: None})
            return
        for alike in self._by_hours(mode.machine, pools):
            held = [mode.machine, *(len(self._arrays.machines) + pool[0] for pool in alike)]
            hours = self.hours(*(self._calendars[one] for one in held))
            if hours is None:
                yield Option(mode, alike, {mode.duration: None})
            elif at_break == "pause":
                yield Option(mode, alike, {**hours.spans(mode.duration)}, hours)
            elif at_break == "never":
                yield Option(mode, alike, {mode.duration: hours.unbroken(mode.duration)})
            else:
                starts = hours.unbroken(1)
                if uptime := self.hours(*(self._uptimes[one] for one in held)):
                    starts = starts.intersection_with(uptime.unbroken(mode.duration))
                yield Option(mode, alike, {mode.duration: starts})

    def _by_hours(self, machine: int, pools: Pools) -> Iterator[Pools]:
        """Each choice of a calendar for each need, as the resources that have it."""
        groups = [self._groups(machine, pool) for pool in pools]
        if (count := prod(map(len, groups))) > MAX_CREW_CALENDARS:
            raise past_limit(
                f"the CP model would have to tell apart the hours of {count:,} crews for one "
                f"operation, and takes at most {MAX_CREW_CALENDARS:,}. Use the default algorithm."
            )
        # The order of the needs does not change the crew.
        for alike in {tuple(sorted(choice)): choice for choice in product(*groups)}.values():
            if can_meet(alike) and self._shifts_meet(machine, [pool[0] for pool in alike]):
                yield alike

    def _groups(self, machine: int, pool: Sequence[int]) -> list[tuple[int, ...]]:
        """A resource that never closes works when one with the machine's own calendar does."""
        groups: dict[int, list[int]] = {}
        for resource in pool:
            calendar = self._calendars[len(self._arrays.machines) + resource]
            key = self._calendars[machine] if calendar == NONE else calendar
            groups.setdefault(key, []).append(resource)
        return [tuple(group) for group in groups.values()]

    def _shifts_meet(self, machine: int, crew: Sequence[int]) -> bool:
        """The arrays cannot tell, since all their calendars are open from the horizon on."""
        instance = self._arrays.residual.instance
        calendars = [instance.resources[one].calendar for one in crew]
        calendars.append(instance.plant.machines[machine].calendar)
        return not crew or longest_stretch(calendars, instance.clock) > 0
