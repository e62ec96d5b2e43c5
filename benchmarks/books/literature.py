"""The suites on other people's instances."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import misa
from benchmarks.books.bench import RULE, Bench, files
from benchmarks.books.verdict import Verdict, gap, percent
from benchmarks.data import PAPER_INSTANCES, print_table, public
from misa.model.order import Order

# OptalCP after 600 s on 12 threads, as the source of these instances lists it.
OPTALCP = {
    "tardiness/sjs-200-20-dd50.json": 551_748,
    "tardiness/sjs-200-20-dd70.json": 166_181,
    "tardiness/sjs-200-20-dd90.json": 24_460,
    "tardiness/sjs-100-50-dd70.json": 113_233,
    "tardiness/sjs-500-20-dd70.json": 994_593,
}
LARGE_GAP = 0.1
LA_SECONDS = 10
LA_MEAN_GAP = 0.5
LA_WORST_GAP = 2
SJS_GAP = 5
# The most that G1 to G10 may sum to, by the time limit.
PAPER_SUMS = {1: 70, 10: 55}
# Lawrence's shops with due dates after 1.5 times the work, and the best known values as the source
# of `sjs` lists them. Keep these out of any tuning.
LOOSER_FACTOR = 1.5
LOOSER = {"la24": 1570, "la26": 5369, "la29": 5637, "la31": 21_859, "la34": 20_541, "la36": 581}


def wt100(bench: Bench) -> Iterator[Verdict]:
    """One machine, weighted tardiness"""
    gaps = _gaps(bench, "tardiness/wt100-", 1)
    measured = f"on {sum(each <= 0 for each in gaps)} of {len(gaps)}, mean {fmean(gaps):+.3f}%"
    yield Verdict("tardiness/wt100-* at 1 s", "the best known on each", measured, max(gaps) <= 0)


def wtsds(bench: Bench) -> Iterator[Verdict]:
    """One machine with setups"""
    mean = fmean(_gaps(bench, "tardiness/wtsds-", 1))
    yield Verdict("tardiness/wtsds-* at 1 s, mean gap", "at most 0", percent(mean), mean <= 0)


def la(bench: Bench) -> Iterator[Verdict]:
    """Lawrence's job shops with due dates"""
    yield _lawrence("tardiness/la*", _gaps(bench, "tardiness/la", LA_SECONDS))


def looser(bench: Bench) -> Iterator[Verdict]:
    """Lawrence's job shops with due dates that the search has not seen"""
    gaps: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name, known in LOOSER.items():
            shop = misa.read(public(f"tardiness/{name}-f13.json"))
            shop = replace(shop, orders=tuple(map(_loosened, shop.orders)))
            mean = fmean(result.objective for result in bench.search(shop, LA_SECONDS))
            gaps.append(gap(mean, known))
            figures = bench.dispatch(shop).objective, mean, known
            yield [name, *(f"{figure:,.0f}" for figure in figures), percent(gaps[-1])]

    print_table(["Instance", RULE, "MISA, mean", "Best known", "Gap"], rows())
    yield _lawrence("The same with looser due dates", gaps)


def paper(bench: Bench) -> Iterator[Verdict]:
    """The paper's instances"""
    for seconds, target in PAPER_SUMS.items():
        total = sum(each.mean for each in bench.table(dict.fromkeys(PAPER_INSTANCES, seconds)))
        what = f"G1-G10 at {seconds} s, summed"
        yield Verdict(what, f"at most {target}", f"{total:.1f}", total <= target)


def sjs(bench: Bench) -> Iterator[Verdict]:
    """Large job shops with due dates"""
    standings = bench.table(dict.fromkeys(OPTALCP, 30), "OptalCP, 600 s", OPTALCP)
    worst = max(each.gap for each in standings)
    target = f"at most {SJS_GAP}%"
    yield Verdict("tardiness/sjs-* at 30 s, worst gap", target, percent(worst), worst <= SJS_GAP)


def large(bench: Bench) -> Iterator[Verdict]:
    """Job shops of industrial size, makespan"""
    worst = max(each.gap for each in bench.table(dict.fromkeys(files("large/"), 30)))
    target = f"at most {LARGE_GAP}%"
    yield Verdict("large/ at 30 s, worst gap", target, percent(worst), worst <= LARGE_GAP)


def _gaps(bench: Bench, prefix: str, seconds: float) -> list[float]:
    return [each.gap for each in bench.table(dict.fromkeys(files(prefix), seconds))]


def _lawrence(what: str, gaps: list[float]) -> Verdict:
    return Verdict(
        f"{what} at {LA_SECONDS} s",
        f"a mean gap of {LA_MEAN_GAP}%, none over {LA_WORST_GAP}%",
        f"{percent(fmean(gaps))}, worst {percent(max(gaps))}",
        fmean(gaps) <= LA_MEAN_GAP and max(gaps) <= LA_WORST_GAP,
    )


def _loosened(order: Order) -> Order:
    work = sum(operation.modes[0].duration for operation in order.operations)
    return order.replace(due=int(LOOSER_FACTOR * work))
