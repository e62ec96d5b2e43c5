"""The search where a plan needs a roster. It has two rounds.

The first solves a model that has every valid plan, and so gives the bound. Its best plan may still
break a promise, which the checker does not ask for: a longest wait after work that cannot move, or
the duties of frozen work. It may also lean on the time past the horizon, where nothing closes. The
second round then looks within the horizon, for the least broken promises and then the best plan.
"""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from misa.checker import check_residual
from misa.model.duties import listed
from misa.model.missed_waits import missed_waits
from misa.model.schedule import Schedule
from misa.solvers.cpsat.deadlines import deadlines
from misa.solvers.cpsat.links import longest_waits
from misa.solvers.cpsat.plans import SOLVED, build, greedy, objective_of, shifted_left, solution
from misa.solvers.cpsat.session import Session
from misa.solvers.cpsat.variables import Variables

# Of what is left of the budget, for a solve that another may have to follow.
SHARE = 0.5
# The same for each try at a first plan, of which there may be several.
SCOUT_SHARE = 0.2


class RosterSearch:
    """`plan` is the best valid one so far: with the least broken promises, then by objective."""

    def __init__(self, session: Session, finishes: Sequence[int], warm: Schedule | None) -> None:
        self.session, self.arrays, self.finishes = session, session.arrays, finishes
        self.plan: Schedule | None = None
        self.infeasible = False
        self._rank: tuple[int, int] | None = None
        residual = self.arrays.residual
        self._frozen = {i: own for i in residual.pins() if (own := residual.duties.get(i))}
        is_current = warm and all(warm._placement(i) == at for i, at in residual.started.items())
        self._offer(greedy(self.arrays, warm), warm if is_current else None)

    def run(self) -> None:
        if self.plan is None:
            self._scout()
        if self._is_done():
            return
        may_gain = self._bound()
        if may_gain and not (self._is_done() or self.infeasible or self.session.is_over):
            self._keep_promises()

    def _is_done(self) -> bool:
        return self._rank is not None and self._rank <= (0, self.session.bound)

    def _scout(self) -> None:
        """Looks for a first plan on ever longer horizons, as any plan shortens the model."""
        session, arrays = self.session, self.arrays
        end = max([arrays.now + 1, *self.finishes])
        while arrays.calendars and self.plan is None and not session.is_over:
            if (end := end + (end - arrays.now + 1) // 2) > arrays.horizon:
                return
            variables, objective = build(session, self.finishes, None, [end] * len(self.finishes))
            self._take(variables, session.solve(variables.model, objective, None, SCOUT_SHARE))

    def _bound(self) -> bool:
        """The first round. Tells whether a second could find a better plan."""
        session = self.session
        variables, objective = build(session, self.finishes, self.plan)
        has_promises = bool(self._frozen) or not all(one[2] for one in longest_waits(variables))
        latest = max(variables.deadlines, default=0) if variables.margin is None else None
        status = session.solve(variables.model, objective, latest, SHARE if has_promises else 1)
        self.infeasible = status == cp_model.INFEASIBLE and latest is not None
        self._take(variables, status)
        return has_promises or latest is not None

    def _keep_promises(self) -> None:
        session, arrays = self.session, self.arrays
        is_kept = self._rank is not None and not self._rank[0]
        limits = deadlines(arrays, self.finishes, self.plan if is_kept else None)
        if arrays.calendars:
            limits = [min(limit, arrays.horizon) for limit in limits]
        variables, objective = build(session, self.finishes, self.plan, limits)
        model, broken = variables.model, self._broken(variables)
        if not is_kept:
            model.minimize(broken)
            status = session.solve(model, share=SHARE)
            self._take(variables, status)
            if status not in SOLVED or session.is_over:
                return
            model.proto.clear_solution_hint()
            for index, value in enumerate(session.solver.response_proto.solution):
                model.add_hint(model.get_int_var_from_proto_index(index), value)
        model.add(broken <= (0 if is_kept else session.solver.value(broken)))
        model.minimize(objective)
        self._take(variables, session.solve(model, objective, None))

    def _broken(self, variables: Variables) -> cp_model.LinearExpr:
        """The ticks by which waits are missed, and one for each frozen step with other duties."""
        terms = []
        for activity, deadline, is_asked in longest_waits(variables):
            if not is_asked:
                hint = activity.hint.start - deadline.hint
                terms.append(variables.integer(0, activity.latest - min(0, deadline.hint), hint))
                variables.model.add(activity.start <= deadline.time + terms[-1])
        for activity, index in zip(variables, self.arrays.arcs.positions, strict=True):
            if duties := self._frozen.get(index):
                is_kept = listed(activity.roster_hint.duties) == duties
                terms.append(changed := variables.flag(not is_kept))
                for relay in activity.every_relay:
                    relay.follow(duties, {duty.task for duty in duties}, ~changed)
        return cp_model.LinearExpr.sum(terms)

    def _take(self, variables: Variables, status: cp_model.CpSolverStatus) -> None:
        if status in SOLVED:
            found = solution(variables, self.session.solver)
            self._offer(shifted_left(self.arrays, found), found)

    def _offer(self, *plans: Schedule | None) -> None:
        residual = self.arrays.residual
        for plan in plans:
            if plan is None or check_residual(residual, plan):
                continue
            missed = (one for one in missed_waits(plan) if one.after not in residual.started)
            broken = sum(one.start - one.deadline for one in missed)
            broken += sum(plan._duties(index) != own for index, own in self._frozen.items())
            rank = broken, objective_of(self.arrays, plan)
            if self._rank is None or rank < self._rank:
                self.plan, self._rank = plan, rank
        self.session.settle(self._rank and self._rank[1])
