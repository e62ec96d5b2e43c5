"""The sequences that supervisors have given to machines, as further arcs between operations."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from misa.model.errors import NoScheduleError
from misa.model.residual import Residual


def queued_machines(residual: Residual) -> dict[int, int]:
    """The machine of each operation that is in a queue, and has not started."""
    return {
        index: machine
        for machine, turns in residual.queues.items()
        for turn in turns
        for index in turn
        if index not in residual.started
    }


def ahead(residual: Residual) -> dict[int, list[int]]:
    """For each such operation but the first, those of the turn before it."""
    found: dict[int, list[int]] = {}
    for turns in residual.queues.values():
        waiting = ([index for index in turn if index not in residual.started] for turn in turns)
        for before, turn in pairwise(filter(None, waiting)):
            found |= dict.fromkeys(turn, before)
    return found


def contradiction(residual: Residual) -> tuple[int, int] | None:
    """Two neighbours in a queue, of which the first cannot come first, if there are any."""
    arcs = ahead(residual)
    try:
        _sorter(residual, arcs).prepare()
    except CycleError as error:
        return next(pair for pair in pairwise(error.args[1]) if pair[0] in arcs.get(pair[1], ()))
    return None


def refuse_contradiction(residual: Residual) -> None:
    if residual.queues and (pair := contradiction(residual)):
        first, second = (residual.instance._operations[index].name for index in pair)
        raise NoScheduleError(
            f'no valid schedule exists. "{first}" is ahead of "{second}" in a queue, but has to '
            "wait for it. Change the queue.",
            code="queue",
        )


def in_turn(residual: Residual) -> tuple[int, ...]:
    """All operations, each after its predecessors and after those ahead of it in a queue."""
    if not (arcs := ahead(residual)):
        return residual.instance._topological
    refuse_contradiction(residual)
    return tuple(_sorter(residual, arcs).static_order())


def _sorter(residual: Residual, arcs: dict[int, list[int]]) -> "TopologicalSorter[int]":
    predecessors = enumerate(residual.instance._predecessors if arcs else ())
    return TopologicalSorter({index: (*own, *arcs.get(index, ())) for index, own in predecessors})
