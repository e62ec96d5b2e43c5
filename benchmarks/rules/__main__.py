"""Measures MISA against its targets for the rules of a real shop, and tells which are met."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.books.bench import Bench
from benchmarks.books.verdict import Verdict, print_verdicts
from benchmarks.rules.book import book
from benchmarks.rules.operators import operators
from benchmarks.rules.rosters import ovens, shifts, waits
from benchmarks.rules.speed import speed

# Each suite prints its table, and its docstring is the heading.
SUITES: dict[str, Callable[..., Iterator[Verdict]]] = {
    suite.__name__: suite for suite in (operators, book, shifts, ovens, waits, speed)
}


def main() -> None:
    given = _options()
    bench = Bench(range(given.seeds), given.scale)
    arguments: dict[str, tuple[object, ...]] = {
        "operators": (bench, range(given.peer_seeds)),
        "book": (bench,),
        "shifts": (bench,),
        "ovens": (bench,),
        "waits": (bench, range(given.peer_seeds)),
        "speed": (given.baseline, given.repeats, given.scale),
    }
    verdicts: list[Verdict] = []
    for name in dict.fromkeys(given.suites):
        print(f"## {SUITES[name].__doc__} ({name})\n", flush=True)
        verdicts += SUITES[name](*arguments[name])
    scaled = f", at {given.scale:g} times the limits" if given.scale != 1 else ""
    print(f"## Targets{scaled}\n")
    print_verdicts(verdicts)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rules", description=__doc__)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seeds", type=int, default=3, help="0 leaves PyJobShop out")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every limit")
    parser.add_argument(
        "--baseline", type=Path, metavar="FOLDER", help="holds the misa package of an older build"
    )
    parser.add_argument("--repeats", type=int, default=5, help="of each run in the speed suite")
    given = parser.parse_args()
    if min(given.seeds, given.repeats) < 1 or min(given.peer_seeds, given.scale) < 0:
        parser.error("--seeds and --repeats must be at least 1, --peer-seeds and --scale 0")
    if given.baseline and not (given.baseline / "misa" / "__init__.py").is_file():
        parser.error(f"--baseline: {given.baseline} holds no package misa")
    return given


if __name__ == "__main__":
    main()
