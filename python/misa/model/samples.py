"""What is known of real times: past steps, as ratios of real time to standard time."""

from collections.abc import Iterable
from math import sqrt
from statistics import fmean
from typing import NamedTuple, Self

# So many ratios stand for any number of steps. One of them lies across the 90% mark.
KEPT_RATIOS = 64
# About one real step in a hundred is beyond these, and a slip of the pen must not move a mean.
LEAST_RATIO, MOST_RATIO = 0.01, 10.0


class Samples(NamedTuple):
    """`steps` past steps, as at most `KEPT_RATIOS` equally likely ratios, rising."""

    steps: int = 0
    ratios: tuple[float, ...] = ()

    @classmethod
    def of(cls, ratios: Iterable[float]) -> Self:
        capped = [(min(max(ratio, LEAST_RATIO), MOST_RATIO), 1.0) for ratio in ratios]
        return cls(len(capped), equal_shares(capped, min(len(capped), KEPT_RATIOS)))

    @classmethod
    def joined(cls, parts: Iterable["Samples"]) -> Self:
        parts = list(parts)
        if len(parts) == 1:
            return cls(*parts[0])
        steps = sum(part.steps for part in parts)
        weighted = [one for part in parts for one in with_weight(part.ratios, part.steps)]
        return cls(steps, equal_shares(weighted, min(steps, KEPT_RATIOS)))

    @property
    def mean(self) -> float:
        return fmean(self.ratios)

    @property
    def spread(self) -> float:
        """The coefficient of variation."""
        mean = self.mean
        return sqrt(fmean([(ratio - mean) ** 2 for ratio in self.ratios])) / mean


ByCentre = tuple[tuple[str, Samples], ...]


class Learning(NamedTuple):
    """Each work centre's samples: those `listed` in an export, and those `reported` to a plant.

    All are ratios to the export's standard times. `corrections` are the factors on those times
    that a planner has accepted, by the position of the machine. `overruled_spread` is the
    export's, where the plant was made with another one. A sync does not bring it back.
    """

    listed: ByCentre = ()
    reported: ByCentre = ()
    corrections: tuple[tuple[int, float], ...] = ()
    overruled_spread: float | None = None


def with_weight(ratios: tuple[float, ...], weight: float) -> list[tuple[float, float]]:
    """Each ratio with an equal part of the weight."""
    return [(ratio, weight / len(ratios)) for ratio in ratios] if weight else []


def equal_shares(weighted: list[tuple[float, float]], count: int) -> tuple[float, ...]:
    """Cuts ratios with weights into shares of equal weight, and gives the mean of each, rising."""
    if not count:
        return ()
    share, sums = sum(weight for _, weight in weighted) / count, [0.0] * count
    at, room = 0, share
    for ratio, weight in sorted(weighted):
        left = weight
        while left > room and at < count - 1:
            sums[at] += ratio * room
            at, left, room = at + 1, left - room, share
        sums[at] += ratio * left
        room -= left
    return tuple(sorted(round(total / share, 3) for total in sums))
