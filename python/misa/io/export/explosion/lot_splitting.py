"""The lots of each job, and whether the explosion stays within the limits."""

import sys
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, prod

from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OpenOrder
from misa.io.export.routings.routing_step import Routing
from misa.io.export.routings.yields import worked_on
from misa.io.limits import MAX_ALTERNATIVES, MAX_OPERATIONS
from misa.model.lots import lot_sizes

# Of one job. More come from a largest lot in the wrong unit.
MAX_LOTS = 1_000
# Each lot of a parent waits for each lot of a component, so these grow with their product.
MAX_LINKS = 5_000_000

_LIMITS = (
    (MAX_OPERATIONS, "operations"),
    (MAX_ALTERNATIVES, "choices of machine"),
    (MAX_LINKS, "links between lots"),
)


class LotSplitter:
    """Counts the explosion before it is made, and notes the order that passes a limit."""

    def __init__(self, orders: Sequence[OpenOrder], catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._sizes = {
            item: (len(steps), sum(len(rows) for step in steps for rows in step.times.values()))
            for item, steps in catalogue.routings.items()
        }
        self._totals = [0] * len(_LIMITS)
        self._largest: dict[str, Fraction] = {}
        self.fit = True
        # Lots are counted one by one, which is quick only once the unsplit jobs are known to fit.
        trees: dict[str, tuple[int, int]] = {}
        for item in catalogue.bottom_up:
            own = self._sizes.get(item, (1, 0))
            if not catalogue.components[item]:
                trees[item] = own
                continue
            parts = [own, *(trees[part.item] for part in catalogue.components[item])]
            steps, choices = (min(MAX_ALTERNATIVES + 1, sum(n)) for n in zip(*parts, strict=True))
            trees[item] = steps, choices
        for order in orders:
            self._count(order, (*trees[order.item], 0))
        self._totals = [0] * len(_LIMITS)
        self._kept = self._totals.copy()

    def keep_order(self) -> None:
        self._kept = self._totals.copy()

    def forget_order(self) -> None:
        """What was split since `keep_order` does not count, as it will be split again."""
        self._totals = self._kept.copy()

    def split(
        self, order: OpenOrder, item: str, quantity: Fraction, waiting: int
    ) -> list[Fraction]:
        """`waiting` is how many operations of the parent wait for the job."""
        catalogue = self._catalogue
        if not self.fit or not (catalogue.largest_lots or catalogue.has_branches):
            return [quantity]
        count = len(lots := self._lots(item, quantity))
        routing, (steps, choices) = catalogue.routings[item], self._sizes[item]
        links = sum(len(step.before) + waiting * (not step.following) for step in routing)
        self._count(order, (count * steps, count * choices, count * links))
        return lots

    def _count(self, order: OpenOrder, added: tuple[int, int, int]) -> None:
        for at, (limit, what) in enumerate(_LIMITS):
            self._totals[at] += added[at]
            if self.fit and self._totals[at] > limit:
                cause = f"with this order, the plan explodes past the limit of {limit:,} {what}"
                order.row.fault("item", cause, "past-limit")
                self.fit = False

    def _lots(self, item: str, quantity: Fraction) -> list[Fraction]:
        if item not in self._catalogue.largest_lots:
            return [quantity]
        stated, row = self._catalogue.largest_lots[item]
        if (largest := self._largest.get(item)) is None:
            largest = self._largest[item] = _good_pieces(self._catalogue.routings[item], stated)
        if ceil(quantity / largest) > MAX_LOTS:
            row.fault(
                "largest lot",
                f'this splits {float(quantity):g} of "{item}" into more than the limit of '
                f"{MAX_LOTS:,} lots. Raise it, or order fewer at a time.",
                "past-limit",
            )
            return [quantity]
        return lot_sizes(quantity, largest)


def _good_pieces(routing: Routing, largest: Fraction) -> Fraction:
    """The most that a lot can deliver, if no step works on more than the `largest` lot."""
    if all(step.good == 1 for step in routing):
        return largest
    if largest % 1 or largest > sys.maxsize:
        return largest * prod(step.good for step in routing)
    counts = range(1, int(largest) + 1)
    fitting = bisect_right(counts, largest, key=lambda n: max(worked_on(routing, Fraction(n))))
    return Fraction(max(fitting, 1))
