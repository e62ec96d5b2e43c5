"""The plant that is served, which may be yet to be made, and how it stands."""

import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from anyio import CapacityLimiter, Lock, to_thread

from misa.live.journal import ReplacedError
from misa.live.previews import VALID_SECONDS
from misa.live.repairer import Repairer
from misa.model.errors import MisaError
from misa.plant import Plant
from misa.server.comparing import Comparer
from misa.server.refusals import Refusal
from misa.server.report_queue import ReportQueue
from misa.store.tokens import Role, Tokens

# The file is read again once it has changed, and after this long in case its date does not tell.
TRUSTED_SECONDS = 0.5
# What is made for readers serves for this much of the plant's time.
FRESH = timedelta(minutes=1)
# Refining begins this long after the start, so that the first page has the cores.
OPENING_SECONDS = 3
# The search goes on once no report has come for this long. To prepare it would slow reports down.
AFTER_REPORT_SECONDS = 1.0
# So many previews, quotes and uploads are worked on at once. More would only share the cores.
TRIALS_AT_ONCE = 2

_Answer = TypeVar("_Answer")


class Standing(NamedTuple):
    """`version` grows whenever readers should get something new. `asked_for` is the latest event
    other than a refinement in the background."""

    event: int
    asked_for: int
    time: int
    live: bool
    version: int
    roles: dict[str, Role]


class ServedPlant:
    def __init__(self, path: Path, *, refine: bool) -> None:
        self.path, self._refines = path, refine
        self._plant = Plant(path) if os.path.lexists(path) else None
        self._refining = ExitStack()
        self._known: tuple[object, float, Standing] | None = None
        self._state: object = None
        self._version = 0
        self._looking = Lock()
        self._trials, self._changes = CapacityLimiter(TRIALS_AT_ONCE), CapacityLimiter(1)
        self._reports = ReportQueue(self._changes)
        self._repairer: Repairer | None = None
        self.comparer = Comparer()

    @property
    def plant(self) -> Plant:
        if self._plant is None:
            raise Refusal(404, "the plant has not been made yet. Open the board to make it.")
        return self._plant

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._refining, closing(self.comparer):
            self._refine()
            yield

    async def standing(self) -> Standing | None:
        """None without a plant. Most calls need no thread, and so wait for none."""
        if self._plant is None and not self.path.is_file():
            return None
        if standing := self._still_known():
            return standing
        async with self._looking:
            if standing := self._still_known():
                return standing
            stamp = self._stamp()
            standing = await to_thread.run_sync(self._look)
            self._known = stamp, time.monotonic(), standing
            return standing

    async def trial(self, work: Callable[[], _Answer]) -> _Answer:
        """Runs what searches or reads files, but stores nothing."""
        return await to_thread.run_sync(work, limiter=self._trials)

    async def change(self, work: Callable[[], _Answer], dry_run: bool = False) -> _Answer:
        """Changes take their turns in the order of arrival. After a dry run the plan holds still,
        so that it can be applied."""
        if dry_run:
            self.plant._refiner.rest(VALID_SECONDS)
            return await self.trial(work)
        plant = self._plant
        events = plant and plant._refiner.events
        answer = await to_thread.run_sync(work, limiter=self._changes)
        self._changed()
        if plant and plant._refiner.events != events:
            plant._refiner.rest(AFTER_REPORT_SECONDS if self._reports.is_rush else 0)
        return answer

    async def report(self, work: Callable[[], _Answer]) -> _Answer:
        """As `change`, for work that tells the plant of one report from the floor."""
        refiner = self.plant._refiner

        def taken() -> _Answer:
            events, answer = refiner.events, work()
            if refiner.events != events:
                refiner.rest(AFTER_REPORT_SECONDS, at_least=True)
            return answer

        answer = await self._reports.take(self.plant._journal, taken)
        self._changed()
        return answer

    def _changed(self) -> None:
        self._known = None
        if self._repairer:
            self._repairer.wake()

    def _still_known(self) -> Standing | None:
        if self._known is None:
            return None
        stamp, read, standing = self._known
        is_recent = time.monotonic() < read + TRUSTED_SECONDS
        return standing if is_recent and stamp == self._stamp() else None

    def _stamp(self) -> object:
        """The file itself is never opened here: closing it would drop SQLite's locks."""
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _look(self) -> Standing:
        if self._plant:
            with suppress(ReplacedError):
                return self._standing_of(self._plant)
            self._refining.close()
            self._plant = None
        self._plant = Plant(self.path)
        self._refine()
        return self._standing_of(self._plant)

    def _standing_of(self, plant: Plant) -> Standing:
        journal, clock = plant._journal, plant.clock
        with journal.rows() as records:
            head, asked_for, mark = records.head(), records.last_asked_for(), records.mark()
            roles = Tokens(records.connection).roles()
        now = journal.timing(head, None, looking=True).now
        state = plant, mark, now // max(1, FRESH // clock.tick if clock else 1)
        if state != self._state:
            self._state, self._version = state, self._version + 1
            if self._repairer:
                self._repairer.wake()
        return Standing(head.number, asked_for, now, head.live, self._version, roles)

    def _refine(self) -> None:
        """Starts the threads that work on the plan. The first report finds the floor in memory."""
        if (plant := self._plant) is None:
            return
        plant._journal.memory.is_on = True
        self._repairer = Repairer(plant._journal, self._reports.is_busy)
        # The repairer meets the same error, and tells of it.
        with suppress(MisaError):
            self._repairer.load()
        self._refining.enter_context(self._repairer.running(partial(_tell, "repairing the plan")))
        if self._refines:
            plant._refiner.rest(OPENING_SECONDS)
            self._refining.enter_context(plant._refiner.running(partial(_tell, "refining")))


def _tell(what: str, error: Exception) -> None:
    logging.getLogger("misa").warning(
        "warning: %s failed, and will be tried again: %s", what, error
    )
