"""The pieces of the builder's operations, and how their times follow from the pieces."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from misa.model.lots import pieces_per_load, plain_amount
from misa.model.master_data import MasterData
from misa.model.modes import Mode, Rate
from misa.model.order import Operation, Size


def sized(
    plant: MasterData,
    operation: Operation,
    pieces: Fraction,
    quantity: float,
    per_load: Sequence[int],
) -> Operation:
    """With its size and its rates, in an order of some `quantity`.

    For each mode, `per_load` is the part of its duration that a further load in an oven repeats.
    """
    unit = plant.clock.tick.total_seconds() if plant.clock else 1

    def with_rate(mode: Mode, repeated: int) -> Mode:
        machine, duration, load = plant.machines[mode.machine], mode.duration, Fraction()
        fixed = duration if machine.vendor else mode.per_batch
        if (capacity := machine.load_capacity) is not None:
            fixed = repeated
            load = pieces_per_load(capacity, operation.rules.load_per_piece, pieces)
        rate = Rate(fixed * unit, float((duration - fixed) / pieces) * unit, float(load))
        further = ceil(pieces / load) - 1 if load else 0
        return mode.replace(duration=duration + further * fixed, rate=rate)

    size = Size(plain_amount(pieces), operation.job, operation.name, float(pieces) / quantity)
    return operation.replace(modes=tuple(map(with_rate, operation.modes, per_load)), size=size)
