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
    operations, and the tardiness is that of the orders open afterwards. `withdrawn_by` is the undo
    that took it back."""

    number: int
    time: int
    recorded: datetime
    description: str
    moved: int
    released: int
    became_late: tuple[str, ...]
    became_safe: tuple[str, ...]
    total_tardiness: float
    withdrawn_by: int | None = None


def past_events(journal: Journal) -> tuple[PastEvent, ...]:
    with journal.records() as records:
        events, withdrawals = records.events(), records.withdrawals()
    return tuple(
        PastEvent(
            event.number,
            event.time,
            datetime.fromisoformat(event.recorded),
            event.description,
            event.summary["moved"],
            event.summary["released"],
            tuple(event.summary["became_late"]),
            tuple(event.summary["became_safe"]),
            event.summary["total_tardiness"],
            withdrawals.get(event.number),
        )
        for event in events
    )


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
