"""What the CP model minimises. Orders begin at their earliest finishes, the per-order bound."""

from collections.abc import Sequence

from ortools.sat.python.cp_model import LinearExpr

from misa import _core
from misa.solvers.cpsat.hinted_model import Moment
from misa.solvers.cpsat.variables import Activity, Variables
from misa.solvers.cpsat.waits import wait_ends
from misa.solvers.waits import NO_WAIT


def add_objective(variables: Variables, finishes: Sequence[int]) -> LinearExpr:
    inner = set(variables.arrays.predecessors.tolist())
    finals: list[list[Activity]] = [[] for _ in finishes]
    for activity in variables:
        if activity.number not in inner or activity.tail is not None:
            finals[activity.order].append(activity)
    measure = makespan if variables.arrays.objective == "makespan" else tardiness
    objective = measure(variables, finals, finishes)
    variables.model.minimize(objective)
    return objective


def makespan(
    variables: Variables, finals: Sequence[Sequence[Activity]], finishes: Sequence[int]
) -> LinearExpr:
    activities = [activity for own in finals for activity in own]
    return _excess(variables, activities, 0, max(finishes, default=0))


def tardiness(
    variables: Variables, finals: Sequence[Sequence[Activity]], finishes: Sequence[int]
) -> LinearExpr:
    delays, weights = [], []
    for order, (due, weight, _) in enumerate(variables.arrays.orders.tolist()):
        # The domains keep an order to its deadline, unless days off can lengthen a tail.
        may_slip = due < _core.NEVER and any(one.tail and one.tail.routes for one in finals[order])
        if weight and (may_slip or due < max(finishes[order], variables.deadlines[order])):
            delays.append(_excess(variables, finals[order], due, finishes[order]))
            weights.append(weight)
    return LinearExpr.weighted_sum(delays, weights)


def _excess(
    variables: Variables, activities: Sequence[Activity], due: int, earliest: int
) -> LinearExpr:
    """By how much their finish, tails included and no earlier than `earliest`, passes `due`."""
    least = max(0, earliest - due)
    tails = [(activity, activity.tail or NO_WAIT) for activity in activities]
    ends = [
        end.plus(-due)
        for activity, tail in tails
        for end in wait_ends(variables, tail, Moment(activity.end, activity.hint.end))
    ]
    excess = variables.integer(
        least,
        max([least, *(activity.latest + tail.ticks - due for activity, tail in tails)]),
        max([least, *(end.hint for end in ends)]),
    )
    variables.model.add_max_equality(excess, [least, *(end.time for end in ends)])
    return excess
