"""What an instance can say and a plant's tables cannot."""

from dataclasses import replace
from itertools import pairwise, zip_longest

from misa.model.instance import Instance
from misa.model.parts import Machine, Operation


class Loss(Exception):
    """The words for what would be lost."""


def chains(instance: Instance) -> list[list[int]]:
    """Each job's operations in order. Raises `Loss` unless each product is a tree of chains."""
    operations, successors = instance.operations, instance._successors
    result: list[list[int]] = [[] for _ in instance.jobs]
    finished: set[int] = set()
    for index in instance._order:
        operation, product = operations[index], instance._product_of[index]
        result[operation.job].append(index)
        if operation.pin:
            raise Loss(f'operation "{operation.name}" is pinned, and they have no pins')
        if len(successors[index]) > 1:
            raise Loss(
                f'operation "{operation.name}" has several successors, and in a bill of materials '
                "each part goes to one place"
            )
        if not successors[index]:
            if product in finished:
                name = instance.products[product].name
                raise Loss(f'product "{name}" ends in several operations, and an order in one')
            finished.add(product)
    for job, chain in zip(instance.jobs, result, strict=True):
        if not chain or any(successors[before] != (after,) for before, after in pairwise(chain)):
            product_name = instance.products[job.product].name
            raise Loss(
                f'job "{job.name}" of "{product_name}" is not one chain of steps, as a routing is'
            )
    return result


def require_same(instance: Instance, copy: Instance) -> None:
    """Raises `Loss` for the first difference that has a meaning."""
    if (instance.clock, instance.transport) != (copy.clock, copy.transport):
        raise Loss("its clock or its transport times would change")
    for kind, ours, theirs in (
        ("shop", instance.shops, copy.shops),
        ("machine", _machines(instance), _machines(copy)),
        ("product", instance.products, copy.products),
        ("job", instance.jobs, copy.jobs),
        ("operation", _operations(instance), _operations(copy)),
    ):
        for one, other in zip_longest(ours, theirs):
            if one != other:
                raise Loss(f"{kind} {getattr(one, 'name', one)!r} would not read back as it is")


def _machines(instance: Instance) -> list[Machine]:
    """A period means nothing without shifts."""
    return [
        machine
        if machine.calendar.shifts
        else machine._replace(calendar=replace(machine.calendar, period=None))
        for machine in instance.machines
    ]


def _operations(instance: Instance) -> list[Operation]:
    """Neither the order of predecessors nor a release before the arrival means anything."""
    return [
        operation._replace(
            predecessors=tuple(sorted(operation.predecessors)),
            release=max(operation.release, instance.products[product].arrival),
        )
        for operation, product in zip(instance.operations, instance._product_of, strict=True)
    ]
