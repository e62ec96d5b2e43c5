"""The plant's present, and when an event happened: as it is told, or by the computer's clock."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from misa.floor.events import clock_guard
from misa.floor.events.event import Event
from misa.floor.state import times
from misa.io.export.settings import timezone_named
from misa.model.clock import Clock
from misa.model.errors import InputError, about
from misa.model.wording import moment_text
from misa.store.records import Head
from misa.store.zone_records import computer_zone

# The clocks of two computers may differ by this much without either being wrong.
DRIFT = timedelta(minutes=5)


def wall_time(clock: Clock) -> datetime:
    return datetime.now(clock.zone if clock.timezone else None)


def wall_tick(clock: Clock | None, zone: str | None) -> int:
    """`zone` is the one that the plant has stored. Dates without an offset are on its clock."""
    if clock is None:
        return -1
    if clock.timezone:
        return clock.elapsed(wall_time(clock)) // clock.tick
    now = wall_time(replace(clock, timezone=zone))
    return clock.elapsed(now.replace(tzinfo=None)) // clock.tick


def leeway(clock: Clock) -> int:
    """How many ticks a moment may lie ahead of the wall clock, by drift or by rounding."""
    return max(1, DRIFT // clock.tick)


def zone_for(clock: Clock | None, given: str | None) -> str | None:
    """The zone of a plant: the export's, or a given one, or this computer's."""
    if given is None:
        return (clock.timezone or computer_zone()) if clock else None
    if clock is None:
        raise InputError("a plant without dates has no time zone", field="time_zone")
    try:
        name = timezone_named(given)
    except InputError as error:
        raise InputError(replace(error.issue, field="time_zone")) from None
    if clock.timezone not in (None, name):
        message = f'the export has its dates in "{clock.timezone}", so the plant goes by that zone'
        raise InputError(message, field="time_zone")
    return name


def stated_tick(clock: Clock | None, zone: str | None, at: times.Moment) -> int:
    with about("at"):
        if clock and not clock.timezone and zone and (moment := times.with_offset(at)):
            at = times.on_wall_clock(moment, zone)
        return times.moment(clock, at, "the time of the event")


class EventTime(NamedTuple):
    """When something happened, and the plant's present: later, if the event is told late."""

    happened: int
    now: int
    live: bool


def event_time(
    clock: Clock | None, head: Head, at: times.Moment | None, *, looking: bool = False
) -> EventTime:
    """Without `at` the wall clock counts, but a mere look goes by it only in a live plant."""
    wall = wall_tick(clock, head.zone)
    has_come = clock is not None and wall >= max(0, head.time - leeway(clock))
    live = head.live or (at is None and has_come and not looking)
    now = max(head.time, wall) if live else head.time
    happened = now if at is None else stated_tick(clock, head.zone, at)
    if happened < 0:
        raise InputError(f"{at} is before the start of the plant", code="before-start", field="at")
    if clock:
        ahead = happened - max(head.time, wall)
        clock_guard.refuse_far_time(clock, ahead, f"the time of the event, {at},")
        if live and not looking:
            refuse_future(clock, head, happened)
    return EventTime(happened, max(now, happened), live)


def refuse_future(clock: Clock | None, head: Head, happened: int) -> None:
    """For what is to be stored in a plant that goes by the clock."""
    if clock is None or happened <= head.time:
        return
    if happened > (wall := wall_tick(clock, head.zone)) + leeway(clock):
        raise InputError(
            f"{moment_text(clock, happened)} has not come yet: the plant goes by the clock, and it "
            f"is {moment_text(clock, wall)}. Correct the date, or leave it out.",
            code="future-report",
            field="at",
        )


def refuse_foretelling(
    clock: Clock | None, event: Event, head: Head, timing: EventTime, at: times.Moment | None
) -> None:
    if at is not None:
        named = "the time that is given for the file"
        clock_guard.refuse_later(clock, event, timing.happened, timing.happened, named)
    if clock and timing.live:
        wall = wall_tick(clock, head.zone)
        present, limit = max(head.time, wall), max(head.time, wall + leeway(clock))
        clock_guard.refuse_later(clock, event, timing.happened, present, "the present", limit)
