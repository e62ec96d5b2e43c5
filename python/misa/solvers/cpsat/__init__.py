"""The constraint programming model, on OR-Tools CP-SAT."""

from misa.solvers.cpsat.backend import confirm, run
from misa.solvers.cpsat.groups import group_bound

__all__ = ["confirm", "group_bound", "run"]
