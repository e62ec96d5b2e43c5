"""A worked plan for the tests of reports."""

from misa.model.calendar import Calendar
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.master_data import Machine
from misa.model.schedule import Schedule
from misa.model.setups import Setup
from misa.model.transitional import flat_instance


def painted_plan(name=str, clock=None):
    """A is milled 0-4 and travels until 7. B holds the booth until 13, then a setup of 2 follows.

    A is painted 15-25 with a break 18-23, and is due at 10. Alone, it would be painted 7-12.
    Every name passes through `name`.
    """
    booth = Machine(name("Booth"), 1, Calendar(downtime=((18, 23),)), (Setup("red", "blue", 2),))
    instance = flat_instance(
        (name("North"), name("South")),
        ((0, 3), (3, 0)),
        (Machine(name("Mill"), 0), booth),
        (Product(name("A"), due=10), Product(name("B"), due=20)),
        (Job(name("Frame"), 0), Job(name("Door"), 1)),
        (
            Operation(name("mill"), 0, ((0, 4),)),
            Operation(name("mask"), 0, ((1, 1),)),
            Operation(name("paint"), 0, ((1, 5),), (0, 1), "blue"),
            Operation(name("prime"), 1, ((1, 12),), (), "red"),
        ),
        clock,
    )
    return Schedule(instance, (0, 1, 1, 1), (0, 0, 15, 1), (4, 1, 25, 13))
