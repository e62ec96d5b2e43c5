"""What a plant remembers of the exports that come by themselves.

None of it is an event, so an export whose sync is undone is not taken in a second time.
"""

from datetime import datetime
from typing import Literal, NamedTuple

from misa.model.issues import Issue
from misa.model.record import Record
from misa.store.encoding import DamageError, packed, unpacked
from misa.store.rows import STANDS, Rows

# The content of an export's files, by their names.
Files = dict[str, bytes]
Verdict = Literal["doubtful", "refused", "partial"]
_STATE = "state"


class Entry(NamedTuple):
    """A file in a folder. `written` is its time of modification, in nanoseconds."""

    name: str
    size: int
    written: int


class Delivery(Record, frozen=True):
    """An export in a folder. `listing` is the whole folder as it then stood.

    `kinds` tells each file's table, by a key that stays the same from night to night. `renewed`
    has the kinds that were written anew for it, and `written` is when the last of them was.
    """

    listing: tuple[Entry, ...]
    kinds: dict[str, str]
    renewed: tuple[str, ...]
    written: int


class Held(Record, frozen=True):
    """An export that needs the planner. `sync` is the plant's last sync, once it was looked at."""

    digest: str
    came: datetime
    verdict: Verdict
    names: tuple[str, ...]
    issues: tuple[Issue, ...]
    sync: int
    delivery: Delivery | None


class InboxState(Record, frozen=True):
    """`taken` has the last two exports from the folder, the latest last. That one `came` then, and
    left `sync` as the plant's last sync. `looked` is the folder as it was last judged."""

    came: datetime | None = None
    sync: int = 0
    taken: tuple[Delivery, ...] = ()
    looked: tuple[Entry, ...] = ()
    held: Held | None = None


class InboxRecords(Rows):
    def state(self) -> InboxState:
        pack = self._pack(_STATE)
        return InboxState() if pack is None else unpacked(pack, InboxState)

    def save(self, state: InboxState) -> None:
        self._all("INSERT OR REPLACE INTO inbox VALUES (?, ?)", _STATE, packed(state))

    def files(self, which: Literal["taken", "held"]) -> Files:
        pack = self._pack(which)
        return {} if pack is None else unpacked(pack, Files)

    def save_files(self, which: Literal["taken", "held"], files: Files) -> None:
        self._all("INSERT OR REPLACE INTO inbox VALUES (?, ?)", which, packed(files))

    def last_sync(self) -> tuple[int, datetime]:
        """The last sync that stands, or else the plant's opening, and when it was stored."""
        number, recorded = self._one(
            "SELECT number, recorded FROM events "
            "WHERE (number = 1 OR description LIKE 'synced: %') "
            f"AND number {STANDS} ORDER BY number DESC LIMIT 1"
        )
        try:
            return number, datetime.fromisoformat(recorded)
        except ValueError as error:
            raise DamageError(str(error)) from None

    def _pack(self, name: str) -> bytes | None:
        rows = self._all("SELECT record FROM inbox WHERE name = ?", name)
        return rows[0][0] if rows else None
