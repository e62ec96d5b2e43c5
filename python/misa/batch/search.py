"""The settings of a search, in a form that can be sent to a worker and kept in a journal."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from misa.model import validation
from misa.model.errors import NoScheduleError
from misa.model.instance import Instance
from misa.model.master_data import Objective, Timing
from misa.model.result import Result
from misa.model.schedule import Schedule
from misa.solvers.budget import Budget
from misa.solvers.solve import check_algorithm, solve

# A result without its instance, which the sender has and which would be most of the message.
Answer = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Search:
    """The arguments of `solve`, checked once before any run starts."""

    algorithm: str = "misa"
    objective: Objective | None = None
    timing: Timing | None = None
    buffer: int | timedelta | str | None = None
    time_limit: float | None = None
    iterations: int | None = None
    threads: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        check_algorithm(self.algorithm)
        validation.objective(self.objective)
        if self.timing is not None:
            validation.timing(self.timing, 0)
        Budget(self.time_limit, self.iterations, self.seed, self.threads)

    def seeded(self, seed: int) -> "Search":
        return replace(self, seed=seed)

    def run(self, instance: Instance) -> Result:
        return uninterrupted(solve(instance, **vars(self)))

    def answer(self, instance: Instance) -> Answer:
        result = self.run(instance)
        schedule = result.schedule
        columns = schedule.machines, schedule.starts, schedule.ends, schedule.resources
        timing = schedule.instance.timing, schedule.instance.buffer
        return {**vars(result), "schedule": (timing, columns)}


def uninterrupted(result: Result) -> Result:
    """A run that was cut short must not pass for one that had its whole budget."""
    if result.interrupted:
        raise NoScheduleError("the run was interrupted")
    return result


def result_from(answer: Answer, instance: Instance) -> Result:
    (timing, buffer), columns = answer["schedule"]
    if (timing, buffer) != (instance.timing, instance.buffer):
        instance = instance._with_plant(timing=timing, buffer=buffer)
    fields: Answer = {**answer, "schedule": Schedule(instance, *columns)}
    return Result(**fields)
