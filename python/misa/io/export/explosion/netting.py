"""What each order still asks to be made, level by level, once stock and progress are counted."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import time
from fractions import Fraction
from functools import cache, partial

from misa.io.export.explosion.bom_tree import Place, Tree
from misa.io.export.explosion.child_supply import ChildSupply
from misa.io.export.explosion.demands import Demand, NetOrder
from misa.io.export.explosion.lot_splitting import LotSplitter
from misa.io.export.explosion.parent_links import Child, ParentLinks
from misa.io.export.explosion.reported_jobs import REPEATED_PARTS, are_idle, reported_jobs
from misa.io.export.explosion.work_left import nearest, work_left
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OpenOrder
from misa.io.export.orders.progress import Reports
from misa.io.export.orders.stock import Arrival, Stock
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.statuses import OVER
from misa.io.export.times.timescale import Timescale
from misa.model.errors import InputError
from misa.model.order import Reason

# Quantities multiply down the levels. Past this they are a mistake, and slow to compute with.
_MAX_QUANTITY = 10**30
_NONE = Fraction()
_LATER_PARTS = SettingQuestion(
    "parts for later steps",
    {
        "issued": "If a job gets all its parts when it begins",
        "needed": "If parts for later steps are yet to be made, bought or taken from stock",
    },
)
_IS_PART_THERE = _LATER_PARTS.asked(
    "a job has begun, and a later step of it needs this part, which is not in stock"
)


class Netting:
    """Hands out the stock and the pieces of child orders, to one order after the other."""

    def __init__(
        self, catalogue: Catalogue, lots: LotSplitter, stock: Stock, scale: Timescale
    ) -> None:
        self._catalogue, self._stock, self._scale = catalogue, stock, scale
        self._lots, self._notes = lots, scale.notes
        self._trees: dict[str, Tree] = {}
        self._netted: dict[str, NetOrder] = {}
        self._used: dict[str, Fraction] = {}
        self._with_scrap = {
            item
            for item, routing in catalogue.routings.items()
            if any(step.good != 1 for step in routing)
        }
        self._later_parts = _LATER_PARTS.chosen(scale.settings)
        self._last_moment = cache(partial(_last_moment, scale))
        self._repeated_parts = REPEATED_PARTS.chosen(scale.settings)

    def all_orders(
        self, links: ParentLinks, reports: Mapping[str, Mapping[str, Reports]]
    ) -> dict[str, NetOrder]:
        """By name. Orders that cannot run get only what the others leave."""
        waiting = []
        for order, due in links.in_turn():
            task = order, due, reports.get(order.name, {}), links.children.get(order.name, ())
            need, used = self._net(*task)
            if need.is_withheld and need.has_work:
                self._stock.put_back()
                self._lots.forget_order()
                self._netted[order.name] = need
                waiting.append(task)
            else:
                self._keep(need, used)
        for task in waiting:
            need, used = self._net(*task)
            self._keep(need, used)
        return self._netted

    def further(self, order: OpenOrder) -> NetOrder:
        """An order that comes after all others, and gets the stock that they leave.

        If that covers all of it, it is made nonetheless.
        """
        need, used = self._net(order, order.due, {}, ())
        if not need.demands:
            self._stock.put_back()
            # An order on hold takes no finished pieces from the stock.
            need, used = self._net(order._replace(is_held=True), order.due, {}, ())
        self._keep(need := need._replace(order=order), used)
        return need

    def _keep(self, need: NetOrder, used: Mapping[str, Fraction]) -> None:
        self._netted[need.order.name] = need
        self._used.update(used)
        self._stock.hand_over()
        self._lots.keep_order()

    def _net(
        self,
        order: OpenOrder,
        due: Fraction | None,
        reports: Mapping[str, Reports],
        children: Sequence[Child],
    ) -> tuple[NetOrder, Mapping[str, Fraction]]:
        """Also gives the pieces of its children that are spoken for.

        A component is made for all lots of its parent together.
        """
        catalogue = self._catalogue
        if (tree := self._trees.get(order.item)) is None:
            tree = self._trees[order.item] = Tree(order.item, catalogue, self._notes)
        reports, reported, running = reported_jobs(order.name, tree, reports, self._repeated_parts)
        supply = ChildSupply(children, self._used, catalogue, self._scale) if children else None
        jobs: dict[int, Demand] = {}
        # How many each place has to make, and how many of it have left with finished products.
        amounts: dict[int, tuple[Fraction, Fraction]] = {}
        reasons: dict[int, Reason] = {}
        short: set[str] = set()
        covered, delivery = _NONE, None
        for at in tree.by_level:
            place = tree.places[at]
            host, own = jobs.get(place.host), reports.get(place.job or "")
            if place.line is None:
                needed, gone = order.quantity, order.done
                needed = needed - gone if gone else needed
            elif host is None or place.parent not in amounts:
                if place.parent in reasons:
                    reasons[at] = reasons[place.parent]
                continue
            else:
                needed, gone = amounts[place.parent]
                needed = self._for_steps(needed, tree.places[place.parent], host, place.steps)
                needed, gone = needed * place.line.quantity, gone and gone * place.line.quantity
                if max(needed.numerator, needed.denominator) > _MAX_QUANTITY:
                    cause = "multiplied down the levels, this has over 30 digits"
                    place.line.row.fault("quantity", cause, "past-limit")
                    needed = Fraction(1)
                if supply:
                    item = catalogue.stock_name(place.item)
                    if not (needed := supply.cover(item, needed, gone, host, place.steps)):
                        continue
                if self._is_built_in(place, host, needed, at in reported, at in running):
                    reasons[at] = "built in"
                    continue
            taken, arrival = self._from_stock(order, due, place, host, needed, own, gone)
            if host:
                host.waits(place.steps, arrival)
            else:
                covered, delivery = gone + taken if taken else gone, arrival
            if taken and not (needed := needed - taken):
                reasons[at] = "in stock"
                continue
            amounts[at] = needed, gone
            if place.job is not None:
                host = jobs[at] = self._job(order, place, place.job, host, needed, own, gone)
                host.usage = tree.usages[at]
            if host and place.item in catalogue.purchases and not host.is_done:
                short.update(self._buy(order, tree, place, host, (needed, gone), supply))
        left_out = tuple((job, why) for at, why in reasons.items() if (job := tree.places[at].job))
        for job, reason in left_out:
            self._note_dropped(reports.get(job, {}), reason)
        awaited = supply.link(jobs[0], self._netted) if supply and jobs else ()
        demands, lacking = [jobs[at] for at in sorted(jobs)], (*sorted(short), *awaited)
        need = NetOrder(order, demands, covered, left_out, delivery, lacking)
        return need, supply.used if supply else {}

    def _for_steps(
        self, count: Fraction, place: Place, job: Demand, steps: tuple[int, ...]
    ) -> Fraction:
        """So many of a place need their parts at some steps of a job, which may scrap pieces."""
        if job.item not in self._with_scrap:
            return count
        routing = self._catalogue.routings[job.item]
        if place.job is not None:
            return job.pieces_at(routing, steps)
        return count * job.pieces_at(routing, steps) / job.pieces_at(routing, place.steps)

    def _note_dropped(self, reports: Reports, reason: Reason) -> None:
        why = "its parent has begun" if reason == "built in" else "the stock covers the need"
        for lot in reports.values():
            for report in lot.values():
                if report.stage not in OVER:
                    self._notes.no_effect(report.row, "step", f"this is not planned, as {why}")

    def _is_built_in(
        self, place: Place, host: Demand, needed: Fraction, is_reported: bool, runs: bool
    ) -> bool:
        """A step that has begun has its components, but for those that are seen to be in work."""
        if host.work is None or place.job is None or place.line is None:
            return False
        routing = self._catalogue.routings[host.item]
        waiting = [
            lot[at] for lot in host.work for at in nearest(routing, lot, place.steps, forwards=True)
        ]
        if not waiting or not host.has_begun:
            return not waiting
        if host.has_reached(routing, place.steps):
            return not runs
        if is_reported or self._later_parts == "needed":
            return False
        item = self._catalogue.stock_name(place.item)
        if self._later_parts is None and not self._stock.covers(item, needed, _NONE):
            place.line.row.fault("component", _IS_PART_THERE)
        return True

    def _from_stock(
        self,
        order: OpenOrder,
        due: Fraction | None,
        place: Place,
        host: Demand | None,
        needed: Fraction,
        reports: Reports | None,
        gone: Fraction,
    ) -> tuple[Fraction, Arrival | None]:
        """Neither in place of pieces that are in work, nor from a delivery after the due date."""
        item = self._catalogue.stock_name(place.item)
        if item not in self._stock or (
            self.has_parts(host, place.steps) if host else order.is_held
        ):
            return _NONE, None
        by = None if due is None else self._last_moment(due)
        if (in_work := _in_work(reports, gone) if reports else None) is not None and (
            host is None or (rest := needed - self._stock.left(item, by)) <= 0 or rest < in_work
        ):
            return _NONE, None
        taken, arrival = self._stock.take(item, needed, by)
        if host is None and taken and taken != needed:
            cause = "part of this order comes from the stock, and only the rest is made"
            self._notes.add(order.row.where("quantity"), cause, "left-out")
        return taken, arrival

    def has_parts(self, job: Demand, steps: tuple[int, ...]) -> bool:
        return job.has_begun and (
            self._later_parts != "needed"
            or job.has_reached(self._catalogue.routings[job.item], steps)
        )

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
        if reports and not are_idle(reports):
            routing = self._catalogue.routings[place.item]
            job.work = work_left(routing, lots, reports, gone, self._notes)
            job.has_begun = any(left.has_begun for lot in job.work for left in lot)
        return job

    def _buy(
        self,
        order: OpenOrder,
        tree: Tree,
        place: Place,
        job: Demand,
        amount: tuple[Fraction, Fraction],
        supply: ChildSupply | None,
    ) -> list[str]:
        """Gives the parts that are short. Without stock, only each step's slowest one matters."""
        is_job, catalogue, stock = place.job is not None, self._catalogue, self._stock
        is_counted = stock.is_given or supply is not None
        lists = catalogue.slowest if is_job and not is_counted else catalogue.purchases
        (count, gone), routing, short = amount, catalogue.routings[job.item], []
        for line, (lead_time, row) in lists[place.item]:
            steps = line.steps if is_job else tree.needed_at(place, line)[0]
            needed = (
                self._for_steps(count, place, job, steps) * line.quantity if is_counted else count
            )
            if supply and not (
                needed := supply.cover(line.item, needed, gone * line.quantity, job, steps)
            ):
                continue
            there = None if lead_time is None else self._scale.after(order.placed, lead_time)
            is_coming = bool(lead_time and there and there.numerator > 0)
            is_short = stock.is_given and not is_coming and lead_time != 0
            if self.has_parts(job, steps):
                is_unclear = self._later_parts is None and not job.has_reached(routing, steps)
                if (
                    is_unclear
                    and (is_coming or is_short)
                    and not stock.covers(line.item, needed, _NONE)
                ):
                    line.row.fault("component", _IS_PART_THERE)
                continue
            if stock.is_given:
                is_covered = stock.covers(line.item, needed)
                by = None if is_covered or there is None else max(there, _NONE)
                job.waits(steps, stock.take(line.item, needed, by)[1])
                if is_covered:
                    continue
            if is_short:
                short.append(line.item)
            elif is_coming and there:
                job.waits(steps, Arrival(there, row, "lead time"))
        return short


def _last_moment(scale: Timescale, due: Fraction) -> Fraction:
    """For a delivery. One at the midnight that ends the due day comes on the day after."""
    # A due date that stands for "never" may lie past the year 9999.
    with suppress(InputError):
        if due > 0 and scale.clock and scale.clock.date(due // scale.tick).time() == time():
            due -= 1
    return max(due, _NONE)


def _in_work(reports: Reports, gone: Fraction) -> Fraction | None:
    """How many pieces of a job are reported at some step; None if it has not begun."""
    counts: dict[int, Fraction] = {}
    for number, lot in reports.items():
        for report in lot.values():
            done = report.done - (0 if number else gone)
            if done > 0 or report.stage in ("running", "done"):
                counts[number] = max(done, counts.get(number, _NONE))
    return max(counts.pop(0, _NONE), sum(counts.values(), _NONE)) if counts else None
