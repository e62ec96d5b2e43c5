"""Reports from the floor, taken in the order of arrival. Those that wait share one commit."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from anyio import CapacityLimiter, Lock, sleep, to_thread

from misa.live.journal import Journal

# After reports have had to wait for each other, more are expected for this long.
RUSH_SECONDS = 10.0
# A commit costs as much as a report. In a rush they begin this far apart, and are shared.
GATHER_SECONDS = 0.06

_Answer = TypeVar("_Answer")


class ReportQueue:
    """`turns` is shared with all other changes of the plant."""

    def __init__(self, turns: CapacityLimiter) -> None:
        self._turns, self._taking = turns, Lock()
        self._waiting: list[tuple[Callable[[], Any], Future[Any]]] = []
        self._rush_until = self._next_commit = 0.0
        self._unanswered = 0

    @property
    def is_rush(self) -> bool:
        return time.monotonic() < self._rush_until

    def is_busy(self) -> bool:
        """Whether a report has come that is not stored yet. Any thread may ask."""
        return self._unanswered > 0

    async def take(self, journal: Journal, work: Callable[[], _Answer]) -> _Answer:
        """Runs `work`, which tells the journal of one report. It returns once that is on disk."""
        outcome: Future[_Answer] = Future()
        self._waiting.append((work, outcome))
        if self._taking.locked():
            self._rush_until = time.monotonic() + RUSH_SECONDS
        self._unanswered += 1
        try:
            await self._see_to(journal, outcome)
        finally:
            self._unanswered -= 1
        return outcome.result(0)

    async def _see_to(self, journal: Journal, outcome: Future[Any]) -> None:
        async with self._taking:
            if not outcome.done():
                if self.is_rush:
                    await sleep(max(0, self._next_commit - time.monotonic()))
                self._next_commit = time.monotonic() + GATHER_SECONDS
                await to_thread.run_sync(self._take_all, journal, limiter=self._turns)

    def _take_all(self, journal: Journal) -> None:
        batch = [self._waiting.pop(0) for _ in range(len(self._waiting))]
        is_alone = len(batch) == 1 and not self.is_rush
        try:
            results = journal.together([work for work, _ in batch], is_alone)
        except Exception as error:
            results = [error] * len(batch)
        for (_, outcome), result in zip(batch, results, strict=True):
            if isinstance(result, Exception):
                outcome.set_exception(result)
            else:
                outcome.set_result(result)
