"""The fields of a floor that have no tables, as JSON that follows their annotations.

They are stored by name, whenever an event changes them. So a new field of `Floor` with a default
needs no change here, but one that is renamed needs a migration.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

import msgspec

from misa.floor.state.floor import Floor
from misa.floor.state.parts import BY_OPERATION, BY_ORDER
from misa.store.encoding import decoded, encoded
from misa.store.rows import IN_LIST, Rows

_WITH_TABLES = ("plant", "settings", "now", "orders", "work", "pins", "outages", "new_work")


class FactRecords(Rows):
    """A dictionary has rows for each key, and NULL removes an entry."""

    def load(self, floor: Floor, event: int) -> None:
        operations = (name for order in floor.orders.values() for name in order.by_name)
        keys = dict.fromkeys(BY_OPERATION, _keys(operations))
        keys |= dict.fromkeys(BY_ORDER, _keys(floor.orders))
        for name, type in _fact_types().items():
            query = "SELECT key, value, max(event) FROM facts WHERE field = ? AND event <= ?"
            values: list[object] = [name, event]
            if name in keys:
                query += f" AND key {IN_LIST}"
                values.append(keys[name])
            rows = [row for row in self._all(f"{query} GROUP BY key", *values) if row[1]]
            if get_origin(type) is dict:
                key, entry = get_args(type)
                setattr(floor, name, {decoded(k, key): decoded(v, entry) for k, v, _ in rows})
            elif rows:
                setattr(floor, name, decoded(rows[0][1], type))

    def save(self, event: int, before: Floor, after: Floor) -> None:
        for name in _fact_types():
            self.save_field(event, name, getattr(before, name), getattr(after, name))

    def save_field(self, event: int, name: str, old: Any, new: Any) -> None:
        if old != new:
            is_dict = get_origin(_fact_types()[name]) is dict
            rows = _changes(old, new) if is_dict else [("", encoded(new))]
            self.connection.executemany(
                "INSERT INTO facts VALUES (?, ?, ?, ?)",
                ((name, key, event, value) for key, value in rows),
            )


def _keys(names: Iterable[str]) -> str:
    return encoded([key.decode() for key in map(msgspec.json.encode, names)])


def _changes(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> Iterator[tuple[str, str | None]]:
    yield from ((encoded(key), None) for key in old if key not in new)
    for key, value in new.items():
        if old.get(key, MISSING) != value:
            yield encoded(key), encoded(value)


@cache
def _fact_types() -> dict[str, Any]:
    """A field that takes no part in comparisons is not part of the state."""
    types = get_type_hints(Floor)
    return {
        field.name: types[field.name]
        for field in fields(Floor)
        if field.compare and field.name not in _WITH_TABLES
    }
