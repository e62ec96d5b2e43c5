"""The CP model's variables. Each is made with its value in the hinted plan, so hints are whole."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar

from misa.model.crews import Crew, seated
from misa.model.schedule import Placement, Schedule
from misa.solvers.arcs import Arc, Supply
from misa.solvers.arrays import ProblemArrays
from misa.solvers.cpsat.options import Option, Options
from misa.solvers.int_arrays import NONE, distinct
from misa.solvers.waits import Wait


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


@dataclass(frozen=True)
class Activity:
    """The variables of one operation, and its data."""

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


class Variables:
    """`deadlines` limit the orders' finishes. `breathe` is called all through the building of
    the model, and may end it with an exception."""

    def __init__(
        self,
        arrays: ProblemArrays,
        deadlines: Sequence[int],
        hint: Schedule | None,
        breathe: Callable[[], None],
    ) -> None:
        self.model = CpModel()
        self.arrays = arrays
        self.deadlines = deadlines
        self.breathe = breathe
        self.machines = [MachineData(*row) for row in arrays.machines.tolist()]
        self.options = Options(arrays, max(deadlines, default=0))
        self._hinted = hint is not None
        self._true = self.integer(1, 1, 1)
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

    def integer(self, low: int, high: int, hint: int) -> IntVar:
        variable = self.model.new_int_var(low, high, "")
        if self._hinted:
            self.model.add_hint(variable, min(max(hint, low), high))
        return variable

    def flag(self, hint: bool) -> IntVar:
        return self.integer(0, 1, int(hint))

    def stay(self, activity: Activity, variants: Sequence[Variant], literal: IntVar) -> IntervalVar:
        """The time for which an operation holds something, if it does in one of these variants."""
        spans = [variant.span for variant in variants]
        least, most = min(spans), max(spans)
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
        variants = list(self._variants(number, Domain(release, latest), hint, crew))
        on_machine = self._either(variants, lambda machine: machine, hint)
        in_shop = self._either(variants, lambda machine: self.machines[machine].shop, hint)
        start, end = (self.integer(release, latest, moment) for moment in (hint.start, hint.end))
        seats = self._seats(variants, crew)
        return Activity(
            number, order, family, release, pin, latest,
            tail, arcs, inputs.supplies,
            start, end, variants, on_machine, in_shop, seats, self._uses(seats, crew), hint,
        )  # fmt: skip

    def _variants(
        self, number: int, window: Domain, hint: Placement, crew: Crew
    ) -> Iterator[Variant]:
        """Of the variants that a hint fits, it means the first."""
        found = False
        for option in self.options.of(number):
            suits = hint.machine == option.mode.machine and seated(crew, option.pools) is not None
            for span, every in option.spans.items():
                starts = None if every is None else every.intersection_with(window)
                if starts is None or not starts.is_empty():
                    hinted = suits and not found and span == hint.end - hint.start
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
                literals[place] = self._true if len(groups) == 1 else members[0]
            else:
                literals[place] = self.flag(hint.machine >= 0 and place_of(hint.machine) == place)
                self.model.add_exactly_one([*members, ~literals[place]])
        return literals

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
