"""One use of CP-SAT under a budget. The caller's thread keeps watch for `poll` and Ctrl-C."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from misa.model.errors import InputError
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.outcome import Poll

POLL_SECONDS = 0.01
# CP-SAT counts its work in "deterministic seconds". An iteration is a thousandth of one.
ITERATIONS_PER_UNIT = 1000
# It reports bounds as floating-point numbers, which must not be rounded up past the truth.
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
        self._began = self._polled = time.perf_counter()

    def improve(self, objective: int) -> None:
        if self.best is None or objective < self.best:
            self.best = objective
            self.history.append((time.perf_counter() - self._began, self.arrays.value(objective)))

    def breathe(self) -> None:
        """Raises `StoppedError` if it is time to stop."""
        if time.perf_counter() >= self._polled + POLL_SECONDS and (
            self._seconds_left() <= 0 or self._told_to_stop()
        ):
            raise StoppedError

    def solve(
        self, model: cp_model.CpModel, objective: cp_model.LinearExpr | None = None
    ) -> cp_model.CpSolverStatus:
        self._configure()
        listener = None if objective is None else _Listener(self, objective)
        with ThreadPoolExecutor(1) as pool:
            work = pool.submit(self.solver.solve, model, listener)
            stopping = False
            try:
                while not work.done():
                    try:
                        wait([work], POLL_SECONDS)
                        stopping = stopping or self._told_to_stop()
                    except KeyboardInterrupt:
                        stopping = self.interrupted = True
                    if stopping:
                        self.solver.stop_search()
            finally:
                while not work.done():  # `poll` has raised an error
                    self.solver.stop_search()
                    wait([work], POLL_SECONDS)
        status = work.result()
        if status == cp_model.MODEL_INVALID:
            raise InputError(
                "the times and weights are too large for CP-SAT. Use a longer tick, smaller "
                f"weights or another algorithm. ({self.solver.solution_info().partition(':')[0]})"
            )
        self.iterations = int(self.solver.deterministic_time * ITERATIONS_PER_UNIT)
        if status == cp_model.OPTIMAL and self.best is not None:
            self.bound = self.best
        return status

    def _configure(self) -> None:
        parameters, budget = self.solver.parameters, self.budget
        parameters.num_workers = budget.threads
        parameters.random_seed = budget.seed % 2**31
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = max(0.0, self._seconds_left())
        if budget.iterations is not None:
            parameters.max_deterministic_time = budget.iterations / ITERATIONS_PER_UNIT
            parameters.interleave_search = budget.seconds is None and budget.threads > 1
        self.solver.best_bound_callback = self._raise_bound

    def _raise_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, math.ceil(bound - _ROUNDING * max(1.0, abs(bound))))

    def _seconds_left(self) -> float:
        limit = math.inf if self.budget.seconds is None else self.budget.seconds
        return limit - (time.perf_counter() - self._began)

    def _told_to_stop(self) -> bool:
        self._polled = time.perf_counter()
        value = self.arrays.value
        best = None if self.best is None else value(self.best)
        return self._poll is not None and self._poll(best, value(self.bound), self.iterations)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, session: Session, objective: cp_model.LinearExpr) -> None:
        super().__init__()
        self._session = session
        self._objective = objective

    def on_solution_callback(self) -> None:
        self._session.iterations = int(self.deterministic_time * ITERATIONS_PER_UNIT)
        self._session.improve(self.value(self._objective))
