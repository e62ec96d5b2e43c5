"""Where and when each operation runs, now and after any earlier event.

`operations` holds the present. Each event has one row in `moves`, with the
differences that it made, so the past is the present less the later differences. Work that slips
does so by a few distinct amounts, and the columns of differences compress to about a byte for each
operation. Duties are counted from their operation's start, so most slip with it and cost nothing.
Where they change, the row of `moves` has the earlier ones.
"""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from operator import sub

import msgspec

from misa.floor.state.floor import Floor, Stage, Work
from misa.model.crews import Crew
from misa.model.duties import TASKS, Duties, Duty
from misa.model.order import Pin
from misa.store.encoding import DamageError, decoded, decompressed, encoded
from misa.store.rows import IN_LIST, Rows

# The machine counted from 1, start, length, stage, whether it is pinned, and the id of its crew.
_Place = Sequence[int]
NOWHERE = (0, 0, 0, 0, 0, 0)
# Four numbers for each duty: its resource, its start after that of the work, its length and task.
_FlatDuties = Sequence[int]
_PRESENT = (
    "SELECT id, name, duties, coalesce(machine + 1, 0), coalesce(start, 0), "
    "coalesce(finish - start, 0), coalesce(stage, 0), coalesce(pinned, 0), coalesce(crew, 0) "
    "FROM operations"
)
_COLUMNS = msgspec.msgpack.Decoder(list[list[int]])
_STAGES = {int(stage): stage for stage in Stage}


class PlaceRecords(Rows):
    def load_present(self, floor: Floor, orders: Iterable[int]) -> None:
        rows = self._all(f"{_PRESENT} WHERE order_id {IN_LIST}", json.dumps(sorted(orders)))
        self._fill(floor, [(row[1], row[3:]) for row in rows])
        _add_duties(floor, {row[1]: _read(row[2]) for row in rows if row[2]})

    def load_past(self, floor: Floor, event: int) -> None:
        """The places of the floor's orders after an event."""
        names = [name for order in floor.orders.values() for name in order.by_name]
        rows, size = self._all(f"{_PRESENT} WHERE name {IN_LIST}", json.dumps(names)), self._size()
        places = {id: place for id, _, _, *place in rows}
        duties = {row[0]: _read(row[2]) for row in rows if row[2]}
        for pack in self._packs_after(event):
            ids, differences, earlier = _unpacked(pack, size)
            duties |= earlier
            for index, own in enumerate(differences):
                for id, difference in zip(ids, own, strict=True) if any(own) else ():
                    if difference and id in places:
                        places[id][index] -= difference
        self._fill(floor, [(row[1], places[row[0]]) for row in rows])
        _add_duties(floor, {row[1]: duties[row[0]] for row in rows if duties.get(row[0])})

    def orders_moved_after(self, event: int) -> set[int]:
        """The ids of the orders whose work has changed since."""
        size = self._size()
        moved = {id for pack in self._packs_after(event) for id in _unpacked(pack, size)[0]}
        query = f"SELECT DISTINCT order_id FROM operations WHERE id {IN_LIST}"
        return {id for (id,) in self._all(query, json.dumps(list(moved)))}

    def _packs_after(self, event: int) -> list[bytes]:
        """The latest first."""
        later = self._one("SELECT count(*) FROM events WHERE number > ?", event)[0]
        rows = self._all("SELECT differences FROM moves WHERE event > ? ORDER BY event DESC", event)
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
        differences, earlier, texts = {}, {}, []
        for id, name, stored, *old in rows:
            new: _Place = NOWHERE
            text = None
            if work := after.work.get(name):
                machine, start, end, stage, crew, duties = work
                text = encoded(_flat(duties, start)) if duties else None
                pinned = int(name in after.pins)
                new = machine + 1, start, end - start, int(stage), pinned, crew_ids[crew]
                places.append((machine, start, end, int(stage), pinned, crew_ids[crew], id))
            else:
                places.append((None, None, None, None, 0, 0, id))
            differences[id] = tuple(map(sub, new, old))
            if text != stored:
                earlier[id] = _read(stored) if stored else ()
                texts.append((text, text and zlib.crc32(text.encode()), id))
        self.connection.executemany(
            "UPDATE operations SET machine = ?, start = ?, finish = ?, stage = ?, pinned = ?, "
            "crew = ? WHERE id = ?",
            places,
        )
        query = "UPDATE operations SET duties = ?, duties_checksum = ? WHERE id = ?"
        self.connection.executemany(query, texts)
        self.save_moves(event, differences, earlier)

    def save_moves(
        self, event: int, differences: Mapping[int, _Place], earlier: Mapping[int, _FlatDuties]
    ) -> None:
        """Both go by the ids of operations, which must ascend. `earlier` has replaced duties."""
        gaps = [id - before for before, id in pairwise([0, *differences])]
        columns = list(zip(*differences.values(), strict=True)) or [() for _ in NOWHERE]
        replaced = [[id, *duties] for id, duties in earlier.items()]
        pack = zlib.compress(msgspec.msgpack.encode([gaps, *columns, *replaced]))
        self._all("INSERT INTO moves VALUES (?, ?)", event, pack)

    def _crew_id(self, crew: Crew) -> int:
        if not crew:
            return 0
        self._all("INSERT OR IGNORE INTO crews (crew) VALUES (?)", text := json.dumps(crew))
        return int(self._one("SELECT id FROM crews WHERE crew = ?", text)[0])


def _unpacked(pack: bytes, size: int) -> tuple[list[int], list[list[int]], dict[int, _FlatDuties]]:
    """The ids, a column for each part of a place, and the duties that the event replaced."""
    try:
        gaps, *columns = _COLUMNS.decode(decompressed(pack))
    except msgspec.DecodeError as error:
        raise DamageError(str(error)) from None
    if sum(gaps) >= size:
        raise DamageError("an operation is missing")
    earlier: dict[int, _FlatDuties] = {own[0]: own[1:] for own in columns[len(NOWHERE) :] if own}
    return list(accumulate(gaps)), columns[: len(NOWHERE)], earlier


def _flat(duties: Duties, origin: int) -> _FlatDuties:
    return [
        number
        for resource, start, end, task in duties
        for number in (resource, start - origin, end - start, TASKS.index(task))
    ]


def _read(text: str) -> _FlatDuties:
    numbers: list[int] = decoded(text, list[int])
    return numbers


def _add_duties(floor: Floor, duties: Mapping[str, _FlatDuties]) -> None:
    resources, tasks = range(len(floor.plant.resources)), range(len(TASKS))
    for name, flat in duties.items():
        work, own = floor.work.get(name), [flat[at : at + 4] for at in range(0, len(flat), 4)]
        if not work or not all(len(d) == 4 and d[0] in resources and d[3] in tasks for d in own):
            raise DamageError(f'the duties of "{name}" make no sense')
        listed = [
            Duty(resource, work.start + offset, work.start + offset + length, TASKS[task])
            for resource, offset, length, task in own
        ]
        floor.work[name] = work._replace(duties=tuple(listed))
