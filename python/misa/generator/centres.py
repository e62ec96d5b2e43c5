"""The plant of an order book: work centres of like machines, in a shape that the seed draws."""

from dataclasses import dataclass
from datetime import datetime
from random import Random

from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.master_data import Machine
from misa.model.setups import Setup

CLOCK = Clock(datetime(2027, 1, 4, 6))  # a Monday

HOUR = 60
DAY = 24 * HOUR
WEEK = 7 * DAY

MOST_MACHINES = (2, 3, 4, 6)
# How much longer than the fastest machine of a centre another may take.
SLOWEST = (1.1, 1.3, 1.8)
FAMILY_COUNTS = (3, 5, 8, 12, 20)
USUAL_SETUP_MINUTES = (10, 20, 30, 60)
# The share of the centres that need setups.
SETUP_SHARES = (0.4, 0.7, 1.0)
TRANSPORT_MINUTES = (15, 120)
# The chance that the centres are spread over the shops, so that a step has a choice of shop.
SPREAD_CHANCE = 0.5
# How much more work, for its capacity, a single bottleneck gets than the other centres.
BOTTLENECK_EXCESS = (1.4, 2.2)
# The work of uneven centres for their capacity.
UNEVEN_DEMAND = (0.4, 1.0)


def _weekly(days: int, *hours: tuple[int, int]) -> Calendar:
    return Calendar(
        tuple((day * DAY + a * HOUR, day * DAY + b * HOUR) for day in range(days) for a, b in hours)
    )


TWO_SHIFTS = _weekly(5, (6, 22))
SHIFT_PATTERNS = (
    _weekly(5, (6, 14)),
    _weekly(5, (7, 12), (13, 17)),
    TWO_SHIFTS,
    _weekly(6, (6, 22)),
    _weekly(5, (6, 30)),
)


@dataclass(frozen=True)
class Centre:
    """Machines that can do the same steps, and share their shifts and setups."""

    name: str
    machines: range
    slowness: tuple[float, ...]  # each machine's time for a step, over the fastest one's
    calendar: Calendar
    mean_setup: float  # between two families taken at random
    demand: float  # how often it gets a step, against the other centres


@dataclass(frozen=True)
class Works:
    transport: tuple[tuple[int, ...], ...]
    machines: tuple[Machine, ...]
    centres: tuple[Centre, ...]
    families: tuple[str, ...]


def weekly_minutes(calendar: Calendar) -> int:
    return sum(end - start for start, end in calendar.shifts) or WEEK


def draw_works(
    seed: int, count: int, shops: int, *, setups: bool, shifts: bool, two_shifts: bool
) -> Works:
    """Setups and shifts have draws of their own, so the machines are the same without them."""
    draw = Random(f"centres {seed}")
    families, tables = _setups(Random(f"setups {seed}"), count) if setups else ((), [()] * count)
    calendars = _calendars(Random(f"shifts {seed}"), count) if shifts else [Calendar()] * count
    if two_shifts:
        calendars = [TWO_SHIFTS] * count
    most, slowest = draw.choice(MOST_MACHINES), draw.choice(SLOWEST)
    spread = draw.random() < SPREAD_CHANCE
    machines: list[Machine] = []
    centres = []
    for index, pressure in enumerate(_pressures(draw, count)):
        calendar, table, first = calendars[index], tables[index], len(machines)
        name = f"C{index + 1}"
        slowness = (1.0, *(draw.uniform(1, slowest) for _ in range(draw.randrange(most))))
        for place in range(len(slowness)):
            shop = (index + place * spread) % shops
            machines.append(Machine(f"{name}-{place + 1}", shop, calendar, table))
        capacity = weekly_minutes(calendar) * sum(1 / factor for factor in slowness)
        mean_setup = sum(setup.time for setup in table) / len(families) ** 2 if table else 0
        own = range(first, len(machines))
        centres.append(Centre(name, own, slowness, calendar, mean_setup, pressure * capacity))
    return Works(_transport(draw, shops), tuple(machines), tuple(centres), families)


def _pressures(draw: Random, count: int) -> list[float]:
    """Each centre's work for its capacity: balanced, with one bottleneck, or uneven."""
    bottleneck = [1.0] * count
    bottleneck[draw.randrange(count)] = draw.uniform(*BOTTLENECK_EXCESS)
    uneven = [draw.uniform(*UNEVEN_DEMAND) for _ in range(count)]
    return draw.choice([[1.0] * count, bottleneck, uneven])


def _calendars(draw: Random, count: int) -> list[Calendar]:
    patterns = draw.sample(SHIFT_PATTERNS, draw.randint(1, 3))
    return [draw.choice(patterns) for _ in range(count)]


def _setups(draw: Random, count: int) -> tuple[tuple[str, ...], list[tuple[Setup, ...]]]:
    """The families, and each centre's table. At least one centre has setups."""
    families = tuple(f"F{index + 1}" for index in range(draw.choice(FAMILY_COUNTS)))
    usual = draw.choice(USUAL_SETUP_MINUTES)
    chosen = set(draw.sample(range(count), max(1, round(count * draw.choice(SETUP_SHARES)))))
    pairs = [(a, b) for a in families for b in families if a != b]
    return families, [
        tuple(Setup(a, b, draw.randint(usual // 2, usual * 3 // 2)) for a, b in pairs)
        if index in chosen
        else ()
        for index in range(count)
    ]


def _transport(draw: Random, shops: int) -> tuple[tuple[int, ...], ...]:
    times = [[0] * shops for _ in range(shops)]
    for a in range(shops):
        for b in range(a):
            times[a][b] = times[b][a] = draw.randint(*TRANSPORT_MINUTES)
    return tuple(map(tuple, times))
