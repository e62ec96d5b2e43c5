"""Building an instance in code: its orders here, on top of the plant of `plant_builder`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from typing import Any, SupportsFloat, get_args

from misa.model import times, validation
from misa.model.errors import InputError
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.flat_views import StepView as Step
from misa.model.handles import Handle, Reference, References, Register, name_text
from misa.model.instance import Instance
from misa.model.lots import Lot, LotTime, share, split
from misa.model.master_data import NO_VENDOR, Machine, Objective, Timing
from misa.model.modes import Mode
from misa.model.order import AtBreak, Order, Pin
from misa.model.plant_builder import PlantBuilder, family_name
from misa.model.times import Duration, Moment
from misa.model.transitional import PLAIN, alternatives_of, flat_instance
from misa.model.transport import transport_matrix

_Alternatives = tuple[tuple[int, int], ...]


@dataclass
class _JobDraft:
    job: Job
    parent: int | None
    operations: list[int] = field(default_factory=list)


class Model(PlantBuilder):
    """Builds an `Instance` part by part. Refer to a part by its name, or by its handle.

    Times are whole ticks. With a `start`, which is tick 0, they may also be dates and timedeltas,
    and a tick is a minute unless `tick` says otherwise. Nothing is rounded: a time between two
    ticks is refused. A call that raises `InputError` leaves the model as it was.

    With `timing="late"`, work starts as late as the due dates less `buffer` allow.
    """

    def __init__(
        self,
        *,
        start: date | str | None = None,
        tick: Duration | None = None,
        timezone: str | None = None,
        objective: Objective | None = None,
        timing: Timing = "early",
        buffer: Duration = 0,
    ) -> None:
        if start is None and (tick is not None or timezone is not None):
            raise InputError("a tick and a timezone need a start date")
        validation.objective(objective)
        super().__init__(None if start is None else times.new_clock(start, tick, timezone))
        self._objective, self._timing = objective, timing
        self._buffer = times.duration(self._clock, buffer, "the buffer")
        validation.timing(timing, self._buffer)
        self._products = Register[Product]("product")
        self._jobs = Register[_JobDraft]("job")
        self._operations = Register[Operation]("operation")
        self._arcs: list[tuple[int, int]] = []
        self._steps: dict[int, Step] = {}
        # Vendors come after all machines, so these get their alternatives only in `build`.
        self._outside: dict[int, tuple[str, int]] = {}
        # Equal routings become one object, which saves memory and validation.
        self._routings: dict[_Alternatives, _Alternatives] = {}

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
        validation.terms(Order(name, (), *product[1:]), len(self._shops.items))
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

    def lots(
        self, quantity: SupportsFloat, *, largest_lot: SupportsFloat | None = None
    ) -> list[Lot]:
        """A quantity in the fewest lots, as equal as can be. Add a job for each."""
        return split(self._clock, quantity, largest_lot)

    def add_operation(
        self,
        job: Reference,
        durations: Mapping[Any, Duration | LotTime],
        *,
        name: str | None = None,
        after: References | None = None,
        family: str | None = None,
        release: Moment = 0,
        operator: References | None = None,
        tool: References | None = None,
        wait_after: Duration = 0,
        at_break: AtBreak = "pause",
        transfer: SupportsFloat | str | None = None,
        per_batch: Duration = 0,
    ) -> Handle:
        """A step that runs on any one machine of `durations`, and no earlier than `release`.

        It follows the operation last added to its job, or else those in `after`. It holds one
        operator for each name or skill in `operator`, and likewise each `tool`. Its job's next step
        can start with the share `transfer` of the pieces; `per_batch` is the part of the duration
        that comes before the first piece.
        """
        owner, name = self._jobs.find(job), self._operations.new_name(name)
        alternatives, ways = self._routing(name, durations, operator, tool, per_batch)
        if at_break not in get_args(AtBreak):
            choices = '"pause", "never" or "runs on"'
            raise InputError(f'at_break of "{name}" must be {choices}, not {at_break!r}')
        wait = times.duration(self._clock, wait_after, f'the wait after "{name}"')
        part = None if transfer is None else share(transfer, f'the transfer of "{name}"')
        handle = self._append(owner, name, alternatives, after, family_name(family), release)
        if ways or wait or part or at_break != "pause":
            self._steps[handle.index] = Step(ways, wait, at_break, part)
        return handle

    def add_way(
        self,
        operation: Reference,
        machine: Reference,
        duration: Duration | LotTime,
        *,
        operator: References | None = None,
        tool: References | None = None,
        per_batch: Duration = 0,
    ) -> None:
        """A further way to run an operation, with its own time and needs. It inherits none."""
        index = self._operations.find(operation)
        old, step = self._operations.items[index], self._steps.get(index, PLAIN)
        if index in self._outside:
            raise InputError(f'"{old.name}" is an outside step, and runs on no machine')
        pairs, ways = self._routing(old.name, {machine: duration}, operator, tool, per_batch)
        ways = (*(step.ways or _plain_ways(old.alternatives)), *(ways or _plain_ways(pairs)))
        alternatives = alternatives_of(ways)
        self._operations.items[index] = old._replace(alternatives=self._shared(alternatives))
        self._steps[index] = step._replace(ways=() if ways == _plain_ways(alternatives) else ways)

    def add_outside_step(
        self,
        job: Reference,
        lead_time: Duration,
        *,
        vendor: str | None = None,
        name: str | None = None,
        after: References | None = None,
        release: Moment = 0,
    ) -> Handle:
        """A step that runs on the clock and holds nothing: at a vendor or, without one, a wait."""
        owner, name = self._jobs.find(job), self._operations.new_name(name)
        vendor = NO_VENDOR if vendor is None else name_text(vendor, "the name of a vendor")
        self._refuse_taken(vendor, 1, "vendor")
        ticks = times.duration(self._clock, lead_time, f'the lead time of "{name}"')
        handle = self._append(owner, name, (), after, None, release)
        self._vendors[vendor] = None
        self._outside[handle.index] = vendor, ticks
        return handle

    def add_precedence(self, before: Reference, after: Reference) -> None:
        """One operation must end, and its part be moved, before another of its product starts."""
        self._arcs.append((self._operations.find(before), self._operations.find(after)))

    def add_pin(self, operation: Reference, machine: Reference, start: Moment) -> None:
        """Fixes an operation's machine and start."""
        index = self._operations.find(operation)
        step = self._operations.items[index]
        if index in self._outside:
            raise InputError(f'outside step "{step.name}" cannot be pinned. Give it a release.')
        what = f'the pinned start of "{step.name}"'
        pin = Pin(self._machines.find(machine), times.moment(self._clock, start, what))
        if step.pin not in (None, pin):
            raise InputError(f'operation "{step.name}" is pinned twice')
        self._operations.items[index] = step._replace(pin=pin)

    def build(self) -> Instance:
        """The validated instance. The model can then grow, and be built again."""
        operations = self._linked_operations()
        machines = [draft.machine() for draft in self._machines.items]
        vendors = {name: index for index, name in enumerate(self._vendors, len(machines))}
        for index, (vendor, ticks) in self._outside.items():
            alternatives = self._shared(((vendors[vendor], ticks),))
            operations[index] = operations[index]._replace(alternatives=alternatives)
        steps, shared = [PLAIN] * len(operations) if self._steps else [], {PLAIN: PLAIN}
        for index, step in self._steps.items():
            steps[index] = shared.setdefault(step, step)
        shops = self._shops.items or (["S1"] if vendors else [])
        return flat_instance(
            tuple(shops),
            transport_matrix(shops, self._trips),
            (*machines, *(Machine(name, 0) for name in vendors)),
            tuple(self._products.items),
            tuple(draft.job for draft in self._jobs.items),
            tuple(operations),
            self._clock,
            self._objective,
            tuple(draft.resource() for draft in self._resources.items),
            tuple(steps),
            tuple(vendors.values()),
            self._timing,
            self._buffer,
        )

    def _append(
        self,
        job: int,
        name: str,
        alternatives: _Alternatives,
        after: References | None,
        family: str | None,
        release: Moment,
    ) -> Handle:
        chain = self._jobs.items[job].operations
        before = tuple(chain[-1:] if after is None else self._operations.find_all(after))
        ready = times.earliest(self._clock, release, f'the release of "{name}"')
        chain.append(len(self._operations.items))
        return self._operations.add(name, Operation(name, job, alternatives, before, family, ready))

    def _routing(
        self,
        name: str,
        durations: Mapping[Any, Duration | LotTime],
        operator: References | None,
        tool: References | None,
        per_batch: Duration,
    ) -> tuple[_Alternatives, tuple[Mode, ...]]:
        """The alternatives, and the ways if they say more than those."""
        if not hasattr(durations, "items") or len(durations) == 0:
            raise InputError(
                f'operation "{name}" needs its machines and durations, such as {{"Lathe": 5}}'
            )
        what, pairs, batches = f'a duration of "{name}"', [], []
        batch = times.duration(self._clock, per_batch, f'the time per batch of "{name}"')
        for machine, duration in durations.items():
            if not isinstance(duration, LotTime):
                ticks, own = times.duration(self._clock, duration, what), batch
            elif batch:
                raise InputError(f'the time per batch of "{name}" is given twice')
            else:
                ticks, own = duration
            if own > ticks:
                raise InputError(f"{what} must include its time per batch, but is shorter")
            for unit in self._machines.units(machine):
                pairs.append((unit, ticks))
                batches.append(own)
        if operator is None and tool is None and not any(batches):
            return self._shared(tuple(pairs)), ()
        needs = self._needs("operator", operator), self._needs("tool", tool)
        ways = tuple(Mode(*pair, *needs, own) for pair, own in zip(pairs, batches, strict=True))
        return self._shared(tuple(pairs)), ways if any(needs) or any(batches) else ()

    def _shared(self, alternatives: _Alternatives) -> _Alternatives:
        return self._routings.setdefault(alternatives, alternatives)

    def _linked_operations(self) -> list[Operation]:
        operations = list(self._operations.items)
        arcs: dict[int, list[int]] = {}
        for before, after in (*self._assembly_arcs(), *self._arcs):
            arcs.setdefault(after, [*operations[after].predecessors]).append(before)
        for index, predecessors in arcs.items():
            distinct = tuple(dict.fromkeys(predecessors))
            operations[index] = operations[index]._replace(predecessors=distinct)
        return operations

    def _assembly_arcs(self) -> Iterable[tuple[int, int]]:
        for draft in self._jobs.items:
            if not draft.operations:
                product = self._products.items[draft.job.product].name
                raise InputError(f'job "{draft.job.name}" of "{product}" has no operations')
            if draft.parent is not None:
                yield draft.operations[-1], self._jobs.items[draft.parent].operations[0]


def _plain_ways(alternatives: _Alternatives) -> tuple[Mode, ...]:
    return tuple(Mode(*pair) for pair in alternatives)


def _plain_number(value: Real) -> float:
    """By way of text, so that NumPy's float32 0.1 stays 0.1."""
    number = float(str(value)) if hasattr(value, "dtype") else float(value)
    return int(number) if number.is_integer() else number
