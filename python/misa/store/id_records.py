"""What a plant keeps of each thing that was sent with an id, to know it when it comes again."""

from collections.abc import Iterable
from typing import NamedTuple

from misa.store.rows import Rows


class Receipt(NamedTuple):
    """`content` is a digest. Without a `moment`, it happened at the time of its event.

    The owner of the file is the `sender` "". A row of reports that has no id has the `id` "".
    """

    id: str
    content: str
    sender: str = ""
    moment: int | None = None


class Kept(NamedTuple):
    """A receipt of an event that stands. One from a file of version 1 or 2 has only its id."""

    content: str | None
    sender: str | None
    moment: int
    event: int
    description: str


class IdRecords(Rows):
    def save(self, event: int, receipts: Iterable[Receipt]) -> None:
        self.connection.executemany(
            "INSERT INTO receipts (id, content, sender, moment, event) "
            "SELECT ?, ?, ?, coalesce(?, time), number FROM events WHERE number = ?",
            ((*receipt, event) for receipt in receipts),
        )

    def under(self, id: str) -> list[Kept]:
        """Those of all senders."""
        rows = self._all(
            "SELECT content, sender, moment, number, description "
            "FROM receipts JOIN events ON number = event WHERE id = ?1 UNION ALL "
            "SELECT NULL, NULL, time, number, description "
            "FROM event_ids JOIN events ON number = event WHERE id = ?1",
            id,
        )
        return [Kept(*row) for row in rows]

    def has(self, id: str, content: str) -> bool:
        return bool(self._all("SELECT 1 FROM receipts WHERE id = ? AND content = ?", id, content))

    def free_withdrawn(self) -> None:
        for table in ("receipts", "event_ids"):
            self._all(f"DELETE FROM {table} WHERE event IN (SELECT event FROM withdrawals)")
