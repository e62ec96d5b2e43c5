"""The objective by which a rescheduler compares its plans."""

from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.solvers.scenarios import expected_value


class Values:
    """The expected objective where times stray, unless plans are to compare `on_paper`.

    Timing a plan in many scenarios is dear, so each plan is timed once.
    """

    def __init__(self, residual: Residual, *, on_paper: bool = False) -> None:
        self._residual = residual
        self.are_expected = residual.instance._strays and not on_paper
        # An entry holds its plan, so that no other plan gets the same id.
        self._known: dict[int, tuple[Schedule, float]] = {}

    def __call__(self, plan: Schedule) -> float:
        if not self.are_expected:
            return plan._value(self._residual.objective)
        if id(plan) not in self._known:
            self._known[id(plan)] = plan, expected_value(self._residual, plan)
        return self._known[id(plan)][1]
