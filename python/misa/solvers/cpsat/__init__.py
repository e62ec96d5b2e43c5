"""The constraint programming model, on OR-Tools CP-SAT."""

from misa.solvers.cpsat.backend import confirm, run

__all__ = ["confirm", "run"]
