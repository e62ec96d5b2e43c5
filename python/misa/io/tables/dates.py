"""Dates and times of day as people type them.

Only these forms are taken. A general parser such as dateutil's fills in what is missing, and swaps
the day and the month where the stated order does not fit, both without a word.
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from misa.io.tables.durations import DAY
from misa.io.tables.notation import DAY_AND_MONTH, Notation, plain_text
from misa.io.tables.sheet import Cell, cell_text
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.issues import Issue

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_GERMAN_MONTHS = (
    *("januar", "februar", "märz", "april", "mai", "juni", "juli"),
    *("august", "september", "oktober", "november", "dezember"),
)
# Spreadsheets count days from here. Only counts in the years 2000 to 2099 are taken for dates.
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_SERIALS = range(36_526, 73_051)
# The longest way to write a date is well below this, so longer text need not be searched.
_LONGEST = 80

_TIME = re.compile(
    r"(?:(?<=\d)t|,? (?:at )?|(?<=日))"
    r"(?P<time>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?)"
    r" ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
_TIME_OF_DAY = re.compile(r"(\d\d?)(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)日?|(20\d\d)(\d\d)(\d\d)")
_DOTTED = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-zä]{3,9})"
_NAMED = [
    re.compile(rf"{first}[ ./-]*{second}[ ,./-]+(?P<year>\d{{4}}|\d\d)")
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]


def date_or_none(cell: Cell, notation: Notation) -> date | None:
    """A `datetime` if the cell has a time of day, else a `date`. None if it is no date at all."""
    try:
        if isinstance(cell, datetime):
            return _from_spreadsheet(cell)
        if isinstance(cell, date):
            return cell
        text = plain_text(cell)
        return _from_text(text, notation) if len(text) <= _LONGEST else None
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(
            f'there is no such date or time as "{cell_text(cell)}"', code="bad-value"
        ) from None


def serial_date(cell: Cell, notation: Notation) -> date | None:
    """The date of a cell that has lost its format and shows the spreadsheet's count of days."""
    number = notation.number_or_none(cell)
    if number is None or int(number) not in _SERIALS:
        return None
    return _from_spreadsheet(_SERIAL_ORIGIN + timedelta(seconds=round(number * DAY)))


def not_a_date(cell: Cell) -> InputError:
    return InputError(
        f'"{cell_text(cell)}" is not a date. Write it like 2027-03-04 or 2027-03-04 14:30.',
        code="bad-value",
    )


def time_of_day(text: str) -> timedelta | None:
    """The time since midnight, of text such as "14:30", "2:30 pm" or "24:00"."""
    if not (found := _TIME_OF_DAY.fullmatch(text)):
        return None
    hours, minutes = int(found[1]), int(found[2] or 0)
    seconds = float((found[3] or "0").replace(",", "."))
    if max(minutes, seconds) >= 60 or (found[4] and not 1 <= hours <= 12):
        return None
    if found[4]:
        hours = hours % 12 + (12 if found[4] == "p" else 0)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def elapsed(moment: date, clock: Clock, *, end_of_day: bool = False) -> timedelta:
    """The time since tick 0. Refuses a wall-clock time that the zone skips or repeats."""
    try:
        if not isinstance(moment, datetime):
            if moment == date.max:
                end_of_day = False
            return clock.elapsed(datetime.combine(moment, time()) + timedelta(days=end_of_day))
        if moment.tzinfo is None:
            require_one_reading(moment, clock)
        elif clock.timezone is None and moment.utcoffset():
            raise InputError(
                f"{moment} has an offset from UTC, but the plant has no time zone. "
                'Leave the offset out, or set "time zone" in its settings.',
                code="bad-value",
            )
        return clock.elapsed(moment)
    except OverflowError:
        raise InputError(f"{moment} lies too far off to plan with", code="past-limit") from None


def is_one_reading(moment: datetime, clock: Clock) -> bool:
    """False for a time on the wall clock that the zone skips or repeats."""
    local = moment.replace(tzinfo=clock.zone)
    return local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset()


def require_one_reading(moment: datetime, clock: Clock) -> None:
    if is_one_reading(moment, clock):
        return
    first, second = (moment.replace(tzinfo=clock.zone, fold=fold) for fold in (0, 1))
    if first.astimezone(UTC) > second.astimezone(UTC):
        cause = f"does not exist in {clock.timezone}: the clocks skip that hour"
    else:
        cause = (
            f"is ambiguous: it comes twice in {clock.timezone}, as the clocks go back. "
            f"Write {first} or {second}."
        )
    raise InputError(f"{moment} {cause}", code="no-single-time")


def date_cell(clock: Clock, ticks: int) -> datetime | str:
    """A tick for a spreadsheet, whose dates have no offset: text where that would be ambiguous."""
    moment = clock.date(ticks)
    repeated = moment.replace(fold=1 - moment.fold).utcoffset() != moment.utcoffset()
    return str(moment) if repeated or moment.year <= 1900 else moment.replace(tzinfo=None)


def _from_spreadsheet(moment: datetime) -> date:
    """A spreadsheet stores a fraction of a day, so midnight and no time at all are the same."""
    if not 2_000 < moment.microsecond < 998_000:
        moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    return moment.date() if moment.time() == time() and not moment.tzinfo else moment


def _from_text(text: str, notation: Notation) -> date | None:
    found = _TIME.search(text)
    day = _day(_WEEKDAY.sub("", text[: found.start()] if found else text), notation)
    if day is None or found is None:
        return day
    since_midnight = time_of_day(found["time"])
    if since_midnight is None or since_midnight > timedelta(days=1):
        raise ValueError(text)
    return datetime.combine(day, time(), _zone(found["offset"])) + since_midnight


def _zone(offset: str | None) -> timezone | None:
    if offset is None or offset.isalpha():
        return UTC if offset else None
    size = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:].lstrip(":") or 0))
    return timezone(-size if offset[0] == "-" else size)


def _day(text: str, notation: Notation) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return date(*(int(part) for part in found.groups() if part))
    if found := _DOTTED.fullmatch(text):
        return date(_year(found[3]), int(found[2]), int(found[1]))
    if found := DAY_AND_MONTH.fullmatch(text):
        return _day_and_month(text, int(found[1]), int(found[3]), _year(found[4]), notation)
    if found := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
        typed = found["month"].replace("mrz", "mär")
        for month, names in enumerate(zip(MONTHS, _GERMAN_MONTHS, strict=True), 1):
            if any(name.startswith(typed) for name in names):
                return date(_year(found["year"]), month, int(found["day"]))
    return None


def _day_and_month(text: str, first: int, second: int, year: int, notation: Notation) -> date:
    day_first = notation.day_first
    if day_first is None:
        if first != second and max(first, second) <= 12:
            cause = f'"{text}" is ambiguous: the day or the month may come first'
            if notation.order_answers:
                raise InputError(Issue("ambiguous-value", cause, answers=notation.order_answers))
            advice = notation.advice
            setting = f', or set "date order" to DMY or MDY {advice}' if advice else ""
            raise InputError(
                f"{cause}. "
                f"Write {date(year, second, first)} or {date(year, first, second)}{setting}.",
                code="ambiguous-value",
            )
        day_first = first > 12
    return date(year, second, first) if day_first else date(year, first, second)


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
