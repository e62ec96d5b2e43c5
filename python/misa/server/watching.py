"""Watches a folder for exports while a plant is served, and keeps the plan's file up to date."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from misa.live.inbox.folder import listing_of
from misa.model.errors import MisaError
from misa.model.printable import printable
from misa.plant import Plant
from misa.plant.watching import check_watching
from misa.store import locks

LOOK_SECONDS = 2
# Reports and refining change the plan all day. After an export it is written at once.
REWRITE_SECONDS = 30
# How long stopping waits for a sync that is under way. One that is cut short is made again.
FAREWELL_SECONDS = 1

_log = logging.getLogger("misa")


@dataclass
class Watch:
    """`quiet` is in seconds."""

    plant: Path
    folder: Path
    plan_to: Path | None
    quiet: float
    clock: Callable[[], float] = time.monotonic
    # The plant is opened only if the folder has changed, or the plan's file is due.
    _judged: object = None
    _written: object = None
    _due: float = -math.inf
    _warned: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_watching(self.folder, self.plan_to, self.quiet)

    def look(self, wait: Callable[[float], object]) -> None:
        """Tells of a failure once, and tries again with the next look. The plant may be unmade."""
        failures = []
        acts: dict[str, Callable[[], None]] = {
            "taking in": partial(self._take_in, wait),
            "writing the plan": self._write,
        }
        for what, act in acts.items() if self.plant.is_file() else ():
            try:
                act()
            except locks.AbandonedError:
                raise
            except Exception as error:
                failures.append(f"warning: {what} failed, and will be tried again: {error}")
                if failures[-1] not in self._warned:
                    is_fault = not isinstance(error, MisaError | OSError)
                    _log.warning("%s", printable(failures[-1]), exc_info=is_fault)
        self._warned = tuple(failures)

    def _take_in(self, wait: Callable[[float], object]) -> None:
        # A plant that is restored from a backup is another file, and may lack the last export.
        state = listing_of(self.folder), self.plant.stat().st_ino
        if state == self._judged:
            return
        plant = Plant(self.plant)
        look = plant.watch(self.folder, quiet=self.quiet, wait=wait)
        self._judged = None if look.is_changing else state
        if look.synced:
            self._written, self._due = None, -math.inf
        if look.is_new and (waiting := plant.inbox().waiting):
            _log.warning("warning: an export is %s, and waits on the board", waiting.verdict)

    def _write(self) -> None:
        if self.plan_to is None or self.clock() < self._due:
            return
        plant = Plant(self.plant)
        with plant._journal.rows() as records:
            mark = records.mark()
        if mark != self._written:
            plant._write_plan(self.plan_to)
        self._written, self._due = mark, self.clock() + REWRITE_SECONDS


@contextmanager
def watching(watch: Watch) -> Iterator[None]:
    """For the length of a `with` block."""
    stop = threading.Event()

    def wait(seconds: float) -> None:
        # A wait that is cut short says nothing of whether the folder is quiet.
        if stop.wait(seconds):
            raise locks.AbandonedError

    def keep() -> None:
        with suppress(locks.AbandonedError), locks.abandoning(stop.is_set):
            while True:
                watch.look(wait)
                wait(LOOK_SECONDS)

    thread = threading.Thread(target=keep, name="watch", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(FAREWELL_SECONDS)
