"""What a search returns, and what it tells while it runs."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from misa.model.parts import Objective
from misa.model.schedule import Schedule


class Progress(NamedTuple):
    """The state of a running search. `objective` is None until there is a valid plan."""

    runtime: float
    objective: float | None
    lower_bound: float
    iterations: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, and a bound that no schedule can beat.

    `history` has the (seconds, objective) of each improvement. `interrupted` tells that Ctrl-C
    ended the search.
    """

    schedule: Schedule
    objective_name: Objective
    lower_bound: float
    algorithm: str
    runtime: float
    iterations: int = 0
    history: tuple[tuple[float, float], ...] = ()
    interrupted: bool = False

    @property
    def objective(self) -> float:
        return self.schedule._value(self.objective_name)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` only when it is proved."""
        return "optimal" if self.objective <= self.lower_bound else "feasible"

    def __repr__(self) -> str:
        return (
            f"Result({self.status}, {self.objective_name} {self.objective}, "
            f"lower bound {self.lower_bound}, {self.runtime:.2f} s)"
        )
