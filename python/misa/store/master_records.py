"""A plant's master data as changes: one row for each field that an event gave a new value.

Event 0 has all fields, as the plant was made. Equal values are stored once, so ten machines with
one matrix of setups share it, and an undo stores no value at all.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache, lru_cache
from hashlib import blake2b
from inspect import Parameter, signature
from typing import Any, NamedTuple, get_type_hints

from misa.model.clock import Clock
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.record import Record
from misa.store.encoding import DamageError, packed, unpacked
from misa.store.rows import IN_LIST, Rows

# The lists whose members are stored field by field. The list's own field holds its length.
_PARTS: dict[str, type] = {"machines": Machine, "resources": Resource}
_PLANT = "plant"


class Address(NamedTuple):
    """A position within one list. Unlike a number in `all_resources`, it outlasts new machines."""

    part: str
    position: int

    @classmethod
    def of(cls, plant: MasterData, resource: int) -> "Address":
        if plant.is_machine(resource):
            return cls("machines", resource)
        return cls("resources", resource - len(plant.machines))

    def number_in(self, plant: MasterData) -> int:
        if self.part not in _PARTS or self.position not in range(len(getattr(plant, self.part))):
            raise DamageError("a machine, an operator or a tool is missing")
        return self.position if self.part == "machines" else plant.number_of(self.position)


class _StoredClock(Record, frozen=True):
    """`fold` tells apart the two equal starts of a night when the clocks go back."""

    start: datetime
    tick: timedelta
    timezone: str | None = None
    fold: bool = False


class MasterRecords(Rows):
    def load(self, event: int) -> MasterData:
        """As an event left it. The same rows give the same object, with all that it has cached."""
        rows = self._all(
            "SELECT part, position, field, value_id, max(event) FROM master_changes "
            "WHERE event <= ? GROUP BY part, position, field",
            event,
        )
        ids = json.dumps(list({row[3] for row in rows}), default=str)
        values = dict(self._all(f"SELECT id, value FROM master_values WHERE id {IN_LIST}", ids))
        return _assembled(tuple([(*row[:3], values.get(row[3])) for row in rows]))

    def has_changed_by(self, event: int) -> bool:
        return bool(
            self._all("SELECT 1 FROM master_changes WHERE event BETWEEN 1 AND ? LIMIT 1", event)
        )

    def save(self, event: int, before: MasterData | None, after: MasterData) -> None:
        known = dict(_fields_of(before)) if before else {}
        value_ids: dict[object, int] = {}
        for key, value in _fields_of(after):
            if key in known and (known[key] is value or known[key] == value):
                continue
            if (alike := (key[2], value)) not in value_ids:
                value_ids[alike] = self._value_id(packed(value))
            row = *key, event, value_ids[alike]
            self._all("INSERT INTO master_changes VALUES (?, ?, ?, ?, ?)", *row)

    def _value_id(self, pack: bytes) -> int:
        digest = blake2b(pack, digest_size=16).digest()
        self._all("INSERT OR IGNORE INTO master_values (digest, value) VALUES (?, ?)", digest, pack)
        return int(self._one("SELECT id FROM master_values WHERE digest = ?", digest)[0])


def _fields_of(plant: MasterData) -> Iterator[tuple[tuple[str, int, str], object]]:
    """Each value, after its part, position and field."""
    for field in _stored_types(MasterData):
        value = getattr(plant, field)
        if field in _PARTS:
            for position, member in enumerate(value):
                for name in _stored_types(_PARTS[field]):
                    yield (field, position, name), getattr(member, name)
            value = len(value)
        elif isinstance(value, Clock):
            value = _StoredClock(value.start, value.tick, value.timezone, bool(value.start.fold))
        yield (_PLANT, 0, field), value


@cache
def _stored_types(owner: type) -> dict[str, Any]:
    types = get_type_hints(owner)
    if owner is MasterData:
        types |= {"clock": _StoredClock | None, **dict.fromkeys(_PARTS, int)}
    return {name: types[name] for name in signature(owner).parameters}


@lru_cache(maxsize=16)
def _assembled(rows: tuple[tuple[str, int, str, bytes], ...]) -> MasterData:
    packs: dict[tuple[str, int], dict[str, bytes]] = defaultdict(dict)
    for part, position, field, pack in rows:
        packs[part, position][field] = pack
    values = _values(MasterData, packs[_PLANT, 0])
    for part, owner in _PARTS.items():
        positions = range(values.get(part, 0))
        values[part] = tuple([owner(**_values(owner, packs[part, at])) for at in positions])
    if clock := values.get("clock"):
        values["clock"] = Clock(clock.start.replace(fold=clock.fold), clock.tick, clock.timezone)
    return MasterData(**values)


def _values(owner: type, packs: dict[str, bytes]) -> dict[str, Any]:
    """A field that was added to the model after the rows were written keeps its default."""
    types = _stored_types(owner)
    if strange := packs.keys() - types.keys():
        raise DamageError(f'the master data has no field "{strange.pop()}"')
    if missing := _required(owner) - packs.keys():
        raise DamageError(f'the master data lacks a field "{min(missing)}"')
    return {field: _value(pack, types[field]) for field, pack in packs.items()}


@cache
def _required(owner: type) -> set[str]:
    parameters = signature(owner).parameters
    return {name for name, one in parameters.items() if one.default is Parameter.empty}


# Lets the states of one plant share their large values, which are then quick to compare.
_value = lru_cache(maxsize=1024)(unpacked)
