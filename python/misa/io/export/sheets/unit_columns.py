"""The columns that give, row by row, the unit of a time."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from misa.io.export.sheets.column_values import Values
from misa.io.export.titles import TABLES, TIME_COLUMNS
from misa.io.tables.header import Header
from misa.io.tables.sheet import keyword
from misa.io.tables.time_units import is_quantity, time_unit

# With what a spreadsheet or pandas appends to a repeated title.
_TITLE = re.compile(
    r"(?:units?|uom)(?:of|for)(?!meas)(.+)|(.*?)"
    r"(?:units?(?:ofmeas(?:ure|urement)?)?|uom|um|einheit|单位|method|format|basis)"
    r"(?:code)?\d?"
)
_TIME_WORDS = re.compile("time|duration|hours|hrs|zeit|时间")
_OTHER_TIME = re.compile(r"time|duration|zeit|queue|move|wait|setup|labou?r|teardown")
# Here a bare "Unit" is that of the item.
_COUNTING = ("bom", "items")


class Candidate(NamedTuple):
    """`of` is what the title says it is the unit of. It is None for a bare "Unit"."""

    position: int
    of: str | None


def candidates(values: Values, taken: Container[int]) -> list[Candidate]:
    """By their titles, but for those with figures in them, as "Time/unit" has."""
    found = []
    for position, title in enumerate(values.titles):
        named = None if position in taken else _TITLE.fullmatch(keyword(title))
        if named and values.mostly(position, lambda text: text[0] not in "0123456789.,-"):
            of = named[1] or named[2]
            found.append(Candidate(position, _TIME_WORDS.sub("", of) if of else None))
    return found


def assign(
    table: str, found: list[Candidate], header: Header, values: Values, settled: Container[str]
) -> tuple[dict[str, int], list[tuple[str, int]]]:
    """The position of the unit of each time that is not `settled`, and those left to ask about."""
    times = {c: header.positions[c] for c in TIME_COLUMNS if c in header.positions}
    units: dict[str, int] = {}
    for position, of in found:
        for column in _named(table, of, times, values) if of else ():
            if _may_be_units(values, position, _beside(values, position, [times[column]])):
                units.setdefault(column, position)
    bare = [
        one for one in found if times and not one.of and _holds_times(table, one, times, values)
    ]
    unclear = []
    for position, of in bare:
        before = [column for column, at in times.items() if at == position - 1]
        lacking = [c for c in times if not header.units.get(c) and c not in header.measures]
        alike = sum(not one.of for one in found)
        owners = before if len(bare) > 1 or table in _COUNTING else [*before, *lacking]
        owners = [column for column in owners if column not in units and column not in settled]
        others = (
            not before and position > 0 and _OTHER_TIME.search(keyword(values.title(position - 1)))
        )
        if others and alike > 1:
            continue
        texts = set(_beside(values, position, list(times.values())))
        metres = of is None and not before and table == "steps" and texts <= {"m", "M"}
        for column in owners:
            stated = header.units.get(column)
            clash = stated and any(u and u.seconds != stated for u in map(time_unit, texts))
            if others or metres or clash:
                unclear.append((column, position))
            units[column] = position
    if len(bare) > 1 and table not in _COUNTING and not units.keys() & times.keys():
        unclear += [(c, bare[0].position) for c in times if not header.units.get(c)]
    return (
        {column: at for column, at in units.items() if column not in settled},
        [(column, at) for column, at in unclear if column not in settled],
    )


def _named(table: str, of: str, times: dict[str, int], values: Values) -> Iterator[str]:
    """The times that a title such as "Setup unit" speaks of."""
    for column, position in times.items():
        title = _TIME_WORDS.sub("", keyword(values.title(position)))
        own = _TIME_WORDS.sub("", keyword(column))
        if of in (own, *TABLES[table].known[column].called) or (
            len(of) > 2 and title.startswith(of)
        ):
            yield column


def _holds_times(table: str, one: Candidate, times: dict[str, int], values: Values) -> bool:
    texts = _beside(values, one.position, list(times.values()))
    known = {text for text in set(texts) if time_unit(text)}
    if one.of is not None:
        return _may_be_units(values, one.position, texts)
    before = keyword(values.title(one.position - 1)) if one.position else ""
    if re.search("qty|quant|menge|数量", before) and known <= {"m", "M"}:
        return False
    if table in _COUNTING:
        return bool(known) and known == set(texts) and not known & {"m", "M"}
    # A few strange words among units of time are slips to report. Metres go with EA and kg.
    return bool(known - {"m", "M"}) or (bool(known) and known == set(texts))


def _may_be_units(values: Values, position: int, texts: list[str]) -> bool:
    """An unknown code is to be asked about, but a "Setup method" of "manual" is no unit."""
    if any(map(time_unit, texts)):
        return True
    timed = _TIME_WORDS.search(keyword(values.title(position)))
    return any(not is_quantity(text) and (timed or len(text) < 3) for text in texts)


def _beside(values: Values, position: int, times: list[int]) -> list[str]:
    """The units in the rows that have a time."""
    rows = zip(values.texts(position), *map(values.texts, times), strict=True)
    return list({unit: None for unit, *lengths in rows if unit and any(lengths)})
