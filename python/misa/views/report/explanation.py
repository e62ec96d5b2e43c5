"""Why each product finishes when it does, and what the lateness waits on."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.limits import MAX_TIME
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.wording import duration_text
from misa.views.report.causes import main_cause
from misa.views.report.chain import Chains, Step
from misa.views.report.own_bound import own_bounds
from misa.views.report.ruled_chain import chains_of

# How many machines, operators and tools the text of an explanation lists.
MACHINES_SHOWN = 3


@dataclass(frozen=True, kw_only=True)
class ProductExplanation:
    """One product's time from arrival to finish, in ticks. `parts` adds up to it exactly.

    No plan finishes the product before `earliest_finish`, so `unavoidable` of its `tardiness`
    would remain in any plan. `cause` is the main cause in a line.
    """

    name: str
    arrival: int
    due: int | None
    finish: int
    tardiness: int
    earliest_finish: int
    unavoidable: int
    parts: Mapping[str, int]
    cause: str
    chain: tuple[Step, ...] = field(repr=False)
    _deciding: tuple[Step, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class MachineExplanation:
    """`lateness` is the time that late `products` queue here, each up to its avoidable tardiness.

    `waiting` is the time that all the chains, on time or late, queue for this machine, operator
    or tool.
    """

    name: str
    lateness: int
    waiting: int
    products: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Explanation:
    """`products` by name, and `machines` with the one that most lateness waits on first.

    `resources` ranks the operators and tools likewise. A vendor has no queue, and is in neither.
    """

    products: Mapping[str, ProductExplanation]
    machines: tuple[MachineExplanation, ...]
    _chains: Chains = field(compare=False)
    resources: tuple[MachineExplanation, ...] = ()

    def __repr__(self) -> str:
        late = sum(product.tardiness > 0 for product in self.products.values())
        return f"Explanation({len(self.products)} products, {late} late)"

    def __str__(self) -> str:
        clock = self._chains.schedule.instance.clock
        lines = [
            f"{product.name} is {duration_text(clock, product.tardiness)} late: {product.cause}"
            for product in sorted(self.products.values(), key=lambda product: -product.tardiness)
            if product.tardiness
        ]
        titles = {holder.name: holder.title for holder in self._chains.plant}
        ranked = sorted((*self.machines, *self.resources), key=lambda one: -one.lateness)
        lines += [
            f"{duration_text(clock, one.lateness)} of lateness waits on {titles[one.name]}"
            for one in ranked[:MACHINES_SHOWN]
            if one.lateness
        ]
        return "\n".join(lines) or "No product is late."


def explain(instance: Instance, schedule: Schedule) -> Explanation:
    """Follows the chain that determines each product's finish. Operations are matched by name.

    The schedule must place every operation, but need not be valid, so that a recorded past can be
    explained too.
    """
    if not isinstance(instance, Instance) or not isinstance(schedule, Schedule):
        raise InputError("explain needs an Instance and a Schedule")
    chains = chains_of(complete(schedule._carried_to(instance)))
    products = list(_products(chains, range(len(instance.products))).values())
    return Explanation(
        {product.name: product for product in products},
        _ranked(chains, products, ("machine",)),
        chains,
        _ranked(chains, products, ("operator", "tool")) if instance.resources else (),
    )


def explain_within(schedule: Schedule, bounds: Sequence[int]) -> Explanation:
    """With a known bound on each product's finish, or with no products. It ranks no machines."""
    chains = chains_of(schedule)
    products = _explained(chains, dict(enumerate(bounds))).values()
    return Explanation({product.name: product for product in products}, (), chains)


def main_causes(schedule: Schedule, products: Iterable[int]) -> dict[int, str]:
    """A line for each product asked for, to follow its name: "waits 3 h for Lathe behind A"."""
    if not (asked := list(products)):
        return {}
    explained = _products(chains_of(schedule), asked)
    return {index: product.cause for index, product in explained.items()}


def complete(schedule: Schedule) -> Schedule:
    """The schedule itself, if it is one and places every operation."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"a Schedule is needed, such as result.schedule, not {schedule!r}")
    if missing := schedule.machines.count(UNPLANNED):
        first = schedule.instance.operations[schedule.machines.index(UNPLANNED)].name
        others = f" and {missing - 1} more" if missing > 1 else ""
        raise InputError(f'the schedule leaves out operation "{first}"{others}')
    return schedule


def _products(chains: Chains, asked: Sequence[int]) -> dict[int, ProductExplanation]:
    schedule = chains.schedule
    bounds = own_bounds(schedule.instance, asked, min(schedule.makespan + 1, MAX_TIME))
    return _explained(chains, {index: bounds[index] for index in asked})


def _explained(chains: Chains, bounds: Mapping[int, int]) -> dict[int, ProductExplanation]:
    schedule, instance = chains.schedule, chains.schedule.instance
    explained = {}
    for index in bounds:
        product, finish, chain = (
            instance.products[index],
            schedule.finishes[index],
            chains.of(index),
        )
        # Work that went faster than planned can beat the bound.
        earliest, deciding = min(bounds[index], finish), chains.deciding(index, chain)
        explained[index] = ProductExplanation(
            name=product.name,
            arrival=product.arrival,
            due=product.due,
            finish=finish,
            tardiness=schedule.tardiness[index],
            earliest_finish=earliest,
            unavoidable=0 if product.due is None else max(0, earliest - product.due),
            parts=chains.totals(chain),
            cause=main_cause(index, chain, deciding, earliest),
            chain=chain,
            _deciding=deciding,
        )
    return explained


def _ranked(
    chains: Chains, products: list[ProductExplanation], kinds: tuple[str, ...]
) -> tuple[MachineExplanation, ...]:
    waiting: Counter[int] = Counter()
    lateness: list[Counter[str]] = [Counter() for _ in chains.plant]
    for product in products:
        # With late timing, queues explain only the lateness that is left with all started early.
        deferred = product.finish - product._deciding[-1].end if product._deciding else 0
        avoidable = max(0, product.tardiness - product.unavoidable - max(0, deferred))
        for hold in (hold for step in product._deciding for hold in step._queues):
            waiting[hold.holder] += hold.time
            if avoidable:
                shares = lateness[hold.holder]
                shares[product.name] = min(avoidable, shares[product.name] + hold.weight)
    machines = (
        MachineExplanation(
            name=holder.name,
            lateness=shares.total(),
            waiting=waiting[number],
            products=tuple(product for product, _ in shares.most_common()),
        )
        for number, (holder, shares) in enumerate(zip(chains.plant, lateness, strict=True))
        if holder.kind in kinds
    )
    return tuple(sorted(machines, key=lambda machine: (-machine.lateness, -machine.waiting)))
