"""What an instance can say and a plant's tables cannot."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product, zip_longest

from misa.model.calendar import Calendar, merged
from misa.model.instance import Instance
from misa.model.modes import Modes
from misa.model.order import Rules
from misa.model.setups import ANY_FAMILY, Setup, SetupTimes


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
    own, successors = set(steps), instance._successors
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
        if len({(mode.machine, *sorted(mode.needs)) for mode in modes}) < len(modes):
            raise Loss(
                f'operation "{operation.name}" has two modes with the same machine, operators and '
                "tools, and a step has one row for these"
            )


def overlaps(instance: Instance, index: int) -> bool:
    """Whether an operation gives or takes its pieces in several lots."""
    return any(instance._transfer(index, later) for later in instance._successors[index]) or any(
        instance._transfer(earlier, index) for earlier in instance._predecessors[index]
    )


def effective_modes(instance: Instance, index: int) -> Modes:
    """A time per batch changes a plan only where lots overlap."""
    modes = instance._modes(index)
    if not any(mode.per_batch for mode in modes) or overlaps(instance, index):
        return modes
    return tuple(mode.replace(per_batch=0) for mode in modes)


def effective_rules(instance: Instance, index: int) -> Rules:
    """Without the values that change no plan."""
    rules, successors = instance._operations[index].rules, instance._successors[index]
    passes_on = any(instance._transfer(index, later) for later in successors)
    return rules.replace(
        wait_after=rules.wait_after if successors else 0,
        at_break="pause" if index in instance._on_the_clock else rules.at_break,
        transfer=rules.transfer if passes_on else None,
    )


def effective_setups(setups: tuple[Setup, ...]) -> dict[tuple[str, str], int]:
    """The same times, in rows whose sequence has no meaning, as it has none in a table.

    So the general rows behind one for any two families go. Where a row from A to any family and
    one from any family to B differ, the change from A to B gets a row of its own.
    """
    times = {row[:2]: row.time for row in setups if not row.is_general}
    general = {}
    for row in setups:
        if row.is_general and (ANY_FAMILY, ANY_FAMILY) not in general:
            general[row[:2]] = row.time
    sources, targets = ([change[side] for change in general if change[side]] for side in (0, 1))
    stated = SetupTimes(setups)
    for before, after in product(sources, targets):
        if before != after and general[before, ANY_FAMILY] != general[ANY_FAMILY, after]:
            times[before, after] = stated.between(before, after)
    return times | general


def require_same(instance: Instance, copy: Instance) -> None:
    """Raises `Loss` for the first difference that could change a plan or a carried text."""
    if (instance.clock, instance.transport) != (copy.clock, copy.transport):
        raise Loss("its clock or its transport times would change")
    if (instance.timing, instance.buffer) != (copy.timing, copy.buffer):
        raise Loss("its timing or its buffer would change")
    for ours, theirs in zip_longest(_parts(instance), _parts(copy)):
        if ours != theirs:
            kind, name, *_ = ours or theirs
            raise Loss(f"{kind} {name!r} would not read back as it is")


def _parts(instance: Instance) -> Iterator[tuple[object, ...]]:
    """Each part as its kind, its name, and all else of it that has a meaning."""
    plant = instance.plant
    yield from (("shop", shop) for shop in plant.shops)
    # A vendor has nothing but the name that its operations show.
    for machine in plant.machines:
        if not machine.vendor:
            setups = effective_setups(machine.setups), machine.initial_family
            yield "machine", machine.name, machine.shop, _calendar(machine.calendar), setups
    for one in sorted(plant.resources, key=lambda one: one.kind):
        yield one.kind, one.name, tuple(dict.fromkeys(one.skills)), _calendar(one.calendar)
    for order in instance.orders:
        yield "order", order.name, order.arrival, order.due, order.weight, order.output_shop
    yield from (("job", job, order) for order, job in instance._jobs)
    for index, operation in enumerate(instance._operations):
        modes = sorted(
            (plant.machines[mode.machine].name, mode.duration, mode.per_batch, mode.needs)
            for mode in effective_modes(instance, index)
        )
        release = max(operation.release, instance.orders[instance._order_of[index]].arrival)
        place = instance._job_of[index], sorted(operation.after), release
        rules = effective_rules(instance, index)
        yield "operation", operation.name, place, operation.family, modes, rules
    # Tables do not keep all spacing, which has no meaning.
    for title, _, texts in instance.carried:
        yield "carried column", " ".join(title.split()), [text.split() for text in texts]


def _calendar(calendar: Calendar) -> Calendar:
    """A period and extra shifts mean nothing without shifts."""
    if calendar.shifts:
        return replace(calendar, extra=tuple(merged(calendar.extra)))
    return Calendar(downtime=calendar.downtime)
