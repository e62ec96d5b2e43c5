"""Generated plants of many shapes, in two halves: one to tune on, and one to report."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from statistics import fmean

import misa
from benchmarks.books.bench import RULE, Bench
from benchmarks.books.turn import THREADS
from benchmarks.books.verdict import Verdict, gap, percent
from benchmarks.data import print_table
from benchmarks.shops import job_shop, one_machine
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget

Shapes = Mapping[str, Callable[[], misa.Instance]]

SECONDS = 3
ANNEALING = "misa by annealing alone"
_book = partial(generate_book, weights=True, setups=True, shifts=True)

TUNING: Shapes = {
    "One machine, 300 jobs": partial(one_machine, 300, tardy=0.6, spread=0.4, seed=1),
    "Job shop, 20 x 10": partial(job_shop, 20, 10, slack=1.6, seed=23),
    "Job shop, 40 x 8, arriving": partial(job_shop, 40, 8, slack=1.5, arriving=1, seed=43),
    "Job shop, 60 x 40": partial(job_shop, 60, 40, slack=1.2, backlog=(0.3, 0.4), seed=65),
    "Job shop, 100 x 20": partial(job_shop, 100, 20, slack=1.5, backlog=(0.2, 0.7), seed=105),
    "Flexible, 100 x 15": partial(
        job_shop, 100, 15, slack=1.5, backlog=(0, 0.6), choices=2, seed=105
    ),
    "Book, plain": partial(generate_book, orders=400, load=1.2, weights=True, seed=2),
    "Book, shifts": partial(_book, orders=200, load=1.3, setups=False, seed=3),
    "Book, many centres": partial(_book, orders=300, centres=25, shops=4, load=1.4, seed=5),
}
# Keep these out of any tuning.
UNSEEN: Shapes = {
    "One machine, 200 jobs": partial(one_machine, 200, tardy=0.4, spread=0.8, seed=9101),
    "Job shop, 18 x 12": partial(job_shop, 18, 12, slack=1.45, seed=9102),
    "Job shop, 35 x 7, arriving": partial(job_shop, 35, 7, slack=1.7, arriving=0.7, seed=9103),
    "Job shop, 70 x 30": partial(job_shop, 70, 30, slack=1.1, backlog=(0.2, 0.6), seed=9104),
    "Job shop, 250 x 12, arriving": partial(job_shop, 250, 12, slack=3, arriving=0.9, seed=9105),
    "Flexible, 120 x 12": partial(
        job_shop, 120, 12, slack=1.3, backlog=(0.1, 0.8), choices=3, seed=9106
    ),
    "Book, 90% load": partial(generate_book, orders=250, load=0.9, weights=True, seed=9107),
    "Book, setups": partial(_book, orders=350, centres=14, load=1.5, shifts=False, seed=9108),
    "Book, setups and shifts": partial(_book, orders=300, centres=8, load=1.7, seed=9109),
}


def tuning(bench: Bench) -> Iterator[Verdict]:
    """Generated plants that were used in tuning, at 3 s"""
    yield _compared(bench, "Shapes used in tuning", TUNING)


def shapes(bench: Bench) -> Iterator[Verdict]:
    """Generated plants that the search has not seen, at 3 s"""
    yield _compared(bench, "Unseen shapes", UNSEEN)


def _compared(bench: Bench, what: str, plants: Shapes) -> Verdict:
    changes: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name, make in plants.items():
            plant = make()
            ours = fmean(result.objective for result in bench.search(plant, SECONDS))
            figures = bench.dispatch(plant).objective, _annealed(bench, plant), ours
            changes.append(gap(ours, figures[1]))
            cells = (f"{figure:,.0f}" for figure in (len(plant._operations), *figures))
            yield [name, *cells, percent(changes[-1])]

    print_table(["Plant", "Operations", RULE, "Annealing alone", "MISA", "Change"], rows())
    measured = f"mean {percent(fmean(changes))}, worst {percent(max(changes))}"
    return Verdict(f"{what} at {SECONDS} s", "below annealing alone", measured, fmean(changes) < 0)


def _annealed(bench: Bench, plant: misa.Instance) -> float:
    arrays = native.prepared(replace(Residual.whole(plant), tidy=True))
    budgets = (Budget(SECONDS * bench.scale, seed=seed, threads=THREADS) for seed in bench.seeds)
    return fmean(native.run(arrays, ANNEALING, budget).history[-1][1] for budget in budgets)
