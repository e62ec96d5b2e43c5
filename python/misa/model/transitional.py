"""TEMPORARY: makes an instance from flat tables, for code that does not build orders yet."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from misa.model.carried import Carried
from misa.model.clock import Clock
from misa.model.errors import ModelError
from misa.model.flat_views import JobView, OperationView, ProductView, StepView
from misa.model.instance import Instance, Listing
from misa.model.master_data import Machine, MasterData, Objective, Resource, Timing
from misa.model.modes import Modes, plain_modes, shortest_durations
from misa.model.order import NO_RULES, Operation, Order, Rules
from misa.model.record import Record

PLAIN = StepView()
FIELDS = "shops transport machines products jobs operations clock objective resources steps vendors timing buffer carried"  # noqa: E501


def alternatives_of(modes: Any) -> tuple[tuple[int, int], ...]:
    return tuple(shortest_durations(modes).items())


def flat_instance(
    shops: tuple[str, ...],
    transport: tuple[tuple[int, ...], ...],
    machines: Sequence[Any],
    products: Sequence[ProductView],
    jobs: Sequence[JobView],
    operations: Sequence[OperationView],
    clock: Clock | None = None,
    objective: Objective | None = None,
    resources: tuple[Resource, ...] = (),
    steps: Sequence[StepView] = (),
    vendors: Sequence[int] = (),
    timing: Timing = "early",
    buffer: int = 0,
    carried: Sequence[Carried] = (),
) -> Instance:
    own = tuple(Machine(*m)._replace(vendor=i in vendors) for i, m in enumerate(machines))
    plant = MasterData(shops, transport, own, resources, clock, objective, timing, buffer)
    members: list[list[Operation]] = [[] for _ in products]
    shared: dict[int, Modes] = {}
    for index, one in enumerate(operations):
        step = steps[index] if steps else PLAIN
        if id(one.alternatives) not in shared:
            shared[id(one.alternatives)] = plain_modes(one.alternatives)
            named = [machine for machine, _ in one.alternatives]
            if len(set(named)) < len(named):
                twice = machines[next(m for m in named if named.count(m) > 1)].name
                cause = f'operation "{one.name}": machine "{twice}" is listed twice'
                raise ModelError(cause, "operation", index)
        rules = NO_RULES if step[1:] == PLAIN[1:] else Rules(*step[1:])
        texts = tuple((c.title, c.texts[index]) for c in carried if c.of == "operation")
        after = tuple(operations[before].name for before in one.predecessors)
        modes = step.ways or shared[id(one.alternatives)]
        job = jobs[one.job]
        members[job.product].append(
            Operation(one.name, job.name, modes, after, *one[4:], rules=rules, texts=texts)
        )
    orders = tuple(
        Order(
            product.name,
            tuple(members[index]),
            *product[1:],
            texts=tuple((c.title, c.texts[index]) for c in carried if c.of == "product"),
        )
        for index, product in enumerate(products)
    )
    return Instance(
        plant,
        orders,
        listing=Listing(
            tuple(o.name for o in operations),
            tuple((products[j.product].name, j.name) for j in jobs),
        ),
    )


def flat_replace(instance: Instance, **changes: Any) -> Instance:
    """Loses the quantities."""
    known = {name: getattr(instance, name) for name in FIELDS.split()}
    return flat_instance(**{**known, "machines": instance.plant.machines, **changes})


def step_of(instance: Instance, operation: int) -> StepView:
    return instance.steps[operation] if instance.steps else PLAIN


def replace(value: Any, **changes: Any) -> Any:
    """For tests that change an instance by its flat tables."""
    if isinstance(value, Instance) and not changes.keys() <= {"plant", "orders", "export"}:
        if changes.keys() <= {"timing", "buffer", "objective", "clock", "resources", "transport"}:
            return value._with_plant(**changes)
        return flat_replace(value, **changes)
    if hasattr(value, "_replace"):
        return value._replace(**changes)
    return (
        value.replace(**changes)
        if isinstance(value, Record)
        else dataclasses.replace(value, **changes)
    )
