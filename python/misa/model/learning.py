"""From past steps to each machine's `ratios`: what its work centre really does."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from misa.model import spread
from misa.model.master_data import Machine, MasterData, group_name
from misa.model.names import name_key
from misa.model.samples import (
    KEPT_RATIOS,
    LEAST_RATIO,
    MOST_RATIO,
    ByCentre,
    Learning,
    Samples,
    equal_shares,
    with_weight,
)

# What a work centre leans on counts as so many steps. With fewer, its own steps would show no
# more than one or two beyond the 90% mark.
LEANING_STEPS = 20


class Actual(NamedTuple):
    """A past step at a work centre, a machine or a vendor. Its times are in any one unit."""

    name: str
    planned: float
    actual: float


def with_actuals(plant: MasterData, actuals: Iterable[Actual]) -> MasterData:
    """The plant as the past steps of an export show it. Give it its spreads first.

    A name that the plant does not know counts for the plant as a whole.
    """
    listed = by_centre(plant, actuals)
    return with_learning(plant, plant.learning._replace(listed=listed)) if listed else plant


def centres_of(machine: Machine) -> tuple[str, ...]:
    """A machine without a work centre is one of its own, together with its other places."""
    return machine.centres or (group_name(machine.name),)


def by_centre(plant: MasterData, actuals: Iterable[Actual]) -> ByCentre:
    """A machine's steps count for its first work centre. One without a planned time is left out."""
    centre_of, ratios = _centre_finder(plant), defaultdict[str, list[float]](list)
    for name, planned, actual in actuals:
        if planned > 0:
            ratios[centre_of(name)].append(actual / planned)
    return tuple((centre, Samples.of(own)) for centre, own in sorted(ratios.items()))


def renamed(plant: MasterData, samples: ByCentre) -> ByCentre:
    """Those of another file, under the names of the plant's work centres."""
    centre_of, parts = _centre_finder(plant), defaultdict[str, list[Samples]](list)
    for name, own in samples:
        parts[centre_of(name)].append(own)
    return tuple((centre, Samples.joined(own)) for centre, own in sorted(parts.items()))


def _centre_finder(plant: MasterData) -> Callable[[str], str]:
    centres = {
        name_key(name): centres_of(machine)[0]
        for machine in plant.machines
        for name in (machine.name, group_name(machine.name))
    }
    centres |= {name_key(name): name for one in plant.machines for name in centres_of(one)}
    key = cache(name_key)
    return lambda name: centres.get(key(name), name)


def listed_samples(plant: MasterData) -> ByCentre:
    """A source such as JSON has ratios without their steps. Each ratio then counts as one."""
    if plant.learning.listed or plant.learning.reported:
        return plant.learning.listed
    given = {centres_of(one)[0]: one.ratios for one in plant.machines if one.ratios}
    return tuple((centre, Samples.of(ratios)) for centre, ratios in sorted(given.items()))


def is_exact(plant: MasterData) -> bool:
    """Whether nothing says that its times stray. Its own reports do not change that."""
    return not (plant.spread or any(one.spread for one in plant.machines) or listed_samples(plant))


def with_reported(plant: MasterData, reported: ByCentre | None) -> MasterData:
    """With these samples from its own reports in place of the earlier ones. None keeps those."""
    if reported is None:
        return plant
    learning = plant.learning._replace(listed=listed_samples(plant), reported=reported)
    return with_learning(plant, learning)


def all_samples(learning: Learning) -> dict[str, Samples]:
    """By work centre, from both sources."""
    samples = dict(learning.listed)
    for centre, own in learning.reported:
        samples[centre] = Samples.joined([samples.get(centre, Samples()), own])
    return samples


def with_learning(plant: MasterData, learning: Learning) -> MasterData:
    """With the `ratios` that follow from it. They are relative to the corrected standards.

    A work centre leans on the others, and these on the assumed spread. A vendor, or a machine with
    a spread of its own, leans on its assumed spread alone.
    """
    samples = all_samples(learning) if learning.listed or not is_exact(plant) else {}
    corrections = dict(learning.corrections)
    vendors = {machine.name for machine in plant.machines if machine.vendor}

    @cache
    def learnt(
        centres: tuple[str, ...], assumed: float, is_apart: bool, correction: float | None
    ) -> tuple[float, ...]:
        own = Samples.joined(samples[centre] for centre in centres if centre in samples)
        rest = () if is_apart else sorted(samples.keys() - vendors - set(centres))
        others = Samples.joined(samples[centre] for centre in rest)
        if not own.steps + others.steps:
            return ()
        trust = others.steps / (others.steps + LEANING_STEPS)
        # A corrected standard has its bias in it, so the others lend it only their shape.
        bias = others.mean if correction and others.steps else 1
        weighted = [
            *with_weight(tuple(ratio / (correction or 1) for ratio in own.ratios), own.steps),
            *with_weight(tuple(ratio / bias for ratio in others.ratios), LEANING_STEPS * trust),
            *with_weight(spread.ratios(assumed), LEANING_STEPS * (1 - trust)),
        ]
        shares = equal_shares(weighted, KEPT_RATIOS)
        return tuple(min(max(ratio, LEAST_RATIO), MOST_RATIO) for ratio in shares)

    machines = tuple(
        one._replace(
            ratios=learnt(
                centres_of(one),
                plant.spread if one.spread is None else one.spread,
                one.vendor or one.spread is not None,
                corrections.get(at),
            )
        )
        for at, one in enumerate(plant.machines)
    )
    return replace(plant, machines=machines, learning=learning)
