"""The targets of the planner's pages, each with a verdict. Each file here has one `measure`."""

import argparse
import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks import desk
from benchmarks.books.verdict import print_verdicts
from benchmarks.desk._served import ServedDesk


def main() -> None:
    parts = [one.name for one in pkgutil.iter_modules(desk.__path__) if one.name[0] != "_"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.desk", description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="may be repeated")
    parser.add_argument("--operations", type=int, default=4000)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        plant = ServedDesk(Path(folder), given.operations)
        modules = (import_module(f"{desk.__name__}.{part}") for part in given.only or parts)
        print_verdicts([verdict for module in modules for verdict in module.measure(plant)])


if __name__ == "__main__":
    main()
