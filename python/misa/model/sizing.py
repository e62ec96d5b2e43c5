"""The pieces of the builder's operations, and how their times follow from the pieces."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from misa.model.clock import Clock
from misa.model.lots import pieces_per_load
from misa.model.master_data import Machine
from misa.model.modes import Mode, Rate


class Sizing:
    """Gives modes their rates, in a plant with these machines."""

    def __init__(self, machines: Sequence[Machine], clock: Clock | None) -> None:
        self._machines = machines
        self._unit = clock.tick.total_seconds() if clock else 1

    def mode(self, mode: Mode, pieces: Fraction, load_per_piece: float, per_load: int) -> Mode:
        """In an oven, `per_load` of its duration is needed again for each further load."""
        machine, duration, load = self._machines[mode.machine], mode.duration, Fraction()
        fixed = duration if machine.vendor else mode.per_batch
        if machine.load_capacity is not None:
            fixed, load = per_load, pieces_per_load(machine.load_capacity, load_per_piece, pieces)
        per_piece = float((duration - fixed) / pieces)
        rate = Rate(fixed * self._unit, per_piece * self._unit, float(load))
        further = ceil(pieces / load) - 1 if load else 0
        return mode.replace(duration=duration + further * fixed, rate=rate)
