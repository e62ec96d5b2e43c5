"""Worked plans with hand-overs, setters, ovens and longest waits. A day has 24 ticks."""

from dataclasses import replace

import misa
from misa.model.calendar import Calendar
from misa.model.duties import Duty, listed
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from misa.model.schedule import Schedule
from misa.model.setups import Setup
from tests.support.tables import save_folder

# The last change needs the parts, and no operator.
SETUPS = (Setup("a", "b", 2, "Setter"), Setup("a", "c", 2, needs_parts=True))
MILL, LATHE, PRESS, OVEN = range(4)
EARLY, LATE, SETTER, MINDER = range(4)
PLANT = MasterData(
    ("North",),
    ((0,),),
    (
        Machine("Mill", 0),
        Machine("Lathe", 0),
        Machine("Press", 0, setups=SETUPS, initial_family="a"),
        Machine("Oven", 0, load_capacity=4),
    ),
    (
        Resource("Op 1", "operator", ("milling",), Calendar(((0, 8),), 24)),
        Resource("Op 2", "operator", ("milling",), Calendar(((8, 16),), 24)),
        Resource("Setter", "operator"),
        Resource("Minder", "operator"),
    ),
)


def step(name, modes, start, end, crew=(), duties=(), rules=None, **fields):
    """Of the order that its first letter names, after the step before it, in its first mode."""
    modes = (modes,) if isinstance(modes, Mode) else modes
    operation = Operation(name, "Frame", modes, rules=Rules(**rules or {}), **fields)
    return operation, (modes[0].machine, start, end, crew, listed(Duty(*one) for one in duties))


def roster_plan(dues, *steps, plant=PLANT):
    routings = {name: [] for name in dues}
    for operation, _ in steps:
        earlier = routings[operation.name[0]]
        earlier.append(operation.replace(after=tuple(one.name for one in earlier[-1:])))
    orders = tuple(Order(name, tuple(routings[name]), due=due) for name, due in dues.items())
    instance, places = misa.Instance(plant, orders), {one.name: place for one, place in steps}
    rows = [places[operation.name] for operation in instance._operations]
    schedule = Schedule(instance, *zip(*rows, strict=True))
    assert misa.check(instance, schedule) == []
    return schedule


def with_hours(operator, *shifts):
    resources = list(PLANT.resources)
    resources[operator] = replace(resources[operator], calendar=Calendar(shifts, 24))
    return replace(PLANT, resources=tuple(resources))


def busy_day():
    """Op 2 takes A over on the mill at 8. The setter changes the press over for B at 0-2, and sets
    it at 4-5. The minder tends B 4-8 and C 4-10 with half his attention each. B and C then share
    the oven 10-16, which they fill by half. B waits 2 of the 3 that it may."""
    tended = {"operators": ("Minder",), "attention": 0.5}
    return roster_plan(
        {"A": 12, "B": 14, "C": 16},
        step("A1", Mode(MILL, 12, ("milling",)), 0, 12, (EARLY,), [(EARLY, 0, 8), (LATE, 8, 12)]),
        step(
            "B1",
            Mode(PRESS, 4, per_batch=1, setters=("Setter",), **tended),
            4,
            8,
            (MINDER,),
            [(SETTER, 0, 2, "changeover"), (SETTER, 4, 5, "set")],
            {"longest_wait": 3},
            family="b",
            release=4,
        ),
        step("B2", Mode(OVEN, 6), 10, 16, family="hot"),
        step("C1", Mode(LATHE, 6, **tended), 4, 10, (MINDER,), release=4),
        step("C2", Mode(OVEN, 6), 10, 16, family="hot"),
    )


# Only one plan keeps the due dates. On Monday, Op 1 mills A from 06:00, and Op 2 from 14:00 until
# 18:00. B and C are baked together until 09:00, and then turned, B first, for half an hour each.
# The setter changes the press over until 08:00 and sets it until 09:00, and D is done at 10:00.
TWO_SHIFTS = {
    "settings": "start,2027-03-01\nspread,0",
    "shifts": """shift pattern,days,from,to
        two,Mon-Fri,06:00,22:00
        early,Mon-Fri,06:00,14:00
        late,Mon-Fri,14:00,22:00""",
    "machines": """machine,shift pattern,load capacity,starting family
        Mill,two,,
        Oven,two,10,
        Lathe,two,,
        Press,two,,a""",
    "operators": "operator,skills,shift pattern\nOp 1,mill,early\nOp 2,mill,late\nSetter,,early",
    "setups": "machine,from,to,time,operator\nPress,a,b,2,Setter",
    "routings": """item,step,machine,time per batch,time per piece,operator,setter,setup family,\
longest wait
        Shaft,10,Mill,,12,mill,,,
        Pin,10,Oven,3,,,,hot,1
        Pin,20,Lathe,0.5,,,,,
        Plate,10,Press,1,1,,Setter,b,""",
    "orders": """order,item,quantity,due
        A,Shaft,1,2027-03-01 18:00
        B,Pin,4,2027-03-01 09:30
        C,Pin,5,2027-03-01 10:00
        D,Plate,1,2027-03-01 10:00""",
}


def two_shift_plant(folder, name="plant.db"):
    """A live plant of `TWO_SHIFTS` on Monday at 06:00. It counts minutes."""
    instance = misa.read(save_folder(folder / "two-shifts", TWO_SHIFTS))
    options = {"at": "2027-03-01 06:00", "respond_iterations": 200, "threads": 1}
    return misa.Plant.create(folder / name, instance, **options)
