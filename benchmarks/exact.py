"""The tree search with and without the Fujita bound, the sizes that it closes, and the bounds."""

import argparse
import time
from collections.abc import Iterator
from itertools import count

from benchmarks.data import print_table, public
from misa import _core, read, solve
from misa.generator import generate
from misa.model.instance import Instance
from misa.model.master_data import Objective
from misa.model.residual import Residual
from misa.solvers import cpsat, native
from misa.solvers.budget import Budget

OBJECTIVES: tuple[Objective, ...] = ("tardiness", "makespan")
SIZE_STEP = 4
GROUP_NODES = 1_000_000
# The others among G1-G10 are solved to their per-order bound.
OPEN_INSTANCES = ("misp/G2.txt", "misp/G4.txt")


def crowded_plant(operations: int, seed: int) -> Instance:
    """Small orders that come faster than four machines can make them, so that they compete."""
    return generate(
        operations=operations, shops=2, machines=4, depth=2, load=3.0, tightness=0.9, seed=seed
    )


def fujita_rows(size: int, seeds: int, seconds: float) -> Iterator[list[object]]:
    """Sums over the plants, with no incumbent. A search that is cut short counts as it stands."""
    for objective in OBJECTIVES:
        for fujita in (True, False):
            nodes, closed, spent = 0, 0, 0.0
            for seed in range(seeds):
                residual = Residual.whole(crowded_plant(size, seed), objective)
                problem = native.compiled(native.prepared(residual))
                began = time.perf_counter()
                visited, _, _, done = _core.search_tree(
                    problem, _core.NEVER, 2**62, seconds, fujita
                )
                spent += time.perf_counter() - began
                nodes, closed = nodes + visited, closed + done
            row = [objective, "with" if fujita else "without", f"{closed} of {seeds}"]
            yield [*row, f"{nodes:,}", 1000 * spent]


def size_rows(seeds: int, seconds: float) -> Iterator[list[object]]:
    """For each seed, grows the plant until `bnb` first fails to prove its plan optimal."""
    for objective in OBJECTIVES:
        largest = []
        for seed in range(seeds):
            for size in count(SIZE_STEP, SIZE_STEP):
                plant = crowded_plant(size, seed)
                result = solve(
                    plant, algorithm="bnb", objective=objective, time_limit=seconds, threads=1
                )
                if result.status != "optimal":
                    largest.append(size - SIZE_STEP)
                    break
        yield [objective, ", ".join(map(str, largest))]


def bound_rows(seconds: float) -> Iterator[list[object]]:
    for name in OPEN_INSTANCES:
        instance = read(public(name))
        arrays = native.prepared(Residual.whole(instance))
        problem = native.compiled(arrays)
        incumbent = solve(instance, time_limit=seconds / 2).schedule
        yield [
            public(name).stem,
            _core.order_bound(problem),
            _core.root_bound(problem),
            _core.group_bound(problem, *arrays.plan(incumbent), GROUP_NODES),
            cpsat.group_bound(incumbent, Budget(seconds))[0],
            native.run(arrays, "price bound", Budget(seconds), incumbent).lower_bound,
            incumbent.total_tardiness,
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="to close one plant")
    parser.add_argument("--seeds", type=int, default=2, help="plants of each size")
    parser.add_argument("--size", type=int, default=20, help="operations, for the first table")
    parser.add_argument("--bound-seconds", type=float, default=20, help="for each slow bound")
    options = parser.parse_args()
    print_table(
        ["Objective", "Fujita bound", "Closed", "Nodes", "Time (ms)"],
        fujita_rows(options.size, 5 * options.seeds, options.seconds / 10),
    )
    print_table(
        ["Objective", f"Operations closed in {options.seconds:g} s, by seed"],
        size_rows(options.seeds, options.seconds),
    )
    print_table(
        ["Instance", "Per order", "Fujita", "Groups", "Groups by CP-SAT", "Prices", "Incumbent"],
        bound_rows(options.bound_seconds),
    )


if __name__ == "__main__":
    main()
