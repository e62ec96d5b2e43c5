"""Small plants whose plans can be worked out by hand."""

from misa import Plant
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.master_data import Machine
from misa.model.transitional import flat_instance


def chains(*orders, shops=(0, 0), transport=0, clock=None):
    """Machines M0, M1, ... in the given shops. An order is (name, arrival, due, steps), a step is
    {machine: duration}, and the steps of order A are the chain A1, A2, ..."""
    products, jobs, operations = [], [], []
    for name, arrival, due, steps in orders:
        jobs.append(Job("J", len(products)))
        products.append(Product(name, arrival, due))
        for number, step in enumerate(steps):
            before = (len(operations) - 1,) if number else ()
            choices = tuple(step.items())
            operations.append(Operation(f"{name}{number + 1}", len(jobs) - 1, choices, before))
    places = range(max(shops) + 1)
    return flat_instance(
        tuple(f"S{shop}" for shop in places),
        tuple(tuple(0 if a == b else transport for b in places) for a in places),
        tuple(Machine(f"M{index}", shop) for index, shop in enumerate(shops)),
        tuple(products),
        tuple(jobs),
        tuple(operations),
        clock,
    )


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
