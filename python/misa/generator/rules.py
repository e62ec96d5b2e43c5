"""The further rules of an order book's steps.

Each rule has a draw of its own, so the orders and their routes are the same with and without it.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random

from misa.generator.centres import DAY, HOUR
from misa.model.master_data import Machine, Resource, unit_names
from misa.model.modes import Mode, Modes
from misa.model.order import AtBreak, Operation

# A book takes one of these shares of steps that need no operator.
UNATTENDED_SHARES = (0.1, 0.2, 0.3)

# With these, a tool is in use less than half as much as a machine, and so is no bottleneck.
TOOL_CHANCE = 0.15
MACHINES_PER_TOOL = 3
TOOL_COUNTS = (1, 1, 2)

VENDORS = tuple(Machine(name, 0, vendor=True) for name in ("Plater", "Hardener", "Painter"))
OUTSIDE_CHANCE = 0.05
LEAD_DAYS = (1, 3)

WAIT_CHANCE = 0.1
WAIT_HOURS = (1, 8)

OVERLAP_CHANCE = 0.25
TRANSFER_LOTS = (2, 4, 5, 10)

NEVER_CHANCE = 0.15
# Half of the shortest stretch of any shift pattern, so that slow machines can mostly hold it too.
LONGEST_UNBROKEN = 2 * HOUR
# Of the unattended steps.
RUNS_ON_CHANCE = 0.5


def sent_outside(seed: int, operations: Sequence[Operation], first_vendor: int) -> list[Operation]:
    """Some steps go to a vendor in place of their centre, but never the first of a job."""
    draw = Random(f"outside {seed}")
    result = list(operations)
    for index in range(1, len(operations)):
        if _continues_job(operations, index) and draw.random() < OUTSIDE_CHANCE:
            away = Mode(first_vendor + draw.randrange(len(VENDORS)), draw.randint(*LEAD_DAYS) * DAY)
            result[index] = operations[index].replace(modes=(away,), family=None)
    return result


def _continues_job(operations: Sequence[Operation], index: int) -> bool:
    """Whether an operation is of the job before it. Two orders may have a job of one name."""
    before, operation = operations[index - 1], operations[index]
    return before.job == operation.job and before.name in operation.after


def draw_attendance(seed: int, count: int) -> list[bool]:
    """Whether each step is of a kind that needs an operator."""
    draw = Random(f"attendance {seed}")
    unattended = draw.choice(UNATTENDED_SHARES)
    return [draw.random() >= unattended for _ in range(count)]


def draw_tools(
    seed: int, machines: int, count: int
) -> tuple[tuple[Resource, ...], list[tuple[str, ...]]]:
    """Fixtures that go from centre to centre, and what each step needs of them."""
    draw = Random(f"tools {seed}")
    names = [f"Fixture {index + 1}" for index in range(math.ceil(machines / MACHINES_PER_TOOL))]
    units = [unit for name in names for unit in unit_names(name, draw.choice(TOOL_COUNTS))]
    needs: list[tuple[str, ...]]
    needs = [(draw.choice(names),) if draw.random() < TOOL_CHANCE else () for _ in range(count)]
    return tuple(Resource(unit, "tool") for unit in units), needs


def draw_waits(seed: int, operations: Sequence[Operation]) -> dict[int, int]:
    draw = Random(f"waits {seed}")
    names = {name for operation in operations for name in operation.after}
    followed = [index for index, operation in enumerate(operations) if operation.name in names]
    return {
        index: draw.randint(*WAIT_HOURS) * HOUR for index in followed if draw.random() < WAIT_CHANCE
    }


def draw_transfers(
    seed: int, operations: Sequence[Operation], inside: Sequence[int]
) -> dict[int, Fraction]:
    """Between neighbours in a job that are both among the steps `inside` the plant."""
    draw = Random(f"overlap {seed}")
    return {
        index: Fraction(1, draw.choice(TRANSFER_LOTS))
        for index, after in pairwise(inside)
        if after == index + 1
        and _continues_job(operations, after)
        and draw.random() < OVERLAP_CHANCE
    }


def draw_breaks(
    seed: int, operations: Sequence[Operation], inside: Sequence[int], attended: Sequence[bool]
) -> dict[int, AtBreak]:
    draw = Random(f"breaks {seed}")
    found: dict[int, AtBreak] = {}
    for index in inside:
        chance, minutes = draw.random(), operations[index].modes[0].duration
        if not attended[index] and chance < RUNS_ON_CHANCE:
            found[index] = "runs on"
        elif chance < NEVER_CHANCE and minutes <= LONGEST_UNBROKEN:
            found[index] = "never"
    return found


def with_needs(modes: Modes, skills: Sequence[tuple[str, float]], tools: tuple[str, ...]) -> Modes:
    """A mode for each machine and level of skill."""
    if not skills:
        return tuple(mode.replace(tools=tools) for mode in modes) if tools else modes
    return tuple(
        Mode(mode.machine, math.ceil(mode.duration * slowness), (skill,), tools)
        for mode in modes
        for skill, slowness in skills
    )
