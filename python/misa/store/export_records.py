"""What the exports said, in a plant's file. A sync appends a row for each order that differs.

The rows of a withdrawn event do not count, so an undo puts back the export before it.
"""

import json
from collections import defaultdict
from collections.abc import Collection

from misa.floor.state.floor import Floor
from misa.floor.state.last_export import ExportedOrder, ExportedPlant, ExportNews
from misa.model.order import Order
from misa.store.encoding import packed, unpacked
from misa.store.order_records import OrderRecords
from misa.store.records import Records
from misa.store.rows import IN_LIST

# The name of the row that each sync has for the export as a whole. No order has it.
_PLANT = ""
_WITHDRAWN = "(SELECT event FROM withdrawals)"


class ExportRecords(Records):
    def append(self, event: int, news: ExportNews) -> None:
        rows = [(_PLANT, news.plant), *news.orders]
        self.connection.executemany(
            "INSERT INTO exports VALUES (?, ?, ?)",
            ((name, event, packed(record)) for name, record in rows),
        )

    def exported_plant(self) -> ExportedPlant | None:
        """None if no sync has stored its export."""
        pack = self._latest([_PLANT]).get(_PLANT)
        return None if pack is None else unpacked(pack, ExportedPlant)

    def exported_orders(self, names: Collection[str]) -> dict[str, ExportedOrder]:
        """Those of the orders that a sync has stored."""
        return {name: unpacked(pack, ExportedOrder) for name, pack in self._latest(names).items()}

    def first_export(self) -> int:
        """The last event that made the plant agree with an export, and left no rows here: its
        opening, or a sync by an earlier version of MISA."""
        query = (
            "SELECT coalesce(max(number), 1) FROM events WHERE description LIKE 'synced: %' "
            f"AND number NOT IN {_WITHDRAWN} "
            "AND number NOT IN (SELECT event FROM exports WHERE name = ?)"
        )
        return int(self._one(query, _PLANT)[0])

    def by_entry(self, names: Collection[str], since: int) -> dict[int, list[str]]:
        """The orders, by the event that brought them. Those from before `since` count as its."""
        rows = self._all(
            "SELECT name, max(?, min(versions.event)) FROM orders JOIN versions ON order_id = id "
            f"WHERE name {IN_LIST} AND record IS NOT NULL AND versions.event NOT IN {_WITHDRAWN} "
            "GROUP BY id",
            since,
            json.dumps(list(names)),
        )
        entered = defaultdict(list)
        for name, event in rows:
            entered[event].append(name)
        return entered

    def floor_after(self, event: int, names: Collection[str]) -> Floor:
        """With these orders, as an event left them."""
        ids = OrderRecords(self.connection).ids(names)
        return self._floor(self.plant(), self.head(event), ids)

    def orders_at(self, moment: int, names: Collection[str]) -> dict[str, Order]:
        """As they stood at a moment of the plant's time."""
        query = (
            "SELECT coalesce(max(number), 1) FROM events "
            f"WHERE time <= ? AND number NOT IN {_WITHDRAWN}"
        )
        orders = OrderRecords(self.connection)
        return orders.load(self._one(query, moment)[0], orders.ids(names))

    def _latest(self, names: Collection[str]) -> dict[str, bytes]:
        rows = self._all(
            f"SELECT name, record, max(event) FROM exports WHERE name {IN_LIST} "
            f"AND event NOT IN {_WITHDRAWN} GROUP BY name",
            json.dumps(list(names)),
        )
        return {name: pack for name, pack, _ in rows}
