"""Where the next shift or working day of a machine or an operator ends.

A calendar knows only open time. A shift is a run of it with short breaks, up to a handover, and a
working day is the shifts that begin on one date.
"""

from datetime import datetime, time, timedelta
from itertools import groupby, pairwise
from typing import Literal

from misa.model.calendar import Calendar, Interval, WorkingTime, open_intervals
from misa.model.clock import Clock

Period = Literal["shift", "day"]

# A longer pause parts two shifts. This leaves room for a siesta.
LONGEST_BREAK = timedelta(hours=3)
# Less than this, next to other working time, is overtime and no shift of its own.
SHORTEST_SHIFT = timedelta(hours=4)
# More than this is several shifts in one row of a table, each of about the usual length.
LONGEST_SHIFT = timedelta(hours=13)
USUAL_SHIFT = timedelta(hours=8)
# Past the longest works holidays.
SEARCHED = timedelta(weeks=9)


def end_of_next(period: Period, calendar: Calendar, clock: Clock | None, since: int) -> int | None:
    """The end of the first that begins at `since` or later, and is not lost to downtime.

    None if there is none in sight, or the calendar has no shifts.
    """
    if not calendar.shifts:
        return None
    working = WorkingTime(calendar, clock)
    if clock is None:
        horizon = working.next_open(since) + 3 * (calendar.period or 0)
        spans = _pieces(calendar, clock, since - (calendar.period or 0), horizon)
    else:
        ticks = SEARCHED // clock.tick
        spans = _shifts(_pieces(calendar, clock, since - ticks, since + ticks), clock.tick)
        if period == "day":
            days = groupby(spans, key=lambda shift: clock.date(shift[0]).date())
            spans = [(day[0][0], day[-1][1]) for _, group in days for day in [list(group)]]
    return next((b for a, b in spans if a >= since and working.between(a, b)), None)


def end_around_the_clock(period: Period, clock: Clock, since: int) -> int:
    """For what has no shifts: a usual shift from now, or the end of the next whole date."""
    if period == "shift":
        return since - (-USUAL_SHIFT // clock.tick)
    last = clock.date(since - 1).date() + timedelta(days=1)
    return -(-clock.elapsed(datetime.combine(last + timedelta(days=1), time())) // clock.tick)


def _pieces(calendar: Calendar, clock: Clock | None, first: int, horizon: int) -> list[Interval]:
    """Each row of shifts is unrolled by itself, as merging would hide the handovers."""
    rows = (Calendar((shift,), calendar.period) for shift in calendar.shifts)
    found = [piece for row in rows for piece in open_intervals(row, clock, horizon)]
    return sorted((a, b) for a, b in (*found, *calendar.extra) if first < b and a < horizon)


def _shifts(pieces: list[Interval], tick: timedelta) -> list[Interval]:
    runs: list[Interval] = []
    for start, end in pieces:
        if runs:
            first, last = runs[-1]
            is_break = start > last and (end - first) * tick <= LONGEST_SHIFT
            is_overtime = min(last - first, end - last) * tick < SHORTEST_SHIFT
            if (start - last) * tick <= LONGEST_BREAK and (is_break or is_overtime):
                runs[-1] = first, max(last, end)
                continue
        runs.append((start, end))
    shifts: list[Interval] = []
    for start, end in runs:
        length = (end - start) * tick
        count = min(round(length / USUAL_SHIFT), end - start) if length > LONGEST_SHIFT else 1
        shifts += pairwise(start + (end - start) * part // count for part in range(count + 1))
    return shifts
