"""What each order still asks to be made, level by level, once stock and progress are counted."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from misa.io.export.explosion.bom_tree import Place, Tree
from misa.io.export.explosion.lot_splitting import LotSplitter
from misa.io.export.explosion.work_left import StepLeft, nearest, work_left
from misa.io.export.notes import Notes
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OpenOrder
from misa.io.export.orders.progress import Reports
from misa.io.export.orders.stock import Arrival, Stock
from misa.io.export.routings.routing_step import RoutingStep
from misa.io.export.statuses import OVER
from misa.io.tables.table import TableRow
from misa.model.order import Reason, Size
from misa.model.wording import counted

# Quantities multiply down the levels. Past this they are a mistake, and slow to compute with.
_MAX_QUANTITY = 10**30
_NONE = Fraction()
_NAMES_SHOWN = 10


@dataclass(slots=True, eq=False)
class Demand:
    """One job of an order, before it is split. `steps` of the `parent`'s routing wait for it.

    `work` has what is left of each lot, or is None if nothing is reported. `arrivals` has the
    latest delivery that each step waits for. `usage` and `largest` are as in a `Size`.
    """

    item: str
    name: str
    lots: list[Fraction]
    parent: "Demand | None"
    steps: tuple[int, ...]
    work: list[list[StepLeft]] | None = None
    has_begun: bool = False
    arrivals: dict[int, Arrival] = field(default_factory=dict)
    usage: float = 1
    largest: float = 0

    @property
    def is_done(self) -> bool:
        return self.work is not None and not any(left.pieces for lot in self.work for left in lot)

    def jobs(self) -> list[tuple[str, Fraction]]:
        """The name and the quantity of each lot."""
        if len(self.lots) == 1:
            return [(self.name, self.lots[0])]
        return [(f"{self.name} (lot {at})", size) for at, size in enumerate(self.lots, 1)]

    def size(self, step: RoutingStep, pieces: float) -> Size:
        return Size(pieces, self.name, step.name, self.usage, self.largest)

    def waits(self, steps: tuple[int, ...], arrival: Arrival | None) -> None:
        if arrival is None or arrival.seconds <= 0:
            return
        for step in steps:
            if step not in self.arrivals or arrival.seconds > self.arrivals[step].seconds:
                self.arrivals[step] = arrival


class NetOrder(NamedTuple):
    """`demands` has each job before its components. `covered` pieces are done or from stock."""

    order: OpenOrder
    demands: list[Demand]
    covered: Fraction
    jobs_left_out: tuple[tuple[str, Reason], ...]


class Netting:
    """Ask for the orders in the sequence in which they are to get the stock."""

    def __init__(self, catalogue: Catalogue, lots: LotSplitter, stock: Stock, notes: Notes) -> None:
        self._catalogue, self._stock, self._notes = catalogue, stock, notes
        self._lots = lots
        self._trees: dict[str, Tree] = {}
        self._short: dict[str, Fraction] = defaultdict(Fraction)
        self._first_short: TableRow | None = None

    def net(self, order: OpenOrder, reports: Mapping[str, Reports]) -> NetOrder:
        """A component is made for all lots of its parent together."""
        if (tree := self._trees.get(order.item)) is None:
            tree = self._trees[order.item] = Tree(order.item, self._catalogue, self._notes)
        reported, running = self._reported(order, tree, reports) if reports else ((), ())
        purchases = self._catalogue.purchases
        jobs: dict[int, Demand] = {}
        # How many each place has to make, and how many of it have left with finished products.
        amounts: dict[int, tuple[Fraction, Fraction]] = {}
        reasons: dict[int, Reason] = {}
        covered = _NONE
        for at in tree.by_level:
            place = tree.places[at]
            host, own = jobs.get(place.host), reports.get(place.job or "")
            if place.line is None:
                needed, gone = order.quantity - order.done, order.done
            elif host is None or place.parent not in amounts:
                reasons[at] = reasons[place.parent]
                continue
            elif self._is_built_in(place, host, at in reported, at in running):
                reasons[at] = "built in"
                continue
            else:
                needed, gone = amounts[place.parent]
                needed, gone = needed * place.line.quantity, gone and gone * place.line.quantity
                if max(needed.numerator, needed.denominator) > _MAX_QUANTITY:
                    cause = "multiplied down the levels, this has over 30 digits"
                    place.line.row.fault("quantity", cause, "past-limit")
                    needed = Fraction(1)
            taken = self._from_stock(order, place, host, needed, own, gone)
            if place.line is None:
                covered = gone + taken if taken else gone
            if taken and not (needed := needed - taken):
                reasons[at] = "in stock"
                continue
            amounts[at] = needed, gone
            if place.job is not None:
                host = jobs[at] = self._job(order, place, place.job, host, needed, own, gone)
                host.usage = tree.usages[at]
            if host and place.item in purchases and not (host.has_begun or host.is_done):
                self._buy(order, tree, place, host, needed)
        left_out = tuple((job, why) for at, why in reasons.items() if (job := tree.places[at].job))
        for job, reason in left_out:
            self._note_dropped(reports.get(job, {}), reason)
        return NetOrder(order, [jobs[at] for at in sorted(jobs)], covered, left_out)

    def note_shortages(self) -> None:
        if self._first_short is None:
            return
        shown = sorted(self._short.items())[:_NAMES_SHOWN]
        more = len(self._short) - len(shown)
        self._notes.add(
            self._first_short.where("component"),
            f"the stock is short of {counted(len(self._short), 'bought item')}: "
            + ", ".join(f'{float(count):,.10g} of "{item}"' for item, count in shown)
            + (f" and {more:,} more" if more else "")
            + ". The plan takes these as there. Add a delivery to the stock, or a lead time that "
            "ends after the start.",
            "shortage",
        )

    def _reported(
        self, order: OpenOrder, tree: Tree, reports: Mapping[str, Reports]
    ) -> tuple[set[int], set[int]]:
        """The places at or above a job that has reports, and above one that runs."""
        reported: set[int] = set()
        running: set[int] = set()
        for job, own in reports.items():
            rows = [report for lot in own.values() for report in lot.values()]
            if (at := tree.jobs.get(job)) is None:
                cause = f'order "{order.name}" makes no "{job}".'
                rows[0].row.fault(
                    "item", f"{cause} Its jobs are {', '.join(tree.jobs)}.", "unknown-name"
                )
                continue
            if f"{job} #2" in tree.jobs and f"{job} #2" not in reports:
                cause = "the order makes this item in several places, and the row holds for the"
                self._notes.assumed(rows[0].row, "item", f'{cause} first. Add " #2" for the next.')
            runs = any(report.stage == "running" for report in rows)
            for marked in (reported, running) if runs else (reported,):
                above = at
                while above not in marked:
                    marked.add(above)
                    above = tree.places[above].parent
        return reported, running

    def _note_dropped(self, reports: Reports, reason: Reason) -> None:
        why = "its parent has begun" if reason == "built in" else "the stock covers the need"
        for lot in reports.values():
            for report in lot.values():
                if report.stage not in OVER:
                    self._notes.no_effect(report.row, "step", f"this is not planned, as {why}")

    def _is_built_in(self, place: Place, host: Demand, is_reported: bool, runs: bool) -> bool:
        """A job that has begun has its components, but for those that are seen to be in work."""
        if host.work is None or place.job is None or place.line is None:
            return False
        routing = self._catalogue.routings[host.item]
        waiting = [
            lot[at] for lot in host.work for at in nearest(routing, lot, place.steps, forwards=True)
        ]
        if not waiting or not host.has_begun:
            return not waiting
        if any(lot[at].has_begun for lot in host.work for at in place.steps):
            return not runs
        if not is_reported:
            cause = (
                "a job that has begun has its components, even for later steps. If this one is "
                "yet to be made, give it a row in the progress table."
            )
            self._notes.assumed(place.line.row, "component", cause)
        return not is_reported

    def _from_stock(
        self,
        order: OpenOrder,
        place: Place,
        host: Demand | None,
        needed: Fraction,
        reports: Reports | None,
        gone: Fraction,
    ) -> Fraction:
        """Stock never takes the place of pieces that are in work."""
        item = self._catalogue.stock_name(place.item)
        if item not in self._stock or (host and host.has_begun):
            return _NONE
        if (in_work := _in_work(reports, gone) if reports else None) is not None:
            rest = needed - self._stock.left(item)
            if host is None or rest <= 0 or rest < in_work:
                return _NONE
        taken, arrival = self._stock.take(item, needed)
        if host:
            host.waits(place.steps, arrival)
        elif arrival:
            if taken < needed:
                cause = "part of this order comes from the stock, and only the rest is made"
                self._notes.assumed(order.row, "quantity", cause)
            if arrival.seconds and order.due is not None and arrival.seconds > order.due:
                cause = "this order counts on a delivery in the stock table after its due date"
                self._notes.add(
                    order.row.where("due"), f"{cause}. The plan does not show that.", "shortage"
                )
        return taken

    def _job(
        self,
        order: OpenOrder,
        place: Place,
        name: str,
        host: Demand | None,
        quantity: Fraction,
        reports: Reports | None,
        gone: Fraction,
    ) -> Demand:
        waiting = len(host.lots) * len(place.steps) if host else 0
        lots = self._lots.split(order, place.item, quantity, waiting)
        job = Demand(place.item, name, lots, host, place.steps)
        if largest := self._catalogue.largest_lots.get(place.item):
            job.largest = float(largest[0])
        if reports and not _are_idle(reports):
            routing = self._catalogue.routings[place.item]
            job.work = work_left(routing, lots, reports, gone, self._notes)
            job.has_begun = any(left.has_begun for lot in job.work for left in lot)
        return job

    def _buy(
        self, order: OpenOrder, tree: Tree, place: Place, job: Demand, count: Fraction
    ) -> None:
        """Without a stock table, only the slowest purchase for each step of a job matters."""
        is_job, catalogue = place.job is not None, self._catalogue
        lists = catalogue.slowest if is_job and not self._stock.is_given else catalogue.purchases
        for line, (lead_time, row) in lists[place.item]:
            steps = line.steps if is_job else tree.needed_at(place, line)[0]
            there = None if lead_time is None else order.placed + lead_time
            if self._stock.is_given:
                needed = count * line.quantity
                is_covered = line.item in self._stock and self._stock.left(line.item) >= needed
                by = None if is_covered or there is None else max(there, _NONE)
                taken, arrival = self._stock.take(line.item, needed, by)
                job.waits(steps, arrival)
                if is_covered:
                    continue
                if there is None or (lead_time and there <= 0):
                    self._short[line.item] += needed - taken
                    self._first_short = self._first_short or line.row
            if lead_time and there:
                job.waits(steps, Arrival(there, row, "lead time"))


def _are_idle(reports: Reports) -> bool:
    """Exports list the steps that have not begun, too."""
    return all(
        not number and report.stage == "open" and not report.done
        for number, lot in reports.items()
        for report in lot.values()
    )


def _in_work(reports: Reports, gone: Fraction) -> Fraction | None:
    """How many pieces of a job are reported at some step; None if it has not begun."""
    counts: dict[int, Fraction] = {}
    for number, lot in reports.items():
        for report in lot.values():
            done = report.done - (0 if number else gone)
            if done > 0 or report.stage in ("running", "done"):
                counts[number] = max(done, counts.get(number, _NONE))
    return max(counts.pop(0, _NONE), sum(counts.values(), _NONE)) if counts else None
