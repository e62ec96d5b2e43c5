"""The shifts table: when each machine and operator works."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.blank_patterns import ask_about_blanks
from misa.io.export.plant.live_rows import is_known, is_lent
from misa.io.export.plant.night_shifts import Hours, with_whole_nights
from misa.io.export.questions import answer, ask, ignore_line, skip_line, word_line
from misa.io.export.sheets.typed_titles import typed_title
from misa.io.export.times.days_and_hours import dates, hours_of, moment_on, weekdays
from misa.io.export.times.timescale import Timescale
from misa.io.tables.durations import DAY, WEEK
from misa.io.tables.sheet import Cell, cell_text
from misa.io.tables.table import Table, TableRow
from misa.model.calendar import Calendar, Interval, merged
from misa.model.errors import InputError
from misa.model.far_dates import has_shifts
from misa.model.issues import Issue
from misa.model.names import Names, loose, name_key

_ALWAYS = {"24/7", "24x7", "always", "continuous"}
_AROUND_THE_CLOCK = "*"
_SCOPES = ("machine", "work centre", "shop")


class Shifts(NamedTuple):
    """`worked` has the dates, and the days of the week from 0, on which somebody's shift starts."""

    calendars: list[Calendar]
    worked: set[date | int]


class _SharedFaults:
    """A fault of a shift pattern is told once, however many machines and operators have it."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, ...], list[tuple[TableRow, str]]] = defaultdict(list)

    def add(self, row: TableRow, title: str, before: str, after: str, code: str) -> None:
        """The words go `before` and `after` the title of the first that has it."""
        self._found[loose(row.text("shift pattern") or title), before, after, code].append(
            (row, title)
        )

    def tell(self) -> None:
        for (_, before, after, code), ((row, title), *others) in self._found.items():
            rest = f" The same goes for {len(others):,} more with this pattern." * bool(others)
            cause = f"{before}{title}{after}"
            row.fault("shift pattern", f"{cause.rstrip('.')}.{rest}" if rest else cause, code)


def read_shifts(table: Table, resources: AllResources, scale: Timescale) -> Shifts:
    """Each resource has the rows that name it, else those of its pattern, else those with none.

    Rows with a date come on top, and do not displace a pattern. Tools never close.
    """
    if (lender := scale.settings.map.lender) and not table.sheet.rows and has_shifts(lender):
        return Shifts([Calendar()] * len(resources.rows), set())
    by_pattern: dict[str, list[TableRow]] = defaultdict(list)
    by_resource: dict[int, list[TableRow]] = defaultdict(list)
    spellings: dict[str, str] = {}
    dated = {row.number: days for row in table if (days := _dates(row, scale))}
    hours = _all_hours(table, dated, scale)
    calendars = {row.number: _row_calendar(row, hours.get(row.number), scale) for row in table}
    for row in table:
        named = resources.named(row, _SCOPES)
        if named is None:
            if row.has("operator") and not row.has("shift pattern"):
                row.fault("operator", _without_operators(table))
            pattern = row.text("shift pattern") or ""
            if row.number in dated and loose(pattern) in _ALWAYS:
                by_pattern[_AROUND_THE_CLOCK].append(row)
            by_pattern[spellings.setdefault(name_key(pattern), pattern)].append(row)
        elif row.number in dated and resources.is_whole_plant(row, _SCOPES, named):
            named = resources.on_shifts
        for resource in named or ():
            if resources.kinds[resource] == "tool":
                row.fault(
                    "machine", "a tool has no shifts. To take it out, use the downtime table."
                )
            by_resource[resource].append(row)
    patterns = Names(filter(None, spellings.values()))
    result, unused = [Calendar()] * len(resources.rows), dict.fromkeys(dated)
    worked: set[date | int] = set()
    blanks, used, faults = [], set(), _SharedFaults()
    for resource in resources.on_shifts:
        row, title = resources.rows[resource], resources.title(resource)
        rows = by_resource[resource]
        if is_known(row):
            rows = _beside_the_plant(rows, row, patterns, by_pattern, dated)
            used.add(patterns.find(row.text("shift pattern") or "") or "")
        elif all(shift.number in dated for shift in rows):
            used.add(pattern := _pattern(row, title, patterns, table, faults))
            rows = rows + by_pattern[pattern]
            if not pattern and all(shift.number in dated for shift in rows):
                blanks.append((f"{resources.kinds[resource]}s", row, title))
        worked.update(day for one in rows if one.number in hours for day in hours[one.number].days)
        usual = [calendars[shift.number] for shift in rows if shift.number not in dated]
        extra = [shift for shift in rows if shift.number in dated]
        if extra and not usual and loose(row.text("shift pattern") or "") not in _ALWAYS:
            extra[0].fault(
                "days",
                f"a date adds to the usual shifts, but {title} has none. Add those, such as "
                'Mon-Fri, or give it the shift pattern "24/7".',
            )
        spans = [span for shift in extra for span in (calendars[shift.number] or Calendar()).extra]
        result[resource] = replace(_joined(row, title, usual, faults), extra=tuple(merged(spans)))
        for shift in extra:
            unused.pop(shift.number, None)
    faults.tell()
    firsts = {name: by_pattern[name][0] for name in spellings.values() if name}
    ask_about_blanks(blanks, firsts, used, scale.settings)
    for row in () if scale.settings.map.plant else table:
        if row.number not in unused:
            continue
        pattern = row.text("shift pattern") or ""
        if "shift pattern" in table and (not pattern or Names(used).has_one_like(pattern)):
            row.fault("shift pattern", _unused_extra_shift(table, pattern, used))
        else:
            cause = "no machine or operator has the pattern of this extra shift"
            scale.notes.no_effect(
                row, "days", f'{cause}. Name a pattern, or "all" under "machine".'
            )
    return Shifts(result, worked)


def _beside_the_plant(
    named: list[TableRow],
    row: TableRow,
    patterns: Names,
    by_pattern: Mapping[str, list[TableRow]],
    dated: Container[int],
) -> list[TableRow]:
    """The rows for a resource whose hours a live plant knows, so that the file may give none."""
    if not all(shift.number in dated for shift in named):
        return named
    typed = row.text("shift pattern")
    # Where the file has patterns but no row for the resource, it is not known which is meant.
    is_unlisted = is_lent(row, "shift pattern") and bool(patterns.positions)
    pattern = patterns.find(typed) if typed else None if is_unlisted else ""
    rows = named if pattern is None else named + by_pattern.get(pattern, [])
    return [] if all(shift.number in dated for shift in rows) else rows


def _without_operators(table: Table) -> Issue:
    title = typed_title(table, "operator")
    names = sorted({name for row in table if (name := row.text("operator"))})
    return ask(
        "no-resources",
        "this shift is an operator's, but no step asks for an operator",
        answer("If such shifts hold for the machines", ignore_line("shifts", title)),
        answer("To plan without such shifts", skip_line("shifts", title, *names)),
    )


def _unused_extra_shift(table: Table, pattern: str, used: Iterable[str]) -> Issue:
    return ask(
        "unused-shift",
        "no machine or operator has the pattern of this extra shift",
        *(
            answer(f'If it adds to "{one}"', word_line("shifts", "shift pattern", pattern, one))
            for one in sorted(filter(None, used))
        ),
        answer(
            "To plan without it", skip_line("shifts", typed_title(table, "shift pattern"), pattern)
        ),
    )


def _pattern(
    row: TableRow, title: str, patterns: Names, shifts: Table, faults: _SharedFaults
) -> str:
    """Its key among the patterns, which is "" for the default."""
    if (typed := row.text("shift pattern")) is None:
        return ""
    if (name := patterns.find(typed)) is not None:
        return name
    if loose(typed) not in _ALWAYS and (shifts.usable or not shifts.sheet.rows):
        cause = row.table.mistakes.unknown("shift pattern", typed, patterns)
        faults.add(row, title, f"{cause} With no shifts, ", " never works.", "unknown-name")
    return _AROUND_THE_CLOCK


def _joined(
    row: TableRow, title: str, parts: list[Calendar | None], faults: _SharedFaults
) -> Calendar:
    """A part is None where its row has a mistake, which has been noted."""
    sound = [part for part in parts if part and part.shifts]
    if parts and not sound and None not in parts:
        cause = " never works: none of its shifts has both days and hours"
        faults.add(row, title, "", cause, "never-works")
    if len({part.period for part in sound}) > 1:
        faults.add(row, title, "the shifts of ", " repeat after different periods", "bad-value")
    shifts = tuple(shift for part in sound for shift in part.shifts)
    return Calendar(shifts, sound[0].period if sound else None)


def _dates(row: TableRow, scale: Timescale) -> Sequence[date]:
    """Those of an extra shift, and none for any other row."""
    if row.has("repeats every"):
        return ()
    if row.has("from") or row.has("to"):
        return row.read("days", partial(dates, notation=scale.notation)) or ()
    with suppress(InputError):
        if dates(row.cell("days"), scale.notation):
            word, title = row.text("days") or "", typed_title(row.table, "days")
            cause = "this date has no hours. If it is a day off, move it to the holidays table"
            unused = answer("If the row means nothing", skip_line("shifts", title, word))
            row.fault("days", ask("blank-cell", cause, unused))
    return ()


def _all_hours(
    table: Table, dated: Mapping[int, Sequence[date]], scale: Timescale
) -> dict[int, Hours]:
    """By number, the sound rows that have days and times of day."""
    groups: dict[tuple[str, ...], list[Hours]] = defaultdict(list)
    for row in table:
        if row.has("repeats every") or not (row.has("from") or row.has("to")):
            continue
        days = dated.get(row.number) or row.read("days", partial(_weekdays, scale), required=True)
        if (hours := _hours(row, scale)) and days is not None:
            whose = (row.text(column) or "" for column in ("shift pattern", "operator", *_SCOPES))
            groups[tuple(map(name_key, whose))].append(Hours(row, tuple(days), *hours))
    whole = (with_whole_nights(rows, scale.settings) for rows in groups.values())
    return {hours.row.number: hours for rows in whole for hours in rows}


def _extra(hours: Hours, days: Sequence[date], scale: Timescale) -> Calendar | None:
    row = hours.row
    if not scale.is_dated:
        row.fault("days", 'this is a date, but the setting "start" is none')
        return None
    spans = []
    for day in days:
        try:
            start, end = (
                moment_on(day, hour, scale) or Fraction() for hour in (hours.opens, hours.closes)
            )
        except InputError as error:
            row.fault("to", error)
            return None
        if end > 0:
            first = scale.ticks(max(start, Fraction()), row, "from")
            spans.append((first, scale.moment(end, row, "days")))
    if not spans:
        _tell_past(row, scale)
    return Calendar(extra=tuple(spans))


def _tell_past(row: TableRow, scale: Timescale) -> None:
    """A spreadsheet makes a date of 1-5, which would otherwise cost five days a week unseen."""
    day = row.cell("days")
    if not isinstance(day, date) or max(day.day, day.month) > 7 or day.day == day.month:
        cause = "this extra shift lies before the start, and has no effect"
        scale.notes.no_effect(row, "days", cause)
        return
    typed, days = cell_text(day), "{}-{}".format(*sorted((day.day, day.month)))
    question = ask(
        "ambiguous-value",
        f"this date lies before the start. A spreadsheet may have made it of {days}",
        answer(f"If it is the days {days} of each week", word_line("shifts", "days", typed, days)),
        answer("If it is an extra shift", word_line("shifts", "days", typed, f"{day:%Y-%m-%d}")),
    )
    row.fault("days", question)


def _hours(row: TableRow, scale: Timescale) -> tuple[Fraction, Fraction] | None:
    """When a shift opens and closes, in seconds since the midnight before it."""
    if (hours := hours_of(row, scale.notation)) is None:
        return None
    opens, closes = hours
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
    return opens, closes


def _row_calendar(row: TableRow, hours: Hours | None, scale: Timescale) -> Calendar | None:
    if row.has("repeats every"):
        return _periodic(row, scale)
    if not row.has("from") and not row.has("to"):
        return Calendar()
    if hours is None:
        return None
    if dated := [day for day in hours.days if isinstance(day, date)]:
        return _extra(hours, dated, scale)
    days = [day for day in hours.days if isinstance(day, int)]
    opens, closes = hours.opens, hours.closes
    if scale.clock:
        # Ticks count from the start and shifts from midnight, so the two must line up.
        start = scale.clock.start
        scale.ticks(Fraction(start.hour * 3600 + start.minute * 60 + start.second), row, "from")
    day = scale.ticks(Fraction(DAY), row, "days")
    first, length = scale.ticks(opens, row, "from"), scale.ticks(closes - opens, row, "to")
    starts = ((number * day + first) % (7 * day) for number in days)
    shifts: tuple[Interval, ...] = tuple((start, start + length) for start in starts)
    return Calendar(shifts, None if scale.clock else 7 * day)


def _periodic(row: TableRow, scale: Timescale) -> Calendar | None:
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


def _weekdays(scale: Timescale, cell: Cell) -> list[int]:
    """A date with a fault is told as that, and not as an unknown day too."""
    dates(cell, scale.notation)
    return weekdays(cell)
