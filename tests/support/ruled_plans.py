"""Worked plans with the rules of a real shop, for the tests of reports."""

from typing import NamedTuple

import misa
from misa.model.calendar import Calendar
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.flat_views import StepView as Step
from misa.model.master_data import NO_VENDOR, Machine, Resource
from misa.model.modes import Mode
from misa.model.schedule import Schedule
from misa.model.transitional import alternatives_of, flat_instance

MACHINES = (Machine("Saw", 0), Machine("Bay", 0), Machine("Bench", 1))
VENDORS = (Machine("Plater", 0), Machine(NO_VENDOR, 0))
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
    plant = (*machines, *used)
    numbers = {one.name: number for each in (plant, resources) for number, one in enumerate(each)}
    orders, operations, steps = list(dues), [], []
    for index, one in enumerate(work):
        earlier = [other for other in range(index) if work[other].order == one.order]
        needs = (
            tuple(name for name in one.crew if resources[numbers[name]].kind == kind)
            for kind in ("operator", "tool")
        )
        ways = (Mode(numbers[one.machine], one.duration, *needs),)
        steps.append(Step(ways if one.crew else (), **(one.rules or {})))
        name, job = f"{one.order}{len(earlier) + 1}", orders.index(one.order)
        operations.append(Operation(name, job, alternatives_of(ways), tuple(earlier[-1:])))
    instance = flat_instance(
        ("North", "South"),
        ((0, 3), (3, 0)),
        plant,
        tuple(Product(name, due=due) for name, due in dues.items()),
        tuple(Job("Frame", number) for number in range(len(dues))),
        tuple(operations),
        resources=resources,
        steps=tuple(steps),
        vendors=tuple(range(len(machines), len(plant))),
        **settings,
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
    ways = tuple(Mode(machine, 6, ("Op",)) for machine in range(grinders))
    instance = flat_instance(
        ("North",),
        ((0,),),
        tuple(Machine(f"G #{number + 1}", 0) for number in range(grinders)),
        (Product("A", due=6), Product("B", due=6)),
        (Job("Pin", 0), Job("Pin", 1)),
        (Operation("A1", 0, alternatives_of(ways)), Operation("B1", 1, alternatives_of(ways))),
        resources=tuple(Resource(f"Op #{number + 1}", "operator") for number in range(operators)),
        steps=(Step(ways),) * 2,
    )
    return Schedule(instance, (0, 0), (0, 6), (6, 12), ((0,), (0,)))
