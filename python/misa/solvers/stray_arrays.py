"""How the times of a problem stray, as the core takes it."""

import numpy as np

from misa import _core
from misa.model.spread import Straying, ratios, straying
from misa.solvers.arrays import ProblemArrays
from misa.solvers.int_arrays import NONE, array, table


def strays_of(arrays: ProblemArrays, problem: _core.Problem) -> _core.Strays:
    """The steps on the clock between two operations stray as one, like the first of them."""
    instance, arcs = arrays.residual.instance, arrays.arcs
    plant, operations, outside = instance.plant, instance._operations, instance._on_the_clock
    known: dict[Straying, int] = {}
    numbers: dict[tuple[float | None, int], int] = {}

    def number(index: int, machine: int) -> int:
        if (key := (operations[index].spread, machine)) not in numbers:
            is_stand_in = machine >= len(plant.machines)
            how = 0 if is_stand_in else straying(plant, operations[index], machine)
            numbers[key] = known.setdefault(how, len(known)) if how else NONE
        return numbers[key]

    def lead(source: int, ticks: int) -> tuple[int, int]:
        away = ticks - operations[source].rules.wait_after
        if away > 0 and (steps := outside.intersection(instance._successors[source])):
            return away, number(step := min(steps), operations[step].modes[0].machine)
        return 0, NONE

    owners = np.repeat(arrays.positions, np.diff(arrays.mode_offsets)).tolist()
    modes = array(map(number, owners, arrays.modes[:, 0].tolist()))
    waits = [lead(at, arc.wait.ticks) for own in arcs.inputs for at, arc in own.arcs.items()]
    ends = zip(arcs.positions, arcs.tails, strict=True)
    tails = [lead(index, tail.ticks if tail else 0) for index, tail in ends]
    tables = np.array([ratios(how) for how in known], dtype=np.float64)
    return _core.Strays(problem, tables, modes, table(waits, 2), table(tails, 2))
