"""Hand-overs, setters, shared loads and longest waits."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

import misa
from benchmarks.books.bench import Bench, files
from benchmarks.books.turn import THREADS
from benchmarks.books.verdict import Verdict, gap, percent
from benchmarks.data import print_table, public
from benchmarks.rules.book import BOOKS, GAIN, SECONDS, book_verdicts
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget

# No search was tuned on these seeds. The targets are those of the first book of each kind.
TWO_SHIFT_BOOKS: dict[str, dict[str, Any]] = {
    "main": BOOKS["main"],
    "main, seed 31": BOOKS["main"] | {"seed": 31},
    "main, seed 32": BOOKS["main"] | {"seed": 32},
    "swamped": {"orders": 400, "centres": 8, "load": 2.0, "overdue": 0.5, "seed": 12},
}
OVEN_BOOKS: dict[str, dict[str, Any]] = {
    "main": {"orders": 150, "load": 1.1, "weights": True, "seed": 10},
    "late": {"orders": 150, "load": 1.4, "weights": True, "seed": 13},
    "swamped": {"orders": 150, "load": 2.0, "overdue": 0.5, "seed": 11},
}
# In mean durations.
LONGEST_WAITS = (0, 2)
PEER_GAP = 5


def shifts(bench: Bench) -> Iterator[Verdict]:
    """Two-shift books with every rule"""
    books = {name: {"all_rules": True, **options} for name, options in TWO_SHIFT_BOOKS.items()}
    yield from book_verdicts(bench, books, "The two-shift book")


def ovens(bench: Bench) -> Iterator[Verdict]:
    """Books whose bottleneck is a shared oven"""
    changes: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name, options in OVEN_BOOKS.items():
            instance = generate_book(oven_bottleneck=True, **options)
            eager, filled = _with_eager_ovens(instance), bench.dispatch(instance).objective
            mean = fmean(result.objective for result in bench.search(instance, SECONDS))
            changes.append(gap(mean, eager))
            figures = (f"{figure:,.0f}" for figure in (eager, filled, mean))
            yield [name, f"{len(instance._operations):,}", *figures, percent(changes[-1])]

    print_table(["Book", "Operations", "Eager ovens", "dispatch", "MISA, mean", "Change"], rows())
    target = f"{GAIN}% less than eager ovens"
    yield Verdict(f"The oven book at {SECONDS} s", target, percent(changes[0]), changes[0] <= -GAIN)


def _with_eager_ovens(instance: misa.Instance) -> float:
    """The fitted dispatcher, but each load starts as soon as it can, with what is there."""
    arrays = native.prepared(Residual.whole(instance))
    plan = native.run(arrays, "dispatch with eager ovens", Budget(threads=THREADS)).schedule
    if plan is None or misa.check(instance, plan):
        raise SystemExit("The plan with eager ovens is invalid.")
    return plan.total_tardiness


def waits(bench: Bench, peer_seeds: range) -> Iterator[Verdict]:
    """Lawrence's job shops with longest waits, for the makespan"""
    gaps: dict[int, list[float]] = {factor: [] for factor in LONGEST_WAITS}

    def rows() -> Iterator[list[object]]:
        for name in files("tardiness/la"):
            row: list[object] = [Path(name).stem.partition("-")[0]]
            for factor in LONGEST_WAITS:
                instance = with_longest_waits(misa.read(public(name)), factor)
                mean = fmean(result.objective for result in bench.search(instance, SECONDS))
                peers = [_peer(instance, SECONDS * bench.scale, seed) for seed in peer_seeds]
                found = [peer for peer in peers if peer is not None]
                gaps[factor] += [gap(mean, fmean(found))] if found else []
                row += [mean, fmean(found) if found else "none"]
            yield row

    sides = [f"{who}, {factor}" for factor in LONGEST_WAITS for who in ("MISA", "PyJobShop")]
    print_table(["Shop", *sides], rows())
    for factor, own in gaps.items():
        what, target = f"Longest waits of {factor} mean durations", f"within {PEER_GAP}%"
        if own:
            yield Verdict(what, target, percent(fmean(own)), fmean(own) <= PEER_GAP)
        else:
            yield Verdict.skipped(what, target, "--peer-seeds")


def with_longest_waits(instance: misa.Instance, factor: int) -> misa.Instance:
    wait = round(factor * fmean(one.shortest_duration for one in instance._operations))
    orders = (
        order.with_each(lambda one: one.replace(rules=one.rules.replace(longest_wait=wait)))
        for order in instance.orders
    )
    return misa.Instance(instance._with_plant(objective="makespan").plant, tuple(orders))


def _peer(instance: misa.Instance, seconds: float, seed: int) -> float | None:
    import pyjobshop

    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in instance.plant.machines]
    for order in instance.orders:
        job = model.add_job()
        tasks = {one.name: model.add_task(job) for one in order.operations}
        for one in order.operations:
            [mode] = one.modes
            model.add_mode(tasks[one.name], machines[mode.machine], mode.duration)
            for before in order.predecessors(one):
                wait = before.rules.longest_wait or 0
                model.add_end_before_start(tasks[before.name], tasks[one.name])
                model.add_start_before_end(tasks[one.name], tasks[before.name], -wait)
    result = model.solve(time_limit=seconds, num_workers=THREADS, display=False, random_seed=seed)
    return result.objective if result.status.name in ("OPTIMAL", "FEASIBLE") else None
