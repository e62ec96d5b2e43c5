"""Where and when each operation runs, now and after any earlier event.

`operations` holds the present. Each event has one row in `moves`, with the
differences that it made, so the past is the present less the later differences. Work that slips
does so by a few distinct amounts, and the columns of differences compress to about a byte for each
operation.
"""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from operator import sub

import msgspec

from misa.floor.state.floor import Floor, Stage, Work
from misa.model.crews import Crew
from misa.model.order import Pin
from misa.store.encoding import DamageError, decoded, decompressed
from misa.store.rows import IN_LIST, Rows

# The machine counted from 1, start, length, stage, whether it is pinned, and the id of its crew.
_Place = Sequence[int]
NOWHERE = (0, 0, 0, 0, 0, 0)
_PRESENT = (
    "SELECT id, name, coalesce(machine + 1, 0), coalesce(start, 0), coalesce(finish - start, 0), "
    "coalesce(stage, 0), coalesce(pinned, 0), coalesce(crew, 0) "
    "FROM operations"
)
_COLUMNS = msgspec.msgpack.Decoder(list[list[int]])
_STAGES = {int(stage): stage for stage in Stage}


class PlaceRecords(Rows):
    def load_present(self, floor: Floor, orders: Iterable[int]) -> None:
        rows = self._all(f"{_PRESENT} WHERE order_id {IN_LIST}", json.dumps(sorted(orders)))
        self._fill(floor, [(row[1], row[2:]) for row in rows])

    def load_past(self, floor: Floor, event: int) -> None:
        """The places of the floor's orders after an event."""
        names = [name for order in floor.orders.values() for name in order.by_name]
        rows, size = self._all(f"{_PRESENT} WHERE name {IN_LIST}", json.dumps(names)), self._size()
        places = {id: place for id, _, *place in rows}
        for pack in self._packs_after(event):
            ids, differences = _unpacked(pack, size)
            for index, own in enumerate(differences):
                for id, difference in zip(ids, own, strict=True) if any(own) else ():
                    if difference and id in places:
                        places[id][index] -= difference
        self._fill(floor, [(row[1], places[row[0]]) for row in rows])

    def orders_moved_after(self, event: int) -> set[int]:
        """The ids of the orders whose work has changed since."""
        size = self._size()
        moved = {id for pack in self._packs_after(event) for id in _unpacked(pack, size)[0]}
        query = f"SELECT DISTINCT order_id FROM operations WHERE id {IN_LIST}"
        return {id for (id,) in self._all(query, json.dumps(list(moved)))}

    def _packs_after(self, event: int) -> list[bytes]:
        later = self._one("SELECT count(*) FROM events WHERE number > ?", event)[0]
        rows = self._all("SELECT differences FROM moves WHERE event > ?", event)
        if len(rows) != later:
            raise DamageError("the moves of an event are missing")
        return [pack for (pack,) in rows]

    def _size(self) -> int:
        return int(self._one("SELECT coalesce(max(id), 0) + 1 FROM operations")[0])

    def _fill(self, floor: Floor, places: Sequence[tuple[str, _Place]]) -> None:
        used = json.dumps(list({place[5] for _, place in places}))
        rows = self._all(f"SELECT id, crew FROM crews WHERE id {IN_LIST}", used)
        crews = {0: (), **{id: decoded(text, Crew) for id, text in rows}}
        machines = len(floor.plant.machines)
        for name, (machine, start, length, stage, pinned, crew) in places:
            if machine:
                if not (0 < machine <= machines and stage in _STAGES and crew in crews):
                    raise DamageError(f'the place of "{name}" makes no sense')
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
        differences = {}
        for id, name, *old in rows:
            new: _Place = NOWHERE
            if work := after.work.get(name):
                machine, start, end, stage, crew = work
                pinned = int(name in after.pins)
                new = machine + 1, start, end - start, int(stage), pinned, crew_ids[crew]
                places.append((machine, start, end, int(stage), pinned, crew_ids[crew], id))
            else:
                places.append((None, None, None, None, 0, 0, id))
            differences[id] = tuple(map(sub, new, old))
        self.connection.executemany(
            "UPDATE operations SET machine = ?, start = ?, finish = ?, stage = ?, pinned = ?, "
            "crew = ? WHERE id = ?",
            places,
        )
        self.save_moves(event, differences)

    def save_moves(self, event: int, differences: Mapping[int, _Place]) -> None:
        """`differences` goes by the ids of operations, which must ascend."""
        gaps = [id - before for before, id in pairwise([0, *differences])]
        columns = list(zip(*differences.values(), strict=True)) or [() for _ in NOWHERE]
        pack = zlib.compress(msgspec.msgpack.encode([gaps, *columns]))
        self._all("INSERT INTO moves VALUES (?, ?)", event, pack)

    def _crew_id(self, crew: Crew) -> int:
        if not crew:
            return 0
        self._all("INSERT OR IGNORE INTO crews (crew) VALUES (?)", text := json.dumps(crew))
        return int(self._one("SELECT id FROM crews WHERE crew = ?", text)[0])


def _unpacked(pack: bytes, size: int) -> tuple[list[int], list[list[int]]]:
    try:
        gaps, *columns = _COLUMNS.decode(decompressed(pack))
    except msgspec.DecodeError as error:
        raise DamageError(str(error)) from None
    if sum(gaps) >= size:
        raise DamageError("an operation is missing")
    return list(accumulate(gaps)), columns
