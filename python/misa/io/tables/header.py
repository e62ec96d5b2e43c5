"""Finding a table's header in a sheet, and which of its cells means which column."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple, TypeGuard

from misa.io.tables.durations import HOUR, UNITS
from misa.io.tables.sheet import Cell, Sheet, cell_text, is_blank, keyword
from misa.io.tables.time_units import TimeUnit, time_unit, without_form

# Each column's own name, with the other words for it in falling order of preference.
Columns = Mapping[str, Sequence[str]]

# How many filled rows may stand above a header.
TITLE_ROWS = 30
# A longer cell is a remark. It is no known title, and is not searched for one.
LONGEST_TITLE = 200
# How alike a word must be to count as a misspelling: one typo in six letters.
TYPO_LIKENESS = 0.82

# What a title has in brackets.
REMARK = re.compile(r"[(\[\uff08]([^()\[\]]{0,60})[)\]\uff09]")
_LAST_WORD = re.compile(r"(.{1,60}?)(?:[ _]in)?[ _/,]+([^\W\d_]+)\.?")
# "Weight (kg)" is not how much an order matters.
_MASSES = {"kg", "g", "t", "lb", "lbs", "tons", "tonnes"}
# "1,000", "'000", "x100", "thousands", "k pcs".
_MULTIPLE = re.compile(
    r"(?<![\d.,])(?:10+(?:[ ,.']000)*|1(?:[ ,.']000)+|000)(?![\d.,])"
    r"|\b(?:k|kpcs|tsd|tausend|doz|(?:dozen|hundred|thousand|million)s?)\b|[\u767e\u5343\u4e07]",
    re.IGNORECASE,
)


class Fit(NamedTuple):
    """A title that may mean a column. `word` is the keyword it was known by, of this `rank`.

    `liberty` is 0 where the title is that word as it stands, with no remark or unit.
    """

    rank: int
    liberty: int
    position: int
    word: str
    unit: int


class Doubt(NamedTuple):
    """The title at `position` fits `column` too, but is not read as that, for this `reason`."""

    column: str
    position: int
    reason: str


class Header(NamedTuple):
    """`row` counts from 0. `units` has the seconds of each column that names a unit of time.

    `measures` has the units that are more than a length of time, such as pieces per hour.
    `unit_columns` has, for a column of times, the position of the column with each row's unit.
    `mapped` has the columns that a map gives. `places` has the location of those that the map holds
    or computes, with "{}" for an entry's number and "{row}" for a row's. `settled` has the
    positions that the map ignores or another table reads.
    """

    row: int
    positions: dict[str, int]
    units: dict[str, int]
    repeated: dict[str, int]
    measures: Mapping[str, TimeUnit] = {}
    unit_columns: Mapping[str, int] = {}
    doubts: tuple[Doubt, ...] = ()
    mapped: frozenset[str] = frozenset()
    places: Mapping[str, str] = {}
    settled: frozenset[int] = frozenset()


def find_header(sheet: Sheet, columns: Columns, named: Iterable[str] = ()) -> Header:
    """The first of the top rows that names the most columns, or most of the titles `named`."""
    words, keys = column_words(columns), set(map(keyword, named)) - {""}
    filled = (index for index, row in enumerate(sheet.rows) if not all(map(is_blank, row)))
    tops = (index for _, index in zip(range(TITLE_ROWS), filled, strict=False))
    return max(
        (_matched(index, sheet.rows[index], words) for index in tops),
        key=lambda header: (
            len(keys.intersection(map(keyword, sheet.rows[header.row]))) if keys else 0,
            len(header.positions),
        ),
        default=Header(0, {}, {}, {}),
    )


def column_words(columns: Columns) -> dict[str, tuple[str, int]]:
    """For the keyword of each title, its column and its rank among that column's titles."""
    words: dict[str, tuple[str, int]] = {}
    for column, others in columns.items():
        for rank, word in enumerate((column, *others)):
            words.setdefault(keyword(word), (column, rank))
    return words


def misspelt(word: Cell, known: Sequence[str]) -> bool:
    """Whether a word is a known one with a typo. A known word with an addition is no typo."""
    if len(typed := keyword(word)) > LONGEST_TITLE:
        return False
    keys = [key for key in map(keyword, known) if len(key) > 4 and key not in typed]
    keys = [key for key in keys if key[0] == typed[:1]]
    return bool(get_close_matches(typed, keys, n=1, cutoff=TYPO_LIKENESS))


def stated_unit(cell: Cell) -> int:
    """The seconds of the unit in a title such as "Transport (min)"; 0 if it has none."""
    return max((unit for _, unit in _readings(cell)[1:]), default=0)


def title_unit(cell: Cell) -> int:
    """As `stated_unit`, wherever in the title the unit stands: "Est_Hrs", "RunMinutes"."""
    if not _may_be_title(cell):
        return 0
    words = re.findall(r"[^\W\d_]+", _spaced(cell))
    # "Std" is as often "standard" as it is "Stunden", and in "Min lead", "Min" means minimum.
    plain = {UNITS[word] for word in words if len(word) > 1 and word in UNITS and word != "std"}
    if words[:1] == ["min"] and words[1:2] not in ([], ["per"]) and "/" not in cell:
        plain.discard(UNITS["min"])
    if (remark := REMARK.search(cell)) and (unit := time_unit(remark[1])):
        return int(unit.seconds)
    if words[-1:] and words[-1] in UNITS and words[-1] != "std":
        return UNITS[words[-1]]
    return plain.pop() if len(plain) == 1 else 0


def title_measure(cell: Cell) -> TimeUnit | None:
    """The unit in a title such as "Run (pcs/h)", where it says more than a length of time."""
    if not _may_be_title(cell):
        return None
    words = re.findall(r"[^\W_]+|/", _spaced(cell))[-6:]
    units = (time_unit(" ".join(words[at:])) for at in range(len(words)))
    return next((unit for unit in units if unit and unit.per), None)


def stated_multiple(cell: Cell) -> str:
    """The remark in a title such as "Qty (1000)", by which a 1 may stand for many."""
    remarks = REMARK.finditer(cell) if _may_be_title(cell) else ()
    return next((remark[0] for remark in remarks if _MULTIPLE.search(remark[1])), "")


def fits(cells: Sequence[Cell], words: Mapping[str, tuple[str, int]]) -> dict[str, list[Fit]]:
    """For each column, the titles that may mean it, in falling order of preference."""
    found: dict[str, list[Fit]] = {}
    for position, cell in enumerate(cells):
        for liberty, (key, unit) in enumerate(_readings(cell) + _unit_as_time(cell)):
            if key in words:
                column, rank = words[key]
                found.setdefault(column, []).append(Fit(rank, liberty, position, key, unit))
                break
    return {column: sorted(titles) for column, titles in found.items()}


def _may_be_title(cell: Cell) -> TypeGuard[str]:
    return isinstance(cell, str) and len(cell.strip()) <= LONGEST_TITLE


def _spaced(title: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()


def _matched(index: int, cells: Sequence[Cell], words: Mapping[str, tuple[str, int]]) -> Header:
    header = Header(index, {}, {}, {})
    for column, (best, *others) in fits(cells, words).items():
        header.positions[column], header.units[column] = best.position, best.unit
        for other in others:
            if (other.rank, other.liberty) == (best.rank, best.liberty):
                header.repeated[column] = other.position
    return header


def _readings(cell: Cell) -> list[tuple[str, int]]:
    """A header as it stands, then without a remark or a unit; each with that unit, or 0."""
    if not _may_be_title(cell) or is_blank(cell):
        return []
    text = " ".join(cell_text(cell).lower().split())
    readings = [(keyword(text), 0)]
    if remark := REMARK.search(text):
        terms = re.findall(r"[^\W\d_]+", remark[1])
        if not _MASSES.intersection(terms):
            unit = next((UNITS[term] for term in terms if term in UNITS), 0)
            readings.append((keyword(REMARK.sub("", text)), unit))
    # "Pcs/hr" is a rate, and no quantity in hours.
    elif (found := _LAST_WORD.fullmatch(text)) and found[2] in UNITS and not time_unit(text):
        readings.append((keyword(found[1]), UNITS[found[2]]))
    if (bare := without_form(cell_text(cell))).lower() != text:
        readings.append((keyword(bare), 0))
    # As in "minutes" and "hours per piece".
    leading = UNITS.get(re.split("[ _]", text)[0], 0)
    return [(key, unit or leading) for key, unit in readings]


def _unit_as_time(cell: Cell) -> list[tuple[str, int]]:
    """A header such as "Run hrs/unit" as "run time/unit", with the unit that it named."""
    words = re.findall(r"[^\W_]+", cell.lower()) if _may_be_title(cell) else []
    units = [word for word in words if len(word) > 1 and word in UNITS]
    if len(words) < 2 or len(units) != 1 or UNITS[units[0]] > HOUR:
        return []
    return [
        (keyword("".join("time" if word in units else word for word in words)), UNITS[units[0]])
    ]
