"""The scenarios that a planner keeps. They are no events, so no undo changes them."""

from typing import Any

from misa.store.encoding import decoded, encoded
from misa.store.rows import STANDS, Rows

# An event as it is posted to the server: its type, and its arguments as they were given.
Change = dict[str, Any]


class ScenarioRecords(Rows):
    def all(self) -> dict[str, list[Change]]:
        """By name, the oldest first."""
        rows = self._all("SELECT name, changes FROM scenarios ORDER BY rowid")
        return {name: decoded(changes, list[Change]) for name, changes in rows}

    def applied(self, name: str) -> int | None:
        """The latest event that stands and has applied it as it is now."""
        query = (
            "SELECT max(number) FROM events "
            "WHERE number > (SELECT event FROM scenarios WHERE name = ?) "
            f"AND number {STANDS} AND instr(description, ?) = 1"
        )
        event: int | None = self._one(query, name, f'scenario "{name}": ')[0]
        return event

    def save(self, name: str, changes: list[Change]) -> None:
        self._all(
            "INSERT INTO scenarios VALUES (?, (SELECT max(number) FROM events), ?) "
            "ON CONFLICT (name) DO UPDATE SET event = excluded.event, changes = excluded.changes",
            name,
            encoded(changes),
        )

    def delete(self, name: str) -> None:
        self._all("DELETE FROM scenarios WHERE name = ?", name)
