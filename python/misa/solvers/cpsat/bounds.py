"""The core's bounds, for a problem in which the crews of pinned work are still to be chosen."""

from dataclasses import fields, replace

import numpy as np

from misa import _core
from misa.model.order import Operation
from misa.solvers import native
from misa.solvers.arrays import CoreArrays, ProblemArrays, compile_arrays, to_arrays
from misa.solvers.choices import unstaffed_pins
from misa.solvers.cpsat.options import has_roster
from misa.solvers.int_arrays import NONE, array


def bounding_problem(arrays: ProblemArrays) -> _core.Problem:
    """One that every valid plan solves. It is the problem itself, unless a pin lacks a crew.

    The core would give such a pin one crew, and bound only the plans with that. So it becomes a
    release. With a roster every pin does, as its people may change and its load may grow.
    """
    residual = arrays.residual
    loose = [*residual.pins()] if has_roster(arrays) else unstaffed_pins(residual)
    if not loose:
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


def order_problem(arrays: ProblemArrays) -> _core.Problem:
    """One for the per-order bound alone. With a roster it has no crews, and no pins."""
    if not has_roster(arrays):
        return bounding_problem(arrays)
    operations, rules = arrays.operations.copy(), arrays.rules
    operations[:, 3] = operations[:, 3:5].max(axis=1)
    operations[:, 4] = NONE
    if rules:
        nobody = np.zeros_like(rules.need_offsets)
        rules = replace(rules, need_offsets=nobody, needs=array(()), roster=None)
    tables = {one.name: getattr(arrays, one.name) for one in fields(CoreArrays)}
    return compile_arrays(replace(CoreArrays(**tables), operations=operations, rules=rules))
