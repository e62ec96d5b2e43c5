"""Chromosomes, and the way to the core's decoder."""

import random
from itertools import pairwise

from misa import _core
from misa.model.residual import Residual
from misa.solvers.arrays import to_arrays

# Past the end of any plan of a small random instance.
HORIZON = 4096


def arrays_of(instance, now=0):
    has_calendars = not all(machine.calendar.always_open for machine in instance.machines)
    residual = Residual(instance, instance._default_objective, now)
    return to_arrays(residual, HORIZON if has_calendars else 0)


def predecessors_of(arrays):
    arcs = arrays.predecessors.tolist()
    return [arcs[first:last] for first, last in pairwise(arrays.predecessor_offsets)]


def choices_of(arrays):
    return [range(first, last) for first, last in pairwise(arrays.mode_offsets)]


def random_chromosome(arrays, seed):
    """A sequence by keys that rise along every arc, and a random mode for each operation."""
    draw = random.Random(seed)
    keys = []
    for earlier in predecessors_of(arrays):
        keys.append(max((keys[before] for before in earlier), default=0) + draw.randint(1, 20))
    sequence = sorted(range(len(keys)), key=keys.__getitem__)
    return sequence, [draw.choice(choices) for choices in choices_of(arrays)]


def decoded(arrays, sequence, chosen):
    """The machines, starts and ends that the core gives a chromosome."""
    batch = _core.ChromosomeBatch(_core.Problem(arrays), [(sequence, chosen)])
    return tuple(column.tolist() for column in batch.plan(0))
