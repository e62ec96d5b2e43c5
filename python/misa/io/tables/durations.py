"""Lengths of time as people type them: 1.5, 90 min, 1 h 30 min, 1:30."""

import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from misa.io.tables.notation import Notation, plain_text
from misa.io.tables.sheet import Cell, cell_text
from misa.model.errors import InputError

MINUTE, HOUR, DAY, WEEK = 60, 3_600, 86_400, 604_800

UNITS = {
    word: seconds
    for seconds, words in {
        1: "s sec secs second seconds sek sekunde sekunden secondes segundos 秒",
        MINUTE: "m min mins minute minutes minuten minutos minuti 分 分钟",
        HOUR: "h hr hrs hour hours hur std stunde stunden heures horas 时 小时 小時",
        DAY: "d day days tag tage tagen kalendertage jour jours días dias giorni 天",
        WEEK: "w wk wks week weeks woche wochen semaines semanas 周",
    }.items()
    for word in words.split()
}
# In lower case. The short ones are ordinary words too, so a title must not be searched for them.
WORKING_DAYS = (
    r"(?:work(?:ing)?|business|bus\.?|biz|shop|week)[ _-]?days?|(?:arbeits|werk)tag(?:en?)?"
    r"|jours? ouvr(?:és?|ables?)|d[ií]as? (?:hábil(?:es)?|laborables?|úteis)|giorni lavorativi"
    r"|werkdagen|个?工作[日天]|営業日"
)
SHORT_WORKING_DAYS = "wd|bd|at"

_WORKING_DAYS = re.compile(rf"(?<=[\d ])(?:{WORKING_DAYS}|{SHORT_WORKING_DAYS})(?![^\W\d])")
_CLOCK_FORM = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))? ?h?")
_HOURS_THEN_MINUTES = re.compile(r"(\d{1,9}) ?h ?([0-5]\d)")
_TERM = re.compile(r"([\d.,][\d.,' ]{0,40}?) ?([^\W\d]+)\.?,? ?")
# ISO 8601, as OpenDocument stores times. Months and years have no fixed length.
_ISO_FORM = re.compile(
    r"p(?=.*\d)(?:(\d{1,9})d)?(?:t(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9}(?:\.\d{1,9})?)s)?)?"
)
# A spreadsheet shows a time of 24 hours or more as a date counted from one of these. The older
# count has a 29 February 1900, which is read as the 28th, and so is one day ahead from March on.
_DAY_ZERO = datetime(1899, 12, 31)
_DAY_ZERO_1904 = datetime(1904, 1, 1)
_TWO_DAYS_IN_ONE = date(1900, 2, 28)


class WorkingSeconds(Fraction):
    """A length that passes only on working days, each of 24 hours. Arithmetic loses the mark."""

    __slots__ = ()


def in_working_days(seconds: Fraction | None) -> bool:
    return type(seconds) is WorkingSeconds


def duration_seconds(
    cell: Cell,
    notation: Notation,
    unit: int = HOUR,
    *,
    days: bool = True,
    working_days: bool = False,
) -> Fraction:
    """A bare number counts in `unit` seconds. `days` allows days and weeks, as 24 and 168 hours.

    `working_days` allows those too, and gives them as `WorkingSeconds`.
    """
    is_working = 0
    if (stored := stored_length(cell)) is not None:
        terms = [(Fraction(round(stored / timedelta(milliseconds=1)), 1000), 1)]
    elif (number := notation.number_or_none(cell)) is not None:
        if number.numerator >= 0 and unit < DAY:
            return number * unit
        terms = [(number, unit)]
    else:
        text, is_working = _WORKING_DAYS.subn("d", plain_text(cell).replace("calendar ", ""))
        terms = _terms(text, notation)
    if not terms:
        raise InputError(
            f'"{cell_text(cell)}" is not a duration. Write it like 1.5, 90 min or 1:30.',
            code="bad-value",
        )
    if any(count < 0 for count, _ in terms):
        raise InputError(f"the time {cell_text(cell)} is negative", code="bad-value")
    if not (working_days if is_working else days) and any(
        count and size >= DAY for count, size in terms
    ):
        raise InputError(
            f'"{cell_text(cell)}" counts in days, and a day of work may mean a shift or 24 hours. '
            "Give it in hours.",
            code="ambiguous-value",
        )
    seconds = sum((count * size for count, size in terms), Fraction())
    return WorkingSeconds(seconds) if is_working and seconds else seconds


def names_working_days(cell: Cell) -> bool:
    """Whether a cell is a length in working days, or that unit alone."""
    return isinstance(cell, str) and bool(_WORKING_DAYS.search(f" {plain_text(cell)}"))


def seconds_text(seconds: Fraction | int) -> str:
    """In the largest of hours, minutes and seconds that keeps it whole."""
    for size, unit in ((HOUR, "h"), (MINUTE, "min")):
        if seconds % size == 0:
            return f"{seconds // size} {unit}"
    return f"{float(seconds):.15g} s"


def stored_length(cell: Cell) -> timedelta | None:
    """The length of a cell that the spreadsheet has taken for a time."""
    if isinstance(cell, time):
        return datetime.combine(_DAY_ZERO, cell) - _DAY_ZERO
    if isinstance(cell, date) and (cell.year <= 1900 or cell.year == 1904):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if moment.year == 1904:
            return moment - _DAY_ZERO_1904
        if moment.date() == _TWO_DAYS_IN_ONE:
            raise InputError(
                "this may be 59 or 60 days. Give the cell the format [h]:mm.",
                code="ambiguous-value",
            )
        return moment - _DAY_ZERO + timedelta(days=moment.date() > _TWO_DAYS_IN_ONE)
    return cell if isinstance(cell, timedelta) else None


def _terms(text: str, notation: Notation) -> list[tuple[Fraction, int]]:
    if text.startswith("-") and not text.startswith("--"):
        return [(-count, size) for count, size in _terms(text[1:], notation)]
    if found := _CLOCK_FORM.fullmatch(text) or _HOURS_THEN_MINUTES.fullmatch(text):
        return list(zip(map(Fraction, found.groups("0")), (HOUR, MINUTE, 1), strict=False))
    if found := _ISO_FORM.fullmatch(text):
        return list(zip(map(Fraction, found.groups("0")), (DAY, HOUR, MINUTE, 1), strict=True))
    terms, position = [], 0
    while position < len(text):
        found = _TERM.match(text, position)
        if not found or found[2] not in UNITS:
            return []
        terms.append((notation.number(found[1]), UNITS[found[2]]))
        position = found.end()
    return terms
