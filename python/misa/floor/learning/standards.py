"""How each work centre's real times compare with its standards, and what would correct these."""

from dataclasses import dataclass
from math import sqrt

from misa.model.entered import REMOVED
from misa.model.learning import all_samples, centres_of
from misa.model.master_data import NO_VENDOR, MasterData
from misa.model.samples import Samples

# A correction is proposed from so many steps on, for a bias that is worth a change of the plan and
# is so many standard errors that it is hardly chance.
FEWEST_STEPS, LEAST_BIAS, STANDARD_ERRORS = 10, 0.1, 2


@dataclass(frozen=True)
class Standard:
    """A work centre or a vendor, with its past steps. Of the `samples`, some were `reported`.

    `factor` is the accepted correction of the export's times, and `proposed` one to replace it.
    `bias` is the mean of real time over standard time, with `factor` in the standard: 1.2 is a
    fifth slower. `spread` is the coefficient of variation around that mean.
    """

    centre: str
    machines: tuple[str, ...]
    samples: int
    reported: int
    bias: float | None
    spread: float | None
    factor: float
    proposed: float | None


def members(plant: MasterData) -> dict[str, list[int]]:
    """The machines of each work centre."""
    centres: dict[str, list[int]] = {}
    for at, machine in enumerate(plant.machines):
        if machine.name != NO_VENDOR and not machine.name.endswith(REMOVED):
            for centre in centres_of(machine):
                centres.setdefault(centre, []).append(at)
    return centres


def standards_of(plant: MasterData) -> tuple[Standard, ...]:
    learning = plant.learning
    samples, reported = all_samples(learning), dict(learning.reported)
    factors = dict(learning.corrections)

    def standard(centre: str, machines: list[int]) -> Standard:
        own = samples.get(centre, Samples())
        factor = factors.get(machines[0], 1)
        return Standard(
            centre,
            tuple(map(plant.name_of, machines)),
            own.steps,
            reported.get(centre, Samples()).steps,
            round(own.mean / factor, 3) if own.steps else None,
            round(own.spread, 3) if own.steps > 1 else None,
            factor,
            _proposed(own, factor),
        )

    return tuple(standard(*centre) for centre in members(plant).items())


def _proposed(samples: Samples, factor: float) -> float | None:
    if samples.steps < FEWEST_STEPS:
        return None
    bias = samples.mean / factor
    error = bias * samples.spread / sqrt(samples.steps)
    is_clear = abs(bias - 1) >= max(LEAST_BIAS, STANDARD_ERRORS * error)
    return round(samples.mean, 2) if is_clear else None
