"""A plan as each machine, operator and tool sees it: its stints, and the loads that they share."""

from collections.abc import Iterable
from math import ceil
from typing import NamedTuple

from misa.model.duties import Duty, Task
from misa.model.limits import FULL_ATTENTION, FULL_LOAD
from misa.model.master_data import MasterData
from misa.model.order import Operation
from misa.model.schedule import UNPLANNED, Schedule


class Stint(NamedTuple):
    """An operation takes this `share` of a resource, out of `FULL_ATTENTION`.

    A load counts once, so all its members but the first have a share of 0.
    """

    start: int
    end: int
    operation: int
    task: Task = "run"
    share: int = FULL_ATTENTION


def shared_loads(schedule: Schedule) -> dict[int, tuple[int, ...]]:
    """For each operation that shares a load, all the members of that load."""
    return {index: members for members in schedule.loads for index in members}


def fullness(plant: MasterData, oven: int, members: Iterable[Operation]) -> tuple[int, float]:
    """How many loads some operations make in one run of an oven, and how full those are."""
    taken = sum((one.size.pieces if one.size else 1) * one.rules.load_per_piece for one in members)
    size = taken / (plant.machines[oven].load_capacity or 1)
    count = max(1, ceil(size - 1 / FULL_LOAD))
    return count, min(1, size / count)


def share_of(plant: MasterData, operation: Operation, machine: int, duty: Duty) -> int:
    """Only an operator who runs the operation can have attention to spare."""
    if duty.task == "run" and plant.resources[duty.resource].kind == "operator":
        return operation.attention_on(machine)
    return FULL_ATTENTION


def stints_of(schedule: Schedule) -> list[list[Stint]]:
    """Those of each of the plant's `all_resources`, by time."""
    instance, plant = schedule.instance, schedule.instance.plant
    stints: list[list[Stint]] = [[] for _ in plant.all_resources]
    loads = shared_loads(schedule)
    for index in instance._topological:
        machine, start, end = schedule._placement(index)
        if machine == UNPLANNED:
            continue
        counts = loads.get(index, (index,))[0] == index
        stints[machine].append(Stint(start, end, index, "run", counts * FULL_ATTENTION))
        for duty in () if plant.machines[machine].vendor else schedule._all_duties(index):
            share = counts * share_of(plant, instance._operations[index], machine, duty)
            stint = Stint(duty.start, duty.end, index, duty.task, share)
            stints[plant.number_of(duty.resource)].append(stint)
    return [sorted(own, key=lambda one: (one.start, one.end, not one.share)) for own in stints]


def needs_stints(schedule: Schedule) -> bool:
    """Otherwise each resource has whole operations, one after the other."""
    return bool(schedule.duties or schedule.instance._roster_rules)


def duties_to(schedule: Schedule, operation: int, task: Task) -> list[Duty]:
    """By time."""
    return [duty for duty in schedule._all_duties(operation) if duty.task == task]


def crew_text(schedule: Schedule, operation: int) -> str:
    """Its crew, and then those who take over."""
    first, start = schedule._crew_text(operation), schedule.starts[operation]
    later = dict.fromkeys(
        schedule.instance.resources[duty.resource].name
        for duty in schedule._duties(operation)
        if duty.task == "run" and duty.start > start
    )
    return f"{first}, then {'; '.join(later)}" if later else first
