"""A product with its jobs and operations, as a piece that can join or leave a plan."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from misa.floor.state.carrying import piece_of, put_together
from misa.model.carried import Carried
from misa.model.instance import Instance
from misa.model.parts import Job, Operation, Product
from misa.model.sizes import Size
from misa.model.steps import PLAIN, Step, Way


@dataclass(frozen=True)
class Order:
    """Jobs and predecessors count within the order, and predecessors come first.

    `steps` follows `operations`, or is empty if none of them has further rules. `carried` has
    the columns of an instance with this order alone.

    `quantity` is the ordered one, of which `covered` were done or in stock when the order was read.
    `sizes` follows `operations`. Without quantities, it is empty and `quantity` None.
    """

    product: Product
    jobs: tuple[str, ...]
    operations: tuple[Operation, ...]
    cancelled: bool = False
    steps: tuple[Step, ...] = ()
    carried: tuple[Carried, ...] = ()
    held: bool = False
    quantity: float | None = None
    covered: float = 0
    sizes: tuple[Size, ...] = ()

    def __post_init__(self) -> None:
        if self.steps and all(step == PLAIN for step in self.steps):
            object.__setattr__(self, "steps", ())

    @property
    def name(self) -> str:
        return self.product.name

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(operation.name for operation in self.operations)

    @cached_property
    def _final_jobs(self) -> set[int]:
        inner = {before for operation in self.operations for before in operation.predecessors}
        return {step.job for index, step in enumerate(self.operations) if index not in inner}

    @cached_property
    def _steps(self) -> dict[str, Step]:
        return dict(zip(self.names, self.steps, strict=True))

    def step(self, operation: Operation) -> Step:
        return self._steps[operation.name] if self.steps else PLAIN

    def rerouted(self, change: Callable[[Operation, Step], tuple[Operation, Step]]) -> "Order":
        pairs = [change(operation, self.step(operation)) for operation in self.operations]
        operations, steps = tuple([pair[0] for pair in pairs]), tuple([pair[1] for pair in pairs])
        return replace(self, operations=operations, steps=steps)

    def required_shop(self, operation: Operation) -> int | None:
        return self.product.output_shop if operation.job in self._final_jobs else None

    def cut_to(self, kept: Container[str]) -> "Order":
        """Some operations alone, as the remains of an order that is not going to be delivered."""
        places = [index for index, name in enumerate(self.names) if name in kept]
        number = {index: place for place, index in enumerate(places)}
        operations = tuple(
            step._replace(predecessors=tuple(number[i] for i in step.predecessors if i in number))
            for step in (self.operations[index] for index in places)
        )
        product = self.product._replace(due=None, output_shop=None)
        steps = tuple(self.steps[index] for index in places) if self.steps else ()
        carried = piece_of(self.carried, 0, places)
        sizes = tuple(self.sizes[index] for index in places) if self.sizes else ()
        return replace(
            self, product=product, operations=operations, steps=steps, carried=carried, sizes=sizes
        )


def ways_of(operation: Operation, step: Step) -> tuple[Way, ...]:
    return step.ways or tuple(Way(*pair) for pair in operation.alternatives)


def split(instance: Instance) -> list[Order]:
    """An instance's products as orders."""
    jobs: list[list[str]] = [[] for _ in instance.products]
    job_number = []
    for job in instance.jobs:
        job_number.append(len(jobs[job.product]))
        jobs[job.product].append(job.name)
    operations: list[list[Operation]] = [[] for _ in instance.products]
    steps: list[list[Step]] = [[] for _ in instance.products]
    number = [0] * len(instance.operations)
    places: list[list[int]] = [[] for _ in instance.products]
    for index in instance._order:
        step, members = instance.operations[index], operations[instance._product_of[index]]
        number[index] = len(members)
        places[instance._product_of[index]].append(index)
        predecessors = tuple(number[before] for before in step.predecessors)
        members.append(step._replace(job=job_number[step.job], predecessors=predecessors))
        if instance.steps:
            steps[instance._product_of[index]].append(instance.steps[index])
    pieces = (piece_of(instance.carried, product, own) for product, own in enumerate(places))
    orders = zip(instance.products, jobs, operations, steps, pieces, strict=True)
    plain = [
        Order(product, tuple(names), tuple(members), steps=tuple(rules), carried=carried)
        for product, names, members, rules, carried in orders
    ]
    if (known := instance._sizes) is None:
        return plain
    return [
        replace(order, quantity=quantity, covered=covered, sizes=sizes)
        for order, (quantity, covered), own in zip(plain, known.products, places, strict=True)
        for sizes in [tuple([known.operations[index] for index in own])]
    ]


def joined(layout: Instance, orders: Iterable[Order], *, carrying: bool = False) -> Instance:
    """The plant of `layout` with these orders, less any that has no operations.

    Only an output needs `carrying`, which keeps their carried columns.
    """
    orders = [order for order in orders if order.operations]
    products: list[Product] = []
    jobs: list[Job] = []
    operations: list[Operation] = []
    steps: list[Step] = []
    for order in orders:
        first_job, first = len(jobs), len(operations)
        jobs += [Job(name, len(products)) for name in order.jobs]
        products.append(order.product)
        steps += order.steps or [PLAIN] * len(order.operations)
        operations += [
            Operation(
                name,
                first_job + job,
                choices,
                tuple([first + i for i in before]),
                family,
                release,
                pin,
            )
            for name, job, choices, before, family, release, pin in order.operations
        ]
    return replace(
        layout,
        products=tuple(products),
        jobs=tuple(jobs),
        operations=tuple(operations),
        steps=tuple(steps) if any(step is not PLAIN for step in steps) else (),
        carried=put_together([(o.carried, len(o.operations)) for o in orders]) if carrying else (),
    )
