"""A scheduling problem, validated when it is made and never changed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any

from misa.model import flat_views, link_validation, mode_validation, validation
from misa.model.calendar import Calendar
from misa.model.carried import Carried, columns_of, validate_texts
from misa.model.clock import Clock
from misa.model.export_tables import ExportTables
from misa.model.flat_views import JobView, MachineView, OperationView, ProductView, StepView
from misa.model.learning import with_learning
from misa.model.loads import takes_whole_lots
from misa.model.master_data import MasterData, Objective, Resource, Timing
from misa.model.modes import Modes, are_plain, with_common_batches
from misa.model.order import NO_RULES, RULE_WORDS, Operation, Order, Reason, Rules, Withheld
from misa.model.parent_orders import children_first
from misa.model.record import Record
from misa.model.roster_rules import roster_rules
from misa.model.samples import Learning
from misa.model.spread import spread_of
from misa.model.working_days import days_in_use


class Export(Record, frozen=True):
    """What a plant's tables say of themselves. A live plant needs it for a sync.

    `map` is the text of the map that they were read with. The `withheld` orders are not planned.
    `faulty` has the orders that a sync could not read, each with its faults in words. Such an order
    is in no other list. Of the orders `not_started`, their own row says so, or that 0 are done.

    The export `lacks` some tables of master data. A sync's plant has `lent` it some resources.
    `patterns` has the name of each shift pattern, with the machines and operators that follow it.
    """

    has_start: bool = True
    has_progress: bool = False
    map: str = ""
    orders_left_out: tuple[tuple[str, Reason], ...] = ()
    withheld: tuple[Withheld, ...] = ()
    faulty: tuple[tuple[str, tuple[str, ...]], ...] = ()
    not_started: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    lent: tuple[str, ...] = ()
    patterns: tuple[tuple[str, tuple[str, ...]], ...] = ()


class Listing(Record, frozen=True):
    """The sequence in which a source gave the operations and the jobs, if not order by order.

    It decides their positions. A job is the name of its order and its own.
    """

    operations: tuple[str, ...] = ()
    jobs: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, repr=False)
class Instance:
    """A plant and its orders. Make one with `misa.read` or `misa.Model`.

    All other members follow from the fields."""

    plant: MasterData
    orders: tuple[Order, ...] = ()
    export: Export = Export()  # noqa: RUF009 (it is immutable)
    listing: Listing = Listing()  # noqa: RUF009
    # Packs the tables that it was read from, for a live plant to keep.
    _tables: Callable[[], ExportTables] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        validation.plant(self.plant)
        self._shorten_listing()
        in_sequence = validation.orders(self.orders, self._operations, self._order_of, self.plant)
        mode_validation.Modes(self.plant).check(self._operations)
        if not in_sequence or self._has_parents:
            validation.acyclic(self._operations, self._topological)
        validation.output_shops(self._operations, self._required_shops, self.plant)
        link_validation.check(self.plant, self.orders, self._operations)
        validate_texts(self.orders, self._operations)

    def __repr__(self) -> str:
        return (
            f"Instance({len(self.orders)} products, {len(self._operations)} operations, "
            f"{len(self.plant.machines)} machines, {len(self.shops)} shops)"
        )

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out what is cached, and the tables that it was read from."""
        return {one.name: getattr(self, one.name) for one in fields(self) if one.compare}

    @property
    def shops(self) -> tuple[str, ...]:
        return self.plant.shops

    @property
    def transport(self) -> tuple[tuple[int, ...], ...]:
        return self.plant.transport

    @property
    def resources(self) -> tuple[Resource, ...]:
        return self.plant.resources

    @property
    def vendors(self) -> tuple[int, ...]:
        return self.plant.vendors

    @property
    def clock(self) -> Clock | None:
        return self.plant.clock

    @property
    def objective(self) -> Objective | None:
        return self.plant.objective

    @property
    def timing(self) -> Timing:
        return self.plant.timing

    @property
    def buffer(self) -> int:
        return self.plant.buffer

    @property
    def spread(self) -> float:
        """That of the plant as a whole. A machine or an operation may have its own."""
        return self.plant.spread

    @property
    def withheld(self) -> tuple[Withheld, ...]:
        """The orders of the export that are not planned, each with the reason."""
        return self.export.withheld

    @cached_property
    def carried(self) -> tuple[Carried, ...]:
        """The texts of the orders and operations, as columns."""
        return columns_of(self.orders, zip(self._order_of, self._operations, strict=True))

    # The five flat tables below are for users. Code within MISA reads `plant` and `orders`.

    @cached_property
    def machines(self) -> tuple[MachineView, ...]:
        return tuple(flat_views.machine_views(self.plant.machines, self._operations))

    @cached_property
    def products(self) -> tuple[ProductView, ...]:
        return tuple(
            ProductView(order.name, order.arrival, order.due, order.weight, order.output_shop)
            for order in self.orders
        )

    @cached_property
    def jobs(self) -> tuple[JobView, ...]:
        return tuple(JobView(job, order) for order, job in self._jobs)

    @cached_property
    def operations(self) -> tuple[OperationView, ...]:
        return tuple(flat_views.operation_views(self._operations, self._job_of, self._predecessors))

    @cached_property
    def steps(self) -> tuple[StepView, ...]:
        return tuple(map(flat_views.step_view, self._operations)) if self._has_rules else ()

    # The members below are shared within the package, and are no part of the public interface.

    def _with_plant(self, **changes: Any) -> "Instance":
        """A copy with other values in some fields of its master data."""
        return replace(self, plant=replace(self.plant, **changes))

    def _with_spread(self, spread: float | str | None) -> "Instance":
        """With another spread for the plant, if one is given. 0 makes every time exact.

        Any other value leaves the spreads of machines and operations, and what was learnt.
        """
        if spread is None:
            return self
        if value := spread_of(spread):
            plant = replace(self.plant, spread=value)
            if plant.learning.listed or plant.learning.reported:
                # A work centre with few past steps leans on the spread.
                plant = with_learning(plant, plant.learning)
            return replace(self, plant=plant)

        def exact(order: Order) -> Order:
            return order.with_each(lambda one: one.replace(spread=None))

        machines = tuple(one._replace(spread=None, ratios=()) for one in self.plant.machines)
        withheld = tuple(one.replace(order=exact(one.order)) for one in self.withheld)
        return self._with_same_work(
            plant=replace(self.plant, spread=0, machines=machines, learning=Learning()),
            orders=tuple(map(exact, self.orders)),
            export=self.export.replace(withheld=withheld),
        )

    def _with_terms(self, terms: Callable[[Order], Order]) -> "Instance":
        """`terms` gives each order another due date or weight, and changes nothing else."""
        orders = tuple(map(terms, self.orders))
        for index, order in enumerate(orders):
            validation.terms(order, len(self.shops), index)
        return self._with_same_work(orders=orders)

    def _with_same_work(self, **changes: Any) -> "Instance":
        """For changes that leave all modes, rules, links and hours as they are.

        These are not validated again, and the two share what each operation can choose from.
        """
        other = object.__new__(Instance)
        vars(other).update({one.name: getattr(self, one.name) for one in fields(self)}, **changes)
        other._worked_out["choices"] = self._worked_out.setdefault("choices", {})
        return other

    @property
    def _default_objective(self) -> Objective:
        has_due_dates = any(order.due is not None for order in self.orders)
        return self.objective or ("tardiness" if has_due_dates else "makespan")

    def _shorten_listing(self) -> None:
        """Equal instances have equal listings: of just their own parts, and only where needed."""
        names, jobs = self.listing.operations, self.listing.jobs
        if names:
            names = tuple([operation.name for operation in self._operations])
            if names == tuple([one.name for order in self.orders for one in order.operations]):
                names = ()
        if jobs:
            is_implied = self._jobs == self._implied_jobs()
            jobs = (
                () if is_implied else tuple([(self.orders[at].name, job) for at, job in self._jobs])
            )
        object.__setattr__(self, "listing", Listing(names, jobs))

    @cached_property
    def _operations(self) -> tuple[Operation, ...]:
        """Those of all orders, by position."""
        operations = [operation for order in self.orders for operation in order.operations]
        if ranks := {name: rank for rank, name in enumerate(self.listing.operations)}:
            operations.sort(key=lambda operation: ranks.get(operation.name, len(ranks)))
        return tuple(operations)

    @cached_property
    def _position_of(self) -> dict[str, int]:
        return {operation.name: index for index, operation in enumerate(self._operations)}

    @cached_property
    def _order_of(self) -> tuple[int, ...]:
        """The position of each operation's order."""
        if not self.listing.operations:
            return tuple([at for at, order in enumerate(self.orders) for _ in order.operations])
        owners = {one.name: at for at, order in enumerate(self.orders) for one in order.operations}
        return tuple([owners[operation.name] for operation in self._operations])

    def _job_keys(self) -> Iterable[tuple[int, str]]:
        """Each operation's job, as the position of its order and its name."""
        return zip(self._order_of, [operation.job for operation in self._operations], strict=True)

    def _implied_jobs(self) -> list[tuple[int, str]]:
        return list(dict.fromkeys(self._job_keys()))

    @cached_property
    def _jobs(self) -> list[tuple[int, str]]:
        """By position, each job as the position of its order and its name."""
        jobs = self._implied_jobs()
        if ranks := {job: rank for rank, job in enumerate(self.listing.jobs)}:
            jobs.sort(key=lambda job: ranks.get((self.orders[job[0]].name, job[1]), len(ranks)))
        return jobs

    @cached_property
    def _job_of(self) -> tuple[int, ...]:
        """The position of each operation's job."""
        positions = {job: position for position, job in enumerate(self._jobs)}
        return tuple(map(positions.__getitem__, self._job_keys()))

    @cached_property
    def _predecessors(self) -> tuple[tuple[int, ...], ...]:
        """Those in its own order, and then the last operations of each order that it waits for."""
        position = self._position_of.__getitem__
        if not self._has_parents:
            return tuple([tuple(map(position, one.after)) for one in self._operations])
        lasts = {order.name: [one.name for one in order.last_operations] for order in self.orders}
        return tuple(
            tuple(map(position, chain(one.after, *[lasts.get(o, ()) for o in one.after_orders])))
            for one in self._operations
        )

    @cached_property
    def _has_parents(self) -> bool:
        """Whether any operation waits for another order of this instance."""
        return bool(self._awaited_operations)

    @cached_property
    def _awaited_operations(self) -> frozenset[int]:
        """The last operations of the orders that another one waits for."""
        children = {name for one in self._operations for name in one.after_orders}
        orders = (order for order in self.orders if order.name in children)
        return frozenset(self._position_of[one.name] for o in orders for one in o.last_operations)

    @cached_property
    def _last_waits(self) -> dict[int, Rules]:
        """The rules of each operation that ends its order and has a wait after it."""
        return {
            self._position_of[operation.name]: operation.rules
            for order in (self.orders if self._has_rules else ())
            if any(one.rules.wait_after for one in order.operations)
            for operation in order.last_operations
            if operation.rules.wait_after
        }

    @cached_property
    def _working_days(self) -> Calendar | None:
        """The plant's working days, if they make a difference to any operation."""
        return days_in_use(self.plant, self._operations)

    @cached_property
    def _successors(self) -> tuple[tuple[int, ...], ...]:
        successors: list[list[int]] = [[] for _ in self._operations]
        for index, predecessors in enumerate(self._predecessors):
            for predecessor in predecessors:
                successors[predecessor].append(index)
        return tuple(map(tuple, successors))

    @cached_property
    def _topological(self) -> tuple[int, ...]:
        """The operations order by order, each after its predecessors, else as listed.

        An order comes after those that it waits for. Operations of no duration that share a machine
        and a moment follow each other in this sequence, which decides the setups between them.
        """
        position, orders = self._position_of, self.orders
        if self._has_parents:
            orders = tuple([orders[at] for at in children_first(orders)])
        return tuple([position[one.name] for order in orders for one in order.in_sequence()])

    @cached_property
    def _required_shops(self) -> dict[int, int]:
        """The output shop of each operation that is bound to one. A step on the clock has none."""
        return {
            index: shop
            for order in self.orders
            if order.output_shop is not None
            for operation in order.operations
            if (shop := order.required_shop(operation)) is not None
            if (index := self._position_of[operation.name]) not in self._on_the_clock
        }

    @cached_property
    def _on_the_clock(self) -> frozenset[int]:
        """The operations that run at a vendor."""
        operations, shops = self._operations if self.vendors else (), self.plant.shop_of
        return frozenset(
            index for index, one in enumerate(operations) if shops[one.modes[0].machine] is None
        )

    @cached_property
    def _strays(self) -> bool:
        """Whether any real time may differ from its standard."""
        plant = self.plant
        on_machines = any(one.spread or one.ratios for one in plant.machines)
        return bool(plant.spread or on_machines or any(one.spread for one in self._operations))

    @cached_property
    def _has_rules(self) -> bool:
        """Whether any operation asks for more than a machine and a duration."""
        operations = self._operations
        return any(one.rules != NO_RULES for one in operations) or not all(
            map(are_plain, {id(one.modes): one.modes for one in operations}.values())
        )

    def _carried_by(self, operation: int) -> tuple[str, ...]:
        """Its text in each carried column, or that of its order."""
        return tuple(
            texts[self._order_of[operation] if owner == "product" else operation]
            for _, owner, texts in self.carried
        )

    def _modes(self, operation: int) -> Modes:
        """Its modes as they are planned and checked."""
        modes = self._operations[operation].modes
        if (planned := self._known_modes.get(id(modes))) is None:
            planned = self._known_modes[id(modes)] = with_common_batches(modes, self.plant.pools)
        return planned

    @cached_property
    def _worked_out(self) -> dict[str, Any]:
        """What the solvers have made of it, and will need again for the next search."""
        return {}

    @cached_property
    def _known_modes(self) -> dict[int, Modes]:
        """By identity, as orders of one item share their modes."""
        return {}

    def _transfer(self, before: int, after: int) -> Fraction | None:
        """The share of the pieces that an operation can start with, if it overlaps a predecessor.

        Lots overlap only within a job, and some steps take and give whole lots.
        """
        first, second = self._operations[before], self._operations[after]
        if first.rules.transfer is None or first.job != second.job:
            return None
        if self._order_of[before] != self._order_of[after]:
            return None
        is_whole = takes_whole_lots(self.plant, first) or takes_whole_lots(self.plant, second)
        return None if is_whole else first.rules.transfer

    @cached_property
    def _further_rules(self) -> tuple[str, ...]:
        """The rules in use that the published methods do not know, in words."""
        operations = self._operations if self._has_rules else ()
        rules = {operation.rules for operation in operations}
        modes = [
            mode for own in {id(o.modes): o.modes for o in operations}.values() for mode in own
        ]
        used = {
            "operators": any(mode.operators for mode in modes),
            "tools": any(mode.tools for mode in modes),
            "outside steps": bool(self._on_the_clock),
            "parent orders": self._has_parents,
        }
        for name, (uses, _) in RULE_WORDS.items():
            if uses:
                used[uses] = any(getattr(one, name) != getattr(NO_RULES, name) for one in rules)
        return *[rule for rule, is_used in used.items() if is_used], *self._roster_rules

    @cached_property
    def _roster_rules(self) -> tuple[str, ...]:
        return roster_rules(self.plant, self._operations)


def assembled(
    plant: MasterData,
    orders: Sequence[Order],
    operations: Sequence[Operation],
    owners: Sequence[int],
    *,
    jobs: Iterable[tuple[str, str]] = (),
    export: Export = Export(),  # noqa: B008 (it is immutable)
    positions: tuple[str, ...] = (),
) -> Instance:
    """From a source that lists its operations apart from their orders.

    `owners` has the position of each operation's order. Operations keep their positions, unless
    `positions` names them in another sequence. `jobs` is as in `Listing`.
    """
    members: list[list[Operation]] = [[] for _ in orders]
    for operation, owner in zip(operations, owners, strict=True):
        members[owner].append(operation)
    whole = [
        order.replace(operations=tuple(own)) for order, own in zip(orders, members, strict=True)
    ]
    if not positions and list(owners) != sorted(owners):
        positions = tuple([operation.name for operation in operations])
    return Instance(plant, tuple(whole), export, Listing(positions, tuple(jobs)))
