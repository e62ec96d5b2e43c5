"""The core's bounds, for a problem in which the crews of pinned work are still to be chosen."""

from dataclasses import replace

from misa import _core
from misa.model.order import Operation
from misa.solvers import native
from misa.solvers.arrays import ProblemArrays, to_arrays
from misa.solvers.choices import unstaffed_pins


def bounding_problem(arrays: ProblemArrays) -> _core.Problem:
    """One that every valid plan solves. It is the problem itself, unless a pin lacks a crew.

    The core would give such a pin one crew, and bound only the plans with that. So it becomes a
    release.
    """
    residual = arrays.residual
    if not (loose := unstaffed_pins(residual)):
        return native.compiled(arrays)
    instance, pins = residual.instance, residual.pins()
    starts = {instance._operations[index].name: pins[index].start for index in loose}

    def freed(one: Operation) -> Operation:
        return one.replace(pin=None, release=starts[one.name]) if one.name in starts else one

    relaxed = replace(
        residual,
        instance=replace(
            instance, orders=tuple(order.with_each(freed) for order in instance.orders)
        ),
        now=min(residual.now, *(pins[index].start for index in loose)),
        frozen={index: pin for index, pin in residual.frozen.items() if index not in loose},
    )
    return native.compiled(to_arrays(relaxed, arrays.horizon))
