"""What each part of the default search contributes: the same search with one part turned off."""

import argparse
from collections.abc import Iterator
from statistics import fmean, stdev

import misa
from benchmarks.data import print_table, public
from misa.generator import generate
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget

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


def rows(groups: list[list[misa.Instance]], seconds: float, seeds: int) -> Iterator[list[object]]:
    prepared = [[native.prepared(Residual.whole(member)) for member in group] for group in groups]
    for algorithm in ("misa", *(f"misa without {part}" for part in PARTS)):
        cells: list[object] = [algorithm]
        for group in prepared:
            totals = []
            for seed in range(seeds):
                budget = Budget(seconds, seed=seed, threads=2)
                outcomes = [native.run(arrays, algorithm, budget) for arrays in group]
                totals.append(sum(outcome.history[-1][1] for outcome in outcomes))
            cells.append(f"{fmean(totals):,.0f} ± {stdev(totals) / seeds**0.5:,.0f}")
        yield cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3, help="at least 2")
    arguments = parser.parse_args()
    groups = [
        [misa.read(public(f"misp/{name}.txt")) for name in HARD],
        [generate(operations=5000, load=0.9, seed=1)],
    ]
    header = ["Search", " + ".join(HARD), "Generated, 5,000 operations"]
    print_table(header, rows(groups, arguments.seconds, arguments.seeds))


if __name__ == "__main__":
    main()
