"""The decoder and the EGA in C++ and in plain Python: the same work, on one thread."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from benchmarks.data import public
from benchmarks.reference import ega as reference
from benchmarks.reference.decoder import decode
from benchmarks.reference.problem import problem_of
from misa import Instance, _core, read
from misa.model.order import Operation
from misa.model.residual import Residual
from misa.solvers import native

Kernel = Callable[[], object]

# Enough different chromosomes that the processor cannot learn their branches.
CHROMOSOMES = 100
# Enough that drawing the first population is a small part of the work.
GENERATIONS = 15
SEED = 0
TICKS_PER_HOUR = {"hours": 1, "minutes": 60}


def plant(unit: str) -> Instance:
    hours, scale = read(public("misp/G4.txt")), TICKS_PER_HOUR[unit]

    def scaled(operation: Operation) -> Operation:
        modes = (mode.replace(duration=mode.duration * scale) for mode in operation.modes)
        return operation.replace(modes=tuple(modes))

    transport = tuple(tuple(time * scale for time in row) for row in hours.transport)
    orders = tuple(
        one.with_each(scaled).replace(arrival=one.arrival * scale, due=one.due and one.due * scale)
        for one in hours.orders
    )
    return replace(hours, plant=replace(hours.plant, transport=transport), orders=orders)


@cache
def kernels(unit: str) -> dict[str, dict[str, Kernel]]:
    instance = plant(unit)
    problem = problem_of(instance)
    arrays = native.prepared(Residual.whole(instance))
    compiled, cold = native.compiled(arrays), arrays.plan(None)
    random = reference.Random(SEED)
    batch = [reference.draw(problem, random)[:2] for _ in range(CHROMOSOMES)]

    def compiled_ega() -> int:
        outcome = _core.solve(compiled, "ega", *cold, None, GENERATIONS, SEED, 1, lambda *_: False)
        return outcome.history[-1][1]

    return {
        "decoder": {
            "c++": _core.ChromosomeBatch(compiled, batch).objectives,
            "python": lambda: [problem.cost(decode(problem, *genes))[0] for genes in batch],
        },
        "ega": {
            "c++": compiled_ega,
            "python": lambda: reference.ega(problem, GENERATIONS, SEED).cost[0],
        },
    }
