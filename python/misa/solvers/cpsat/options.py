"""What an operation can choose between: its modes, split only where its crews differ in hours."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Literal, NamedTuple

from ortools.sat.python.cp_model import Domain

from misa.model.crews import Pools, can_meet
from misa.model.errors import past_limit
from misa.model.hours import longest_stretch
from misa.model.loads import Load, load_of
from misa.model.modes import Mode
from misa.model.order import AtBreak, Operation
from misa.model.roster_rules import can_relieve, hands_over
from misa.model.running import modes_with
from misa.solvers.arrays import ProblemArrays
from misa.solvers.choices import Choice, choices
from misa.solvers.cpsat.hours import Hours, joint_edges
from misa.solvers.cpsat.windows import Windows
from misa.solvers.int_arrays import NONE
from misa.solvers.rule_arrays import AT_BREAK

# For one mode. Each takes a pass over its calendar, and a few variants in each of its operations.
MAX_CREW_CALENDARS = 10_000

# "fixed": one crew stays throughout. "relayed": its people may change, so a `Relay` times it.
# "riding": it joins the load of another operation, which holds the oven and the people for it.
Form = Literal["fixed", "relayed", "riding"]


def has_roster(arrays: ProblemArrays) -> bool:
    """Whether the model needs its parts for people and ovens."""
    return bool(arrays.residual.instance._roster_rules or any(arrays.residual.duties.values()))


class Option(NamedTuple):
    """A mode, and for each need some resources that keep the same hours.

    `spans` has the starts for each time that it can take on the clock, or None where any will do.
    `pauses` is the calendar that interrupts it, if any does.

    Unless its `form` is "fixed", the pools say who may begin it, and its one span is the least.
    """

    mode: Mode
    pools: Pools
    spans: dict[int, Domain | None]
    pauses: Hours | None = None
    form: Form = "fixed"


class Options:
    """Operations with the same modes share their options. Calendars are read up to `horizon`."""

    def __init__(self, arrays: ProblemArrays, horizon: int) -> None:
        self._arrays, self._horizon = arrays, horizon
        self._hours: dict[frozenset[int], Hours] = {}
        self._known: dict[tuple[Mode, Pools, AtBreak], list[Option]] = {}
        self._windows: dict[tuple[int, Pools, Pools, bool], Windows] = {}
        instance = arrays.residual.instance
        self._plant = instance.plant
        # By machine and then by resource, like `uptimes`.
        self._calendars: list[int] = arrays.machines[:, 3].tolist()
        self._calendars += [
            arrays.plant.calendars.get(r.calendar, NONE) for r in instance.resources
        ]
        self._uptimes: list[int] = arrays.plant.uptimes.tolist()
        # What each operation can choose, by its number.
        self.choices = choices(arrays.residual, arrays.arcs.positions, arrays.arcs.stand_ins)
        self.has_roster = has_roster(arrays)
        self._loads: Counter[object] = Counter()
        if self.has_roster:
            pins = arrays.residual.pins()
            for number, index in enumerate(arrays.arcs.positions):
                self._widen(number, index in pins)
                loads = ((mode, self.load(number, mode)) for mode, _ in self.choices[number])
                self._loads.update({(mode.machine, load.kind) for mode, load in loads if load})

    def operation(self, number: int) -> Operation:
        return self._arrays.residual.instance._operations[self._arrays.arcs.positions[number]]

    def load(self, number: int, mode: Mode) -> Load | None:
        is_oven = mode.machine in self._plant.ovens
        return load_of(self._plant, self.operation(number), mode) if is_oven else None

    def own_hours(self, machine: int, resource: int | None = None) -> Hours | None:
        """Those of a machine, or else of an operator or tool."""
        place = machine if resource is None else len(self._arrays.machines) + resource
        return self.hours(self._calendars[place])

    def windows(self, machine: int, pools: Pools, setters: Pools, runs_on: bool) -> Windows:
        """Work that runs on is stopped by downtime alone."""
        calendars = self._uptimes if runs_on else self._calendars
        if (key := (calendars[machine], pools, setters, runs_on)) not in self._windows:

            def edges(place: int) -> list[int]:
                own = calendars[place]
                return [0] if own == NONE else list(self._arrays.calendars[own].tolist())

            everyone = {one for pool in (*pools, *setters) for one in pool}
            hours = {one: edges(len(self._arrays.machines) + one) for one in everyone}
            self._windows[key] = Windows(edges(machine), hours, pools, self._horizon)
        return self._windows[key]

    def strangers(self, machine: int, pools: Pools) -> Iterator[Pools]:
        """The crews, as pools that keep the same hours, whose regular shifts never meet."""
        for alike in self._alike(machine, pools):
            if not self._shifts_meet(machine, [pool[0] for pool in alike]):
                yield alike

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
            if self.has_roster:
                bare = mode
                if (load := self.load(number, mode)) and self._loads[mode.machine, load.kind] > 1:
                    yield Option(mode, pools, {mode.duration: None}, form="riding")
                if self._is_relayed(number, mode):
                    yield Option(mode, pools, {mode.duration: None}, form="relayed")
                    continue
            if (key := (bare, pools, at_break)) not in self._known:
                self._known[key] = list(self._options(*key))
            yield from self._known[key]

    def _is_relayed(self, number: int, mode: Mode) -> bool:
        if not (mode.duration and hands_over(self.operation(number).rules)):
            return bool(mode.duration and mode.setting)
        operators = self._plant.pools(mode)[: len(mode.operators)]
        return bool(mode.setting) or any(can_relieve(self._plant, pool) for pool in operators)

    def _widen(self, number: int, is_pinned: bool) -> None:
        """Adds what the search passes over but the checker accepts, so that bounds hold for it.

        Frozen work may take any mode that its crew fits, and anybody may begin relayed work.
        """
        residual, own = self._arrays.residual, self.choices[number]
        index = self._arrays.arcs.positions[number]
        if is_pinned and index in residual.crews:
            fitting = modes_with(
                residual.instance, index, own[0].mode.machine, residual.crews[index]
            )
            own = [Choice(mode, tuple((one,) for one in crew)) for mode, crew in fitting] or own
        else:
            own = [
                Choice(mode, self._plant.pools(mode) if self._is_relayed(number, mode) else pools)
                for mode, pools in own
            ]
        self.choices[number] = own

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
        # The order of the needs does not change the crew.
        for alike in {tuple(sorted(one)): one for one in self._alike(machine, pools)}.values():
            if can_meet(alike) and self._shifts_meet(machine, [pool[0] for pool in alike]):
                yield alike

    def _alike(self, machine: int, pools: Pools) -> Iterator[Pools]:
        """Each choice of a calendar for each need, as the resources that have it."""
        groups = [self._groups(machine, pool) for pool in pools]
        if (count := prod(map(len, groups))) > MAX_CREW_CALENDARS:
            raise past_limit(
                f"the CP model would have to tell apart the hours of {count:,} crews for one "
                f"operation, and takes at most {MAX_CREW_CALENDARS:,}. Use the default algorithm."
            )
        return product(*groups)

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
