"""A column of shares, such as an efficiency, a yield or an attention: 85%, 0.85 or 85."""

import re
from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import cached_property

from misa.io.export.questions import answer, ask, ignore_line, word_line
from misa.io.export.sheets.typed_titles import typed_title
from misa.io.tables.notation import Notation, plain_text
from misa.io.tables.sheet import Cell, cell_text
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError
from misa.model.limits import MAX_SPREAD
from misa.model.spread import out_of_range

WHOLE = Fraction(1)
# No plant works at less than a tenth, nor at more than twice what its times say. A bare number
# between the two bounds is as unlikely a percentage as it is a factor.
_LEAST_PERCENT, _MOST_FACTOR = 10, 2
_PERCENT = re.compile(r"% ?(.+)|(.+?) ?(?:%|percent|pct|prozent)")
_RATIO = re.compile(r"(\d{1,4}) ?[/\u2044] ?([1-9]\d{0,3})")


class Shares:
    """`name` is that of the table in a map. A share may be over 100% only if it `may_exceed`."""

    def __init__(
        self, table: Table, name: str, column: str, notation: Notation, *, may_exceed: bool = False
    ) -> None:
        self._table, self._name, self._column = table, name, column
        self._notation, self._may_exceed = notation, may_exceed
        self._known: dict[tuple[Cell, type], Fraction] = {}

    def read(self, row: TableRow) -> Fraction:
        """100% for a blank cell, and for one with a mistake or a question."""
        cell = row.cell(self._column)
        if (share := self._known.get((cell, type(cell)))) is None:
            if (share := row.read(self._column, self._share)) is None:
                return WHOLE
            self._known[cell, type(cell)] = share
        return share

    def stated(self, row: TableRow) -> Fraction | None:
        """None for a blank cell, and for one with a fault, about which nothing is said."""
        with suppress(InputError):
            return self._share(row.cell(self._column)) if row.has(self._column) else None
        return None

    def _share(self, cell: Cell) -> Fraction:
        typed, (number, percent) = cell_text(cell), _number(cell, self._notation)
        if number is None or number < 0:
            cause = f'"{typed}" is no {self._column}. Write it like 85% or 0.85.'
            raise InputError(cause, code="bad-value")
        if number == 0:
            message = f'with the {self._column} at "{typed}", the work would never be done'
            raise self._question(typed, message, {f"If {typed} means that none was entered": 100})
        share = number / 100 if percent else self._bare(typed, number)
        if share > 1 and not self._may_exceed:
            raise InputError(f'the {self._column} "{typed}" is over 100%', code="bad-value")
        return share

    def _bare(self, typed: str, number: Fraction) -> Fraction:
        """A spreadsheet stores 85% as 0.85 under any title, so the size of the number decides."""
        if number >= _LEAST_PERCENT:
            return number / 100
        if number <= 1 or (self._may_exceed and number <= _MOST_FACTOR and not self._has_percents):
            return number
        other = (
            {f"If it is {typed} times as fast": number * 100}
            if self._may_exceed
            else {f"If {typed}% are lost": 100 - number}
        )
        message = f'the scale of the {self._column} "{typed}" is unclear'
        raise self._question(typed, message, {f"If it is {typed}%": number, **other})

    @cached_property
    def _has_percents(self) -> bool:
        """Whether the column has bare numbers such as 85."""
        wholes = (
            re.match(r"\d{2,3}\b(?! ?%)", str(one)) for one in self._table.cells(self._column)
        )
        return any(wholes)

    def _question(
        self, typed: str, message: str, percents: dict[str, Fraction | int]
    ) -> InputError:
        answers = (
            answer(purpose, word_line(self._name, self._column, typed, f"{float(percent):g}%"))
            for purpose, percent in percents.items()
        )
        return InputError(ask("unclear-share", message, *answers))


class Attentions(Shares):
    """The share of an operator that a step takes. It may be typed as 1/3 too."""

    def _share(self, cell: Cell) -> Fraction:
        typed = cell_text(cell)
        if isinstance(cell, date):
            cause = "the spreadsheet has made a date of this attention. Write 1/3 as 33%."
            raise InputError(cause, code="bad-value")
        if ratio := _RATIO.fullmatch(plain_text(cell)):
            share = Fraction(int(ratio[1]), int(ratio[2]))
        else:
            number, percent = _number(cell, self._notation)
            if number is None:
                cause = f'"{typed}" is no share of an operator. Write it like 50%, 0.5 or 1/2'
                remark = ignore_line(self._name, typed_title(self._table, self._column))
                raise InputError(ask("bad-value", cause, answer("If these are remarks", remark)))
            share = number / 100 if percent else self._bare(typed, number)
        if not 0 < share <= 1:
            remedy = (
                'For two people, name both under "operator", with ";" between them.'
                if share > 1
                else 'For a step that needs nobody, leave this and "operator" blank.'
            )
            cause = f'the attention must be above 0 and at most 100%, not "{typed}". {remedy}'
            raise InputError(cause, code="bad-value")
        return share

    def _bare(self, typed: str, number: Fraction) -> Fraction:
        """A small whole number may count the machines that one operator tends."""
        if number >= _LEAST_PERCENT:
            return number / 100
        if number <= 1 or number % 1:
            return number
        tends = {f"If one operator tends {typed} machines": Fraction(10_000 // number, 100)}
        message = f'the scale of the attention "{typed}" is unclear'
        raise self._question(typed, message, {f"If it is {typed}%": number, **tends})


def read_spread(row: TableRow, notation: Notation) -> float | None:
    """That in the column or setting "spread". None for a blank cell, and after a mistake."""
    return row.read("spread", lambda cell: _spread(cell, notation))


def _spread(cell: Cell, notation: Notation) -> float:
    number, percent = _number(cell, notation)
    if number is not None and (percent or number >= _LEAST_PERCENT):
        number /= 100
    if number is None or not 0 <= number <= MAX_SPREAD:
        raise InputError(out_of_range("the spread", f'"{cell_text(cell)}"'), code="bad-value")
    return float(number)


def _number(cell: Cell, notation: Notation) -> tuple[Fraction | None, bool]:
    """The number in a cell, and whether it is marked as a percentage."""
    percent = _PERCENT.fullmatch(plain_text(cell))
    return notation.number_or_none((percent[1] or percent[2]) if percent else cell), bool(percent)
