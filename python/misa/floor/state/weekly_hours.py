"""Weekly hours as a planner types and reads them: "Mon-Fri 06:00-22:00; Sat 06:00-12:00"."""

import re
from collections import Counter, defaultdict
from datetime import timedelta
from itertools import groupby

from misa.model.calendar import Calendar, Interval, merged
from misa.model.clock import Clock
from misa.model.entered import REMOVED, Pattern, unit_key
from misa.model.errors import InputError, did_you_mean
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.names import Names, loose
from misa.model.wording import duration_text

ALWAYS = "24/7"
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_TIME = r"([01]?\d|2[0-4])(?::([0-5]\d))?"
_SHIFT = re.compile(rf"{_TIME} ?(?:-|\u2013|to) ?{_TIME}")
_EXAMPLE = 'Write hours like "Mon-Fri 06:00-22:00; Sat 06:00-12:00", or "24/7".'
_DAY = timedelta(days=1)


def dated_clock(plant: MasterData) -> Clock:
    if plant.clock is None:
        raise InputError(
            "this plant has no dates, and so no hours or holidays. Set it up with a start date.",
            code="other-clock",
        )
    return plant.clock


def typed_shifts(plant: MasterData, text: str) -> tuple[Interval, ...]:
    """Those of a pattern's name, or of hours in words. Around the clock there are none."""
    from misa.io.export.times.days_and_hours import weekdays

    if pattern := pattern_named(plant, text):
        return pattern.shifts
    if loose(text) == ALWAYS:
        return ()
    clock, shifts = dated_clock(plant), []
    for part in re.split(r"[;\n]", text.strip("; \n")):
        days = re.split(r"\d", part)[0]
        found = [_SHIFT.fullmatch(loose(one)) for one in part.removeprefix(days).split(",")]
        if not all(found) or not (numbers := weekdays(days.strip())):
            hint = did_you_mean(text, (one.name for one in plant.entered.patterns))
            raise InputError(f'"{part.strip()}" is no shift pattern.{hint} {_EXAMPLE}')
        for match in filter(None, found):
            opens, closes = (
                timedelta(hours=int(match[at]), minutes=int(match[at + 1] or 0)) for at in (1, 3)
            )
            if opens >= _DAY or closes > _DAY:
                raise InputError(f'"{match[0]}" are no times of day. {_EXAMPLE}')
            closes += _DAY * (closes <= opens)
            if opens % clock.tick or closes % clock.tick or _DAY % clock.tick:
                step = duration_text(clock, 1)
                raise InputError(f'the plant counts in steps of {step}, which "{match[0]}" misses')
            shifts += [
                ((day * _DAY + opens) // clock.tick, (day * _DAY + closes) // clock.tick)
                for day in numbers
            ]
    return tuple(sorted(set(shifts)))


def hours_text(clock: Clock | None, calendar: Calendar) -> str:
    """Equal hours have equal words."""
    shifts = merged(calendar.shifts)
    if not shifts:
        return ALWAYS
    if clock is None or calendar.period:
        spans = ", ".join(" to ".join(duration_text(clock, at) for at in one) for one in shifts)
        return f"{spans}, every {duration_text(clock, calendar.period or 0)}"
    day = max(1, _DAY // clock.tick)
    times: dict[int, list[str]] = defaultdict(list)
    for start, end in shifts:
        for opens in range(start, end, day):
            closes = opens % day + min(day, end - opens)
            ends = opens % day, closes - day * (closes > day)
            minutes = (divmod(at * clock.tick // timedelta(minutes=1), 60) for at in ends)
            times[opens // day % 7].append("-".join(f"{h:02}:{m:02}" for h, m in minutes))
    parts = []
    for hours, run in groupby(range(7), key=times.__getitem__):
        days = [_DAYS[number] for number in run]
        if hours:
            parts.append(f"{'-'.join(dict.fromkeys([days[0], days[-1]]))} {', '.join(hours)}")
    return "; ".join(parts)


def pattern_named(plant: MasterData, typed: str) -> Pattern | None:
    patterns = {one.name: one for one in plant.entered.patterns}
    return patterns.get(Names(patterns).find(typed) or "")


def pattern_of(plant: MasterData, unit: Machine | Resource) -> Pattern | None:
    own, key = unit.calendar, unit_key(unit.name)
    return next(
        (
            one
            for one in plant.entered.patterns
            if key in one.members and not own.period and merged(one.shifts) == merged(own.shifts)
        ),
        None,
    )


def on_shifts(plant: MasterData) -> list[int]:
    """The machines and operators that the plant has at present, in `all_resources`."""
    return [
        at
        for at, one in enumerate(plant.all_resources)
        if plant.kind_of(at) in ("machine", "operator") and not one.name.endswith(REMOVED)
    ]


def usual_hours(plant: MasterData, kind: str) -> Calendar:
    """The shifts that most machines, or most operators, have."""
    present = on_shifts(plant)
    alike = [at for at in present if plant.kind_of(at) == kind] or present
    calendars = (plant.all_resources[at].calendar for at in alike)
    counts = Counter(Calendar(one.shifts, one.period) for one in calendars)
    return max(counts, key=counts.__getitem__, default=Calendar())
