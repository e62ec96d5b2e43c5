"""A second opinion on a schedule: the CP model confirms it, then proves it optimal or beats it."""

import time
from dataclasses import dataclass, replace
from typing import Literal

from misa import _core
from misa.checker import check_residual
from misa.model import validation
from misa.model.clock import Clock
from misa.model.master_data import Objective
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.model.wording import duration_text
from misa.solvers import native, thousandths
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.solve import DEFAULT_SECONDS, solve_residual

# For the core's group bound: about a tenth of a second, and less where time is short.
GROUP_NODES = 30_000
# Up to this many operations CP-SAT does as well on the whole problem as any bound on tardiness.
WHOLE_SIZE = 60
# Of what is left of the budget: the price bound's share, and then that of the groups by CP-SAT.
PRICE_SHARE = 0.25
GROUPS_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class Proof:
    """What became of a schedule whose objective is `objective`. `str` gives it in words.

    `optimal`: no schedule is better. `beaten`: `better` is. `open`: the budget ended first, perhaps
    even before the schedule was `confirmed`. `rejected`: it breaks a rule of the CP model.
    """

    verdict: Literal["optimal", "beaten", "open", "rejected"]
    objective_name: Objective
    objective: float
    lower_bound: float = 0
    better: Schedule | None = None
    confirmed: bool = False
    runtime: float = 0
    interrupted: bool = False
    clock: Clock | None = None  # with one, `str` gives hours in place of ticks

    @property
    def better_objective(self) -> float | None:
        return None if self.better is None else self.better._value(self.objective_name)

    def __str__(self) -> str:
        if self.verdict == "rejected":
            return "The CP model rejects the schedule."
        name = self.objective_name
        if not self.confirmed:
            return "The CP model was stopped before it could confirm the schedule."
        given = duration_text(self.clock, self.objective)
        limit = f"No schedule has a {name} below {duration_text(self.clock, self.lower_bound)}."
        if self.verdict == "optimal":
            finding = f"Its {name} of {given} is optimal."
        elif self.better_objective is None:
            finding = f"It found none better than {given}, but has no proof. {limit}"
        else:
            better = duration_text(self.clock, self.better_objective)
            finding = f"It found a better one, with a {name} of {better} against {given}. "
            finding += "That is optimal." if self.better_objective <= self.lower_bound else limit
        return f"The CP model confirms the schedule. {finding}"


def prove(schedule: Schedule, objective: Objective | None, budget: Budget) -> Proof:
    """Judges a schedule by `objective`, or its instance's own. A time limit covers every step."""
    from misa.solvers import cpsat

    validation.objective(objective)
    if budget.seconds is None and budget.iterations is None:
        budget = replace(budget, seconds=DEFAULT_SECONDS)
    began = time.perf_counter()
    residual = Residual.whole(schedule.instance, objective)
    name = residual.objective
    clock = schedule.instance.clock
    proof = Proof(verdict="open", objective_name=name, objective=schedule._value(name), clock=clock)

    def rest() -> Budget:
        if budget.seconds is None:
            return budget
        return replace(budget, seconds=max(0.0, budget.seconds - (time.perf_counter() - began)))

    try:
        arrays = native.prepared(residual, schedule)
        accepted = cpsat.confirm(arrays, schedule, rest())
        if accepted and schedule.instance.vendors:
            # The model leaves room for the steps on the clock, but does not see where they lie.
            accepted = not check_residual(residual, schedule)
        if accepted:
            proof = replace(proof, confirmed=True)
            proof = _raised(proof, schedule, _native_bound(arrays, schedule, rest()))
            if name == "tardiness" and len(schedule) > WHOLE_SIZE:
                proof = _priced(proof, arrays, schedule, rest())
                proof = _grouped(proof, schedule, rest())
            proof = _challenged(proof, residual, schedule, rest())
        elif accepted is False:
            proof = replace(proof, verdict="rejected")
    except KeyboardInterrupt:
        proof = replace(proof, interrupted=True)
    return replace(proof, runtime=time.perf_counter() - began)


def _native_bound(arrays: ProblemArrays, schedule: Schedule, budget: Budget) -> int:
    """In thousandths."""
    from misa.solvers import cpsat

    problem = cpsat.bounding_problem(arrays)
    if schedule.instance._further_rules:  # the tree search in the groups does not know them
        return _core.root_bound(problem) * arrays.unit
    nodes = int(GROUP_NODES * min(1, 1 if budget.seconds is None else budget.seconds))
    groups = _core.group_bound(problem, *arrays.plan(schedule), nodes)
    return max(_core.root_bound(problem), groups) * arrays.unit


def _priced(proof: Proof, arrays: ProblemArrays, schedule: Schedule, budget: Budget) -> Proof:
    if proof.lower_bound >= proof.objective or schedule.instance._further_rules:
        return proof
    outcome = native.run(arrays, "price bound", budget.portion(PRICE_SHARE), schedule)
    return _raised(proof, schedule, outcome.bound, outcome.interrupted)


def _grouped(proof: Proof, schedule: Schedule, budget: Budget) -> Proof:
    from misa.solvers import cpsat

    if proof.lower_bound >= proof.objective or proof.interrupted:
        return proof
    bound, interrupted = cpsat.group_bound(schedule, budget, GROUPS_SHARE)
    return _raised(proof, schedule, thousandths.of_bound(bound), interrupted)


def _challenged(proof: Proof, residual: Residual, schedule: Schedule, budget: Budget) -> Proof:
    if proof.lower_bound < proof.objective and not proof.interrupted:
        result = solve_residual(residual, "cpsat", budget, warm=schedule)
        found = result.schedule._thousandths(proof.objective_name)
        bound = found if result.status == "optimal" else thousandths.of_bound(result.lower_bound)
        if found < schedule._thousandths(proof.objective_name):
            bound = max(bound, thousandths.of_bound(proof.lower_bound))
            return replace(
                proof,
                verdict="beaten",
                better=result.schedule,
                lower_bound=thousandths.as_bound_beside(bound, found),
                interrupted=result.interrupted,
            )
        proof = _raised(proof, schedule, bound, result.interrupted)
    return replace(proof, verdict="optimal") if proof.lower_bound >= proof.objective else proof


def _raised(proof: Proof, schedule: Schedule, bound: int, interrupted: bool = False) -> Proof:
    """With a further bound, in thousandths. It meets the objective only if it does so exactly."""
    objective = schedule._thousandths(proof.objective_name)
    shown = thousandths.as_bound_beside(bound, objective)
    return replace(proof, lower_bound=max(shown, proof.lower_bound), interrupted=interrupted)
