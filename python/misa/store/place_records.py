"""Where and when each operation runs, now and after any earlier event.

`operations` and `staffing` hold the present. Each event has one row in `moves`, with the
differences that it made, so the past is the present less the later differences. Work that slips
does so by a few distinct amounts, and the columns of differences compress to about a byte for each
operation. Events of format 1 have a row in `changes` for each operation instead.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import sub

import msgspec

from misa.floor.state.floor import Floor, Stage, Work
from misa.model.crews import Crew
from misa.model.order import Pin
from misa.store.rows import IN_LIST, Rows

# The machine counted from 1, start, length, stage, whether it is pinned, and the id of its crew.
_Place = Sequence[int]
_NOWHERE = (0, 0, 0, 0, 0, 0)
_PRESENT = (
    "SELECT id, name, coalesce(machine + 1, 0), coalesce(start, 0), coalesce(finish - start, 0), "
    "coalesce(stage, 0), coalesce(pinned, 0), coalesce(crew, 0) "
    "FROM operations LEFT JOIN staffing ON operation_id = id"
)
_COLUMNS = msgspec.msgpack.Decoder(list[list[int]])
_CREW = msgspec.json.Decoder(Crew)
_STAGES = tuple(Stage)


class PlaceRecords(Rows):
    def load_present(self, floor: Floor, orders: Iterable[int]) -> None:
        rows = self._all(f"{_PRESENT} WHERE order_id {IN_LIST}", json.dumps(sorted(orders)))
        self._fill(floor, [(row[1], row[2:]) for row in rows])

    def load_past(self, floor: Floor, event: int) -> None:
        """For the floor's orders, which must be all if events of format 1 have followed."""
        if (packs := self._packs_after(event)) is None:
            return self._fill(floor, self._of_format_1(event))
        names = [name for order in floor.orders.values() for name in order.by_name]
        rows, size = self._all(f"{_PRESENT} WHERE name {IN_LIST}", json.dumps(names)), self._size()
        columns = [[0] * size for _ in _NOWHERE]
        for id, _, *place in rows:
            for column, value in zip(columns, place, strict=True):
                column[id] = value
        for pack in packs:
            ids, differences = _unpacked(pack, size)
            for column, own in zip(columns, differences, strict=True):
                for id, difference in zip(ids, own, strict=True) if any(own) else ():
                    column[id] -= difference
        places = list(zip(*columns, strict=True))
        return self._fill(floor, [(row[1], places[row[0]]) for row in rows])

    def orders_moved_after(self, event: int) -> set[int] | None:
        """The ids of the orders whose work has changed since. None if format 1 hides that."""
        if (packs := self._packs_after(event)) is None:
            return None
        size = self._size()
        moved = {id for pack in packs for id in _unpacked(pack, size)[0]}
        query = f"SELECT DISTINCT order_id FROM operations WHERE id {IN_LIST}"
        return {id for (id,) in self._all(query, json.dumps(list(moved)))}

    def _packs_after(self, event: int) -> list[bytes] | None:
        later = self._one("SELECT count(*) FROM events WHERE number > ?", event)[0]
        rows = self._all("SELECT differences FROM moves WHERE event > ?", event)
        return [pack for (pack,) in rows] if len(rows) == later else None

    def _size(self) -> int:
        return int(self._one("SELECT coalesce(max(id), 0) + 1 FROM operations")[0])

    def _of_format_1(self, event: int) -> list[tuple[str, _Place]]:
        rows = self._all(
            "SELECT name, last.machine + 1, last.start, last.finish - last.start, last.stage, "
            "last.pinned, 0 FROM "
            "(SELECT max(event), * FROM changes WHERE event <= ? GROUP BY operation_id) AS last "
            "JOIN operations ON id = operation_id WHERE last.machine NOT NULL",
            event,
        )
        return [(row[0], row[1:]) for row in rows]

    def _fill(self, floor: Floor, places: Sequence[tuple[str, _Place]]) -> None:
        used = json.dumps(list({place[5] for _, place in places}))
        rows = self._all(f"SELECT id, crew FROM crews WHERE id {IN_LIST}", used)
        crews = {0: (), **{id: _CREW.decode(text) for id, text in rows}}
        for name, (machine, start, length, stage, pinned, crew) in places:
            if machine:
                work = Work(machine - 1, start, start + length, _STAGES[stage], crews[crew])
                floor.work[name] = work
                if pinned:
                    floor.pins[name] = Pin(machine - 1, start)

    def save(self, event: int, before: Floor, after: Floor) -> None:
        """The orders must have been saved."""
        names = {name for name, work in after.work.items() if before.work.get(name) != work}
        names |= (before.work.keys() - after.work.keys()) | (before.pins.keys() ^ after.pins.keys())
        crews = {after.work[name].crew for name in names if name in after.work}
        crew_ids = {crew: self._crew_id(crew) for crew in sorted(crews)}
        rows = self._all(f"{_PRESENT} WHERE name {IN_LIST} ORDER BY id", json.dumps(list(names)))
        places: list[tuple[int | None, ...]] = []
        staffing, differences = [], []
        for id, name, *old in rows:
            new: _Place = _NOWHERE
            if work := after.work.get(name):
                machine, start, end, stage, crew = work
                pinned = int(name in after.pins)
                new = machine + 1, start, end - start, int(stage), pinned, crew_ids[crew]
                places.append((machine, start, end, int(stage), pinned, id))
            else:
                places.append((None, None, None, None, 0, id))
            if new[5] != old[5]:
                staffing.append((id, new[5]))
            differences.append(tuple(map(sub, new, old)))
        self.connection.executemany(
            "UPDATE operations SET machine = ?, start = ?, finish = ?, stage = ?, pinned = ? "
            "WHERE id = ?",
            places,
        )
        self.connection.executemany("INSERT OR REPLACE INTO staffing VALUES (?, ?)", staffing)
        pack = _packed([row[0] for row in rows], differences)
        self._all("INSERT INTO moves VALUES (?, ?)", event, pack)

    def _crew_id(self, crew: Crew) -> int:
        if not crew:
            return 0
        self._all("INSERT OR IGNORE INTO crews (crew) VALUES (?)", text := json.dumps(crew))
        return int(self._one("SELECT id FROM crews WHERE crew = ?", text)[0])


def _packed(ids: Sequence[int], differences: Sequence[_Place]) -> bytes:
    gaps = [id - before for before, id in pairwise([0, *ids])]
    columns = list(zip(*differences, strict=True)) or [() for _ in _NOWHERE]
    return zlib.compress(msgspec.msgpack.encode([gaps, *columns]))


def _unpacked(pack: bytes, size: int) -> tuple[list[int], list[list[int]]]:
    try:
        gaps, *columns = _COLUMNS.decode(zlib.decompress(pack))
    except zlib.error as error:
        raise sqlite3.DatabaseError(str(error)) from None
    if sum(gaps) >= size:
        raise sqlite3.DatabaseError("an operation is missing")
    return list(accumulate(gaps)), columns
