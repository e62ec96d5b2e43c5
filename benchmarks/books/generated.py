"""The suites on generated plants, for which the dispatcher is the only reference."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import misa
from benchmarks.books.bench import RULE, Bench
from benchmarks.books.turn import THREADS, checked
from benchmarks.books.verdict import Verdict, gap, percent
from benchmarks.data import print_table
from misa.generator import generate, generate_book

_ALL = {"weights": True, "setups": True, "shifts": True}
# Keep these seeds out of any tuning.
UNSEEN: dict[str, dict[str, Any]] = {
    "few centres": {"orders": 80, "centres": 3, "shops": 1, "load": 2.0, "seed": 9001, **_ALL},
    "many centres": {"orders": 400, "centres": 25, "shops": 4, "load": 1.4, "seed": 9002, **_ALL},
    "half overdue": {"orders": 150, "load": 1.1, "overdue": 0.5, "seed": 9003, **_ALL},
    "no weights": {"orders": 200, "load": 1.5, "setups": True, "shifts": True, "seed": 9004},
    "weights alone": {"orders": 250, "centres": 6, "load": 1.2, "weights": True, "seed": 9005},
    "twice the load": {"orders": 800, "centres": 15, "shops": 3, "load": 2.0, "seed": 9006, **_ALL},
}
UNSEEN_SECONDS = 2
RESPOND_SECONDS = 0.05
REFINE_SECONDS = 0.15
ONLINE_GAIN = 15
TARGET_LOAD = 1.2
# Each stream's load, and its seed.
STREAMS = ((TARGET_LOAD, 0), (TARGET_LOAD, 3), (2.0, 0))


def unseen(bench: Bench) -> Iterator[Verdict]:
    """Generated books of other shapes at 2 s"""
    gaps: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name, options in UNSEEN.items():
            book = generate_book(**options)
            rule = bench.dispatch(book).objective
            mean = fmean(result.objective for result in bench.search(book, UNSEEN_SECONDS))
            gaps.append(gap(mean, rule))
            size = len(book._operations)
            yield [name, f"{size:,}", f"{rule:,.0f}", f"{mean:,.0f}", percent(gaps[-1])]

    print_table(["Book", "Operations", RULE, "MISA, mean", "Change"], rows())
    measured = f"mean {percent(fmean(gaps))}, worst {percent(max(gaps))}"
    yield Verdict("Generated books at 2 s", f"each at most {RULE}", measured, max(gaps) <= 0)


def online(bench: Bench) -> Iterator[Verdict]:
    """Streams with weights and setups, online"""
    changes: dict[tuple[float, int], float] = {}

    def rows() -> Iterator[list[object]]:
        for load, seed in STREAMS:
            stream = generate(operations=1000, load=load, weights=True, setups=True, seed=seed)
            rule = _replayed(bench, stream, RULE, 0)
            ours = _replayed(bench, stream, "misa", REFINE_SECONDS)
            changes[load, seed] = gap(ours, rule)
            yield [f"{load:.0%}", seed, len(stream.orders), rule, ours, percent(gap(ours, rule))]

    print_table(["Load", "Seed", "Orders", f"{RULE} at each event", "MISA, mean", "Change"], rows())
    worst = max(change for (load, _), change in changes.items() if load == TARGET_LOAD)
    what = f"Streams at {TARGET_LOAD:.0%} load, online, the worst"
    yield Verdict(what, f"{ONLINE_GAIN}% less than {RULE}", percent(worst), worst <= -ONLINE_GAIN)


def _replayed(bench: Bench, stream: misa.Instance, algorithm: str, refine: float) -> float:
    replays = (
        misa.simulate(
            stream,
            algorithm=algorithm,
            respond=RESPOND_SECONDS * bench.scale,
            refine=refine * bench.scale,
            seed=seed,
            threads=THREADS,
        )
        for seed in bench.seeds
    )
    return fmean(checked(stream, replay.result).objective for replay in replays)
