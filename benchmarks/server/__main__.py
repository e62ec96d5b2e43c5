"""The targets of `misa serve`, each with a verdict, on generated plants that are overloaded.

The server is a process of its own on loopback, and refines throughout. Memory needs Linux.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.books.verdict import print_verdicts
from benchmarks.server.board import frames, opening_and_dragging
from benchmarks.server.memory import memory
from benchmarks.server.plants import Plants
from benchmarks.server.reads import reads
from benchmarks.server.reports import rush, single_reports

LEAST = {"seeds": 1, "operations": 100, "drawn": 100, "seconds": 1, "pause": 0, "events": 4}
LEAST |= {"rush": 1, "huge": 100}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.server", description=__doc__)
    parts = ("board", "reads", "frames", "memory", "rush", "huge")
    parser.add_argument("--only", choices=parts, action="append", help="may be repeated")
    parser.add_argument("--seeds", type=int, default=2, help="each with and without operators")
    parser.add_argument("--operations", type=int, default=4000)
    parser.add_argument("--drawn", type=int, default=20_000, help="the operations for frames")
    parser.add_argument("--seconds", type=float, default=25, help="of reads, for each plant")
    parser.add_argument("--pause", type=float, default=0.1, help="seconds between a client's reads")
    parser.add_argument("--events", type=int, default=2000)
    parser.add_argument("--rush", type=float, default=15, help="seconds of reports, for each plant")
    parser.add_argument("--huge", type=int, default=40_000, help="the operations for one report")
    given = parser.parse_args()
    for name, least in LEAST.items():
        if not getattr(given, name) >= least:
            parser.error(f"--{name} must be {least} or more")
    with tempfile.TemporaryDirectory() as folder:
        plants = Plants(Path(folder), given.seeds)
        runs = (
            opening_and_dragging(plants, given.operations),
            reads(plants, given.operations, given.seconds, given.pause),
            frames(plants, given.drawn),
            memory(plants, given.operations, given.events),
            rush(plants, given.operations, given.rush),
            single_reports(plants, given.huge),
        )
        wanted = (
            run for part, run in zip(parts, runs, strict=True) if part in (given.only or parts)
        )
        print_verdicts([verdict for run in wanted for verdict in run])


if __name__ == "__main__":
    main()
