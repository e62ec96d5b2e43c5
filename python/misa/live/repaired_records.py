"""A plant's rows, from which no floor comes with a plan that still waits for its repair.

A report may be stored with its facts only. Whoever asks for such a floor gets it repaired in
memory. Rows are read only for the orders that the snapshot at hand does not have.
"""

import sqlite3
from collections.abc import Collection, Iterable
from dataclasses import replace

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.floor.state.parts import joined, narrowed
from misa.live.memory import Memory, Snapshot
from misa.model.master_data import MasterData
from misa.store.order_records import OrderRecords
from misa.store.records import Head, Records


class RepairedRecords(Records):
    """`snapshot` is that of the latest event, if there is one. A writer keeps it up to date."""

    def __init__(self, connection: sqlite3.Connection, memory: Memory) -> None:
        super().__init__(connection)
        self.memory = memory
        self.snapshot = memory.with_mark(self.mark()) if memory.is_on else None
        self._last: int | None = None

    def go_back_to(self, earlier: Snapshot) -> None:
        """For a reader that has repaired this snapshot: reports that came meanwhile are not seen.

        Otherwise it would have to repair again, and this time keep reports out of the file.
        """
        present = self.snapshot
        waiting = present and self.waiting(present.event)
        if present and waiting and waiting.base < earlier.event <= present.event:
            self.snapshot, self._last = earlier, earlier.event

    def head(self, number: int | None = None) -> Head:
        return super().head(self._last if number is None else number)

    def present(self, plant: MasterData) -> Snapshot:
        if self.snapshot is None:
            self.snapshot = self._loaded(plant, self.head())
        return self.snapshot

    def present_with(self, plant: MasterData, scope: Scope) -> Snapshot:
        """With the finished orders of the scope too. It costs no more in a larger plant."""
        snapshot = self.present(plant)
        floor, base = snapshot.floor, snapshot.base
        needed = self.named(self.finished_in_scope(floor.plant, scope, floor.now))
        if part := self._lacking(plant, self.head(), floor, needed):
            floors = joined(floor, part), base and joined(base, part)
            snapshot = self.snapshot = Snapshot(snapshot.mark, *floors, snapshot.totals)
        return snapshot

    def grown(self, plant: MasterData, event: int) -> MasterData:
        if self.snapshot and self.snapshot.event == event:
            return self.snapshot.floor.plant
        return super().grown(plant, event)

    def _floor(self, plant: MasterData, head: Head, orders: Collection[int] | None) -> Floor:
        is_present, is_waiting = head.number == self.head().number, self.waiting(head.number)
        if not (is_waiting or (is_present and self.memory.is_on and orders is not None)):
            return super()._floor(plant, head, orders)
        snapshot = self.present(plant) if is_present else self._loaded(plant, head)
        floor, wanted = snapshot.repaired().floor, self.named(orders)
        if part := self._lacking(plant, head, floor, wanted):
            floor = joined(floor, part)
        orders_there = OrderRecords(self.connection)
        # The rows do not yet tell which orders the repair has kept open.
        reopened = floor.open_orders() if is_waiting and wanted else ()
        names = _with_children(floor, {*wanted, *(order.name for order in reopened)})
        if missing := names - wanted.keys():
            wanted = self.named([*wanted.values(), *orders_there.ids(missing)])
        absent = {} if orders is None else orders_there.unconfirmed(but=set(wanted.values()))
        return replace(narrowed(floor, wanted), absent_unconfirmed=absent)

    def _loaded(self, plant: MasterData, head: Head) -> Snapshot:
        rows, mark = super()._floor, self.mark()
        if (waiting := self.waiting(head.number)) is None:
            ids = self._in_scope(self.grown(plant, head.number), Scope(), head.time)
            return Snapshot(mark, rows(plant, head, ids))
        base = self.head(waiting.base)
        ids = self._in_scope(self.grown(plant, head.number), Scope(since=waiting.since), base.time)
        ids |= self._changed_after(base)
        return Snapshot(mark, rows(plant, head, ids), rows(plant, base, ids))

    def _lacking(
        self, plant: MasterData, head: Head, floor: Floor, wanted: dict[str, int]
    ) -> Floor | None:
        """Those of the orders, and of their children, that the floor does not have."""
        if not (ids := [id for name, id in wanted.items() if name not in floor.orders]):
            return None
        part = replace(super()._floor(plant, head, ids), plant=floor.plant)
        return narrowed(part, [name for name in part.orders if name not in floor.orders])


def _with_children(floor: Floor, names: Iterable[str]) -> set[str]:
    found, new = set[str](), set(names)
    while new := (new & floor.orders.keys()) - found:
        found |= new
        new = {child for name in new for child in floor.orders[name].awaited}
    return found
