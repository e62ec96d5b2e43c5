"""The stock table: what is on hand and on order, and who gets it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

from misa.io.export.maps.export_map import word_key
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.questions import answer, ask, word_line
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.times.timescale import Timescale
from misa.io.tables.sheet import Cell
from misa.io.tables.table import Table, TableRow

# Whole numbers are kept as integers, which are far quicker than fractions.
_Number = Fraction | int

_NONE = Fraction()
# The quantity of an item that nobody counts, such as screws.
_PLENTY = 10**12
_BLANK = ask(
    "blank-cell",
    "this item is needed, but its quantity in stock is blank",
    answer("If a blank means that none is in stock", word_line("stock", "quantity", "", 0)),
    answer(
        "If such items are not counted, and are always there",
        word_line("stock", "quantity", "", _PLENTY),
    ),
)
_REPEATED = SettingQuestion(
    "repeated stock",
    {"add up": "If each row is further pieces", "count once": "If the export only repeats the row"},
)


class Arrival(NamedTuple):
    """Something is there so many seconds after the start, as a cell says."""

    seconds: Fraction
    row: TableRow
    column: str


class _Deliveries(NamedTuple):
    """The earliest first. `totals` has the free pieces up to each, beginning with none."""

    arrivals: list[Arrival]
    seconds: list[_Number]
    totals: list[_Number]


class Stock:
    """Rows of one item add up. A negative one is owed, and is served before any order.

    Items go by the catalogue's names. The earliest pieces are handed out first. An item's rows are
    read when an order first asks for it, so that those of other items are never at fault.
    """

    def __init__(self, table: Table, catalogue: Catalogue, scale: Timescale) -> None:
        self.is_given, self._scale = table.usable, scale
        self._repeated = _REPEATED.chosen(scale.settings)
        self._rows: dict[str, list[TableRow]] = defaultdict(list)
        self._lookalikes: dict[str, list[TableRow]] = defaultdict(list)
        self._deliveries: dict[str, _Deliveries] = {}
        self._taken: dict[str, _Number] = {}
        self._taken_before: dict[str, _Number] = {}
        settled = scale.settings.map.values.get("stock", {}).get("item", {})
        for row in table:
            if (typed := row.text("item")) is None:
                continue
            if (item := catalogue.known(typed)) is not None:
                self._rows[item].append(row)
            elif (meant := catalogue.resembled(typed)) and word_key(typed) not in settled:
                self._lookalikes[meant].append(row)
            else:
                cause = "no routing or bill of materials has this item, so its stock has no effect"
                scale.notes.no_effect(row, "item", cause)

    def __contains__(self, item: str) -> bool:
        """Whether any row is, or may be, about it."""
        return item in self._rows or item in self._lookalikes

    def left(self, item: str, by: Fraction | None = None) -> _Number:
        """Of the pieces that come `by` then."""
        if item not in self._deliveries and item not in self:
            return 0
        _, seconds, totals = self._deliveries.get(item) or self._read(item)
        total = totals[-1 if by is None else bisect_right(seconds, _quick(by))]
        return max(total - self._taken.get(item, 0), 0)

    def covers(self, item: str, wanted: Fraction, by: Fraction | None = None) -> bool:
        return self.left(item, by) >= _quick(wanted)

    def take(
        self, item: str, wanted: Fraction, by: Fraction | None = None
    ) -> tuple[Fraction, Arrival | None]:
        """Up to so many, of those that come `by` then: how many, and when the last is there."""
        if not (count := min(whole := _quick(wanted), self.left(item, by))):
            return _NONE, None
        before = self._taken.get(item, 0)
        self._taken_before.setdefault(item, before)
        taken = self._taken[item] = before + count
        arrivals, _, totals = self._deliveries[item]
        last = arrivals[bisect_left(totals, taken, 1, len(arrivals)) - 1]
        return wanted if count is whole else Fraction(count), last

    def deliveries(self, item: str) -> tuple[float, list[tuple[Fraction, float]]]:
        """The pieces that are owed, and the seconds and the pieces of each row, earliest first."""
        arrivals, _, totals = self._deliveries.get(item) or self._read(item)
        counts = (float(after - before) for before, after in pairwise(totals))
        return -float(totals[0]), [(a.seconds, n) for a, n in zip(arrivals, counts, strict=True)]

    def hand_over(self) -> None:
        """What has been taken is gone for good."""
        self._taken_before.clear()

    def put_back(self) -> None:
        """All that has been taken since `hand_over` is free again."""
        self._taken.update(self._taken_before)
        self._taken_before.clear()

    def _read(self, item: str) -> _Deliveries:
        for row in self._lookalikes.get(item, ()):
            _ask_whether_meant(row, item)
        owed: _Number = 0
        found = []
        for row, quantity in self._quantities(item):
            if quantity < 0:
                owed -= quantity
            else:
                since = self._scale.since_start(row, "from")
                seconds = since if since and since.numerator > 0 else _NONE
                found.append((_quick(seconds), Arrival(seconds, row, "from"), quantity))
        found.sort(key=itemgetter(0))
        totals = list(accumulate((one[2] for one in found), initial=-owed))
        deliveries = _Deliveries([one[1] for one in found], [one[0] for one in found], totals)
        self._deliveries[item] = deliveries
        return deliveries

    def _quantities(self, item: str) -> Iterator[tuple[TableRow, _Number]]:
        """The rows that count, and are not 0."""
        seen: set[tuple[Cell, ...]] = set()
        for row in self._rows.get(item, ()):
            quantity = row.read("quantity", self._scale.notation.number)
            if quantity is None and not row.has("quantity"):
                row.fault("quantity", _BLANK)
            elif quantity:
                if (cells := tuple(row.cells)) not in seen or self._repeated == "add up":
                    yield row, _quick(quantity)
                elif self._repeated is None:
                    cause = "this row of the stock is the same as an earlier one in every cell"
                    row.fault("item", _REPEATED.asked(cause))
                seen.add(cells)


def _quick(number: Fraction) -> _Number:
    return number.numerator if number.denominator == 1 else number


def _ask_whether_meant(row: TableRow, item: str) -> None:
    typed = row.text("item") or ""
    question = ask(
        "similar-name",
        f'the orders need "{item}", and the stock has "{typed}"',
        answer("If they are the same item", word_line("stock", "item", typed, item)),
        answer("If they are different items", word_line("stock", "item", typed, typed)),
    )
    row.fault("item", question)
