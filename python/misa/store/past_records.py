"""Picks a stretch of a plant's past, without reading the rest of it."""

from typing import Any, NamedTuple

from misa.store.encoding import decoded
from misa.store.order_records import REMOVED
from misa.store.place_records import PlaceRecords
from misa.store.rows import Rows


class StoredEvent(NamedTuple):
    """`recorded` is the computer's time, and `time` the plant's."""

    number: int
    time: int
    recorded: str
    description: str
    summary: dict[str, Any]
    withdrawn_by: int | None


class PastRecords(Rows):
    def events(self, since: int | None, until: int | None, most: int | None) -> list[StoredEvent]:
        """The latest of those between two moments, the first one first."""
        rows = self._all(
            "SELECT number, time, recorded, description, summary, undo "
            "FROM events LEFT JOIN withdrawals ON event = number "
            "WHERE time >= ifnull(?, time) AND time < ifnull(?, time + 1) "
            "ORDER BY number DESC LIMIT ifnull(?, -1)",
            since,
            until,
            most,
        )
        return [
            StoredEvent._make([*row, decoded(summary, dict[str, Any]), undo])
            for *row, summary, undo in reversed(rows)
        ]

    def closing_before(self, moment: int, orders: int) -> int:
        """The moment since which so many orders had closed by another one, or else 0."""
        rows = self._all(
            f"SELECT closed FROM orders WHERE closed > {REMOVED} AND closed <= ? "
            "ORDER BY closed DESC LIMIT 1 OFFSET ?",
            moment,
            orders - 1,
        )
        return int(rows[0][0]) if rows else 0

    def orders_since(self, moment: int, event: int) -> set[int]:
        """The ids of all that may have been open at a moment, as of an event or any later one."""
        query = "SELECT id FROM orders WHERE closed IS NULL UNION "
        rows = self._all(f"{query} SELECT id FROM orders WHERE closed >= ?", moment)
        if not self._all("SELECT 1 FROM events WHERE number > ? LIMIT 1", event):
            return {id for (id,) in rows}
        rows += self._all(
            "SELECT order_id FROM terms WHERE event > ?1 "
            "UNION SELECT order_id FROM versions WHERE event > ?1",
            event,
        )
        return {id for (id,) in rows} | PlaceRecords(self.connection).orders_moved_after(event)
