"""The products and jobs of a G file, gathered from its operations' lines."""

from collections.abc import Iterable
from typing import NamedTuple

from misa.io.formats.text.lines import LineError, whole
from misa.model.errors import unknown
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import ProductView as Product

NULL = "null"
NULLS = frozenset((NULL, "NULL", "Null"))


class Order(NamedTuple):
    """The fields that the lines of a job repeat, and the first line that has them."""

    line: int
    product_and_job: str
    output_shop: str
    arrival: str
    due: str


def by_number(name: str) -> tuple[int, str]:
    """Sorts v2 before v10."""
    return len(name), name


class Orders:
    """The products and jobs, whose facts every one of their operations repeats.

    `uses` has each operation's position in `orders`, and decides the order of the jobs.
    """

    def __init__(self, orders: list[Order], uses: Iterable[int], shops: tuple[str, ...]) -> None:
        self._shops = {shop: index for index, shop in enumerate(shops)}
        self._found: dict[str, tuple[Product, int]] = {}
        names = [_product_and_job(order) for order in orders]
        distinct: dict[tuple[str, str, str, str], Order] = {}
        for (product, _), order in zip(names, orders, strict=True):
            distinct.setdefault((product, order.output_shop, order.arrival, order.due), order)
        for (product, *_), order in distinct.items():
            self._add(product, order)
        found = [self._found[name] for name in sorted(self._found, key=by_number)]
        self.products = tuple(product for product, _ in found)
        self.lines = [line for _, line in found]
        products = {product.name: index for index, product in enumerate(self.products)}
        used = dict.fromkeys(names[order] for order in dict.fromkeys(uses))
        jobs = {key: index for index, key in enumerate(used)}
        self.jobs = tuple(Job(job, products[product]) for product, job in jobs)
        self.job_of = [jobs[key] for key in names]

    def _add(self, name: str, order: Order) -> None:
        line, shop = order.line, self._shops.get(order.output_shop)
        if shop is None and order.output_shop not in NULLS:
            raise LineError(line, unknown("output shop", order.output_shop, self._shops))
        arrival = whole(order.arrival, "the arrival", line)
        product = Product(name, arrival, arrival + whole(order.due, "the due time", line), 1, shop)
        known, first = self._found.setdefault(name, (product, line))
        if (known.arrival, known.due) != (product.arrival, product.due):
            cause = f'product "{name}" has another arrival or due time on line {first}'
            raise LineError(line, cause)
        if shop is not None and known.output_shop != shop:
            if known.output_shop is not None:
                raise LineError(line, f'product "{name}" has another output shop on line {first}')
            self._found[name] = product, line


def _product_and_job(order: Order) -> tuple[str, str]:
    """The job's name begins at the last J that has something after it."""
    text = order.product_and_job
    if (cut := text.rfind("J", 1, -1)) < 0:
        raise LineError(order.line, f'"{text}" is not a product and a job, such as P3J12')
    return text[:cut], text[cut:]
