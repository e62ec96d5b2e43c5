"""A plant without its orders: shops, machines, operators, tools and their hours."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from misa.model.calendar import Calendar, WorkingTime
from misa.model.clock import Clock
from misa.model.crews import Crew, Pools
from misa.model.entered import Entered
from misa.model.errors import ModelError
from misa.model.modes import Kind, Mode
from misa.model.names import name_key
from misa.model.samples import Learning
from misa.model.setups import Setup, SetupTimes

Objective = Literal["tardiness", "makespan"]
Timing = Literal["early", "late"]

# The shop of a plant whose machines name none.
ONLY_SHOP = "Plant"
# Stands in for the vendor of a step on the clock that names none.
NO_VENDOR = "(wait)"

_UNIT = re.compile(r"(.+) #[1-9][0-9]*", re.DOTALL)


class Machine(NamedTuple):
    """`setups` are read by `SetupTimes`. `centres` are the work centres that it belongs to,
    or None where the source knows no work centres. `efficiency` is None for 100%. All times allow
    for it already, so it serves only to read the routings of further orders.

    A `vendor` stands for work on the clock. It takes any number of operations at once, and its
    shop means nothing.

    With a `spread` of None, that of the plant holds. `ratios` were learnt from past steps, and
    replace both: equally likely ratios of real time to standard time, from the least up.

    With a `load_capacity` it is an oven, in which operations can share a load. See `load_of`.
    """

    name: str
    shop: int
    calendar: Calendar = Calendar()
    setups: tuple[Setup, ...] = ()
    initial_family: str | None = None
    vendor: bool = False
    centres: tuple[str, ...] | None = None
    efficiency: Fraction | None = None
    spread: float | None = None
    ratios: tuple[float, ...] = ()
    load_capacity: float | None = None


@dataclass(frozen=True)
class Resource:
    """One operator or tool. It serves an operation wherever that runs."""

    name: str
    kind: Kind
    skills: tuple[str, ...] = ()
    calendar: Calendar = Calendar()  # noqa: RUF009 (it is immutable)


@dataclass(frozen=True)
class MasterData:
    """`transport[a][b]` is the time from shop a to shop b. With a `clock`, ticks stand for dates.

    `resources` are the operators and tools. `objective` is the one that the plant asks for, if
    any. With `timing` late, work starts as late as the due dates less `buffer` allow.

    `working_days` is open for the whole of each day that counts in a time given in working days.
    Without it, every day counts.

    `spread` says how far real times stray from the standard ones: their standard deviation as a
    share of the standard. 0 is exact. A machine or an operation may have its own. `learning` has
    the past steps from which the machines' `ratios` follow. `entered` is a live plant's.

    Where machines count as resources too, there is one numbering of them all, that of
    `all_resources`: the machines first, and then the operators and tools.
    """

    shops: tuple[str, ...]
    transport: tuple[tuple[int, ...], ...]
    machines: tuple[Machine, ...]
    resources: tuple[Resource, ...] = ()
    clock: Clock | None = None
    objective: Objective | None = None
    timing: Timing = "early"
    buffer: int = 0
    working_days: Calendar | None = None
    spread: float = 0
    learning: Learning = Learning()  # noqa: RUF009 (it is immutable)
    entered: Entered = Entered()  # noqa: RUF009

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out what is cached."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def all_resources(self) -> tuple[Machine | Resource, ...]:
        return *self.machines, *self.resources

    def with_calendars(self, calendars: Mapping[int, Calendar]) -> "MasterData":
        """A copy in which some of `all_resources` have other hours."""
        if not calendars:
            return self
        machines = tuple(
            one._replace(calendar=calendars[number]) if number in calendars else one
            for number, one in enumerate(self.machines)
        )
        resources = tuple(
            replace(one, calendar=calendars[number]) if number in calendars else one
            for number, one in enumerate(self.resources, len(machines))
        )
        return replace(self, machines=machines, resources=resources)

    def is_machine(self, number: int) -> bool:
        """Whether one of `all_resources` is a machine or a vendor, and no operator or tool."""
        return number < len(self.machines)

    def kind_of(self, number: int) -> Kind | Literal["machine", "vendor"]:
        if isinstance(one := self.all_resources[number], Resource):
            return one.kind
        return "vendor" if one.vendor else "machine"

    def name_of(self, number: int) -> str:
        return self.all_resources[number].name

    def machines_called(self, name: str) -> list[int]:
        """The machine of that name, or else its places, or else those of that work centre."""
        key, own = name_key(name), [one for one in enumerate(self.machines) if not one[1].vendor]
        return (
            [at for at, one in own if name_key(one.name) == key]
            or [at for at, one in own if name_key(group_name(one.name)) == key]
            or [at for at, one in own if key in map(name_key, one.centres or ())]
        )

    def number_of(self, resource: int) -> int:
        """From a position in `resources` to the one in `all_resources`."""
        return len(self.machines) + resource

    def held(self, machine: int, crew: Crew) -> tuple[int, ...]:
        """What work on a machine keeps to itself, in `all_resources`. At a vendor, nothing."""
        if crew:
            first = len(self.machines)
            return (machine, *[first + resource for resource in crew])
        return () if self.shop_of[machine] is None else (machine,)

    @cached_property
    def shop_of(self) -> tuple[int | None, ...]:
        """Each machine's shop; None for a vendor."""
        return tuple(None if machine.vendor else machine.shop for machine in self.machines)

    @cached_property
    def vendors(self) -> tuple[int, ...]:
        return tuple(index for index, machine in enumerate(self.machines) if machine.vendor)

    @cached_property
    def ovens(self) -> frozenset[int]:
        return frozenset(
            at for at, one in enumerate(self.machines) if one.load_capacity is not None
        )

    @property
    def calendars(self) -> list[Calendar]:
        """Those of `all_resources`."""
        return [one.calendar for one in self.all_resources]

    def working_times(self) -> list[WorkingTime]:
        """Calendar arithmetic for each machine, new on each call so that threads share none."""
        calendars = {machine.calendar for machine in self.machines}
        shared = {calendar: WorkingTime(calendar, self.clock) for calendar in calendars}
        return [shared[machine.calendar] for machine in self.machines]

    def setup_time(self, machine: int, before: str | None, after: str | None) -> int:
        return self.setup_times[machine].between(before, after)

    def pools(self, mode: Mode) -> Pools:
        if (key := (mode.operators, mode.tools)) not in self._known_pools:
            self._known_pools[key] = tuple(self._able.get(need, ()) for need in mode.needs)
        return self._known_pools[key]

    def operators_for(self, need: str) -> tuple[int, ...]:
        """Those with a name or a skill, as a setter or a changeover asks for them."""
        return self._able.get(("operator", need), ())

    @cached_property
    def setup_times(self) -> tuple[SetupTimes, ...]:
        return tuple(SetupTimes(machine.setups) for machine in self.machines)

    @cached_property
    def _known_pools(self) -> dict[tuple[tuple[str, ...], tuple[str, ...]], Pools]:
        return {}

    @cached_property
    def _able(self) -> dict[tuple[Kind, str], tuple[int, ...]]:
        """The operators or tools that a need can mean."""
        able: dict[tuple[Kind, str], list[int]] = {}
        for index, resource in enumerate(self.resources):
            for need in {resource.name, group_name(resource.name), *resource.skills}:
                able.setdefault((resource.kind, need), []).append(index)
        return {need: tuple(pool) for need, pool in able.items()}


def transport_matrix(
    shops: Sequence[str], trips: Mapping[tuple[int, int], int]
) -> tuple[tuple[int, ...], ...]:
    """One direction stands for both, unless the other is given. No pair may be left out."""

    def trip(origin: int, target: int) -> int:
        time = trips.get((origin, target), trips.get((target, origin)))
        if time is None and origin != target:
            cause = f'there is no transport time between "{shops[origin]}" and "{shops[target]}"'
            raise ModelError(f"{cause}. Give one, even if it is 0.", "transport", origin)
        return time or 0

    positions = range(len(shops))
    return tuple(tuple(trip(origin, target) for target in positions) for origin in positions)


def unit_names(name: str, count: int) -> list[str]:
    """The names of the places of a machine, or of like operators or tools."""
    return [name] if count == 1 else [f"{name} #{number}" for number in range(1, count + 1)]


def group_name(name: str) -> str:
    """The name that `unit_names` was given, or else the name itself."""
    return match[1] if (match := _UNIT.fullmatch(name)) else name
