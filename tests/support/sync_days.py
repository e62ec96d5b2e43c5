"""A small works, and the helpers that check what a sync does to it."""

import misa

MON, TUE, WED = (f"2027-03-0{day} 06:00" for day in (1, 2, 3))
ORDERS = "order,item,quantity,due\n"
ROUTINGS = "item,step,work centre,time per piece (min),setup family\n"
FRAME = "Frame,10,Cut,24,\nFrame,20,Weld,48,\nFrame,30,Coat,12,Grey\n"
BRACKET = "Bracket,10,Coat,6,Red\n"
SETUPS = "machine,from,to,time (min)\n"
PROGRESS = "order,step,quantity done,status\n"
MACHINES = "machine,work centre\nSaw,Cut\nWelder,Weld\nPaint,Coat\n"
# Ten frames take 4 h on the saw, 8 h at the welder and 2 h to paint.
TABLES = {
    "settings": "start,2027-03-01\n",
    "machines": MACHINES,
    "orders": ORDERS + "A,Frame,10,2027-03-10\n",
    "routings": ROUTINGS + FRAME,
    "setups": SETUPS + "Paint,any,Grey,40\n",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00\n",
}


def times(plant):
    """The start and the end of each operation, from a plan that passes the check."""
    plan = plant.schedule()
    assert not misa.check(plan.instance, plan)
    return {
        operation.name: " ".join(f"{plant.clock.date(t):%a %H:%M}" for t in (start, end))
        for operation, start, end in zip(
            plan.instance.operations, plan.starts, plan.ends, strict=True
        )
    }


def synced(plant, folder, at, **options):
    """The kinds of change and their names. The same file again must change nothing."""
    update = plant.sync(folder, at=at, **options)
    again = plant.sync(folder, at=at)
    assert (again.event, again.changes, again.repeated) == (None, (), True)
    return {change[:2] for change in update.changes}
