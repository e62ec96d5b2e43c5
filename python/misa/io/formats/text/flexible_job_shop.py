"""The flexible job shop: a header, then for each job its operations and their alternatives."""

from collections.abc import Iterator, Sequence
from itertools import chain

from misa.io.formats.text import numbered
from misa.io.formats.text.lines import LineError, limit_operations, whole
from misa.io.formats.text.numbered import ListedOperation, NumberRow
from misa.model.instance import Instance

TITLE = "flexible job shop"


def fits(header: NumberRow, row: NumberRow) -> bool:
    """Whether a row has the shape of this format."""
    try:
        _job(row, iter(()))
    except LineError:
        return False
    return len(header.fields) in (2, 3)


def parse(header: NumberRow, body: Sequence[NumberRow]) -> Instance:
    if len(header.fields) not in (2, 3):
        raise LineError(header.line, "expected the numbers of jobs and of machines")
    job_count, machine_count = NumberRow(header.line, header.fields[:2]).numbers()
    if len(body) == job_count:
        counts = (whole(row.fields[0], "the number of operations", row.line) for row in body)
        limit_operations(sum(counts), header.line)
    rest = iter(body)
    # A job may run on over several lines, but only where the file has lines to spare.
    spare = rest if len(body) > job_count else iter(())
    jobs = [(row, _job(row, spare)) for row in rest]
    numbered.expect_rows(header, [row for row, _ in jobs], job_count, "jobs")
    steps: list[ListedOperation] = []
    for row, job in jobs:
        for place, alternatives in enumerate(job):
            steps.append(
                ListedOperation(row.line, alternatives, (len(steps) - 1,) if place else ())
            )
    return numbered.build(header.line, machine_count, steps, base=1)


def _job(row: NumberRow, more: Iterator[NumberRow]) -> list[list[tuple[int, int]]]:
    values, position = row.numbers(), 1
    operations: list[list[tuple[int, int]]] = []
    if values[0] == 0:
        raise LineError(row.line, "the job has no operations")
    while len(operations) < values[0]:
        if position < len(values) and (end := position + 1 + 2 * values[position]) <= len(values):
            operations.append(numbered.pairs(values[position + 1 : end]))
            position = end
        elif following := next(more, None):
            values += following.numbers()
        else:
            cause = f"the job ends in operation {len(operations) + 1} of its {values[0]}"
            raise LineError(row.line, f"{cause}. Is the line cut short, or a count wrong?")
    if position < len(values):
        raise LineError(row.line, f"more numbers follow the job's {values[0]} operations")
    return operations


def lines(instance: Instance) -> Iterator[Sequence[object]]:
    operations = instance._operations
    flexibility = sum(len(operation.machines) for operation in operations) / len(operations)
    yield len(instance.orders), len(instance.plant.machines), f"{flexibility:.2f}"
    for order in instance.orders:
        fields = (numbered.counted(operation, base=1) for operation in order.in_sequence())
        yield len(order.operations), *chain.from_iterable(fields)
