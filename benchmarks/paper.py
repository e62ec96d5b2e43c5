"""The paper's experiment: its method against its controls on G1 to G10, as orders arrive.

Every run has one thread. The same command resumes; after a change to the code, give --fresh.
Most of the time goes to the GAs' published 200 generations. To save time, prefer fewer --runs,
which can be added to later: a GA that --ga-respond cuts short makes refining look better.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from benchmarks import claims
from benchmarks.claims import CONTROLS, DEFAULT, EGA_REFINED, HINDSIGHT, WIDTHS, paper
from benchmarks.data import PAPER_INSTANCES, best_known, print_table, public
from misa.batch.chart import write_chart
from misa.batch.comparison import Comparison, Method, Solver, Statistics, Table, table_of
from misa.batch.online import Online
from misa.batch.pool import open_pool
from misa.batch.run import write_runs
from misa.batch.search import Search
from misa.cli.compare import RUN_COLUMNS
from misa.cli.runs import run_progress, tally_text
from misa.floor.state.settings import PUBLISHED_W1, PUBLISHED_W2, Settings


def main() -> None:
    given = _parser().parse_args()
    methods = [
        Method(name, solver, range(given.cpsat_runs if name == HINDSIGHT else given.runs))
        for key, (name, solver) in _solvers(given).items()
        if not given.methods or key in given.methods
    ]
    files = [public(f"misp/{name}.txt") for name in given.instances]
    journal = given.folder / "runs.journal.jsonl"
    if given.fresh:
        journal.unlink(missing_ok=True)
    comparison = Comparison(files, methods, journal)
    with open_pool(given.workers, threads=1) as pool, run_progress(len(comparison)) as tell:
        comparison.solve(pool, tell)
    runs = comparison.runs
    write_runs(runs, given.folder / "runs.csv", RUN_COLUMNS)
    table = table_of(runs)
    if not table.cells:
        raise SystemExit("No run succeeded.")
    known = {name: best_known()[f"misp/{name}.txt"] for name in table.instances}

    print(_conditions(given))
    print("Total tardiness: the mean, and the best run in brackets.\n")
    print_table(("Method", *table.instances, "Sum", "Spread", "Seconds"), _rows(table, known))
    print_table(("The paper's claim", "Here", "Reproduced"), claims.verdicts(table, known))
    print_table(claims.EFFECT_HEADER, claims.effects(table))
    given.chart.parent.mkdir(parents=True, exist_ok=True)
    write_chart(table, given.chart, "The paper's experiment")
    print(tally_text(runs))


def _solvers(given: argparse.Namespace) -> dict[str, tuple[str, Solver]]:
    """By the key that --methods takes."""

    def published(w1: int, seconds: float, refiner: str | None = None) -> Online:
        settings = Settings(
            algorithm="paper", respond=given.ga_respond, refine=seconds, refiner=refiner, threads=1
        )
        return Online(settings, w1, PUBLISHED_W2)

    solvers: dict[str, tuple[str, Solver]] = {}
    for w1 in WIDTHS:
        solvers[f"paper{w1}"] = paper(w1), published(w1, given.refine_per_hour * w1)
    refining = given.refine_per_hour * PUBLISHED_W1
    solvers["ega-refined"] = EGA_REFINED, published(PUBLISHED_W1, refining, "ega")
    for name in CONTROLS:
        settings = Settings(algorithm=name, respond=given.ga_respond, threads=1)
        solvers[name] = name, Online(settings, PUBLISHED_W1)
    settings = Settings(respond=given.respond, refine=refining, threads=1)
    solvers["misa"] = DEFAULT, Online(settings, PUBLISHED_W1, PUBLISHED_W2)
    solvers["cpsat"] = HINDSIGHT, Search(algorithm="cpsat", time_limit=given.cpsat_seconds)
    return solvers


def _conditions(given: argparse.Namespace) -> str:
    response = f"{given.ga_respond} s"
    if given.ga_respond is None:
        response = "their published generations"
    return (
        f"{given.runs} runs each, on one thread. At each event the GAs and TLBO have {response}, "
        f"the default algorithm {given.respond:g} s, and refining {given.refine_per_hour:g} s for "
        f"each hour of w1. CP-SAT has {given.cpsat_runs} x {given.cpsat_seconds:g} s an instance."
    )


def _rows(table: Table, known: dict[str, int]) -> Iterator[list[object]]:
    def text(cell: Statistics | None) -> str:
        return f"{cell.mean:,.0f} ({cell.best:,})" if cell else "-"

    for method in table.methods:
        total = table.totals.get(method)
        cells = [text(table.cells.get((name, method))) for name in table.instances]
        rest = (total.spread if total.runs > 1 else "-", total.seconds) if total else ("-", "-")
        yield [method, *cells, text(total), *rest]
    yield ["best known", *known.values(), sum(known.values()), "", ""]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    names = [Path(name).stem for name in PAPER_INSTANCES]
    keys = [
        *(f"paper{w1}" for w1 in WIDTHS),
        "ega-refined",
        *CONTROLS,
        "misa",
        "cpsat",
    ]
    add = parser.add_argument
    add("--instances", nargs="+", choices=names, default=names, help="which to run")
    add("--methods", nargs="+", choices=keys, help="if not all")
    add("--runs", type=int, default=10, help="of each online method")
    add("--refine-per-hour", type=float, default=0.01, help="seconds of refining an hour of w1")
    add("--ga-respond", type=float, help="a limit in seconds on each response of a GA or TLBO")
    add("--respond", type=float, default=0.05, help="seconds for a response of the default")
    add("--cpsat-runs", type=int, default=1, help="of CP-SAT")
    add("--cpsat-seconds", type=float, default=20.0, help="of each run of CP-SAT")
    add("--workers", type=int, default=2, help="runs at a time")
    add("--folder", type=Path, default=Path("build/paper"), help="for the journal and the runs")
    add("--chart", type=Path, default=Path("build/paper.png"), help="where to draw")
    add("--fresh", action="store_true", help="forget earlier runs")
    return parser


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
