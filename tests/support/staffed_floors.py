"""Small live plants with shifts, setters and ovens, whose plans can be worked out by hand."""

import misa
from misa.model.calendar import Calendar
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from tests.support.floors import create

MACHINES = ("Mill 1", "Mill 2", "Saw", "Oven")


def operator(name, skill="mill", shift=None):
    """A shift comes again every 24 ticks."""
    return Resource(name, "operator", (skill,), Calendar((shift,), 24) if shift else Calendar())


EARLY, LATE = operator("Early", shift=(0, 8)), operator("Late", shift=(8, 16))
OP_1, OP_2, SETTER = operator("Op 1"), operator("Op 2"), operator("Setter", "set")


def step(machine, duration, need=None, *, same=None, family=None, release=0, mode=(), **rules):
    """It runs on each machine whose name begins with `machine`."""
    numbers = [index for index, name in enumerate(MACHINES) if name.startswith(machine)]
    modes = tuple(Mode(one, duration, (need,) if need else (), **dict(mode)) for one in numbers)
    return Operation(
        "", "J", modes, (), family, release, rules=Rules(**rules), same_machine_as=same
    )


def staffed(folder, *orders, people=(), setups=(), **options):
    """An order is (name, due, steps), and the steps of order A are the chain A1, A2, ...

    The oven holds three pieces, and "Mill 1" has the `setups`, from the family x.
    """

    def chain(name, due, steps):
        operations = tuple(
            one.replace(name=f"{name}{at + 1}", after=(f"{name}{at}",) if at else ())
            for at, one in enumerate(steps)
        )
        return Order(name, operations, due=due)

    machines = [Machine(name, 0, load_capacity=3 if name == "Oven" else None) for name in MACHINES]
    machines[0] = machines[0]._replace(setups=tuple(setups), initial_family="x" if setups else None)
    plant = MasterData(("Works",), ((0,),), tuple(machines), tuple(people))
    instance = Instance(plant, tuple(chain(*order) for order in orders))
    return create(folder, instance, **{"respond_iterations": 100, "w1": 2, "w2": 2, **options})


def checked(plant):
    plan = plant.schedule()
    assert misa.check(plan.instance, plan) == []
    return plan


def times(plant):
    return {row.operation: (row.start, row.end) for row in checked(plant)}


def duties(plant, operation, task="run"):
    """Who does that task of an operation, and from when until when."""
    plan = checked(plant)
    own = plan._all_duties(plan.instance._position_of[operation])
    names = [one.name for one in plan.instance.resources]
    return [(names[one.resource], one.start, one.end) for one in own if one.task == task]
