"""A floor as the rest of the package sees it: a residual problem, or a schedule."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial

from misa.floor.replanning.open_work import in_the_plan, remains_of
from misa.floor.state.as_run import as_run, with_absences, with_overtime
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.longest_waits import missed_waits, without_wait
from misa.floor.state.queues import waiting_turns
from misa.floor.state.same_machine import as_kept
from misa.model.entered import Entered
from misa.model.frame import Frame
from misa.model.instance import Export, Instance
from misa.model.order import Operation, Order, Pin, Withheld
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Placement, Schedule

# A report holds a whole plan for each frame. Past this many operations in all, frames are left out.
FRAME_OPERATIONS = 300_000

# What a move must save in a live plant: more than the small gains that any search finds by
# reshuffling, and little against an order that is a day late. Without dates, nothing tells how long
# a tick is, so it is a share of the mean duration.
MOVE_COST = timedelta(hours=1)
MOVE_COST_SHARE = 0.125

_NOWHERE = Work(UNPLANNED, 0, 0)


def move_cost_of(floor: Floor) -> float:
    """The cost of a move that is in force, in ticks."""
    settings = floor.settings
    return usual_move_cost(floor) if settings.has_usual_move_cost else settings.move_cost


def usual_move_cost(floor: Floor) -> float:
    if clock := floor.plant.clock:
        return MOVE_COST / clock.tick
    steps = [step for order in floor.open_orders() for step in order.operations]
    total = sum(step.shortest_duration for step in steps)
    return max(1, round(MOVE_COST_SHARE * total / max(1, len(steps))))


def residual_of(floor: Floor, published: Mapping[str, Work] | None = None) -> Residual:
    """What is left to plan. Moves away from `published` have the floor's cost of moving."""
    instance = remains_of(floor)
    started, frozen, crews, duties = {}, {}, {}, {}
    for index, operation in enumerate(instance._operations):
        work = floor.work.get(operation.name, _NOWHERE)
        if work.stage >= Stage.PRESUMED:
            started[index] = Placement(work.machine, work.start, work.end)
        elif pin := floor.pins.get(operation.name):
            frozen[index] = pin
        elif work.stage == Stage.DISPATCHED:
            frozen[index] = Pin(work.machine, work.start)
        else:
            continue
        if instance.resources and work is not _NOWHERE:
            crews[index] = work.crew
            if work.duties:
                duties[index] = work.duties
    objective = floor.settings.objective or instance._default_objective
    residual = Residual(instance, objective, floor.now, started, frozen, crews=crews, duties=duties)
    if floor.queues:
        residual = replace(residual, queues=_queues(floor, instance))
    if cost := move_cost_of(floor):
        before = plan_of(instance, floor.work if published is None else published)
        return replace(residual, published=before, move_cost=cost)
    return residual


def _queues(floor: Floor, instance: Instance) -> dict[int, list[list[int]]]:
    positions = {operation.name: index for index, operation in enumerate(instance._operations)}
    known = {
        machine: [
            own
            for turn in waiting_turns(floor, machine)
            if (own := [positions[name] for name in turn if name in positions])
        ]
        for machine in floor.queues
    }
    return {machine: turns for machine, turns in known.items() if turns}


def plan_of(instance: Instance, work: Mapping[str, Work]) -> Schedule:
    rows = [work.get(operation.name, _NOWHERE) for operation in instance._operations]
    machines, starts = tuple([row.machine for row in rows]), tuple([row.start for row in rows])
    ends = tuple([row.end for row in rows])
    crews = tuple([row.crew for row in rows]) if instance.resources else ()
    duties = tuple([row.duties for row in rows]) if instance.resources else ()
    return Schedule(instance, machines, starts, ends, crews, duties)


def schedule_of(floor: Floor) -> Schedule:
    """The past and the plan together, for an instance that has the real durations and outages.

    Of a cancelled or blocked order it holds only the work that has begun.
    """
    availability = with_absences(floor)
    # The checker knows work that has begun or is pinned, but not what else cannot keep its wait.
    excused = {one.operation for one in missed_waits(floor)} - floor.pins.keys()

    def real(order: Order, operation: Operation) -> Operation:
        if (work := floor.work[operation.name]).begun:
            operation = as_run(availability, order, operation, work)
        elif operation.name in excused:
            operation = without_wait(operation)
        pin = floor.pins.get(operation.name)
        return operation.replace(pin=pin) if pin else operation

    orders = in_the_plan(floor, floor.orders.values())
    begun = ((operation, work) for _, operation, work in floor.placed() if work.begun)
    # What the planner entered belongs to the live plant, and no file of a plan keeps it.
    plant = replace(with_overtime(availability, begun), entered=Entered())
    as_they_ran = tuple(as_kept(floor, one).with_each(partial(real, one)) for one in orders)
    instance = Instance(plant, as_they_ran, Export(withheld=_withheld(floor)))
    return replace(plan_of(instance, floor.work), _now=floor.now)


def _withheld(floor: Floor) -> tuple[Withheld, ...]:
    """The orders that are out of the plan, for reports to list. See `without_listed`."""
    blocked, withheld = floor.blocked(), []
    for name in blocked:
        order = floor.orders[name].replace(held=True)
        if floor.absence(floor.orders[name]) == "on hold":
            withheld.append(Withheld(order, "held", ()))
        else:
            causes = (*floor.withheld.get(name, ()), *floor.missed_children(order, blocked))
            withheld.append(Withheld(order, "blocked", causes))
    return tuple(withheld)


def frame_of(floor: Floor, event: str) -> Frame:
    return Frame(floor.now, event, *floor.windows, schedule_of(floor))
