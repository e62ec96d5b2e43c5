"""The further rules of an order book's steps.

Each rule has a draw of its own, so the orders and their routes are the same with and without it.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from random import Random

from misa.generator.centres import DAY, HOUR
from misa.model.flat_views import OperationView as Operation
from misa.model.master_data import Machine, Resource, unit_names
from misa.model.modes import Mode
from misa.model.order import AtBreak

# A book takes one of these shares of steps that need no operator.
UNATTENDED_SHARES = (0.1, 0.2, 0.3)

# With these, a tool is in use less than half as much as a machine, and so is no bottleneck.
TOOL_CHANCE = 0.15
MACHINES_PER_TOOL = 3
TOOL_COUNTS = (1, 1, 2)

VENDORS = tuple(Machine(name, 0) for name in ("Plater", "Hardener", "Painter"))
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
        if operations[index - 1].job == operations[index].job and draw.random() < OUTSIDE_CHANCE:
            away = first_vendor + draw.randrange(len(VENDORS)), draw.randint(*LEAD_DAYS) * DAY
            result[index] = operations[index]._replace(alternatives=(away,), family=None)
    return result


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
    followed = sorted(before for operation in operations for before in operation.predecessors)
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
        and operations[index].job == operations[after].job
        and draw.random() < OVERLAP_CHANCE
    }


def draw_breaks(
    seed: int, operations: Sequence[Operation], inside: Sequence[int], attended: Sequence[bool]
) -> dict[int, AtBreak]:
    draw = Random(f"breaks {seed}")
    found: dict[int, AtBreak] = {}
    for index in inside:
        chance, minutes = draw.random(), operations[index].alternatives[0][1]
        if not attended[index] and chance < RUNS_ON_CHANCE:
            found[index] = "runs on"
        elif chance < NEVER_CHANCE and minutes <= LONGEST_UNBROKEN:
            found[index] = "never"
    return found


def ways(
    operation: Operation, skills: Sequence[tuple[str, float]], tools: tuple[str, ...]
) -> tuple[Mode, ...]:
    """One for each machine and level of skill; none if the step needs only its machine."""
    if not skills:
        return tuple(Mode(*pair, tools=tools) for pair in operation.alternatives if tools)
    return tuple(
        Mode(machine, math.ceil(minutes * slowness), (skill,), tools)
        for machine, minutes in operation.alternatives
        for skill, slowness in skills
    )
