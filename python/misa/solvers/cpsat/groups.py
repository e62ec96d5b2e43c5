"""The group bound on tardiness, with CP-SAT to solve the groups.

`cpp/exact/group_bound.hpp` says why it is valid. CP-SAT closes far larger groups than the tree
search does, so here they grow one order at a time for as long as the budget lasts.
"""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from misa import _core
from misa.model.instance import Instance
from misa.model.limits import WEIGHT_SCALE
from misa.model.order import Operation
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.solvers import native, thousandths
from misa.solvers.budget import Budget
from misa.solvers.cpsat.backend import run
from misa.solvers.cpsat.bounds import order_problem

# The part of the budget that one group may take, so that a hard one leaves room for the others.
GROUP_SHARE = 0.2
# Slack below this part of an order's span hardly makes it more of a rival.
LEAST_SLACK = 0.1


class _Demand(NamedTuple):
    """When an order wants the plant, and how badly."""

    begins: int
    ends: int
    urgency: float


@dataclass(eq=False)
class _Group:
    """`bound`, and `tardiness` in the incumbent, are in thousandths."""

    orders: list[int]
    bound: int
    tardiness: int
    solved: bool = False  # a search has been run on it
    stuck: bool = False  # it has no rival, or was too hard to close


def group_bound(incumbent: Schedule, budget: Budget, share: float = 1) -> tuple[float, bool]:
    """A bound on the instance of a valid schedule, and whether Ctrl-C ended the work on it.

    Spends about `share` of the budget.
    """
    began, iterations = time.perf_counter(), 0
    groups, demands = _single_orders(incumbent)

    def left() -> float:
        shares = [0.0]
        if budget.seconds is not None:
            shares.append((time.perf_counter() - began) / budget.seconds if budget.seconds else 1)
        if budget.iterations is not None:
            shares.append(iterations / budget.iterations if budget.iterations else 1)
        return share - max(shares)

    interrupted = False
    try:
        while not interrupted and left() > 0 and (group := _next_group(groups, demands)):
            alone = _alone(incumbent.instance, group.orders)
            warm = incumbent._carried_to(alone)
            arrays = native.prepared(Residual.whole(alone, "tardiness"), warm)
            outcome = run(arrays, budget.portion(min(left(), share * GROUP_SHARE)), warm)
            group.bound = max(group.bound, outcome.bound)
            group.solved = True
            group.stuck = outcome.schedule is None or (
                outcome.schedule._thousandths("tardiness") > outcome.bound
            )
            iterations += max(1, outcome.iterations)
            interrupted = outcome.interrupted
    except KeyboardInterrupt:
        interrupted = True
    return thousandths.as_bound(sum(group.bound for group in groups)), interrupted


def _single_orders(incumbent: Schedule) -> tuple[list[_Group], list[_Demand]]:
    instance = incumbent.instance
    arrays = native.prepared(Residual.whole(instance, "tardiness"))
    finishes = _core.earliest_finishes(order_problem(arrays))
    groups, demands = [], []
    for index, (order, earliest) in enumerate(zip(instance.orders, finishes, strict=True)):
        weight, ends = round(order.weight * WEIGHT_SCALE), incumbent.finishes[index]
        late, urgency = 0, 0.0
        if order.due is not None:
            late = max(0, earliest - order.due)
            slack = max(0, order.due - earliest)
            urgency = 1 / (1 + slack + LEAST_SLACK * max(0, ends - order.arrival))
        groups.append(_Group([index], weight * late, weight * incumbent.tardiness[index]))
        demands.append(_Demand(order.arrival, ends, urgency))
    return groups, demands


def _next_group(groups: list[_Group], demands: list[_Demand]) -> _Group | None:
    """The smallest group that is later than its bound explains, with a rival if it is solved."""
    while wanting := [g for g in groups if g.bound < g.tardiness and not g.stuck]:
        group = min(wanting, key=lambda group: len(group.orders))
        if not group.solved:
            return group
        rivals = {
            other: _rivalry(group, other, demands)
            for other in groups
            if other is not group and not other.stuck
        }
        rival = max(rivals, key=rivals.__getitem__, default=None)
        if rival is not None and rivals[rival] > 0:
            groups.remove(rival)
            group.orders += rival.orders
            group.bound += rival.bound
            group.tardiness += rival.tardiness
            return group
        group.stuck = True
    return None


def _rivalry(group: _Group, other: _Group, demands: list[_Demand]) -> float:
    """Overlap in time weighed by urgency, for each order that joining `other` would add."""
    own, theirs = ([demands[order] for order in side.orders] for side in (group, other))
    return sum(
        max(0, min(a.ends, b.ends) - max(a.begins, b.begins)) * a.urgency * b.urgency
        for a in own
        for b in theirs
    ) / len(theirs)


def _without_longest_wait(operation: Operation) -> Operation:
    return operation.replace(rules=operation.rules.replace(longest_wait=None))


def _alone(instance: Instance, members: list[int]) -> Instance:
    """The plant without setups, and with only these orders.

    Where loads are shared, longest waits go too: a load that loses a member may end too soon.
    """
    machines = tuple(machine._replace(setups=()) for machine in instance.plant.machines)
    orders = tuple(instance.orders[index] for index in sorted(members))
    if {"shared loads", "longest waits"} <= {*instance._roster_rules}:
        orders = tuple(order.with_each(_without_longest_wait) for order in orders)
    return Instance(replace(instance.plant, machines=machines), orders)
