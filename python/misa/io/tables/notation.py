"""How a file writes numbers and dates, and its numbers as exact fractions."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from misa.io.tables.sheet import Cell, cell_text
from misa.model.errors import InputError
from misa.model.issues import Answer, Issue

# Day and month in either order. With dots between them, the day is always first.
DAY_AND_MONTH = re.compile(r"(?<![\d/.:-])(\d\d?)([/-])(\d\d?)\2(\d{4}|\d\d)(?![\d/])")

_PLAIN = re.compile(r"[+-]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][+-]?\d\d?)?")
# Most numbers are like these, which have one reading and no noise of the binary form.
_SIMPLE = re.compile(r"[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,9}))?")
_EXACT = 10**15
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ,.'\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
# 1,500 is one and a half, or fifteen hundred.
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LEADING_NUMBER = re.compile(r"[+-]?(\d[\d.,]*+)\s*[^\W\d]*\.?")


@dataclass(frozen=True)
class Notation:
    """`decimal_mark` and `day_first` are None where they are unknown.

    `advice` says where the user can state them, in the message about a value with two readings.
    With answers, such a value is a question instead. `points_likely` tells that commas part the
    cells, as they do only where decimals have a point.
    """

    decimal_mark: str | None = None
    day_first: bool | None = None
    commas_likely: bool = False
    advice: str = ""
    points_likely: bool = False
    mark_answers: tuple[Answer, ...] = field(default=(), compare=False)
    order_answers: tuple[Answer, ...] = field(default=(), compare=False)

    def completed(self, cells: Iterable[Cell]) -> "Notation":
        """Fills in what is unknown from the unambiguous cells, if those agree with each other."""
        marks, orders = set(), set()
        for text in {plain_text(cell) for cell in set(cells) if isinstance(cell, str)}:
            if found := DAY_AND_MONTH.search(text):
                if (int(found[1]) > 12) != (int(found[3]) > 12):
                    orders.add(int(found[1]) > 12)
            elif (found := _LEADING_NUMBER.fullmatch(text)) and not _TWO_READINGS.fullmatch(
                found[1]
            ):
                marks |= {
                    mark for mark in re.findall("[.,]", found[1])[-1:] if found[1].count(mark) == 1
                }
        return replace(
            self,
            decimal_mark=self.decimal_mark or (next(iter(marks)) if len(marks) == 1 else None),
            day_first=orders.pop()
            if self.day_first is None and len(orders) == 1
            else self.day_first,
            commas_likely=self.commas_likely or "," in marks,
        )

    def number(self, cell: Cell) -> Fraction:
        value = self.number_or_none(cell)
        if value is None:
            raise InputError(f'"{cell_text(cell)}" is not a number', code="bad-value")
        return value

    def number_or_none(self, cell: Cell) -> Fraction | None:
        if isinstance(cell, str):
            if _SIMPLE.fullmatch(cell):
                return _decimal(cell)
        elif isinstance(cell, bool):
            return None
        elif type(cell) is float and cell.is_integer() and abs(cell) < _EXACT:
            return _decimal(str(int(cell)))
        elif isinstance(cell, int | float):
            return _meant(_decimal(cell_text(cell))) if math.isfinite(cell) else None
        text = plain_text(cell)
        if found := _TWO_READINGS.fullmatch(text):
            if found[1] != self._mark(text, found[1]):
                text = text.replace(found[1], "")
        elif found := _GROUPED.fullmatch(text):
            text = f"{found[1].replace(found[2], '')}.{found[3] or 0}"
        text = text.replace(",", ".")
        return _meant(Fraction(text)) if _PLAIN.fullmatch(text) else None

    def _mark(self, text: str, separator: str) -> str:
        if self.decimal_mark:
            return self.decimal_mark
        if self.mark_answers:
            # A count of thousands mostly ends in 0, where a decimal has no need to.
            if (
                separator == "."
                and self.points_likely
                and not self.commas_likely
                and text[-1] != "0"
            ):
                return separator
            cause = f'"{text}" is ambiguous: "{separator}" may mark decimals or thousands'
            raise InputError(Issue("ambiguous-value", cause, answers=self.mark_answers))
        if separator == ("," if self.commas_likely else "."):
            return separator
        setting = f', or set "decimal mark" to comma or point {self.advice}' if self.advice else ""
        raise InputError(
            f'"{text}" is ambiguous: "{separator}" may mark decimals or thousands. '
            f"Write {text.replace(separator, '')} or {text}0{setting}.",
            code="ambiguous-value",
        )


def plain_text(cell: Cell) -> str:
    """Lower case, with ordinary spaces, digits and dashes in place of typographic ones."""
    text = unicodedata.normalize("NFKC", cell_text(cell)).lower()
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", text).split())


@lru_cache(maxsize=4096)
def _decimal(text: str) -> Fraction:
    return Fraction(*Decimal(text).as_integer_ratio())


def _meant(value: Fraction) -> Fraction:
    """A third, where a spreadsheet has stored 0.333333333333333."""
    if value.denominator < 10**10:
        return value
    simple = value.limit_denominator(10**6)
    return simple if abs(simple - value) * 10**13 <= abs(value) else value
