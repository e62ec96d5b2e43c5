"""The rows of a file of version 1 or 2, checked as they are read."""

import sqlite3
from collections.abc import Iterator
from typing import Any

import msgspec

from misa.store import schema
from misa.store.encoding import DamageError

_SINCE_VERSION_1 = (
    *("plant", "events", "event_ids", "settings", "outages"),
    *("orders", "routings", "terms", "operations", "changes"),
)
# Version 2 added these to the tables of version 1, and left those as they were.
_SINCE_VERSION_2 = (
    *("layouts", "versions", "moves", "crews"),
    *("staffing", "facts", "withdrawals", "tokens"),
)
OLD_TABLES = (*_SINCE_VERSION_1, *_SINCE_VERSION_2)


class OldTables:
    def __init__(self, connection: sqlite3.Connection, version: int) -> None:
        self._connection, self._columns = connection, schema.columns(connection)
        self._absent = _SINCE_VERSION_2 if version == 1 else ()

    def rows(self, table: str, clause: str = "", /, **columns: Any) -> Iterator[Any]:
        """The values of some columns, which must have the given types. `clause` ends the query."""
        if table in self._absent:
            return
        if not columns.keys() <= set(self._columns.get(table, ())):
            raise DamageError(f'the table "{table}" is missing, or lacks a column')
        types = tuple[*columns.values()]  # type: ignore[misc,valid-type]
        cursor = self._connection.execute(f"SELECT {', '.join(columns)} FROM {table} {clause}")
        # One row of master data can take many megabytes.
        while rows := cursor.fetchmany(1 if "layout" in columns else 10_000):
            try:
                yield from msgspec.convert(rows, list[types])  # type: ignore[valid-type]
            except msgspec.ValidationError as error:
                raise DamageError(f'the table "{table}": {error}') from None

    def mark(self) -> tuple[object, ...]:
        """Changes with each write: a release could only add an event, or add or revoke a token."""
        last = self.rows("events", "ORDER BY 1 DESC LIMIT 1", number=int, recorded=str, summary=str)
        return *last, *self.rows("tokens", digest=str, revoked=str | None)
