"""Weighted tardiness of order books on floors that no search has seen.

python -m benchmarks.as_run --only daily --books small medium --floors 4 --save forecasts.csv
"""

import argparse
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import fmean

import misa
from benchmarks.as_run import dates
from benchmarks.as_run.plot import chance_plot
from benchmarks.data import print_table, public
from misa.floor.trial.lists import ListFloor
from misa.floor.trial.live_rule import Constants, LiveRule, unknown_rules
from misa.floor.trial.mornings import day_length
from misa.floor.trial.real_times import RealTimes
from misa.floor.trial.replanned import Planned, Planner, Replan, run_replanned
from misa.generator import generate_book
from misa.solvers.budget import Budget
from misa.solvers.scenarios import forecast_of

THREADS = 2
# At a spread of 30%: frozen lists from a search of 10 s on exact times, a fitted live rule, and
# frozen lists from 20 to 50 s of plain annealing on 32 scenarios. Each is the mean of 200 floors.
REFERENCE_SPREAD = 0.3
REFERENCES = {
    "small": (62_497, 65_142, 55_976),
    "medium": (598_997, 342_826, 324_671),
    "medium-plain": (55_980, 29_941, 30_243),
    "medium-roomy": (83_823, 7_538, 7_802),
    "medium-overdue": (1_099_448, 1_018_544, 890_703),
    "large": (4_865_714, 1_624_443, 3_566_190),
}
BOOKS = tuple(REFERENCES)[:-1]
# The seconds of each search, and the floors.
DEFAULTS = {"frozen": (10, 200), "daily": (1, 4), "reports": (1, 4)}


def book(name: str, spread: float) -> misa.Instance:
    """A public book, a file, or `generated-N` for the made-up book of 70 orders with seed N."""
    if name.startswith("generated-"):
        seed = int(name.removeprefix("generated-"))
        instance = generate_book(orders=70, setups=True, shifts=True, weights=True, seed=seed)
    else:
        instance = misa.read(name if Path(name).exists() else public(f"books/{name}.json"))
    return instance._with_spread(spread)


@cache
def fitted(name: str, spread: float, effort: float) -> tuple[LiveRule, Constants]:
    rule = LiveRule(book(name, spread), "tardiness")
    return rule, rule.fitted(effort=effort)


def live(name: str, options: argparse.Namespace, floors: list[RealTimes]) -> float | None:
    if rules := unknown_rules(book(name, options.spread)):
        print(f"The live rule cannot run {name}, which has {', '.join(rules)}.")
        return None
    rule, constants = fitted(name, options.spread, options.effort)
    return fmean(rule.run(constants, times).total_tardiness for times in floors)


def frozen(options: argparse.Namespace, seconds: float, count: int) -> Iterator[list[object]]:
    for name in options.books:
        instance = book(name, options.spread)
        plan = misa.solve(instance, time_limit=seconds, threads=options.threads).schedule
        floors = [RealTimes(instance, options.seed + floor) for floor in range(count)]
        runs = [ListFloor(plan, times).real for times in floors]
        shown = [at for at, late in enumerate(plan.tardiness) if not late]
        broken = fmean([run.tardiness[at] > 0 for run in runs for at in shown] or [0])
        figures = (
            plan.total_tardiness,
            fmean(run.total_tardiness for run in runs),
            live(name, options, floors),
        )
        known = REFERENCES.get(name) if options.spread == REFERENCE_SPREAD else None
        yield [name, *map(cell, figures), f"{broken:.0%}", *map(cell, known or (None,) * 3)]


def replanned(options: argparse.Namespace, replan: Replan, seconds: float, count: int) -> None:
    rows: list[dates.Stated] = []
    ratios: list[float] = []

    def run(name: str, instance: misa.Instance, floor: int, times: RealTimes) -> float:
        days: list[dates.Morning] = []

        def watch(planned: Planned) -> None:
            if planned.cause == "morning":
                forecast = forecast_of(planned.residual, planned.plan)
                days.append(dates.Morning(planned.residual.now, planned.plan, forecast))

        budgets = [Budget(s, None, floor, options.threads) for s in (seconds, options.reaction)]
        planner = Planner(replan, budgets[0], budgets[1], "tardiness", day_length(instance))
        real = run_replanned(instance, times, planner, watch)
        rows.extend(dates.stated(name, floor, days, real))
        return real.total_tardiness

    def books() -> Iterator[list[object]]:
        for name in options.books:
            instance = book(name, options.spread)
            seeds = range(options.seed, options.seed + count)
            floors = {seed: RealTimes(instance, seed) for seed in seeds}
            ours = fmean(run(name, instance, *floor) for floor in floors.items())
            if options.save:
                dates.save(options.save, rows)
            if rule := live(name, options, list(floors.values())):
                ratios.append(ours / rule)
            yield [name, cell(ours), cell(rule), f"{ours / rule:.2f}" if rule else "-"]
        yield ["Mean", "", "", f"{fmean(ratios):.2f}" if ratios else "-"]

    print_table(["Book", "MISA", "Live rule", "Ratio"], books())
    groups = [(name, [row for row in rows if row.book == name]) for name in options.books]
    print_table(dates.HEADER, (dates.summary(*group) for group in [*groups, ("All", rows)]))
    points = dates.by_chance(rows)
    shown = ([f"{chance:.0%}", f"{share:.0%}", f"{number:,}"] for chance, share, number in points)
    print_table(["Stated chance", "On time", "Forecasts"], shown)
    if options.plot:
        options.plot.write_text(chance_plot(points), encoding="utf-8")


def cell(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--books", nargs="+", default=BOOKS, help=book.__doc__)
    add("--only", choices=DEFAULTS, help="without it, frozen and daily")
    add("--floors", type=int, help="200 for frozen lists, and else 4")
    add("--seconds", type=float, help="10 for frozen lists, and else 1 each morning")
    add("--reaction", type=float, default=0.05, help="seconds of search at each report")
    add("--spread", type=float, default=REFERENCE_SPREAD)
    add("--effort", type=float, default=1, help="multiplies the floors of the live rule's fit")
    add("--seed", type=int, default=0, help="of the first floor")
    add("--threads", type=int, default=THREADS)
    add("--save", type=Path, help="a CSV file for every forecast and what happened")
    add("--plot", type=Path, help="an SVG file for stated chance against what happened")
    options = parser.parse_args()
    for suite in [options.only] if options.only else ["frozen", "daily"]:
        seconds = DEFAULTS[suite][0] if options.seconds is None else options.seconds
        count = options.floors or DEFAULTS[suite][1]
        print(f"## {suite}: {seconds:g} s, {count} floors, spread {options.spread:.0%}\n")
        if suite == "frozen":
            references = ("Reference: exact plan as run", "Reference: live rule", "Annealed")
            header = ("Book", "Planned", "As run", "Live rule", "Broken", *references)
            print_table(header, frozen(options, seconds, count))
        else:
            replanned(options, "daily" if suite == "daily" else "reports", seconds, count)


if __name__ == "__main__":
    main()
