"""The rules of an order book that tie one step to another: longest waits, and the same machine."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from random import Random

from misa.generator.centres import HOUR, WEEK, Centre
from misa.model.calendar import Calendar
from misa.model.order import Operation

LONGEST_WAIT_CHANCE = 0.06
# What a limit allows beyond the shortest gap that is sure to fit. The least is longer than any
# changeover, which may have to wait for the parts.
SLACK_HOURS = (2, 8)
# Open hours that hold a changeover and any step that must not pause. Each shift is this long.
STRETCH_HOURS = 4
WEEK_HOURS = WEEK // HOUR

# Of the steps that come back to a centre of several machines.
SAME_MACHINE_CHANCE = 0.7


def draw_longest_waits(
    seed: int,
    operations: Sequence[Operation],
    hours: Callable[[int], Calendar | None],
    least_gap: Callable[[int], int],
) -> dict[int, int]:
    """Limits that can be kept in any week, as no step is part of two.

    `hours` are those in which a step can run in its quickest mode, or None if it is to have no part
    in a limit. `least_gap` is the wait after a step with the longest transport.
    """
    draw, shortest_gap = Random(f"longest waits {seed}"), cache(_shortest_gap)
    positions = {operation.name: index for index, operation in enumerate(operations)}
    found: dict[int, int] = {}
    tied: set[int] = set()
    for later, operation in enumerate(operations):
        slack, chance = draw.randint(*SLACK_HOURS), draw.random()
        if not operation.after or chance >= LONGEST_WAIT_CHANCE:
            continue
        earlier = positions[operation.after[-1]]
        before, after = hours(earlier), hours(later)
        if before is not None and after is not None and earlier not in tied:
            gap = shortest_gap(before, after, math.ceil(least_gap(earlier) / HOUR))
            found[earlier] = (gap + slack) * HOUR
            tied.add(later)
    return found


def _shortest_gap(before: Calendar, after: Calendar, least: int) -> int:
    """In hours, from the end of an open stretch of one calendar to the start of one of another."""
    ends = {hour + STRETCH_HOURS for hour in _stretch_starts(before)}
    starts = _stretch_starts(after)
    gaps = range(least, least + WEEK_HOURS)
    return next(gap for gap in gaps if any((end + gap) % WEEK_HOURS in starts for end in ends))


def _stretch_starts(calendar: Calendar) -> set[int]:
    """The hours of the week."""
    return {
        hour % WEEK_HOURS
        for start, end in calendar.shifts or ((0, 2 * WEEK),)
        for hour in range(start // HOUR, end // HOUR - STRETCH_HOURS + 1)
    }


def draw_same_machines(
    seed: int, operations: Sequence[Operation], owners: Sequence[int], inside: Mapping[int, Centre]
) -> dict[int, str]:
    """For some steps, the last one before them that their job had at their centre."""
    draw, found = Random(f"same machine {seed}"), {}
    visits: dict[tuple[int, str, str], str] = {}
    for index, centre in inside.items():
        visit = owners[index], operations[index].job, centre.name
        if visit in visits and len(centre.machines) > 1 and draw.random() < SAME_MACHINE_CHANCE:
            found[index] = visits[visit]
        visits[visit] = operations[index].name
    return found
