"""A calendar week in place of a date: 2027-W09, KW 9, or 9 under a title that says week."""

import re
from datetime import date, timedelta

from misa.io.export.questions import answer, word_line
from misa.io.tables.notation import plain_text
from misa.io.tables.sheet import Cell, Unreadable, cell_text

_MARK = r"(?:[ck]?w|wk|week|woche|sem)\.? ?"
# "Weeks" is a unit, and counts from the start.
_TITLE = re.compile(r"(?<![a-z])(?:week|wk|[ck]w|semaine|semana)(?![a-z])|woche(?!n)|周")
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<year>20\d\d)[ ./-]*(?P<mark>{_MARK})?(?P<week>\d\d?)",
        rf"(?P<mark>{_MARK})?(?P<week>\d\d?)(?:[ ./,'-]+(?P<year>20\d\d|\d\d))?",
        rf"(?P<year>[2-9]\d)-?(?P<mark>{_MARK})?(?P<week>\d\d)",
    )
]
# A week without a year that ended up to this long ago is overdue, and not that of the next year.
_OVERDUE = timedelta(weeks=13)


class CalendarWeeks:
    """ISO weeks. An order is due at the end of its week, and anything else comes at its start."""

    def __init__(self, table: str, column: str, title: str, has_unit: bool, start: date) -> None:
        """`has_unit` tells that the map gives the column's numbers a unit."""
        self._table, self._column, self._start = table, column, start
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
        self._is_titled = not has_unit and bool(_TITLE.search(spaced.lower()))

    def restated(self, cell: Cell) -> Cell:
        may_be_week = isinstance(cell, str) and ("w" in cell or "W" in cell)
        if not (may_be_week or (self._is_titled and isinstance(cell, str | int | float))):
            return cell
        text = plain_text(cell)
        found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
        if not found or not (found["mark"] or self._is_titled):
            return cell
        week = int(found["week"])
        if found["year"]:
            years = [int(found["year"]) % 100 + 2000]
        else:
            years = [self._start.year + step for step in (-1, 0, 1)]
        mondays = [monday for year in years if (monday := _monday(year, week))]
        if not mondays:
            return Unreadable(f'"{cell_text(cell)}" is no calendar week. Write it like 2027-W09.')
        nearest = min(mondays, key=lambda monday: abs(monday - self._start))
        if self._start - nearest > _OVERDUE and (later := [d for d in mondays if d > nearest]):
            if later[0].year != self._start.year:
                return self._question(cell, week, nearest, later[0])
            nearest = later[0]
        return f"{nearest + timedelta(days=6)} 24:00" if self._column == "due" else str(nearest)

    def _question(self, cell: Cell, week: int, *mondays: date) -> Unreadable:
        answers = (
            answer(
                f"If it is that of {year}",
                word_line(self._table, self._column, cell_text(cell), f"{year}-W{week:02}"),
            )
            for year in (monday.isocalendar().year for monday in mondays)
        )
        cause = f"week {week} has no year, and lies months before and after the start"
        return Unreadable(cause, "ambiguous-value", tuple(answers))


def _monday(year: int, week: int) -> date | None:
    try:
        return date.fromisocalendar(year, week, 1)
    except ValueError:
        return None
