"""A plant as an export would have it, and what that changes."""

from collections.abc import Sequence
from dataclasses import replace

from misa.floor.events.decisions import listed
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.modes import servable
from misa.floor.state.order import Order, split
from misa.floor.sync import progress
from misa.floor.sync.change import Change
from misa.floor.sync.conversion import Conversion
from misa.floor.sync.intake import timing_notes
from misa.floor.sync.master_data import MasterData
from misa.floor.sync.orders import Orders
from misa.floor.sync.respellings import respelling_notes
from misa.io.export.orders.export_state import state_of
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.store.records import Records, Scope

# A sync that would close more orders than this, and over a third of them, has likely been given
# a part of the export.
CLOSED_UNASKED = 5


class Comparison:
    """A plant and an export. `floor` is changed to agree with the export."""

    def __init__(
        self, records: Records, floor: Floor, source: Instance, happened: int, told: int
    ) -> None:
        """`floor` has the orders of `scope_for`, and `told` is the time of its last event."""
        self._state = state = state_of(source)
        self.floor, names = floor, [product.name for product in source.products]
        convert = Conversion(source.clock, floor.layout.clock, rounding=True)
        start = convert.moment(0)
        # A start that was never moved on says nothing of when the export was made.
        as_of = min(start, floor.now) if state.has_start and start > 0 else happened
        was_open = [order for order in floor.open_orders() if not order.cancelled]
        master = MasterData(floor, source, state.open_setups, convert)
        given = _converted(source, master, convert)
        self._respelled = respelling_notes(floor.layout, floor.orders.values(), source, given)
        self._adopt(master)
        self._orders = orders = Orders(floor, state, as_of, max(floor.now, start), told > as_of)
        _refuse_clashes(records, floor, given)
        for order in given:
            orders.take(order)
        self._open, self.lacking = len(was_open), self._close_others(set(names), was_open)
        orders.start_running()
        self._withdraw(master)
        self.changes = list(dict.fromkeys([*orders.changes, *master.changes]))
        self._take_centres()
        self._notes = [*self._respelled, *timing_notes(floor.layout, source, convert)]
        if convert.rounded:
            self._notes.append(f"{convert.rounded}. Such times are rounded to the safe side.")

    def settle(self, force: bool) -> list[str]:
        """Completes `changes`, and returns the notes. Refuses to close many orders unasked."""
        orders, lacking, notes = self._orders, self.lacking, self._notes
        if not force and len(lacking) > CLOSED_UNASKED and 3 * len(lacking) > self._open:
            raise InputError(
                f"the file lacks {len(lacking):,} of the plant's {self._open:,} open orders, which "
                f"would be closed: {listed(lacking)}. If it is the whole export, give --force. "
                "For a file of new orders alone, use add."
                + "".join(f"\nNote: {note}" for note in self._respelled)
            )
        if (map := self._state.map) and map != self.floor.map:
            self.floor.map = map
            self.changes.append(Change("new map", "remembered for the next sync"))
        if orders.unconfirmed and (self.changes or force):
            what = "presumed, but not in the file"
            self.changes += [Change(what, name) for name in orders.unconfirmed]
        elif orders.unconfirmed:
            notes.append(
                "the file has nothing new, so work that it does not show is still presumed to have "
                f"run: {listed(orders.unconfirmed)}. If it has not, give --force."
            )
        if orders.ahead:
            notes.append(f"reports that the file lacks are kept: {listed(orders.ahead)}")
        if orders.split:
            notes.append(
                f"split orders keep their lots, with their times and pieces: {listed(orders.split)}"
            )
        if orders.unpinned:
            notes.append(f"the file rules out the pins of {listed(orders.unpinned)}")
        return notes

    def _adopt(self, master: MasterData) -> None:
        """Running work keeps the working time that it still needs."""
        floor, before = self.floor, self.floor.availability()
        floor.open_setups, floor.listed_shifts = master.open_setups, master.listed_shifts
        if master.layout is floor.layout:
            return
        suspended, gone, floor.layout = floor.suspended(), set(master.gone), master.layout
        for holder, since in floor.down().items():
            if holder in gone:
                floor.outages[holder, since] = max(since + 1, floor.now)
        after = floor.availability()
        for order, operation, work in floor.placed():
            if work.stage not in (Stage.PRESUMED, Stage.STARTED):
                continue
            is_running = work.end > floor.now or operation.name in suspended
            if is_running and not gone.isdisjoint(floor.holders(work)):
                progress.reopen(floor, operation.name)
            elif work.end > floor.now:
                terms = work.machine, work.crew, order.step(operation).at_break
                needed = before.running_time(*terms).between(work.start, work.end)
                end = after.running_time(*terms).end(work.start, needed)
                floor.work[operation.name] = work._replace(end=end)

    def _take_centres(self) -> None:
        """A file that is not made of tables knows no work centres, and leaves the plant its own."""
        if not (given := self._state.centres):
            return
        known, self.floor.centres = self.floor.centres, given
        for machine, centres in given.items():
            # A new machine is told of already.
            if set(centres) != set(known.get(machine, centres if known else ())):
                self.changes.append(Change("work centre", machine, "; ".join(centres) or "none"))

    def _close_others(self, named: set[str], was_open: Sequence[Order]) -> list[str]:
        """Returns the open orders of which the export says nothing."""
        floor, reasons, lacking = self.floor, self._state.orders_left_out, []
        for name, reason in reasons.items():
            order = floor.orders.get(name)
            if order and not order.cancelled and reason in ("done", "closed"):
                self._orders.finish(order, f"order {reason}")
        for order in was_open:
            if order.name in named or (why := reasons.get(order.name)) in ("done", "closed"):
                continue
            what = f"order {why}" if why else "order closed, as the file lacks it"
            told = len(self._orders.changes)
            if why is None and all(map(floor.begun, order.names)):
                self._orders.finish(order, what)
            else:
                self._orders.close(order, what)
            if why is None and len(self._orders.changes) > told:
                lacking.append(order.name)
        return lacking

    def _withdraw(self, master: MasterData) -> None:
        """Takes planned work off operators and tools that are gone, or have lost a skill."""
        floor = self.floor
        if not master.changes:
            return
        for order in list(floor.orders.values()):
            if order.steps and any(servable(floor.layout, one) is not one for one in order.steps):
                steps = tuple(servable(floor.layout, one) for one in order.steps)
                floor.orders[order.name] = order = replace(order, steps=steps)
            for operation in order.operations:
                name = operation.name
                work = floor.work.get(name)
                if work and not work.begun and not progress.fits(floor, order, operation, work):
                    del floor.work[name]


def scope_for(source: Instance) -> Scope:
    """The plant may take an order for finished that the export has as open."""
    names = {product.name for product in source.products}
    return Scope(names.union(state_of(source).orders_left_out), last_work=True)


def _converted(source: Instance, master: MasterData, convert: Conversion) -> list[Order]:
    machine, shops, orders = master.machines.__getitem__, master.layout.shops, []
    for order in split(source):
        _, arrival, due, _, shop = order.product
        product = order.product._replace(
            arrival=max(0, convert.moment(arrival, up=bool(arrival))),
            due=None if due is None else convert.moment(due),
            output_shop=None if shop is None else shops.index(source.shops[shop]),
        )
        operations = tuple([convert.operation(one, machine) for one in order.operations])
        steps = tuple([convert.step(one, machine) for one in order.steps])
        orders.append(replace(order, product=product, operations=operations, steps=steps))
    return orders


def _refuse_clashes(records: Records, floor: Floor, orders: Sequence[Order]) -> None:
    new = (
        name
        for order in orders
        for own in [set(floor.orders[order.name].names) if order.name in floor.orders else ()]
        for name in order.names
        if name not in own
    )
    if clashes := records.taken("operations", new):
        raise InputError(
            f"the plant has operations of these names in other orders: {listed(clashes)}. "
            "Give each operation a name that stays with its order."
        )
