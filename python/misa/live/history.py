"""A plant's past events, and its plans as they were then."""

from dataclasses import replace
from datetime import datetime, timedelta
from math import ceil
from typing import NamedTuple

from misa.floor.replanning.problem import FRAME_OPERATIONS, frame_of, schedule_of
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment, moment
from misa.floor.work_states import with_progress
from misa.live.journal import Journal
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.frame import Frame
from misa.model.order import Order
from misa.model.schedule import Schedule
from misa.store.past_records import PastRecords
from misa.store.records import Head, Records

# More events than anyone steps through.
FRAMES = 100
# The recent past, which keeps an old plant as quick to look at as a young one. A plant without
# dates has no days, so there it is the orders that closed last.
RECENT = timedelta(days=7)
RECENT_ORDERS = 100
RECENT_EVENTS = 500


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


class Period(NamedTuple):
    """A stretch of the plant's time. With neither end it is all of it, or else its `recent` part.

    `until` lies just outside it. A day alone means its start for `since`, and its end for `until`.
    """

    since: Moment | None = None
    until: Moment | None = None
    recent: bool = False

    @property
    def is_recent(self) -> bool:
        return self.recent and self.since is None and self.until is None

    def ticks(self, clock: Clock | None) -> tuple[int | None, int | None]:
        # "0" means the very beginning, also in a plant that otherwise takes only dates as text.
        given = None if self.since == "0" else self.since
        since = None if given is None else moment(clock, given, "since")
        until = None if self.until is None else moment(clock, self.until, "until", end_of_day=True)
        if since is not None and until is not None and until < since:
            raise InputError("until must not be before since", field="until")
        return since, until


WHOLE = Period()


def past_events(journal: Journal, period: Period = WHOLE) -> tuple[PastEvent, ...]:
    most = RECENT_EVENTS if period.is_recent else None
    with journal.records() as records:
        events = PastRecords(records.connection).events(*period.ticks(journal.plant.clock), most)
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
            event.withdrawn_by,
        )
        for event in events
    )


def schedule_at(
    journal: Journal, event: int | None, progress: bool, period: Period = WHOLE
) -> Schedule:
    """The plan after an event, or after the latest, with the orders that have work in a period."""
    with journal.records() as records:
        head = records.head(event)
        since, until = _bounds(journal, records, head, period)
        floor = records._floor(journal.plant, head, _candidates(records, since, head.number))
    floor = _cut(floor, since, until)
    schedule = schedule_of(floor)
    return with_progress(schedule, floor) if progress else schedule


def frames_until(journal: Journal, event: int, period: Period = WHOLE) -> list[Frame]:
    """The plans up to an event: the latest ones, as many as a report has room for."""
    with journal.records() as records:
        head = records.head(event)
        since, until = _bounds(journal, records, head, period)
        orders = _candidates(records, since, max(1, event - FRAMES + 1))

    def frame_at(number: int) -> Frame:
        # Each frame has a transaction of its own, so that events are not kept waiting.
        with journal.records() as records:
            floor = records._floor(journal.plant, records.head(number), orders)
            description = records.description(number)
        return frame_of(_cut(floor, since, until), description)

    last = frame_at(event)
    room = min(FRAMES, ceil(FRAME_OPERATIONS / max(1, len(last.schedule))))
    return [*map(frame_at, range(max(1, event - room + 1), event)), last]


def recent_since(journal: Journal, event: int) -> int | None:
    """Where the recent past of an event begins. None if that is all of the past."""
    with journal.records() as records:
        return _bounds(journal, records, records.head(event), Period(recent=True))[0]


def _bounds(
    journal: Journal, records: Records, head: Head, period: Period
) -> tuple[int | None, int | None]:
    clock = journal.plant.clock
    if not period.is_recent:
        since, until = period.ticks(clock)
    elif clock:
        since, until = head.time - RECENT // clock.tick, None
    else:
        since = PastRecords(records.connection).closing_before(head.time, RECENT_ORDERS)
        until = None
    return since if since and since > 0 else None, until


def _candidates(records: Records, since: int | None, event: int) -> set[int] | None:
    return None if since is None else PastRecords(records.connection).orders_since(since, event)


def _cut(floor: Floor, since: int | None, until: int | None) -> Floor:
    """With the orders that are open or have work within the bounds, and those that they wait for.

    Orders stay whole, as part of one has no finish to be early or late by.
    """
    if since is None and until is None:
        return floor
    still_open = {order.name for order in floor.open_orders()}

    def is_within(order: Order) -> bool:
        starts = [floor.work[name].start for name in order.by_name if name in floor.work]
        if until is not None and min(starts, default=floor.now) >= until:
            return False
        if order.name in still_open and (since is None or since <= floor.now):
            return True
        return since is None or floor.finish(order) >= since

    kept: set[str] = set()
    for order in reversed(floor.in_sequence()):
        if order.name in kept or is_within(order):
            kept.update((order.name, *order.awaited))
    orders = {name: order for name, order in floor.orders.items() if name in kept}
    names = (name for order in orders.values() for name in order.by_name)
    work = {name: floor.work[name] for name in names if name in floor.work}
    return replace(floor, orders=orders, work=work)
