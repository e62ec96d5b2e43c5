"""What a title that is not read suggests of its column. These guesses only ever advise."""

import re
from collections.abc import Container
from typing import NamedTuple

from misa.io.export.titles import TABLES
from misa.io.tables.header import column_words, misspelt
from misa.io.tables.sheet import keyword

_QUANTITY = r"qty|quant|menge|anzahl|units|pcs|数量|用量"
_DONE = rf"(?=.*({_QUANTITY})).*(done|compl|finish|produced|made|good|confirmed)"
_ITEM = r"\b(item|part|product|material|matnr|article|artikel|sku)\b"
_ORDER = r"\b(order|job|wo|mo|aufnr|auftrag\w*|reference)\b"
_MACHINE = r"machine|maschine|resource|asset|equipment|station|arbpl|arbeitsplatz"
_CENTRE = r"cent(er|re)|\b(wc|cntr|ctr)\b"
_STEP = r"step|seq|\b(op|oper|opr|operation|vornr|vorgang)\b"
_STATUS = r"\b(status|stat|state|closed|cancell?ed)\b"
# A step's time may be spread over any number of columns.
_TIME = r"time|duration|zeit|dauer|时|\b(hours?|hrs?|minutes?|mins?|seconds?|secs?|run|setup)\b"
# A stop that names nobody holds for the whole plant.
_STOPPED = {"machine": _MACHINE, "operator": r"\b(who|person|staff|absent\w*)\b"}
_OF_ORDERS = {
    "material from": r"\b(material|matl|mtl)\b.*\b(date|due|from|avail\w*|eta)\b",
    "quantity done": _DONE,
    "quantity": _QUANTITY,
    "due": r"\bdue|deadline|deliver|promis|need|ship|finish|\bend|ende\b|termin|交",
    "arrival": r"arriv|release|earliest|start|availab",
    "weight": r"prio|penalty|urgen",
    "output shop": r"shop(?! order)",
    "status": _STATUS,
    "line": r"\b(line|position|pos)\b",
    "order": _ORDER,
    "item": _ITEM,
}
_OF_STEPS = {
    "setup family": r"family",
    "operator": r"operator|worker|skill|crew",
    "tool": r"\btool|fixture",
    "vendor": r"vendor|supplier|subcontract|outsourc",
    "wait after": r"\b(wait|dry|cool|cur(e|ing)\b)",
    "transfer quantity": r"transfer (?!time)|overlap|send.?ahead",
    "at a break": r"\bbreak|interrupt|pre.?empt",
    "load size": r"\bload\b(?! time)|(batch|lot) size|(largest|max\w*) lot",
    "after": r"predecess|depends|blocked by",
    "lead time": r"\b(lead|days)\b",
    "time per batch": r"\b(set ?up|set|r[üu]st\w*)\b",
    "time per piece": rf"(?=.*({_TIME})).*\b(per|each|piece|pc|unit|cycle)\b",
    "time": _TIME,
    "machine": f"{_MACHINE}|{_CENTRE}",
    "step": _STEP,
    "item": _ITEM,
}
# By table and column, what gives a title away. Where several fit, the earlier is the likelier.
_SIGNS = {
    "machines": {
        "shop": r"shop|plant|location|factory|dept",
        "shift pattern": r"shift|calendar|working hours",
        "places": r"places|slots|parallel|^(capacity|count|quantity|qty)$",
        "machine": f"{_MACHINE}|{_CENTRE}",
    },
    "operators": {"skills": r"skill|qualif|trade", "shift pattern": r"shift|calendar|hours"},
    "tools": {"count": rf"{_QUANTITY}|availab|stock"},
    "items": {"largest lot": r"\b(lot|batch)\b", "lead time": r"\blead", "item": _ITEM},
    "orders": _OF_ORDERS,
    "bom": {
        "quantity": _QUANTITY,
        "step": r"step|operation|\bop\b",
        "component": rf"compon|child|{_ITEM}",
        "parent": rf"parent|assembl|{_ITEM}",
    },
    "routings": _OF_STEPS,
    "steps": {
        column: sign
        for column, sign in (_OF_ORDERS | _OF_STEPS).items()
        if column not in ("order", "item")
    }
    | {"order": _ORDER, "item": _ITEM},
    "progress": {"quantity done": _QUANTITY, "status": _STATUS, "step": _STEP, "order": _ORDER},
    "stock": {"quantity": rf"{_QUANTITY}|hand|stock", "from": r"date|due|eta", "item": _ITEM},
    "downtime": _STOPPED,
    "holidays": _STOPPED,
}
_TIMES = ("time", "time per batch", "time per piece", "total run time")
# Of these a table may well have two, of which MISA has taken the wrong one.
_OFTEN_TWICE = ("quantity", "due")
_REMEDIES = {
    "weight": '"weight", and give urgent orders the higher numbers',
    "load size": '"load size", or give the item a "largest lot" in the items table',
}
# Columns that people put into the wrong table, and where they count.
_BELONGS_IN = {
    **dict.fromkeys(("operator", "tool", "wait after", "transfer quantity"), "routings"),
    **dict.fromkeys(("at a break", "load size"), "routings"),
    "places": "machines",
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
    rf"capacity|\b(uom|unit|status|queue|move|overlap)\b|{_QUANTITY}|{_TIME}": (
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
    r"yield|scrap|efficien|prio"
)


class Doubt(NamedTuple):
    """`may_be` is the column that a title seems to stand for, if there is one."""

    may_be: str | None
    advice: str


def suggested(table: str, title: str) -> list[str]:
    """The columns that a title may stand for, the likeliest first."""
    words, columns = _words(title), TABLES[table].columns
    if _HARMLESS.search(words):
        return []
    misspellings = [
        column
        for column in columns
        if misspelt(title, [column]) and keyword(title) not in column_words(columns)
    ]
    if table in ("routings", "steps"):
        misspellings = [one.replace("work centre", "machine") for one in misspellings]
    signs = _SIGNS.get(table, {})
    fitting = (column for column, sign in signs.items() if re.search(sign, words))
    return list(dict.fromkeys([*misspellings, *fitting]))


def doubt_of(table: str, title: str, present: Container[str]) -> Doubt | None:
    """None for a title that seems to have no bearing on the plan."""
    words = _words(title)
    if table == "tools" and re.search("shift|calendar", words):
        return Doubt(None, "A tool never closes, but for its rows in the downtime table")
    if table == "shifts" and re.fullmatch("dates?", words):
        return Doubt("days", 'If it should count, put dates and days of the week under "days"')
    for column, home in _BELONGS_IN.items():
        if keyword(title) == keyword(column) and column not in TABLES[table].columns:
            return Doubt(None, f'If it should count, move it to the table "{home}"')
    for column in suggested(table, title):
        if column in _TIMES and (column in present or column == "time"):
            if not any(time in present for time in _TIMES):
                return Doubt(column, f'If it should count, call it "{column}"')
            times = '"time per batch" or "time per piece"'
            return Doubt(None, f"If it should count, call it {times}, or add it to one of them")
        if column not in present and not (column == "machine" and "work centre" in present):
            remedy = _REMEDIES.get(column, f'"{column}"')
            return Doubt(column, f"If it should count, call it {remedy}")
        if column in _OFTEN_TWICE:
            return Doubt(None, f'Another column is read as "{column}". A map can choose this one')
    advice = (advice for sign, advice in _BEARINGS.items() if re.search(sign, words))
    return None if _HARMLESS.search(words) else next((Doubt(None, one) for one in advice), None)


def sounds_like_a_table(name: str) -> bool:
    return bool(_SHEETS.search(_words(name)))


def _words(title: str) -> str:
    """In lower case, with spaces between the words of "Est_Hrs" and "DueDate" too."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return " ".join(parted.lower().replace("_", " ").split())
