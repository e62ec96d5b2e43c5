"""The tables of a plant's latest exports. A sheet that stays the same is stored once.

The tables of a withdrawn event do not count, so an undo puts back those before them.
"""

import hashlib
from typing import NamedTuple

from misa.floor.events.agreement import Agreement
from misa.floor.events.arrival import Opening
from misa.floor.events.event import Entry
from misa.model.export_tables import ExportTables
from misa.store.encoding import decoded, decompressed, encoded
from misa.store.rows import STANDS, Rows

# So many exports are kept, for the undo of one sync after the other.
_EXPORTS_KEPT = 10
_LATEST = (
    f"FROM export_tables JOIN events ON number = event WHERE event {STANDS} "
    "ORDER BY event DESC LIMIT 1"
)


class KeptTables(NamedTuple):
    """`time` is that of the event that brought them."""

    tables: ExportTables
    time: int


class TableRecords(Rows):
    def set_apart(self, event: int, entry: Entry) -> Entry:
        """Stores the tables that an event brings, and gives the event without them."""
        if isinstance(entry, Opening) and entry.tables:
            self._append(event, entry.tables)
            return entry.replace(tables=None)
        if isinstance(entry, Agreement) and entry.said.tables:
            self._append(event, entry.said.tables)
            return entry.replace(said=entry.said.replace(tables=None))
        return entry

    def gist(self) -> str | None:
        """That of the latest tables. None if the plant has none."""
        rows = self._all(f"SELECT record {_LATEST}")
        return decoded(rows[0][0], ExportTables).gist if rows else None

    def latest(self) -> KeptTables | None:
        if not (rows := self._all(f"SELECT record, digests, time {_LATEST}")):
            return None
        record, digests, time = rows[0]
        sheets = {
            name: self._one("SELECT cells FROM export_sheets WHERE digest = ?", digest)[0]
            for name, digest in decoded(digests, dict[str, str]).items()
        }
        for pack in sheets.values():
            decompressed(pack)  # refuses damage
        return KeptTables(decoded(record, ExportTables).replace(sheets=sheets), time)

    def _append(self, event: int, tables: ExportTables) -> None:
        digests = {name: hashlib.sha256(pack).hexdigest() for name, pack in tables.sheets.items()}
        row = event, encoded(tables.replace(sheets={})), encoded(digests)
        self._all("INSERT INTO export_tables VALUES (?, ?, ?)", *row)
        self._all(
            "DELETE FROM export_tables WHERE event NOT IN "
            f"(SELECT event FROM export_tables WHERE event {STANDS} ORDER BY event DESC LIMIT ?)",
            _EXPORTS_KEPT,
        )
        self._all(
            "DELETE FROM export_sheets WHERE digest NOT IN "
            "(SELECT value FROM export_tables, json_each(digests))"
        )
        for name, pack in tables.sheets.items():
            self._all("INSERT OR IGNORE INTO export_sheets VALUES (?, ?)", digests[name], pack)
