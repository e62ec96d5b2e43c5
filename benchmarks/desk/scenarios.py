"""Three scenarios, planned and compared while reports go on."""

import time
from collections.abc import Iterator
from typing import Any

from benchmarks.books.verdict import Verdict
from benchmarks.desk._served import ServedDesk
from benchmarks.server.serving import Client

TARGET_SECONDS = 15
REPORT_SECONDS = 0.5
TWO_WEEKS = 14 * 24 * 60


def measure(plant: ServedDesk) -> Iterator[Verdict]:
    for operators in (False, True):
        with plant.served(operators=operators) as server, server.client() as client:
            seconds, slowest = _compare(client)
        yield Verdict(
            f"Three scenarios{', with operators' if operators else ''}",
            f"{TARGET_SECONDS} s",
            f"{seconds:.1f} s, with the slowest report at {slowest:.2f} s",
            seconds <= TARGET_SECONDS,
        )


def _compare(client: Client) -> tuple[float, float]:
    """The seconds that it takes, and those of the slowest report meanwhile."""
    centres = client.ask("load")["centres"]
    names = sorted({name for centre in centres for name in centre["members"]})
    shift = {"type": "shift", "names": names, "until": TWO_WEEKS}
    changes: dict[str, dict[str, Any]] = {
        "Nights": shift | {"hours": "22:00-02:00", "days": "Mon-Fri"},
        "Saturdays": shift | {"hours": "06:00-14:00", "days": "Sat"},
        "A further machine": {"type": "machine", "name": "New", "like": centres[0]["members"][0]},
    }
    for name, change in changes.items():
        client.ask("scenarios/save", {"name": name, "changes": [change]})
    rows = client.ask("plan")["operations"]
    first = min(row["start"] for row in rows)
    running = [row["operation"] for row in rows if row["start"] == first]
    began, slowest = time.perf_counter(), 0.0
    run = client.ask("scenarios/compare", {"names": [*changes]})
    while not (run["comparison"] or run["error"]):
        sent = time.perf_counter()
        if running:
            client.ask("events", {"type": "start", "operation": running.pop(), "at": 0})
        slowest = max(slowest, time.perf_counter() - sent)
        time.sleep(REPORT_SECONDS)
        run = client.ask("scenarios/comparison")
    if run["error"] or any(one["problem"] for one in run["comparison"]["scenarios"]):
        raise RuntimeError(f"a scenario was not planned: {run}")
    return time.perf_counter() - began, slowest
