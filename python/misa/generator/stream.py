"""Made-up streams: assembly orders that arrive at a steady rate and pass through several shops.

A tick stands for an hour. The plant is drawn first and the orders one by one after it, so with
the same seed a larger size is the same plant with a longer stream.
"""

import math
from collections import deque
from dataclasses import dataclass
from random import Random
from statistics import fmean

from misa.generator.options import MAX_SEED, MAX_SHOPS, weighted, within
from misa.model.calendar import Calendar
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode, Modes
from misa.model.order import Operation, Order
from misa.model.setups import Setup

# Turning, milling, welding and so on. By default each shop has one machine of each kind.
KINDS = 5
HOURS = (2, 14)
# How far one machine's time for an operation lies from the operation's usual time.
SPEED_SPREAD = 0.15
# A trip costs about as much as an operation, so that the choice of shop matters.
TRANSPORT_HOURS = (3, 12)
JOB_OPERATIONS = (1, 4)
OUTPUT_SHOP_SHARE = 0.3
# How far one order's allowance lies from the one that the tightness asks for.
DUE_SPREAD = 0.2
TWO_SHIFTS = Calendar(shifts=((6, 22),), period=24)
TWO_SHIFTS_OPEN_SHARE = 16 / 24
FAMILIES = ("A", "B", "C", "D")
SETUP_HOURS = (1, 2)

MAX_OPERATIONS = 5_000_000
MAX_MACHINES = 5_000


def generate(
    *,
    operations: int = 500,
    shops: int = 4,
    machines: int | None = None,
    depth: int = 3,
    branching: int = 3,
    flexibility: float = 0.7,
    load: float = 0.8,
    tightness: float = 0.5,
    shifts: bool = False,
    setups: bool = False,
    weights: bool = False,
    seed: int = 0,
) -> Instance:
    """A plant with exactly `operations` operations, on five machines a shop by default.

    Each bill of materials has `depth` levels, and 1 to `branching` components to an assembly.
    `flexibility` is the chance that a further machine of an operation's kind can run it too.
    `load` is the work that arrives in a time, over the machines' working hours in that time. An
    operation counts with the mean of its durations, and of the setups that may come before it.
    `tightness` is an order's longest chain of work, over the working time up to its due date.
    """
    within("the number of operations", operations, 1, MAX_OPERATIONS)
    within("the number of shops", shops, 1, MAX_SHOPS)
    machines = KINDS * shops if machines is None else machines
    within("the number of machines (at least one a shop)", machines, shops, MAX_MACHINES)
    within("the depth", depth, 1, MAX_OPERATIONS)
    within("the branching", branching, 1, 1000)
    within("the flexibility", flexibility, 0.0, 1.0)
    within("the load (0.9 is 90%)", load, 0.01, 10.0)
    within("the tightness", tightness, 0.01, 10.0)
    within("the seed", seed, 0, MAX_SEED)

    draw = Random(seed)
    plant = _plant(draw, shops, machines, shifts, setups)
    stream = _Stream(draw, plant, depth, branching, flexibility, load, tightness)
    while stream.operation_count < operations:
        stream.add_order(operations - stream.operation_count)
    names = tuple(f"S{shop + 1}" for shop in range(shops))
    orders = weighted(stream.orders, seed) if weights else stream.orders
    return Instance(MasterData(names, plant.transport, plant.machines), tuple(orders))


@dataclass(frozen=True)
class _Plant:
    transport: tuple[tuple[int, ...], ...]
    machines: tuple[Machine, ...]
    peers: tuple[range, ...]  # for each machine, all the machines of its kind
    open_share: float
    mean_setup: float


def _plant(draw: Random, shops: int, count: int, shifts: bool, setups: bool) -> _Plant:
    sites = [(draw.random(), draw.random()) for _ in range(shops)]
    nearest, farthest = TRANSPORT_HOURS
    scale = (farthest - nearest) / math.sqrt(2)
    transport = tuple(
        tuple(0 if a is b else nearest + round(scale * math.dist(a, b)) for b in sites)
        for a in sites
    )
    pairs = [(a, b) for a in FAMILIES for b in FAMILIES if a != b and setups]
    table = tuple(Setup(a, b, draw.randint(*SETUP_HOURS)) for a, b in pairs)
    calendar = TWO_SHIFTS if shifts else Calendar()
    # Machines are dealt to the shops in turn, and each kind is a run of them: so a kind is spread
    # over the shops, and a shop has every kind where there are machines enough.
    machines = tuple(
        Machine(f"S{index % shops + 1}->D{index // shops + 1}", index % shops, calendar, table)
        for index in range(count)
    )
    kinds = min(KINDS, count // shops)
    runs = [range(count * kind // kinds, count * (kind + 1) // kinds) for kind in range(kinds)]
    return _Plant(
        transport,
        machines,
        peers=tuple(run for run in runs for _ in run),
        open_share=TWO_SHIFTS_OPEN_SHARE if shifts else 1,
        mean_setup=sum(setup.time for setup in table) / len(FAMILIES) ** 2,
    )


class _Stream:
    """The orders so far. Every machine is as likely as any other to get an operation."""

    def __init__(
        self,
        draw: Random,
        plant: _Plant,
        depth: int,
        branching: int,
        flexibility: float,
        load: float,
        tightness: float,
    ) -> None:
        self.draw, self.plant = draw, plant
        self.depth, self.branching = depth, branching
        self.flexibility, self.tightness = flexibility, tightness
        self.work_per_hour = load * len(plant.machines) * plant.open_share
        self.orders: list[Order] = []
        self.job_count = self.operation_count = 0
        self.work = 0.0
        self.last_gap = 0.0

    def add_order(self, room: int) -> None:
        """Adds an order of at most `room` operations."""
        draw, plant = self.draw, self.plant
        bound = draw.random() < OUTPUT_SHOP_SHARE
        output_shop = draw.choice(plant.machines).shop if bound else None
        bill = self._bill(room)
        inputs: list[list[str]] = [[] for _ in bill]
        operations: list[Operation] = []
        chains = [0.0] * len(bill)
        work = 0.0
        for node in reversed(range(len(bill))):
            parent, length = bill[node]
            job, job_work = self._job(length, inputs[node], None if node else output_shop)
            operations += job
            work += job_work
            chains[node] += job_work
            if node:
                inputs[parent].append(job[-1].name)
                chains[parent] = max(chains[parent], chains[node])
        # The order comes at a random moment of the time that the load allots to the one before.
        arrival = round(self.work / self.work_per_hour - draw.random() * self.last_gap)
        spread = draw.uniform(1 - DUE_SPREAD, 1 + DUE_SPREAD)
        due = arrival + math.ceil(spread * chains[0] / self.tightness / plant.open_share)
        name = f"P{len(self.orders) + 1}"
        self.orders.append(Order(name, tuple(operations), arrival, due, output_shop=output_shop))
        self.work += work
        self.last_gap = work / self.work_per_hour

    def _bill(self, room: int) -> list[tuple[int, int]]:
        """The parent and the number of operations of each job, level by level from the top."""
        bill: list[tuple[int, int]] = []
        waiting = deque([(0, 1)])
        while waiting and room:
            parent, level = waiting.popleft()
            length = min(room, self.draw.randint(*JOB_OPERATIONS))
            room -= length
            if level < self.depth and len(waiting) < room:
                waiting.extend([(len(bill), level + 1)] * self.draw.randint(1, self.branching))
            bill.append((parent, length))
        return bill

    def _job(
        self, length: int, inputs: list[str], shop: int | None
    ) -> tuple[list[Operation], float]:
        """A chain of operations that can all run in `shop`, and its work."""
        plant = self.plant
        homes = range(shop or 0, len(plant.machines), 1 if shop is None else len(plant.transport))
        family = self.draw.choice(FAMILIES) if plant.mean_setup else None
        self.job_count += 1
        job, chain, after, work = f"J{self.job_count}", [], tuple(inputs), 0.0
        for _ in range(length):
            self.operation_count += 1
            name, modes = f"v{self.operation_count}", self._modes(self.draw.choice(homes))
            chain.append(Operation(name, job, modes, after, family))
            after = (name,)
            work += fmean([mode.duration for mode in modes]) + plant.mean_setup
        return chain, work

    def _modes(self, home: int) -> Modes:
        chance, usual = self.draw.random, self.draw.uniform(*HOURS)
        return tuple(
            Mode(machine, round(usual * (1 + SPEED_SPREAD * (2 * chance() - 1))))
            for machine in self.plant.peers[home]
            if machine == home or chance() < self.flexibility
        )
