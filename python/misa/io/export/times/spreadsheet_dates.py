"""Dates that a spreadsheet has made by itself, when it opened a file of another country."""

import re
from collections.abc import Collection
from datetime import date, datetime

from misa.io.export.questions import answer, setting_line, word_line
from misa.io.export.settings import Settings
from misa.io.tables.dates import MONTHS
from misa.io.tables.notation import DAY_AND_MONTH, plain_text
from misa.io.tables.settings_sheet import choice
from misa.io.tables.sheet import Cell, Unreadable, cell_text

_MONTHS = {
    **{name[:3]: number for number, name in enumerate(MONTHS, 1)},
    "mär": 3,
    "mrz": 3,
    "mai": 5,
    "okt": 10,
    "dez": 12,
}
# How such a date looks once it has been saved as text again.
_DAY_THEN_MONTH = re.compile(r"(\d\d?)(?:\. ?|-)([^\W\d]{3})")
_MONTH_THEN_NUMBER = re.compile(r"([^\W\d]{3})[ -](\d\d)")
_DOTTED = re.compile(r"(\d\d?)(\.)(\d\d?)\.\d\d")
_SETTING = "stored dates"


def numbers_as_dates(
    table: str, column: str, cells: Collection[Cell], start: date
) -> dict[Cell, Cell]:
    """For each date in a column of numbers, the one question that settles them all."""
    found = {cell: numbers for cell in cells if (numbers := _numbers(cell, start))}
    if not found:
        return {}
    dates = sorted(found, key=cell_text)
    answers = (
        answer(
            f"If {cell_text(dates[0])} was {found[dates[0]][which]:g}, and the others likewise",
            *(word_line(table, column, cell_text(one), found[one][which]) for one in dates),
        )
        for which in (0, 1)
    )
    cause = "a spreadsheet seems to have turned numbers of this column into dates"
    return dict.fromkeys(found, Unreadable(cause, "ambiguous-value", tuple(dict.fromkeys(answers))))


def _numbers(cell: Cell, start: date) -> tuple[float, float] | None:
    """What was typed, if the day came first and if the month did. 1.25 becomes January 2025."""
    if isinstance(cell, date) and cell.year > 1904:
        if cell.day == 1 and not start.year - 1 <= cell.year <= start.year:
            return (float(f"{cell.month}.{cell.year % 100:02}"),) * 2
        return float(f"{cell.day}.{cell.month}"), float(f"{cell.month}.{cell.day}")
    if not isinstance(cell, str) or not (cell[:1].isalpha() or cell[-1:].isalpha()):
        return None
    text = plain_text(cell)
    if (found := _DAY_THEN_MONTH.fullmatch(text)) and (month := _MONTHS.get(found[2])):
        return float(f"{int(found[1])}.{month}"), float(f"{month}.{int(found[1])}")
    if (found := _MONTH_THEN_NUMBER.fullmatch(text)) and (month := _MONTHS.get(found[1])):
        return (float(f"{month}.{found[2]}"),) * 2
    return None


def swapped_dates(cells: Collection[Cell], settings: Settings) -> dict[Cell, Cell]:
    """For each stored date whose day and month may be swapped, its meaning or the question.

    A spreadsheet that expects the other order makes a date of 03/04/2027, and leaves 25/04/2027
    as text. So no stored day is above 12, and no text could have been read in both orders.
    """
    stored = [cell for cell in cells if isinstance(cell, date)]
    if not stored or any(day.day > 12 for day in stored):
        return {}
    texts = (plain_text(cell) for cell in cells if isinstance(cell, str))
    found = (DAY_AND_MONTH.search(text) or _DOTTED.match(text) for text in texts)
    larger = [max(int(one[1]), int(one[3])) for one in found if one]
    if not larger or min(larger) <= 12:
        return {}
    doubtful = [day for day in stored if day.day != day.month]
    options = {"swapped": True, "as they are": False}
    if (swapped := settings.sheet.read(_SETTING, lambda cell: choice(cell, options))) is not None:
        return {day: _swapped(day) for day in doubtful if swapped}
    answers = (
        answer("If their days and months are swapped", setting_line(_SETTING, "swapped")),
        answer("If they are right", setting_line(_SETTING, "as they are")),
    )
    return {
        day: Unreadable(
            "a spreadsheet has made dates of some cells of this column and left the others as "
            f"text, so {_day(day)} may be meant as {_day(_swapped(day))}",
            "ambiguous-value",
            answers,
        )
        for day in doubtful
    }


def _swapped(day: date) -> date:
    return day.replace(month=day.day, day=day.month)


def _day(day: date) -> date:
    return day.date() if isinstance(day, datetime) else day
