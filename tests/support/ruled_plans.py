"""Worked plans with the rules of a real shop, for the tests of reports."""

from typing import NamedTuple

import misa
from misa.model.calendar import Calendar
from misa.model.instance import Listing
from misa.model.master_data import NO_VENDOR, Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from misa.model.schedule import Schedule

MACHINES = (Machine("Saw", 0), Machine("Bay", 0), Machine("Bench", 1))
VENDORS = (Machine("Plater", 0, vendor=True), Machine(NO_VENDOR, 0, vendor=True))
WELDER, DIE = Resource("Welder 1", "operator"), Resource("Die", "tool")
DAY, EVENING = Calendar(((0, 8),), 24), Calendar(((8, 16),), 24)


class Work(NamedTuple):
    """One operation. It follows the one before it of its order, and `crew` is names."""

    order: str
    machine: str
    duration: int
    start: int
    end: int
    crew: tuple[str, ...] = ()
    rules: dict | None = None


def ruled_plan(dues, work, machines=MACHINES, resources=(), valid=True, **settings):
    """Transport from North to South takes 3. Operations are named A1, A2, ... after their order."""
    used = [vendor for vendor in VENDORS if any(one.machine == vendor.name for one in work)]
    machines = (*machines, *used)
    numbers = {one.name: i for each in (machines, resources) for i, one in enumerate(each)}
    routings, names = {order: [] for order in dues}, []
    for one in work:
        earlier = routings[one.order]
        needs = (
            tuple(name for name in one.crew if resources[numbers[name]].kind == kind)
            for kind in ("operator", "tool")
        )
        modes = (Mode(numbers[one.machine], one.duration, *needs),)
        names.append(f"{one.order}{len(earlier) + 1}")
        after = tuple(before.name for before in earlier[-1:])
        earlier.append(Operation(names[-1], "Frame", modes, after, rules=Rules(**one.rules or {})))
    instance = misa.Instance(
        MasterData(("North", "South"), ((0, 3), (3, 0)), machines, resources, **settings),
        tuple(Order(name, tuple(routings[name]), due=due) for name, due in dues.items()),
        listing=Listing(tuple(names)),
    )
    rows = [(numbers[x.machine], x.start, x.end, tuple(map(numbers.get, x.crew))) for x in work]
    schedule = Schedule(instance, *zip(*rows, strict=True))
    assert (misa.check(instance, schedule) == []) == valid
    return schedule


def plated_plan():
    """One welder, in 0-8 of every 24, welds B 0-6 and then A 6-26. Each is plated.

    B is away 6-31. A is away 26-46, travels 3 and is finished 49-50. Alone it would end at 28,
    when it is due.
    """
    work = [
        Work("B", "Saw", 6, 0, 6, ("Welder 1", "Die")),
        Work("B", "Plater", 25, 6, 31),
        Work("A", "Bay", 4, 6, 26, ("Welder 1",)),
        Work("A", "Plater", 20, 26, 46),
        Work("A", "Bench", 1, 49, 50),
    ]
    welder = Resource("Welder 1", "operator", calendar=DAY)
    return ruled_plan({"A": 28, "B": 40}, work, resources=(welder, DIE))


def ground_plan(grinders, operators):
    """Any grinder and any operator would do. The first of each grinds A 0-6 and then B 6-12."""
    modes = tuple(Mode(machine, 6, ("Op",)) for machine in range(grinders))
    plant = MasterData(
        ("North",),
        ((0,),),
        tuple(Machine(f"G #{number + 1}", 0) for number in range(grinders)),
        tuple(Resource(f"Op #{number + 1}", "operator") for number in range(operators)),
    )
    orders = tuple(Order(name, (Operation(f"{name}1", "Pin", modes),), due=6) for name in "AB")
    return Schedule(misa.Instance(plant, orders), (0, 0), (0, 6), (6, 12), ((0,), (0,)))
