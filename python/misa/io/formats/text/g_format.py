"""Reading the G format, in which the instances of the MISA paper are published.

Lines may come in any sequence. Orders and operations are sorted by name, so that any
sequence of lines gives the same instance.
"""

import re
from itertools import islice
from typing import NamedTuple

from misa.io.formats.text.g_orders import NULLS, JobFields, Orders, by_number
from misa.io.formats.text.lines import (
    HEAD,
    LineError,
    content_lines,
    limit_operations,
    tracing,
    whole,
)
from misa.model.errors import unknown
from misa.model.instance import Instance, assembled
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode, Modes
from misa.model.order import Operation

_ARROW = "->"

_HEADER = re.compile(
    r"(dev|transition|operation)(?:[\s\xa0\u3000]+(?=[-+\d])|$)", re.IGNORECASE | re.ASCII
)
_HEADER_EXAMPLES = {
    "dev": "dev 2 S1->D1 S2->D1",
    "transition": "transition 2*2 0 7 7 0",
    "operation": "operation 371",
}
_FIELDS = "name, successor, product and job, output shop, arrival, due, number of machines"
_MATRIX_SIZE = re.compile(r"(\d{1,9})\s*[*xX]\s*(\d{1,9})(?!\S)")
# Enough to see past a title or a damaged line.
_LINES_TO_RECOGNISE = 20
# Room for a comment and a blank line beside each, when a file's length is held to the limit.
_LINES_TO_AN_OPERATION = 3


class _Header(NamedTuple):
    line: int
    text: str


class _Entry(NamedTuple):
    """An operation's line. `job` is a position in the list of distinct `JobFields`."""

    name: str
    line: int
    successor: str
    job: int
    modes: Modes


def resembles(text: str) -> bool:
    lines = (line for _, line in islice(content_lines(text[:HEAD]), _LINES_TO_RECOGNISE))
    return any(_HEADER.match(line) or re.search(r"\s\d+\s+\S+->\S+\s+\d", line) for line in lines)


def parse(text: str) -> Instance:
    headers = _headers(text)
    transport = _transport(headers["transition"])
    shops, machines = _machines(headers["dev"], len(transport))
    entries, facts = _entries(text, machines, headers)
    positions = _positions(entries)
    _count(entries, headers["operation"])
    orders = Orders(facts, shops)
    owners = [orders.jobs[entry.job][0] for entry in entries]
    operations = _operations(entries, positions, orders, owners)
    lines = [entry.line for entry in entries]
    del entries, facts, positions
    transition, dev = headers["transition"].line, headers["dev"].line
    with tracing({"transport": transition, "order": orders.lines, "operation": lines}, dev):
        return assembled(MasterData(shops, transport, machines), orders.orders, operations, owners)


def _headers(text: str) -> dict[str, _Header]:
    """The first header line of each kind."""
    headers: dict[str, _Header] = {}
    number = 1
    for number, line in content_lines(text):
        if match := _HEADER.match(line):
            header = _Header(number, line[match.end() :].partition("//")[0])
            headers.setdefault(match[1].lower(), header)
            if len(headers) == len(_HEADER_EXAMPLES):
                return headers
    example = next(line for word, line in _HEADER_EXAMPLES.items() if word not in headers)
    raise LineError(number, f'the file ends without a line such as "{example}". Is it cut short?')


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
        shop, _, machine = name.partition(_ARROW)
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
        return tuple(sorted(named, key=by_number))
    return named


class _KnownModes(dict[tuple[str, str], Mode]):
    """A mode from its two fields. Equal modes are one object, to save memory."""

    def __init__(self, machines: tuple[Machine, ...]) -> None:
        self.machines = {machine.name: index for index, machine in enumerate(machines)}
        self.line = 0

    def __missing__(self, fields: tuple[str, str]) -> Mode:
        name, duration = fields
        if name not in self.machines:
            raise LineError(self.line, unknown("machine", name, self.machines), "unknown-name")
        self[fields] = Mode(
            self.machines[name], whole(duration, f'the duration on "{name}"', self.line)
        )
        return self[fields]

    def modes(self, operation: str, text: str, line: int) -> Modes:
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
        names = fields[::2]
        modes = tuple(map(self.__getitem__, zip(names, fields[1::2], strict=True)))
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            cause = f'operation "{operation}": machine "{twice}" is listed twice'
            raise LineError(line, cause, "listed-twice")
        return modes


def _entries(
    text: str, machines: tuple[Machine, ...], headers: dict[str, _Header]
) -> tuple[list[_Entry], list[JobFields]]:
    count = headers["operation"]
    limit_operations(max(_announced(count), text.count("\n") // _LINES_TO_AN_OPERATION), count.line)
    known_modes = _KnownModes(machines)
    routings: dict[str, Modes] = {}
    known: dict[tuple[str, ...], int] = {}
    entries: list[_Entry] = []
    jobs: list[JobFields] = []
    for number, line in content_lines(text):
        if header := _HEADER.match(line):
            if (first := headers[header[1].lower()].line) != number:
                raise LineError(number, f'a second "{header[1]}" line; the first is line {first}')
            continue
        try:
            name, successor, job, shop, arrival, due, routing = line.split(None, 6)
        except ValueError:
            cause = f"the line is incomplete. An operation needs: {_FIELDS}, machines and durations"
            raise LineError(number, cause) from None
        if (modes := routings.get(routing)) is None:
            modes = routings[routing] = known_modes.modes(name, routing, number)
        if (position := known.setdefault((job, shop, arrival, due), len(jobs))) == len(jobs):
            jobs.append(JobFields(number, job, shop, arrival, due))
        entries.append(_Entry(name, number, successor, position, modes))
    entries.sort(key=lambda entry: by_number(entry.name))
    return entries, jobs


def _announced(header: _Header) -> int:
    return whole(header.text.strip(), "the number of operations", header.line)


def _positions(entries: list[_Entry]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for index, entry in enumerate(entries):
        if (first := positions.setdefault(entry.name, index)) != index:
            cause = f'duplicate operation name "{entry.name}", first used on line '
            raise LineError(entry.line, f"{cause}{entries[first].line}", "duplicate-name")
    return positions


def _count(entries: list[_Entry], header: _Header) -> None:
    announced = _announced(header)
    if len(entries) < announced:
        raise LineError(
            max((entry.line for entry in entries), default=header.line),
            f"the file ends after {len(entries)} of the {announced} operations that line "
            f"{header.line} announces. Is it cut short?",
            "cut-short",
        )
    if len(entries) > announced:
        cause = f"{announced} operations are announced, but the file has {len(entries)}"
        raise LineError(header.line, cause)
    if not entries:
        raise LineError(header.line, "the file has no operations")


def _operations(
    entries: list[_Entry], positions: dict[str, int], orders: Orders, owners: list[int]
) -> list[Operation]:
    predecessors: list[list[str]] = [[] for _ in entries]
    for entry, owner in zip(entries, owners, strict=True):
        if entry.successor in NULLS:
            continue
        if (successor := positions.get(entry.successor)) is None:
            cause = unknown("successor", entry.successor, positions)
            raise LineError(entry.line, cause, "unknown-name")
        if owners[successor] != owner:
            cause = f'the successor "{entry.successor}" of "{entry.name}" is of another product'
            raise LineError(entry.line, cause)
        predecessors[successor].append(entry.name)
    return [
        Operation(entry.name, orders.jobs[entry.job][1], entry.modes, tuple(before))
        for entry, before in zip(entries, predecessors, strict=True)
    ]
