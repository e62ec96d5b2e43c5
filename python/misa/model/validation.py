"""What must hold in an instance. Each fault is a `ModelError` that names the part at fault."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from math import inf
from typing import get_args

from misa.model.calendar import WEEK, Calendar
from misa.model.clock import Clock
from misa.model.errors import ModelError, Part, unknown, unknown_name
from misa.model.hours import can_run
from misa.model.limits import MAX_RATIO, MAX_SPREAD, MAX_TIME, MAX_WEIGHT, WEIGHT_SCALE
from misa.model.master_data import Machine, MasterData, Objective, Resource, Timing, group_name
from misa.model.modes import Kind
from misa.model.order import Operation, Order
from misa.model.spread import RATIOS, out_of_range

# How many operations of a cycle a message lists.
CYCLE_NAMES = 8


class Fault(Exception):
    """A cause, which the caller completes with the part that it was looking at."""

    def __init__(self, cause: str, field: str | None = None) -> None:
        super().__init__(cause)
        self.field = field


def ticks(value: object, what: str, least: int = 0) -> None:
    if type(value) is not int:
        raise Fault(f"{what} must be a whole number of ticks, not {value!r}")
    if value < 0 <= least:
        raise Fault(f"{what} is negative ({value})")
    if not least <= value <= MAX_TIME:
        raise Fault(f"{what} must lie between {least:,} and {MAX_TIME:,} ticks, not {value:,}")


def position(value: object, count: int, what: str) -> None:
    if type(value) is not int or not 0 <= value < count:
        raise Fault(f"there is no {what} number {value!r}")


def names(part: Part, texts: Sequence[str]) -> None:
    if (
        set(map(type, texts)) <= {str}
        and all(map(str.strip, texts))
        and len(set(texts)) == len(texts)
    ):
        return
    seen: set[str] = set()
    for index, name in enumerate(texts):
        if not isinstance(name, str) or not name.strip():
            raise ModelError(f"each {part} needs a name as text, not {name!r}", part, index)
        if name in seen:
            raise ModelError(f'duplicate {part} name "{name}"', part, index, code="duplicate-name")
        seen.add(name)


def objective(name: str | None) -> None:
    if name is not None and name not in get_args(Objective):
        raise ModelError(unknown_name("objective", name, get_args(Objective), "objective").issue)


def timing(name: str, buffer: int) -> None:
    if name not in get_args(Timing):
        message = f"{unknown('timing', name, get_args(Timing))} It is early or late."
        raise ModelError(message, code="unknown-name", field="timing")
    try:
        ticks(buffer, "the buffer")
    except Fault as fault:
        raise ModelError(str(fault), field="buffer") from None


def plant(master: MasterData) -> None:
    shops, transport, machines = master.shops, master.transport, master.machines
    objective(master.objective)
    timing(master.timing, master.buffer)
    try:
        _spread(master.spread)
    except Fault as fault:
        raise ModelError(str(fault), field="spread") from None
    names("shop", shops)
    names("machine", [machine.name for machine in machines])
    if len(transport) != len(shops) or any(len(row) != len(shops) for row in transport):
        raise ModelError(f"the transport matrix must be {len(shops)} by {len(shops)}", "transport")
    for origin, row in enumerate(transport):
        try:
            for target, time in enumerate(row):
                ticks(time, f'the time to "{shops[target]}"')
            if row[origin]:
                raise Fault(f"the time within a shop must be 0, not {row[origin]}")
        except Fault as fault:
            message = f'transport from "{shops[origin]}": {fault}'
            raise ModelError(message, "transport", origin) from None
    for index, machine in enumerate(machines):
        try:
            position(machine.shop, len(shops), "shop")
            calendar(machine.calendar, master.clock)
            _setups(machine)
            if machine.spread is not None:
                _spread(machine.spread)
            _ratios(machine.ratios)
            if machine.load_capacity is not None:
                above_zero(machine.load_capacity, "load_capacity")
        except Fault as fault:
            message = f'machine "{machine.name}": {fault}'
            raise ModelError(message, "machine", index, field=fault.field) from None
        if machine.vendor and (machine.setups or not machine.calendar.always_open):
            cause = "runs on the clock, so it can have no shifts, downtime or setups"
            raise ModelError(f'vendor "{machine.name}" {cause}', "machine", index)
        if machine.vendor and machine.load_capacity is not None:
            cause = "takes any amount of work at once, so it can have no load capacity"
            message = f'vendor "{machine.name}" {cause}'
            raise ModelError(message, "machine", index, field="load_capacity")
    resources(master.resources, machines, master.clock)
    _changeover_operators(master)
    if master.working_days is not None:
        try:
            calendar(master.working_days, master.clock)
        except Fault as fault:
            raise ModelError(f"the working days: {fault}", field="working_days") from None


def resources(items: Sequence[Resource], machines: Sequence[Machine], clock: Clock | None) -> None:
    names("resource", [resource.name for resource in items])
    taken = {machine.name for machine in machines}
    for index, resource in enumerate(items):
        try:
            if resource.kind not in get_args(Kind):
                raise Fault(unknown("kind", resource.kind, get_args(Kind)))
            if resource.name in taken:
                raise Fault("a machine has the same name. Rename one of them.")
            for text in (resource.name, *resource.skills):
                if not isinstance(text, str) or text != text.strip() or ";" in text or not text:
                    raise Fault(f'{text!r} must be text without ";" and without spaces around it')
            calendar(resource.calendar, clock)
        except Fault as fault:
            message = f'{resource.kind} "{resource.name}": {fault}'
            raise ModelError(message, "resource", index) from None


def calendar(calendar: Calendar, clock: Clock | None) -> None:
    for what, intervals in (
        ("a shift", calendar.shifts),
        ("a downtime", calendar.downtime),
        ("an extra shift", calendar.extra),
    ):
        for start, end in intervals:
            ticks(start, f"the start of {what}")
            ticks(end, f"the end of {what}")
            if end <= start:
                raise Fault(f"{what} ends at {end}, which is not after its start at {start}")
    if calendar.period is not None:
        ticks(calendar.period, "the period of its shifts", least=1)
    if not calendar.shifts:
        return
    period = calendar.period or (clock and WEEK / clock.tick)
    if not period:
        raise Fault("shifts need a period, or an instance with a start date")
    if calendar.period is None and clock is not None:
        _weekly(clock)
    if any(start >= period or end - start > period for start, end in calendar.shifts):
        raise Fault(
            f"a shift must start within its period of {period:,.0f} ticks, and fit into one"
        )


def _weekly(clock: Clock) -> None:
    """Weekly shifts count from Monday 00:00, so each such moment must be a whole tick."""
    midnight = clock.start.replace(hour=0, minute=0, second=0, microsecond=0)
    since_monday = clock.start - midnight + timedelta(days=clock.start.weekday())
    if WEEK % clock.tick or since_monday % clock.tick:
        raise Fault(
            f"weekly shifts do not fall on whole ticks of {clock.tick} from the start, "
            f"{clock.start}. Use a shorter tick, or start on the hour."
        )


def _setups(machine: Machine) -> None:
    seen = set()
    for before, after, time, *_ in machine.setups:
        if not isinstance(before, str) or not isinstance(after, str):
            raise Fault(f"a setup needs two families as text, not {before!r} and {after!r}")
        if type(time) is not int or not 0 <= time <= MAX_TIME:
            ticks(time, f'the setup from "{before}" to "{after}"')
        if (before, after) in seen:
            raise Fault(f'the setup from "{before}" to "{after}" is given twice')
        seen.add((before, after))


def _changeover_operators(master: MasterData) -> None:
    """The `mode` of an error is the position of the row among the machine's setups."""
    for index, machine in enumerate(master.machines):
        sound = set()
        for position, row in enumerate(machine.setups):
            if (need := row.operator) is None or (key := (str(need), row.time > 0)) in sound:
                continue
            if not isinstance(need, str) or not (pool := master.operators_for(need)):
                cause = nobody(master, "operator", need)
            elif not can_run(
                machine.calendar, master.resources, master.clock, (pool,), min(row.time, 1)
            ):
                cause = never_together(f'the machine and "{need}"')
            else:
                sound.add(key)
                continue
            before, after = (f'"{family}"' if family else "any family" for family in row[:2])
            message = f'machine "{machine.name}", the setup from {before} to {after}: {cause}'
            raise ModelError(message, "machine", index, field="setups", mode=position)


def nobody(master: MasterData, kind: Kind, need: str) -> str:
    """The cause and the remedy for a need that no operator or tool meets."""
    own = [resource for resource in master.resources if resource.kind == kind]
    known = [text for one in own for text in (group_name(one.name), one.name, *one.skills)]
    if kind == "tool":
        return f"{unknown('tool', need, known)} Add it to the tools."
    return f"{unknown('operator or skill', need, known)} Give an operator this skill."


def never_together(who: str) -> str:
    return (
        f"{who} are never open at the same time. "
        "Change a shift pattern, or give the skill to someone who is in then."
    )


def above_zero(value: object, field: str) -> None:
    if not isinstance(value, int | float) or not 0 < value < inf:
        raise Fault(f"the {field.replace('_', ' ')} must be a number above 0, not {value!r}", field)


def _spread(value: object) -> None:
    if not isinstance(value, int | float) or not 0 <= value <= MAX_SPREAD:
        raise Fault(out_of_range("the spread", repr(value)), "spread")


def _ratios(ratios: Sequence[float]) -> None:
    if ratios and RATIOS % len(ratios):
        raise Fault(f"it has {len(ratios)} ratios, and needs 1, 2, 4, ... or {RATIOS}", "ratios")
    if not all(isinstance(one, int | float) and 0 <= one <= MAX_RATIO for one in ratios):
        raise Fault(f"its ratios must be numbers from 0 to {MAX_RATIO:,}", "ratios")
    if list(ratios) != sorted(ratios):
        raise Fault("its ratios must be listed from the least to the greatest", "ratios")


def orders(
    items: Sequence[Order],
    operations: Sequence[Operation],
    owners: Sequence[int],
    master: MasterData,
) -> bool:
    """Returns whether predecessors come first throughout, which rules out a cycle.

    `operations` are those of all orders, by position, and `owners` has the order of each.
    """
    names("order", [order.name for order in items])
    names("operation", [operation.name for operation in operations])
    for index, order in enumerate(items):
        terms(order, len(master.shops), index)
        if not order.operations:
            raise ModelError(f'order "{order.name}" has no operations', "order", index)
        if order.held or order.cancelled:
            raise ModelError(f'order "{order.name}" is held or cancelled', "order", index)
    in_sequence = True
    owner_of_earlier: dict[str, int] = {}
    for index, (operation, owner) in enumerate(zip(operations, owners, strict=True)):
        try:
            for name in operation.after:
                if owner_of_earlier.get(name) != owner:
                    in_sequence = False
                    if name not in items[owner].by_name:
                        raise Fault(f'its predecessor "{name}" is not of the same order', "after")
            _operation(operation, items[owner], master.machines)
        except Fault as fault:
            message = f'operation "{operation.name}": {fault}'
            raise ModelError(message, "operation", index, field=fault.field) from None
        owner_of_earlier[operation.name] = owner
    return in_sequence


def terms(order: Order, shop_count: int, index: int = 0) -> None:
    """The dates, weight, output shop and quantity of an order."""
    try:
        ticks(order.arrival, "the arrival")
        if order.due is not None:
            ticks(order.due, "the due date", least=-MAX_TIME)
        if order.output_shop is not None:
            position(order.output_shop, shop_count, "shop")
        _weight(order.weight)
        for pieces in (order.quantity or 0, order.covered):
            amount(pieces, "the quantity")
    except Fault as fault:
        message = f'order "{order.name}": {fault}'
        raise ModelError(message, "order", index, field=fault.field) from None


def amount(value: object, what: str) -> None:
    if not isinstance(value, int | float) or not 0 <= value < inf:
        raise Fault(f"{what} must be a number from 0 up, not {value!r}")


def _weight(weight: object) -> None:
    if not isinstance(weight, int | float) or not 0 <= weight <= MAX_WEIGHT:
        raise Fault(
            f"the weight must be a number from 0 to {MAX_WEIGHT:,}, not {weight!r}", "weight"
        )
    if round(weight * WEIGHT_SCALE) / WEIGHT_SCALE != weight:
        raise Fault(f"the weight {weight} has more than three decimals", "weight")


def _operation(operation: Operation, order: Order, machines: Sequence[Machine]) -> None:
    """All but its modes and rules."""
    if type(operation.job) is not str or not operation.job.strip():
        raise Fault(f"its job needs a name as text, not {operation.job!r}")
    if len(operation.after) > 1 and len(set(operation.after)) < len(operation.after):
        raise Fault("a predecessor is listed twice", "after")
    if children := operation.after_orders:
        if not all(isinstance(name, str) and name.strip() for name in children):
            raise Fault(f"each order that it waits for needs a name: {children!r}", "after_orders")
        if len(set(children)) < len(children):
            raise Fault("an order that it waits for is listed twice", "after_orders")
    if operation.release != 0:
        ticks(operation.release, "the release")
    if operation.family is not None and not isinstance(operation.family, str):
        raise Fault(f"the setup family must be text, not {operation.family!r}", "family")
    if operation.spread is not None:
        _spread(operation.spread)
    size = operation.size
    if size and not (0 <= size.pieces < inf and 0 <= size.usage < inf and 0 <= size.largest < inf):
        raise Fault("its pieces, usage and largest lot must be numbers from 0 up", "size")
    if size and not 0 < size.good <= 1:
        raise Fault(f"its yield must be above 0 and at most 1, not {size.good!r}", "size")
    if (size is None) != (order.quantity is None):
        raise Fault("it must have its pieces if, and only if, its order has a quantity", "size")
    if pin := operation.pin:
        position(pin.machine, len(machines), "machine")
        ticks(pin.start, "the pinned start")
        if pin.machine not in operation.machines:
            name = machines[pin.machine].name
            raise Fault(f'it is pinned to "{name}", which cannot run it', "pin")


def acyclic(items: Sequence[Operation], sequence: Sequence[int]) -> None:
    """`sequence` holds the operations that a topological sort could reach."""
    if len(sequence) == len(items):
        return
    stuck = {items[index].name: index for index in set(range(len(items))).difference(sequence)}
    path: dict[int, int] = {}
    index = min(stuck.values())
    while index not in path:
        path[index] = len(path)
        index = next(stuck[before] for before in items[index].after if before in stuck)
    cycle = [index, *reversed(list(path)[path[index] :])]
    names = [items[member].name for member in cycle[:CYCLE_NAMES]]
    chain = " -> ".join(names) + (" -> ..." if len(cycle) > CYCLE_NAMES else "")
    raise ModelError(
        f"the precedences form a cycle: {chain}", "operation", index, code="cycle", field="after"
    )


def output_shops(
    items: Sequence[Operation], required: Mapping[int, int], master: MasterData
) -> None:
    for index, shop in required.items():
        operation = items[index]
        choices = (operation.pin,) if operation.pin else operation.modes
        if all(master.shop_of[choice.machine] != shop for choice in choices):
            cause = "it is pinned elsewhere" if operation.pin else "none of its machines is there"
            raise ModelError(
                f'operation "{operation.name}" belongs to the final job, which must run in '
                f'output shop "{master.shops[shop]}", but {cause}',
                "operation",
                index,
            )
