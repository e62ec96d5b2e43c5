"""How orders stand against their dates, without the work that a floor would load."""

import json
from collections.abc import Collection
from typing import NamedTuple

from misa.model.order import Order
from misa.store.encoding import decoded, unpacked
from misa.store.rows import IN_LIST, Rows

_LATEST = (
    "JOIN {0} ON {0}.order_id = id AND {0}.event = (SELECT max(event) FROM {0} WHERE order_id = id)"
)


class Standing(NamedTuple):
    """`finish` is None until the order is confirmed as finished."""

    name: str
    due: int | None
    promised: int | None
    finish: int | None
    presumed_done: bool


class DeliveryRecords(Rows):
    def open_after(self, moment: int) -> list[Standing]:
        """The orders that were not confirmed as finished by then, but for the cancelled ones."""
        rows = self._all(
            f"SELECT name, due, closed, unconfirmed FROM orders {_LATEST.format('terms')} "
            "WHERE NOT cancelled AND (closed IS NULL OR unconfirmed OR closed > ?) "
            "ORDER BY id",
            moment,
        )
        query = "SELECT key, value, max(event) FROM facts WHERE field = 'promised' GROUP BY key"
        promised = {decoded(k, str): decoded(v, int) for k, v, _ in self._all(query) if v}
        return [
            Standing(name, due, promised.get(name), None if presumed else closed, bool(presumed))
            for name, due, closed, presumed in rows
        ]

    def records_of(self, names: Collection[str]) -> dict[str, Order]:
        """Without their due dates and weights."""
        rows = self._all(
            f"SELECT name, record FROM orders {_LATEST.format('versions')} "
            f"WHERE name {IN_LIST} AND record NOT NULL",
            json.dumps(list(names)),
        )
        return {name: unpacked(record, Order) for name, record in rows}
