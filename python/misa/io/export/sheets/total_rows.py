"""The totals and subtotals that a report puts among the rows of a table."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from misa.io.export.sheets.column_contents import number_of
from misa.io.export.titles import TABLES
from misa.io.tables.header import Header
from misa.io.tables.sheet import Cell, Sheet, is_blank

_WORD = (
    r"\b(?:(?:sub|sous|grand|overall)[- ]?)?(?:totals?|totale|totaal|totalt|sum|suma|summa|somme|"
    r"(?:zwischen|gesamt|end)?summe|(?:ins)?gesamt|(?:gesamt|teil)?ergebnis|razem|celkem|toplam|"
    r"итого|всего)\b(?: g[eé]n[eé]ral)?|[合小总總][计計]|汇总|합계"
)
_MENTION = re.compile(_WORD, re.IGNORECASE)
_LABEL = re.compile(rf"\W*(?:{_WORD})\W*(?:\(\d+\w*\))?", re.IGNORECASE)
_FOOTER = re.compile(
    r"\W{0,9}(?:(?:page|seite) \d+(?: ?(?:of|von|/) ?\d+)?|end of report|"
    r"\d+ (?:rows?|records?|zeilen|datensätze)(?: \w+)?)\W{0,9}",
    re.IGNORECASE,
)
# One of these is in each of the words. Looking for them is far quicker than for the words.
_STEMS = re.compile(r"tota|sum|somme|gesamt|ergebnis|razem|celkem|toplam|того|всего|[计計汇합]")


def total_rows(name: str, sheet: Sheet, header: Header, *, fills_down: bool) -> Iterator[int]:
    """Their indexes. A total lacks what a row of the table needs, or has nothing but its label.

    Without a label, it has nothing but figures, of which one is the sum of those above. The
    footer of a page or of a query is left out as well.
    """
    table, at = TABLES[name], header.positions
    figures = {at[column] for column in table.of_kind("number", "length") if column in at}
    texts = sorted({*at.values()} - figures)
    groups = ({at[one] for one in group if one in at} - figures for group in table.required)
    needed = [group for group in groups if group] or [{*texts}]
    if "vendor" in at:
        needed = [
            group | {at["vendor"]} if at.get("machine") in group else group for group in needed
        ]
    rows, first = sheet.rows, header.row + 1
    counts = cache(lambda one: Counter(row[one] for row in rows if one < len(row)))
    mentions = cache(lambda cell: len(cell) < 80 and bool(_MENTION.search(cell)))
    is_footer = cache(_FOOTER.fullmatch)
    since, sums = first, _Sums(rows, first)
    for index in _suspects(rows, first, [min(group) for group in needed if group]):
        row = rows[index]
        words = {one: cell for one, cell in enumerate(row) if isinstance(cell, str) and cell}
        if len(words) == 1 and is_footer(*words.values()) and row.count("") == len(row) - 1:
            yield index
            continue
        labels = {one for one, cell in words.items() if mentions(cell)}
        if not labels and any(one in words and not is_blank(words[one]) for one in texts):
            continue
        filled = {one for one in texts if one < len(row) and not is_blank(row[one])}
        is_plain = any(_LABEL.fullmatch(words[one]) for one in labels)
        is_lacking = any(group.isdisjoint(filled) for group in needed)
        # A report may add up the numbers of steps too. A name that other rows have is no label.
        if labels and is_lacking and all(counts(one)[words[one]] == 1 for one in labels):
            filled.discard(at.get("step", -1))
        if labels and filled <= labels:
            has_figure = any(_number(cell) is not None for cell in row)
            is_total = is_lacking or (is_plain and has_figure and len(filled) == 1)
        elif is_plain:
            is_total = len(filled - labels) == 1 and any(
                group.isdisjoint(filled - labels) for group in needed
            )
        else:
            is_total = (
                not filled
                and (index - since > 1 or not fills_down)
                and any(sums.is_sum(index, one, since) for one in figures if one < len(row))
            )
        if is_total:
            sums.leave_out(index)
            since = index + 1
            yield index


def _suspects(rows: Sequence[Sequence[Cell]], first: int, keys: Sequence[int]) -> list[int]:
    """The rows that are blank at one of these positions, or may have a label there."""
    found: set[int] = set()
    for key in keys:
        cells = [row[key] if key < len(row) else "" for row in rows[first:]]
        texts = [cell for cell in set(cells) if isinstance(cell, str)]
        odd = {text for text in texts if not text.strip()}
        if _STEMS.search("\n".join(texts).lower()):
            odd.update(text for text in texts if _STEMS.search(text.lower()))
        if odd:
            found.update(index for index, cell in enumerate(cells, first) if cell in odd)
    return sorted(index for index in found if any(rows[index]))


class _Sums:
    """Running sums of the columns, for rows that are asked about from top to bottom."""

    def __init__(self, rows: Sequence[Sequence[Cell]], first: int) -> None:
        self._rows, self._first = rows, first
        self._totals: set[int] = set()
        self._running: dict[int, list[float]] = {}

    def leave_out(self, index: int) -> None:
        self._totals.add(index)

    def is_sum(self, index: int, position: int, since: int) -> bool:
        """Of all rows above, or of those since the last total."""
        if not (figure := _number(self._rows[index][position])):
            return False
        running = self._running.setdefault(position, [0.0])
        for at in range(self._first + len(running) - 1, index):
            row = () if at in self._totals else self._rows[at]
            cell = row[position] if position < len(row) else ""
            running.append(running[-1] + (_number(cell) or 0))
        parts = running[-1], running[-1] - running[since - self._first]
        return any(math.isclose(figure, part, abs_tol=0.011) for part in parts)


def _number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return number_of(cell) if cell else None
    return cell if isinstance(cell, int | float) else None
