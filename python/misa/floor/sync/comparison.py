"""A plant as an export would have it, and what that changes."""

from collections.abc import Callable, Iterable, Sequence
from datetime import time, timedelta

from misa.floor.events.scope import Scope
from misa.floor.learning.corrections import corrected_orders
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.last_export import ExportedOrder, ExportedPlant, ExportNews, LastExport
from misa.floor.state.step_demand import is_rework
from misa.floor.sync import finishes
from misa.floor.sync.adoption import adopt, withdraw
from misa.floor.sync.change import Change, ChangeKind
from misa.floor.sync.conversion import Conversion
from misa.floor.sync.decisions import Versions
from misa.floor.sync.exported import OVER, as_entered, closed, exported
from misa.floor.sync.intake import timing_notes, withheld_by
from misa.floor.sync.master_data import MasterDataSync
from misa.floor.sync.orders import OrderSync
from misa.floor.sync.own_lots import remakes
from misa.floor.sync.spreads import as_overruled, take_spreads
from misa.model.entered import Entered
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue
from misa.model.link_validation import with_possible_waits
from misa.model.order import Order
from misa.model.withheld_orders import fault_notes
from misa.model.wording import listed

# A sync has likely been given a part of the export if it would close more orders than one of these
# counts, and more than that share of the open ones.
_USUAL_CLOSINGS = ((2, 1 / 2), (5, 1 / 3))

# Gives those of some names that operations of the plant have, also in its finished orders.
Taken = Callable[[Iterable[str]], list[str]]


class Comparison:
    """A plant, its last export and a new one. `floor` takes on what has changed in the export.

    `said` is what the plant has to remember of the new one.
    """

    def __init__(
        self,
        taken: Taken,
        floor: Floor,
        source: Instance,
        happened: int,
        told: int,
        last: LastExport | None = None,
    ) -> None:
        """`floor` has the orders of `scope_for`, and `told` is the time of its last event.

        `source` has its withheld orders among the others. Without `last`, all that the floor has
        counts as having come from an export.
        """
        source = as_overruled(floor.plant, source)
        self._export = export = source.export
        self.floor, self._last = floor, last or as_entered(floor)
        convert = Conversion(source.clock, floor.plant.clock, rounding=True)
        start = convert.moment(0)
        # A start that was never moved on says nothing of when the export was made.
        self._as_of = min(start, floor.now) if export.has_start and start > 0 else happened
        self._edge = max(floor.now, start)
        was_open = floor.unclosed_orders()
        self._expected = {order.name for order in floor.unconfirmed_orders()}
        added = {one.name for one in floor.plant.resources} - set(self._last.plant.resources)
        made = made_by(floor, start) if export.has_start and start > 0 else happened
        master = MasterDataSync(floor, source, convert, added, made)
        given, stranded = _converted(floor, source, master, convert)
        floor.listed_shifts = master.listed_shifts
        if master.plant is not floor.plant:
            adopt(floor, master.plant, set(master.gone))
        self._orders = orders = OrderSync(floor, self._as_of, self._edge, told > self._as_of)
        _refuse_clashes(taken, floor, given)
        self._not_started = set(export.not_started)
        self._said: dict[str, ExportedOrder] = {}
        self._cancelled: list[str] = []
        self._remade: list[str] = []
        withheld, open_orders = withheld_by(source), {order.name for order in given}
        for order in given:
            self._take(order, withheld.get(order.name), open_orders)
        unfit = {one.order.name for one in source.withheld} - open_orders
        for order in was_open:
            if order.name in unfit and (known := self._last.orders.get(order.name)):
                orders.withhold(order.name, withheld.get(order.name), known)
                self._said[order.name] = known.replace(withheld=withheld.get(order.name))
        floor.faulty = dict(export.faulty) | stranded
        named = {*open_orders, *unfit, *floor.faulty}
        had = {name for name, one in self._last.orders.items() if one.state == "open"}
        self._open = [order for order in was_open if order.name in had]
        self._keeps_none = had.isdisjoint([*named, *dict(export.orders_left_out)])
        self.lacking = self._close_others(named, was_open)
        orders.start_running()
        if master.changes:
            # The orders that the export does not list are fitted to its master data too.
            withdraw(floor)
        denied = (Change(ChangeKind.UNCONFIRMED, name) for name in orders.unconfirmed)
        self.changes = list(
            dict.fromkeys(
                [*master.conflicts, *orders.conflicts, *orders.changes, *master.changes, *denied]
            )
        )
        unsaid = {one.name for one in floor.plant.resources if f"{one.kind}s" in export.lacks}
        resources = (
            *(one.name for one in source.resources if one.name not in export.lent),
            *(name for name in self._last.plant.resources if name in unsaid),
        )
        self.said = ExportNews(
            ExportedPlant(min(start, floor.now) if export.has_start else None, resources),
            tuple(one for one in self._said.items() if one[1] != self._last.orders.get(one[0])),
        )
        self._notes = [*fault_notes(source), *timing_notes(floor.plant, source, convert)]
        if convert.rounded:
            self._notes.append(
                Issue("rounded", f"{convert.rounded}. Such times are rounded to the safe side.")
            )

    def settle(self, force: bool) -> list[Issue]:
        """Completes `changes`, and returns the notes. Refuses to close many orders unasked."""
        orders, lacking, notes = self._orders, self.lacking, self._notes
        if not force and self._is_partial():
            message = (
                f"the file lacks {len(lacking):,} of the last export's {len(self._open):,} open "
                f"orders, which would be closed: {listed(lacking)}. "
                "For a file of new orders alone, use add."
            )
            answer = Answer("If it is the whole export", "force", True)
            raise InputError(Issue("partial-export", message, answers=(answer,)))
        if (map := self._export.map) and map != self.floor.map:
            self.floor.map = map
            self.changes.append(Change(ChangeKind.NEW_MAP, "remembered for the next sync"))
        remarks = (
            ("reports-kept", "reports that the file lacks are kept:", orders.ahead),
            ("cancellations-kept", "open in the file, but cancelled here:", self._cancelled),
            ("remakes-kept", "done in the file, but still to be remade or reworked:", self._remade),
            ("pins-dropped", "the file rules out the pins of", orders.unpinned),
        )
        return notes + [
            Issue(code, f"{text} {listed(names)}") for code, text, names in remarks if names
        ]

    def _is_partial(self) -> bool:
        """Orders that are presumed done are expected to go, unless none at all is left."""
        ahead = sum(name not in self._expected for name in self.lacking)
        if self._keeps_none and (ahead > 1 or len(self.lacking) > _USUAL_CLOSINGS[0][0]):
            return True
        return any(
            ahead > most and ahead > share * len(self._open) for most, share in _USUAL_CLOSINGS
        )

    def _take(self, theirs: Order, withheld: tuple[str, ...] | None, open_orders: set[str]) -> None:
        name, export = theirs.name, self._export
        ours, last = self.floor.orders.get(name), self._last.orders.get(name)
        new = self._said[name] = exported(theirs, withheld, last, self._edge)
        if ours and ours.cancelled and last and last.state != "over":
            self._cancelled.append(name)
            return
        if ours and last and last.state == "over":
            self._orders.open_again(ours, last.steps.keys() & theirs.by_name)
        versions = (
            Versions(last, new, self._last.earlier.get(name, ours)) if ours and last else None
        )
        self._orders.withhold(name, withheld, last)
        has_progress = export.has_progress or name in self._not_started
        finished = dict(last.finished) if last else {}
        if ours and last and has_progress:
            for lot in finishes.taken_back(ours, theirs, last):
                self._orders.take_back(lot, finished.pop(lot))
        stages = {lot: self.floor.stage(lot) for lot in (ours.by_name if ours else ())}
        self._orders.take(theirs, open_orders, versions, has_progress)
        self._orders.changes += take_spreads(self.floor, ours, theirs)
        self._said[name] = new.replace(finished=finished | finishes.since(self.floor, stages))

    def _close_others(self, named: set[str], was_open: Sequence[Order]) -> list[str]:
        """Returns the open orders that the last export had, and of which this one says nothing."""
        floor, reasons, lacking = self.floor, dict(self._export.orders_left_out), []
        still_open = {order.name for order in was_open}
        for name, order in list(floor.orders.items()):
            why, last = reasons.get(name), self._last.orders.get(name, OVER)
            is_news = last.state == "open" or (last.state == "added" and why)
            if name in named or not is_news:
                continue
            if not order.cancelled and self._awaits_own_lots(order, why):
                self._remade.append(name)
                continue
            self._said[name] = closed(floor, order).replace(finished=last.finished)
            what = ChangeKind(f"order {why}") if why else ChangeKind.ORDER_LACKING
            if order.cancelled:
                continue
            if why in ("done", "closed"):
                self._orders.finish(order, what)
            elif name in still_open:
                told = len(self._orders.changes)
                if why is None and all(map(floor.begun, order.by_name)):
                    self._orders.finish(order, what)
                else:
                    self._orders.close(order, what)
                if why is None and len(self._orders.changes) > told:
                    lacking.append(name)
        return lacking

    def _awaits_own_lots(self, order: Order, why: str | None) -> bool:
        """The export cannot count pieces that have had no time to be made again, or reworked."""
        lots = remakes(self.floor, order) if why == "done" else []
        lots += filter(is_rework, order.by_name) if why in ("done", None) else []
        works = map(self.floor.work.get, lots)
        return any(
            work is None or (work.stage != Stage.FINISHED and work.end > self._as_of)
            for work in works
        )


def scope_for(source: Instance) -> Scope:
    """The plant may take an order for finished that the export has as open."""
    names = {order.name for order in source.orders}
    return Scope(names.union(dict(source.export.orders_left_out)), unconfirmed=True)


def made_by(floor: Floor, start: int) -> int:
    """An export whose start is a day alone may have been made at any time of that day."""
    clock = floor.plant.clock
    if clock is None or clock.date(start).time() != time():
        return start
    return start + timedelta(days=1) // clock.tick - 1


def _converted(
    floor: Floor, source: Instance, master: MasterDataSync, convert: Conversion
) -> tuple[list[Order], dict[str, tuple[str, ...]]]:
    """Sets aside, with the reasons, the orders that the plant's own master data cannot make."""
    orders = []
    for order in source.orders:
        if (shop := order.output_shop) is not None:
            order = order.replace(output_shop=master.plant.shops.index(source.shops[shop]))
        order = convert.order(order, master.machines.__getitem__)
        orders.append(with_possible_waits(master.plant, order) if convert.rounded else order)
    stranded: dict[str, tuple[str, ...]] = {}
    if source.export.lacks or master.plant.entered != Entered():
        refit = master.refit()
        orders = [with_possible_waits(master.plant, refit.order(order)) for order in orders]
        for order in orders:
            if why := refit.fault(order, lambda name: floor.stage(name) >= Stage.STARTED):
                stranded[order.name] = (why,)
    sound = (order for order in orders if order.name not in stranded)
    return corrected_orders(master.plant, sound), stranded


def _refuse_clashes(taken: Taken, floor: Floor, orders: Sequence[Order]) -> None:
    known = floor.orders
    new = (
        name
        for order in orders
        for name in order.by_name
        if order.name not in known or name not in known[order.name].by_name
    )
    if clashes := taken(new):
        raise InputError(
            f"the plant has operations of these names in other orders: {listed(clashes)}. "
            "Give each operation a name that stays with its order.",
            code="name-clash",
        )
