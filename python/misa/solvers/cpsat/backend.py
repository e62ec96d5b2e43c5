"""The CP model as a back end, and as a second judge of a schedule."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from misa import _core
from misa.model.duties import TASKS
from misa.model.schedule import Schedule
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.cpsat.bounds import order_problem
from misa.solvers.cpsat.constraints import add_constraints
from misa.solvers.cpsat.options import has_roster
from misa.solvers.cpsat.plans import SOLVED, build, greedy, objective_of, shifted_left, solution
from misa.solvers.cpsat.roster_search import RosterSearch
from misa.solvers.cpsat.session import Session, StoppedError
from misa.solvers.cpsat.variables import Variables
from misa.solvers.outcome import Outcome, Poll


def run(
    arrays: ProblemArrays, budget: Budget, warm: Schedule | None = None, poll: Poll | None = None
) -> Outcome:
    """Solves the model. A warm start is repaired and hinted, and the result is no worse than it.

    The time limit includes building the model.
    """
    session = Session(arrays, budget, poll)
    problem = order_problem(arrays)
    session.bound = _core.order_bound(problem)
    kind = RosterSearch if has_roster(arrays) else _Search
    search = kind(session, _core.earliest_finishes(problem), warm)
    try:
        search.run()
    except StoppedError:
        pass
    except KeyboardInterrupt:
        session.interrupted = True
    return Outcome(
        schedule=search.plan,
        bound=session.bound * arrays.unit,
        iterations=session.iterations,
        history=tuple(session.history),
        interrupted=session.interrupted,
        infeasible=search.infeasible,
    )


def confirm(arrays: ProblemArrays, schedule: Schedule, budget: Budget) -> bool | None:
    """Whether the model accepts a schedule as it stands; None if the time ends first.

    It has no variables for the steps on the clock, and asks only that there is room for them.
    """
    session = Session(arrays, Budget(budget.seconds, threads=1), None)
    reach = [max(0, schedule._last_finish)] * len(arrays.orders)
    hint, margin = (schedule, 0) if has_roster(arrays) else (None, None)
    try:
        variables = Variables(arrays, reach, hint, session.breathe, margin)
        add_constraints(variables)
        if not _held_to(variables, schedule):
            return False
    except StoppedError:
        return None
    status = session.solve(variables.model)
    if session.interrupted:
        raise KeyboardInterrupt
    if status not in SOLVED:
        return None if status == cp_model.UNKNOWN else False
    if not (variables.has_roster or schedule.duties):
        return True
    found = solution(variables, session.solver)
    return all(
        sorted(found._all_duties(index)) == sorted(schedule._all_duties(index))
        for index in arrays.positions.tolist()
    )


def _held_to(variables: Variables, schedule: Schedule) -> bool:
    """Leaves the model no other plan. False if it cannot even say this one."""
    arrays, model = variables.arrays, variables.model
    for activity, index in zip(variables, arrays.positions.tolist(), strict=True):
        (machine, start, end), crew = arrays.placement(schedule, index), schedule._crew(index)
        if (
            machine not in activity.on_machine
            or not activity.release <= start <= end <= activity.latest
        ):
            return False
        if len(activity.uses.keys() & crew) < len(crew):
            return False
        model.add_bool_or([activity.on_machine[machine]])
        model.add(activity.start == start)
        model.add(activity.end == end)
        for resource, literal in activity.uses.items():
            model.add(literal == int(resource in crew))
        for relay in activity.every_relay:
            relay.follow(schedule._all_duties(index), TASKS, variables.true)
        if any(duty.task == "set" for duty in schedule._duties(index)):
            model.add_bool_or([v.chosen for v in activity.variants if v.option.mode.setting])
    model.add_bool_and([~beyond for beyond in variables.beyond])
    return True


class _Search:
    """One solve, from the repaired warm start if there is one."""

    def __init__(self, session: Session, finishes: Sequence[int], warm: Schedule | None) -> None:
        self.session, self.finishes = session, finishes
        self.infeasible = False
        self.plan = None if warm is None else greedy(session.arrays, warm)
        if self.plan is not None:
            session.improve(objective_of(session.arrays, self.plan))

    def run(self) -> None:
        session, hinted = self.session, self.session.best
        if hinted is not None and hinted <= session.bound:
            return
        variables, objective = build(session, self.finishes, self.plan)
        status = session.solve(variables.model, objective, max(variables.deadlines, default=0))
        self.infeasible = status == cp_model.INFEASIBLE
        if status in SOLVED and (hinted is None or session.solver.value(objective) < hinted):
            self.plan = shifted_left(session.arrays, solution(variables, session.solver))
            session.improve(objective_of(session.arrays, self.plan))
