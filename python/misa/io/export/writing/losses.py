"""What an instance can say and a plant's tables cannot."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product, zip_longest

from misa.model.calendar import Calendar, merged
from misa.model.instance import Instance
from misa.model.limits import FULL_LOAD
from misa.model.loads import load_of
from misa.model.modes import Mode, Modes
from misa.model.order import Operation, Rules
from misa.model.setups import ANY_FAMILY, Setup, SetupTimes

# Its time, its operator, and whether it needs the parts.
Changeover = tuple[int, str | None, bool]


class Loss(Exception):
    """The words for what would be lost."""


def routings(instance: Instance) -> list[list[int]]:
    """Each job's operations in sequence. Raises `Loss` unless each order is a tree of jobs."""
    result: list[list[int]] = [[] for _ in instance._jobs]
    for index in instance._topological:
        result[instance._job_of[index]].append(index)
        if (operation := instance._operations[index]).pin:
            raise Loss(f'operation "{operation.name}" is pinned, and they have no pins')
    finished: set[int] = set()
    for (order, _), steps in zip(instance._jobs, result, strict=True):
        if not _goes_to_a_parent(instance, steps):
            if order in finished:
                raise Loss(
                    f'order "{instance.orders[order].name}" ends in several jobs, such as lots '
                    "that go their own ways, and they have one item for each order"
                )
            finished.add(order)
    return result


def _goes_to_a_parent(instance: Instance, steps: list[int]) -> bool:
    """A job leaves whole: from all its last steps, and for one step of its parent."""
    own, successors = set(steps), {index: in_order(instance, index) for index in steps}
    parents = {later for index in steps for later in successors[index]} - own
    for index in steps:
        is_last = own.isdisjoint(successors[index])
        if len(parents) > 1 or set(successors[index]) - own != (parents if is_last else set()):
            order = instance.orders[instance._order_of[index]]
            raise Loss(
                f'the parts of job "{instance._operations[index].job}" of "{order.name}" go to '
                "several places, and in a bill of materials each part goes to one"
            )
    return bool(parents)


def in_order(instance: Instance, index: int) -> list[int]:
    """The successors of an operation within its own order."""
    order_of = instance._order_of
    return [later for later in instance._successors[index] if order_of[later] == order_of[index]]


def parents(instance: Instance, finals: Mapping[int, int]) -> dict[str, int]:
    """By the name of each order that another waits for, the operation that does so.

    `finals` has the last job of each order.
    """
    names, found = {order.name for order in instance.orders}, dict[str, int]()
    for index, operation in enumerate(instance._operations):
        for child in filter(names.__contains__, operation.after_orders):
            if found.setdefault(child, index) != index:
                raise Loss(
                    f'several operations wait for order "{child}", and it has one parent step'
                )
            if finals[instance._order_of[index]] != instance._job_of[index]:
                raise Loss(
                    f'a component, at "{operation.name}", waits for order "{child}", and a parent '
                    "step is one of the ordered item"
                )
    return found


def with_withheld(instance: Instance) -> Instance:
    """With its withheld orders after the others. Tables withhold them by the status "on hold"."""
    if not instance.withheld:
        return instance
    names = {one.order.name for one in instance.withheld}
    for one in instance.withheld:
        if parts := [cause for cause in one.causes if cause not in names]:
            raise Loss(
                f'order "{one.order.name}" is blocked for want of "{parts[0]}", and written tables '
                "have no stock"
            )
    orders = (*instance.orders, *(one.order for one in instance.withheld))
    return Instance(instance.plant, orders, listing=instance.listing)


def require_rules(instance: Instance) -> None:
    """Raises `Loss` for what the tables have no cell for."""
    for one in instance.resources:
        if one.kind == "tool" and one.calendar.shifts:
            raise Loss(f'tool "{one.name}" has shifts, and in tables a tool never closes')
    for resource in () if instance.clock else instance.plant.all_resources:
        if resource.calendar.shifts and resource.calendar.extra:
            raise Loss(f'"{resource.name}" has an extra shift, which takes a date, and it has none')
    for operation in instance._operations:
        modes = operation.modes
        if len(
            {(mode.machine, *sorted(mode.needs), *sorted(mode.setting)) for mode in modes}
        ) < len(modes):
            raise Loss(
                f'operation "{operation.name}" has two modes with the same machine, operators and '
                "tools, and a step has one row for these"
            )
        if instance.plant.ovens and _load_sizes(instance, operation) != _load_sizes(
            instance, _as_one_piece(instance, operation)
        ):
            raise Loss(
                f'operation "{operation.name}" takes several loads in an oven, which they cannot '
                "say of a job that they write as one piece"
            )


def overlaps(instance: Instance, index: int) -> bool:
    """Whether an operation gives or takes its pieces in several lots."""
    return any(instance._transfer(index, later) for later in instance._successors[index]) or any(
        instance._transfer(earlier, index) for earlier in instance._predecessors[index]
    )


def effective_modes(instance: Instance, index: int) -> Modes:
    """A time per batch changes a plan only where lots overlap, and for a setter."""
    modes = instance._modes(index)
    if not any(mode.per_batch for mode in modes) or overlaps(instance, index):
        return modes
    return tuple(mode if mode.setters else mode.replace(per_batch=0) for mode in modes)


def _as_one_piece(instance: Instance, operation: Operation) -> Operation:
    """As it reads back. A lot that takes several loads fills the smallest of its ovens."""
    machines = instance.plant.machines
    capacities = [one for mode in operation.modes if (one := machines[mode.machine].load_capacity)]
    load = operation.rules.load_per_piece * (operation.size.pieces if operation.size else 1)
    if capacities and operation.family and not any(_load_sizes(instance, operation)):
        load = max(capacities)
    rules = operation.rules.replace(load_per_piece=min([load, *capacities]) if capacities else 1)
    return operation.without_size().replace(rules=rules)


def _load_sizes(instance: Instance, operation: Operation) -> list[int | None]:
    """For each mode, what it takes of a load that it can share with another."""
    loads = (load_of(instance.plant, operation, mode) for mode in operation.modes)
    return [load.size if load and load.size < FULL_LOAD else None for load in loads]


def effective_rules(instance: Instance, index: int) -> Rules:
    """Without the values that change no plan."""
    operation, successors = instance._operations[index], instance._successors[index]
    rules, load = operation.rules, 1.0
    if instance.plant.ovens:
        load = _as_one_piece(instance, operation).rules.load_per_piece
    has_people = any(mode.operators or mode.setting for mode in operation.modes)
    passes_on = any(instance._transfer(index, later) for later in successors)
    return rules.replace(
        lead_in_working_days=rules.lead_in_working_days and index in instance._on_the_clock,
        wait_in_working_days=rules.wait_in_working_days and rules.wait_after > 0,
        at_break="pause" if index in instance._on_the_clock else rules.at_break,
        transfer=rules.transfer if passes_on else None,
        hand_over=rules.hand_over or not has_people,
        load_per_piece=load,
    )


def effective_spread(instance: Instance, operation: Operation, mode: Mode) -> float | None:
    """A vendor has no row of its own, so its spread goes to its steps."""
    machine = instance.plant.machines[mode.machine]
    return machine.spread if machine.vendor and operation.spread is None else operation.spread


def effective_setups(setups: tuple[Setup, ...]) -> dict[tuple[str, str], Changeover]:
    """The same changeovers, in rows whose sequence has no meaning, as it has none in a table.

    So the general rows behind one for any two families go. Where a row from A to any family and
    one from any family to B differ, the change from A to B gets a row of its own.
    """
    times = {row[:2]: _changeover(row) for row in setups if not row.is_general}
    general = {}
    for row in setups:
        if row.is_general and (ANY_FAMILY, ANY_FAMILY) not in general:
            general[row[:2]] = _changeover(row)
    sources, targets = ([change[side] for change in general if change[side]] for side in (0, 1))
    stated = SetupTimes(setups)
    for before, after in product(sources, targets):
        if before != after and general[before, ANY_FAMILY] != general[ANY_FAMILY, after]:
            times[before, after] = _changeover(stated.row(before, after))
    return times | general


def _changeover(row: Setup | None) -> Changeover:
    return (row.time, row.operator, row.needs_parts) if row and row.time else (0, None, False)


def require_same(instance: Instance, copy: Instance) -> None:
    """Raises `Loss` for the first difference that could change a plan or a carried text."""
    if (instance.clock, instance.transport) != (copy.clock, copy.transport):
        raise Loss("its clock or its transport times would change")
    if (instance.timing, instance.buffer) != (copy.timing, copy.buffer):
        raise Loss("its timing or its buffer would change")
    if instance.spread != copy.spread:
        raise Loss("its spread would change")
    if _withheld(instance) != _withheld(copy):
        raise Loss("other orders would be held or blocked")
    instance, copy = with_withheld(instance), with_withheld(copy)
    if counts_working_days(instance) and _working_days(instance) != _working_days(copy):
        raise Loss("its working days would change")
    for ours, theirs in zip_longest(_parts(instance), _parts(copy)):
        if ours != theirs:
            kind, name, *_ = ours or theirs
            raise Loss(f"{kind} {name!r} would not read back as it is")


def counts_working_days(instance: Instance) -> bool:
    rules = (operation.rules for operation in instance._operations)
    return any(one.lead_in_working_days or one.wait_in_working_days for one in rules)


def _working_days(instance: Instance) -> Calendar:
    return _calendar(instance.plant.working_days or Calendar())


def _withheld(instance: Instance) -> list[tuple[str, str]]:
    return [(one.order.name, one.reason) for one in instance.withheld]


def _parts(instance: Instance) -> Iterator[tuple[object, ...]]:
    """Each part as its kind, its name, and all else of it that has a meaning."""
    plant, names = instance.plant, {order.name for order in instance.orders}
    yield from (("shop", shop) for shop in plant.shops)
    # A vendor has nothing but the name that its operations show.
    for machine in plant.machines:
        if not machine.vendor:
            setups = effective_setups(machine.setups), machine.initial_family
            hours = _calendar(machine.calendar)
            capacity = machine.load_capacity
            yield "machine", machine.name, machine.shop, hours, setups, machine.spread, capacity
    for one in sorted(plant.resources, key=lambda one: one.kind):
        yield one.kind, one.name, tuple(dict.fromkeys(one.skills)), _calendar(one.calendar)
    for order in instance.orders:
        yield "order", order.name, order.arrival, order.due, order.weight, order.output_shop
    yield from (("job", job, order) for order, job in instance._jobs)
    for index, operation in enumerate(instance._operations):
        modes = sorted(
            (
                *(plant.machines[mode.machine].name, mode.duration, mode.per_batch, mode.needs),
                mode.setting,
                operation.attention_on(mode.machine) if mode.operators else 0,
            )
            for mode in effective_modes(instance, index)
        )
        release = max(operation.release, instance.orders[instance._order_of[index]].arrival)
        children = names.intersection(operation.after_orders)
        place = instance._job_of[index], sorted(operation.after), children, release
        rules, link = effective_rules(instance, index), operation.same_machine_as
        spreads = {effective_spread(instance, operation, mode) for mode in operation.modes}
        yield "operation", operation.name, place, operation.family, modes, rules, spreads, link
    # Tables do not keep all spacing, which has no meaning.
    for title, _, texts in instance.carried:
        yield "carried column", " ".join(title.split()), [text.split() for text in texts]


def _calendar(calendar: Calendar) -> Calendar:
    """A period and extra shifts mean nothing without shifts."""
    downtime = tuple(merged(calendar.downtime))
    if calendar.shifts:
        return replace(calendar, downtime=downtime, extra=tuple(merged(calendar.extra)))
    return Calendar(downtime=downtime)
