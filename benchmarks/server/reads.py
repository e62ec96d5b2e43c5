"""Reads from many clients while the plan is being refined."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from urllib.parse import quote

import misa
from benchmarks.books.verdict import Verdict
from benchmarks.data import print_table
from benchmarks.server.plants import Plants
from benchmarks.server.serving import Server, serving

CLIENTS = 20
MOST_MILLISECONDS = 200
# Each client asks for these in turn. Its work list is that of a machine of its own.
ROUTES = ("head", "status", "plan", "board", "load", "history", "lists")


def reads(plants: Plants, operations: int, seconds: float, pause: float) -> Iterator[Verdict]:
    """The refinements that are stored meanwhile show that the reads do not starve the search.

    Each client has read everything once before the clock starts.
    """
    rows, worst, refinements = [], [], []
    for name, path in plants.each(operations):
        machines = [machine.name for machine in misa.Plant(path).schedule().instance.plant.machines]
        with serving(path) as server:
            _read_at_once(server, machines, 0, pause)
            first = _event(server)
            times = _read_at_once(server, machines, time.perf_counter() + seconds, pause)
            refinements.append(_event(server) - first)
        together = [one for own in times.values() for one in own]
        worst.append(_slow(together))
        by_route = (f"{_slow(times[route]):,.0f}" for route in ROUTES)
        rate = f"{len(together) / seconds:,.0f}"
        rows.append((name, rate, refinements[-1], f"{worst[-1]:,.0f}", *by_route))
    print_table(("Plant", "Reads a second", "Refinements", "95% within (ms)", *ROUTES), rows)
    yield Verdict(
        f"Reads from {CLIENTS} clients while the plan is being refined",
        f"95% within {MOST_MILLISECONDS} ms",
        f"{min(worst):,.0f} to {max(worst):,.0f} ms, with {sum(refinements)} refinements",
        max(worst) <= MOST_MILLISECONDS and any(refinements),
    )


def _event(server: Server) -> int:
    with server.client() as client:
        return int(client.ask("head")["event"])


def _read_at_once(
    server: Server, machines: Sequence[str], end: float, pause: float
) -> dict[str, list[float]]:
    """The milliseconds that each read took, by route."""

    def read(number: int) -> list[tuple[str, float]]:
        own = {"lists": f"lists?machine={quote(machines[number % len(machines)])}"}
        taken: list[tuple[str, float]] = []
        with server.client() as client:
            for route in islice(cycle(ROUTES), number, None):
                if (began := time.perf_counter()) >= end and len(taken) >= len(ROUTES):
                    break
                client.fetch(own.get(route, route))
                taken.append((route, 1000 * (time.perf_counter() - began)))
                time.sleep(pause)
        return taken

    times = defaultdict(list)
    with ThreadPoolExecutor(CLIENTS) as pool:
        for taken in pool.map(read, range(CLIENTS)):
            for route, milliseconds in taken:
                times[route].append(milliseconds)
    return times


def _slow(times: Sequence[float]) -> float:
    """The 95th percentile."""
    return sorted(times)[len(times) * 95 // 100]
