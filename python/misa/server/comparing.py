"""The one comparison of scenarios that a server works on, in a thread that no report waits for."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

from misa.floor.state.times import Moment
from misa.model.errors import MisaError
from misa.plant import Plant
from misa.server.refusals import as_field
from misa.store import locks
from misa.views.scenarios import Comparison


class _GivenUpError(Exception):
    """Ends the search at once."""


@dataclass
class Run:
    """`done` of the `plans` are made. It ends with a `comparison` or an `error`.

    Without plans, there is none.
    """

    number: int = 0
    done: int = 0
    plans: int = 0
    comparison: Comparison | None = None
    error: str | None = None
    unwanted: threading.Event = field(default_factory=threading.Event)


class Comparer:
    """A new comparison takes the place of the one before, so the work never piles up."""

    def __init__(self) -> None:
        self.latest = Run()
        self._thread: threading.Thread | None = None
        self._turn = threading.Lock()

    def begin(self, plant: Plant, names: Sequence[str], at: Moment | None) -> Run:
        with self._turn:
            self._end()
            self.latest = run = Run(self.latest.number + 1, plans=len(names) + 1)
            self._thread = threading.Thread(
                target=_work, args=(run, plant, names, at), name="misa scenarios", daemon=True
            )
            self._thread.start()
            return run

    def close(self) -> None:
        """Gives up the latest comparison, whether or not it is done."""
        with self._turn:
            self._end()
            self.latest = Run(self.latest.number)

    def _end(self) -> None:
        self.latest.unwanted.set()
        if self._thread:
            self._thread.join()


def _work(run: Run, plant: Plant, names: Sequence[str], at: Moment | None) -> None:
    def progress(done: int, plans: int) -> None:
        if run.unwanted.is_set():
            raise _GivenUpError
        run.done, run.plans = done, plans

    try:
        with locks.abandoning(run.unwanted.is_set):
            run.comparison = plant.compare_scenarios(*names, at=at, progress=progress)
    except (_GivenUpError, locks.AbandonedError):
        run.error = "the comparison was given up"
    except MisaError as error:
        run.error = error.text(as_field)
    except Exception:
        logging.getLogger("misa").exception("comparing scenarios failed")
        run.error = "MISA has met a fault of its own. The server's log has the details."
