"""The latest reports of a plant's floor, and the operations that they are about."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping

from misa.model.order import Operation, Order
from misa.store.encoding import decompressed, unpacked
from misa.store.rows import IN_LIST, Rows


class ReportRecords(Rows):
    def latest(self, count: int) -> list[tuple[int, bytes]]:
        """The numbers and the JSON of the floor's last events that stand, the latest first."""
        rows = self._all(
            "SELECT number, data FROM events WHERE json_extract(summary, '$.by') = 'floor' "
            "AND data IS NOT NULL AND number NOT IN (SELECT event FROM withdrawals) "
            "ORDER BY number DESC LIMIT ?",
            count,
        )
        return [(number, decompressed(pack)) for number, pack in rows]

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
