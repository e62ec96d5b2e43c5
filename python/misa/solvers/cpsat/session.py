"""One use of CP-SAT under a budget. The caller's thread keeps watch for `poll` and Ctrl-C."""

import math
import time
from contextlib import closing
from functools import partial

from ortools.sat.python import cp_model

from misa.model.errors import past_limit
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.cpsat.options import has_roster
from misa.solvers.cpsat.worker import POLL_SECONDS, Worker
from misa.solvers.outcome import Poll

# CP-SAT counts its work in "deterministic seconds". An iteration is a thousandth of one.
ITERATIONS_PER_UNIT = 1000
# While it runs, it reports bounds as floats. This share of the terms that were summed for one is
# far more than it can be out by. Only the bound in its final response is an integer.
_ROUNDING = 1e-12


class StoppedError(Exception):
    """The time ended, or a stop was asked for, while the model was being built."""


class Session:
    """`best` and `bound` are in the units of the arrays; `history` is in the user's."""

    def __init__(self, arrays: ProblemArrays, budget: Budget, poll: Poll | None) -> None:
        self.arrays = arrays
        self.budget = budget
        self.best: int | None = None
        self.bound = 0
        self.iterations = 0
        self.history: list[tuple[float, float]] = []
        self.interrupted = False
        self.solver = cp_model.CpSolver()
        self._poll = poll
        self._stopped = False
        self._began = self._polled = time.perf_counter()

    def improve(self, objective: int) -> None:
        if self.best is None or objective < self.best:
            self.best = objective
            self.history.append((time.perf_counter() - self._began, self.arrays.value(objective)))

    def settle(self, objective: int | None) -> None:
        """Forgets any better plan than the one that is kept. It was invalid, or missed a wait."""
        value = math.inf if objective is None else self.arrays.value(objective)
        self.best, self.history = None, [entry for entry in self.history if entry[1] >= value]
        if objective is not None and self.history and self.history[-1][1] == value:
            self.best = objective
        elif objective is not None:
            self.improve(objective)

    @property
    def is_over(self) -> bool:
        limit = math.inf if self.budget.iterations is None else self.budget.iterations
        is_spent = self._seconds_left() <= 0 or self.iterations >= limit
        return is_spent or self._stopped or self.interrupted

    def breathe(self) -> None:
        """Raises `StoppedError` if it is time to stop."""
        if time.perf_counter() >= self._polled + POLL_SECONDS and (
            self._seconds_left() <= 0 or self._told_to_stop()
        ):
            raise StoppedError

    def solve(
        self,
        model: cp_model.CpModel,
        objective: cp_model.LinearExpr | None = None,
        latest: int | None = 0,
        share: float = 1,
    ) -> cp_model.CpSolverStatus:
        """Spends at most a `share` of what is left of the budget.

        `latest` is a time that no variable passes, or None if the model gives no bound.
        """
        self._configure(share)
        spent = self.iterations
        listener = None if objective is None else _Listener(self, objective)
        self.solver.best_bound_callback = None
        if objective is not None and latest is not None:
            terms = sum(model.proto.objective.coeffs) * latest
            self.solver.best_bound_callback = partial(self._raise_bound, terms)
        with closing(Worker(self.solver)) as worker:
            worker.start(model, listener)
            self._watch(worker)
        status = worker.status()
        if status == cp_model.MODEL_INVALID:
            raise past_limit(
                "the times and weights are too large for CP-SAT. Use a longer tick, smaller "
                f"weights or another algorithm. ({self.solver.solution_info().partition(':')[0]})"
            )
        self.iterations = spent + int(self.solver.deterministic_time * ITERATIONS_PER_UNIT)
        if objective is None or latest is None:
            return status
        if status == cp_model.OPTIMAL:
            self.bound = self.solver.value(objective)
        elif status != cp_model.INFEASIBLE:
            self.bound = max(self.bound, self.solver.response_proto.inner_objective_lower_bound)
        return status

    def _watch(self, worker: Worker) -> None:
        stopping = False
        while True:
            try:
                if worker.ended():
                    return
                stopping = stopping or self._told_to_stop()
                if stopping:
                    self._stopped = True
                    self.solver.stop_search()
            except KeyboardInterrupt:
                stopping = self.interrupted = True

    def _configure(self, share: float) -> None:
        parameters, budget = self.solver.parameters, self.budget
        parameters.num_workers = budget.threads
        parameters.random_seed = budget.seed % 2**31
        # Gaps are reckoned in floats, in which large objectives meet their bounds too soon.
        parameters.absolute_gap_limit = parameters.relative_gap_limit = 0
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = share * max(0.0, self._seconds_left())
        if has_roster(self.arrays):
            # Probing the literals of each window takes longer than most proofs do.
            parameters.cp_model_probing_level, parameters.max_presolve_iterations = 0, 1
        if budget.iterations is not None:
            left = max(0, budget.iterations - self.iterations)
            parameters.max_deterministic_time = share * left / ITERATIONS_PER_UNIT
            parameters.interleave_search = budget.seconds is None and budget.threads > 1

    def _raise_bound(self, terms: int, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, math.ceil(bound - _ROUNDING * max(1, terms, abs(bound))))

    def _seconds_left(self) -> float:
        limit = math.inf if self.budget.seconds is None else self.budget.seconds
        return limit - (time.perf_counter() - self._began)

    def _told_to_stop(self) -> bool:
        self._polled = time.perf_counter()
        best = None if self.best is None else self.arrays.value(self.best)
        bound = self.arrays.bound(self.bound)
        return self._poll is not None and self._poll(best, bound, self.iterations)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, session: Session, objective: cp_model.LinearExpr) -> None:
        super().__init__()
        self._session = session
        self._objective = objective
        self._spent = session.iterations

    def on_solution_callback(self) -> None:
        self._session.iterations = self._spent + int(self.deterministic_time * ITERATIONS_PER_UNIT)
        self._session.improve(self.value(self._objective))
