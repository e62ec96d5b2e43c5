"""The methods of `Plant` that take in, quote and change orders."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from misa.floor.events.amendment import Amendment
from misa.floor.events.arrival import Arrival
from misa.floor.events.closing import Closing
from misa.floor.events.holds import Cancellation, OrderHold, Resumption
from misa.floor.events.scope import Scope
from misa.floor.events.splitting import Split
from misa.floor.quote import Quote, quote
from misa.floor.state import windows
from misa.floor.state.times import Moment
from misa.floor.sync.change import Change
from misa.floor.update import Update
from misa.io.instances import MapSource, Read, path_of
from misa.live import deduplication
from misa.live.event_ids import Incoming
from misa.live.export_file import Background, finished_steps, read_export, read_orders
from misa.live.plant_time import EventTime
from misa.live.syncing import Synced, agreement_with
from misa.live.typed_orders import TypedOrder, kept_tables, read_again, typed_arrival
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import log_notes
from misa.plant.core import EventOptions, PlantCore
from misa.store.records import Records
from misa.views.materials import Materials, materials_of

# What new orders are checked against.
_LAST_WORK = Arrival([]).scope()


class Orders(PlantCore):
    def add(
        self,
        orders: str | os.PathLike[str] | Instance | None = None,
        *,
        item: str | None = None,
        quantity: float | None = None,
        due: Moment | None = None,
        order: str | None = None,
        map: MapSource | None = None,
        format: str | None = None,
        prefix: str = "",
        skip_known: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Accepts the orders of a file or an instance. Machines and shops are matched by name.

        A file is read against the plant, so it needs no tables of machines, operators or shifts.
        `prefix` goes before the names of orders and operations, which must be new to the plant.
        Each order's safe finish is recorded as what was promised.
        Operators, tools, vendors and setups that the plant does not know join it.

        In place of `orders`, one can be typed: so many of one of the `items`, with a `due` date.
        Without a name in `order` it gets a fresh one.
        """
        typed = self._typed(locals())
        source = typed or self._orders_from(orders, map, format, event.get("at"))

        def make(records: Records, timing: EventTime) -> Incoming:
            floor = records.floor(self._journal.plant, _LAST_WORK)
            windows.advance(floor, timing.now)
            if isinstance(source, TypedOrder):
                return typed_arrival(records, floor, source)
            return deduplication.new_orders(records, floor, source, prefix, skip_known)

        return self._answer(make, event, "add", source, prefix)

    def quote(
        self,
        orders: str | os.PathLike[str] | Instance | None = None,
        *,
        item: str | None = None,
        quantity: float | None = None,
        due: Moment | None = None,
        order: str | None = None,
        map: MapSource | None = None,
        format: str | None = None,
        prefix: str = "",
        skip_known: bool = False,
        at: Moment | None = None,
    ) -> Quote:
        """What can be promised for new orders, and what their due dates would cost the others.

        The orders are given as for `add`.
        """
        source = self._typed(locals()) or self._orders_from(orders, map, format, at)
        with self._refiner.aside():
            with self._journal.records() as records:
                floor = self._journal.look(records, at, _LAST_WORK)
                if isinstance(source, TypedOrder):
                    arrival, _, notes = typed_arrival(records, floor, source)
                    assert isinstance(arrival, Arrival)
                else:
                    arrival, notes = deduplication.arrival_of(
                        records, floor, source, prefix, skip_known
                    )
                if (scope := arrival.scope()).orders or scope.operations:
                    floor = self._journal.look(records, at, scope)
            answer = quote(floor, arrival)
        return replace(answer, notes=(*(str(note) for note in notes), *answer.notes))

    def items(self) -> tuple[str, ...]:
        """Those that an order can be typed for, by the routings of the last export."""
        with self._journal.records() as records:
            kept, plant = kept_tables(records), self._journal.present_plant(records)
        return tuple(read_again(kept, plant).items())

    def materials(self, *, at: Moment | None = None) -> Materials:
        """The bought items that the open orders need, and what is short. It changes nothing."""
        return materials_of(self._journal, at)

    def sync(
        self,
        export: str | os.PathLike[str] | Instance,
        *,
        map: MapSource | None = None,
        format: str | None = None,
        force: bool = False,
        **event: Unpack[EventOptions],
    ) -> Synced:
        """Takes in what has changed in a whole export since the last one.

        `export` is a path, or what `misa.read` made of it. Without a `map`, a path is read with the
        one that the plant remembers. Closing an unusual share of the open orders, or taking an
        export that is older than the last, takes `force`.
        """
        if not isinstance(export, Instance):
            read = self._export_in(path_of(export), format, map, event.get("at"))
            log_notes(read.notes)
            export = read.instance
        elif map is not None or format is not None:
            raise InputError("a map or a format is for a path. Give them to misa.read instead.")
        source, changes, faulty = export, list[Change](), dict(export.export.faulty)

        def make(records: Records, timing: EventTime) -> Incoming:
            incoming, changes[:], found = agreement_with(records, source, timing, force)
            faulty.update(found)
            return incoming

        return Synced.of(self._answer(make, event, "sync", source), changes, faulty.items())

    def cancel(self, order: str, **event: Unpack[EventOptions]) -> Update:
        """Drops the work of an order that has not begun."""
        return self._tell(Cancellation, locals())

    def close(
        self, order: str | None = None, *, all_presumed: bool = False, **event: Unpack[EventOptions]
    ) -> Update:
        """Confirms that an order is finished, or with `all_presumed` all that are presumed done."""
        return self._tell(Closing, locals())

    def change(
        self,
        order: str,
        *,
        due: Moment | None = None,
        weight: float | None = None,
        quantity: float | None = None,
        material: Moment | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Gives an order a new due date, weight or quantity, or the date of its material.

        A day alone means its end for `due`, and its start for `material`.
        """
        return self._tell(Amendment, locals())

    def hold(self, order: str, **event: Unpack[EventOptions]) -> Update:
        """Takes an order's work that has not begun out of the plan, until it is resumed."""
        return self._tell(OrderHold, locals())

    def resume(self, order: str, **event: Unpack[EventOptions]) -> Update:
        """Brings back into the plan an order that the planner or an export has held."""
        return self._tell(Resumption, locals())

    def split(
        self,
        name: str,
        *,
        pieces: float | None = None,
        share: float | str | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Makes two lots of an operation, a job ("A/Frame") or an order, where it has not begun.

        The first lot gets `pieces`, or a `share` such as "1/3", or else half.
        """
        return self._tell(Split, locals())

    def _typed(self, given: Mapping[str, Any]) -> TypedOrder | None:
        """`given` has the arguments of `add` or `quote`. None if they are about a file."""
        terms = [name for name in TypedOrder._fields if given[name] is not None]
        if given["orders"] is not None:
            if terms:
                message = "give either a file of orders, or an item and a quantity, but not both"
                raise InputError(message, field=terms[0])
            return None
        if not terms:
            message = "give a file of orders, or an item and a quantity"
            raise InputError(message, code="missing-argument", field="item")
        for name in ("map", "format", "prefix", "skip_known"):
            if given[name]:
                message = f"{name.replace('_', ' ')} is for a file of orders, not for a typed one"
                raise InputError(message, field=name)
        due = None if given["due"] is None else self._on_its_clock(given["due"])
        return TypedOrder(given["item"], given["quantity"], due, given["order"])

    def _orders_from(
        self,
        orders: str | os.PathLike[str] | Instance | None,
        map: MapSource | None,
        format: str | None,
        at: Moment | None,
    ) -> Instance:
        if isinstance(orders, str | os.PathLike):
            read = self._orders_in(path_of(orders), format, map, at)
            log_notes(read.notes)
            return read.instance
        if map is not None or format is not None:
            raise InputError("a map or a format is for a path. Give them to misa.read instead.")
        assert orders is not None
        return orders

    def _orders_in(
        self, path: Path, format: str | None, map: MapSource | None, at: Moment | None
    ) -> Read:
        return read_orders(path, format, map, self._background(at, looking=True))

    def _export_in(
        self, path: Path, format: str | None, map: MapSource | None, at: Moment | None
    ) -> Read:
        with self._journal.records() as records:
            finished = finished_steps(records.floor(records.plant(), Scope(unconfirmed=True)))
        known = self._background(at, looking=False)._replace(finished=finished)
        return read_export(path, format, map, known)

    def _background(self, at: Moment | None, looking: bool) -> Background:
        """It is fetched first, so that the plant is not held while a file is read."""
        journal = self._journal
        with journal.records() as records:
            now = journal.timing(records.head(), at, looking=looking).now
            return Background(records.map(), journal.present_plant(records), now)
