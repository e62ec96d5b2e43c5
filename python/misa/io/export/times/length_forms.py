"""What the cells of a column of times mean, by its title, their rows' units and each other.

Each cell is restated so that it carries its own unit, or becomes a question. Most stay as they are.
"""

import re
from collections.abc import Collection, Iterable
from datetime import date, time, timedelta
from functools import cached_property
from statistics import median

from misa.io.export.maps.export_map import word_key
from misa.io.export.questions import answer, column_line, setting_line, word_line
from misa.io.export.settings import Settings
from misa.io.export.sheets.column_contents import number_of
from misa.io.export.times.row_units import WAITS
from misa.io.tables.durations import HOUR, MINUTE, UNITS, stored_length
from misa.io.tables.header import REMARK, Header, title_unit
from misa.io.tables.notation import plain_text
from misa.io.tables.sheet import Cell, Unreadable, cell_text, is_blank, keyword
from misa.io.tables.time_units import (
    HUNDREDTHS,
    SHIFTED,
    WITH_HOURS,
    TimeUnit,
    time_unit,
    title_form,
)
from misa.model.errors import InputError
from misa.model.issues import Answer

_BARE = re.compile(r"\+?[\d.,' ]*[1-9][\d.,' ]*")
_COLONS = re.compile(r"(\d{1,9}):([0-5]\d(?:[.,]\d{1,9})?)(?::([0-5]\d))?")
# Units whose length differs between plants or systems.
_STRANGE_UNIT = re.compile(
    r"\b(?:periods?|perioden?|buckets?|months|monate|shifts|schichten|tmu|cmin|ms|takts"
    r"|industri\w+|centi\w+|(?:work|working|business) (?:weeks?|wks?))\b"
)
_WORKING_HOURS = re.compile(r"\b(?:working|business) (?:hours?|hrs?)\b|arbeitsstunden")
# A remark of such words says which time this is, and not what it counts in.
_NO_UNIT = re.compile(
    r"(?:\W|\b(?:plan(?:ned)?|est(?:imated?)?|standard|norm|total|actual|remaining|left|open|avg"
    r"|average|target|soll|optional|decimal|net|gross|fixed|machine|labou?r|run|setup|time|per|pro"
    r"|each|ea|pieces?|pcs?|parts?|units?|stück|batch|lot|order|operations?|op)\b)*"
)
_WORK_UNITS = ("minutes", "hours", "seconds")
# Few shops have usual times of so many hours.
_MANY_HOURS = {"time per batch": 10, "time per piece": 3, "time": 90, "total run time": 90}
_WAIT_UNITS = ("working days", "days", "weeks", "hours", "minutes")


class LengthForms:
    """One title that is read as `column`. `source` is that column's value in a map.

    `cells` are the distinct ones under the title. `stated` is the unit in the map's key.
    `is_plain_wait` tells that a lead time is a pause between steps, and counts as they do.
    """

    def __init__(
        self,
        table: str,
        column: str,
        title: str,
        source: object,
        header: Header,
        cells: Collection[Cell],
        settings: Settings,
        stated: TimeUnit | None,
        is_plain_wait: bool,
    ) -> None:
        self._table, self._column, self._title, self._source = table, column, title, source
        self._cells, self._stated = cells, stated
        self._unit_words = settings.map.values.get(table, {}).get(f"{column} unit", {})
        self._has_row_units = column in header.unit_columns
        self._default = settings.unit
        self._has_default = any(name in settings.sheet for name in ("time unit", "tick"))
        self._is_lead = column == "lead time" and not is_plain_wait
        # MISA's own tables count all bare numbers alike.
        self._is_lead &= "format version" not in settings.sheet
        # Under MISA's own titles, and those that a map names, a bare time is in hours.
        self._may_be_minutes = (
            table in ("routings", "steps")
            and column in _MANY_HOURS
            and column not in header.mapped
            and not keyword(column).endswith(keyword(title))
            and "format version" not in settings.sheet
        )
        self._choices: tuple[str, ...] = (
            _WAIT_UNITS if column in (*WAITS, "duration") else _WORK_UNITS
        )
        if column == "longest wait":
            self._choices = tuple(unit for unit in self._choices if unit != "working days")
        self._form = title_form(title)
        self._unit = stated or self._form or header.measures.get(column)
        self._seconds = self._unit.seconds if self._unit else header.units.get(column, 0)
        # What a map holds itself is the user's word, and has no title to ask about.
        self._is_mapped = column in header.places
        self._strange = "" if self._unit else _strange_unit(title, column, bool(self._seconds))

    def restated(self, cell: Cell, typed: Cell) -> Cell:
        """`typed` is the unit in the cell's row."""
        if isinstance(cell, time | timedelta | date) or (isinstance(cell, str) and ":" in cell):
            return self._with_colon(cell, time_unit(self._row_unit(typed)))
        if not (self._has_row_units or self._for_bare) or not _is_bare(cell):
            return cell
        if not is_blank(named := self._row_unit(typed)):
            unit = time_unit(named)
            if unit is None or unit.colon or (named is not typed and unit.per):
                cause = f'"{word_key(typed) and typed}" is no known unit for a plain number'
                return self._unit_question(cause, word_key(typed))
            return cell if named is typed else f"{_number_text(cell)} {named}"
        if isinstance(self._for_bare, Unreadable):
            return self._for_bare
        return f"{_number_text(cell)} {self._for_bare}" if self._for_bare else cell

    def _row_unit(self, typed: Cell) -> Cell:
        if not (self._unit_words and self._has_row_units):
            return typed
        return self._unit_words.get(word_key(typed), typed)

    @cached_property
    def _for_bare(self) -> str | Unreadable:
        """The unit to write after a number whose row names none, or the question to ask of it."""
        if self._unit and self._unit.working:
            return "working days"
        if self._stated and self._stated.colon and not self._form:
            # The map speaks only of the cells with a colon.
            seconds = title_unit(self._title) or self._default
            return next(word for word, size in UNITS.items() if size == seconds)
        if self._is_mapped or self._stated:
            return ""
        if self._strange:
            cause = f'"{self._strange}" in the title "{self._title}" is no known unit of time'
        elif self._unit and self._unit.colon:
            cause = f'a plain number under "{self._title}" has no colon to tell its unit'
        elif self._seconds or self._has_default:
            return ""
        elif self._has_row_units:
            return self._unit_question("the row names no unit for this time", "")
        elif self._is_lead:
            cause = f'nothing tells the unit of the lead time under "{self._title}"'
        else:
            return self._in_minutes() if self._may_be_minutes else ""
        if self._has_row_units:
            return self._unit_question(cause, "")
        choices = [HUNDREDTHS] * bool(re.search("100|industri", self._strange)) + [*self._choices]
        answers = (self._answer(f"If it counts in {unit}", unit) for unit in choices)
        return Unreadable(cause, "unknown-unit", tuple(answers))

    def _in_minutes(self) -> str | Unreadable:
        """The question on times that are long for hours. One setting answers it for all titles."""
        numbers = [number_of(cell_text(cell)) or 0 for cell in self._cells if _is_bare(cell)]
        if not numbers or median(numbers) < _MANY_HOURS[self._column]:
            return ""
        answers = (
            answer(f"If times without a unit count in {unit}", setting_line("time unit", unit))
            for unit in _WORK_UNITS
        )
        cause = f'"{self._title}" names no unit, and its times are long for hours'
        return Unreadable(cause, "unknown-unit", tuple(answers))

    def _unit_question(self, cause: str, word: str) -> Unreadable:
        column, what = f"{self._column} unit", f'"{word}"' if word else "a blank unit"
        answers = (
            answer(f"If {what} means {unit}", word_line(self._table, column, word, unit))
            for unit in self._choices
        )
        return Unreadable(cause, "unknown-unit", tuple(answers))

    def _answer(self, purpose: str, unit: str) -> Answer:
        return answer(purpose, column_line(self._table, self._column, self._source, unit))

    def _with_colon(self, cell: Cell, of_row: TimeUnit | None) -> Cell:
        if (parts := _parts(cell)) is None or not any(parts[:3]):
            return cell
        first, second, third, is_short = parts
        forms = (unit for unit in (of_row, self._stated, self._form) if unit and unit.colon)
        if (form := next(forms, None)) is None:
            size = of_row.seconds if of_row else self._seconds
            # Under MISA's own title, 0:30 is half an hour.
            is_foreign = self._column == "time per piece" and keyword(self._title) != "timeperpiece"
            is_doubtful = 0 < size < HOUR or (not size and is_foreign)
            if self._is_mapped or not is_doubtful or (not is_short and self._shifted is False):
                return cell
            if not is_short and isinstance(cell, str) and self._has_short:
                return cell
            shown = f"{first}:{second:02.0f}"
            return self._colon_question(
                f'{shown} under "{self._title}" may be minutes and seconds, or hours and minutes',
                WITH_HOURS if is_short else SHIFTED,
                "h:mm",
            )
        if form.seconds == HOUR or third:
            return cell
        shifted = is_short or (self._shifted if form.shifted is None else form.shifted)
        if shifted is None:
            return self._colon_question(
                f'the title "{self._title}" says minutes and seconds, but the cell holds '
                f"{first}:{second:02.0f}:00, which a spreadsheet may have made of them",
                SHIFTED,
                WITH_HOURS,
            )
        return f"{first * MINUTE + second:.9f}".rstrip("0").rstrip(".") + " s" if shifted else cell

    def _colon_question(self, cause: str, as_minutes: str, as_hours: str) -> Unreadable:
        answers = (
            self._answer("If it begins with the minutes", as_minutes),
            self._answer("If it begins with the hours", as_hours),
        )
        return Unreadable(cause, "ambiguous-value", answers)

    @cached_property
    def _all_parts(self) -> list[tuple[int, float, float, bool]]:
        return list(filter(None, map(_parts, self._cells)))

    @cached_property
    def _has_short(self) -> bool:
        return any(is_short for *_, is_short in self._all_parts)

    @cached_property
    def _shifted(self) -> bool | None:
        """Whether the times of three parts were typed as mm:ss. None if the column does not tell.

        A spreadsheet takes 01:30 for 01:30:00, so such times never have seconds.
        """
        full = [parts for parts in self._all_parts if not parts[3]]
        if any(seconds for _, _, seconds, _ in full):
            return False
        return True if not self._has_short and any(hours for hours, *_ in full) else None


def _parts(cell: Cell) -> tuple[int, float, float, bool] | None:
    """The three numbers of a time with colons, and whether it is text that has only two."""
    if isinstance(cell, str):
        if not (found := _COLONS.fullmatch(plain_text(cell))):
            return None
        return int(found[1]), float(found[2].replace(",", ".")), int(found[3] or 0), not found[3]
    try:
        length = stored_length(cell)
    except InputError:
        return None
    if length is None or length < timedelta():
        return None
    minutes, seconds = divmod(round(length.total_seconds(), 2), MINUTE)
    return int(minutes // 60), minutes % 60, seconds, False


def _is_bare(cell: Cell) -> bool:
    """Whether a cell is a number above 0, which means nothing without a unit."""
    if isinstance(cell, str):
        return len(cell) < 60 and bool(_BARE.fullmatch(cell))
    return type(cell) in (int, float) and isinstance(cell, int | float) and cell > 0


def _number_text(cell: Cell) -> str:
    """A stored 1.125 gets a fourth decimal, as the text would have two readings."""
    text = cell_text(cell).removeprefix("+")
    return text + "0" * (isinstance(cell, float) and len(text.partition(".")[2]) == 3)


def _strange_unit(title: str, column: str, has_unit: bool) -> str:
    """The part of a title that seems to be its unit, but is none that is known."""
    text = plain_text(title).replace("_", " ")
    found = _STRANGE_UNIT.search(text) or (column in WAITS and _WORKING_HOURS.search(text))
    if found:
        return found[0]
    remarks: Iterable[str] = REMARK.findall(text)
    for remark in remarks:
        # "1/100 h" is not hours.
        is_scaled = re.search(r"\d", remark)
        if not time_unit(remark) and (is_scaled or not (has_unit or _NO_UNIT.fullmatch(remark))):
            return remark
    return ""
