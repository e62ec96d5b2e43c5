"""A plan in which a change displaces only the work that is in its way.

In a tight plan a right shift moves nearly everything, and a search brings little of it back. From
this plan, which moves little but ends some orders late, a search gets to far fewer moves.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from misa.checker import check_residual
from misa.floor.replanning.searches import steady_plan
from misa.model.queues import queued_machines
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule

# Taking work out can put two others side by side that need a longer setup. That is rare twice over.
MOST_CHECKS = 3

_Entry = TypeVar("_Entry")


def displacing(residual: Residual, published: Schedule, shifted: Schedule) -> Schedule:
    """Fixed and queued work, and all that feeds it, is as in the valid plan `shifted`. Other work
    is as `published` if it can be, and else in the gaps. Raises `NoScheduleError` if that fails."""
    instance, count = residual.instance, len(shifted.starts)
    firm = {*residual.started, *residual.frozen, *queued_machines(residual)}
    for index in reversed(instance._topological):
        if index in firm and index not in residual.started:
            firm.update(instance._predecessors[index])

    def mixed(new: Sequence[_Entry], old: Sequence[_Entry]) -> tuple[_Entry, ...]:
        return tuple((new if index in firm else old)[index] for index in range(len(new)))

    none = ((),) * count
    plan = replace(
        shifted,
        machines=mixed(shifted.machines, published.machines),
        starts=mixed(shifted.starts, published.starts),
        ends=mixed(shifted.ends, published.ends),
        resources=mixed(shifted.resources, published.resources),
        duties=mixed(shifted.duties or none, published.duties or none),
    )
    for _ in range(MOST_CHECKS):
        if not (out := _in_the_way(residual, plan, firm)):
            break
        machines = (UNPLANNED if i in out else one for i, one in enumerate(plan.machines))
        plan = replace(plan, machines=tuple(machines))
    return steady_plan(residual, plan)


def _in_the_way(residual: Residual, plan: Schedule, firm: set[int]) -> set[int]:
    """One operation for each broken rule, and all that waits for it."""
    instance, out = residual.instance, set[int]()
    for violation in check_residual(residual, plan):
        named = (instance._position_of[name] for name in violation.operations)
        out.update([i for i in named if i not in firm and plan.machines[i] != UNPLANNED][-1:])
    for index in instance._topological if out else ():
        if index not in firm and not out.isdisjoint(instance._predecessors[index]):
            out.add(index)
    return out
