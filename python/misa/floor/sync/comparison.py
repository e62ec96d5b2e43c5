"""A plant as an export would have it, and what that changes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.floor.state.modes import servable
from misa.floor.state.outages import keep_working_time
from misa.floor.sync import progress
from misa.floor.sync.change import Change, ChangeKind
from misa.floor.sync.conversion import Conversion
from misa.floor.sync.intake import timing_notes, withheld_by
from misa.floor.sync.master_data import MasterDataSync
from misa.floor.sync.orders import OrderSync
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue
from misa.model.order import Order
from misa.model.withheld_orders import fault_notes
from misa.model.wording import listed

# A sync that would close more orders than this, and over a third of them, has likely been given
# a part of the export.
CLOSED_UNASKED = 5

# Gives those of some names that operations of the plant have, also in its finished orders.
Taken = Callable[[Iterable[str]], list[str]]


class Comparison:
    """A plant and an export. `floor` is changed to agree with the export."""

    def __init__(
        self, taken: Taken, floor: Floor, source: Instance, happened: int, told: int
    ) -> None:
        """`floor` has the orders of `scope_for`, and `told` is the time of its last event.

        `source` has its withheld orders among the others.
        """
        self._export = export = source.export
        self.floor, open_orders = floor, {order.name for order in source.orders}
        convert = Conversion(source.clock, floor.plant.clock, rounding=True)
        start = convert.moment(0)
        # A start that was never moved on says nothing of when the export was made.
        as_of = min(start, floor.now) if export.has_start and start > 0 else happened
        was_open = [order for order in floor.open_orders() if not order.cancelled]
        master = MasterDataSync(floor, source, convert)
        given = _converted(source, master, convert)
        self._adopt(master)
        self._orders = orders = OrderSync(
            floor, export.has_progress, as_of, max(floor.now, start), told > as_of
        )
        _refuse_clashes(taken, floor, given)
        withheld = withheld_by(source)
        for order in given:
            orders.withhold(order.name, withheld.get(order.name))
            orders.take(order, open_orders)
        faulty = {one.order.name for one in source.withheld} - open_orders
        for order in was_open:
            if order.name in faulty:
                orders.withhold(order.name, withheld.get(order.name))
        self._open, self.lacking = len(was_open), self._close_others(open_orders | faulty, was_open)
        orders.start_running()
        self._withdraw(master)
        self.changes = list(dict.fromkeys([*orders.changes, *master.changes]))
        self._notes = [*fault_notes(source), *timing_notes(floor.plant, source, convert)]
        if convert.rounded:
            self._notes.append(
                Issue("rounded", f"{convert.rounded}. Such times are rounded to the safe side.")
            )

    def settle(self, force: bool) -> list[Issue]:
        """Completes `changes`, and returns the notes. Refuses to close many orders unasked."""
        orders, lacking, notes = self._orders, self.lacking, self._notes
        if not force and len(lacking) > CLOSED_UNASKED and 3 * len(lacking) > self._open:
            message = (
                f"the file lacks {len(lacking):,} of the plant's {self._open:,} open orders, which "
                f"would be closed: {listed(lacking)}. For a file of new orders alone, use add."
            )
            answer = Answer("If it is the whole export", "force", True)
            raise InputError(Issue("partial-export", message, answers=(answer,)))
        if (map := self._export.map) and map != self.floor.map:
            self.floor.map = map
            self.changes.append(Change(ChangeKind.NEW_MAP, "remembered for the next sync"))
        if orders.unconfirmed and (self.changes or force):
            what = ChangeKind.UNCONFIRMED
            self.changes += [Change(what, name) for name in orders.unconfirmed]
        elif orders.unconfirmed:
            message = (
                "the file has nothing new, so work that it does not show is still presumed to have "
                f"run: {listed(orders.unconfirmed)}"
            )
            answer = Answer("If it has not", "force", True)
            notes.append(Issue("stale-export", message, answers=(answer,)))
        remarks = (
            ("reports-kept", "reports that the file lacks are kept:", orders.ahead),
            (
                "lots-kept",
                "split orders keep their lots, with their times and pieces:",
                orders.split,
            ),
            ("pins-dropped", "the file rules out the pins of", orders.unpinned),
        )
        return notes + [
            Issue(code, f"{text} {listed(names)}") for code, text, names in remarks if names
        ]

    def _adopt(self, master: MasterDataSync) -> None:
        """Running work keeps the working time that it still needs."""
        floor, before = self.floor, self.floor.availability()
        floor.listed_shifts = master.listed_shifts
        if master.plant is floor.plant:
            return
        suspended, gone = floor.suspended(), set(master.gone)
        floor.set_plant(master.plant)
        for resource, since in floor.down().items():
            if resource in gone:
                floor.outages[resource, since] = max(since + 1, floor.now)
        for _, operation, work in floor.placed():
            is_running = work.under_way and (work.end > floor.now or operation.name in suspended)
            if is_running and not gone.isdisjoint(floor.held_by(work)):
                progress.reopen(floor, operation.name)
            elif is_running and work.end > floor.now:
                keep_working_time(floor, before, operation, work, work.start)

    def _close_others(self, named: set[str], was_open: Sequence[Order]) -> list[str]:
        """Returns the open orders of which the export says nothing."""
        floor, reasons, lacking = self.floor, dict(self._export.orders_left_out), []
        for name, reason in reasons.items():
            order = floor.orders.get(name)
            if order and not order.cancelled and reason in ("done", "closed"):
                self._orders.finish(order, ChangeKind(f"order {reason}"))
        for order in was_open:
            if order.name in named or (why := reasons.get(order.name)) in ("done", "closed"):
                continue
            what = ChangeKind(f"order {why}") if why else ChangeKind.ORDER_LACKING
            told = len(self._orders.changes)
            if why is None and all(map(floor.begun, order.by_name)):
                self._orders.finish(order, what)
            else:
                self._orders.close(order, what)
            if why is None and len(self._orders.changes) > told:
                lacking.append(order.name)
        return lacking

    def _withdraw(self, master: MasterDataSync) -> None:
        """Takes planned work off operators and tools that are gone, or have lost a skill."""
        floor = self.floor
        if not master.changes:
            return
        for order in list(floor.orders.values()):
            if any(servable(floor.plant, one) is not one for one in order.operations):
                order = floor.orders[order.name] = order.with_each(partial(servable, floor.plant))
            for operation in order.operations:
                work = floor.work.get(operation.name)
                if work and not work.begun and not progress.fits(floor, order, operation, work):
                    del floor.work[operation.name]


def scope_for(source: Instance) -> Scope:
    """The plant may take an order for finished that the export has as open."""
    names = {order.name for order in source.orders}
    return Scope(names.union(dict(source.export.orders_left_out)))


def _converted(source: Instance, master: MasterDataSync, convert: Conversion) -> list[Order]:
    orders = []
    for order in source.orders:
        if (shop := order.output_shop) is not None:
            order = order.replace(output_shop=master.plant.shops.index(source.shops[shop]))
        orders.append(convert.order(order, master.machines.__getitem__))
    return orders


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
