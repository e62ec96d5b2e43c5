"""A floor as the rows of a plant's file. An event writes only the rows that it changed."""

import json
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from typing import NamedTuple

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.floor.state.settings import Settings
from misa.model.errors import InputError
from misa.model.master_data import MasterData
from misa.store.encoding import decoded, decompressed
from misa.store.fact_records import FactRecords
from misa.store.id_records import IdRecords, Receipt
from misa.store.master_records import Address, MasterRecords
from misa.store.order_records import NO_ORDER, REMOVED, OrderRecords
from misa.store.place_records import PlaceRecords
from misa.store.rows import IN_LIST, Rows

_PRESENT = {"orders": f"closed IS NOT {REMOVED}", "operations": f"order_id != {NO_ORDER}"}


class Head(NamedTuple):
    """An event's number and moment. `live` tells that the wall clock has been moving the plant.

    `zone` is the time zone of that clock.
    """

    number: int
    time: int
    new_work: bool
    live: bool
    zone: str | None = None


class Standing(NamedTuple):
    """An event that is neither withdrawn nor an undo."""

    number: int
    description: str
    background: bool


class Waiting(NamedTuple):
    """Reports that are stored without their repair: the last event whose plan held, and the
    earliest moment that they tell of."""

    base: int
    since: int


class Records(Rows):
    """The rows as one transaction sees them."""

    def head(self, number: int | None = None) -> Head:
        """The latest event, or an earlier one."""
        columns = "SELECT number, time, new_work, live, (SELECT name FROM zone) FROM events"
        last = self._one(f"{columns} ORDER BY number DESC LIMIT 1")
        if number is not None and not (type(number) is int and 1 <= number <= last[0]):
            raise InputError(
                f"there is no event {number!r}. The plant has events 1 to {last[0]}.",
                code="unknown-event",
                field="event",
            )
        row = last if number is None else self._one(f"{columns} WHERE number = ?", number)
        return Head(row[0], row[1], bool(row[2]), bool(row[3]), row[4])

    def mark(self) -> tuple[object, ...]:
        """Tells the latest event from one of the same number in a copy that went another way."""
        columns = "number, time, recorded, description, summary"
        return tuple(self._one(f"SELECT {columns} FROM events ORDER BY number DESC LIMIT 1"))

    def last_asked_for(self) -> int:
        """The latest event that is no refinement in the background."""
        asked = "json_extract(summary, '$.background') IS NULL"
        return int(self._one(f"SELECT number FROM events WHERE {asked} ORDER BY 1 DESC LIMIT 1")[0])

    def waiting(self, event: int) -> Waiting | None:
        """None if the plan was stored with the event."""
        query = "SELECT json_extract(summary, '$.waiting') FROM events WHERE number = ?"
        text = self._one(query, event)[0]
        return None if text is None else Waiting(*decoded(text, tuple[int, int]))

    def latest_after(self, event: int, but_by: Collection[str]) -> int | None:
        """The last event after that one, other than those that came from `but_by`."""
        query = (
            "SELECT max(number) FROM events WHERE number > ? "
            f"AND coalesce(json_extract(summary, '$.by'), '') NOT {IN_LIST}"
        )
        number: int | None = self._one(query, event, json.dumps(list(but_by)))[0]
        return number

    def plant(self) -> MasterData:
        """As the plant was made."""
        return MasterRecords(self.connection).load(0)

    def grown(self, plant: MasterData, event: int) -> MasterData:
        """That plant with all that has joined it or changed in it by an event."""
        master = MasterRecords(self.connection)
        return master.load(event) if master.has_changed_by(event) else plant

    def settings(self, event: int) -> Settings:
        query = "SELECT settings FROM settings WHERE event <= ? ORDER BY event DESC LIMIT 1"
        settings: Settings = decoded(self._one(query, event)[0], Settings)
        return settings

    def floor(self, plant: MasterData, scope: Scope) -> Floor:
        """The present floor, with its open orders and those of the scope."""
        head = self.head()
        chosen = self._in_scope(self.grown(plant, head.number), scope, head.time)
        return self._floor(plant, head, chosen)

    def whole_floor(self, plant: MasterData, head: Head) -> Floor:
        """The floor as an event left it, with all the orders known by then."""
        return self._floor(plant, head, None)

    def then_and_now(self, plant: MasterData, then: Head) -> tuple[Floor, Floor]:
        """The floor after an earlier event and the present one, with all orders that differ."""
        ids = self._changed_after(then)
        return self._floor(plant, then, ids), self._floor(plant, self.head(), ids)

    def earlier_floor(self, plant: MasterData, then: Head, scope: Scope) -> Floor:
        """As `floor` gave it after an earlier event, perhaps with more finished orders."""
        ids = self._in_scope(self.grown(plant, then.number), scope, then.time)
        return self._floor(plant, then, ids | self._changed_after(then))

    def _changed_after(self, then: Head) -> set[int]:
        """The ids of the orders that were open after an event, or have changed since."""
        ids, event = PlaceRecords(self.connection).orders_moved_after(then.number), then.number
        # An outage keeps the order open whose work it has stopped.
        query = "SELECT min(?, coalesce(min(since), ?1)) FROM outages WHERE event > ?"
        rows = self._all(
            "SELECT id FROM orders WHERE closed IS NULL OR closed >= ?1 "
            "UNION SELECT order_id FROM terms WHERE event > ?2 "
            "UNION SELECT order_id FROM versions WHERE event > ?2 "
            "UNION SELECT order_id FROM operations WHERE name IN "
            "(SELECT json_extract(key, '$') FROM facts WHERE event > ?2 AND key != '')",
            self._one(query, then.time, event)[0],
            event,
        )
        return ids | {id for (id,) in rows}

    def named(self, ids: Collection[int] | None) -> dict[str, int]:
        """The orders with these ids, or all, in the order of their ids."""
        query = "SELECT json_group_array(json_array(id, name)) FROM orders"
        values = () if ids is None else (json.dumps(list(ids)),)
        text = self._one(f"{query} WHERE id {IN_LIST}" if values else query, *values)[0]
        return {name: id for id, name in sorted(decoded(text, list[tuple[int, str]]))}

    def taken(self, table: str, names: Iterable[str]) -> list[str]:
        """Those of the names that "orders" or "operations" has at present."""
        query = f"SELECT name FROM {table} WHERE name = ? AND {_PRESENT[table]}"
        return [name for name in names if self._all(query, name)]

    def names(self, table: str) -> list[str]:
        """All that "orders" or "operations" has at present."""
        return [name for (name,) in self._all(f"SELECT name FROM {table} WHERE {_PRESENT[table]}")]

    def event_data(self, event: int) -> str | None:
        """The event itself as JSON. Those from before version 3 have none."""
        pack = self._one("SELECT data FROM events WHERE number = ?", event)[0]
        return None if pack is None else decompressed(pack).decode()

    def standing(self) -> list[Standing]:
        rows = self._all(
            "SELECT number, description, json_extract(summary, '$.background') FROM events "
            "WHERE number NOT IN (SELECT event FROM withdrawals UNION SELECT undo FROM withdrawals)"
            " ORDER BY number"
        )
        return [Standing(number, text, bool(background)) for number, text, background in rows]

    def withdrawals(self) -> dict[int, int]:
        """Each withdrawn event, and the undo that withdrew it."""
        return dict(self._all("SELECT event, undo FROM withdrawals"))

    def withdraw(self, events: Iterable[int], undo: int) -> None:
        """Their ids are free again."""
        rows = [(event, undo) for event in events]
        self.connection.executemany("INSERT INTO withdrawals VALUES (?, ?)", rows)
        IdRecords(self.connection).free_withdrawn()

    def description(self, event: int) -> str:
        return str(self._one("SELECT description FROM events WHERE number = ?", event)[0])

    def map(self) -> str:
        """The text of the map that the plant remembers."""
        return self._floor(self.plant(), self.head(), ()).map

    def order_count(self) -> int:
        return int(self._one("SELECT count(*) FROM orders WHERE closed IS NOT ?", REMOVED)[0])

    def carries(self) -> bool:
        """Whether any order has carried columns."""
        return bool(self._all("SELECT 1 FROM versions WHERE has_texts LIMIT 1"))

    def begin(self, floor: Floor) -> None:
        """Writes what a new plant has before its first event."""
        MasterRecords(self.connection).save(0, None, floor.plant)
        self._save_settings(1, floor.settings)

    def save(
        self,
        head: Head,
        description: str,
        summary: Mapping[str, object],
        ids: Iterable[Receipt],
        before: Floor,
        after: Floor,
        data: str | None = None,
    ) -> None:
        """Appends an event. `before` must be the floor as the latest event left it.

        An order that only `before` has is removed. One of `after` replaces any of its name.
        """
        event = head.number
        before = self._with_replaced(before, after)
        recorded = datetime.now(UTC).isoformat(timespec="seconds")
        pack = None if data is None else zlib.compress(data.encode())
        row = (event, head.time, recorded, description, json.dumps(summary), *head[2:4], pack)
        self.connection.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        IdRecords(self.connection).save(event, ids)
        if after.plant is not before.plant:
            MasterRecords(self.connection).save(event, before.plant, after.plant)
        if after.settings != before.settings:
            self._save_settings(event, after.settings)
        self._save_outages(event, before, after)
        for part in (OrderRecords, PlaceRecords, FactRecords):
            part(self.connection).save(event, before, after)

    def _with_replaced(self, before: Floor, after: Floor) -> Floor:
        """With the finished orders that it lacks, and whose names `after` has."""
        if not (ids := OrderRecords(self.connection).ids(after.orders.keys() - before.orders)):
            return before
        ids += OrderRecords(self.connection).ids(before.orders)
        return self._floor(self.plant(), self.head(), ids)

    def _save_settings(self, event: int, settings: Settings) -> None:
        text = json.dumps(asdict(settings), default=int)
        self.connection.execute("INSERT INTO settings VALUES (?, ?)", (event, text))

    def _save_outages(self, event: int, before: Floor, after: Floor) -> None:
        old, new = (
            {(*Address.of(one.plant, at), since): end for (at, since), end in one.outages.items()}
            for one in (before, after)
        )
        # An outage that is taken back ends as it begins.
        ends = {key: key[-1] for key in old} | new
        self.connection.executemany(
            "INSERT INTO outages (event, part, position, since, until) VALUES (?, ?, ?, ?, ?)",
            ((event, *key, end) for key, end in ends.items() if old.get(key, -1) != end),
        )

    def _in_scope(self, plant: MasterData, scope: Scope, now: int) -> set[int]:
        ahead = self._ids("SELECT id FROM orders WHERE closed IS NULL")
        return ahead | self.finished_in_scope(plant, scope, now)

    def finished_in_scope(self, plant: MasterData, scope: Scope, now: int) -> set[int]:
        """The ids of the orders that an event needs beside the open ones."""
        rows = []
        if scope.unconfirmed:
            rows += self._all("SELECT id FROM orders WHERE unconfirmed")
        for name in scope.orders:
            rows += self._all("SELECT id FROM orders WHERE name = ?", name)
        since = now if scope.since is None else min(now, scope.since)
        for name in scope.operations:
            for id, start in self._all(
                "SELECT order_id, start FROM operations WHERE name = ?", name
            ):
                rows.append((id,))
                since = since if start is None else min(since, start)
        ids = {id for (id,) in rows}
        if since < now or scope.operations:
            ids |= self._ids("SELECT id FROM orders WHERE closed >= ?", since)
        # What a machine is set up for depends on the last operation that is sure to stay.
        begun = "stage >= 2 AND machine = machines.value AND finish"
        return ids | self._ids(
            "SELECT order_id AS id FROM json_each(?) AS machines CROSS JOIN json_each(?) AS ends "
            f"CROSS JOIN operations WHERE {begun} = "
            f"(SELECT max(finish) FROM operations WHERE {begun} < ends.value)",
            json.dumps(list(range(len(plant.machines)))),
            json.dumps([since, now + 1]),
        )

    def _ids(self, query: str, *values: object) -> set[int]:
        """In one row, as each row costs a wait for the interpreter while another thread works."""
        return set(json.loads(self._one(f"SELECT json_group_array(id) FROM ({query})", *values)[0]))

    def _floor(self, plant: MasterData, head: Head, orders: Collection[int] | None) -> Floor:
        """With the orders of some ids and all that go into them, or with all."""
        plant = self.grown(plant, head.number)
        floor = Floor(plant, self.settings(head.number), head.time, new_work=head.new_work)
        floor.orders, orders = OrderRecords(self.connection).with_children(head.number, orders)
        if orders is not None:
            floor.absent_unconfirmed = OrderRecords(self.connection).unconfirmed(but=orders)
        if orders is None or head.number < self.head().number:
            PlaceRecords(self.connection).load_past(floor, head.number)
        else:
            PlaceRecords(self.connection).load_present(floor, orders)
        FactRecords(self.connection).load(floor, head.number)
        query = "SELECT part, position, since, until FROM outages WHERE event <= ? ORDER BY id"
        ends = {row[:3]: row[3] for row in self._all(query, head.number)}
        floor.outages = {
            (Address(part, position).number_in(plant), since): end
            for (part, position, since), end in ends.items()
            if end != since
        }
        return floor
