"""How far the CP model has to look."""

from collections.abc import Sequence
from itertools import pairwise

from misa import _core
from misa.model.schedule import Schedule
from misa.solvers.arrays import ProblemArrays
from misa.solvers.cpsat.options import has_roster


def deadlines(arrays: ProblemArrays, finishes: Sequence[int], known: Schedule | None) -> list[int]:
    """For each order, a time by which some optimal plan ends it, as does a valid `known` plan.

    `finishes` are the earliest ones. An order cannot be later than the whole of what the known
    plan has to spare over the per-order bound.
    """
    if known is None:
        return [_horizon(arrays, 0)] * len(finishes)
    horizon = _horizon(arrays, max((known.ends[i] for i in arrays.positions.tolist()), default=0))
    orders = arrays.orders.tolist()
    ends = list(map(max, finishes, known.finishes))
    if arrays.objective == "makespan":
        return [max(ends, default=0)] * len(ends)
    spare = sum(
        weight * (max(due, end) - max(due, finish))
        for (due, weight, _), end, finish in zip(orders, ends, finishes, strict=True)
    )
    return [
        min(horizon, max(due, finish) + (spare // weight if weight else _core.NEVER))
        for (due, weight, _), finish in zip(orders, finishes, strict=True)
    ]


def _horizon(arrays: ProblemArrays, reach: int) -> int:
    """The last moment that the data names, and then room to do all work and waits in a row."""
    moments = [
        arrays.machines[:, 1],
        arrays.orders[:, 2],
        arrays.operations[:, 3:5],
        arrays.supplies[:, 1],
        *arrays.calendars,
    ]
    waits = 0
    if rules := arrays.rules:
        moments += [rules.resources[:, 0], rules.lots[:, 0]]
        waits = sum(rules.arcs[:, 0].tolist()) + int(rules.steps[:, 1].max(initial=0))
    if has_roster(arrays):
        residual = arrays.residual
        ends = [one.end for one in residual.started.values()]
        reach = max([reach, *ends, *(d.end for own in residual.duties.values() for d in own)])
    origin = max(reach, arrays.now, *(int(column.max(initial=0)) for column in moments))
    setup = max((int(table.times.max(initial=0)) for table in arrays.setups), default=0)
    between = int(arrays.transport.max(initial=0)) + setup + 1
    durations, offsets = arrays.modes[:, 1].tolist(), arrays.mode_offsets.tolist()
    work = sum(max(durations[first:last]) + between for first, last in pairwise(offsets))
    return origin + work + waits
