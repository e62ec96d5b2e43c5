"""What the job-shop formats share: rows of numbers, and an instance whose parts have no names.

Machines are called M1, M2, ... whether a file counts them from 0 or from 1. Each connected part
of the precedence graph is an order (P1, ...), each chain in it a job (J1, ...), and operations
are O1, O2, ... in the file's order.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from misa.io.formats.text.lines import LineError, content_lines, limit_operations, tracing, whole
from misa.model.instance import Instance, assembled
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode, Modes, repeated_machine, shortest_durations
from misa.model.order import Operation, Order

SHOP = "S1"
# A header can ask for any number of machines in a few bytes; no published shop has a thousand.
MAX_MACHINES = 100_000

_NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?")


class NumberRow(NamedTuple):
    line: int
    fields: list[str]

    def numbers(self) -> list[int]:
        return [whole(field, "a value", self.line) for field in self.fields]


class ListedOperation(NamedTuple):
    """An operation as a file has it, with the file's machine numbers."""

    line: int
    alternatives: Sequence[tuple[int, int]]
    predecessors: tuple[int, ...]


def rows(text: str) -> list[NumberRow]:
    """The rows from the first one of numbers on. Titles above it and rules of + are left out."""
    found: list[NumberRow] = []
    for number, line in content_lines(text):
        fields = line.partition("#")[0].split()
        if line.strip("+") and (found or all(map(_NUMBER.fullmatch, fields))):
            found.append(NumberRow(number, fields))
            # Every format begins with a count that the operations cannot be fewer than.
            if len(found) == 1:
                limit_operations(whole(fields[0], "the first number", number), number)
    return found


def pairs(values: Sequence[int]) -> list[tuple[int, int]]:
    return list(zip(values[::2], values[1::2], strict=True))


def expect_rows(header: NumberRow, body: Sequence[NumberRow], count: int, what: str) -> None:
    if len(body) < count:
        raise LineError(
            (body or [header])[-1].line,
            f"the file ends after {len(body)} of the {count} {what} that line {header.line} "
            "announces. Is it cut short?",
            "cut-short",
        )
    if len(body) > count:
        cause = f"more follows the {count} {what} that line {header.line} announces"
        raise LineError(body[count].line, cause)


def build(
    header_line: int, machine_count: int, steps: Sequence[ListedOperation], *, base: int
) -> Instance:
    """`base` is the first machine's number, where the numbers in use leave that open."""
    limit_size(header_line, machine_count, len(steps))
    lines = {machine: step.line for step in reversed(steps) for machine, _ in step.alternatives}
    base = first_number("machine", machine_count, lines, base)
    modes = []
    for index, step in enumerate(steps):
        own = tuple(
            [Mode(machine - base, time) for machine, time in dict.fromkeys(step.alternatives)]
        )
        if (twice := repeated_machine(own)) is not None:
            cause = f'operation "O{index + 1}": machine "M{twice + 1}" is listed twice'
            raise LineError(step.line, cause, "listed-twice")
        modes.append(own)
    return instance_of(header_line, machine_count, steps, modes)


def instance_of(
    header_line: int,
    machine_count: int,
    steps: Sequence[ListedOperation],
    modes: Sequence[Modes],
    workers: tuple[Resource, ...] = (),
) -> Instance:
    """`modes` has those of each step, in place of its alternatives."""
    job_of, order_of = _jobs_and_orders(steps)
    names = [f"O{index + 1}" for index in range(len(steps))]
    jobs = [f"J{job + 1}" for job in range(max(job_of) + 1)]
    operations = [
        Operation(name, jobs[job], own, tuple([names[before] for before in step.predecessors]))
        for name, job, own, step in zip(names, job_of, modes, steps, strict=True)
    ]
    machines = tuple(Machine(f"M{index + 1}", 0) for index in range(machine_count))
    orders = [Order(f"P{index + 1}") for index in range(max(order_of) + 1)]
    with tracing({"operation": [step.line for step in steps]}, otherwise=header_line):
        return assembled(
            MasterData((SHOP,), ((0,),), machines, workers), orders, operations, order_of
        )


def limit_size(header_line: int, machine_count: int, operation_count: int) -> None:
    if not operation_count:
        raise LineError(header_line, "the file has no operations")
    limit_operations(operation_count, header_line)
    if machine_count > MAX_MACHINES:
        cause = f"more than the limit of {MAX_MACHINES:,} machines"
        raise LineError(header_line, cause, "past-limit")


def first_number(kind: str, count: int, lines: Mapping[int, int], usual: int) -> int:
    """Whether a file counts from 0 or from 1. `lines` has the first line of each number in use."""
    if (highest := max(lines, default=0)) > count:
        cause = f"unknown {kind} {highest}: the first line announces {count} {kind}s"
        raise LineError(lines[highest], cause, "unknown-name")
    if 0 in lines and count in lines:
        raise LineError(
            max(lines[0], lines[count]),
            f"{kind} 0 (line {lines[0]}) and {kind} {count} (line {lines[count]}) cannot both "
            f"be among {count} {kind}s",
        )
    return 0 if 0 in lines else 1 if count in lines else usual


def _jobs_and_orders(steps: Sequence[ListedOperation]) -> tuple[list[int], list[int]]:
    """The number of each operation's job, and of its order."""
    arcs = [(before, index) for index, step in enumerate(steps) for before in step.predecessors]
    successors = [0] * len(steps)
    for before, _ in arcs:
        successors[before] += 1
    links = [(a, b) for a, b in arcs if successors[a] == 1 == len(steps[b].predecessors)]
    return _components(len(steps), links), _components(len(steps), arcs)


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


def counted(operation: Operation, *, base: int) -> list[int]:
    """An operation's fields: how many machines it has, then each with its duration."""
    durations = shortest_durations(operation.modes)
    fields = [len(durations)]
    for machine, duration in durations.items():
        fields += machine + base, duration
    return fields
