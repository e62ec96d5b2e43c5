"""What the job-shop formats share: rows of numbers, and an instance whose parts have no names.

Machines are called M1, M2, ... whether a file counts them from 0 or from 1. Each connected part
of the precedence graph is a product (P1, ...), each chain in it a job (J1, ...), and operations
are O1, O2, ... in the file's order.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from misa.io.formats.text.lines import LineError, content_lines, limit_operations, tracing, whole
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.instance import Instance
from misa.model.master_data import Machine
from misa.model.transitional import flat_instance

SHOP = "S1"
# A header can ask for any number of machines in a few bytes; no published shop has a thousand.
MAX_MACHINES = 100_000

_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?")


class Row(NamedTuple):
    line: int
    fields: list[str]

    def numbers(self) -> list[int]:
        return [whole(field, "a value", self.line) for field in self.fields]


class Step(NamedTuple):
    """An operation as a file has it, with the file's machine numbers."""

    line: int
    alternatives: Sequence[tuple[int, int]]
    predecessors: tuple[int, ...]


def rows(text: str) -> list[Row]:
    """The rows from the first one of numbers on. Titles above it and rules of + are left out."""
    found: list[Row] = []
    for number, line in content_lines(text):
        fields = line.partition("#")[0].split()
        if line.strip("+") and (found or all(map(_NUMBER.fullmatch, fields))):
            found.append(Row(number, fields))
            # Every format begins with a count that the operations cannot be fewer than.
            if len(found) == 1:
                limit_operations(whole(fields[0], "the first number", number), number)
    return found


def pairs(values: Sequence[int]) -> list[tuple[int, int]]:
    return list(zip(values[::2], values[1::2], strict=True))


def expect_rows(header: Row, body: Sequence[Row], count: int, what: str) -> None:
    if len(body) < count:
        raise LineError(
            (body or [header])[-1].line,
            f"the file ends after {len(body)} of the {count} {what} that line {header.line} "
            "announces. Is it cut short?",
        )
    if len(body) > count:
        cause = f"more follows the {count} {what} that line {header.line} announces"
        raise LineError(body[count].line, cause)


def build(header_line: int, machine_count: int, steps: Sequence[Step], *, base: int) -> Instance:
    """`base` is the first machine's number, where the numbers in use leave that open."""
    if not steps:
        raise LineError(header_line, "the file has no operations")
    limit_operations(len(steps), header_line)
    if machine_count > MAX_MACHINES:
        raise LineError(header_line, f"more than the limit of {MAX_MACHINES:,} machines")
    lines = {machine: step.line for step in reversed(steps) for machine, _ in step.alternatives}
    base = first_number("machine", machine_count, lines, base)
    jobs, job_of = _jobs(steps)
    operations = tuple(
        Operation(
            f"O{index + 1}",
            job,
            tuple(dict.fromkeys((machine - base, time) for machine, time in step.alternatives)),
            step.predecessors,
        )
        for index, (step, job) in enumerate(zip(steps, job_of, strict=True))
    )
    machines = tuple(Machine(f"M{index + 1}", 0) for index in range(machine_count))
    products = tuple(Product(f"P{index + 1}") for index in range(max(j.product for j in jobs) + 1))
    with tracing({"operation": [step.line for step in steps]}, otherwise=header_line):
        return flat_instance((SHOP,), ((0,),), machines, products, jobs, operations)


def first_number(kind: str, count: int, lines: Mapping[int, int], usual: int) -> int:
    """Whether a file counts from 0 or from 1. `lines` has the first line of each number in use."""
    if (highest := max(lines, default=0)) > count:
        cause = f"unknown {kind} {highest}: the first line announces {count} {kind}s"
        raise LineError(lines[highest], cause)
    if 0 in lines and count in lines:
        raise LineError(
            max(lines[0], lines[count]),
            f"{kind} 0 (line {lines[0]}) and {kind} {count} (line {lines[count]}) cannot both "
            f"be among {count} {kind}s",
        )
    return 0 if 0 in lines else 1 if count in lines else usual


def _jobs(steps: Sequence[Step]) -> tuple[tuple[Job, ...], list[int]]:
    """The jobs, and each operation's job."""
    arcs = [(before, index) for index, step in enumerate(steps) for before in step.predecessors]
    successors = [0] * len(steps)
    for before, _ in arcs:
        successors[before] += 1
    links = [(a, b) for a, b in arcs if successors[a] == 1 == len(steps[b].predecessors)]
    job_of, product_of = _components(len(steps), links), _components(len(steps), arcs)
    products = dict(zip(job_of, product_of, strict=True))
    return tuple(Job(f"J{job + 1}", product) for job, product in products.items()), job_of


def _components(count: int, arcs: Sequence[tuple[int, int]]) -> list[int]:
    """Each node's connected part, numbered in the order of their first nodes."""
    parent = list(range(count))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for first, second in arcs:
        parent[root(second)] = root(first)
    numbers: dict[int, int] = {}
    return [numbers.setdefault(root(node), len(numbers)) for node in range(count)]


def routes(instance: Instance) -> list[list[Operation]]:
    """Each product's operations in their order of precedence."""
    found: list[list[Operation]] = [[] for _ in instance.products]
    for index in instance._order:
        found[instance._order_of[index]].append(instance.operations[index])
    return found


def counted(alternatives: Sequence[tuple[int, int]], *, base: int) -> list[int]:
    """An operation's fields: how many machines it has, then each with its duration."""
    fields = [len(alternatives)]
    for machine, duration in alternatives:
        fields += machine + base, duration
    return fields
