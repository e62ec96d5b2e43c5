"""A grid of cells, as it comes from a CSV file or a workbook and as it goes to one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache
from operator import itemgetter

from misa.model.errors import InputError
from misa.model.issues import Answer, Issue


@dataclass(frozen=True)
class Unreadable:
    """A cell that has content but no value, such as a formula that was never calculated.

    With `answers`, it has several possible values, and whoever needs it gets that question.
    """

    cause: str
    code: str = "bad-value"
    answers: tuple[Answer, ...] = ()


class ShownMidnight(str):
    """A whole day in a workbook, as the text with 00:00 that its format shows."""

    __slots__ = ()


# An empty cell is "". A `datetime` is a `date` too.
Cell = str | int | float | date | time | timedelta | Unreadable


@dataclass(frozen=True)
class Sheet:
    """`source` names the sheet in messages. Only a CSV file has a `separator` and an `encoding`.

    `notes` are about the file. Whoever reads the sheet as a table passes them on. `hidden` has
    the indexes of the filled rows that are hidden or filtered out.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    source: str = ""
    separator: str = ""
    encoding: str = ""
    notes: tuple[Issue, ...] = ()
    hidden: tuple[int, ...] = ()


def cell_text(cell: Cell) -> str:
    """A cell as it was typed, without the spaces around it."""
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    if isinstance(cell, Unreadable):
        raise InputError(Issue(cell.code, cell.cause, answers=cell.answers))
    # Spreadsheets keep fifteen digits; any beyond are noise of the binary form.
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip().strip("\u200b\ufeff")


def column_at(rows: Sequence[Sequence[Cell]], position: int) -> list[Cell]:
    """With "" for each row that ends before it."""
    try:
        return list(map(itemgetter(position), rows))
    except IndexError:
        return [row[position] if position < len(row) else "" for row in rows]


def has_any(cells: Sequence[Cell], positions: Iterable[int]) -> bool:
    for position in positions:
        if position < len(cells) and (cell := cells[position]) != "" and not is_blank(cell):
            return True
    return False


@lru_cache(maxsize=4096)
def keyword(cell: Cell) -> str:
    """A header or the like, reduced to what tells it from others: its letters and digits."""
    if not isinstance(cell, str):
        return ""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", cell).casefold())


@lru_cache(maxsize=256)
def column_letters(index: int) -> str:
    """A for 0, and AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
