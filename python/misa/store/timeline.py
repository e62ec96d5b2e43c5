"""Queries on the moments of a plant's events."""

from misa.store.rows import Rows


class Timeline(Rows):
    def moments_after(self, moment: int) -> list[int]:
        """Those of the events since the plant's time was last no later than this, in order."""
        query = "SELECT number FROM events WHERE time <= ? ORDER BY number DESC LIMIT 1"
        since = next((number for (number,) in self._all(query, moment)), 0)
        rows = self._all("SELECT DISTINCT time FROM events WHERE number > ? ORDER BY 1", since)
        return [time for (time,) in rows]
