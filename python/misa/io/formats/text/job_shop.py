"""The plain job shop: a header, then for each job the machine and duration of each operation.

Taillard's layout, a table of times and then one of machines, is read too, and so are lines that end
in `-1 -1`.
"""

from collections.abc import Iterator, Sequence

from misa.io.formats.text import numbered
from misa.io.formats.text.lines import LineError, limit_operations
from misa.io.formats.text.numbered import ListedOperation, NumberRow
from misa.model.instance import Instance
from misa.model.issues import Answer

TITLE = "job shop"
END_MARK = ["-1", "-1"]


def fits(header: NumberRow, row: NumberRow) -> bool:
    """Whether a row has the shape of this format."""
    return len(header.fields) == 2 and header.fields[1] == f"{len(row.fields) / 2:g}"


def has_tables(body: Sequence[NumberRow]) -> bool:
    return bool(body) and _is_title(body[0], "times")


def has_end_marks(body: Sequence[NumberRow]) -> bool:
    """No other format has negative numbers, so the first job tells."""
    return bool(body) and body[0].fields[-2:] == END_MARK


def refuse_short_end(header: NumberRow, body: Sequence[NumberRow]) -> None:
    """The format has no count of a job's operations, so only the other jobs can show a cut."""
    *others, last = body
    if (
        others
        and all(fits(header, row) for row in others)
        and len(last.fields) < len(others[0].fields)
    ):
        cause = "only the last job lacks some machines. Is the file cut short?"
        raise LineError(
            last.line, cause, "cut-short", Answer("If it is whole", "format", "jobshop")
        )


def parse(header: NumberRow, body: Sequence[NumberRow]) -> Instance:
    tables = has_tables(body)
    if len(header.fields) < 2 or (len(header.fields) > 2 and not tables):
        raise LineError(header.line, "expected the numbers of jobs and of machines")
    job_count, machine_count = NumberRow(header.line, header.fields[:2]).numbers()
    limit_operations(sum(len(row.fields) for row in body) // 2, header.line)
    if tables:
        body = _interleaved(header, body[1:], job_count)
    elif has_end_marks(body):
        body = [_without_end_mark(row) for row in body]
    steps: list[ListedOperation] = []
    for row in body:
        if len(row.fields) % 2:
            raise LineError(row.line, "the last machine has no duration. Is the line cut short?")
        for place, pair in enumerate(numbered.pairs(row.numbers())):
            steps.append(ListedOperation(row.line, [pair], (len(steps) - 1,) if place else ()))
    numbered.expect_rows(header, body, job_count, "jobs")
    return numbered.build(header.line, machine_count, steps, base=0)


def _is_title(row: NumberRow, word: str) -> bool:
    return row.fields[0].casefold() == word


def _without_end_mark(row: NumberRow) -> NumberRow:
    if row.fields[-2:] != END_MARK:
        cause = 'the line does not end in "-1 -1", as the first job does. Is it cut short?'
        raise LineError(row.line, cause)
    if row.fields == END_MARK:
        raise LineError(row.line, "the job has no operations")
    return NumberRow(row.line, row.fields[:-2])


def _interleaved(header: NumberRow, body: Sequence[NumberRow], job_count: int) -> list[NumberRow]:
    """The usual rows, from a table of times and a table of machines."""
    split = next((i for i, row in enumerate(body) if _is_title(row, "machines")), len(body))
    times, machines = body[:split], body[split + 1 :]
    numbered.expect_rows(header, times, job_count, "rows of times")
    numbered.expect_rows(header, machines, job_count, "rows of machines")
    rows = []
    for durations, route in zip(times, machines, strict=True):
        if len(durations.numbers()) != len(route.fields):
            raise LineError(route.line, f"line {durations.line} has another number of operations")
        both = zip(route.fields, durations.fields, strict=True)
        rows.append(NumberRow(route.line, [field for pair in both for field in pair]))
    return rows


def lines(instance: Instance) -> Iterator[Sequence[object]]:
    yield len(instance.orders), len(instance.plant.machines)
    for order in instance.orders:
        yield [value for one in order.in_sequence() for value in numbered.counted(one, base=0)[1:]]
