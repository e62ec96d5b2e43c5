"""The flexible job shop with workers, where a duration depends on the machine and the worker.

Workers become operators W1, W2, ..., and each pair of a machine and a worker becomes a mode.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

from misa.io.formats.text import numbered
from misa.io.formats.text.lines import LineError
from misa.io.formats.text.numbered import ListedOperation, NumberRow
from misa.model.instance import Instance
from misa.model.master_data import Resource
from misa.model.modes import Mode

TITLE = "flexible job shop with workers"

# An operation's durations, by the file's numbers of machine and worker.
_Durations = dict[tuple[int, int], int]


def fits(header: NumberRow, row: NumberRow) -> bool:
    """Whether a row has the shape of this format."""
    try:
        _job(row, iter(()))
    except LineError:
        return False
    return len(header.fields) == 3


def parse(header: NumberRow, body: Sequence[NumberRow]) -> Instance:
    if len(header.fields) != 3:
        raise LineError(header.line, "expected the numbers of jobs, machines and workers")
    job_count, machine_count, worker_count = header.numbers()
    if worker_count > numbered.MAX_MACHINES:
        raise LineError(
            header.line, f"more than the limit of {numbered.MAX_MACHINES:,} workers", "past-limit"
        )
    rest = iter(body)
    # A job may run on over several lines, but only where the file has lines to spare.
    spare = rest if len(body) > job_count else iter(())
    jobs = [(row, _job(row, spare)) for row in rest]
    numbered.expect_rows(header, [row for row, _ in jobs], job_count, "jobs")
    numbered.limit_size(header.line, machine_count, sum(len(job) for _, job in jobs))
    lines = {pair: row.line for row, job in reversed(jobs) for pair in chain.from_iterable(job)}
    first_machine, first_worker = (
        numbered.first_number(kind, count, {pair[at]: line for pair, line in lines.items()}, 1)
        for at, (kind, count) in enumerate((("machine", machine_count), ("worker", worker_count)))
    )
    names = [(f"W{index + 1}",) for index in range(worker_count)]
    steps: list[ListedOperation] = []
    modes = []
    for row, job in jobs:
        for place, durations in enumerate(job):
            steps.append(ListedOperation(row.line, (), (len(steps) - 1,) if place else ()))
            own = (
                Mode(machine - first_machine, duration, names[worker - first_worker])
                for (machine, worker), duration in durations.items()
            )
            modes.append(tuple(own))
    workers = tuple(Resource(name, "operator") for (name,) in names)
    return numbered.instance_of(header.line, machine_count, steps, modes, workers)


def _job(row: NumberRow, more: Iterator[NumberRow]) -> list[_Durations]:
    values = row.numbers()[::-1]
    count = values.pop()
    operations: list[_Durations] = []

    def take() -> int:
        if not values:
            if (following := next(more, None)) is None:
                cause = f"the job ends in operation {len(operations) + 1} of its {count}"
                raise LineError(row.line, f"{cause}. Is the line cut short, or a count wrong?")
            values.extend(reversed(following.numbers()))
        return values.pop()

    def fault(cause: str) -> LineError:
        return LineError(row.line, f"operation {len(operations) + 1} of the job {cause}")

    if count == 0:
        raise LineError(row.line, "the job has no operations")
    while len(operations) < count:
        durations: _Durations = {}
        for _ in range(take()):
            machine, workers = take(), take()
            if workers == 0:
                raise fault(f"has no worker for machine {machine}")
            for _ in range(workers):
                worker, duration = take(), take()
                if durations.setdefault((machine, worker), duration) != duration:
                    raise fault(f"has two durations for worker {worker} on machine {machine}")
        if not durations:
            raise fault("has no machine to run on")
        operations.append(durations)
    if values:
        raise LineError(row.line, f"more numbers follow the job's {count} operations")
    return operations


def lines(instance: Instance) -> Iterator[Sequence[object]]:
    """Of a mode, only its first operator. The caller finds any loss by reading the text back."""
    yield len(instance.orders), len(instance.plant.machines), len(instance.resources)
    routes: list[list[list[int]]] = [[] for _ in instance.orders]
    for index in instance._topological:
        machines: dict[int, list[int]] = {}
        for mode in instance._modes(index):
            pairs = machines.setdefault(mode.machine, [])
            for pool in instance.plant.pools(mode)[:1]:
                pairs += pool[0] + 1, mode.duration
        fields = [len(machines)]
        for machine, pairs in machines.items():
            fields += machine + 1, len(pairs) // 2, *pairs
        routes[instance._order_of[index]].append(fields)
    for route in routes:
        yield len(route), *chain.from_iterable(route)
