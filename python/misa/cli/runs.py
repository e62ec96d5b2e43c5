"""What `misa batch` and `misa compare` share: their options, progress and exit code."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from misa.batch.run import Run
from misa.cli.main import EXIT_BAD_INPUT, EXIT_INVALID
from misa.cli.options import option
from misa.cli.printing import print_aside
from misa.cli.progress import live_line
from misa.model.errors import InputError, MisaError
from misa.model.wording import counted

MAX_RUNS = 1_000_000

# A file that cannot be read is one failed run, so Typer must not refuse the command for it.
Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", readable=False, help="The instances.")
]
Runs = Annotated[int, option("N", "Runs of each, with seeds from --seed up.", "--runs")]
RunThreads = Annotated[int, option("N", "Threads of one run.")]
Workers = Annotated[int | None, option("N", "Runs at a time. By default, what fits the cores.")]
Scheduler = Annotated[str | None, option("ADDRESS", "Run on the Dask cluster at this address.")]


def seeds(first: int, runs: int) -> range:
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"the number of runs must be from 1 to {MAX_RUNS:,}, not {runs}")
    return range(first, first + runs)


@contextmanager
def run_progress(total: int, *, resumable: bool = True) -> Iterator[Callable[[Run], None]]:
    """A function to tell of each run that ends. It prints each failure once."""
    ended = 0
    told: set[tuple[Path, str]] = set()

    def tell(run: Run) -> None:
        nonlocal ended
        ended += 1
        if run.failure and (run.file, run.failure) not in told:
            told.add((run.file, run.failure))
            named = isinstance(run.error, MisaError) and any(i.location for i in run.error.issues)
            where = "" if named else f"{run.file}, {run.algorithm}, seed {run.seed}: "
            if show:
                show("")
            print_aside(f"misa: {where}{run.failure}")
        if show:
            show(f"{ended:,} of {counted(total, 'run')}")

    try:
        with live_line() as show:
            yield tell
    except KeyboardInterrupt:
        advice = "The same command resumes." if resumable else "With -o, they would be kept."
        print_aside(f"misa: stopped after {ended:,} of {counted(total, 'run')}. {advice}")
        raise


def tally(runs: Sequence[Run]) -> dict[str, int]:
    failed, resumed = sum(run.error is not None for run in runs), sum(run.resumed for run in runs)
    return {"solved": len(runs) - failed - resumed, "skipped": resumed, "failed": failed}


def tally_text(runs: Sequence[Run]) -> str:
    counts = "{solved:,} solved, {skipped:,} skipped as done before, {failed:,} failed"
    return f"{counted(len(runs), 'run')}: {counts.format(**tally(runs))}."


def exit_code(runs: Sequence[Run]) -> int:
    if any(isinstance(run.error, InputError) for run in runs):
        return EXIT_BAD_INPUT
    return EXIT_INVALID if any(run.error for run in runs) else 0
