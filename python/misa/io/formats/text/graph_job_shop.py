"""The flexible job shop with a precedence graph: a header, the arcs, then the operations."""

from collections.abc import Iterator, Sequence

from misa.io.formats.text import numbered
from misa.io.formats.text.lines import LineError
from misa.io.formats.text.numbered import ListedOperation, NumberRow
from misa.model.instance import Instance

TITLE = "flexible job shop with a precedence graph"


def fits(header: NumberRow, row: NumberRow) -> bool:
    """Whether a row has the shape of this format."""
    is_operation = row.fields[0] == str(len(row.fields) // 2) and len(row.fields) % 2 == 1
    return len(header.fields) == 3 and (len(row.fields) in (2, 3) or is_operation)


def parse(header: NumberRow, body: Sequence[NumberRow]) -> Instance:
    if len(header.fields) != 3:
        raise LineError(header.line, "expected the numbers of operations, arcs and machines")
    count, arc_count, machine_count = header.numbers()
    arcs = [_arc(row) for row in body[:arc_count]]
    alternatives = [_alternatives(row) for row in body[arc_count : arc_count + count]]
    numbered.expect_rows(header, body, arc_count + count, "arcs and operations")
    ends = {end for arc in arcs for end in arc}
    base = int(count in ends and 0 not in ends)
    predecessors: list[dict[int, None]] = [{} for _ in range(count)]
    for row, (before, after) in zip(body, arcs, strict=False):
        if (highest := max(before, after)) >= count + base:
            cause = f"unknown operation {highest}: they run from {base} to {count + base - 1}"
            raise LineError(row.line, cause)
        predecessors[after - base][before - base] = None
    steps = [
        ListedOperation(row.line, choices, tuple(before))
        for row, choices, before in zip(body[arc_count:], alternatives, predecessors, strict=True)
    ]
    return numbered.build(header.line, machine_count, steps, base=0)


def _arc(row: NumberRow) -> tuple[int, int]:
    """A third number names the arc's job, which the arcs themselves already tell."""
    if len(row.fields) not in (2, 3):
        raise LineError(row.line, "expected an arc: an operation and its successor")
    before, after, *_ = row.numbers()
    return before, after


def _alternatives(row: NumberRow) -> list[tuple[int, int]]:
    count, *values = row.numbers()
    if len(values) != 2 * count:
        cause = f"{count} machines with their durations take {2 * count} numbers"
        raise LineError(row.line, f"{cause}, but {len(values)} follow")
    return numbered.pairs(values)


def lines(instance: Instance) -> Iterator[Sequence[object]]:
    operations = instance._operations
    arcs = [(before, i) for i, own in enumerate(instance._predecessors) for before in own]
    yield len(operations), len(arcs), len(instance.plant.machines)
    yield from arcs
    for operation in operations:
        yield numbered.counted(operation, base=0)
