"""The paper's problem in Python lists: no calendars, setups, pins or started work."""

from dataclasses import dataclass
from itertools import pairwise

from misa.model.instance import Instance
from misa.model.residual import Residual
from misa.solvers.arrays import to_arrays
from misa.solvers.int_arrays import NONE

# The objective, and then the sum of the orders' finishes. Lower is better.
Cost = tuple[int, int]


@dataclass(frozen=True)
class Problem:
    """Numbered as in the compiled core, so that the two can be given the same chromosomes."""

    minimises_makespan: bool
    machine_count: int
    transport: list[list[int]]
    orders: list[tuple[int, int, range]]  # due date, weight, operations
    releases: list[int]
    predecessors: list[list[int]]
    successors: list[list[int]]
    choices: list[range]  # each operation's positions in `modes`
    modes: list[tuple[int, int, int]]  # machine, shop, duration

    @property
    def size(self) -> int:
        return len(self.releases)

    def cost(self, ends: list[int]) -> Cost:
        finishes = [max(ends[own.start : own.stop]) for _, _, own in self.orders]
        if self.minimises_makespan:
            return max(finishes), sum(finishes)
        tardiness = sum(
            weight * (finish - due)
            for (due, weight, _), finish in zip(self.orders, finishes, strict=True)
            if finish > due
        )
        return tardiness, sum(finishes)


def problem_of(instance: Instance) -> Problem:
    arrays = to_arrays(Residual.whole(instance), horizon=0)
    owners, _, _, releases, pins, _, _ = arrays.operations.T.tolist()
    if arrays.calendars or arrays.setups or any(pin != NONE for pin in pins):
        raise ValueError("the reference knows no calendars, setups or pins")
    arcs = arrays.predecessors.tolist()
    predecessors = [arcs[a:b] for a, b in pairwise(arrays.predecessor_offsets.tolist())]
    successors: list[list[int]] = [[] for _ in predecessors]
    for operation, earlier in enumerate(predecessors):
        for before in earlier:
            successors[before].append(operation)
    lasts = {order: operation + 1 for operation, order in enumerate(owners)}
    terms = arrays.orders.tolist()
    return Problem(
        minimises_makespan=arrays.objective == "makespan",
        machine_count=len(instance.plant.machines),
        transport=arrays.transport.tolist(),
        orders=[
            (terms[order][0], terms[order][1], range(*span))
            for order, span in zip(lasts, pairwise([0, *lasts.values()]), strict=True)
        ],
        releases=releases,
        predecessors=predecessors,
        successors=successors,
        choices=[range(*span) for span in pairwise(arrays.mode_offsets.tolist())],
        modes=[
            (machine, instance.plant.machines[machine].shop, duration)
            for machine, duration in arrays.modes.tolist()
        ],
    )
