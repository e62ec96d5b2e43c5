"""What an instance can say and a plant's tables cannot."""

from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from misa.model.calendar import Calendar, merged
from misa.model.flat_views import MachineView
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import StepView as Step
from misa.model.instance import Instance
from misa.model.master_data import Machine, Resource
from misa.model.transitional import step_of


class Loss(Exception):
    """The words for what would be lost."""


def routings(instance: Instance) -> list[list[int]]:
    """Each job's operations in order. Raises `Loss` unless each product is a tree of jobs."""
    result: list[list[int]] = [[] for _ in instance.jobs]
    for index in instance._order:
        operation = instance.operations[index]
        result[operation.job].append(index)
        if operation.pin:
            raise Loss(f'operation "{operation.name}" is pinned, and they have no pins')
    finished: set[int] = set()
    for job, steps in zip(instance.jobs, result, strict=True):
        product = instance.products[job.product].name
        if not steps:
            raise Loss(f'job "{job.name}" of "{product}" has no operations')
        if not _goes_to_a_parent(instance, steps):
            if job.product in finished:
                raise Loss(
                    f'product "{product}" ends in several jobs, such as lots that go their own '
                    "ways, and they have one item for each order"
                )
            finished.add(job.product)
    return result


def _goes_to_a_parent(instance: Instance, steps: list[int]) -> bool:
    """A job leaves whole: from all its last steps, and for one step of its parent."""
    own, successors = set(steps), instance._successors
    parents = {later for index in steps for later in successors[index]} - own
    for index in steps:
        is_last = own.isdisjoint(successors[index])
        if len(parents) > 1 or set(successors[index]) - own != (parents if is_last else set()):
            operation = instance.operations[index]
            product = instance.products[instance._order_of[index]].name
            raise Loss(
                f'the parts of job "{instance.jobs[operation.job].name}" of "{product}" go to '
                "several places, and in a bill of materials each part goes to one"
            )
    return bool(parents)


def require_rules(instance: Instance) -> None:
    """Raises `Loss` for what the tables have no cell for."""
    for one in instance.resources:
        if one.kind == "tool" and one.calendar.shifts:
            raise Loss(f'tool "{one.name}" has shifts, and in tables a tool never closes')
    holders: tuple[Machine | Resource, ...] = (*instance.plant.machines, *instance.resources)
    for holder in () if instance.clock else holders:
        if holder.calendar.shifts and holder.calendar.extra:
            raise Loss(f'"{holder.name}" has an extra shift, which takes a date, and it has none')
    for operation, step in zip(instance.operations, instance.steps, strict=False):
        if len({(way.machine, *sorted(way.needs)) for way in step.ways}) < len(step.ways):
            raise Loss(
                f'operation "{operation.name}" has two ways with the same machine, operators and '
                "tools, and a step has one row for these"
            )


def effective_step(instance: Instance, index: int) -> Step:
    """With all its ways, and without the values that change no plan."""
    step, successors = step_of(instance, index), instance._successors[index]
    share: Fraction | None = None
    if any(instance._transfer(index, later) for later in successors):
        share = step.transfer
    predecessors = instance.operations[index].predecessors
    overlaps = share or any(instance._transfer(earlier, index) for earlier in predecessors)
    return Step(
        tuple(way if overlaps else way.replace(per_batch=0) for way in instance._modes(index)),
        step.wait_after if successors else 0,
        "pause" if index in instance._on_the_clock else step.at_break,
        share,
    )


def require_same(instance: Instance, copy: Instance) -> None:
    """Raises `Loss` for the first difference that has a meaning."""
    if (instance.clock, instance.transport) != (copy.clock, copy.transport):
        raise Loss("its clock or its transport times would change")
    if (instance.timing, instance.buffer) != (copy.timing, copy.buffer):
        raise Loss("its timing or its buffer would change")
    with_rules = any(one.steps or one.vendors for one in (instance, copy))
    for kind, ours, theirs in (
        ("shop", instance.shops, copy.shops),
        ("machine", _machines(instance), _machines(copy)),
        ("operator or tool", _resources(instance), _resources(copy)),
        ("product", instance.products, copy.products),
        ("job", instance.jobs, copy.jobs),
        ("operation", _operations(instance, with_rules), _operations(copy, with_rules)),
        ("carried column", _carried(instance), _carried(copy)),
    ):
        for one, other in zip_longest(ours, theirs):
            if one != other:
                raise Loss(f"{kind} {getattr(one, 'name', one)!r} would not read back as it is")


class _Texts(NamedTuple):
    name: str
    words: list[list[str]]


def _carried(instance: Instance) -> list[_Texts]:
    """Tables do not keep all spacing, which has no meaning."""
    return [
        _Texts(" ".join(title.split()), [text.split() for text in texts])
        for title, _, texts in instance.carried
    ]


def _calendar(calendar: Calendar) -> Calendar:
    """A period and extra shifts mean nothing without shifts."""
    if calendar.shifts:
        return replace(calendar, extra=tuple(merged(calendar.extra)))
    return Calendar(downtime=calendar.downtime)


def _machines(instance: Instance) -> list[MachineView]:
    """Without the vendors, which have nothing but the names that their operations show."""
    return [
        machine._replace(calendar=_calendar(machine.calendar))
        for machine, shop in zip(instance.machines, instance.plant.shop_of, strict=True)
        if shop is not None
    ]


def _resources(instance: Instance) -> list[Resource]:
    return [
        replace(one, skills=tuple(dict.fromkeys(one.skills)), calendar=_calendar(one.calendar))
        for one in sorted(instance.resources, key=lambda one: one.kind)
    ]


class _Ruled(NamedTuple):
    """An operation with its rules. Its ways have the names of machines in place of positions."""

    name: str
    operation: Operation
    ways: list[tuple[object, ...]]
    step: Step


def _operations(instance: Instance, with_rules: bool) -> list[Operation] | list[_Ruled]:
    """Neither the order of predecessors nor a release before the arrival means anything."""
    operations = [
        operation._replace(
            predecessors=tuple(sorted(operation.predecessors)),
            release=max(operation.release, instance.products[product].arrival),
        )
        for operation, product in zip(instance.operations, instance._order_of, strict=True)
    ]
    if not with_rules:
        return operations
    ruled = []
    for index, operation in enumerate(operations):
        step = effective_step(instance, index)
        ways: list[tuple[object, ...]] = sorted(
            (instance.machines[way.machine].name, way.duration, way.per_batch, way.needs)
            for way in step.ways
        )
        plain = operation._replace(alternatives=())
        ruled.append(_Ruled(operation.name, plain, ways, step._replace(ways=())))
    return ruled
