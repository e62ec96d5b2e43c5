"""Building an instance in code: its orders here, on top of the plant of `plant_builder`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from numbers import Real
from typing import Any, SupportsFloat, get_args

from misa.model import times, validation
from misa.model.errors import InputError
from misa.model.handles import Handle, Reference, References, Register, name_text
from misa.model.instance import Instance, assembled
from misa.model.lots import (
    Lot,
    LotTime,
    TimeOfLoads,
    attention_share,
    plain_amount,
    positive,
    share,
    split,
)
from misa.model.master_data import (
    NO_VENDOR,
    Machine,
    MasterData,
    Objective,
    Timing,
    transport_matrix,
)
from misa.model.modes import Mode, Modes, repeated_machine
from misa.model.order import NO_RULES, AtBreak, Operation, Order, Pin, Rules
from misa.model.plant_builder import PlantBuilder, family_name, own_spread
from misa.model.sizing import sized
from misa.model.spread import spread_of
from misa.model.times import Duration, Moment


@dataclass
class _JobDraft:
    name: str
    order: int
    parent: int | None
    pieces: Fraction | None
    operations: list[int] = field(default_factory=list)


class Model(PlantBuilder):
    """Builds an `Instance` part by part. Refer to a part by its name, or by its handle.

    Times are whole ticks. With a `start`, which is tick 0, they may also be dates and timedeltas,
    and a tick is a minute unless `tick` says otherwise. Nothing is rounded: a time between two
    ticks is refused. A call that raises `InputError` leaves the model as it was.

    With `timing="late"`, work starts as late as the due dates less `buffer` allow.

    Times are exact unless a `spread`, such as 0.3 or "30%", says how far real ones stray from them.
    Machines and steps may have their own, and the most specific holds.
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
        spread: float | str = 0,
    ) -> None:
        if start is None and (tick is not None or timezone is not None):
            raise InputError("a tick and a timezone need a start date")
        validation.objective(objective)
        super().__init__(None if start is None else times.new_clock(start, tick, timezone))
        self._objective, self._timing = objective, timing
        self._buffer = times.duration(self._clock, buffer, "the buffer")
        validation.timing(timing, self._buffer)
        self._spread = spread_of(spread)
        self._orders = Register[Order]("product")
        self._jobs = Register[_JobDraft]("job")
        self._operations = Register[Operation]("operation")
        self._arcs: list[tuple[int, int]] = []
        # The position of each operation's order.
        self._owners: list[int] = []
        # Vendors come after all machines, so these get their modes only in `build`.
        self._outside: dict[int, tuple[str, int]] = {}
        # By operation and mode, the part of a time in an oven that each further load takes again.
        self._per_load: dict[int, tuple[int, ...]] = {}
        # Equal modes and rules become one object, which saves memory and validation.
        self._known_modes: dict[Modes, Modes] = {}
        self._known_rules = {NO_RULES: NO_RULES}

    def add_product(
        self,
        name: str | None = None,
        *,
        arrival: Moment = 0,
        due: Moment | None = None,
        weight: SupportsFloat = 1,
        output_shop: Reference | None = None,
        quantity: SupportsFloat | None = None,
    ) -> Handle:
        """One order. `due` is a moment, not a time after the arrival; a day alone means its end.

        With a `quantity`, its operations work on so many pieces. These fill an oven.
        """
        name = self._orders.new_name(name)
        if not isinstance(weight, Real) or isinstance(weight, bool):
            raise InputError(f'the weight of "{name}" must be a number, not {weight!r}')
        what = f'the due date of "{name}"'
        order = Order(
            name,
            (),
            times.earliest(self._clock, arrival, f'the arrival of "{name}"'),
            None if due is None else times.moment(self._clock, due, what, end_of_day=True),
            _plain_number(weight),
            None if output_shop is None else self._shops.find(output_shop),
            None
            if quantity is None
            else plain_amount(positive(quantity, f'the quantity of "{name}"')),
        )
        validation.terms(order, len(self._shops.items))
        return self._orders.add(name, order)

    def add_job(
        self,
        product: Reference,
        name: str | None = None,
        *,
        parent: Reference | None = None,
        pieces: SupportsFloat | None = None,
    ) -> Handle:
        """A node of the bill of materials. Its last operation comes before its parent's first.

        It makes as many `pieces` as its product's quantity, unless it is a lot or a component.
        """
        owner = self._orders.find(product)
        name = self._jobs.new_name(name, scope=owner)
        above = None if parent is None else self._jobs.find(parent, scope=owner)
        if above is not None and self._jobs.items[above].order != owner:
            raise InputError(f'the parent of job "{name}" is of another product')
        order = self._orders.items[owner]
        if order.quantity is None and pieces is not None:
            cause = f'job "{name}" has pieces, so give product "{order.name}" a quantity'
            raise InputError(cause, field="pieces")
        count = order.quantity if pieces is None else pieces
        own = None if count is None else positive(count, f'the pieces of job "{name}"')
        return self._jobs.add(name, _JobDraft(name, owner, above, own), scope=owner)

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
        after_products: References = (),
        wait_in_working_days: bool = False,
        spread: float | str | None = None,
        hand_over: bool = True,
        setter: References | None = None,
        attention: SupportsFloat | str = 1,
        load_per_piece: SupportsFloat = 1,
        longest_wait: Duration | None = None,
        same_machine_as: Reference | None = None,
    ) -> Handle:
        """A step that runs on any one machine of `durations`, and no earlier than `release`.

        It follows the operation last added to its job, or else those in `after`. It holds one
        operator for each name or skill in `operator`, and likewise each `tool`. Its job's next step
        can start with the share `transfer` of the pieces; `per_batch` is the part of the duration
        that comes before the first piece. It also waits until each of `after_products` is finished.

        Each `setter` is a further operator for the time per batch alone. `attention` is the share
        that it takes of each of its operators. With `hand_over`, another may take over when one
        leaves. In an oven, each piece takes `load_per_piece`; without a quantity, it is one piece.
        Its successors start at most `longest_wait` after its end. It runs on the machine of
        `same_machine_as`, an operation that its job has already.
        """
        owner, name = self._jobs.find(job), self._operations.new_name(name)
        modes = self._modes(name, durations, operator, tool, per_batch, setter, attention)
        has_pieces = self._jobs.items[owner].pieces is not None
        per_load = self._times_per_load(name, durations) if has_pieces else ()
        if at_break not in get_args(AtBreak):
            choices = '"pause", "never" or "runs on"'
            raise InputError(f'at_break of "{name}" must be {choices}, not {at_break!r}')
        wait = times.duration(self._clock, wait_after, f'the wait after "{name}"')
        part = None if transfer is None else share(transfer, f'the transfer of "{name}"')
        rules = Rules(wait, at_break, part, wait_in_working_days=bool(wait_in_working_days))
        if longest_wait is not None:
            longest = times.duration(self._clock, longest_wait, f'the longest wait of "{name}"')
            rules = rules.replace(longest_wait=longest)
        if load_per_piece != 1 or not hand_over:
            load = plain_amount(positive(load_per_piece, f'the load per piece of "{name}"'))
            rules = rules.replace(hand_over=bool(hand_over), load_per_piece=load)
        family, partner = family_name(family), self._partner(owner, name, same_machine_as)
        handle = self._append(
            owner, name, modes, after, after_products, release, rules, spread, family, partner
        )
        if has_pieces:
            self._per_load[handle.index] = per_load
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
        setter: References | None = None,
        attention: SupportsFloat | str = 1,
    ) -> None:
        """A further way to run an operation, with its own time and needs. It inherits none."""
        index = self._operations.find(operation)
        old = self._operations.items[index]
        if index in self._outside:
            raise InputError(f'"{old.name}" is an outside step, and runs on no machine')
        durations = {machine: duration}
        further = self._modes(old.name, durations, operator, tool, per_batch, setter, attention)
        if index in self._per_load:
            self._per_load[index] += self._times_per_load(old.name, durations)
        self._operations.items[index] = old.replace(modes=self._shared(old.modes + further))

    def add_outside_step(
        self,
        job: Reference,
        lead_time: Duration,
        *,
        vendor: str | None = None,
        name: str | None = None,
        after: References | None = None,
        release: Moment = 0,
        after_products: References = (),
        in_working_days: bool = False,
        spread: float | str | None = None,
    ) -> Handle:
        """A step that runs on the clock and holds nothing: at a vendor or, without one, a wait.

        With `in_working_days`, its lead time passes only on the days of `set_working_days`.
        """
        owner, name = self._jobs.find(job), self._operations.new_name(name)
        vendor = NO_VENDOR if vendor is None else name_text(vendor, "the name of a vendor")
        self._refuse_taken(vendor, 1, "vendor")
        ticks = times.duration(self._clock, lead_time, f'the lead time of "{name}"')
        rules = Rules(lead_in_working_days=bool(in_working_days))
        handle = self._append(owner, name, (), after, after_products, release, rules, spread)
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
        self._operations.items[index] = step.replace(pin=pin)

    def build(self) -> Instance:
        """The validated instance. The model can then grow, and be built again."""
        operations = self._linked_operations()
        machines = [draft.machine() for draft in self._machines.items]
        vendors = {name: index for index, name in enumerate(self._vendors, len(machines))}
        for index, (vendor, ticks) in self._outside.items():
            modes = self._shared((Mode(vendors[vendor], ticks),))
            operations[index] = operations[index].replace(modes=modes)
        shops = self._shops.items or (["S1"] if vendors else [])
        plant = MasterData(
            tuple(shops),
            transport_matrix(shops, self._trips),
            (*machines, *(Machine(name, 0, vendor=True) for name in vendors)),
            tuple(draft.resource() for draft in self._resources.items),
            self._clock,
            self._objective,
            self._timing,
            self._buffer,
            self._working_days,
            self._spread,
        )
        self._give_sizes(operations, plant)
        orders = self._orders.items
        jobs = ((orders[job.order].name, job.name) for job in self._jobs.items)
        return assembled(plant, orders, operations, self._owners, jobs=jobs)

    def _append(
        self,
        job: int,
        name: str,
        modes: Modes,
        after: References | None,
        after_products: References,
        release: Moment,
        rules: Rules,
        spread: float | str | None,
        family: str | None = None,
        same_machine_as: str | None = None,
    ) -> Handle:
        if (rules.lead_in_working_days or rules.wait_in_working_days) and not self._working_days:
            raise InputError(f'"{name}" has a time in working days. Call set_working_days first.')
        own = own_spread(spread, name)
        rules = self._known_rules.setdefault(rules, rules)
        found = self._orders.find_all(after_products)
        children = tuple([self._orders.items[index].name for index in found])
        draft, known = self._jobs.items[job], self._operations.items
        before = draft.operations[-1:] if after is None else self._operations.find_all(after)
        names = tuple([known[index].name for index in before])
        ready = times.earliest(self._clock, release, f'the release of "{name}"')
        draft.operations.append(len(known))
        self._owners.append(draft.order)
        operation = Operation(
            name,
            draft.name,
            modes,
            names,
            family,
            ready,
            rules=rules,
            after_orders=children,
            spread=own,
            same_machine_as=same_machine_as,
        )
        return self._operations.add(name, operation)

    def _modes(
        self,
        name: str,
        durations: Mapping[Any, Duration | LotTime],
        operator: References | None,
        tool: References | None,
        per_batch: Duration,
        setter: References | None,
        attention: SupportsFloat | str,
    ) -> Modes:
        if not hasattr(durations, "items") or len(durations) == 0:
            raise InputError(
                f'operation "{name}" needs its machines and durations, such as {{"Lathe": 5}}'
            )
        what, modes = f'a duration of "{name}"', []
        needs = self._needs("operator", operator), self._needs("tool", tool)
        batch = times.duration(self._clock, per_batch, f'the time per batch of "{name}"')
        part = 1 if attention == 1 else attention_share(attention, f'the attention of "{name}"')
        people = self._needs("operator", setter), part
        for machine, duration in durations.items():
            if not isinstance(duration, LotTime):
                ticks, own = times.duration(self._clock, duration, what), batch
            elif batch:
                raise InputError(f'the time per batch of "{name}" is given twice')
            else:
                ticks, own = duration
            if own > ticks:
                raise InputError(f"{what} must include its time per batch, but is shorter")
            units = self._machines.units(machine)
            modes += [Mode(unit, ticks, *needs, own, None, None, *people) for unit in units]
        if people[0] and not any(mode.per_batch for mode in modes):
            cause = f'the setter of "{name}" is held for the time per batch, so give it a per_batch'
            raise InputError(cause, field="setter")
        if (twice := repeated_machine(modes)) is not None:
            cause = f'machine "{self._machines.items[twice].name}" is listed twice'
            raise InputError(f'operation "{name}": {cause}', code="listed-twice", field="durations")
        return self._shared(tuple(modes))

    def _times_per_load(
        self, name: str, durations: Mapping[Any, Duration | LotTime]
    ) -> tuple[int, ...]:
        """For each mode. Of a lot's time it is the time per batch, and of any other all of it."""
        found: list[int] = []
        for machine, duration in durations.items():
            units = self._machines.units(machine)
            if isinstance(duration, TimeOfLoads) and self._machines.items[units[0]].load_capacity:
                raise InputError(
                    f'"{name}" runs on a machine whose load capacity decides its loads. '
                    "Leave out the load_size of its time.",
                    field="durations",
                )
            if isinstance(duration, LotTime):
                found += [duration.per_batch] * len(units)
            else:
                found += [times.duration(self._clock, duration, name)] * len(units)
        return tuple(found)

    def _partner(self, job: int, name: str, reference: Reference | None) -> str | None:
        if reference is None:
            return None
        index = self._operations.find(reference)
        other = self._operations.items[index].name
        if index not in self._jobs.items[job].operations:
            cause = f'"{name}" can share its machine with a step of its own job, not with "{other}"'
            raise InputError(cause, field="same_machine_as")
        return other

    def _give_sizes(self, operations: list[Operation], plant: MasterData) -> None:
        for job in self._jobs.items:
            quantity = self._orders.items[job.order].quantity
            if job.pieces is None or quantity is None:
                continue
            for index in job.operations:
                per_load = self._per_load.get(index, (0,))
                one = sized(plant, operations[index], job.pieces, quantity, per_load)
                operations[index] = one.replace(modes=self._shared(one.modes))

    def _shared(self, modes: Modes) -> Modes:
        return self._known_modes.setdefault(modes, modes)

    def _linked_operations(self) -> list[Operation]:
        operations = list(self._operations.items)
        arcs: dict[int, list[str]] = {}
        for before, after in (*self._assembly_arcs(), *self._arcs):
            arcs.setdefault(after, [*operations[after].after]).append(operations[before].name)
        for index, names in arcs.items():
            operations[index] = operations[index].replace(after=tuple(dict.fromkeys(names)))
        return operations

    def _assembly_arcs(self) -> Iterable[tuple[int, int]]:
        for draft in self._jobs.items:
            if not draft.operations:
                order = self._orders.items[draft.order].name
                raise InputError(f'job "{draft.name}" of "{order}" has no operations')
            if draft.parent is not None:
                yield draft.operations[-1], self._jobs.items[draft.parent].operations[0]


def _plain_number(value: Real) -> float:
    """By way of text, so that NumPy's float32 0.1 stays 0.1."""
    number = float(str(value)) if hasattr(value, "dtype") else float(value)
    return int(number) if number.is_integer() else number
