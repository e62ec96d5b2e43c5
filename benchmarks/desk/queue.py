"""A supervisor swaps the next two operations of a machine: how long the preview takes."""

import time
from collections.abc import Iterator
from contextlib import suppress
from statistics import median

from benchmarks.books.verdict import Verdict
from benchmarks.desk._served import ServedDesk
from benchmarks.server.board import MOST_PREVIEW_SECONDS
from benchmarks.server.serving import RefusedError

RUNS = 5


def measure(plant: ServedDesk) -> Iterator[Verdict]:
    seconds, moves = list[float](), list[int]()
    with plant.served(operators=True) as server, server.client() as client:
        present = client.ask("board")["present"]
        for number, own in enumerate(client.ask("lists")["lists"]):
            names = [line["operation"] for line in own["lines"][:2]]
            if own["kind"] != "machine" or len(names) < 2 or len(seconds) == RUNS:
                continue
            event = {"type": "queue", "machine": own["name"], "operations": names[::-1]}
            terms, began = {"at": present, "id": f"swap-{number}"}, time.perf_counter()
            # One of the two may have to wait for the other.
            with suppress(RefusedError):
                moved = client.ask("events", {**event, **terms, "dry_run": True})["moved"]
                client.fetch(f"board?preview={terms['id']}")
                seconds.append(time.perf_counter() - began)
                moves.append(len(moved))
    yield Verdict(
        "Preview of a swap in a queue",
        f"{MOST_PREVIEW_SECONDS} s",
        f"{median(seconds):.2f} s, with {min(moves):,} to {max(moves):,} moves",
        median(seconds) <= MOST_PREVIEW_SECONDS,
    )
