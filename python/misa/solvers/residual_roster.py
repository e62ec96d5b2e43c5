"""What a residual problem asks under the rules that need a roster."""

from collections.abc import Iterator, Sequence

from misa import _core
from misa.model.residual import Residual
from misa.solvers.arcs import Arcs
from misa.solvers.choices import Choice, tied_steps
from misa.solvers.int_arrays import NONE
from misa.solvers.plant_arrays import PlantArrays
from misa.solvers.roster_arrays import DutyRow, Facts, RosterArrays, RosterTables, duty_rows, whole


def roster_arrays(
    residual: Residual,
    choices: Sequence[Sequence[Choice]],
    arcs: Arcs,
    plant: PlantArrays,
    pools: dict[tuple[int, ...], int],
) -> RosterArrays:
    """Adds the pools that it names to `pools`."""
    instance, operations = residual.instance, residual.instance._operations
    tables = RosterTables(instance.plant, residual.now, pools)
    for index, own in zip(arcs.positions, choices, strict=True):
        for mode, starters in own:
            tables.add(operations[index], mode, starters)
    number = {index: at for at, index in enumerate(arcs.positions)}
    ties = {
        index: number[group[at - 1]]
        for group in tied_steps(residual)
        for at, index in enumerate(group)
    }
    return tables.arrays(
        plant,
        ((_start_by(residual, index), ties.get(index, NONE)) for index in arcs.positions),
        (
            _longest_wait(residual, before, index)
            for index, inputs in zip(arcs.positions, arcs.inputs, strict=True)
            for before in inputs.arcs
        ),
        _taken(residual),
        _frozen(residual, choices, number),
    )


def _longest_wait(residual: Residual, before: int, after: int) -> int | None:
    operations = residual.instance._operations
    wait = operations[before].rules.longest_wait
    return wait if wait is not None and operations[before].name in operations[after].after else None


def _start_by(residual: Residual, index: int) -> int:
    started = residual.started
    limits = (
        max(0, started[before].end + wait)
        for before in (residual.instance._predecessors[index] if started else ())
        if before in started and (wait := _longest_wait(residual, before, index)) is not None
    )
    return min(limits, default=_core.NEVER)


def _taken(residual: Residual) -> Iterator[DutyRow]:
    facts, operations = Facts(residual.instance.plant), residual.instance._operations
    for index, (machine, start, end) in residual.started.items():
        crew, duties = residual.crews.get(index, ()), residual.duties.get(index, ())
        if crew or duties:
            yield from facts.rows(NONE, operations[index], machine, crew, start, end, duties)


def _frozen(
    residual: Residual, choices: Sequence[Sequence[Choice]], number: dict[int, int]
) -> Iterator[DutyRow]:
    pins = residual.pins()
    for at, index in sorted((number[i], i) for i in pins if residual.duties.get(i)):
        start = pins[index].start
        end = start + choices[at][0].mode.duration
        yield from duty_rows(
            at, residual.crews.get(index, ()), start, end, residual.duties[index], whole
        )
