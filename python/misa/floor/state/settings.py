"""How a rescheduler works: its algorithms, their budgets and the two windows."""

import math
from dataclasses import dataclass, replace
from datetime import timedelta
from hashlib import blake2b
from typing import Any, Literal, TypedDict, get_args

from misa.floor.state import times
from misa.io.tables.notation import Notation
from misa.model import validation
from misa.model.clock import Clock
from misa.model.errors import InputError, about, unknown, unknown_name
from misa.model.limits import MAX_TIME
from misa.model.master_data import Objective
from misa.solvers.budget import MAX_COUNT, Budget, usable_cores
from misa.solvers.solve import ALGORITHMS, SELF_LIMITING

Freeze = Literal["operation", "job"]

# The published widths, in hours; in ticks where there is no clock.
PUBLISHED_W1 = 5
PUBLISHED_W2 = 12
# Together a second for each event, of which the shop floor waits for the first fifth.
RESPOND_SECONDS = 0.2
REFINE_SECONDS = 0.8
# Each search of a quote runs this many iterations for each second of the response time, and takes
# about a third of that time. Its threads are fixed, as the plan depends on their number.
QUOTE_ITERATIONS = 250_000
QUOTE_THREADS = 2
# The paper fixes whole jobs, in its own method and in the controls alike.
FREEZING_JOBS = ("paper", "ega", "ormt", "tlbo", "vcldc")


class Options(TypedDict, total=False):
    """The settings as a caller gives them. None stands for the default."""

    algorithm: str
    respond: float | None
    refine: float | None
    respond_iterations: int | None
    refine_iterations: int | None
    w1: times.Length | None
    w2: times.Length | None
    freeze: Freeze | None
    move_cost: float | timedelta | str | None
    seed: int
    threads: int | None
    objective: Objective | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None stands for the algorithm's default. `refiner` replaces its refining algorithm.

    A `move_cost` of 0 stands for the default too, unless `moves_freely` says that it is meant.
    A `replay` runs the published loop as it is: its windows count clock time, work moves up only
    for a gain, no quote binds it, and a move costs nothing by default.
    """

    algorithm: str = "misa"
    respond: float | None = None
    refine: float | None = None
    respond_iterations: int | None = None
    refine_iterations: int | None = None
    w1: int | None = None
    w2: int | None = None
    freeze: Freeze | None = None
    move_cost: float = 0
    seed: int = 0
    threads: int | None = None
    objective: Objective | None = None
    refiner: str | None = None
    moves_freely: bool = False
    replay: bool = False

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            advice = f"The choices: {', '.join(ALGORITHMS)}."
            raise unknown_name("algorithm", self.algorithm, ALGORITHMS, "algorithm", advice=advice)
        if self.freeze not in (None, *get_args(Freeze)):
            raise InputError(
                f'freeze must be "operation" or "job", not {self.freeze!r}', field="freeze"
            )
        validation.objective(self.objective)
        threads = 1 if self.threads is None else self.threads
        Budget(self.respond, self.respond_iterations, self.seed, threads)
        Budget(self.refine, self.refine_iterations)
        if not (isinstance(self.move_cost, int | float) and 0 <= self.move_cost <= MAX_TIME):
            raise InputError(
                f"the cost of a move must be 0 or more, not {self.move_cost!r}", field="move_cost"
            )
        if self.move_cost and self.algorithm != "misa":
            raise InputError(
                'only the algorithm "misa" can weigh a cost of moving', field="move_cost"
            )

    @property
    def responder(self) -> str:
        return "ega" if self.algorithm == "paper" else self.algorithm

    @property
    def refining_algorithm(self) -> str | None:
        """None for the methods that have one window and never refine."""
        if self.algorithm in SELF_LIMITING:
            return None
        return self.refiner or ("bnb" if self.algorithm == "paper" else self.algorithm)

    @property
    def refines(self) -> bool:
        return bool(self.refining_algorithm) and 0 not in (self.refine, self.refine_iterations)

    @property
    def freezes_jobs(self) -> bool:
        return self.freeze == "job" or (self.freeze is None and self.algorithm in FREEZING_JOBS)

    @property
    def keeps_promises(self) -> bool:
        """The published methods plan as published, whatever was quoted."""
        return not self.replay and self.algorithm not in FREEZING_JOBS

    @property
    def has_usual_move_cost(self) -> bool:
        chosen = self.move_cost or self.moves_freely or self.replay
        return self.algorithm == "misa" and not chosen

    def quoting(self) -> tuple[str, Budget]:
        """The algorithm and budget of a quote's search, which no clock or computer changes."""
        if not self.keeps_promises:
            return self.responder, self.responding_budget(0).portion(0.5)
        iterations = self.respond_iterations if self.algorithm == "misa" else None
        if iterations is None:
            seconds = RESPOND_SECONDS if self.respond is None else self.respond
            iterations = min(math.ceil(seconds * QUOTE_ITERATIONS), MAX_COUNT)
        budget = self._budget(None, iterations, "quote")
        algorithm = self.algorithm if self.algorithm in SELF_LIMITING else "misa"
        return algorithm, replace(budget, threads=self.threads or QUOTE_THREADS)

    def windows(self, clock: Clock | None) -> tuple[int, int]:
        """The widths w1 and w2, in ticks."""
        per_hour = timedelta(hours=1) / clock.tick if clock else 1
        w1 = math.ceil(PUBLISHED_W1 * per_hour) if self.w1 is None else self.w1
        w2 = math.ceil(PUBLISHED_W2 * per_hour) if self.w2 is None else self.w2
        return w1, w2 if self.refining_algorithm else 0

    def responding_budget(self, now: int) -> Budget:
        seconds, iterations = self.respond, self.respond_iterations
        if seconds is None and iterations is None and self.responder not in SELF_LIMITING:
            seconds = RESPOND_SECONDS
        return self._budget(seconds, iterations, f"respond {now}")

    def refining_budget(self, now: int, attempt: int = 0) -> Budget:
        """Without a limit of its own, it counts iterations if responding does."""
        seconds, iterations = self.refine, self.refine_iterations
        if not seconds and not iterations:
            iterations = self.respond_iterations
            seconds = REFINE_SECONDS if iterations is None else None
        return self._budget(seconds or None, iterations or None, f"refine {now} {attempt}")

    def _budget(self, seconds: float | None, iterations: int | None, purpose: str) -> Budget:
        """Each search has a seed of its own, which depends on nothing but the moment."""
        digest = blake2b(f"{self.seed} {purpose}".encode(), digest_size=7).digest()
        return Budget(seconds, iterations, int.from_bytes(digest), self.threads or usable_cores())


def changed(settings: Settings, clock: Clock | None, options: Options) -> Settings:
    """The settings with some replaced."""
    values: dict[str, Any] = dict(options)
    for name in values:
        if name not in Options.__annotations__:
            raise TypeError(unknown("setting", name, Options.__annotations__))
    for name in ("w1", "w2"):
        if values.get(name) is not None:
            with about(name):
                values[name] = times.length(clock, values[name], name)
    if isinstance(cost := values.get("move_cost"), timedelta | str):
        with about("move_cost"):
            values["move_cost"] = _move_cost(clock, cost)
    if "move_cost" in values:
        values["moves_freely"] = values["move_cost"] == 0
        if values["move_cost"] is None:
            values["move_cost"] = 0
    return replace(settings, **values)


def _move_cost(clock: Clock | None, cost: timedelta | str) -> float:
    """Where ticks are plain numbers, a part of one makes sense too."""
    if clock is None and isinstance(cost, str):
        return float(Notation().number(cost))
    return times.length(clock, cost, "the cost of a move")
