"""Measures the default search against each of its targets, and tells which are met."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from benchmarks.books import generated, literature, order_books, shapes
from benchmarks.books.bench import Bench
from benchmarks.books.halls import halls
from benchmarks.books.regression import Limits, regression
from benchmarks.books.twin import twin
from benchmarks.books.verdict import Verdict, print_verdicts

# Each suite prints its table, and its docstring is the heading.
SUITES: dict[str, Callable[..., Iterator[Verdict]]] = {
    suite.__name__: suite
    for suite in (
        order_books.quick,
        order_books.books,
        order_books.small,
        literature.paper,
        literature.wt100,
        literature.wtsds,
        literature.la,
        literature.looser,
        literature.sjs,
        literature.large,
        order_books.setups,
        halls,
        twin,
        generated.online,
        regression,
        order_books.cpsat,
        generated.unseen,
        shapes.tuning,
        shapes.shapes,
    )
}
# Names that stand for several suites.
GROUPS = {"tardiness": ("la", "looser", "wt100", "sjs", "small", "paper", "twin", "shapes")}


def main() -> None:
    given = _options()
    bench = Bench(range(given.seeds), given.scale, apart=(order_books.HUGE,))
    limits = Limits(**{name: getattr(given, f"{name}_seconds") for name in asdict(Limits())})
    arguments: dict[str, tuple[object, ...]] = {
        "halls": (bench, given.halls),
        "twin": (),
        "regression": (bench, given.baseline, limits),
    }
    verdicts: list[Verdict] = []
    names = (name for asked in given.suites for name in GROUPS.get(asked, (asked,)))
    for name in dict.fromkeys(names):
        print(f"## {SUITES[name].__doc__} ({name})\n", flush=True)
        verdicts += SUITES[name](*arguments.get(name, (bench,)))
    scaled = f", at {given.scale:g} times the time limits" if given.scale != 1 else ""
    print(f"## Targets{scaled}\n")
    print_verdicts(verdicts)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.books", description=__doc__)
    parser.add_argument("--suites", nargs="+", choices=[*SUITES, *GROUPS], default=list(SUITES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1, help="multiplies every time limit")
    parser.add_argument("--halls", type=Path, metavar="PATH", help="the plant with two halls")
    parser.add_argument(
        "--baseline", type=Path, metavar="FOLDER", help="holds the misa package of an older release"
    )
    for name, seconds in asdict(Limits()).items():
        text = f"in the regression suite; {seconds:g} by default"
        parser.add_argument(
            f"--{name}-seconds", type=float, default=seconds, metavar="S", help=text
        )
    given = parser.parse_args()
    if given.seeds < 1 or given.scale < 0:
        parser.error("--seeds must be at least 1, and --scale at least 0")
    if given.halls and not given.halls.exists():
        parser.error(f"--halls: {given.halls} does not exist")
    if given.baseline and not (given.baseline / "misa" / "__init__.py").is_file():
        parser.error(f"--baseline: {given.baseline} holds no package misa")
    return given


if __name__ == "__main__":
    main()
