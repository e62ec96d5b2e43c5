"""What a plant answers, as plain data. It runs with release 8e16809 and with the present code."""

import json
import shutil
from contextlib import redirect_stdout
from dataclasses import astuple
from io import StringIO

import misa
from misa.cli.main import main


def printed(*arguments):
    with redirect_stdout(output := StringIO()):
        assert main(["plant", *map(str, arguments), "--json"]) == 0
    return json.loads(output.getvalue())


def plain(value):
    return json.loads(json.dumps(value, default=str))


def plan_of(schedule):
    """The rows, and all that the instance behind them says."""
    instance = schedule.instance
    setups = {}
    for index, machine in enumerate(instance.machines):
        met = {o.family for o in instance.operations if index in dict(o.alternatives)}
        setups[machine.name] = sorted(
            row for row in machine.setups if row.time and {*row[:2]} <= met
        )
    steps = [
        [
            [(w.machine, w.duration, w.operators, w.tools, w.per_batch) for w in step.ways],
            *(step.wait_after, step.at_break, step.transfer),
        ]
        for step in instance.steps
    ]
    return plain(
        {
            "rows": [(r.operation, r.machine, r.start, r.end) for r in schedule],
            "crews": schedule.resources,
            "products": instance.products,
            "operations": [
                (one.name, instance.jobs[one.job].name, *one[2:]) for one in instance.operations
            ],
            "steps": steps,
            "carried": sorted(instance.carried),
            "machines": [(m.name, m.shop, astuple(m.calendar)) for m in instance.machines],
            "setups": setups,
            "resources": [astuple(one) for one in instance.resources],
            "plant": (instance.shops, instance.transport, instance.vendors, instance.clock.date(0)),
            "faults": len(misa.check(instance, schedule)),
        }
    )


def answers(path, present_load):
    """All that a reader sees. Each of `plans` has only what differs from the one before."""
    plant = misa.Plant(path)
    events = range(1, len(plant.history()) + 1)
    plans = [plan_of(plant.schedule(event=event)) for event in events]
    status = printed("status", path)
    status["outages"].sort(key=str)
    return {
        "status": status,
        **{name: printed(name, path) for name in ("history", "lists", "tokens")},
        "load": plain(present_load(plant._journal)),
        "plans": [
            {key: value for key, value in plan.items() if before.get(key) != value}
            for before, plan in zip([{}, *plans], plans, strict=False)
        ],
    }


def after_undos(path, folder):
    """How the orders and the outages stand as a copy's events are undone, the last first."""
    plant, found, withdrawn = misa.Plant(shutil.copy(path, folder / "undone.db")), {}, ()
    for event in plant.history()[:0:-1]:
        if not (event.withdrawn_by or event.description.startswith("withdrew")):
            withdrawn = *plant.undo(event=event.number).withdrawn, *withdrawn
            status = plant.status()
            orders = [(order.name, order.state, order.finish) for order in status.orders]
            outages = sorted(status.outages)
            found[event.number] = withdrawn, status.time, orders, outages, status.pinned
    return plain(found)


def times_after_new_quantity(path, folder, order):
    """They follow from the stored pieces and rates, and not from any search."""
    plant = misa.Plant(shutil.copy(path, folder / "quantity.db"))
    plant.change(order, quantity=23, at=plant.status().time)
    operations = plant.schedule().instance.operations
    return plain({one.name: one.alternatives for one in operations if one.name.startswith(order)})
