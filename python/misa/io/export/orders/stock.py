"""The stock table: what is on hand and on order, and who gets it."""

from collections import defaultdict, deque
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from misa.io.export.orders.catalogue import Catalogue, note_twins
from misa.io.export.times.timescale import Timescale
from misa.io.tables.table import Table, TableRow


class Arrival(NamedTuple):
    """Something is there so many seconds after the start, as a cell says."""

    seconds: Fraction
    row: TableRow
    column: str


@dataclass
class _Delivery:
    quantity: Fraction
    arrival: Arrival


class Stock:
    """Rows of one item add up. A negative one is owed, and is served before any order.

    Items go by the catalogue's names. The earliest pieces are handed out first.
    """

    def __init__(self, table: Table, catalogue: Catalogue, scale: Timescale) -> None:
        self.is_given = table.usable
        found: dict[str, list[_Delivery]] = defaultdict(list)
        owed: dict[str, Fraction] = defaultdict(Fraction)
        self._totals: dict[str, Fraction] = defaultdict(Fraction)
        rows = []
        for row in table:
            if (typed := row.text("item", required=True)) is None:
                continue
            if (item := catalogue.known(typed)) is None:
                cause = "no routing or bill of materials has this item, so its stock has no effect"
                if meant := catalogue.resembled(typed):
                    cause = f'the stock of "{typed}" has no effect. Did you mean "{meant}"?'
                scale.notes.no_effect(row, "item", cause)
                continue
            rows.append(row)
            quantity = row.read("quantity", scale.notation.number) or Fraction()
            seconds = max(scale.since_start(row, "from") or Fraction(), Fraction())
            if quantity < 0:
                owed[item] -= quantity
                scale.notes.assumed(
                    row, "quantity", "a negative quantity comes off the item's stock"
                )
            elif quantity:
                found[item].append(_Delivery(quantity, Arrival(seconds, row, "from")))
                self._totals[item] += quantity
        note_twins(rows, "item", scale.notes)
        self._left = {
            item: deque(sorted(deliveries, key=lambda delivery: delivery.arrival.seconds))
            for item, deliveries in found.items()
        }
        for item, quantity in owed.items():
            self.take(item, quantity)

    def __contains__(self, item: str) -> bool:
        """Whether any is left."""
        return bool(self._left.get(item))

    def left(self, item: str) -> Fraction:
        return self._totals.get(item, Fraction())

    def take(
        self, item: str, wanted: Fraction, by: Fraction | None = None
    ) -> tuple[Fraction, Arrival | None]:
        """Up to so many, of those that come `by` then: how many, and when the last is there."""
        deliveries, missing, arrival = self._left.get(item), wanted, None
        while deliveries and missing and (by is None or deliveries[0].arrival.seconds <= by):
            first = deliveries[0]
            arrival = first.arrival
            if first.quantity > missing:
                first.quantity -= missing
                self._totals[item] -= wanted
                return wanted, arrival
            missing -= deliveries.popleft().quantity
        if arrival:
            self._totals[item] -= wanted - missing
        return wanted - missing, arrival
