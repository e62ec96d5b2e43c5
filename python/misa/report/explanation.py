"""Why each product finishes when it does, and which machines the lateness waits on."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.wording import duration_text
from misa.report.causes import main_cause
from misa.report.chain import Chains, Step, parts_of
from misa.report.own_bound import own_bounds

# How many machines the text of an explanation lists.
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


@dataclass(frozen=True, kw_only=True)
class MachineExplanation:
    """`lateness` is the time that late `products` queue here, each up to its avoidable tardiness.

    `waiting` is that part of all the chains, on time or late, at this machine.
    """

    name: str
    lateness: int
    waiting: int
    products: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Explanation:
    """`products` by name, and `machines` with the one that most lateness waits on first."""

    products: Mapping[str, ProductExplanation]
    machines: tuple[MachineExplanation, ...]
    _chains: Chains = field(compare=False)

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
        lines += [
            f"{duration_text(clock, machine.lateness)} of lateness waits on {machine.name}"
            for machine in self.machines[:MACHINES_SHOWN]
            if machine.lateness
        ]
        return "\n".join(lines) or "No product is late."


def explain(instance: Instance, schedule: Schedule) -> Explanation:
    """Follows the chain that determines each product's finish. Operations are matched by name.

    The schedule must place every operation, but need not be valid, so that a recorded past can be
    explained too.
    """
    if not isinstance(instance, Instance) or not isinstance(schedule, Schedule):
        raise InputError("explain needs an Instance and a Schedule")
    chains = Chains(complete(schedule._carried_to(instance)))
    products = list(_products(chains, range(len(instance.products))).values())
    return Explanation(
        {product.name: product for product in products}, _ranked(instance, products), chains
    )


def main_causes(schedule: Schedule, products: Iterable[int]) -> dict[int, str]:
    """A line for each product asked for, to follow its name: "waits 3 h for Lathe behind A"."""
    if not (asked := list(products)):
        return {}
    return {index: product.cause for index, product in _products(Chains(schedule), asked).items()}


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
    schedule, instance = chains.schedule, chains.schedule.instance
    bounds = own_bounds(instance, asked)
    explained = {}
    for index in asked:
        product, finish, chain = (
            instance.products[index],
            schedule.finishes[index],
            chains.of(index),
        )
        # Work that went faster than planned can beat the bound.
        earliest = min(bounds[index], finish)
        explained[index] = ProductExplanation(
            name=product.name,
            arrival=product.arrival,
            due=product.due,
            finish=finish,
            tardiness=schedule.tardiness[index],
            earliest_finish=earliest,
            unavoidable=0 if product.due is None else max(0, earliest - product.due),
            parts=parts_of(chain),
            cause=main_cause(instance, index, chain, earliest),
            chain=chain,
        )
    return explained


def _ranked(
    instance: Instance, products: list[ProductExplanation]
) -> tuple[MachineExplanation, ...]:
    waiting: Counter[str] = Counter()
    lateness: dict[str, Counter[str]] = {machine.name: Counter() for machine in instance.machines}
    for product in products:
        avoidable = product.tardiness - product.unavoidable
        for step in product.chain:
            waiting[step.machine] += step.waiting
            if avoidable and step.waiting:
                shares = lateness[step.machine]
                shares[product.name] = min(avoidable, shares[product.name] + step._queued)
    machines = (
        MachineExplanation(
            name=name,
            lateness=shares.total(),
            waiting=waiting[name],
            products=tuple(product for product, _ in shares.most_common()),
        )
        for name, shares in lateness.items()
    )
    return tuple(sorted(machines, key=lambda machine: (-machine.lateness, -machine.waiting)))
