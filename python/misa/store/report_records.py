"""The reports of a plant's floor, and the operations that they are about."""

import json
from collections import defaultdict
from collections.abc import Collection, Generator, Mapping
from contextlib import closing

from misa.floor.learning.list_following import JudgedStart
from misa.model.order import Operation, Order
from misa.store.encoding import decoded, decompressed, unpacked
from misa.store.rows import IN_LIST, STANDS, Rows


class ReportRecords(Rows):
    def between(self, since: int, until: int) -> Generator[tuple[int, bytes], None, None]:
        """The numbers and the JSON of the floor's events that stand, the latest first.

        Rows are read as they are asked for. Close it within the transaction.
        """
        query = (
            "SELECT number, data FROM events WHERE time BETWEEN ? AND ? "
            f"AND json_extract(summary, '$.by') = 'floor' AND data IS NOT NULL AND number {STANDS} "
            "ORDER BY number DESC"
        )
        with closing(self.connection.execute(query, (since, until))) as rows:
            yield from ((number, decompressed(pack)) for number, pack in rows)

    def judged_starts(self, since: int, until: int) -> list[JudgedStart]:
        """Those after one moment, and up to another."""
        (text,) = self._one(
            "SELECT json_group_array(json_extract(summary, '$.starts')) FROM events "
            f"WHERE time > ? AND summary LIKE '%\"starts\"%' AND number {STANDS}",
            since,
        )
        events: list[list[JudgedStart] | None] = decoded(text, list[list[JudgedStart] | None])
        return [one for starts in events for one in starts or () if since < one.time <= until]

    def orders_in_loads(self, operations: Collection[str], ovens: Collection[int]) -> set[str]:
        """Those with work that was in an oven together with one of the operations."""
        rows = self._all(
            "SELECT orders.name FROM operations AS own CROSS JOIN operations AS mate "
            "ON mate.stage >= 2 AND mate.machine = own.machine AND mate.finish = own.finish "
            "JOIN orders ON orders.id = mate.order_id "
            f"WHERE own.name {IN_LIST} AND own.machine {IN_LIST}",
            json.dumps(list(operations) if ovens else []),
            json.dumps(list(ovens)),
        )
        return {name for (name,) in rows}

    def orders_of(self, operations: Collection[str]) -> set[str]:
        query = (
            "SELECT orders.name FROM operations JOIN orders ON orders.id = order_id "
            f"WHERE operations.name {IN_LIST}"
        )
        return {name for (name,) in self._all(query, json.dumps(list(operations)))}

    def earlier_versions(self, events: Mapping[str, int]) -> dict[str, Operation]:
        """Each operation as it was after its event, if its order has changed since."""
        versions = "FROM versions WHERE versions.order_id = operations.order_id AND event"
        rows = self._all(
            f"SELECT name, order_id, (SELECT max(event) {versions} <= wanted.value) "
            "FROM json_each(?) AS wanted CROSS JOIN operations ON name = wanted.key "
            f"WHERE EXISTS (SELECT 1 {versions} > wanted.value)",
            json.dumps(events),
        )
        names = defaultdict[tuple[int, int], list[str]](list)
        for name, order, event in rows:
            names[order, event].append(name)
        found: dict[str, Operation] = {}
        query = "SELECT record FROM versions WHERE order_id = ? AND event = ? AND record NOT NULL"
        for version, own in names.items():
            for (record,) in self._all(query, *version):
                known = unpacked(record, Order).by_name
                found |= {name: known[name] for name in own if name in known}
        return found
