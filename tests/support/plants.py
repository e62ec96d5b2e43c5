"""Seeded random instances that use every rule."""

import random
from dataclasses import replace

from misa import solve
from misa.model.calendar import Calendar
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Pin
from misa.model.setups import Setup

FAMILIES = ("a", "b", "c")


def random_instance(
    seed, operations=12, *, graph=None, calendars=None, setups=None, pins=None, objective=None
):
    """Up to `operations` operations. A feature left at None is drawn by the seed.

    Durations may be 0, and transport and setups are asymmetric and break the triangle inequality.
    Pins are taken from a valid schedule, so that one exists.
    """
    draw = random.Random(seed)
    graph, calendars, setups, pins = (
        draw.random() < 0.4 if wanted is None else wanted
        for wanted in (graph, calendars, setups, pins)
    )
    shops = range(draw.randint(1, 3))
    transport = tuple(tuple(0 if a == b else draw.randint(0, 9) for b in shops) for a in shops)
    homes = [*shops, *(draw.choice(shops) for _ in range(draw.randint(0, 2 + operations // 20)))]
    machines = tuple(
        _machine(draw, f"M{i}", shop, calendars, setups) for i, shop in enumerate(homes)
    )
    orders, made = [], 0
    count = draw.randint(max(1, operations // 2), operations)
    while made < count:
        size = min(count - made, draw.randint(1, max(4, operations // 4)))
        arrival = draw.randint(0, max(6, operations // 2))
        shop = draw.choice([None, None, *shops])
        due = arrival + draw.randint(-3, 5 * size) if draw.random() < 0.9 else None
        weight, own = draw.choice([1, 1, 2, 0.5]), []
        for place, before in enumerate(_arcs(draw, size, graph)):
            chosen = set(draw.sample(range(len(homes)), draw.randint(1, min(3, len(homes)))))
            chosen |= set() if shop is None else {shop}
            own.append(
                Operation(
                    f"v{made + place}",
                    f"J{place}",
                    tuple(Mode(machine, max(0, draw.randint(-1, 9))) for machine in sorted(chosen)),
                    tuple(f"v{made + index}" for index in before),
                    draw.choice([*FAMILIES, None]) if setups else None,
                    draw.randint(0, 12) if draw.random() < 0.1 else 0,
                )
            )
        orders.append(Order(f"P{len(orders)}", tuple(own), arrival, due, weight, shop))
        made += size
    names = tuple(f"S{shop}" for shop in shops)
    goal = objective or draw.choice(["tardiness", "tardiness", "makespan"])
    instance = Instance(MasterData(names, transport, machines, objective=goal), tuple(orders))
    return _pinned(draw, instance) if pins else instance


def _machine(draw, name, shop, calendars, setups):
    machine = Machine(name, shop)
    if calendars and draw.random() < 0.8:
        opens, down = draw.randint(0, 8), draw.randint(0, 25)
        shifts = ((opens, opens + draw.randint(4, 9)),) if draw.random() < 0.7 else ()
        downtime = ((down, down + draw.randint(1, 8)),) if draw.random() < 0.6 else ()
        machine = machine._replace(calendar=Calendar(shifts, 12 if shifts else None, downtime))
    if setups and draw.random() < 0.8:
        table = tuple(
            Setup(a, b, draw.choice([0, 1, 2, 7])) for a in FAMILIES for b in FAMILIES if a != b
        )
        machine = machine._replace(setups=table, initial_family=draw.choice([None, *FAMILIES]))
    return machine


def _arcs(draw, size, graph):
    """Each operation's predecessors: an assembly tree, or any acyclic graph."""
    if graph:
        return [draw.sample(range(i), draw.randint(0, min(i, 2))) for i in range(size)]
    successor = [draw.randint(i + 1, min(size - 1, i + 3)) for i in range(size - 1)]
    return [[j for j, after in enumerate(successor) if after == i] for i in range(size)]


def _pinned(draw, instance):
    plan = solve(instance, algorithm="greedy").schedule
    places = zip(instance.operations, plan.machines, plan.starts, strict=True)
    pins = {one.name: Pin(machine, start) for one, machine, start in places if draw.random() < 0.2}
    orders = (
        order.with_each(lambda one: one.replace(pin=pins.get(one.name)))
        for order in instance.orders
    )
    return replace(instance, orders=tuple(orders))
