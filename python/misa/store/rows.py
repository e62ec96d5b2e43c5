"""Queries within one transaction on a plant's file."""

import sqlite3
from dataclasses import dataclass
from typing import Any

from misa.store.encoding import DamageError

# Takes a JSON array, as the number of a statement's parameters is limited.
IN_LIST = "IN (SELECT value FROM json_each(?))"
# Of an event's number: no undo has taken it back.
STANDS = "NOT IN (SELECT event FROM withdrawals)"


@dataclass(frozen=True)
class Rows:
    connection: sqlite3.Connection

    def _all(self, query: str, *values: object) -> list[Any]:
        return self.connection.execute(query, values).fetchall()

    def _one(self, query: str, *values: object) -> Any:
        if not (rows := self._all(query, *values)):
            raise DamageError("a row is missing")
        return rows[0]
