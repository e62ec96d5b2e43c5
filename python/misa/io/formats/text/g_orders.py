"""The orders and jobs of a G file, gathered from its operations' lines."""

from typing import NamedTuple

from misa.io.formats.text.lines import LineError, whole
from misa.model.errors import unknown
from misa.model.order import Order

NULL = "null"
NULLS = frozenset((NULL, "NULL", "Null"))


class JobFields(NamedTuple):
    """The fields that the lines of a job repeat, and the first line that has them."""

    line: int
    order_and_job: str
    output_shop: str
    arrival: str
    due: str


def by_number(name: str) -> tuple[int, str]:
    """Sorts v2 before v10."""
    return len(name), name


class Orders:
    """The orders, whose facts every one of their operations repeats.

    `orders` have no operations yet, and `lines` has the line of each. For each of the given
    fields, `jobs` has the position of their order and the name of their job.
    """

    def __init__(self, fields: list[JobFields], shops: tuple[str, ...]) -> None:
        self._shops = {shop: index for index, shop in enumerate(shops)}
        self._found: dict[str, tuple[Order, int]] = {}
        names = [_order_and_job(one) for one in fields]
        distinct: dict[tuple[str, str, str, str], JobFields] = {}
        for (order, _), one in zip(names, fields, strict=True):
            distinct.setdefault((order, one.output_shop, one.arrival, one.due), one)
        for (order, *_), one in distinct.items():
            self._add(order, one)
        found = [self._found[name] for name in sorted(self._found, key=by_number)]
        self.orders = [order for order, _ in found]
        self.lines = [line for _, line in found]
        positions = {order.name: index for index, order in enumerate(self.orders)}
        self.jobs = [(positions[order], job) for order, job in names]

    def _add(self, name: str, fields: JobFields) -> None:
        line, shop = fields.line, self._shops.get(fields.output_shop)
        if shop is None and fields.output_shop not in NULLS:
            cause = unknown("output shop", fields.output_shop, self._shops)
            raise LineError(line, cause, "unknown-name")
        arrival = whole(fields.arrival, "the arrival", line)
        due = arrival + whole(fields.due, "the due time", line)
        order = Order(name, arrival=arrival, due=due, output_shop=shop)
        known, first = self._found.setdefault(name, (order, line))
        if (known.arrival, known.due) != (arrival, due):
            cause = f'product "{name}" has another arrival or due time on line {first}'
            raise LineError(line, cause)
        if shop is not None and known.output_shop != shop:
            if known.output_shop is not None:
                raise LineError(line, f'product "{name}" has another output shop on line {first}')
            self._found[name] = order, line


def _order_and_job(fields: JobFields) -> tuple[str, str]:
    """The job's name begins at the last J that has something after it."""
    text = fields.order_and_job
    if (cut := text.rfind("J", 1, -1)) < 0:
        raise LineError(fields.line, f'"{text}" is not a product and a job, such as P3J12')
    return text[:cut], text[cut:]
