"""The real times of one made-up floor. They are drawn apart from the scenarios of the search."""

from math import exp, log, sqrt
from statistics import NormalDist

import numpy as np

from misa.model.hours import longest_stretch
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.order import Operation
from misa.model.spread import ratios, straying

# Work that has outlasted all that its spread allows is expected to need this share more.
OVERRUN_SHARE = 0.1


class RealTimes:
    """Each operation has one draw, so it is slow or quick on whichever machine it runs.

    Draws of different `stream`s are independent, whatever their seeds.
    """

    def __init__(self, instance: Instance, seed: int, stream: int = 0) -> None:
        self.plant = instance.plant
        draws = np.random.default_rng([stream, seed]).standard_normal(len(instance._operations))
        self._draws = dict(zip(instance._position_of, draws.tolist(), strict=True))

    def duration(self, operation: Operation, mode: Mode, crew: tuple[int, ...] = ()) -> int:
        """Whole ticks, and 0 only where the standard is. Work that never pauses fits a shift."""
        plant, draw = self.plant, self._draws[operation.name]
        how = straying(plant, operation, mode.machine)
        if isinstance(how, tuple):
            ratio = how[min(len(how) - 1, int(NormalDist().cdf(draw) * len(how)))]
        else:
            variance = log(1 + how**2)
            ratio = exp(sqrt(variance) * draw - variance / 2)
        real = max(min(mode.duration, 1), round(mode.duration * ratio))
        if operation.rules.at_break == "never" and real > mode.duration:
            calendars = [
                plant.all_resources[one].calendar for one in plant.held(mode.machine, crew)
            ]
            return int(min(real, max(mode.duration, longest_stretch(calendars, plant.clock))))
        return real


def expected_duration(instance: Instance, index: int, mode: Mode, worked: int) -> int:
    """The mean duration of an operation that has `worked` so long and is not done yet."""
    how = straying(instance.plant, instance._operations[index], mode.machine)
    longer = [time for ratio in ratios(how) if (time := ratio * mode.duration) > worked]
    mean = sum(longer) / len(longer) if longer else worked * (1 + OVERRUN_SHARE)
    return max(worked + 1, round(mean))
