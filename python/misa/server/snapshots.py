"""Answers that are made once for each state of the plant, however many clients read them."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from anyio import Lock, to_thread

from misa.server.served_plant import Standing

# While one reader waits for a new answer, the others get the last one if it was right this recently
# and only time or a refinement has changed the plant. So nobody reads a state from before an event
# that was asked for.
STAND_IN_SECONDS = 15

_Answer = TypeVar("_Answer")


@dataclass
class _Snapshot:
    body: Any = None
    version: int = 0
    asked_for: int = 0
    confirmed: float = 0
    making: Lock = field(default_factory=Lock)


class Snapshots:
    def __init__(self) -> None:
        self._kept: dict[str, _Snapshot] = {}

    def has(self, name: str, standing: Standing) -> bool:
        """Whether that answer is ready for the plant as it stands."""
        return name in self._kept and self._kept[name].version >= standing.version

    async def get(self, name: str, standing: Standing, make: Callable[[], _Answer]) -> _Answer:
        if (kept := self._kept.get(name)) is None:
            kept = self._kept[name] = _Snapshot()
        if kept.version < standing.version:
            is_recent = time.monotonic() < kept.confirmed + STAND_IN_SECONDS
            if kept.making.locked() and is_recent and kept.asked_for == standing.asked_for:
                return cast(_Answer, kept.body)
            async with kept.making:
                if kept.version < standing.version:
                    kept.body = await to_thread.run_sync(make)
                    kept.version, kept.asked_for = standing.version, standing.asked_for
        kept.confirmed = time.monotonic()
        return cast(_Answer, kept.body)
