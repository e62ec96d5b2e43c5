"""A thread that refines a plant for as long as nothing else wants it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from misa.floor.state.floor import Floor
from misa.live.journal import Journal
from misa.solvers.budget import MAX_COUNT, Budget
from misa.store import locks

# A round that gains nothing doubles the next one's budget, this many times at most.
DOUBLINGS = 6
# Rounds that gain nothing begin at most this often, so that a plan at its bound costs little CPU.
ROUND_SECONDS = 1.0
# While no events come, a round searches at least this long for each operation. Preparing it takes
# up to a tenth of that in Python, where it holds up other threads, and each gain has a server's
# readers fetch the plan anew.
SECONDS_PER_OPERATION = 0.002
# After an error, which a full disk or a held file would only repeat.
RETRY_SECONDS = 30.0


class _GivenUpError(Exception):
    """Ends a round at once. Rounding off a plan that nobody wants would hold up the event."""


class Refiner:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._changed = threading.Condition()
        self._events = 0  # that have begun in this process
        self._busy = 0  # of those, the ones that have not ended
        self._rests_until = 0.0

    @property
    def events(self) -> int:
        """How often it has stood aside."""
        return self._events

    def rest(self, seconds: float, *, at_least: bool = False) -> None:
        """Begins no search for so long, in place of any earlier rest or `at_least`."""
        with self._changed:
            until = time.monotonic() + seconds
            self._rests_until = max(until, self._rests_until) if at_least else until
            self._changed.notify_all()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Stops the search at once, and holds it back until the block ends."""
        with self._changed:
            self._events += 1
            self._busy += 1
        try:
            yield
        finally:
            with self._changed:
                self._busy -= 1
                self._changed.notify_all()

    @contextmanager
    def running(self, tell: Callable[[Exception], None] | None = None) -> Iterator[None]:
        """An error ends the thread and is raised at the end of the block, unless there is somebody
        to `tell`. Then refining goes on after a while."""
        ending, failures = threading.Event(), list[Exception]()

        def work() -> None:
            while not ending.is_set() and not failures:
                try:
                    with suppress(locks.AbandonedError), locks.abandoning(ending.is_set):
                        self._refine_until(ending)
                except Exception as error:
                    (tell or failures.append)(error)
                    self.rest(RETRY_SECONDS)

        # A daemon, so that a block that is never left does not keep the interpreter from exiting.
        thread = threading.Thread(target=work, name="misa refiner", daemon=True)
        thread.start()
        try:
            yield
        finally:
            with self._changed:
                ending.set()
                self._changed.notify_all()
            thread.join()
        if failures:
            raise failures[0]

    def _refine_until(self, ending: threading.Event) -> None:
        attempt, fruitless, events = 0, 0, self._events
        while True:
            with self._changed:
                while not ending.is_set():
                    rest = self._rests_until - time.monotonic()
                    if rest <= 0 and not self._busy:
                        break
                    self._changed.wait(rest if rest > 0 else None)
                is_quiet, events = events == self._events, self._events
            if ending.is_set():
                return
            attempt, began = attempt + 1, time.monotonic()
            interrupted = partial(self._interrupted, ending, events)
            budget = partial(_budget, attempt, 2 ** min(fruitless, DOUBLINGS), is_quiet)
            stored, watch = False, partial(_give_up_if, interrupted)
            with suppress(_GivenUpError):
                update = self._journal.refine(budget, interrupted=watch, background=True)
                stored = update.event is not None
            if not stored and (rest := began + ROUND_SECONDS - time.monotonic()) > 0:
                with self._changed:
                    self._changed.wait_for(interrupted, rest)
            fruitless = 0 if stored or interrupted() else fruitless + 1

    def _interrupted(self, ending: threading.Event, events: int) -> bool:
        return ending.is_set() or self._events != events


def _give_up_if(interrupted: Callable[[], bool]) -> bool:
    if interrupted():
        raise _GivenUpError
    return False


def _budget(attempt: int, factor: int, is_quiet: bool, floor: Floor) -> Budget:
    """The round after an event stays short, so that a busy plant gets refined at all."""
    budget = floor.settings.refining_budget(floor.now, attempt)
    is_free = is_quiet and floor.settings.refine is None
    least = SECONDS_PER_OPERATION * len(floor.work) if is_free else 0
    return replace(
        budget,
        seconds=budget.seconds and max(budget.seconds * factor, least),
        iterations=budget.iterations and min(budget.iterations * factor, MAX_COUNT),
    )
