"""Calendars that change while a plant runs. The past keeps the hours that it had."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from misa.model.calendar import Calendar, Interval, merged, open_intervals
from misa.model.clock import Clock
from misa.model.entered import REMOVED
from misa.model.master_data import MasterData

# A longer stop stands for "out of use", and may end past the last date.
LONGEST_HOLIDAY = timedelta(days=366)
# A shorter stop is more likely to be for upkeep, in a plant of few machines.
_SHORTEST_HOLIDAY = timedelta(hours=12)


def from_then_on(old: Calendar, new: Calendar, edge: int, clock: Clock | None) -> Calendar:
    """`old` up to a moment, and `new` after it."""
    past = [(0, edge)]
    if edge and (old.period, merged(old.shifts)) != (new.period, merged(new.shifts)):
        then = open_intervals(old, clock, edge)
        since = open_intervals(Calendar(new.shifts, new.period), clock, edge)
        worked = without(then, since) if new.shifts else ()
        stood = (*inside(old.downtime, past), *without(since, then))
    else:
        worked, stood = inside(old.extra, past), inside(old.downtime, past)
    return replace(
        new,
        extra=tuple(merged([*worked, *(without(new.extra, past) if new.shifts else ())])),
        downtime=(*merged(stood), *each_without(new.downtime, past)),
    )


def holidays_of(plant: MasterData, since: int) -> tuple[Interval, ...]:
    """The long stops of all machines that end after a moment. An extra shift does not end one."""
    machines = (one for one in plant.machines if not one.vendor and not one.name.endswith(REMOVED))
    calendars = {one.calendar for one in machines}
    if (clock := plant.clock) is None:
        return ()
    closed: Sequence[Interval] = merged(span for one in calendars for span in one.downtime)
    for one in calendars:
        closed = inside(closed, (*one.downtime, *one.extra))
    least, most = _SHORTEST_HOLIDAY // clock.tick, LONGEST_HOLIDAY // clock.tick
    days = ((start, end) for start, end in closed if least <= end - start <= most)
    return tuple(span for span in merged([*days, *plant.entered.holidays]) if span[1] > since)


def next_midnight(clock: Clock, moment: int) -> int:
    day = clock.date(moment).date() + timedelta(days=1)
    return clock.elapsed(datetime.combine(day, time())) // clock.tick


def without(spans: Iterable[Interval], holes: Iterable[Interval]) -> tuple[Interval, ...]:
    left, gaps, at = [], merged(holes), 0
    for start, end in merged(spans):
        while at < len(gaps) and gaps[at][0] < end:
            left.append((start, min(end, gaps[at][0])))
            start = max(start, gaps[at][1])
            if gaps[at][1] > end:
                break
            at += 1
        left.append((start, end))
    return tuple(merged(left))


def each_without(spans: Iterable[Interval], holes: Sequence[Interval]) -> tuple[Interval, ...]:
    """The spans stay apart, as an extra shift wins only over the downtime of a single day."""
    return tuple(dict.fromkeys(part for span in spans for part in without([span], holes)))


def inside(spans: Sequence[Interval], frames: Sequence[Interval]) -> tuple[Interval, ...]:
    return without(spans, without(spans, frames))
