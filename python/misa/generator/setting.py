"""The setters of an order book, the changeovers that ask for them, and those that need parts."""

import math
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from random import Random

from misa.generator.centres import Centre, Works, weekly_minutes
from misa.generator.staff import shifts_of
from misa.model.calendar import Calendar
from misa.model.master_data import Resource
from misa.model.order import Operation

SETTER = "setter"
SETTING_CHANCE = 0.2
# The time per batch, as a share of the step's time on its fastest machine.
SETTING_SHARES = (0.1, 0.3)
# The share of the centres with setups whose changeovers have a rule.
CENTRE_SHARE = 0.5
# The load of the setters over that of the bottleneck, at most.
MOST_LOAD = 0.6


def draw_setting(
    seed: int, operations: Sequence[Operation], eligible: Container[int]
) -> dict[int, int]:
    """The time per batch of the steps that a setter begins."""
    draw, found = Random(f"setters {seed}"), {}
    for index, operation in enumerate(operations):
        share = draw.uniform(*SETTING_SHARES)
        if draw.random() < SETTING_CHANCE and index in eligible:
            found[index] = math.ceil(share * operation.modes[0].duration)
    return found


def with_changeover_rules(seed: int, works: Works, *, operator: bool, needs_parts: bool) -> Works:
    """Each of the two rules holds for all changeovers of some centres."""
    centres = [centre for centre in works.centres if centre.mean_setup]
    count, machines = math.ceil(CENTRE_SHARE * len(centres)), list(works.machines)
    staffed = Random(f"changeovers {seed}").sample(centres, count) if operator else []
    with_parts = Random(f"needs parts {seed}").sample(centres, count) if needs_parts else []
    for centre in {*staffed, *with_parts}:
        who, waits = SETTER if centre in staffed else None, centre in with_parts
        rows = machines[centre.machines[0]].setups
        rows = tuple(row._replace(operator=who, needs_parts=waits) for row in rows)
        for machine in centre.machines:
            machines[machine] = machines[machine]._replace(setups=rows)
    return replace(works, machines=tuple(machines))


def setters_for(
    works: Works, inside: Mapping[int, Centre], setting: Mapping[int, int], weeks: float
) -> tuple[Resource, ...]:
    """Some on every shift, and enough for a plant whose bottleneck has work for so many weeks."""
    staffed = {
        centre.name
        for centre in works.centres
        if any(row.operator for row in works.machines[centre.machines[0]].setups)
    }
    work = Counter[Calendar]({c.calendar: 0 for c in works.centres if c.name in staffed})
    for index, centre in inside.items():
        if index in setting or centre.name in staffed:
            changeover = math.ceil(centre.mean_setup) if centre.name in staffed else 0
            work[centre.calendar] += setting.get(index, 0) + changeover
    shifts = []
    for hours, minutes in work.items():
        count = math.ceil(minutes / (MOST_LOAD * weeks * weekly_minutes(hours))) if minutes else 1
        shifts += shifts_of(hours) * count
    return tuple(
        Resource(f"Setter {number}", "operator", (SETTER,), shift)
        for number, shift in enumerate(shifts, 1)
    )
