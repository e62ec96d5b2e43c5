"""Reading the G format, in which the instances of the MISA paper are published.

Lines may come in any order. Products and operations are sorted by name, so that every order
gives the same instance.
"""

import re
from itertools import islice
from typing import NamedTuple

from misa.io.limits import MAX_OPERATIONS
from misa.io.lines import LineError, content_lines, reading, tracing, whole
from misa.model.errors import unknown
from misa.model.instance import Instance
from misa.model.parts import Job, Machine, Operation, Product

ARROW = "->"
NULL = "null"
PRODUCT_AND_JOB = re.compile(r"(.+)(J.+)")

_NULLS = frozenset((NULL, "NULL", "Null"))
_HEADER = re.compile(r"(dev|transition|operation)(?:\s+(?=[-+\d])|$)", re.IGNORECASE)
_HEADER_EXAMPLES = {
    "dev": "dev 2 S1->D1 S2->D1",
    "transition": "transition 2*2 0 7 7 0",
    "operation": "operation 371",
}
_FIELDS = "name, successor, product and job, output shop, arrival, due, number of machines"
_MATRIX_SIZE = re.compile(r"(\d{1,9})\s*[*xX]\s*(\d{1,9})(?!\S)")
# Enough to see past a title or a damaged line.
_LINES_TO_RECOGNISE = 20

_Alternatives = tuple[tuple[int, int], ...]


class _Header(NamedTuple):
    line: int
    text: str


class _Entry(NamedTuple):
    """An operation's line. `order` is its product and job, output shop, arrival and due."""

    name: str
    line: int
    successor: str
    order: tuple[str, ...]
    alternatives: _Alternatives


def resembles(text: str) -> bool:
    lines = (line for _, line in islice(content_lines(text), _LINES_TO_RECOGNISE))
    return any(_HEADER.match(line) or re.search(r"\s\d+\s+\S+->\S+\s+\d", line) for line in lines)


def parse(text: str, source: str) -> Instance:
    with reading(source):
        headers, last_line = _headers(text)
        transport = _transport(headers["transition"])
        shops, machines = _machines(headers["dev"], len(transport))
        entries = _entries(text, machines, headers["operation"])
        positions = _positions(entries)
        _count(entries, headers["operation"], last_line)
        orders = _Orders(entries, shops)
        operations = _operations(entries, positions, orders)
        with tracing(
            {
                "transport": headers["transition"].line,
                "product": orders.lines,
                "operation": [entry.line for entry in entries],
            },
            otherwise=headers["dev"].line,
        ):
            del entries, positions
            return Instance(shops, transport, machines, orders.products, orders.jobs, operations)


def _headers(text: str) -> tuple[dict[str, _Header], int]:
    """The three header lines, and the number of the file's last line."""
    headers: dict[str, _Header] = {}
    number = 1
    for number, line in content_lines(text):
        if match := _HEADER.match(line):
            if (word := match[1].lower()) in headers:
                first = headers[word].line
                raise LineError(number, f'a second "{word}" line; the first is line {first}')
            headers[word] = _Header(number, line[match.end() :].partition("//")[0])
    for word, example in _HEADER_EXAMPLES.items():
        if word not in headers:
            cause = f'the file ends without a line such as "{example}". Is it cut short?'
            raise LineError(number, cause)
    return headers, number


def _transport(header: _Header) -> tuple[tuple[int, ...], ...]:
    size = _MATRIX_SIZE.match(header.text)
    if not size or int(size[1]) != int(size[2]):
        raise LineError(header.line, 'the transport matrix needs a square size, such as "5*5"')
    count, fields = int(size[1]), header.text[size.end() :].split()
    if len(fields) != count * count:
        cause = f"a {size[0]} transport matrix has {count * count} times, but {len(fields)} follow"
        raise LineError(header.line, cause)
    times = [whole(field, "a transport time", header.line) for field in fields]
    return tuple(tuple(times[row * count : (row + 1) * count]) for row in range(count))


def _machines(header: _Header, shop_count: int) -> tuple[tuple[str, ...], tuple[Machine, ...]]:
    count, *names = header.text.split() or [""]
    if whole(count, "the number of machines", header.line) != len(names):
        raise LineError(header.line, f"{count} machines are announced, but {len(names)} follow")
    homes: dict[str, str] = {}
    for name in names:
        shop, _, machine = name.partition(ARROW)
        if not shop or not machine:
            raise LineError(header.line, f'write machine "{name}" as shop->machine, as in S1->D1')
        if name in homes:
            raise LineError(header.line, f'duplicate machine name "{name}"')
        homes[name] = shop
    shops = shop_order(list(homes.values()), shop_count)
    if len(shops) != shop_count:
        cause = f"the machines stand in {len(shops)} shops, but the transport matrix is for"
        raise LineError(header.line, f"{cause} {shop_count}")
    position = {shop: index for index, shop in enumerate(shops)}
    return shops, tuple(Machine(name, position[home]) for name, home in homes.items())


def shop_order(homes: list[str], shop_count: int) -> tuple[str, ...]:
    """The shops in the matrix's order: by number if they are numbered, else as first named."""
    named = tuple(dict.fromkeys(homes))
    usual = tuple(f"S{number + 1}" for number in range(shop_count))
    if set(named) <= set(usual):
        return usual
    if len({shop.rstrip("0123456789") for shop in named}) == 1:
        return tuple(sorted(named, key=_by_number))
    return named


def _by_number(name: str) -> tuple[int, str]:
    """Sorts v2 before v10."""
    return len(name), name


class _Pairs(dict[tuple[str, str], tuple[int, int]]):
    """(machine, duration) from its two fields. Equal pairs are one object, to save memory."""

    def __init__(self, machines: tuple[Machine, ...]) -> None:
        self.machines = {machine.name: index for index, machine in enumerate(machines)}
        self.line = 0

    def __missing__(self, fields: tuple[str, str]) -> tuple[int, int]:
        name, duration = fields
        if name not in self.machines:
            raise LineError(self.line, unknown("machine", name, self.machines))
        self[fields] = self.machines[name], whole(duration, f'the duration on "{name}"', self.line)
        return self[fields]

    def alternatives(self, text: str, line: int) -> _Alternatives:
        count, *fields = text.split()
        if count != str(len(fields) // 2) or len(fields) % 2:
            fields = text.partition("//")[0].split()[1:]
            if 2 * whole(count, "the number of machines", line) != len(fields):
                raise LineError(
                    line,
                    f"{count} machines with their durations take {2 * int(float(count))} fields, "
                    f"but {len(fields)} follow. Is the line cut short, or the count wrong?",
                )
        self.line = line
        return tuple(map(self.__getitem__, zip(fields[::2], fields[1::2], strict=True)))


def _entries(text: str, machines: tuple[Machine, ...], count: _Header) -> list[_Entry]:
    pairs = _Pairs(machines)
    routings: dict[str, _Alternatives] = {}
    orders: dict[tuple[str, ...], tuple[str, ...]] = {}
    entries: list[_Entry] = []
    if _announced(count) > MAX_OPERATIONS:
        raise LineError(count.line, f"more than the limit of {MAX_OPERATIONS:,} operations")
    for number, line in content_lines(text):
        if _HEADER.match(line):
            continue
        fields = line.split(None, 6)
        if len(fields) < 7:
            cause = f"the line is incomplete. An operation needs: {_FIELDS}, machines and durations"
            raise LineError(number, cause)
        if (alternatives := routings.get(fields[6])) is None:
            alternatives = routings[fields[6]] = pairs.alternatives(fields[6], number)
        order = tuple(fields[2:6])
        order = orders.setdefault(order, order)
        entries.append(_Entry(fields[0], number, fields[1], order, alternatives))
        if len(entries) > MAX_OPERATIONS:
            raise LineError(number, f"more than the limit of {MAX_OPERATIONS:,} operations")
    entries.sort(key=lambda entry: _by_number(entry.name))
    return entries


def _announced(header: _Header) -> int:
    return whole(header.text.strip(), "the number of operations", header.line)


def _positions(entries: list[_Entry]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for index, entry in enumerate(entries):
        if (first := positions.setdefault(entry.name, index)) != index:
            cause = f'duplicate operation name "{entry.name}", first used on line '
            raise LineError(entry.line, f"{cause}{entries[first].line}")
    return positions


def _count(entries: list[_Entry], header: _Header, last_line: int) -> None:
    announced = _announced(header)
    if len(entries) < announced:
        raise LineError(
            last_line,
            f"the file ends after {len(entries)} of the {announced} operations that line "
            f"{header.line} announces. Is it cut short?",
        )
    if len(entries) > announced:
        cause = f"{announced} operations are announced, but the file has {len(entries)}"
        raise LineError(header.line, cause)
    if not entries:
        raise LineError(header.line, "the file has no operations")


class _Orders:
    """The products and jobs, whose facts every one of their operations repeats."""

    def __init__(self, entries: list[_Entry], shops: tuple[str, ...]) -> None:
        self._shops = {shop: index for index, shop in enumerate(shops)}
        self._found: dict[str, tuple[Product, int]] = {}
        first_lines = {entry.order: entry.line for entry in reversed(entries)}
        names = {
            order: self._add(order, first_lines[order])
            for order in dict.fromkeys(entry.order for entry in entries)
        }
        found = [self._found[name] for name in sorted(self._found, key=_by_number)]
        self.products = tuple(product for product, _ in found)
        self.lines = [line for _, line in found]
        products = {product.name: index for index, product in enumerate(self.products)}
        jobs = {key: index for index, key in enumerate(dict.fromkeys(names.values()))}
        self.jobs = tuple(Job(job, products[product]) for product, job in jobs)
        self.job_of = {order: jobs[key] for order, key in names.items()}

    def _add(self, order: tuple[str, ...], line: int) -> tuple[str, str]:
        """Takes in one line's facts, and returns the names of its product and job."""
        if not (match := PRODUCT_AND_JOB.fullmatch(order[0])):
            raise LineError(line, f'"{order[0]}" is not a product and a job, such as P3J12')
        name, shop = match[1], self._shops.get(order[1])
        if shop is None and order[1] not in _NULLS:
            raise LineError(line, unknown("output shop", order[1], self._shops))
        arrival = whole(order[2], "the arrival", line)
        product = Product(name, arrival, arrival + whole(order[3], "the due time", line), 1, shop)
        known, first = self._found.setdefault(name, (product, line))
        if (known.arrival, known.due) != (product.arrival, product.due):
            cause = f'product "{name}" has another arrival or due time on line {first}'
            raise LineError(line, cause)
        if shop is not None and known.output_shop != shop:
            if known.output_shop is not None:
                raise LineError(line, f'product "{name}" has another output shop on line {first}')
            self._found[name] = product, line
        return name, match[2]


def _operations(
    entries: list[_Entry], positions: dict[str, int], orders: _Orders
) -> tuple[Operation, ...]:
    jobs = [orders.job_of[entry.order] for entry in entries]
    products = [orders.jobs[job].product for job in jobs]
    predecessors: list[list[int]] = [[] for _ in entries]
    for index, entry in enumerate(entries):
        if entry.successor in _NULLS:
            continue
        if (successor := positions.get(entry.successor)) is None:
            raise LineError(entry.line, unknown("successor", entry.successor, positions))
        if products[successor] != products[index]:
            cause = f'the successor "{entry.successor}" of "{entry.name}" is of another product'
            raise LineError(entry.line, cause)
        predecessors[successor].append(index)
    return tuple(
        Operation(entry.name, job, entry.alternatives, tuple(before))
        for entry, job, before in zip(entries, jobs, predecessors, strict=True)
    )
