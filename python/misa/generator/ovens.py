"""The ovens of an order book. They are always open, need nobody, and run a few recipes."""

import math
from collections.abc import Sequence
from random import Random

from misa.generator.centres import HOUR, WEEK
from misa.model.master_data import Machine
from misa.model.modes import plain_modes
from misa.model.order import Operation

CAPACITY = 100
LOT_SIZES = (10, 60)
RECIPE_HOURS = {"Annealing": 3, "Tempering": 4, "Hardening": 6}
CENTRES_PER_OVEN = 4
# The chance that a step is a heat treatment.
USUAL_CHANCE, BOTTLENECK_CHANCE = 0.08, 0.15
# The load of the ovens over that of the rest of the plant: at most, and as the bottleneck.
MOST_USUAL_LOAD, BOTTLENECK_LOAD = 0.7, 2.0
# How full a load is taken to be when the ovens' work is counted.
FILL = 0.8


class Ovens:
    """`sizes` has the share of a load, in percent, of each step that runs in them."""

    def __init__(self, seed: int, first: int, centres: int, *, bottleneck: bool) -> None:
        self._draw, self._is_bottleneck = Random(f"ovens {seed}"), bottleneck
        count = max(2, centres // CENTRES_PER_OVEN)
        self._positions = range(first, first + count)
        self.machines = tuple(
            Machine(f"Oven-{place + 1}", 0, load_capacity=CAPACITY) for place in range(count)
        )
        self.sizes: dict[int, int] = {}

    def take_steps(self, operations: Sequence[Operation]) -> list[Operation]:
        """Some steps go to the ovens in place of their centre. Those at a vendor stay there."""
        draw, result = self._draw, list(operations)
        chance = BOTTLENECK_CHANCE if self._is_bottleneck else USUAL_CHANCE
        for index, operation in enumerate(operations):
            recipe, size = draw.choice(list(RECIPE_HOURS)), draw.randint(*LOT_SIZES)
            if draw.random() < chance and operation.modes[0].machine < self._positions[0]:
                heated = operation.replace(family=recipe)
                result[index] = self._lasting(heated, RECIPE_HOURS[recipe] * HOUR)
                self.sizes[index] = size
        return result

    def fitted(self, operations: Sequence[Operation], other_weeks: float) -> list[Operation]:
        """With recipes of a length that suits a plant whose other work takes so many weeks."""
        result, weeks = list(operations), self.minutes(operations) / WEEK
        if not (weeks and other_weeks):
            return result
        ratio = other_weeks / weeks
        scale = BOTTLENECK_LOAD * ratio if self._is_bottleneck else min(1, MOST_USUAL_LOAD * ratio)
        for index in self.sizes:
            minutes = math.ceil(scale * operations[index].modes[0].duration)
            result[index] = self._lasting(operations[index], minutes)
        return result

    def minutes(self, operations: Sequence[Operation]) -> float:
        """The time for their work with all of them running."""
        work = sum(operations[at].modes[0].duration * size for at, size in self.sizes.items())
        return work / (FILL * CAPACITY * len(self.machines))

    def _lasting(self, operation: Operation, minutes: int) -> Operation:
        return operation.replace(modes=plain_modes((oven, minutes) for oven in self._positions))
