"""The line that shows a running search, on a terminal only."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from misa.cli.summary import objective_title
from misa.model.clock import Clock
from misa.model.master_data import Objective
from misa.model.result import Progress
from misa.model.wording import duration_text

# Improvements can come hundreds of times a second; an eye follows ten.
REDRAW_SECONDS = 0.1
USUAL_COLUMNS = 80


@contextmanager
def live_line() -> Iterator[Callable[[str], None] | None]:
    """A function that redraws one line of standard error, which is wiped at the end.

    None where standard error is not a terminal.
    """
    if _columns() is None:
        yield None
        return

    def show(text: str) -> None:
        # A line that reached the last column would wrap, and could not be redrawn.
        width = (_columns() or USUAL_COLUMNS) - 1
        print(f"\r{text[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")


def _columns() -> int | None:
    """Windows calls NUL a terminal too, but gives it no size."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns if sys.stderr.isatty() else None
    except (OSError, ValueError):  # Windows measures only the three standard streams.
        return None


@contextmanager
def search_progress(
    clock: Clock | None, objective: Objective
) -> Iterator[Callable[[Progress], None] | None]:
    """A `progress` callback for `solve`, or None where nobody would see it."""
    drawn = -REDRAW_SECONDS

    def report(state: Progress) -> None:
        nonlocal drawn
        if show and state.runtime >= drawn + REDRAW_SECONDS:
            drawn = state.runtime
            best = (
                "not yet known"
                if state.objective is None
                else duration_text(clock, state.objective)
            )
            show(
                f"{state.runtime:5.1f} s  {objective_title(objective)} {best}, "
                f"bound {duration_text(clock, state.lower_bound)}  (Ctrl-C keeps the best)"
            )

    with live_line() as show:
        yield report if show else None
