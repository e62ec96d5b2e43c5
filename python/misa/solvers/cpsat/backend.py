"""The CP model as a back end, and as a second judge of a schedule."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from misa import _core
from misa.model.schedule import Schedule
from misa.solvers import native
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.cpsat.bounds import bounding_problem
from misa.solvers.cpsat.constraints import add_constraints
from misa.solvers.cpsat.deadlines import deadlines
from misa.solvers.cpsat.objective import add_objective
from misa.solvers.cpsat.session import Session, StoppedError
from misa.solvers.cpsat.variables import Activity, Variables
from misa.solvers.int_arrays import NONE, Array, array
from misa.solvers.outcome import Outcome, Poll
from misa.solvers.retime import Direction, Terms, retimed

_SOLVED = (cp_model.OPTIMAL, cp_model.FEASIBLE)


def run(
    arrays: ProblemArrays, budget: Budget, warm: Schedule | None = None, poll: Poll | None = None
) -> Outcome:
    """Solves the model. A warm start is repaired and hinted, and the result is no worse than it.

    The time limit includes building the model.
    """
    session = Session(arrays, budget, poll)
    problem = bounding_problem(arrays)
    session.bound = _core.order_bound(problem)
    schedule = None if warm is None else _repaired(session, warm)
    status = cp_model.UNKNOWN
    try:
        if session.best is None or session.best > session.bound:
            status, schedule = _search(session, problem, schedule)
    except StoppedError:
        pass
    except KeyboardInterrupt:
        session.interrupted = True
    return Outcome(
        schedule=schedule,
        bound=session.bound * arrays.unit,
        iterations=session.iterations,
        history=tuple(session.history),
        interrupted=session.interrupted,
        infeasible=status == cp_model.INFEASIBLE,
    )


def confirm(arrays: ProblemArrays, schedule: Schedule, budget: Budget) -> bool | None:
    """Whether the model accepts a schedule as it stands; None if the time ends first.

    It has no variables for the steps on the clock, and asks only that there is room for them.
    """
    session = Session(arrays, Budget(budget.seconds, threads=1), None)
    reach = [max(0, schedule._last_finish)] * len(arrays.orders)
    try:
        variables = Variables(arrays, reach, None, session.breathe)
        add_constraints(variables)
        for activity, index in zip(variables, arrays.positions.tolist(), strict=True):
            (machine, start, end), crew = arrays.placement(schedule, index), schedule._crew(index)
            if (
                machine not in activity.on_machine
                or not activity.release <= start <= end <= activity.latest
            ):
                return False
            if len(activity.uses.keys() & crew) < len(crew):
                return False
            variables.model.add_bool_or([activity.on_machine[machine]])
            variables.model.add(activity.start == start)
            variables.model.add(activity.end == end)
            for resource, literal in activity.uses.items():
                variables.model.add(literal == int(resource in crew))
    except StoppedError:
        return None
    status = session.solve(variables.model)
    if session.interrupted:
        raise KeyboardInterrupt
    return None if status == cp_model.UNKNOWN else status in _SOLVED


def build(
    session: Session, finishes: Sequence[int], hint: Schedule | None
) -> tuple[Variables, cp_model.LinearExpr]:
    """The model and its objective. `finishes` are the earliest ones, and a hint must be valid."""
    arrays, known = session.arrays, hint
    if known is None and arrays.calendars:
        # Months of shifts in every domain stall the presolve. Any valid plan cuts them down.
        known = _greedy(arrays, None)
    variables = Variables(arrays, deadlines(arrays, finishes, known), hint, session.breathe)
    add_constraints(variables)
    return variables, add_objective(variables, finishes)


def _greedy(arrays: ProblemArrays, warm: Schedule | None) -> Schedule | None:
    """None if it misses a pin."""
    outcome = native.run(arrays, "greedy", Budget(threads=1), warm)
    return outcome.schedule if outcome.history else None


def _repaired(session: Session, warm: Schedule) -> Schedule | None:
    """The warm start made valid, and entered as the best so far."""
    if (schedule := _greedy(session.arrays, warm)) is not None:
        session.improve(_objective(session.arrays, schedule))
    return schedule


def _search(
    session: Session, problem: _core.Problem, hint: Schedule | None
) -> tuple[cp_model.CpSolverStatus, Schedule | None]:
    arrays, hinted = session.arrays, session.best
    variables, objective = build(session, _core.earliest_finishes(problem), hint)
    status = session.solve(variables.model, objective, max(variables.deadlines, default=0))
    if status not in _SOLVED or (hinted is not None and session.solver.value(objective) >= hinted):
        return status, hint
    # The model is content with any start that costs nothing, but a planner is not.
    found = arrays.schedule(*_plan(variables.activities, session.solver))
    # Past the horizon the model knows no breaks, so there the true times may be the later ones.
    schedule = retimed(
        arrays.residual, found, Direction.LEFT, lambda i: Terms(last_start=found.starts[i] - 1)
    )
    session.improve(_objective(arrays, schedule))
    return status, schedule


def _plan(
    activities: Sequence[Activity], solver: cp_model.CpSolver
) -> tuple[Array, Array, Array, Array]:
    """Machines, starts, ends and crews, as `ProblemArrays.schedule` takes them."""

    def chosen(literals: dict[int, cp_model.IntVar]) -> int:
        return next((key for key, literal in literals.items() if solver.value(literal)), NONE)

    width = max((len(activity.seats) for activity in activities), default=0)
    seats = ([*activity.seats, *[{}] * (width - len(activity.seats))] for activity in activities)
    return (
        array(chosen(activity.on_machine) for activity in activities),
        array(solver.value(activity.start) for activity in activities),
        array(solver.value(activity.end) for activity in activities),
        array(chosen(need) for own in seats for need in own).reshape(len(activities), width),
    )


def _objective(arrays: ProblemArrays, schedule: Schedule) -> int:
    """In the units of the arrays."""
    if arrays.objective == "makespan":
        return schedule.makespan
    weights = arrays.orders[:, 1].tolist()
    return sum(weight * late for weight, late in zip(weights, schedule.tardiness, strict=True))
