"""Small instances with worked answers, and a way to run a command in this process."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from misa import Model
from misa.cli.main import main

# P1: v3 (S2, 0-4) reaches S1 at 4 + 5, so v1 runs 9-11 and is 3 late. P2 arrives at 4, is due at
# 4 + 6 and takes 3. The least total tardiness is 3, and the least makespan 11.
G_TEXT = """\
dev 3 S1->D1 S1->D2 S2->D1
transition 2*2 0 7 5 0
// name successor productjob output arrival due count machine time
operation 4
v1 null P1J1 S1 0 8 2 S1->D1 2 S2->D1 1
v2 v1 P1J2 null 0 8 1 S1->D2 3
v3 v1 P1J3 null 0 8 1 S2->D1 4
v4 null P2J4 null 4 6 2 S1->D2 3 S2->D1 9
"""


def full_instance():
    """Everything that version 1 of the JSON holds, over the end of daylight saving time."""
    hour = timedelta(hours=1)
    model = Model(start=datetime(2027, 10, 29, 6), timezone="Europe/Berlin", objective="makespan")
    model.add_shop("Gießerei")
    model.add_shop("装配")
    model.add_transport("Gießerei", "装配", hour)
    model.add_transport("装配", "Gießerei", 90)
    model.add_machine("=Oven", shop="Gießerei", initial_family="iron")
    model.add_machine("007", shop="装配")
    model.add_shift("=Oven", "22:00", "06:00", days="Fri-Sun")
    model.add_shift("007", 0, 8 * hour, period=12 * hour)
    model.add_downtime("007", date(2027, 10, 31))
    model.add_setup("=Oven", "iron", "brass", 30)
    pump = model.add_product("Pump", due=date(2027, 11, 1), weight=2.5, output_shop="装配")
    spare = model.add_product("Spare", arrival=2 * hour, due=datetime(2027, 10, 1))
    top = model.add_job(pump, "top")
    model.add_operation(model.add_job(spare, "top"), {"007": 0}, name="label")
    casting = model.add_job(pump, "casting", parent=top)
    model.add_operation(casting, {"=Oven": 9 * hour}, name="pour", family="brass", release=5)
    model.add_operation(top, {"007": 20, "=Oven": 10}, name="fit")
    model.add_operation(top, {"007": 20}, name="test")
    model.add_precedence("pour", "test")
    model.add_pin("label", "007", 3 * hour)
    return model.build()


def with_operation(instance, name, /, **changes):
    """A copy in which one operation has other values."""

    def changed(operation):
        return operation.replace(**changes) if operation.name == name else operation

    return replace(instance, orders=tuple(order.with_each(changed) for order in instance.orders))


def with_order(instance, name, /, **changes):
    """A copy in which one order has other values."""
    orders = (one.replace(**changes) if one.name == name else one for one in instance.orders)
    return replace(instance, orders=tuple(orders))


def with_machine(instance, name, /, **changes):
    """A copy in which one machine has other values."""
    machines = instance.plant.machines
    changed = (one._replace(**changes) if one.name == name else one for one in machines)
    return instance._with_plant(machines=tuple(changed))


class Run(NamedTuple):
    code: int
    out: str
    err: str


def run(capsys, *arguments):
    code = main([str(argument) for argument in arguments])
    return Run(code, *capsys.readouterr())


def saved(folder, text=G_TEXT, name="plant.txt"):
    path = folder / name
    path.write_bytes(text.encode())
    return path
