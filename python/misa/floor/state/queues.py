"""The queues of a floor: the order that a supervisor has given to the next work of a machine.

A queue is a list of turns, and a turn is one operation or the members of a load. Work that is only
presumed to have begun stays in it, as a report may yet show that it has not.
"""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise

from misa.floor.state.choices import Choices
from misa.floor.state.eligibility import machine_hindrance
from misa.floor.state.floor import Floor, Turns
from misa.model.order import Operation, Order

Steps = dict[str, tuple[Order, Operation]]


def steps_of(floor: Floor) -> Steps:
    return {one.name: (order, one) for order in floor.orders.values() for one in order.operations}


def waiting_turns(floor: Floor, machine: int) -> Turns:
    """Without the work that has begun."""
    turns = floor.queues.get(machine, ())
    return _turns([name for name in turn if not floor.begun(name)] for turn in turns)


def queued(floor: Floor) -> Iterator[str]:
    """All that waits in a queue, machine by machine and each in its order."""
    for machine in floor.queues:
        yield from chain.from_iterable(waiting_turns(floor, machine))


def leave(floor: Floor, names: Iterable[str]) -> None:
    """Takes operations out of their queues. A queue ends with its last one."""
    gone = set(names)
    rests = {
        machine: _turns([name for name in turn if name not in gone] for turn in turns)
        for machine, turns in floor.queues.items()
    }
    floor.queues = {machine: turns for machine, turns in rests.items() if turns}


def follow(floor: Floor, name: str, follower: str) -> None:
    """If an operation is in a queue, gives another one the turn after it."""
    for machine, turns in floor.queues.items():
        for after, turn in enumerate(turns, 1):
            if name in turn:
                floor.queues[machine] = (*turns[:after], (follower,), *turns[after:])


def hindrances(floor: Floor, machine: int, steps: Steps) -> Iterator[tuple[str, str]]:
    """The work in a queue that cannot run on its machine, each with the cause in words."""
    lacking = floor.unavailable()
    choices = Choices(floor, frozenset(lacking))
    for name in chain.from_iterable(waiting_turns(floor, machine)):
        order, operation = steps[name]
        if cause := machine_hindrance(floor, order, operation, machine, lacking):
            yield name, cause
        elif (pin := floor.pins.get(name)) and pin.machine != machine:
            yield name, f'it is pinned to "{floor.plant.name_of(pin.machine)}"'
        elif all(mode.machine != machine for mode in choices.usable(operation)):
            yield name, "an operator or tool that it needs there is not available"


def contradiction(floor: Floor, machine: int, others: Iterable[int], steps: Steps) -> str | None:
    """In words, how a queue closes a cycle with the routings and the queues of `others`, which
    have none by themselves."""
    ahead = {
        name: earlier
        for one in (machine, *others)
        for earlier, turn in pairwise(waiting_turns(floor, one))
        for name in turn
    }
    graph: dict[str, Sequence[str]] = {}
    unseen = list(own := list(chain(*waiting_turns(floor, machine))))
    while unseen:
        if (name := unseen.pop()) not in graph and not floor.begun(name):
            graph[name] = (*floor.feeder_names(steps[name][1]), *ahead.get(name, ()))
            unseen += graph[name]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        first, *_, last = (name for name in own if name in error.args[1])
        return f'"{first}" has to wait for "{last}"'
    return None


def _turns(turns: Iterable[Sequence[str]]) -> Turns:
    return tuple(tuple(turn) for turn in turns if turn)
