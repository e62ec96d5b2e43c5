"""The review of a year in which each start and each finish was reported."""

import json
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from benchmarks.aged_plant import aged_plants
from benchmarks.books.verdict import Verdict
from benchmarks.desk._served import ServedDesk
from benchmarks.server.serving import serving
from misa.floor.events.reports import Finish, Start
from misa.floor.state.floor import Stage
from misa.store.encoding import encoded
from misa.store.file import transaction

TARGET_SECONDS = 2


def measure(plant: ServedDesk) -> Iterator[Verdict]:
    (path,) = aged_plants(plant.folder, [365])
    _add_reports(path)
    with serving(path, "--no-refine") as server, server.client() as client:
        began = time.perf_counter()
        answer = client.fetch("review?since=0")
        seconds = time.perf_counter() - began
    review = json.loads(answer)
    size = f"{len(review['shipped']):,} orders, {review['followed']['starts']:,} starts"
    yield Verdict(
        f"The review of a year ({size})",
        f"{TARGET_SECONDS} s",
        f"{seconds:.2f} s",
        seconds <= TARGET_SECONDS,
    )


def _add_reports(path: Path) -> None:
    """An aged plant has the finished work, but not the events that told of it."""
    with transaction(path, write=True) as connection:
        last = "SELECT recorded, summary FROM events ORDER BY number DESC LIMIT 1"
        recorded, summary = connection.execute(last).fetchone()
        query = "SELECT name, machine, start, finish FROM operations WHERE stage = ?"
        reports: list[tuple[Start | Finish, dict[str, object]]] = []
        for name, machine, start, end in connection.execute(query, (int(Stage.FINISHED),)):
            reports.append((Start(name, start), {"starts": [(machine, start, True, 0)]}))
            reports.append((Finish(name, end), {}))
        usual = {**json.loads(summary), "by": "floor"}
        connection.executemany(
            "INSERT INTO events VALUES (NULL, ?, ?, 'reported', ?, 0, 0, ?)",
            (
                (one.time, recorded, json.dumps(usual | own), zlib.compress(encoded(one).encode()))
                for one, own in sorted(reports, key=lambda pair: pair[0].time)
            ),
        )
