"""Small plants whose plans can be worked out by hand."""

from misa import Plant
from misa.floor.state.floor import Floor, Work
from misa.floor.state.settings import Settings
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order


def chains(*orders, shops=(0, 0), transport=0, clock=None):
    """Machines M0, M1, ... in the given shops. An order is (name, arrival, due, steps), a step is
    {machine: duration}, and the steps of order A are the chain A1, A2, ..."""
    places = range(max(shops) + 1)
    plant = MasterData(
        tuple(f"S{shop}" for shop in places),
        tuple(tuple(0 if a == b else transport for b in places) for a in places),
        tuple(Machine(f"M{index}", shop) for index, shop in enumerate(shops)),
        clock=clock,
    )
    return Instance(plant, tuple(_chain(*order) for order in orders))


def _chain(name, arrival, due, steps):
    operations = tuple(
        Operation(f"{name}{at + 1}", "J", plain_modes(step.items()), (f"{name}{at}",) if at else ())
        for at, step in enumerate(steps)
    )
    return Order(name, operations, arrival, due)


def floor_of(instance, now=0, **work):
    """A floor without a file. Each keyword places an operation, by the fields of `Work`."""
    orders = {order.name: order.admitted() for order in instance.orders}
    places = {name: Work(*place) for name, place in work.items()}
    return Floor(instance.plant, Settings(), now, orders, places)


def one_machine(*orders, clock=None):
    """As `chains`, with a duration for each step."""
    steps = [(*order[:3], [{0: duration} for duration in order[3]]) for order in orders]
    return chains(*steps, shops=(0,), clock=clock)


def create(folder, instance, **options):
    """A repeatable plant in `folder`/plant.db."""
    options = {"respond_iterations": 2000, "threads": 1, **options}
    return Plant.create(folder / "plant.db", instance, **options)


def places(plant):
    return {row.operation: (row.machine, row.start, row.end) for row in plant.schedule()}


def whole_floor(plant, event=None):
    """All that the file holds of the present, or of the moment after an event."""
    with plant._journal.records() as records:
        return records.whole_floor(plant._journal.plant, records.head(event))
