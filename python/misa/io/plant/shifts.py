"""The shifts table: when each machine works."""

import re
from collections import defaultdict
from datetime import time as time_type
from fractions import Fraction

from misa.io.cells import exact_seconds
from misa.io.dates import WEEKDAYS, time_of_day
from misa.io.durations import DAY, WEEK, duration_seconds
from misa.io.names import Names, loose
from misa.io.notation import Notation, plain_text
from misa.io.plant.machines import Machines
from misa.io.plant.timescale import Timescale
from misa.io.sheet import Cell, cell_text, is_blank
from misa.io.table import Row, Table
from misa.model.calendar import Calendar, Interval
from misa.model.errors import InputError, unknown

_ALWAYS = {"24/7", "24x7", "always", "continuous"}
_DAY_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "all", "*", "每天"), range(7)),
    **dict.fromkeys(("weekdays", "weekday", "workdays", "工作日"), range(5)),
    **dict.fromkeys(("weekend", "weekends", "周末"), range(5, 7)),
    "none": range(0),
}
_DAY_WORDS = {
    word: number
    for number, (english, german, chinese) in enumerate(
        zip(WEEKDAYS, ("mo", "di", "mi", "do", "fr", "sa", "so"), "一二三四五六日", strict=True)
    )
    for word in (
        *(english[:length] for length in range(2, len(english) + 1)),
        *(f"{english}s", str(number + 1), german, f"周{chinese}", f"星期{chinese}"),
    )
}


def read_shifts(table: Table, machines: Machines, scale: Timescale) -> list[Calendar]:
    """A machine has the rows that name it, else those of its pattern, else those with none."""
    by_pattern: dict[str, list[Row]] = defaultdict(list)
    by_machine: dict[int, list[Row]] = defaultdict(list)
    spellings: dict[str, str] = {}
    calendars = {row.number: _row_calendar(row, scale) for row in table}
    for row in table:
        for machine in (named := machines.named(row, ("machine", "work centre", "shop"))) or ():
            by_machine[machine].append(row)
        if named is None:
            pattern = row.text("shift pattern") or ""
            by_pattern[spellings.setdefault(loose(pattern), pattern)].append(row)
    patterns = Names(filter(None, by_pattern))
    result = []
    for machine, row in enumerate(machines.rows):
        rows = by_machine.get(machine) or by_pattern.get(_pattern(row, patterns, table), [])
        parts = [calendars[shift.number] for shift in rows]
        result.append(_joined(row, machines.names[machine], parts))
    return result


def hour_of_day(cell: Cell, notation: Notation) -> Fraction:
    """Seconds since midnight. A bare number is an hour."""
    text = plain_text(cell)
    if re.fullmatch(r"\d\d?[.,][0-5]\d", text) and text[-2:] not in ("00", "25", "50"):
        raise InputError(f'"{text}" is ambiguous: write it with a colon, or as hours and a unit')
    if not isinstance(cell, time_type) and (since_midnight := time_of_day(text)) is not None:
        return exact_seconds(since_midnight)
    try:
        return duration_seconds(cell, notation)
    except InputError:
        raise InputError(
            f'"{cell_text(cell)}" is not a time of day. Write it like 06:00.'
        ) from None


def _pattern(machine: Row, patterns: Names, shifts: Table) -> str:
    """Its key among the patterns, which is "" for the default, and "*" for around the clock."""
    if (typed := machine.text("shift pattern")) is None:
        return ""
    if (name := patterns.find(typed)) is not None:
        return name
    if loose(typed) not in _ALWAYS and (shifts.usable or not shifts.sheet.rows):
        cause = machine.table.mistakes.unknown("shift pattern", typed, patterns)
        name = machine.text("machine")
        machine.fault("shift pattern", f'{cause} With no shifts, machine "{name}" never works.')
    return "*"


def _joined(row: Row, name: str, parts: list[Calendar | None]) -> Calendar:
    """A part is None where its row has a mistake, which has been noted."""
    sound = [part for part in parts if part and part.shifts]
    if parts and not sound and None not in parts:
        cause = f'machine "{name}" never works: none of its shifts has both days and hours'
        row.fault("shift pattern", cause)
    if len({part.period for part in sound}) > 1:
        row.fault("shift pattern", f'the shifts of machine "{name}" repeat after different periods')
    shifts = tuple(shift for part in sound for shift in part.shifts)
    return Calendar(shifts, sound[0].period if sound else None)


def _row_calendar(row: Row, scale: Timescale) -> Calendar | None:
    if row.has("repeats every"):
        return _periodic(row, scale)
    if not row.has("from") and not row.has("to"):
        return Calendar()
    days = row.read("days", _days, required=True)
    opens, closes = (
        row.read(column, lambda cell: hour_of_day(cell, scale.notation), required=True)
        for column in ("from", "to")
    )
    if days is None or opens is None or closes is None:
        return None
    if opens == closes != 0:
        row.fault(
            "to",
            "the shift ends when it starts, so a machine never works in it. "
            "For 24 hours, add 24 to the hour, as in 06:00 to 30:00.",
        )
        return None
    closes += DAY if closes <= opens else 0
    if opens > DAY or not 0 < closes - opens <= WEEK:
        row.fault(
            "from" if opens > DAY else "to", "this is not a time of day. Write it like 06:00."
        )
        return None
    if scale.clock:
        # Ticks count from the start and shifts from midnight, so the two must line up.
        start = scale.clock.start
        scale.ticks(Fraction(start.hour * 3600 + start.minute * 60 + start.second), row, "from")
    day = scale.ticks(Fraction(DAY), row, "days")
    first, length = scale.ticks(opens, row, "from"), scale.ticks(closes - opens, row, "to")
    starts = ((number * day + first) % (7 * day) for number in days)
    shifts: tuple[Interval, ...] = tuple((start, start + length) for start in starts)
    return Calendar(shifts, None if scale.clock else 7 * day)


def _periodic(row: Row, scale: Timescale) -> Calendar | None:
    """A shift that counts from the start of the plan, and takes no notice of weeks."""
    opens, closes, period = (
        scale.duration(row, column) for column in ("from", "to", "repeats every")
    )
    if opens is None or closes is None or period is None:
        return None
    closes += period if closes < opens else 0
    if not (opens < period and 0 < closes - opens <= period):
        row.fault(
            "to", "a shift must start within its period, last some time, and fit into one period"
        )
        return None
    return Calendar(((opens, closes),), period)


def _days(cell: Cell) -> list[int]:
    """Monday is 0. A range may run over the weekend, as Fri-Mon does."""
    text = re.sub(r" ?(?:-|\.\.|至|到| to | through ) ?", "-", plain_text(cell))
    text = re.sub(r"\b(?:every|all) days?\b", "daily", text)
    days: list[int] = []
    for part in re.split(r"[,;/+&、 ]+", text):
        if is_blank(part) or part == "and":
            continue
        if part in _DAY_GROUPS:
            days += _DAY_GROUPS[part]
            continue
        ends = [word.rstrip(".") for word in part.split("-", 1)]
        if wrong := [word for word in ends if word not in _DAY_WORDS]:
            raise InputError(f"{unknown('day', wrong[0], WEEKDAYS)} Write days like Mon-Fri.")
        first, last = _DAY_WORDS[ends[0]], _DAY_WORDS[ends[-1]]
        days += ((first + step) % 7 for step in range((last - first) % 7 + 1))
    return list(dict.fromkeys(days))
