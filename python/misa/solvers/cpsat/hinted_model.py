"""A CP model in which each variable is made with its value in one plan, so that hints are whole."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model_helper
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

Literal = cp_model_helper.Literal


class Moment(NamedTuple):
    """A time in the model, and its value in the hinted plan."""

    time: LinearExpr
    hint: int

    @classmethod
    def at(cls, time: int) -> "Moment":
        return cls(LinearExpr.constant(time), time)

    def plus(self, ticks: int) -> "Moment":
        return Moment(self.time + ticks, self.hint + ticks)


class HintedModel:
    """`breathe` is called all through the building of the model, and may end it by raising."""

    def __init__(self, is_hinted: bool, breathe: Callable[[], None]) -> None:
        self.model = CpModel()
        self.breathe = breathe
        self._is_hinted = is_hinted
        self._hints: dict[int, int] = {}
        self.true = self.integer(1, 1, 1)

    def integer(self, low: int, high: int, hint: int) -> IntVar:
        variable = self.model.new_int_var(low, high, "")
        if self._is_hinted:
            self._hints[variable.index] = hint = min(max(hint, low), high)
            self.model.add_hint(variable, hint)
        return variable

    def flag(self, hint: bool) -> IntVar:
        return self.integer(0, 1, int(hint))

    def hint(self, variable: Literal) -> int:
        index = variable.index
        return self._hints.get(index, 0) if index >= 0 else 1 - self._hints.get(~index, 0)

    def all_of(self, *literals: Literal) -> Literal:
        if len(literals) <= 1:
            return literals[0] if literals else self.true
        result = self.flag(all(map(self.hint, literals)))
        self.model.add_bool_and(literals).only_enforce_if(result)
        self.model.add_bool_or([result, *(~one for one in literals)])
        return result

    def any_of(self, literals: Sequence[Literal]) -> Literal:
        return ~self.all_of(*(~one for one in literals))
