"""Generated books with all the rules, for which the dispatcher is the only reference."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import misa
from benchmarks.books.bench import RULE, Bench
from benchmarks.books.turn import THREADS, checked
from benchmarks.books.verdict import Verdict, gap, percent
from benchmarks.data import print_table
from misa.generator import generate_book

# The targets are those of the first. The last is unfriendly: nearly every order is late whatever is
# done, none weighs more than another, and there are no setups to save.
BOOKS: dict[str, dict[str, Any]] = {
    "main": {"orders": 370, "centres": 15, "load": 1.1, "weights": True, "setups": True},
    "many centres": {
        "orders": 400,
        "centres": 40,
        "shops": 4,
        "weights": True,
        "setups": True,
        "seed": 1,
    },
    "swamped": {"orders": 400, "centres": 8, "load": 2.0, "overdue": 0.5, "seed": 2},
}
SECONDS = 10
FIRST_PLAN_SECONDS = 2
GAIN = 10
MEGABYTES = 300


class Figures(NamedTuple):
    first_plan: float
    rule: float
    mean: float
    megabytes: float

    @property
    def change(self) -> float:
        return gap(self.mean, self.rule)


def book(bench: Bench) -> Iterator[Verdict]:
    """Generated books with all the rules, operators the bottleneck"""
    books = {name: {"rules": True, **options} for name, options in BOOKS.items()}
    yield from book_verdicts(bench, books, "The main book")


def book_verdicts(bench: Bench, books: dict[str, dict[str, Any]], what: str) -> Iterator[Verdict]:
    """Prints a row for each book, by the generator's options. `what` names the first."""
    found: list[Figures] = []

    def rows() -> Iterator[list[object]]:
        for name, options in books.items():
            instance = generate_book(**options)
            found.append(figures := _measured(bench, instance))
            yield [
                name,
                f"{len(instance._operations):,}",
                len(instance.plant.machines) - len(instance.vendors),
                sum(resource.kind == "operator" for resource in instance.resources),
                f"{figures.first_plan:.2f}",
                f"{figures.rule:,.0f}",
                f"{figures.mean:,.0f}",
                percent(figures.change),
                f"{figures.megabytes:.0f}",
            ]

    sizes = ["Book", "Operations", "Machines", "Operators"]
    print_table([*sizes, "First plan, s", RULE, "MISA, mean", "Change", "Peak MB"], rows())
    main, *others = found
    first, peak = main.first_plan, main.megabytes
    quick = first <= FIRST_PLAN_SECONDS
    yield Verdict(f"{what}, first plan", f"{FIRST_PLAN_SECONDS} s", f"{first:.2f} s", quick)
    target = f"{GAIN}% less than {RULE}"
    yield Verdict(f"{what} at {SECONDS} s", target, percent(main.change), main.change <= -GAIN)
    yield Verdict(f"{what}, memory", f"under {MEGABYTES} MB", f"{peak:.0f} MB", peak < MEGABYTES)
    worst = max(figures.change for figures in others)
    yield Verdict("The other books, the worst", f"at most {RULE}", percent(worst), worst <= 0)


def _measured(bench: Bench, instance: misa.Instance) -> Figures:
    """The first plan is timed over a whole call of `solve`, with its preparation and its check."""
    solve, began = misa.solve, time.perf_counter()
    first = solve(instance, threads=THREADS, progress=lambda state: state.objective is not None)
    seconds = time.perf_counter() - began
    checked(instance, first)
    with tempfile.TemporaryDirectory() as folder:
        misa.write(instance, file := Path(folder) / "book.json")
        runs = [bench.process(file, instance, SECONDS, seed) for seed in bench.seeds]
    mean, peak = fmean(run.objective for run in runs), max(run.megabytes for run in runs)
    return Figures(seconds, bench.dispatch(instance).objective, mean, peak)
