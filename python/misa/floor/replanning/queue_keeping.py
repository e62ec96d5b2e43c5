"""Keeps a floor's queues through its events: in the plan, in searches, and where they conflict.

The solvers keep a queue's order, but would put other work before it. So a search gets the queued
work frozen where the shifts have put it, and can only fill its gaps.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from misa.checker import check_residual
from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.replanning.release import Release, release
from misa.floor.replanning.right_shift import delay_the_future
from misa.floor.replanning.searches import SHORT_SEARCH, holding, nearest_plan, searched
from misa.floor.state import queues
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.line_up import line_up
from misa.model.errors import InputError, NoScheduleError
from misa.model.queues import queued_machines
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers.solve import OBEY_QUEUES

# A right shift can put a turn behind its parts, and so behind the next turn. One more shift mends
# that almost always, and what is left after so many is a search's to mend.
MOST_SHIFTS = 5


def refuse_unable_algorithm(floor: Floor) -> None:
    """At once, and not at some later event that needs a search."""
    if floor.queues and (algorithm := floor.settings.algorithm) not in OBEY_QUEUES:
        raise InputError(
            f'the algorithm "{algorithm}" cannot keep a queue. '
            f"These can: {', '.join(OBEY_QUEUES)}.",
            code="unsupported-rule",
        )


def drop_leavers(floor: Floor, newest: Collection[int] = ()) -> list[Release]:
    """Takes out of the queues what can no longer be in them, and frees those that contradict the
    routings or a `newest` one. Tells of all that nobody would expect."""
    if not floor.queues:
        return []
    steps, blocked, told = queues.steps_of(floor), floor.blocked(), []

    def has_left(name: str) -> bool:
        if name not in steps or floor.stage(name) >= Stage.STARTED:
            return True
        return steps[name][0].cancelled or steps[name][0].name in blocked

    for machine in floor.queues.keys() & floor.down().keys():
        told += _free(floor, machine, "the machine is down")
    queues.leave(floor, filter(has_left, [n for q in floor.queues.values() for n in chain(*q)]))
    for machine in list(floor.queues):
        title, hindered = (
            floor.plant.name_of(machine),
            dict(queues.hindrances(floor, machine, steps)),
        )
        queues.leave(floor, hindered)
        told += [
            Release(name, f'"{name}" has left the queue of "{title}", as {cause}')
            for name, cause in hindered.items()
        ]
    kept: list[int] = []
    for machine in sorted(floor.queues, key=lambda one: (one not in newest, one)):
        if cause := queues.contradiction(floor, machine, kept, steps):
            told += _free(floor, machine, cause)
        else:
            kept.append(machine)
    return told


def delay_in_turn(floor: Floor) -> list[Release]:
    """A right shift after which the queues have their order."""
    steps = queues.steps_of(floor) if floor.queues else {}
    released = list[Release]()
    for shifts in range(MOST_SHIFTS):
        moved = [one for m in floor.queues for one in line_up(floor, m, steps).items()]
        if shifts and not moved:
            break
        cause = "it waits for its turn in the queue"
        released += [Release(name, cause) for name, old in moved if old.stage == Stage.DISPATCHED]
        released += delay_the_future(floor)
    return released


def unplaced_queues(floor: Floor) -> list[int]:
    """The machines in whose queue some work has no place."""
    return [
        machine
        for machine in floor.queues
        if any(name not in floor.work for name in chain(*queues.waiting_turns(floor, machine)))
    ]


def awaiting_parts(floor: Floor, machines: Iterable[int]) -> list[int]:
    """Those of the machines whose queue waits for work that has not begun. All must be placed."""

    def waits(machine: int) -> bool:
        free = floor.now
        for name in chain(*queues.waiting_turns(floor, machine)):
            feeders = floor.feeder_names(floor.operation(name)[1])
            if any(not floor.begun(one) and floor.work[one].end > free for one in feeders):
                return True
            free = floor.work[name].end
        return False

    return list(filter(waits, machines))


def delays_a_queue(residual: Residual, plan: Schedule, other: Schedule) -> bool:
    """Whether it starts any queued work later than the other plan does, where that has it."""
    placed = (index for index in queued_machines(residual) if other.machines[index] != UNPLANNED)
    return any(plan.starts[index] > other.starts[index] for index in placed)


def bring_forward(floor: Floor, machines: Collection[int]) -> list[Release]:
    """Puts these queues before the other work again, unless the plan would then not hold."""
    if not (machines := [one for one in machines if one in floor.queues]):
        return []
    trial, steps = floor.copy(), queues.steps_of(floor)
    if not [name for one in machines for name in line_up(trial, one, steps, in_front=True)]:
        return []
    released, residual = delay_in_turn(trial), residual_of(trial)
    if check_residual(residual, plan_of(residual.instance, trial.work)):
        return []
    floor.work.update(trial.work)
    return released


def holding_queues(residual: Residual, plan: Schedule, loose: Collection[int] = ()) -> Residual:
    """With the queues frozen where the plan has them, but for the `loose` ones.

    Frozen work need not keep its longest wait, so work that has one stays free.
    """
    operations, fixed = residual.instance._operations, {*residual.started, *residual.frozen}
    held = [
        index
        for machine, turns in residual.queues.items()
        if machine not in loose and all(plan.machines[i] != UNPLANNED for i in chain(*turns))
        for index in chain(*turns)
        if index not in fixed and operations[index].rules.longest_wait is None
    ]
    return holding(residual, plan, held) if held else residual


def is_due_to_queues(residual: Residual, warm: Schedule) -> bool:
    """For a problem for which no plan was found."""
    return bool(residual.queues) and _some_plan(replace(residual, queues={}), warm) is not None


def make_room(floor: Floor, residual: Residual, warm: Schedule) -> list[Release]:
    """Frees the dispatched work that stands in the way of the queues, if that is enough."""
    names = [operation.name for operation in residual.instance._operations]
    dispatched = {index for index in residual.frozen if names[index] not in floor.pins}
    looser = replace(
        residual,
        frozen={i: pin for i, pin in residual.frozen.items() if i not in dispatched},
        crews={i: crew for i, crew in residual.crews.items() if i not in dispatched},
        duties={i: own for i, own in residual.duties.items() if i not in dispatched},
    )
    if not dispatched or (plan := _some_plan(looser, warm)) is None:
        return []
    moved = [i for i in dispatched if plan._placement(i) != warm._placement(i)] or dispatched
    cause = "it gives way to a queue"
    return [one for index in sorted(moved) for one in release(floor, names[index], cause)]


def free_a_queue(
    floor: Floor, residual: Residual, warm: Schedule, but: Collection[int]
) -> list[Release] | None:
    """Frees the queue without which there is a plan. If it takes more than one, any is the first.

    None if the queues of `but` have no plan by themselves.
    """

    def has_plan(machines: Collection[int]) -> bool:
        kept = {machine: residual.queues[machine] for machine in machines}
        return _some_plan(replace(residual, queues=kept), warm) is not None

    all_, cause = residual.queues.keys(), obstacle(floor, residual, warm)
    if not (others := sorted(all_ - {*but})) or (all_ & but and not has_plan(all_ & but)):
        return None
    return _free(floor, next((one for one in others if has_plan(all_ - {one})), others[0]), cause)


def obstacle(floor: Floor, residual: Residual, warm: Schedule) -> str:
    """In words, what the queues are up against."""
    violations = check_residual(residual, warm)
    for name in (name for one in violations for name in reversed(one.operations)):
        if (pin := floor.pins.get(name)) and not floor.begun(name):
            place = f'"{floor.plant.name_of(pin.machine)}" at {floor.when(pin.start)}'
            return f'"{name}" is pinned to {place}, and the work before it would end too late'
    broken = [one for one in violations if one.rule not in ("completeness", "queue")]
    return str(broken[0]) if broken else "no plan was found that keeps its order"


def _some_plan(residual: Residual, warm: Schedule) -> Schedule | None:
    with suppress(NoScheduleError):
        return nearest_plan(residual, warm)
    with suppress(NoScheduleError):
        return searched(residual, "misa", SHORT_SEARCH, warm).schedule
    return None


def _free(floor: Floor, machine: int, cause: str) -> list[Release]:
    """It tells of that under the name of the queue's first work."""
    waiting = queues.waiting_turns(floor, machine)
    del floor.queues[machine]
    told = f'the queue of "{floor.plant.name_of(machine)}" is freed, as {cause}'
    return [Release(turn[0], told) for turn in waiting[:1]]
