"""The last few dry runs, so that applying one stores the very plan that was shown.

A second search against the clock would end elsewhere.
"""

import time
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from misa.floor.chances import chances_of, new_chances
from misa.floor.events.event import Event
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment
from misa.floor.update import Update
from misa.live.event_ids import Sent

# Each holds two floors.
KEPT = 4
# A preview is stored as of the moment that it was made, which must not lie far back.
VALID_SECONDS = 120


class Preview(NamedTuple):
    """`timing` is the journal's. Without an `event` it can be looked at, but is not stored."""

    id: Sent | None
    based_on: int
    at: Moment | None
    timing: tuple[int, int, bool]
    event: Event | None
    update: Update
    before: Floor
    after: Floor


def with_chances(update: Update, before: Floor, after: Floor) -> Update:
    """Only a dry run takes the time for the two forecasts."""
    if update.repeated or not (chances := chances_of(after)):
        return update
    if before.now < after.now:
        # What the passing of time does is neither a gain nor a cost of the change.
        before = before.copy()
        Rescheduler(before).move_on(after.now)
    return replace(update, new_chances=new_chances(chances_of(before), chances))


class Previews:
    def __init__(self) -> None:
        self._kept: deque[tuple[float, Preview]] = deque(maxlen=KEPT)

    def keep(self, preview: Preview) -> None:
        self._kept.appendleft((time.monotonic(), preview))

    def with_id(self, id: str) -> Preview | None:
        return next((one for _, one in self._kept.copy() if one.id and one.id.id == id), None)

    def recent(self, id: Sent | None, based_on: int, at: Moment | None) -> Preview | None:
        oldest = time.monotonic() - VALID_SECONDS
        fresh = (preview for made, preview in self._kept.copy() if made >= oldest)
        return next((one for one in fresh if one[:3] == (id, based_on, at)), None)
