"""The plant's present, and when an event happened: as it is told, or by the computer's clock."""

from datetime import datetime
from typing import NamedTuple

from misa.floor.events import clock_guard
from misa.floor.events.event import Event
from misa.floor.state import times
from misa.model.clock import Clock
from misa.model.errors import InputError, about
from misa.store.records import Head


def wall_time(clock: Clock) -> datetime:
    """A plant without a time zone goes by the computer's local time."""
    return datetime.now(clock.zone if clock.timezone else None)


def wall_tick(clock: Clock | None) -> int:
    return clock.elapsed(wall_time(clock)) // clock.tick if clock else -1


class EventTime(NamedTuple):
    """When something happened, and the plant's present: later, if the event is told late."""

    happened: int
    now: int
    live: bool


def event_time(
    clock: Clock | None, head: Head, at: times.Moment | None, *, looking: bool = False
) -> EventTime:
    """Without `at` the wall clock counts, but a mere look goes by it only in a live plant."""
    wall = wall_tick(clock)
    live = head.live or (at is None and wall >= head.time and not looking)
    now = max(head.time, wall) if live else head.time
    with about("at"):
        happened = now if at is None else times.moment(clock, at, "the time of the event")
    if happened < 0:
        raise InputError(f"{at} is before the start of the plant", code="before-start", field="at")
    if clock:
        ahead = happened - max(head.time, wall)
        clock_guard.refuse_far_time(clock, ahead, f"the time of the event, {at},")
    return EventTime(happened, max(now, happened), live)


def refuse_foretelling(
    clock: Clock | None, event: Event, head: Head, timing: EventTime, at: times.Moment | None
) -> None:
    if at is not None:
        named = "the time that is given for the file"
        clock_guard.refuse_later(clock, event, timing.happened, timing.happened, named)
    if timing.live:
        # The tick that is under way may be rounded either way.
        present = max(head.time, wall_tick(clock) + 1)
        clock_guard.refuse_later(clock, event, timing.happened, present, "the present")
