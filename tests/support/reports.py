"""A worked plan for the tests of reports, and small changes to an instance."""

from dataclasses import replace

import misa
from misa.model.calendar import Calendar
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Order
from misa.model.schedule import Schedule
from misa.model.setups import Setup


def painted_plan(name=str, clock=None):
    """A is milled 0-4 and travels until 7. B holds the booth until 13, then a setup of 2 follows.

    A is painted 15-25 with a break 18-23, and is due at 10. Alone, it would be painted 7-12.
    Every name passes through `name`.
    """
    booth = Machine(name("Booth"), 1, Calendar(downtime=((18, 23),)), (Setup("red", "blue", 2),))
    plant = MasterData(
        (name("North"), name("South")),
        ((0, 3), (3, 0)),
        (Machine(name("Mill"), 0), booth),
        clock=clock,
    )
    frame = (
        Operation(name("mill"), name("Frame"), (Mode(0, 4),)),
        Operation(name("mask"), name("Frame"), (Mode(1, 1),)),
        Operation(
            name("paint"), name("Frame"), (Mode(1, 5),), (name("mill"), name("mask")), "blue"
        ),
    )
    door = (Operation(name("prime"), name("Door"), (Mode(1, 12),), family="red"),)
    instance = misa.Instance(
        plant, (Order(name("A"), frame, due=10), Order(name("B"), door, due=20))
    )
    return Schedule(instance, (0, 1, 1, 1), (0, 0, 15, 1), (4, 1, 25, 13))


def with_order(instance, name, **changes):
    assert name in [order.name for order in instance.orders]
    orders = (one.replace(**changes) if one.name == name else one for one in instance.orders)
    return replace(instance, orders=tuple(orders))


def with_operation(instance, name, **changes):
    def changed(operation):
        return operation.replace(**changes) if operation.name == name else operation

    assert name in instance._position_of
    return replace(instance, orders=tuple(order.with_each(changed) for order in instance.orders))
