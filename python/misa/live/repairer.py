"""A thread that keeps a served plant's floor in memory, and stores the repairs of its plan."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from misa.live.journal import Journal, ReplacedError
from misa.live.quick_reports import totals_of
from misa.store import locks

# The repair begins once no report has come for this long.
CALM_SECONDS = 0.25
# Reports that never pause wait for a repair this often at most, and for this share of the time.
OVERDUE_SECONDS = 5.0
LARGEST_SHARE = 0.02
# After an error, which a full disk or a held file would only repeat.
RETRY_SECONDS = 30.0


class Repairer:
    def __init__(self, journal: Journal) -> None:
        self._journal, self._woken = journal, threading.Event()
        self._seconds = 0.0  # that the last repair took

    def wake(self) -> None:
        """The plant has changed, in this process or in another."""
        self._woken.set()

    @contextmanager
    def running(self, tell: Callable[[Exception], None]) -> Iterator[None]:
        """A repair that is left at the end falls to whoever opens the plant next."""
        ending = threading.Event()

        def work() -> None:
            while self._woken.wait() and not ending.is_set():
                try:
                    given_up = suppress(locks.AbandonedError, ReplacedError)
                    with given_up, locks.abandoning(ending.is_set):
                        self._catch_up(ending)
                except Exception as error:
                    tell(error)
                    ending.wait(RETRY_SECONDS)
                if ending.is_set():
                    return

        thread = threading.Thread(target=work, name="misa repairer", daemon=True)
        self.wake()
        thread.start()
        try:
            yield
        finally:
            ending.set()
            self.wake()
            thread.join()

    def load(self) -> None:
        """Fetches all that the next report needs."""
        with self._journal.rows() as records:
            snapshot = records.present(self._journal.plant)
        totals_of(snapshot)

    def _catch_up(self, ending: threading.Event) -> None:
        memory = self._journal.memory
        overdue = time.monotonic() + max(OVERDUE_SECONDS, self._seconds / LARGEST_SHARE)
        while True:
            self._woken.clear()
            self.load()
            if (seen := memory.latest()) is None or seen.base is None or ending.wait(CALM_SECONDS):
                return
            began = time.monotonic()
            if memory.latest() is seen:
                # The file is free meanwhile, so no report waits for this.
                seen.repaired()
            if memory.latest() is seen or began >= overdue:
                self._journal.repair()
                self._seconds = time.monotonic() - began
                return
