"""The unit of a column or a row of times, as exports word it: MIN, hrs/100, parts per hour."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from misa.io.tables.durations import DAY, HOUR, MINUTE, SHORT_WORKING_DAYS, UNITS, WORKING_DAYS
from misa.io.tables.notation import plain_text
from misa.io.tables.sheet import Cell

_PIECE = r"(?:pieces?|pcs?|pce|parts?|units?|items?|ea|each|stk|stück|st|件)"
_PER = r" ?(?:/|\bper\b|\bpro\b) ?"
_TIME_PER_PIECES = re.compile(rf"(\w+?){_PER}(?=.)([1-9]\d{{0,6}})? ?{_PIECE}?")
_TIME_PER_BATCH = re.compile(rf"(\w+?){_PER}(?:batch|lot|order|job|setup)|fixed ?(\w+)")
_RATE = re.compile(rf"(?:{_PIECE}|qty|quantity|1)?{_PER}(\w+)")
_QUANTITY = re.compile(
    rf"{_PIECE}|nos?|sets?|pairs?|box(es)?|kgs?|g|t|lbs?|oz|l|ml|mm|cm|ft|in|m2|m3|个|[\d.,]+"
)
_WORKING = re.compile(f"{WORKING_DAYS}|{SHORT_WORKING_DAYS}")
_CLOCK = r"\[?(?:hh?|hrs?|hours?|std)\]?:(?:mm?|mins?|minutes?)(?::(?:ss?|secs?|seconds?))?"
_STOPWATCH = r"\[?(?:mm?|mins?|minutes?)\]?:(?:ss?|se[ck]s?|seconds?)"
_FORM_IN_TITLE = re.compile(
    rf"(?:\bin )?(?<![a-z])({_CLOCK}|{_STOPWATCH}|{WORKING_DAYS}|wd|bd|at(?=\W*$))(?![a-z])"
)
# The two things that a time of three parts may be in a column of minutes and seconds.
WITH_HOURS, SHIFTED = "mm:ss or h:mm:ss", "mm:ss or mm:ss:00"
HUNDREDTHS = "hundredths of an hour"


class TimeUnit(NamedTuple):
    """`per` is "piece" or "batch" where the unit says so. A `rate` counts pieces in `seconds`.

    `working` days are those on which the plant works. `colon` marks a form such as mm:ss, whose
    first part counts in `seconds`. It is `shifted` if a spreadsheet has taken the minutes for
    hours, and that is None unless the unit says so.
    """

    seconds: Fraction
    per: str = ""
    rate: bool = False
    working: bool = False
    colon: bool = False
    shifted: bool | None = None

    def suits(self, column: str) -> bool:
        return not self.per or (self.per == "piece") == (column == "time per piece")


_CODES = {
    WITH_HOURS: TimeUnit(Fraction(MINUTE), colon=True, shifted=False),
    SHIFTED: TimeUnit(Fraction(MINUTE), colon=True, shifted=True),
    HUNDREDTHS: TimeUnit(Fraction(HOUR, 100)),
    "pph": TimeUnit(Fraction(HOUR), "piece", rate=True),
    "uph": TimeUnit(Fraction(HOUR), "piece", rate=True),
    # Epicor's standard formats.
    "hp": TimeUnit(Fraction(HOUR), "piece"),
    "mp": TimeUnit(Fraction(MINUTE), "piece"),
    "ph": TimeUnit(Fraction(HOUR), "piece", rate=True),
    "pm": TimeUnit(Fraction(MINUTE), "piece", rate=True),
}


@lru_cache(maxsize=256)
def time_unit(cell: Cell) -> TimeUnit | None:
    if not isinstance(cell, str):
        return None
    text = plain_text(cell).replace("(s)", "").replace(".", "").removeprefix("in ")
    text = text.removeprefix("calendar ")
    if _WORKING.fullmatch(text):
        return TimeUnit(Fraction(DAY), working=True)
    if (is_clock := re.fullmatch(_CLOCK, text)) or re.fullmatch(_STOPWATCH, text):
        return TimeUnit(Fraction(HOUR if is_clock else MINUTE), colon=True)
    if text in UNITS:
        return TimeUnit(Fraction(UNITS[text]))
    if (found := _TIME_PER_PIECES.fullmatch(text)) and found[1] in UNITS:
        return TimeUnit(Fraction(UNITS[found[1]], int(found[2] or 1)), "piece")
    if (found := _TIME_PER_BATCH.fullmatch(text)) and (word := found[1] or found[2]) in UNITS:
        return TimeUnit(Fraction(UNITS[word]), "batch")
    if (found := _RATE.fullmatch(text)) and found[1] in UNITS:
        return TimeUnit(Fraction(UNITS[found[1]]), "piece", rate=True)
    return _CODES.get(text)


def title_form(title: str) -> TimeUnit | None:
    """Working days, or a form such as mm:ss, wherever a title names it."""
    found = _FORM_IN_TITLE.search(_spaced(title))
    return time_unit(found[1]) if found else None


def without_form(title: str) -> str:
    """The title in lower case, without what `title_form` finds."""
    return _FORM_IN_TITLE.sub("", _spaced(title)).strip()


def _spaced(title: str) -> str:
    return plain_text(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title))


def is_quantity(cell: Cell) -> bool:
    """Whether a cell is a number or the unit of a quantity, such as EA or kg."""
    if not isinstance(cell, str):
        return True
    return bool(_QUANTITY.fullmatch(plain_text(cell).replace("(s)", "").rstrip(".")))
