"""The fields of a floor or an order that have no columns, as JSON that follows their annotations.

They are stored by name and only where they differ from their default. So a new field needs no
change here, but one that is renamed does.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

import msgspec

from misa.floor.state.floor import Floor
from misa.model.order import Order
from misa.store.rows import IN_LIST, Rows

_WITH_COLUMNS = {
    Order: ("product", "jobs", "operations", "cancelled", "steps", "carried"),
    Floor: ("plant", "settings", "now", "orders", "work", "pins", "outages", "new_work"),
}
# These grow with the plant's history, so a floor gets the entries of its own operations only.
_BY_OPERATION = ("pieces", "priors")
_BY_NAME = msgspec.json.Decoder(dict[str, msgspec.Raw])


class _Field(NamedTuple):
    type: Any
    default: object


class FactRecords(Rows):
    """A floor's further fields. A dictionary has rows for each key, and NULL removes an entry."""

    def load(self, floor: Floor, event: int) -> None:
        for name, field in _fields(Floor).items():
            query = "SELECT key, value, max(event) FROM facts WHERE field = ? AND event <= ?"
            values: list[object] = [name, event]
            if name in _BY_OPERATION:
                query += f" AND key {IN_LIST}"
                names = (step for order in floor.orders.values() for step in order.by_name)
                values.append(json.dumps([encoded(step) for step in names]))
            rows = [row for row in self._all(f"{query} GROUP BY key", *values) if row[1]]
            if get_origin(field.type) is dict:
                keys, entries = map(decoder, get_args(field.type))
                setattr(floor, name, {keys.decode(k): entries.decode(v) for k, v, _ in rows})
            elif rows:
                setattr(floor, name, decoder(field.type).decode(rows[0][1]))

    def save(self, event: int, before: Floor, after: Floor) -> None:
        for name, field in _fields(Floor).items():
            old, new = getattr(before, name), getattr(after, name)
            if old != new:
                rows = (
                    _changes(old, new) if get_origin(field.type) is dict else [("", encoded(new))]
                )
                self.connection.executemany(
                    "INSERT INTO facts VALUES (?, ?, ?, ?)",
                    ((name, key, event, value) for key, value in rows),
                )


def _changes(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> Iterator[tuple[str, str | None]]:
    yield from ((encoded(key), None) for key in old if key not in new)
    for key, value in new.items():
        if old.get(key, MISSING) != value:
            yield encoded(key), encoded(value)


@cache
def _fields(owner: type[Order | Floor]) -> dict[str, _Field]:
    """What takes no part in comparisons is not part of the state."""
    types = get_type_hints(owner)
    return {
        field.name: _Field(types[field.name], field.default)
        for field in fields(owner)
        if field.compare and field.name not in _WITH_COLUMNS[owner]
    }


def encoded(value: object) -> str:
    return msgspec.json.encode(value, enc_hook=Fraction.as_integer_ratio).decode()


@cache
def decoder(type: Any) -> "msgspec.json.Decoder[Any]":
    return msgspec.json.Decoder(type, dec_hook=_fraction)


def _fraction(_: type, ratio: Any) -> Fraction:
    if not ratio[1]:
        raise ValueError("a fraction has no denominator")
    return Fraction(*ratio)
