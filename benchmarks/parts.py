"""What each part of the default search contributes: the same search with one part turned off."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean, stdev
from typing import Any

import misa
from benchmarks.books.bench import files
from benchmarks.data import print_table, public
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.arrays import ProblemArrays
from misa.solvers.budget import Budget

THREADS = 2
PARTS = (
    "the dispatcher",
    "evolution",
    "soft paths",
    "breeding",
    "shifts",
    "trades",
    "family runs",
    "reinsertion",
)
# The paper's instances that are not solved to their bound within a second.
HARD = ("G2", "G3", "G4")
JOB_SHOPS = "tardiness/la"
JOB_SHOP_STEP = 5
SETUPS = "wtsds-11"


def static(problems: list[ProblemArrays], seconds: float, algorithm: str, seed: int) -> float:
    budget = Budget(seconds, seed=seed, threads=THREADS)
    return sum(native.run(arrays, algorithm, budget).history[-1][1] for arrays in problems)


def rows(measures: Iterable[Callable[[str, int], float]], seeds: int) -> Iterator[list[object]]:
    for algorithm in ("dispatch", "misa", *(f"misa without {part}" for part in PARTS)):
        cells: list[object] = [algorithm]
        for measure in measures:
            totals = [measure(algorithm, seed) for seed in range(seeds)]
            cells.append(f"{fmean(totals):,.0f} ± {stdev(totals) / seeds**0.5:,.0f}")
        yield cells


def prepared(instances: list[misa.Instance]) -> list[ProblemArrays]:
    return [native.prepared(replace(Residual.whole(each), tidy=True)) for each in instances]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=8, help="at least 2")
    given = parser.parse_args()
    rules: dict[str, Any] = {"load": 1.4, "weights": True, "setups": True, "shifts": True}
    groups = {
        "A book of 200 orders": [generate_book(orders=200, seed=2, **rules)],
        "Job shops": [misa.read(public(name)) for name in files(JOB_SHOPS)[2::JOB_SHOP_STEP]],
        SETUPS: [misa.read(public(f"tardiness/{SETUPS}.json"))],
        " + ".join(HARD): [misa.read(public(f"misp/{name}.txt")) for name in HARD],
    }
    measures = {name: partial(static, prepared(own), given.seconds) for name, own in groups.items()}
    print_table(["Search", *measures], rows(measures.values(), given.seeds))


if __name__ == "__main__":
    main()
