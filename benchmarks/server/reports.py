"""Reports from many tablets at once, a planner's change meanwhile, and a report in a huge plant."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import misa
from benchmarks.books.verdict import Verdict
from benchmarks.data import print_table
from benchmarks.server.plants import Plants
from benchmarks.server.serving import Client, RefusedError, Server, serving

TABLETS = 20
LEAST_RATE = 50
# The tablets offer a little more than the target, so that a server that keeps up reaches it.
OFFERED_RATE = 55
REPORT_SECONDS = 0.5
CHANGE_SECONDS = 1.5
# Of the single reports, which find the server idle, refining, or repairing the one before.
PAUSES = (0.5, 4.0, 0.5, 1.0, 6.0)

Report = dict[str, Any]


class Change(NamedTuple):
    """The seconds of a preview and of its Apply."""

    preview: float
    apply: float
    is_applied: bool


def rush(plants: Plants, operations: int, seconds: float) -> Iterator[Verdict]:
    """A third of the way through, a planner previews and applies the cancellation of an order."""
    rows, rates, slow, changes = [], [], [], []
    for name, path in plants.each(operations):
        reports, order = _reports(path, round(seconds * OFFERED_RATE))
        with serving(path) as server, ThreadPoolExecutor(1) as planner:
            change = planner.submit(_change, server, order, seconds / 3)
            began = time.perf_counter()
            times = _send_at_once(server, reports)
            rates.append(len(times) / (time.perf_counter() - began))
            changes.append(change.result())
        slow.append(sorted(times)[len(times) * 95 // 100])
        figures = median(times), slow[-1], max(times), *changes[-1][:2]
        rows.append((name, f"{rates[-1]:.0f}", *(f"{one:.2f}" for one in figures)))
    titles = "Median (s)", "95% within (s)", "Slowest (s)", "Preview (s)", "Apply (s)"
    print_table(("Plant", "Reports a second", *titles), rows)
    yield Verdict(
        f"Reports from {TABLETS} tablets at once, {operations:,} open operations",
        f"{LEAST_RATE} a second, 95% within {REPORT_SECONDS} s",
        f"{min(rates):.0f} a second, 95% within {max(slow):.2f} s",
        min(rates) >= LEAST_RATE and max(slow) <= REPORT_SECONDS,
    )
    preview, apply = (max(change[part] for change in changes) for part in (0, 1))
    applied = sum(change.is_applied for change in changes)
    yield Verdict(
        "A preview and its Apply during that",
        f"{CHANGE_SECONDS} s each, and applied",
        f"{preview:.2f} s and {apply:.2f} s, {applied} of {len(changes)} applied",
        max(preview, apply) <= CHANGE_SECONDS and applied == len(changes),
    )


def single_reports(plants: Plants, operations: int) -> Iterator[Verdict]:
    path = plants.one(operations, 0, operators=False)
    reports, times = _reports(path, len(PAUSES))[0], []
    with serving(path) as server:
        for pause, report in zip(PAUSES, reports, strict=False):
            time.sleep(pause)
            with server.client() as client:
                times.append(_timed(client, report)[0])
    yield Verdict(
        f"One report at {operations:,} open operations",
        f"{REPORT_SECONDS} s",
        f"{', '.join(f'{one:.2f}' for one in times)} s",
        max(times) <= REPORT_SECONDS,
    )


def _reports(path: Path, count: int) -> tuple[list[Report], str]:
    """The plan's first starts and finishes, each a little off its time. Also names the order that
    starts last."""
    plan = misa.Plant(path).schedule()
    steps = [(one.name, step.name) for one in plan.instance.orders for step in one.operations]
    moments = [
        (max(0, moment + number % 7 - 3), number, kind == "finish", kind, name)
        for number, (_, name) in enumerate(steps)
        for kind, moment in (("start", plan.starts[number]), ("finish", plan.ends[number]))
    ]
    reports = [
        {"type": kind, "operation": name, "at": moment, "id": f"{kind} {name}"}
        for moment, _, _, kind, name in sorted(moments)[:count]
    ]
    latest_first = sorted(zip(plan.starts, steps, strict=True), reverse=True)
    first = {order: start for start, (order, _) in latest_first}
    return reports, max(first, key=first.__getitem__)


def _send_at_once(server: Server, reports: Sequence[Report]) -> list[float]:
    """Each tablet sends a report at its turn, or as soon as its last one is answered."""
    began = time.perf_counter()

    def send(tablet: int) -> list[float]:
        times = []
        with server.client() as client:
            for turn in range(tablet, len(reports), TABLETS):
                time.sleep(max(0, began + turn / OFFERED_RATE - time.perf_counter()))
                times.append(_timed(client, reports[turn])[0])
        return times

    with ThreadPoolExecutor(TABLETS) as pool:
        return [one for times in pool.map(send, range(TABLETS)) for one in times]


def _change(server: Server, order: str, after: float) -> Change:
    time.sleep(after)
    event = {"type": "cancel", "order": order, "id": "change"}
    with server.client() as client:
        preview, shown = _timed(client, event | {"dry_run": True})
        time.sleep(1)
        began = time.perf_counter()
        try:
            client.ask("events", event | {"based_on": shown["based_on"]})
        except RefusedError as error:
            print(error)
            return Change(preview, time.perf_counter() - began, False)
        return Change(preview, time.perf_counter() - began, True)


def _timed(client: Client, event: Report) -> tuple[float, Any]:
    began = time.perf_counter()
    answer = client.ask("events", event)
    return time.perf_counter() - began, answer
