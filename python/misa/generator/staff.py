"""The operators of an order book: so few that they are its bottleneck.

Centres with the same hours share a team. Their work is laid around a ring and cut into equal parts,
one for each operator, who masters the centres in that part and can help at those nearby. So a team
can share its work evenly at full speed, and its load is that work over its hours.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from random import Random

from misa.generator.centres import HOUR, Centre, weekly_minutes
from misa.model.calendar import Calendar
from misa.model.master_data import Resource

# A book takes one value of each of these three. The first is the most operators for each machine.
STAFFING = (0.4, 0.5, 0.6)
# How many parts of the ring, on each side of their own, operators can help with.
REACHES = (0.5, 1.0, 2.0)
# A learner's time for a step, over a master's.
LEARNER_SLOWNESS = (1.15, 1.3, 1.5)

LEARNER_CHANCE = 0.5
# The load of the operators over that of the busiest centre, at least.
LEAST_EXCESS = 1.3
SHIFT = 8 * HOUR

# The share of the centres whose machines take only a part of an operator, and those parts.
AUTOMATIC_SHARE = 0.3
ATTENTIONS = (0.25, 0.5, 0.5)


@dataclass(frozen=True)
class Team:
    """`work` is in minutes at full speed on the fastest machines."""

    operators: tuple[Resource, ...]
    work: float


@dataclass(frozen=True)
class Staff:
    teams: dict[Calendar, Team]  # by the hours of their centres
    # For each centre, the skills that can run it, each with its time over the shortest.
    skills: dict[str, list[tuple[str, float]]]

    @property
    def operators(self) -> tuple[Resource, ...]:
        return tuple(operator for team in self.teams.values() for operator in team.operators)

    def master_of(self, centre: Centre) -> Resource:
        """An operator who runs its machines at full speed."""
        team = self.teams[centre.calendar]
        return next(one for one in team.operators if centre.name in one.skills)


def draw_attention(seed: int, centres: Sequence[Centre]) -> dict[str, float]:
    """For some centres, the share of an operator that a step takes there."""
    draw = Random(f"attention {seed}")
    chosen = draw.sample(centres, math.ceil(AUTOMATIC_SHARE * len(centres)))
    return {centre.name: draw.choice(ATTENTIONS) for centre in chosen}


def draw_staff(
    seed: int,
    centres: Sequence[Centre],
    work: dict[str, float],
    machine_weeks: float,
    *,
    two_shifts: bool,
) -> Staff:
    """`work` is what each centre asks of operators. The busiest centre needs `machine_weeks`.

    With `two_shifts`, each part of the ring has an early and a late operator of the same skills.
    """
    draw = Random(f"operators {seed}")
    staffing, reach, slowness = map(draw.choice, (STAFFING, REACHES, LEARNER_SLOWNESS))
    rings: dict[Calendar, dict[str, float]] = {}
    for centre in draw.sample(centres, len(centres)):
        # A centre without work still takes a place on the ring, so that someone masters it.
        rings.setdefault(centre.calendar, {})[centre.name] = max(1, work[centre.name])
    weeks = {
        hours: sum(ring.values()) / weekly_minutes(shifts_of(hours)[0])
        for hours, ring in rings.items()
    }
    machines = sum(len(centre.machines) for centre in centres)
    each = 2 if two_shifts else 1
    busy = sum(weeks.values()) / (LEAST_EXCESS * machine_weeks * each) if machine_weeks else 0
    most = min(staffing * machines, busy)
    teams: dict[Calendar, Team] = {}
    for hours, size in _team_sizes(weeks, math.floor(most)).items():
        shifts, first = shifts_of(hours), sum(len(team.operators) for team in teams.values()) + 1
        parts = [own for own in _skills(draw, rings[hours], size, reach) for _ in range(each)]
        operators = (
            Resource(f"Operator {first + place}", "operator", skills, shifts[place % len(shifts)])
            for place, skills in enumerate(parts)
        )
        teams[hours] = Team(tuple(operators), sum(rings[hours].values()))
    held = {skill for team in teams.values() for one in team.operators for skill in one.skills}
    levels = {name: [(name, 1.0), (_learner(name), slowness)] for name in work}
    return Staff(teams, {name: [x for x in own if x[0] in held] for name, own in levels.items()})


def _learner(centre: str) -> str:
    return f"{centre} learner"


def shifts_of(hours: Calendar) -> list[Calendar]:
    """A long day is worked in early, late and night shifts."""
    count = min((end - start for start, end in hours.shifts), default=0) // SHIFT
    if count < 2:
        return [hours]
    return [
        Calendar(tuple((start + late, start + late + SHIFT) for start, _ in hours.shifts))
        for late in range(0, count * SHIFT, SHIFT)
    ]


def _team_sizes(weeks: dict[Calendar, float], total: int) -> dict[Calendar, int]:
    """Each team has one operator, and each further one joins the busiest."""
    sizes = dict.fromkeys(weeks, 1)
    for _ in range(total - len(sizes)):
        sizes[max(sizes, key=lambda hours: weeks[hours] / sizes[hours])] += 1
    return sizes


def _skills(
    draw: Random, ring: dict[str, float], size: int, reach: float
) -> Iterator[tuple[str, ...]]:
    part = sum(ring.values()) / size
    edges = [0, *(work / part for work in accumulate(ring.values()))]
    for place in range(size):
        skills = []
        for centre, (start, end) in zip(ring, pairwise(edges), strict=True):
            apart = abs((start + end) / 2 - (place + 0.5))
            distance = min(apart, size - apart) - (end - start + 1) / 2
            if distance < reach:
                learns = distance > 0 and draw.random() < LEARNER_CHANCE
                skills.append(_learner(centre) if learns else centre)
        yield tuple(sorted(skills))
