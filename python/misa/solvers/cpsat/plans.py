"""From a problem to its model, and from a solution back to a schedule."""

from collections.abc import Iterator, Sequence

from ortools.sat.python import cp_model

from misa.model.duties import Duty
from misa.model.schedule import Schedule
from misa.solvers import native
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.cpsat.constraints import add_constraints
from misa.solvers.cpsat.deadlines import deadlines
from misa.solvers.cpsat.objective import add_objective
from misa.solvers.cpsat.options import has_roster
from misa.solvers.cpsat.reach import fit
from misa.solvers.cpsat.session import Session
from misa.solvers.cpsat.variables import Activity, Variables
from misa.solvers.int_arrays import NONE, array
from misa.solvers.retime import Direction, Terms, retimed

SOLVED = (cp_model.OPTIMAL, cp_model.FEASIBLE)


def build(
    session: Session,
    finishes: Sequence[int],
    hint: Schedule | None,
    limits: Sequence[int] | None = None,
) -> tuple[Variables, cp_model.LinearExpr]:
    """The model and its objective. `finishes` are the earliest ones, and a hint must be valid.

    `limits` replace the orders' deadlines.
    """
    arrays, known = session.arrays, hint
    if known is None and arrays.calendars and not has_roster(arrays):
        # Months of shifts in every domain stall the presolve. Any valid plan cuts them down.
        known = greedy(arrays, None)
    limits = limits or deadlines(arrays, finishes, known)
    variables = Variables(arrays, limits, hint, session.breathe)
    if variables.has_roster:
        fit(variables, hint is not None)
    add_constraints(variables)
    return variables, add_objective(variables, finishes)


def greedy(arrays: ProblemArrays, warm: Schedule | None) -> Schedule | None:
    """None if it misses a pin."""
    outcome = native.run(arrays, "greedy", Budget(threads=1), warm)
    return outcome.schedule if outcome.history else None


def solution(variables: Variables, solver: cp_model.CpSolver) -> Schedule:
    def chosen(literals: dict[int, cp_model.IntVar]) -> int:
        return next((key for key, literal in literals.items() if solver.value(literal)), NONE)

    activities = variables.activities
    width = max((len(activity.seats) for activity in activities), default=0)
    seats = ([*activity.seats, *[{}] * (width - len(activity.seats))] for activity in activities)
    return variables.arrays.schedule(
        array(chosen(activity.on_machine) for activity in activities),
        array(solver.value(activity.start) for activity in activities),
        array(solver.value(activity.end) for activity in activities),
        array(chosen(need) for own in seats for need in own).reshape(len(activities), width),
        _duties(activities, solver),
    )


def shifted_left(arrays: ProblemArrays, found: Schedule) -> Schedule:
    """The model is content with any start that costs nothing, but a planner is not.

    Past the horizon the model knows no breaks, so there the true times may be the later ones.
    """
    return retimed(
        arrays.residual, found, Direction.LEFT, lambda i: Terms(last_start=found.starts[i] - 1)
    )


def objective_of(arrays: ProblemArrays, schedule: Schedule) -> int:
    """In the units of the arrays."""
    if arrays.objective == "makespan":
        return schedule.makespan
    weights = arrays.orders[:, 1].tolist()
    return sum(weight * late for weight, late in zip(weights, schedule.tardiness, strict=True))


def _duties(
    activities: Sequence[Activity], solver: cp_model.CpSolver
) -> Iterator[tuple[int, Duty]]:
    """All in a load list those of its leader."""
    for activity in activities:
        riders = [rider for rider, _, rides in activity.riders if solver.value(rides)]
        for relay in activity.every_relay:
            for duty in relay.duties(solver):
                yield from ((one.number, duty) for one in (activity, *riders))
