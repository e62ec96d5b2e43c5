"""From orders to jobs and operations: a job for each lot of each made item in an order."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from misa.io.export.explosion.lot_modes import Alternatives, Lot
from misa.io.export.explosion.netting import Demand
from misa.io.export.explosion.work_left import Left, nearest
from misa.io.export.notes import Notes
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import Order, material_from
from misa.io.export.orders.progress import Report
from misa.io.export.routings.routing_step import Routing, RoutingStep
from misa.io.export.times.timescale import Timescale
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Row
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.flat_views import StepView as Step


class Running(NamedTuple):
    """`is_placed` tells that its row names a machine. `shop` is the one that it must run in."""

    row: Row
    is_placed: bool
    rank: tuple[bool, int, str]
    shop: int | None


class _Made(NamedTuple):
    """The operations of one lot: `indexes` by the positions in its routing, and its last ones."""

    indexes: Sequence[int]
    ends: list[int]
    work: list[Left] | None = None

    def entries(self, routing: Routing, steps: Iterable[int]) -> Iterable[int]:
        """The operations that wait for what some steps need."""
        if self.work is not None:
            steps = nearest(routing, self.work, steps, forwards=True)
        return map(self.indexes.__getitem__, steps)


class Explosion:
    """An operation is named order/job/step, so that no other order has a say in its name.

    `steps`, `origins` and `amounts`, the pieces to make, are parallel to `operations`, and
    `products` to `orders`. `running` is by the names of operations.
    """

    def __init__(
        self,
        demands: Iterable[tuple[Order, list[Demand]]],
        catalogue: Catalogue,
        scale: Timescale,
        notes: Notes,
    ) -> None:
        self._catalogue, self._scale, self._notes = catalogue, scale, notes
        self._lots: dict[tuple[str, int, int, bool], list[tuple[Alternatives, Step]]] = {}
        self.orders: list[Order] = []
        self.products: list[Product] = []
        self.jobs: list[Job] = []
        self.operations: list[Operation] = []
        self.steps: list[Step] = []
        self.origins: list[RoutingStep] = []
        self.amounts: list[tuple[Demand, float]] = []
        self.running: dict[str, Running] = {}
        self.from_the_start: set[str] = set()
        self._items: list[str] = []
        self._materials: dict[tuple[Cell, type], int] = {}
        for order, own in demands:
            self.orders.append(order)
            self.products.append(order.product)
            self._explode(order, own)
        if all(origin.plan_name for origin in self.origins):
            self._follow_rows()

    def _explode(self, order: Order, demands: list[Demand]) -> None:
        feeders: dict[int, list[int]] = {}
        made: dict[Demand, list[_Made]] = {}
        for demand in demands:
            lots = made[demand] = []
            for number, (name, quantity) in enumerate(demand.jobs()):
                work = demand.work and demand.work[number]
                if work and not any(left.pieces for left in work):
                    continue
                self.jobs.append(Job(name, len(self.products) - 1))
                self._items.append(demand.item)
                if work:
                    lots.append(self._add_rest(order, demand, quantity, work))
                else:
                    lots.append(self._add_whole(order, demand, quantity))
            if demand.arrivals:
                self._await_deliveries(demand, lots)
            if demand.parent is not None and lots:
                routing = self._catalogue.routings[demand.parent.item]
                ends = [end for lot in lots for end in lot.ends]
                for lot in made[demand.parent]:
                    for index in lot.entries(routing, demand.steps):
                        feeders.setdefault(index, []).extend(ends)
        for index, parts in feeders.items():
            name, job, alternatives, before, *others = self.operations[index]
            self.operations[index] = Operation._make(
                (name, job, alternatives, (*before, *parts), *others)
            )

    def _add_whole(self, order: Order, demand: Demand, quantity: Fraction) -> _Made:
        routing, is_final = self._catalogue.routings[demand.item], demand.parent is None
        key = demand.item, quantity.numerator, quantity.denominator, is_final
        if (lot := self._lots.get(key)) is None:
            lot = Lot(routing, quantity, is_final, self._scale, self._notes).operations()
            self._lots[key] = lot
        job, prefix = len(self.jobs) - 1, f"{order.product.name}/{self.jobs[-1].name}/"
        first = len(self.operations)
        for origin, (alternatives, step) in zip(routing, lot, strict=True):
            release = self._material(order, origin) if origin.materials else order.material
            earlier = origin.before
            before = (
                (first + earlier[0],) if len(earlier) == 1 else tuple(map(first.__add__, earlier))
            )
            name = origin.plan_name or prefix + origin.name
            self.operations.append(
                Operation(name, job, alternatives, before, origin.family, release)
            )
            self.steps.append(step)
        self.origins += routing
        self.amounts += [(demand, float(quantity))] * len(routing)
        ends = [index for index, step in enumerate(routing, first) if not step.following]
        return _Made(range(first, len(self.operations)), ends)

    def _add_rest(
        self, order: Order, demand: Demand, quantity: Fraction, work: list[Left]
    ) -> _Made:
        routing = self._catalogue.routings[demand.item]
        lot = Lot(routing, quantity, demand.parent is None, self._scale, self._notes)
        job, prefix = len(self.jobs) - 1, f"{order.product.name}/{self.jobs[-1].name}/"
        indexes = list(accumulate((bool(left.pieces) for left in work), initial=len(self.steps)))
        ends = dict.fromkeys(range(indexes[0], indexes[-1]))
        for origin, left in zip(routing, work, strict=True):
            if not left.pieces:
                continue
            alternatives, step = lot.rest(origin, left)
            earlier = nearest(routing, work, origin.before, forwards=False)
            before = tuple(map(indexes.__getitem__, earlier))
            for index in before:
                ends.pop(index, None)
            name, release = origin.plan_name or prefix + origin.name, 0
            if left.stage == "running" and left.report:
                self._runs(order, demand, origin, name, left.report)
            else:
                release = self._material(order, origin)
            self.operations.append(
                Operation(name, job, alternatives, before, origin.family, release)
            )
            self.steps.append(step)
            self.origins.append(origin)
            self.amounts.append((demand, float(left.pieces)))
        return _Made(indexes, list(ends), work)

    def _runs(
        self, order: Order, demand: Demand, origin: RoutingStep, name: str, report: Report
    ) -> None:
        """An order that runs has arrived, whatever its row says."""
        self.products[-1] = self.products[-1]._replace(arrival=0)
        if origin.outside:
            cause = (
                "the file does not tell when this step on the clock began, so all its lead time is "
                "left, unless a live plant knows its start"
            )
            self._notes.add(report.row.where("status"), cause)
        else:
            shop = order.product.output_shop if demand.parent is None else None
            self.running[name] = Running(report.row, bool(report.machines), order.rank, shop)

    def _material(self, order: Order, origin: RoutingStep) -> int:
        latest = order.material
        for row in origin.materials:
            if (key := (cell := row.cell("material from"), type(cell))) not in self._materials:
                self._materials[key] = material_from(row, self._scale)
            latest = max(latest, self._materials[key])
        return latest

    def _await_deliveries(self, demand: Demand, lots: list[_Made]) -> None:
        routing = self._catalogue.routings[demand.item]
        for position, (seconds, row, column) in demand.arrivals.items():
            release = self._scale.moment(seconds, row, column, length=column == "lead time")
            for lot in lots:
                for index in lot.entries(routing, (position,)):
                    if release > self.operations[index].release:
                        self.operations[index] = self.operations[index]._replace(release=release)
                        if column == "lead time" and not self.orders[-1].row.has("arrival"):
                            self.from_the_start.add(self.operations[index].name)

    def _follow_rows(self) -> None:
        """Tables that name every operation, as written ones do, keep the order of their rows."""
        ranks = {item: rank for rank, item in enumerate(self._catalogue.job_names)}
        jobs = sorted(
            range(len(self.jobs)), key=lambda job: ranks.get(self._items[job], len(ranks))
        )
        order = sorted(range(len(self.origins)), key=lambda index: self.origins[index].row.number)
        new_job = {old: new for new, old in enumerate(jobs)}
        new_index = {old: new for new, old in enumerate(order)}
        self.jobs = [self.jobs[old] for old in jobs]
        self.steps = [self.steps[old] for old in order]
        self.origins = [self.origins[old] for old in order]
        self.amounts = [self.amounts[old] for old in order]
        self.operations = [
            operation._replace(
                job=new_job[operation.job],
                predecessors=tuple(sorted(new_index[old] for old in operation.predecessors)),
            )
            for operation in map(self.operations.__getitem__, order)
        ]
