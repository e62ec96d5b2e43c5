"""From what each order needs to its operations, with a job for each lot of each made item."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, count
from operator import attrgetter
from typing import NamedTuple

from misa.io.export.explosion.demands import Demand, NetOrder, able_to_wait
from misa.io.export.explosion.lot_modes import ModesAndRules, Rates, modes_by_step
from misa.io.export.explosion.machine_links import with_links
from misa.io.export.explosion.work_left import StepLeft, nearest
from misa.io.export.orders.carried_texts import CarriedTexts
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OpenOrder, material_from
from misa.io.export.orders.progress import Report
from misa.io.export.plant.machines import Machines
from misa.io.export.routings.routing_step import Routing, RoutingStep
from misa.io.export.times.timescale import Timescale
from misa.io.tables.mistakes import Finding
from misa.io.tables.sheet import Cell
from misa.io.tables.table import TableRow
from misa.model.instance import Listing
from misa.model.order import Operation, Order, Size, StepProgress, Withheld

# The position of a step in its routing, and what follows from the pieces that it has to make.
_Timed = tuple[int, ModesAndRules, Size]
_IS_TIED = attrgetter("is_tied")


class RunningStep(NamedTuple):
    """`is_placed` tells that its row names a machine. `shop` is the one that it must run in."""

    row: TableRow
    is_placed: bool
    rank: tuple[bool, int, str]
    shop: int | None


class _Job(NamedTuple):
    """`indexes` has, for each step of the routing, its position among the order's operations.

    `ends` are the names of the job's last operations. `work` is None if nothing is reported.
    """

    indexes: Sequence[int]
    ends: list[str]
    work: list[StepLeft] | None = None

    def entries(self, routing: Routing, steps: Iterable[int]) -> Iterable[int]:
        """The operations that wait for what some steps need."""
        if self.work is not None:
            steps = nearest(routing, self.work, steps, forwards=True)
        return map(self.indexes.__getitem__, steps)


class Explosion:
    """Makes the `orders`, and those that are `withheld`.

    `running` has the operations that are to be pinned, by their names.
    `faults` has, by order, what was found only as its operations were made.
    An operation is named order/job/step, so that no other order has a say in its name.
    """

    def __init__(
        self,
        needs: Sequence[NetOrder],
        catalogue: Catalogue,
        texts: CarriedTexts,
        scale: Timescale,
        machines: Machines,
    ) -> None:
        self._catalogue, self._texts, self._scale = catalogue, texts, scale
        self._needs = {need.order.name: need for need in needs}
        self._rates = Rates(scale, machines)
        self._lots: dict[tuple[str, int, int], tuple[list[ModesAndRules], list[Fraction]]] = {}
        self._sizes: dict[tuple[str, str, float, float], list[Size]] = {}
        self._materials: dict[tuple[Cell, type], int] = {}
        self.running: dict[str, RunningStep] = {}
        self.faults: dict[str, list[Finding]] = {}
        self.orders = tuple(self._watched(need) for need in needs if not need.is_withheld)
        self.withheld = tuple(
            Withheld(self._watched(need), "held" if need.order.is_held else "blocked", need.lacking)
            for need in needs
            if need.is_withheld
        )
        self.listing = Listing()
        if all(step.plan_name for _, step in self.steps()):
            self._follow_rows()

    def steps(self, orders: Iterable[Order] = ()) -> Iterator[tuple[Operation, RoutingStep]]:
        """Each operation, order by order, with the step that it was made from.

        By default, of all orders that are planned.
        """
        for order in orders or self.orders:
            steps = {
                (demand.name, step.name): step
                for demand in self._needs[order.name].demands
                for step in self._catalogue.routings[demand.item]
            }
            yield from ((one, steps[one.size.work]) for one in order.operations if one.size)

    def _watched(self, need: NetOrder) -> Order:
        log = need.order.row.table.mistakes.log
        before, lots, dates = len(log), len(self._lots), len(self._materials)
        order = self._order(need)
        if len(log) > before:
            self.faults[order.name] = log[before:]
            # The next order with such a lot or date has to come upon the fault too.
            while len(self._lots) > lots:
                self._lots.popitem()
            while len(self._materials) > dates:
                self._materials.popitem()
        return order

    def _order(self, need: NetOrder) -> Order:
        order, operations = need.order, list[Operation]()
        made: dict[Demand, list[_Job]] = {}
        left_out: list[tuple[str, StepProgress]] = []
        for demand in need.demands:
            routing, jobs = self._catalogue.routings[demand.item], made.setdefault(demand, [])
            for number, (name, quantity) in enumerate(demand.jobs()):
                work = demand.work[number] if demand.work else None
                if work is None:
                    jobs.append(self._add_job(operations, order, demand, name, quantity, None))
                    continue
                left_out += (
                    (operation, progress)
                    for operation, left in zip(_names(order, name, routing), work, strict=True)
                    if not left.pieces and (progress := left.progress(quantity))
                )
                if any(left.pieces for left in work):
                    jobs.append(self._add_job(operations, order, demand, name, quantity, work))
            if demand.arrivals:
                self._await_deliveries(operations, order, demand, jobs)
            if demand.children:
                self._await_children(operations, demand, jobs)
        self._await_components(operations, made)
        # An order that runs has arrived, whatever its row says.
        runs = any(one.progress.stage == "running" for one in operations if one.progress)
        return order.terms.replace(
            operations=tuple(operations),
            arrival=0 if runs else order.terms.arrival,
            quantity=float(order.quantity),
            covered=float(need.covered),
            texts=self._texts.of_order(order),
            steps_left_out=tuple(left_out),
            jobs_left_out=need.jobs_left_out,
        )

    def _add_job(
        self,
        operations: list[Operation],
        order: OpenOrder,
        demand: Demand,
        job: str,
        quantity: Fraction,
        work: list[StepLeft] | None,
    ) -> _Job:
        routing, first = self._catalogue.routings[demand.item], len(operations)
        names = _names(order, job, routing)
        timed = self._rest(demand, quantity, work) if work else self._whole(demand, quantity)
        for at, (modes, rules), size in timed:
            step, left = routing[at], work[at] if work else None
            before = nearest(routing, work, step.before, forwards=False) if work else step.before
            if running := left.report if left and left.stage == "running" else None:
                self._add_running(order, demand, step, names[at], running)
                release = 0
            else:
                release = self._release(order, step) if step.materials else order.material
            operations.append(
                Operation(
                    names[at],
                    job,
                    modes,
                    tuple(map(names.__getitem__, before)),
                    step.family,
                    release,
                    rules=rules,
                    size=size,
                    progress=left.progress(quantity) if left else None,
                    texts=self._texts.of_step(step, order),
                    spread=step.spread,
                )
            )
        if demand.parent is None and routing and "longest wait" in routing[-1].lengths:
            self._note_last_wait(routing[-1])
        if any(map(_IS_TIED, routing)):
            operations[first:] = with_links(operations[first:], routing, work, self._scale.notes)
        if not work:
            ends = [name for name, step in zip(names, routing, strict=True) if not step.following]
            return _Job(range(first, len(operations)), ends)
        inner = {name for one in operations[first:] for name in one.after}
        ends = [one.name for one in operations[first:] if one.name not in inner]
        return _Job(list(accumulate((bool(one.pieces) for one in work), initial=first)), ends, work)

    def _note_last_wait(self, step: RoutingStep) -> None:
        if not step.following:
            cause = (
                "a longest wait counts from the end of its step, so it has no effect on the last "
                "step of an order. It belongs in the row of the earlier step"
            )
            self._scale.notes.no_effect(step.stated["longest wait"], "longest wait", cause)

    def _whole(self, demand: Demand, quantity: Fraction) -> Iterable[_Timed]:
        """Lots of one item and size share their modes, rules and sizes."""
        routing = self._catalogue.routings[demand.item]
        if (key := (demand.item, quantity.numerator, quantity.denominator)) not in self._lots:
            lots = modes_by_step(routing, quantity, self._scale, self._rates)
            timed = [lot.whole(step) for lot, step in zip(lots, routing, strict=True)]
            self._lots[key] = timed, [lot.pieces for lot in lots]
        timed, worked = self._lots[key]
        pieces = float(quantity)
        if (alike := (demand.item, demand.name, pieces, demand.usage)) not in self._sizes:
            self._sizes[alike] = [
                demand.size(step, pieces if own is quantity else float(own))
                for step, own in zip(routing, worked, strict=True)
            ]
        return zip(count(), timed, self._sizes[alike])

    def _rest(self, demand: Demand, quantity: Fraction, work: list[StepLeft]) -> Iterator[_Timed]:
        routing = self._catalogue.routings[demand.item]
        lots = modes_by_step(routing, quantity, self._scale, self._rates)
        for at, (step, left) in enumerate(zip(routing, work, strict=True)):
            if left.pieces:
                yield at, lots[at].rest(step, left), demand.size(step, float(left.pieces))

    def _add_running(
        self, order: OpenOrder, demand: Demand, step: RoutingStep, name: str, report: Report
    ) -> None:
        if step.outside:
            cause = (
                "the file does not tell when this step on the clock began, so all its lead time is "
                "left, unless a live plant knows its start"
            )
            self._scale.notes.assumed(report.row, "status", cause)
        else:
            shop = order.terms.output_shop if demand.parent is None else None
            self.running[name] = RunningStep(report.row, bool(report.machines), order.rank, shop)

    def _release(self, order: OpenOrder, step: RoutingStep) -> int:
        """When the material of the order and of the step is there."""
        latest = order.material
        for row in step.materials:
            if (key := (cell := row.cell("material from"), type(cell))) not in self._materials:
                self._materials[key] = material_from(row, self._scale)
            latest = max(latest, self._materials[key])
        return latest

    def _await_deliveries(
        self, operations: list[Operation], order: OpenOrder, demand: Demand, jobs: list[_Job]
    ) -> None:
        routing = self._catalogue.routings[demand.item]
        for position, (seconds, row, column) in demand.arrivals.items():
            release = self._scale.moment(seconds, row, column, length=column == "lead time")
            from_start = column == "lead time" and not order.row.has("arrival")
            for job in jobs:
                for index in job.entries(routing, (position,)):
                    if release > (one := operations[index]).release:
                        operations[index] = one.replace(
                            release=release, release_from_start=from_start or one.release_from_start
                        )

    def _await_children(
        self, operations: list[Operation], demand: Demand, jobs: list[_Job]
    ) -> None:
        """Each lot waits for the whole of a child order."""
        routing = self._catalogue.routings[demand.item]
        awaited: dict[int, set[str]] = {}
        for child, steps in demand.children:
            for job in jobs:
                for at in able_to_wait(routing, job.work, steps):
                    awaited.setdefault(job.indexes[at], set()).add(child)
        for index, children in awaited.items():
            operations[index] = operations[index].replace(after_orders=tuple(sorted(children)))

    def _await_components(
        self, operations: list[Operation], made: dict[Demand, list[_Job]]
    ) -> None:
        """Each lot of a parent waits for all lots of a component."""
        feeders: dict[int, list[str]] = {}
        for demand, jobs in made.items():
            if demand.parent is not None and jobs:
                routing = self._catalogue.routings[demand.parent.item]
                ends = [end for job in jobs for end in job.ends]
                for job in made[demand.parent]:
                    for index in job.entries(routing, demand.steps):
                        feeders.setdefault(index, []).extend(ends)
        for index, parts in feeders.items():
            operations[index] = operations[index].replace(after=(*operations[index].after, *parts))

    def _follow_rows(self) -> None:
        """Tables that name every operation, as written ones do, keep the sequence of their rows."""
        rows = {one.name: step.row.number for one, step in self.steps()}
        ranks = {item: rank for rank, item in enumerate(self._catalogue.job_names)}
        jobs = {
            (need.order.name, name): ranks.get(demand.item, len(ranks))
            for need in self._needs.values()
            if not need.is_withheld
            for demand in need.demands
            for name, _ in demand.jobs()
        }

        def in_rows(order: Order) -> Order:
            operations = sorted(order.operations, key=lambda one: rows[one.name])
            return order.replace(operations=tuple(operations)).with_each(
                lambda one: one.replace(after=tuple(sorted(one.after, key=rows.__getitem__)))
            )

        self.orders = tuple(map(in_rows, self.orders))
        self.listing = Listing(
            tuple(sorted(rows, key=rows.__getitem__)), tuple(sorted(jobs, key=jobs.__getitem__))
        )


def _names(order: OpenOrder, job: str, routing: Routing) -> list[str]:
    prefix = f"{order.terms.name}/{job}/"
    return [step.plan_name or prefix + step.name for step in routing]
