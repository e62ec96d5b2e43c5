"""The speed of the scenario timer, and the time and memory of a forecast. All on one thread."""

import argparse
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import misa
from benchmarks.data import print_table, public
from benchmarks.process import LAUNCHER
from benchmarks.reference.scenarios import Ticks, Twin
from misa import _core
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.solvers.retime import Direction, retimed
from misa.solvers.scenarios import as_run

SPREAD = 0.3
BOOKS = ("medium", "medium-plain", "large")
SIZES = (4_000, 40_000)
# The timer's rate is the difference between so many batches and one.
BATCHES = 129
# The twin is quicker for each scenario the more it takes at once. The search takes the first
# number, and a forecast the second.
TWIN_SCENARIOS = (32, 512)
FORECAST = """
import pickle, sys, time
from misa.model.residual import Residual
from misa.solvers.scenarios import forecast_of
with open(sys.argv[1], "rb") as file:
    plan = pickle.load(file)
began = time.process_time()
forecast_of(Residual.whole(plan.instance), plan)
print(time.process_time() - began)
"""


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def timer_seconds(plan: Schedule, vectors: bool, repeats: int) -> float:
    """For one scenario, with its draws and its orders' finishes."""
    with patch.object(_core, "run_lists", wraps=_core.run_lists) as called:
        as_run(Residual.whole(plan.instance), plan, 1, 0)
    run: Callable[..., object] = _core.run_lists
    given = called.call_args.args[:5]
    one, many = (
        least_seconds(partial(run, *given, batches, 0, vectors, False), repeats)
        for batches in (1, BATCHES)
    )
    return (many - one) / ((BATCHES - 1) * _core.LANES)


def retime_seconds(plan: Schedule, durations: Ticks, repeats: int) -> float:
    """For one scenario, without what each call takes to build its `Retimer`.

    That is the time of a call with no durations, which is refused once the `Retimer` stands.
    """
    with patch.object(_core, "retime", wraps=_core.retime) as called:
        retimed(Residual.whole(plan.instance), plan, Direction.LEFT)
    run: Callable[..., object] = _core.retime
    given = called.call_args.args[:-1]
    rows = np.ascontiguousarray(durations[list(plan.instance._topological)].T)

    def time_each(scenarios: Ticks) -> None:
        for row in scenarios:
            with suppress(ValueError):
                run(*given, row)

    whole, building = (least_seconds(partial(time_each, r), repeats) for r in (rows, rows[:, :0]))
    return (whole - building) / len(rows)


def timers(name: str, repeats: int) -> Iterator[list[object]]:
    instance = misa.read(public(f"books/{name}.json"))._with_spread(SPREAD)
    plan = misa.solve(instance, algorithm="dispatch").schedule
    run = as_run(Residual.whole(instance), plan, max(TWIN_SCENARIOS) // _core.LANES, 0)
    durations = run.durations.T[np.argsort(run.positions)].astype(np.int64)
    twin = Twin(plan)
    if not np.array_equal(twin.ends(durations)[run.positions], run.ends.T):
        raise SystemExit(f"The timer and its twin disagree on {name}.")
    seconds = {
        "The timer, with vectors": timer_seconds(plan, True, repeats),
        "The timer, portable": timer_seconds(plan, False, repeats),
        "`retime`, one at a time": retime_seconds(plan, durations[:, :64], repeats),
    }
    for count in TWIN_SCENARIOS:
        work = partial(twin.ends, np.ascontiguousarray(durations[:, :count]))
        seconds[f"NumPy, {count} at once"] = least_seconds(work, repeats) / count
    for way, each in seconds.items():
        yield [name, way, each / len(durations) * 1e9, each / next(iter(seconds.values()))]


def forecast(operations: int) -> list[object]:
    """In a process of its own, whose peak memory counts the instance and the plan too."""
    book = partial(generate_book, setups=True, shifts=True, weights=True, seed=1)
    orders = round(operations * 400 / len(book(orders=400)._operations))
    instance = book(orders=orders)._with_spread(SPREAD)
    plan = misa.solve(instance, algorithm="greedy").schedule
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "plan").write_bytes(pickle.dumps(plan))
        command = [sys.executable, "-c", LAUNCHER, sys.executable, "-c", FORECAST, str(file)]
        seconds, _, kibibytes = map(float, subprocess.check_output(command, text=True).split())
    return [f"{len(instance._operations):,}", f"{seconds:.2f}", f"{kibibytes * 1024 / 1e6:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", nargs="*", default=BOOKS)
    parser.add_argument("--sizes", nargs="*", type=int, default=SIZES)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    header = ["Book", "Timed by", "ns an operation and scenario", "Times the first"]
    print_table(header, (row for name in options.books for row in timers(name, options.repeats)))
    print_table(["Operations", "Forecast, CPU seconds", "Peak MB"], map(forecast, options.sizes))


if __name__ == "__main__":
    main()
