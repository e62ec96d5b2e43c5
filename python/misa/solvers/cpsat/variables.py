"""The CP model's variables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar, LinearExprT

from misa.model.crews import Crew, seated
from misa.model.schedule import Placement, Schedule
from misa.model.setups import Setup
from misa.solvers.arcs import Arc, Supply
from misa.solvers.arrays import ProblemArrays
from misa.solvers.cpsat.hinted_model import HintedModel, Literal
from misa.solvers.cpsat.options import Option, Options
from misa.solvers.cpsat.relay import Relay
from misa.solvers.cpsat.roster_hints import RosterHint, roster_hints
from misa.solvers.int_arrays import NONE, distinct
from misa.solvers.waits import Wait

_NO_HINT = RosterHint()


class MachineData(NamedTuple):
    """A row of `ProblemArrays.machines`."""

    shop: int
    ready: int
    initial_family: int
    calendar: int
    setups: int


class Variant(NamedTuple):
    """An option, and how long it holds its machine and crew. With no `starts`, any will do."""

    option: Option
    span: int
    starts: Domain | None
    chosen: IntVar
    hinted: bool

    @property
    def machine(self) -> int:
        return self.option.mode.machine

    @property
    def duration(self) -> int:
        return self.option.mode.duration


class Change(NamedTuple):
    """If the literal holds, a changeover follows this row, on a machine that is `free` by then."""

    row: Setup
    free: LinearExprT
    literal: IntVar


@dataclass(frozen=True)
class Activity:
    """The variables of one operation, and its data. The rules fill in the fields with defaults."""

    number: int
    order: int
    family: int
    release: int
    pin: int
    latest: int
    tail: Wait | None  # from its end to its order's finish, if no operation lies between
    arcs: dict[int, Arc]  # by the number of the operation that each comes from
    supplies: list[Supply]
    start: IntVar
    end: IntVar
    variants: list[Variant]
    on_machine: dict[int, IntVar]
    in_shop: dict[int, IntVar]
    seats: list[dict[int, IntVar]]  # for the first need, the second, ...: by who meets it
    uses: dict[int, IntVar]  # by resource
    hint: Placement
    roster_hint: RosterHint
    ready: IntVar  # its parts are there by then. It is the start, unless a setup may need them
    takes: dict[int, Literal]  # by machine: it is there, and not in the load of another
    riders: list[tuple["Activity", Variant, IntVar]] = field(default_factory=list)
    relays: dict[int, Relay] = field(default_factory=dict)  # by the index of a variant's literal
    # By machine, time and operator: the changeovers by an operator that it may need.
    changes: dict[tuple[int, int, str], list[Change]] = field(default_factory=dict)
    changeovers: list[Relay] = field(default_factory=list)

    @property
    def every_relay(self) -> list[Relay]:
        return [*self.relays.values(), *self.changeovers]

    @property
    def pinned_riders(self) -> list[IntVar]:
        return [literal for rider, _, literal in self.riders if rider.pin != NONE]


class Variables(HintedModel):
    """`deadlines` limit the orders' finishes.

    With a `margin`, relays and loads keep their hinted machines, and lie at most so far from their
    hinted times. The model then lacks valid plans, and so gives no bound. A margin of 0
    also keeps the sequences on machines with setups and, if it is given here, all machines.
    """

    def __init__(
        self,
        arrays: ProblemArrays,
        deadlines: Sequence[int],
        hint: Schedule | None,
        breathe: Callable[[], None],
        margin: int | None = None,
    ) -> None:
        super().__init__(hint is not None, breathe)
        self.arrays = arrays
        self.deadlines = deadlines
        self.margin = margin
        self.beyond: list[IntVar] = []  # each frees a longest wait that ends past the horizon
        self.machines = [MachineData(*row) for row in arrays.machines.tolist()]
        self.options = Options(arrays, max(deadlines, default=0))
        self.has_roster = self.options.has_roster
        self._roster_hints = roster_hints(arrays, hint) if hint and self.has_roster else {}
        machines = enumerate(arrays.residual.instance.plant.machines)
        self._want_parts = {at for at, one in machines if any(r.needs_parts for r in one.setups)}
        positions = arrays.positions.tolist()
        self._arcs, self._numbers = arrays.arcs, distinct(positions)
        self.activities = [
            self._activity(number, Placement(NONE, 0, 0), ())
            if hint is None
            else self._activity(number, arrays.placement(hint, index), hint._crew(index))
            for number, index in enumerate(positions)
        ]

    def __iter__(self) -> Iterator[Activity]:
        for activity in self.activities:
            self.breathe()
            yield activity

    def spans(self, activity: Activity, variants: Sequence[Variant]) -> tuple[int, int]:
        """The least and the most time from its start to its end in any of these variants."""
        spans = [variant.span for variant in variants] or [0]
        if self.has_roster and any(variant.option.form != "fixed" for variant in variants):
            spans.append(max(*spans, activity.latest - activity.release))
        return min(spans), max(spans)

    def stay(
        self, activity: Activity, variants: Sequence[Variant], literal: Literal
    ) -> IntervalVar:
        """The time for which an operation holds something, if it does in one of these variants."""
        least, most = self.spans(activity, variants)
        if least == most:
            return self.model.new_optional_fixed_size_interval_var(
                activity.start, least, literal, ""
            )
        span = self.integer(least, most, activity.hint.end - activity.hint.start)
        return self.model.new_optional_interval_var(activity.start, span, activity.end, literal, "")

    def _activity(self, number: int, hint: Placement, crew: Crew) -> Activity:
        self.breathe()
        order, _, family, release, pin, *_ = self.arrays.operations[number].tolist()
        inputs, tail = self._arcs.inputs[number], self._arcs.tails[number]
        arcs = {self._numbers[source]: arc for source, arc in inputs.arcs.items()}
        latest = max(release, self.deadlines[order] - (tail.ticks if tail else 0))
        own = self._roster_hints.get(number, _NO_HINT)
        variants = list(self._variants(number, Domain(release, latest), hint, crew, own))
        on_machine = self._either(variants, lambda machine: machine, hint)
        in_shop = self._either(variants, lambda machine: self.machines[machine].shop, hint)
        start, end = (self.integer(release, latest, moment) for moment in (hint.start, hint.end))
        seats, ready = self._seats(variants, crew), start
        if not self._want_parts.isdisjoint(on_machine):
            ready = self.integer(min(inputs.release, latest), latest, own.ready)
            self.model.add(ready <= start)
        return Activity(
            number, order, family, release, pin, latest,
            tail, arcs, inputs.supplies,
            start, end, variants, on_machine, in_shop, seats, self._uses(seats, crew), hint,
            own, ready, self._takes(variants, on_machine),
        )  # fmt: skip

    def _variants(
        self, number: int, window: Domain, hint: Placement, crew: Crew, own: RosterHint
    ) -> Iterator[Variant]:
        """Of the variants that a hint fits, it means the first."""
        found = False
        for option in self.options.of(number):
            if self.margin == 0 and option.mode.machine != hint.machine:
                continue
            suits = hint.machine == option.mode.machine and seated(crew, option.pools) is not None
            if self.has_roster and own.mode is not None:
                rides = own.leader is not None
                suits = suits and option.mode == own.mode and (option.form == "riding") == rides
            for span, every in option.spans.items():
                starts = None if every is None else every.intersection_with(window)
                if starts is None or not starts.is_empty():
                    fits = span == hint.end - hint.start or option.form != "fixed"
                    hinted = suits and not found and fits
                    hinted = hinted and (starts is None or starts.contains(hint.start))
                    found |= hinted
                    yield Variant(option, span, starts, self.flag(hinted), hinted)

    def _either(
        self, variants: Sequence[Variant], place_of: Callable[[int], int], hint: Placement
    ) -> dict[int, IntVar]:
        """For each place, a literal that says that one of the variants there is chosen."""
        groups: dict[int, list[IntVar]] = {}
        for variant in variants:
            groups.setdefault(place_of(variant.machine), []).append(variant.chosen)
        literals = {}
        for place, members in groups.items():
            if len(groups) == 1 or len(members) == 1:
                literals[place] = self.true if len(groups) == 1 else members[0]
            else:
                literals[place] = self.flag(hint.machine >= 0 and place_of(hint.machine) == place)
                self.model.add_exactly_one([*members, ~literals[place]])
        return literals

    def _takes(
        self, variants: Sequence[Variant], on_machine: dict[int, IntVar]
    ) -> dict[int, Literal]:
        takes: dict[int, Literal] = {**on_machine}
        for machine in sorted({v.machine for v in variants if v.option.form == "riding"}):
            own = [v for v in variants if v.machine == machine and v.option.form != "riding"]
            takes[machine] = self.any_of([variant.chosen for variant in own])
        return takes

    def _seats(self, variants: Sequence[Variant], crew: Crew) -> list[dict[int, IntVar]]:
        able: dict[int, set[int]] = {}
        for variant in variants:
            for need, pool in enumerate(variant.option.pools):
                able.setdefault(need, set()).update(pool)
        pools = next((variant.option.pools for variant in variants if variant.hinted), ())
        hinted = set(enumerate(seated(crew, pools) or ()))
        return [
            {resource: self.flag((need, resource) in hinted) for resource in sorted(pool)}
            for need, pool in able.items()
        ]

    def _uses(self, seats: Sequence[dict[int, IntVar]], crew: Crew) -> dict[int, IntVar]:
        """A resource meets at most one need."""
        literals = {}
        for resource in sorted({resource for need in seats for resource in need}):
            own = [need[resource] for need in seats if resource in need]
            literals[resource] = own[0] if len(own) == 1 else self.flag(resource in crew)
            if len(own) > 1:
                self.model.add_exactly_one([*own, ~literals[resource]])
        return literals
