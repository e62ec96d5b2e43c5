"""What each part of the default search contributes: the same search with one part turned off."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from statistics import fmean, stdev
from typing import Any
from unittest.mock import patch

import misa
from benchmarks.data import print_table, public
from misa.generator import generate
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget
from misa.solvers.outcome import Outcome

THREADS = 2
PARTS = (
    "reinsertion",
    "shifts",
    "aim",
    "smoothing",
    "prices",
    "slices",
    "branch and bound",
)
# The paper's instances that are not solved to their bound within a second.
HARD = ("G2", "G3", "G4", "G9")


def static(problems: list[ProblemArrays], seconds: float, algorithm: str, seed: int) -> float:
    budget = Budget(seconds, seed=seed, threads=THREADS)
    return sum(native.run(arrays, algorithm, budget).history[-1][1] for arrays in problems)


def online(instances: list[misa.Instance], seconds: float, algorithm: str, seed: int) -> float:
    """Only the core knows the variants, so they take the default's place on the way to it."""
    run = native.run

    def variant(arrays: ProblemArrays, name: str, *rest: Any) -> Outcome:
        return run(arrays, algorithm if name == "misa" else name, *rest)

    with patch.object(native, "run", variant):
        return sum(
            misa.simulate(
                instance, respond=seconds / 2, refine=seconds / 2, seed=seed, threads=THREADS
            ).result.objective
            for instance in instances
        )


def rows(measures: Iterable[Callable[[str, int], float]], seeds: int) -> Iterator[list[object]]:
    for algorithm in ("misa", *(f"misa without {part}" for part in PARTS)):
        cells: list[object] = [algorithm]
        for measure in measures:
            totals = [measure(algorithm, seed) for seed in range(seeds)]
            cells.append(f"{fmean(totals):,.0f} ± {stdev(totals) / seeds**0.5:,.0f}")
        yield cells


def prepared(instances: list[misa.Instance]) -> list[ProblemArrays]:
    return [native.prepared(Residual.whole(instance)) for instance in instances]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--event-seconds", type=float, default=0.1)
    parser.add_argument("--seeds", type=int, default=8, help="at least 2")
    given = parser.parse_args()
    hard = [misa.read(public(f"misp/{name}.txt")) for name in HARD]
    long = [generate(operations=5000, load=0.9, seed=1)]
    measures = {
        " + ".join(HARD): partial(static, prepared(hard), given.seconds),
        "The same, online": partial(online, hard, given.event_seconds),
        "Generated, 5,000 operations": partial(static, prepared(long), given.seconds),
    }
    print_table(["Search", *measures], rows(measures.values(), given.seeds))


if __name__ == "__main__":
    main()
