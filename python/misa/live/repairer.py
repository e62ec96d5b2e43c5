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
# Reports that never pause have to wait for a repair now and then: after this long for each
# operation, which is about fifty times what the repair takes, but not more often than the second.
OVERDUE_SECONDS_PER_OPERATION = 0.005
LEAST_OVERDUE_SECONDS = 2.0
# After an error, which a full disk or a held file would only repeat.
RETRY_SECONDS = 30.0


class Repairer:
    """`is_busy` tells of reports that are not stored yet. While they wait, nothing is calm."""

    def __init__(self, journal: Journal, is_busy: Callable[[], bool] = lambda: False) -> None:
        self._journal, self._is_busy, self._woken = journal, is_busy, threading.Event()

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
        memory, began = self._journal.memory, time.monotonic()
        while True:
            self._woken.clear()
            self.load()
            if (seen := memory.latest()) is None or seen.base is None or ending.wait(CALM_SECONDS):
                return
            patience = OVERDUE_SECONDS_PER_OPERATION * len(seen.floor.work)
            if memory.latest() is seen and not self._is_busy():
                # The file is free meanwhile. Reports that come go first, and the repair is dropped.
                seen.repair_update()
                self._journal.repair(only=seen)
            elif time.monotonic() > began + max(patience, LEAST_OVERDUE_SECONDS):
                self._journal.repair()
                return
