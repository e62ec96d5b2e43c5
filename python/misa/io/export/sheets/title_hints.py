"""What a title that is not read suggests of its column. A guess is never read as it is."""

import re
from collections.abc import Container
from typing import NamedTuple

from misa.io.export.titles import HINT_SEQUENCE, QUANTITY_HINT, TABLES, TIME_HINT
from misa.io.tables.header import LONGEST_TITLE, column_words, misspelt
from misa.io.tables.sheet import keyword

_TIMES = ("time", "time per batch", "time per piece", "total run time")
# Of these a table may well have two, of which MISA has taken the wrong one.
_OFTEN_TWICE = ("quantity", "due")
# Columns that people put into the wrong table, and where they count.
BELONGS_IN = {
    **dict.fromkeys(("operator", "tool", "wait after", "transfer quantity"), "routings"),
    **dict.fromkeys(("at a break", "load size"), "routings"),
    **dict.fromkeys(("load per piece", "longest wait", "same machine as"), "routings"),
    **dict.fromkeys(("places", "load capacity"), "machines"),
    "needs parts": "setups",
    "largest lot": "items",
}
# What bears on a plan in any table, though that table has no column for it.
_BEARINGS = {
    r"yield|scrap|shrink|loss|ausschuss": "If it should count, work it into the quantities",
    r"efficien|utili[sz]|\b(eff|oee|factor)\b": "If it should count, work it into the times",
    r"prio|urgen|\b(rush|hot)\b": 'If it should count, give urgent orders a higher "weight"',
    r"\b(hold|active|inactive|blocked|obsolete|default|disabled|valid|effectiv\w*)\b": (
        "All rows count, whatever stands here. Export only those that should"
    ),
    r"\b(alt|alternat\w*)\b": "Alternatives are further rows of a step, or a work centre",
    rf"capacity|\b(uom|unit|status|queue|move|overlap)\b|{QUANTITY_HINT}|{TIME_HINT}": (
        "The plan takes no account of it"
    ),
}
# These words make a title harmless, as in "Unit price" and "Operation description".
_HARMLESS = re.compile(
    r"\b(cost|price|amount|descr\w*|desc|text|notes?|remarks?|comments?|created|modified)\b"
)
_SHEETS = re.compile(
    r"order|job|routing|operation|\bbom|material|stock|inventor|calendar|shift|holiday|resource|"
    r"machine|cent(er|re)|capacit|set ?up|changeover|maint|progress|wip|purchas|demand|skill|"
    r"yield|scrap|efficien|prio|down.?time|absen[ct]|vacation|overtime|auftr[aä]g|schicht|"
    r"shut.?down|closure|closed|outage|breakdown|ferien|urlaub|wartung|stillstand|kalender|"
    r"stückliste|arbeitspl|bestand|feiertag|订单|工单|工艺|库存|班次|设备"
)


class Hint(NamedTuple):
    """`may_be` is the column that a title seems to stand for, if there is one."""

    may_be: str | None
    advice: str


def suggested(table: str, title: str) -> list[str]:
    """The columns that a title may stand for, the likeliest first."""
    words, columns = title_words(title), TABLES[table].columns
    if _HARMLESS.search(words):
        return []
    misspellings = [
        column
        for column in columns
        if misspelt(title, [column]) and keyword(title) not in column_words(columns)
    ]
    if table in ("routings", "steps"):
        misspellings = [one.replace("work centre", "machine") for one in misspellings]
    hints = {name: column.hint for name, column in TABLES[table].known.items() if column.hint}
    fitting = (name for name in HINT_SEQUENCE if name in hints and re.search(hints[name], words))
    return list(dict.fromkeys([*misspellings, *fitting]))


def doubt_of(table: str, title: str, present: Container[str]) -> Hint | None:
    """None for a title that seems to have no bearing on the plan."""
    words = title_words(title)
    if table == "tools" and re.search("shift|calendar", words):
        return Hint(None, "A tool never closes, but for its rows in the downtime table")
    if table == "shifts" and re.fullmatch("dates?", words):
        return Hint("days", 'If it should count, put dates and days of the week under "days"')
    for column, home in BELONGS_IN.items():
        if keyword(title) == keyword(column) and column not in TABLES[table].columns:
            return Hint(None, f'If it should count, move it to the table "{home}"')
    for column in suggested(table, title):
        if column in _TIMES and (column in present or column == "time"):
            if not any(time in present for time in _TIMES):
                return Hint(column, f'If it should count, call it "{column}"')
            times = '"time per batch" or "time per piece"'
            return Hint(None, f"If it should count, call it {times}, or add it to one of them")
        if column not in present and not (column == "machine" and "work centre" in present):
            remedy = TABLES[table].known[column].remedy or f'"{column}"'
            return Hint(column, f"If it should count, call it {remedy}")
        if column in _OFTEN_TWICE:
            return Hint(None, f'Another column is read as "{column}". A map can choose this one')
    advice = (advice for sign, advice in _BEARINGS.items() if re.search(sign, words))
    return None if _HARMLESS.search(words) else next((Hint(None, one) for one in advice), None)


def sounds_like_a_table(name: str) -> bool:
    return bool(_SHEETS.search(title_words(name)))


def title_words(title: str) -> str:
    """In lower case, with spaces between the words of "Est_Hrs" and "DueDate" too."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:LONGEST_TITLE])
    return " ".join(parted.lower().replace("_", " ").split())
