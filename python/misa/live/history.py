"""A plant's past events, and its plans as they were then."""

from datetime import datetime
from math import ceil
from typing import NamedTuple

from misa.floor.replanning.problem import FRAME_OPERATIONS, frame_of, schedule_of
from misa.floor.work_states import with_progress
from misa.live.journal import Journal
from misa.model.frame import Frame
from misa.model.schedule import Schedule

# More events than anyone steps through.
FRAMES = 100


class PastEvent(NamedTuple):
    """`time` is the plant's, and `recorded` the computer's. `moved` and `released` count
    operations, and the tardiness is that of the orders open afterwards."""

    number: int
    time: int
    recorded: datetime
    description: str
    moved: int
    released: int
    became_late: tuple[str, ...]
    became_safe: tuple[str, ...]
    total_tardiness: float

    @property
    def withdrawn_by(self) -> int | None:
        """The undo that took it back. This is no part of the tuple, which never changes."""
        return None


class _Withdrawn(PastEvent):
    undo: int

    @property
    def withdrawn_by(self) -> int | None:
        return getattr(self, "undo", None)


def past_events(journal: Journal) -> tuple[PastEvent, ...]:
    with journal.records() as records:
        rows, withdrawals = records.events(), records.withdrawals()
    events = [
        PastEvent(
            number,
            time,
            datetime.fromisoformat(recorded),
            description,
            summary["moved"],
            summary["released"],
            tuple(summary["became_late"]),
            tuple(summary["became_safe"]),
            summary["total_tardiness"],
        )
        for number, time, recorded, description, summary in rows
    ]
    for number, undo in withdrawals.items():
        events[number - 1] = withdrawn = _Withdrawn(*events[number - 1])
        withdrawn.undo = undo
    return tuple(events)


def frame_at(journal: Journal, event: int | None) -> Frame:
    """The plan after an event, or after the latest."""
    with journal.records() as records:
        head = records.head(event)
        floor = records.whole_floor(journal.plant, head)
        description = records.description(head.number)
    return frame_of(floor, description)


def schedule_at(journal: Journal, event: int | None, progress: bool) -> Schedule:
    with journal.records() as records:
        floor = records.whole_floor(journal.plant, records.head(event))
    schedule = schedule_of(floor)
    return with_progress(schedule, floor) if progress else schedule


def frames_until(journal: Journal, event: int) -> list[Frame]:
    """The plans up to an event: the latest ones, as many as a report has room for."""
    last = frame_at(journal, event)
    room = min(FRAMES, ceil(FRAME_OPERATIONS / max(1, len(last.schedule))))
    earlier = range(max(1, event - room + 1), event)
    return [*(frame_at(journal, number) for number in earlier), last]
