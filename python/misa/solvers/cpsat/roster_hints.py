"""Reads from a plan what the model's variables for people and ovens are in it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from misa.model.duties import Duties
from misa.model.loads import load_of
from misa.model.modes import Mode
from misa.model.running import Running, modes_with, with_setters
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers.arrays import ProblemArrays


class RosterHint(NamedTuple):
    """`leader` is the number of the operation in whose load it rides, if it does.

    `ready` is when all of its load have their parts. `duties` are in full.
    """

    mode: Mode | None = None
    leader: int | None = None
    ready: int = 0
    duties: Duties = ()


def roster_hints(arrays: ProblemArrays, plan: Schedule) -> dict[int, RosterHint]:
    """By number. The plan need not be valid."""
    running, positions = Running.of(plan), arrays.arcs.positions
    loads: dict[object, list[int]] = {}
    for number, index in enumerate(positions):
        machine, start, end = place = plan._placement(index)
        if machine != UNPLANNED and 0 <= start <= end and index not in arrays.arcs.stand_ins:
            is_load = machine in plan.instance.plant.ovens and start < end
            loads.setdefault(place if is_load else number, []).append(number)
    hints = {}
    for numbers in loads.values():
        members = [positions[number] for number in numbers]
        modes = [running.mode(index) for index in members]
        if len(members) > 1:
            modes = [*next(_modes_of_load(running, members), modes)]
        durations = [mode.duration if mode else 0 for mode in modes]
        leader = numbers[durations.index(max(durations))]
        ready = max(_parts_there(running, index) for index in members)
        for number, index, mode in zip(numbers, members, modes, strict=True):
            ahead = None if number == leader else leader
            hints[number] = RosterHint(mode, ahead, ready, plan._all_duties(index))
    return hints


def _parts_there(running: Running, index: int) -> int:
    instance, machine = running.instance, running.placement(index).machine
    arrival = instance.orders[instance._order_of[index]].arrival
    parts = (one.first + running.trip(one, machine) for one in running.handovers(index))
    return max(arrival, instance._operations[index].release, *parts)


def _modes_of_load(running: Running, members: Sequence[int]) -> Iterator[list[Mode]]:
    """Modes of one kind, whose longest time and longest setting are those that the load has."""
    instance, duties = running.instance, running.duties(members[0])
    machine, start, end = running.placement(members[0])
    hours = running.hours_worked(members[0])
    set_up = max([start, *(duty.end for duty in duties if duty.task == "set")])
    work, setting = hours.work_between(start, end), hours.work_between(start, set_up)
    kinds: dict[object, dict[int, list[Mode]]] = {}
    for index in members:
        fitting = [mode for mode, _ in modes_with(instance, index, machine, running.crew(index))]
        for mode in with_setters(instance.plant, fitting, duties):
            load = load_of(instance.plant, instance._operations[index], mode)
            if load and mode.duration <= work and _setting(mode) <= setting:
                kinds.setdefault(load.kind, {}).setdefault(index, []).append(mode)
    for options in (own for own in kinds.values() if len(own) == len(members)):
        usual = {index: max(modes, key=_setting) for index, modes in options.items()}
        for index, modes in options.items():
            for mode in (mode for mode in modes if mode.duration == work):
                if max(map(_setting, chosen := [*(usual | {index: mode}).values()])) == setting:
                    yield chosen


def _setting(mode: Mode) -> int:
    return mode.per_batch if mode.setting else 0
