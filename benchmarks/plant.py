"""The targets of a live plant, each with a verdict: steadiness, speed, its file and its age."""

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from statistics import median

import misa
from benchmarks.aged_plant import aged_plants
from benchmarks.books.verdict import Verdict, gap, percent, print_verdicts
from benchmarks.data import print_table, public
from misa.cli.main import main as command_line
from misa.io.formats.schedules import json_format
from misa.live.history import Period, past_events, schedule_at
from misa.model.instance import Instance
from misa.views.board import present_outlook

THREADS = 2
MOST_MOVES = 30
MOST_RISE = 3
MOST_SECONDS = {"An event": 1, "A sync": 3, "Advice": 10}
MOST_KILOBYTES = 10
# Opening is as fast as before if it takes no more than this many times as long.
OPENING_NOISE = 1.25
# The books count minutes.
HOUR = 60
RUNS = 3
# So short a response lets a thousand reports fit into a minute or two.
REPORT_SECONDS = 0.01
# This share of the finishes is early or late, by up to a tenth of the operation's time.
STRAYING_SHARE = 0.2
AGES = 10, 240
# An old plant is as quick as a young one if it takes no more than this many times as long, plus
# these seconds, which nobody notices.
AGE_NOISE, AGE_SECONDS = 1.25, 0.02


def small_order(folder: Path, halls: Path | None) -> Iterator[Verdict]:
    what, target = "A small order on Tuesday at 09:00", f"at most {MOST_MOVES} other moves"
    if halls is None:
        yield Verdict.skipped(what, target, "--halls")
        return
    plant = misa.Plant(shutil.copyfile(halls / "tuesday.db", folder / "tuesday.db"))
    order = misa.read(halls / "small-order")
    moves = max(len(plant.add(order, at="2027-03-02 09:00", dry_run=True).moved) for _ in range(3))
    yield Verdict(what, target, f"{moves}", moves <= MOST_MOVES)


def stops(folder: Path, refine: float) -> Iterator[Verdict]:
    """The two busiest machines and three others, each just after its second operation starts."""
    rows = []
    for book in ("medium", "large"):
        instance = misa.read(public(f"books/{book}.json"))
        plant = misa.Plant.create(folder / f"{book}.db", instance, at=0, threads=THREADS)
        if refine:
            plant.refine(time_limit=refine)
        plan, loads, rises = list(plant.schedule()), Counter[str](), []
        for row in plan:
            loads[row.machine] += row.end - row.start
        busiest = [machine for machine, _ in loads.most_common()]
        for machine in (*busiest[:2], *(busiest[len(busiest) * n // 4] for n in (1, 2, 3))):
            at = sorted(row.start for row in plan if row.machine == machine)[1] + 1
            update = plant.down(machine, at=at, until=at + HOUR, dry_run=True)
            rises.append(gap(update.total_tardiness, plant.status(at=at).total_tardiness))
            rows.append((f"{book}, {machine}", percent(rises[-1]), f"{len(update.moved):,}"))
        what, target = f"A stop of an hour in books/{book}", f"at most {percent(MOST_RISE)}"
        measured = f"{percent(max(rises))} at worst, median {percent(median(rises))}"
        yield Verdict(what, target, measured, max(rises) <= MOST_RISE)
    print_table(("Stopped", "Tardiness", "Moved"), rows)


def speed(folder: Path) -> Iterator[Verdict]:
    """The export has five new orders and ten new due dates. The slowest kind of event counts."""
    instance = misa.read(public("books/large.json"))
    orders, path = list(instance.orders), folder / "speed.db"
    plant = misa.Plant.create(
        path, Instance(instance.plant, tuple(orders[5:])), at=0, threads=THREADS
    )
    misa.write(Instance(instance.plant, tuple(orders[:1])), folder / "order.json")
    for index, order in enumerate(orders[5:15], 5):
        orders[index] = order.replace(due=(order.due or 0) + 24 * HOUR)
    misa.write(Instance(instance.plant, tuple(orders)), folder / "export.json")
    plan = plant.schedule()
    first = min(plan, key=lambda row: row.start)
    late = max(plant.status().orders, key=lambda order: order.tardiness).name
    at = first.start + 1
    commands: dict[str, list[tuple[object, ...]]] = {
        "An event": [
            ("finish", first.operation, "--at", first.end - 1),
            ("down", first.machine, "--at", at, "--until", at + HOUR),
            ("add", folder / "order.json", "--at", at),
        ],
        "A sync": [("sync", folder / "export.json", "--at", at)],
        "Advice": [("advise", late, "--at", at)],
    }
    for what, kinds in commands.items():
        times = {kind[0]: median(_seconds(path, *kind) for _ in range(RUNS)) for kind in kinds}
        yield Verdict(
            f"{what} as a whole process, {len(plan):,} open operations",
            f"{MOST_SECONDS[what]} s",
            ", ".join(f"{kind} {seconds:.2f} s" for kind, seconds in times.items()),
            max(times.values()) <= MOST_SECONDS[what],
        )


def _seconds(path: Path, command: object, *arguments: object) -> float:
    copy = shutil.copyfile(path, path.with_name("copy.db"))
    words = [sys.executable, "-m", "misa", "plant", *map(str, (command, copy, *arguments))]
    # An installed package has its byte code. The first run writes it, which the median hides.
    cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(path.with_name("cache"))}
    began = time.perf_counter()
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL, env=os.environ | cached)
    return time.perf_counter() - began


def growth(folder: Path, reports: int) -> Iterator[Verdict]:
    """Each start and finish in books/medium is reported as an event of its own."""
    path, chance = folder / "growth.db", random.Random(0)
    plant = misa.Plant.create(path, misa.read(public("books/medium.json")), at=0, threads=THREADS)
    plant.replan(at=0, respond=REPORT_SECONDS)
    size, opening, plan = path.stat().st_size, _opening(path), list(plant.schedule())
    told: set[tuple[str, bool]] = set()
    for _ in range(min(reports, 2 * len(plan))):
        ahead = (
            (time, row, ends) for row in plan for ends, time in enumerate((row.start, row.end))
        )
        at, row, ends = min(
            (one for one in ahead if (one[1].operation, bool(one[2])) not in told),
            key=lambda one: (one[0], -one[2]),
        )
        told.add((row.operation, bool(ends)))
        if ends and chance.random() < STRAYING_SHARE:
            at += round(chance.uniform(-0.1, 0.1) * min(row.end - row.start, 2 * HOUR))
        if (plant.finish if ends else plant.start)(row.operation, at=at).moved:
            plan = list(plant.schedule())
    each, after = (path.stat().st_size - size) / len(told) / 1000, _opening(path)
    what = f"The file after {len(told):,} reports"
    yield Verdict(what, f"under {MOST_KILOBYTES} kB each", f"{each:.1f} kB", each < MOST_KILOBYTES)
    measured = f"{1000 * after:.0f} ms, before {1000 * opening:.0f} ms"
    yield Verdict("Opening it", "as fast as before", measured, after <= OPENING_NOISE * opening)


def _opening(path: Path) -> float:
    times = []
    for _ in range(5 * RUNS):
        began = time.perf_counter()
        misa.Plant(path).status()
        times.append(time.perf_counter() - began)
    return min(times)


def age(folder: Path) -> Iterator[Verdict]:
    """In CPU seconds. Each look opens the plant anew, and the quickest of a few counts."""
    recent = Period(recent=True)

    def report(path: Path) -> None:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()) as errors:
            if command_line(["plant", "export", str(path), "-o", str(folder / "report.html")]):
                raise RuntimeError(errors.getvalue())

    looks: dict[str, Callable[[Path], object]] = {
        "The report page": report,
        "/api/plan": lambda path: json_format.encode(
            schedule_at(misa.Plant(path)._journal, None, True, recent)
        ),
        "The status": lambda path: misa.Plant(path).status(),
        "The board": lambda path: present_outlook(misa.Plant(path)._journal),
        "The history": lambda path: past_events(misa.Plant(path)._journal, recent),
    }
    paths = aged_plants(folder, AGES)
    for what, look in looks.items():
        runs = 1 if look is report else RUNS
        young, old = (min(_cpu_seconds(partial(look, path)) for _ in range(runs)) for path in paths)
        yield Verdict(
            f"{what} after {AGES[1]} days, with 300 open operations",
            f"as on day {AGES[0]}: {young:.3f} s",
            f"{old:.3f} s",
            old <= AGE_NOISE * young + AGE_SECONDS,
        )


def _cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ("order", "stops", "speed", "growth", "age")
    parser.add_argument("--only", choices=parts, action="append", help="may be repeated")
    parser.add_argument("--halls", type=Path, metavar="PATH", help="has tuesday.db and small-order")
    parser.add_argument("--refine", type=float, default=0, metavar="S", help="before the stops")
    parser.add_argument("--reports", type=int, default=1000)
    given = parser.parse_args()
    if given.halls and not (given.halls / "tuesday.db").exists():
        parser.error(f"--halls: {given.halls} has no tuesday.db")
    if given.reports < 1:
        parser.error("--reports must be 1 or more")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = (
            small_order(folder, given.halls),
            stops(folder, given.refine),
            speed(folder),
            growth(folder, given.reports),
            age(folder),
        )
        wanted = (
            run for part, run in zip(parts, runs, strict=True) if part in (given.only or parts)
        )
        print_verdicts([verdict for run in wanted for verdict in run])


if __name__ == "__main__":
    main()
