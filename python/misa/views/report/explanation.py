"""Why each order finishes when it does, and what the lateness waits on."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.limits import MAX_TIME
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.withheld_orders import cause_text
from misa.model.wording import length_text
from misa.views.report.causes import main_cause
from misa.views.report.chain import Chains, ChainStep, chains_of
from misa.views.report.finish_bounds import finish_bounds
from misa.views.report.resource_labels import title_of

# How many machines, operators and tools the text of an explanation lists.
MACHINES_SHOWN = 3


@dataclass(frozen=True, kw_only=True)
class ProductExplanation:
    """One order's time from arrival to finish, in ticks. `parts` adds up to it exactly.

    No plan finishes the order before `earliest_finish`, so `unavoidable` of its `tardiness`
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
    chain: tuple[ChainStep, ...] = field(repr=False)
    _deciding: tuple[ChainStep, ...] = field(default=(), repr=False, compare=False)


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
        late = sum(order.tardiness > 0 for order in self.products.values())
        return f"Explanation({len(self.products)} products, {late} late)"

    def __str__(self) -> str:
        plant, clock = self._chains.plant, self._chains.plant.clock
        lines = [
            f"{order.name} is {length_text(clock, order.tardiness)} late: {order.cause}"
            for order in sorted(self.products.values(), key=lambda order: -order.tardiness)
            if order.tardiness
        ]
        withheld = self._chains.schedule.instance.withheld
        lines += [f"{one.order.name} is not planned: it {cause_text(one)}" for one in withheld]
        titles = {one.name: title_of(plant, i) for i, one in enumerate(plant.all_resources)}
        ranked = sorted((*self.machines, *self.resources), key=lambda one: -one.lateness)
        lines += [
            f"{length_text(clock, one.lateness)} of lateness waits on {titles[one.name]}"
            for one in ranked[:MACHINES_SHOWN]
            if one.lateness
        ]
        return "\n".join(lines) or "No product is late."


def explain(instance: Instance, schedule: Schedule) -> Explanation:
    """Follows the chain that determines each order's finish. Operations are matched by name.

    The schedule must place every operation, but need not be valid, so that a recorded past can be
    explained too.
    """
    if not isinstance(instance, Instance) or not isinstance(schedule, Schedule):
        raise InputError("explain needs an Instance and a Schedule", code="wrong-type")
    chains = chains_of(complete(schedule._carried_to(instance)))
    orders = list(_explain_orders(chains, range(len(instance.orders))).values())
    return Explanation(
        {order.name: order for order in orders},
        _ranked(chains, orders, ("machine",)),
        chains,
        _ranked(chains, orders, ("operator", "tool")) if instance.resources else (),
    )


def explain_within(schedule: Schedule, bounds: Sequence[int]) -> Explanation:
    """With a known bound on each order's finish, or with no orders. It ranks no machines."""
    chains = chains_of(schedule)
    orders = _explained(chains, dict(enumerate(bounds))).values()
    return Explanation({order.name: order for order in orders}, (), chains)


def main_causes(schedule: Schedule, orders: Iterable[int]) -> dict[int, str]:
    """A line for each order asked for, to follow its name: "waits 3 h for Lathe behind A"."""
    if not (asked := list(orders)):
        return {}
    explained = _explain_orders(chains_of(schedule), asked)
    return {index: order.cause for index, order in explained.items()}


def complete(schedule: Schedule) -> Schedule:
    """The schedule itself, if it is one and places every operation."""
    if not isinstance(schedule, Schedule):
        raise InputError(
            f"a Schedule is needed, such as result.schedule, not {schedule!r}",
            code="wrong-type",
            field="schedule",
        )
    if missing := schedule.machines.count(UNPLANNED):
        first = schedule.instance._operations[schedule.machines.index(UNPLANNED)].name
        others = f" and {missing - 1} more" if missing > 1 else ""
        raise InputError(
            f'the schedule leaves out operation "{first}"{others}',
            code="incomplete-schedule",
            field="schedule",
        )
    return schedule


def _explain_orders(chains: Chains, asked: Sequence[int]) -> dict[int, ProductExplanation]:
    schedule = chains.schedule
    bounds = finish_bounds(schedule.instance, asked, min(schedule.makespan + 1, MAX_TIME))
    return _explained(chains, {index: bounds[index] for index in asked})


def _explained(chains: Chains, bounds: Mapping[int, int]) -> dict[int, ProductExplanation]:
    schedule, instance = chains.schedule, chains.schedule.instance
    explained = {}
    for index in bounds:
        order, finish, chain = instance.orders[index], schedule.finishes[index], chains.of(index)
        # Work that went faster than planned can beat the bound.
        earliest, deciding = min(bounds[index], finish), chains.deciding(index, chain)
        explained[index] = ProductExplanation(
            name=order.name,
            arrival=order.arrival,
            due=order.due,
            finish=finish,
            tardiness=schedule.tardiness[index],
            earliest_finish=earliest,
            unavoidable=0 if order.due is None else max(0, earliest - order.due),
            parts=chains.totals(chain),
            cause=main_cause(index, chain, deciding, earliest),
            chain=chain,
            _deciding=deciding,
        )
    return explained


def _ranked(
    chains: Chains, orders: list[ProductExplanation], kinds: tuple[str, ...]
) -> tuple[MachineExplanation, ...]:
    waiting: Counter[int] = Counter()
    lateness: list[Counter[str]] = [Counter() for _ in chains.queues]
    for order in orders:
        # With late timing, queues explain only the lateness that is left with all started early.
        deferred = order.finish - order._deciding[-1]._finish if order._deciding else 0
        avoidable = max(0, order.tardiness - order.unavoidable - max(0, deferred))
        for loss in (loss for step in order._deciding for loss in step._queues):
            waiting[loss.resource] += loss.time
            if avoidable:
                shares = lateness[loss.resource]
                shares[order.name] = min(avoidable, shares[order.name] + loss.weight)
    machines = (
        MachineExplanation(
            name=chains.plant.name_of(resource),
            lateness=shares.total(),
            waiting=waiting[resource],
            products=tuple(order for order, _ in shares.most_common()),
        )
        for resource, shares in enumerate(lateness)
        if chains.plant.kind_of(resource) in kinds
    )
    return tuple(sorted(machines, key=lambda machine: (-machine.lateness, -machine.waiting)))
