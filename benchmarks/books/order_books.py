"""The suites on the public order books."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import misa
from benchmarks.books.bench import RULE, Bench
from benchmarks.books.turn import THREADS, checked
from benchmarks.books.verdict import Verdict, gap, percent
from benchmarks.data import best_known, print_table, public

# What a dispatching rule with three parameters, fitted in 60 trials, reaches on each book.
FITTED_RULE = {
    "books/small.json": 47_610,
    "books/medium.json": 311_452,
    "books/medium-plain.json": 28_292,
    "books/medium-roomy.json": 0,
    "books/medium-overdue.json": 898_494,
    "books/large.json": 1_561_198,
    "books/large-roomy.json": 0,
    "books/huge.json": 14_284_032,
}
SMALL = ("books/small.json", "books/medium-plain.json")
HUGE = "books/huge.json"
HUGE_TIME_FACTOR = 3
HUGE_MEGABYTES = 500
QUICK_SECONDS = 1
FULL_SECONDS = 10
WORST_GAP = 3
SETUP_TARGETS = {"books/medium-roomy.json": 19_000, "books/large-roomy.json": 95_000}
CPSAT_OPERATIONS = 1_000


def quick(bench: Bench) -> Iterator[Verdict]:
    """Order books at 1 s"""
    standings = bench.table(_limits(QUICK_SECONDS), "Fitted rule", FITTED_RULE)
    behind = [Path(each.name).stem for each in standings if each.mean > FITTED_RULE[each.name]]
    measured = f"above it on {', '.join(behind)}" if behind else f"on all {len(standings)}"
    yield Verdict(
        "Books at 1 s (huge at 3 s)", "each at most the fitted rule", measured, not behind
    )


def books(bench: Bench) -> Iterator[Verdict]:
    """Order books at 10 s"""
    limits = _limits(FULL_SECONDS)
    standings = bench.table(limits)
    gaps = [each.gap for each in standings if each.reference]
    roomy = sum(each.mean for each in standings if not each.reference)
    peak = max(run.megabytes for run in bench.runs(HUGE, limits[HUGE]))
    what = "Books at 10 s (huge at 30 s)"
    yield Verdict(f"{what}, mean gap", "at most 0", percent(fmean(gaps)), fmean(gaps) <= 0)
    worst = max(gaps)
    yield Verdict(f"{what}, worst gap", f"at most {WORST_GAP}%", percent(worst), worst <= WORST_GAP)
    yield Verdict("Tardiness of the roomy books", "0", f"{roomy:,.0f}", roomy == 0)
    yield Verdict(
        "Peak MB on huge", f"under {HUGE_MEGABYTES}", f"{peak:.0f}", peak < HUGE_MEGABYTES
    )


def small(bench: Bench) -> Iterator[Verdict]:
    """The two books that have been searched longest, at 10 s"""
    for each in bench.table(dict.fromkeys(SMALL, FULL_SECONDS)):
        what = f"{each.name.removesuffix('.json')} at {FULL_SECONDS} s"
        yield Verdict(what, "at most the reference", percent(each.gap), each.gap <= 0)


def setups(bench: Bench) -> Iterator[Verdict]:
    """Setup time of the roomy books at 10 s"""
    rows, verdicts = [], []
    for name, target in SETUP_TARGETS.items():
        runs, rule = bench.runs(name, FULL_SECONDS), bench.dispatch(misa.read(public(name)))
        time, late = fmean(run.setup_time for run in runs), fmean(run.objective for run in runs)
        rows.append([Path(name).stem, f"{rule.schedule.setup_time:,}", time, late])
        verdicts.append(
            Verdict(
                f"Setup time on {Path(name).stem}",
                f"at most {target:,}, nothing late",
                f"{time:,.0f}, tardiness {late:,.0f}",
                time <= target and late == 0,
            )
        )
    print_table(["Instance", RULE, "MISA, mean", "Its tardiness"], rows)
    yield from verdicts


def cpsat(bench: Bench) -> Iterator[Verdict]:
    """CP-SAT on the smaller books at 10 s, one seed"""
    known = best_known()
    ahead: list[bool] = []

    def rows() -> Iterator[list[object]]:
        for name in FITTED_RULE:
            instance = misa.read(public(name))
            if len(instance._operations) > CPSAT_OPERATIONS:
                continue
            ours = fmean(run.objective for run in bench.runs(name, FULL_SECONDS))
            peer = _cpsat(instance, FULL_SECONDS * bench.scale)
            ahead.append(peer is None or ours <= peer)
            figures = bench.rule(name), peer, ours, known[name]
            cells = ("-" if figure is None else f"{figure:,.0f}" for figure in figures)
            yield [Path(name).stem, *cells, percent(gap(ours, known[name]))]

    print_table(["Instance", RULE, "CP-SAT", "MISA, mean", "Reference", "MISA's gap"], rows())
    measured = f"on {sum(ahead)} of {len(ahead)}"
    yield Verdict("Smaller books at 10 s", "each at most CP-SAT", measured, all(ahead))


def _cpsat(instance: misa.Instance, seconds: float) -> float | None:
    try:
        result = misa.solve(instance, algorithm="cpsat", time_limit=seconds, threads=THREADS)
    except misa.NoScheduleError:
        return None
    return checked(instance, result).objective


def _limits(seconds: float) -> dict[str, float]:
    return {name: seconds * (HUGE_TIME_FACTOR if name == HUGE else 1) for name in FITTED_RULE}
