"""A floor as the rest of the package sees it: a residual problem, or a schedule."""

from collections.abc import Mapping
from dataclasses import replace

from misa.dynamic.floor import Floor, Stage, Work
from misa.dynamic.order import Order, joined
from misa.model.calendar import WorkingTime
from misa.model.frame import Frame
from misa.model.instance import Instance
from misa.model.parts import Operation, Pin
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Placement, Schedule

# A report holds a whole plan for each frame. Past this many operations in all, frames are left out.
FRAME_OPERATIONS = 300_000

_NOWHERE = Work(UNPLANNED, 0, 0)


def residual_of(floor: Floor, published: Mapping[str, Work] | None = None) -> Residual:
    """What is left to plan. Moves away from `published` have the floor's cost of moving."""
    down, blocked = floor.down(), floor.blocked()
    orders = []
    for order in floor.working_set():
        if order.cancelled or order.name in blocked:
            order = order.cut_to(floor.work)
        elif down:
            steps = tuple(_without(floor, step, down) for step in order.operations)
            order = replace(order, operations=steps)
        orders.append(order)
    instance = joined(floor.plant(), orders)
    started, frozen = {}, {}
    for index, operation in enumerate(instance.operations):
        work = floor.work.get(operation.name, _NOWHERE)
        if work.stage >= Stage.PRESUMED:
            started[index] = Placement(work.machine, work.start, work.end)
        elif pin := floor.pins.get(operation.name):
            frozen[index] = pin
        elif work.stage == Stage.DISPATCHED:
            frozen[index] = Pin(work.machine, work.start)
    objective = floor.settings.objective or instance._default_objective
    residual = Residual(instance, objective, floor.now, started, frozen)
    if cost := floor.settings.move_cost:
        before = plan_of(instance, floor.work if published is None else published)
        return replace(residual, published=before, move_cost=cost)
    return residual


def plan_of(instance: Instance, work: Mapping[str, Work]) -> Schedule:
    rows = [work.get(operation.name, _NOWHERE) for operation in instance.operations]
    return Schedule(instance, *(tuple([row[column] for row in rows]) for column in range(3)))


def schedule_of(floor: Floor) -> Schedule:
    """The past and the plan together, for an instance that has the real durations and outages.

    Of a cancelled or blocked order it holds only the work that has begun.
    """
    plant, blocked = floor.plant(), floor.blocked()
    working = floor.working_times()
    orders: list[Order] = []
    for order in floor.orders.values():
        if order.cancelled or order.name in blocked:
            order = order.cut_to(floor.work)
        steps = tuple(as_run(step, floor.work[step.name], working) for step in order.operations)
        if floor.pins:
            steps = tuple(step._replace(pin=floor.pins.get(step.name)) for step in steps)
        orders.append(replace(order, operations=steps))
    return plan_of(joined(plant, orders), floor.work)


def as_run(operation: Operation, work: Work, working: list[WorkingTime]) -> Operation:
    """The operation with the duration that it really took on its machine."""
    if not work.begun:
        return operation
    duration = working[work.machine].between(work.start, work.end)
    if duration == operation.duration_on(work.machine):
        return operation
    alternatives = dict(operation.alternatives) | {work.machine: duration}
    return operation._replace(alternatives=tuple(alternatives.items()))


def frame_of(floor: Floor, event: str) -> Frame:
    return Frame(floor.now, event, *floor.windows, schedule_of(floor))


def _without(floor: Floor, operation: Operation, machines: Mapping[int, int]) -> Operation:
    left = tuple(pair for pair in operation.alternatives if pair[0] not in machines)
    if len(left) == len(operation.alternatives) or floor.begun(operation.name):
        return operation
    return operation._replace(alternatives=left)
