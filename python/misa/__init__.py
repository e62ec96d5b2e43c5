"""MISA: production scheduling for make-to-order factories with several workshops.

The names in `__all__` are the public interface. Everything else is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from misa.batch.many import solve_many
    from misa.checker import Violation, check
    from misa.floor.simulation import simulate
    from misa.io.formats.schedules import read_schedule, write_schedule
    from misa.io.instances import read, write
    from misa.model.builder import Model
    from misa.model.duties import Duty
    from misa.model.errors import InputError, NoScheduleError, StalePlanError
    from misa.model.forecast import Forecast
    from misa.model.instance import Instance
    from misa.model.result import Progress, Result
    from misa.model.schedule import Schedule
    from misa.plant import Plant
    from misa.solvers.solve import solve
    from misa.views.report.explanation import explain
    from misa.views.report.figures import plot_convergence, plot_gantt, plot_product
    from misa.views.report.files import write_report
    from misa.views.report.plan_forecast import forecast

# Each name is imported on first use, so that a command loads only what it needs.
_MODULES = {
    "batch.many": ("solve_many",),
    "checker": ("Violation", "check"),
    "plant": ("Plant",),
    "floor.simulation": ("simulate",),
    "io.instances": ("read", "write"),
    "io.formats.schedules": ("read_schedule", "write_schedule"),
    "model.builder": ("Model",),
    "model.duties": ("Duty",),
    "model.errors": ("InputError", "NoScheduleError", "StalePlanError"),
    "model.forecast": ("Forecast",),
    "model.instance": ("Instance",),
    "model.result": ("Progress", "Result"),
    "model.schedule": ("Schedule",),
    "views.report.explanation": ("explain",),
    "views.report.figures": ("plot_convergence", "plot_gantt", "plot_product"),
    "views.report.files": ("write_report",),
    "views.report.plan_forecast": ("forecast",),
    "solvers.solve": ("solve",),
}

__all__ = [
    "Duty",
    "Forecast",
    "InputError",
    "Instance",
    "Model",
    "NoScheduleError",
    "Plant",
    "Progress",
    "Result",
    "Schedule",
    "StalePlanError",
    "Violation",
    "check",
    "explain",
    "forecast",
    "plot_convergence",
    "plot_gantt",
    "plot_product",
    "read",
    "read_schedule",
    "simulate",
    "solve",
    "solve_many",
    "write",
    "write_report",
    "write_schedule",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"misa.{module}"), name)
        raise AttributeError(f"module 'misa' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
