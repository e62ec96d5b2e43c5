"""Building an instance in code."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time
from numbers import Real
from typing import Any, SupportsFloat

from misa.model import times, validation
from misa.model.calendar import Calendar, Interval
from misa.model.errors import InputError
from misa.model.handles import Handle, Reference, Register, name_text
from misa.model.instance import Instance
from misa.model.parts import Job, Machine, Objective, Operation, Pin, Product, Setup
from misa.model.times import Duration, Moment
from misa.model.transport import transport_matrix

References = Reference | Iterable[Reference]


@dataclass
class _MachineDraft:
    name: str
    shop: int
    initial_family: str | None
    period: int | None = None
    shifts: list[Interval] = field(default_factory=list)
    downtime: list[Interval] = field(default_factory=list)
    setups: dict[tuple[str, str], Setup] = field(default_factory=dict)

    def machine(self) -> Machine:
        calendar = Calendar(tuple(self.shifts), self.period, tuple(self.downtime))
        setups = tuple(self.setups.values())
        return Machine(self.name, self.shop, calendar, setups, self.initial_family)


@dataclass
class _JobDraft:
    job: Job
    parent: int | None
    operations: list[int] = field(default_factory=list)


class Model:
    """Builds an `Instance` part by part. Refer to a part by its name, or by its handle.

    Times are whole ticks. With a `start`, which is tick 0, they may also be dates and timedeltas,
    and a tick is a minute unless `tick` says otherwise. Nothing is rounded: a time between two
    ticks is refused. A call that raises `InputError` leaves the model as it was.
    """

    def __init__(
        self,
        *,
        start: date | str | None = None,
        tick: Duration | None = None,
        timezone: str | None = None,
        objective: Objective | None = None,
    ) -> None:
        if start is None and (tick is not None or timezone is not None):
            raise InputError("a tick and a timezone need a start date")
        validation.objective(objective)
        self._clock = None if start is None else times.new_clock(start, tick, timezone)
        self._objective = objective
        self._shops = Register[str]("shop")
        self._machines = Register[_MachineDraft]("machine")
        self._products = Register[Product]("product")
        self._jobs = Register[_JobDraft]("job")
        self._operations = Register[Operation]("operation")
        self._trips: dict[tuple[int, int], int] = {}
        self._arcs: list[tuple[int, int]] = []
        # Equal routings become one object, which saves memory and validation.
        self._routings: dict[tuple[tuple[int, int], ...], tuple[tuple[int, int], ...]] = {}

    def add_shop(self, name: str | None = None) -> Handle:
        name = self._shops.new_name(name)
        return self._shops.add(name, name)

    def add_transport(self, origin: Reference, target: Reference, time: Duration) -> None:
        """The time from one shop to another. It holds both ways unless the other is given too."""
        trip = self._shops.find(origin), self._shops.find(target)
        what = 'the transport from "{}" to "{}"'.format(*(self._shops.items[end] for end in trip))
        ticks = times.duration(self._clock, time, what)
        if trip[0] == trip[1] and ticks:
            raise InputError(f"{what} must be 0, as it stays within the shop")
        if self._trips.setdefault(trip, ticks) != ticks:
            raise InputError(f"{what} is given twice")

    def add_machine(
        self,
        name: str | None = None,
        *,
        shop: Reference | None = None,
        initial_family: str | None = None,
    ) -> Handle:
        """`shop` may be left out in a plant of one shop, which then needs no `add_shop`."""
        name, family = self._machines.new_name(name), _family(initial_family)
        if shop is None and len(self._shops.items) > 1:
            raise InputError(f'machine "{name}" needs a shop, as the plant has several')
        if shop is None and not self._shops.items:
            self.add_shop()
        home = 0 if shop is None else self._shops.find(shop)
        return self._machines.add(name, _MachineDraft(name, home, family))

    def add_shift(
        self,
        machines: References,
        start: time | str | Duration,
        end: time | str | Duration,
        *,
        days: str | Iterable[str | int] | None = None,
        period: Duration | None = None,
    ) -> None:
        """Working time for one machine or several. A machine with no shift never closes.

        Either times of day, such as "22:00" to "06:00", starting on `days` ("Mon-Fri", or a list;
        by default all); or ticks from tick 0, repeated after `period`.
        """
        drafts = self._drafts(machines)
        if period is None:
            repeat, shifts = None, self._weekly_shifts(start, end, days)
        elif days is None:
            repeat = times.duration(self._clock, period, "the period of a shift")
            shifts = [self._periodic_shift(start, end, repeat)]
        else:
            raise InputError("a shift repeats on days or after a period, not both")
        for draft in drafts:
            if draft.shifts and draft.period != repeat:
                raise InputError(f'all shifts of machine "{draft.name}" must have the same period')
        for draft in drafts:
            draft.period = repeat
            draft.shifts += shifts

    def add_downtime(self, machines: References, start: Moment, end: Moment | None = None) -> None:
        """A time without work. An `end` that is a day includes it; a day alone is a holiday."""
        intervals = times.downtime(self._clock, start, start if end is None else end)
        for draft in self._drafts(machines):
            draft.downtime += intervals

    def add_setup(self, machines: References, before: str, after: str, time: Duration) -> None:
        """The working time between an operation of family `before` and one of family `after`."""
        pair = name_text(before, "a setup family"), name_text(after, "a setup family")
        what = f'the setup from "{before}" to "{after}"'
        setup, drafts = (
            Setup(*pair, times.duration(self._clock, time, what)),
            self._drafts(machines),
        )
        for draft in drafts:
            if draft.setups.get(pair, setup) != setup:
                raise InputError(f'{what} is given twice for machine "{draft.name}"')
        for draft in drafts:
            draft.setups[pair] = setup

    def add_product(
        self,
        name: str | None = None,
        *,
        arrival: Moment = 0,
        due: Moment | None = None,
        weight: SupportsFloat = 1,
        output_shop: Reference | None = None,
    ) -> Handle:
        """One order. `due` is a moment, not a time after the arrival; a day alone means its end."""
        name = self._products.new_name(name)
        if not isinstance(weight, Real) or isinstance(weight, bool):
            raise InputError(f'the weight of "{name}" must be a number, not {weight!r}')
        what = f'the due date of "{name}"'
        product = Product(
            name,
            times.earliest(self._clock, arrival, f'the arrival of "{name}"'),
            None if due is None else times.moment(self._clock, due, what, end_of_day=True),
            _plain_number(weight),
            None if output_shop is None else self._shops.find(output_shop),
        )
        validation.products([product], [], len(self._shops.items))
        return self._products.add(name, product)

    def add_job(
        self, product: Reference, name: str | None = None, *, parent: Reference | None = None
    ) -> Handle:
        """A node of the bill of materials. Its last operation comes before its parent's first."""
        owner = self._products.find(product)
        name = self._jobs.new_name(name, scope=owner)
        above = None if parent is None else self._jobs.find(parent, scope=owner)
        if above is not None and self._jobs.items[above].job.product != owner:
            raise InputError(f'the parent of job "{name}" is of another product')
        return self._jobs.add(name, _JobDraft(Job(name, owner), above), scope=owner)

    def add_operation(
        self,
        job: Reference,
        durations: Mapping[Any, Duration],
        *,
        name: str | None = None,
        after: References | None = None,
        family: str | None = None,
        release: Moment = 0,
    ) -> Handle:
        """A step that runs on any one machine of `durations`, and no earlier than `release`.

        It follows the operation last added to its job, or else those in `after`.
        """
        owner, name = self._jobs.find(job), self._operations.new_name(name)
        chain = self._jobs.items[owner].operations
        operation = Operation(
            name,
            owner,
            self._alternatives(name, durations),
            tuple(chain[-1:] if after is None else self._operations.find_all(after)),
            _family(family),
            times.earliest(self._clock, release, f'the release of "{name}"'),
        )
        chain.append(len(self._operations.items))
        return self._operations.add(name, operation)

    def add_precedence(self, before: Reference, after: Reference) -> None:
        """One operation must end, and its part be moved, before another of its product starts."""
        self._arcs.append((self._operations.find(before), self._operations.find(after)))

    def add_pin(self, operation: Reference, machine: Reference, start: Moment) -> None:
        """Fixes an operation's machine and start."""
        index = self._operations.find(operation)
        step = self._operations.items[index]
        what = f'the pinned start of "{step.name}"'
        pin = Pin(self._machines.find(machine), times.moment(self._clock, start, what))
        if step.pin not in (None, pin):
            raise InputError(f'operation "{step.name}" is pinned twice')
        self._operations.items[index] = step._replace(pin=pin)

    def build(self) -> Instance:
        """The validated instance. The model can then grow, and be built again."""
        operations = list(self._operations.items)
        arcs: dict[int, list[int]] = {}
        for before, after in (*self._assembly_arcs(), *self._arcs):
            arcs.setdefault(after, [*operations[after].predecessors]).append(before)
        for index, predecessors in arcs.items():
            distinct = tuple(dict.fromkeys(predecessors))
            operations[index] = operations[index]._replace(predecessors=distinct)
        return Instance(
            tuple(self._shops.items),
            transport_matrix(self._shops.items, self._trips),
            tuple(draft.machine() for draft in self._machines.items),
            tuple(self._products.items),
            tuple(draft.job for draft in self._jobs.items),
            tuple(operations),
            self._clock,
            self._objective,
        )

    def _assembly_arcs(self) -> Iterable[tuple[int, int]]:
        for draft in self._jobs.items:
            if not draft.operations:
                product = self._products.items[draft.job.product].name
                raise InputError(f'job "{draft.job.name}" of "{product}" has no operations')
            if draft.parent is not None:
                yield draft.operations[-1], self._jobs.items[draft.parent].operations[0]

    def _drafts(self, machines: References) -> list[_MachineDraft]:
        return [self._machines.items[index] for index in self._machines.find_all(machines)]

    def _alternatives(
        self, name: str, durations: Mapping[Any, Duration]
    ) -> tuple[tuple[int, int], ...]:
        if not hasattr(durations, "items") or len(durations) == 0:
            raise InputError(
                f'operation "{name}" needs its machines and durations, such as {{"Lathe": 5}}'
            )
        what = f'a duration of "{name}"'
        alternatives = tuple(
            (self._machines.find(machine), times.duration(self._clock, duration, what))
            for machine, duration in durations.items()
        )
        return self._routings.setdefault(alternatives, alternatives)

    def _weekly_shifts(self, start: object, end: object, days: object) -> list[Interval]:
        if not isinstance(start, time | str):
            raise InputError('a shift needs times of day such as "06:00", or ticks and a period')
        opens = times.time_of_day(start, "the start of a shift")
        length = (times.time_of_day(end, "the end of a shift") - opens) % times.DAY or times.DAY
        return [
            times.weekly_shift(self._clock, day * times.DAY + opens, length)
            for day in times.weekdays(days)
        ]

    def _periodic_shift(self, start: object, end: object, period: int) -> Interval:
        first = times.duration(self._clock, start, "the start of a shift")
        last = times.duration(self._clock, end, "the end of a shift")
        if first == last:
            raise InputError(f"a shift ends at {end}, which is not after its start at {start}")
        return first, last + period if last < first else last


def _family(name: object) -> str | None:
    return None if name is None else name_text(name, "a setup family")


def _plain_number(value: Real) -> float:
    """By way of text, so that NumPy's float32 0.1 stays 0.1."""
    number = float(str(value)) if hasattr(value, "dtype") else float(value)
    return int(number) if number.is_integer() else number
