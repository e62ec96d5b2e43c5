"""What the CP model minimises. Orders begin at their earliest finishes, the per-order bound."""

from collections.abc import Sequence

from ortools.sat.python.cp_model import LinearExpr

from misa.solvers.cpsat.variables import Activity, Variables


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
        if weight and due < max(finishes[order], variables.deadlines[order]):
            delays.append(_excess(variables, finals[order], due, finishes[order]))
            weights.append(weight)
    return LinearExpr.weighted_sum(delays, weights)


def _excess(
    variables: Variables, activities: Sequence[Activity], due: int, earliest: int
) -> LinearExpr:
    """By how much their finish, tails included and no earlier than `earliest`, passes `due`."""
    least = max(0, earliest - due)
    dues = [(activity, due - (activity.tail or 0)) for activity in activities]
    excess = variables.integer(
        least,
        max([least, *(activity.latest - own for activity, own in dues)]),
        max([least, *(activity.hint.end - own for activity, own in dues)]),
    )
    variables.model.add_max_equality(
        excess, [least, *(activity.end - own for activity, own in dues)]
    )
    return excess
