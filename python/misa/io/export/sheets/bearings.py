"""Whether a column that is not read may bear on the plan, by its title and its values.

It may if its title names something that a plan depends on, and its values are of that kind and
say more than "none". Where the plan lacks its quantities or due dates, the values alone are enough.
"""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.sheets.column_contents import Contents, is_nothing, number_of
from misa.io.export.sheets.column_values import Values
from misa.io.export.sheets.title_hints import BELONGS_IN, suggested, title_words
from misa.io.export.statuses import Statuses
from misa.io.export.titles import (
    OF_THE_ORDER,
    OPEN_QUANTITY,
    PRIORITY_HINT,
    QUANTITY_HINT,
    TABLES,
    TIME_HINT,
)
from misa.io.tables.table import Table

# What a title may stand for, besides a column of its table. `OTHER` has no reading.
WAIT, WORK, SCRAP, STOP, GO, OTHER = "a wait", "work", "scrap", "a stop", "a go", "other"

_WORK = ("routings", "steps")
_TIMES = ("time", "time per batch", "time per piece")
_ORDERS = ("orders", "steps")
# Money, prose, the way to reach someone, and the history of a record.
HARMLESS = re.compile(
    r"cost|price|preis|kosten|betrag|beschreib|bezeichn|bemerk|erstell|angelegt|geändert|"
    r"价|金额|成本|备注|描述|说明|电话|创建|"
    r"\b(amount|amt|value|revenue|margin|profit|tax|vat|discount|currency|usd|eur|burden|bur|"
    r"overhead|ovhd|wages?|salary|charge|fee|invoiced?|payment|descr\w*|desc|text|notes?|"
    r"remarks?|comments?|instructions?|(tele)?phone|tel|fax|mobile|e-?mail|address|zip|contact|"
    r"created?|creation|entered|entry|printed|posted|posting|exported|timestamp|guid|uuid|"
    r"barcode|variance)\b(?<!standard value)|\b(modified|updated?)\b(?! (due|deliv|qty|quant))|"
    r"\bchanged? (on|at|date|time)|\b(hourly|labou?r|lab|pay|hour|billing|setup) rate|[$€£¥]"
)
# Figures under these titles are no quantity, and dates under them no due date.
_NO_QUANTITY = re.compile(
    r"\b(id|no|nr|num|number|code|key|ref|row|line|pos|position|seq|level|year|week|month|rev|"
    r"revision|version|customer|cust|client|kunde|account|po|project|plant|site|company|type|"
    r"class|group|batch|serial|weight|length|width|height|size|diameter|thickness|volume|"
    r"days|hours|hrs|pct|percent|rate|kg|lbs?|mm|cm|colou?r|drawing|by)\b|nummer|[#%号]"
)
_NO_DUE = re.compile(
    r"\b(order(ed)?|po|so|quoted?|booked|document|doc|start\w*|released?|actual|act|last|status|"
    r"issued?|received|approved|opened|closed|completed|shipped)\b|auftragsdatum|bestelldatum|下单"
)
_HISTORY = re.compile(r"\b(act|actual|rwk|rework|last|prev\w*|orig\w*|avg|average|ist)\b|实际")

_STOPS = re.compile(
    r"\b(hold|held|blocked|locked|inactive|disabled|obsolete|archived|suspended|closed|cancell?ed|"
    r"void(ed)?|deleted|deletion|down|out of service|complete|completed|finished|done)\b|"
    r"sperr|lösch|storn|停用|暂停|冻结"
)
_STOP_WORDS = re.compile(
    rf"{_STOPS.pattern}|\b(broken|repair|maintenance|retired|expired|quarantined?|absent|sick|"
    r"leave|defekt)\b"
)
_OUTSIDE = re.compile(r"outside|sub.?contract|outsourc|extern|fremd|外协")
# The parts of a job, each of which has steps of its own.
_PART_OF_JOB = re.compile(r"\b(asm|asmbl|assy|assembly|suffix|sub|split|lot|release|line|pos)\b")
# A shorter number may equal that of an order by chance.
_SHORT_NUMBER = re.compile(r"[\d.,]{1,4}")
_STATE = re.compile(r"\b(status|stat|state|stage|condition)\b|zustand|状态")


class _Sign(NamedTuple):
    """Titles in `tables` that match `words` stand for `meaning`, if their values pass `test`."""

    tables: tuple[str, ...]
    words: str
    test: Callable[[Contents], bool]
    meaning: str = OTHER


def _numbers(contents: Contents) -> bool:
    return contents.has_numbers


def _factors(contents: Contents) -> bool:
    return contents.has_factors


def _dates(contents: Contents) -> bool:
    return contents.has_dates


def _anything(contents: Contents) -> bool:
    return bool(contents.said)


def _has_noes(contents: Contents) -> bool:
    return any(map(is_nothing, contents.texts)) and not contents.has_dates


_ALL = tuple(TABLES)
_PARTS = ("bom", "items")
# What bears on a plan, though the table has no column for it. The first match decides.
_SIGNS = (
    _Sign(
        _WORK,
        r"(scrap|shrink|loss|reject|ausschuss|损耗|废品)(?!.*\b(qty|quantity))",
        _numbers,
        SCRAP,
    ),
    _Sign((*_WORK, *_PARTS, "orders"), r"scrap|shrink|waste|loss|ausschuss|损耗|废品", _numbers),
    _Sign((*_PARTS, "orders"), r"yield.*(%|pct|percent|rate|factor)|^yield$", _factors),
    _Sign((*_WORK, "machines", "operators"), r"efficien|utili[sz]|\b(eff|oee)\b|效率", _factors),
    _Sign(
        _WORK,
        r"\b(queue|que|move|wait\w*|transit|transport|dry\w*|cool\w*|cur(e|ing))\b|"
        r"liege|warte|übergang|transportzeit|等待|排队|转移",
        _numbers,
        WAIT,
    ),
    _Sign(_WORK, r"\b(rem|remaining|left|rest)\b|(%|pct|percent) compl|compl\w* %", _numbers),
    _Sign(_WORK, r"tear.?down|clean.?(up|ing)|abrüst|standard value", _numbers, WORK),
    _Sign(
        _WORK,
        r"crew|manning|headcount|attend|cavit|per cycle|concurrent|\bbasis\b|人数|"
        r"\b(operators|workers|employees|people|persons|men|machines|splits)\b",
        _factors,
    ),
    _Sign(
        _WORK, r"^per( qty| quantity| pcs| pieces)?$|(basis|bezugs)menge", _factors, "base quantity"
    ),
    _Sign(_WORK, r"overlap|send.?ahead", _anything),
    _Sign(("machines",), rf"{TIME_HINT}|capacit|kapazit|queue|clean|产能", _factors),
    _Sign(("machines",), TIME_HINT, _numbers),
    _Sign(("shifts",), r"break|lunch|pause|休息", _anything),
    _Sign(("shifts",), r"date|valid|effectiv|gültig", _dates),
    _Sign(("tools",), r"shift|calendar", _anything),
    _Sign(("stock",), r"reserv|allocat|commit|block|quarant|inspect|gesperrt|预留", _numbers),
    _Sign(
        ("routings", "bom", "machines"),
        r"(valid|effectiv\w*|eff) (to|until|thru|through|end)|expir|obsolete|"
        r"ending date|gültig bis",
        _dates,
    ),
    _Sign((*_WORK, "bom"), r"\b(alt|alternat\w*|optional|substitute)\b", lambda one: one.varies),
    _Sign(("bom",), r"\bfixed\b", _anything),
    _Sign(_ALL, r"\b(active|enabled|aktiv|in use|in service)\b|^(valid|available)$", _has_noes, GO),
)
# The columns whose hint says more than a sign that the same title matches.
_BEFORE_SIGNS = {
    "machines": ("efficiency", "places", "load capacity"),
    **dict.fromkeys(_WORK, ("longest wait", "attention")),
}
# A wrong guess at these would change no plan, or would show as a mistake.
_NOT_ASKED = ("line", "output shop", "shop", "order", "item", "parent", "component")


class Bearings:
    """Judges the columns of one table. `filled` has all tables of the plant that have rows."""

    def __init__(
        self, name: str, filled: Mapping[str, Table], values: Values, map: ExportMap
    ) -> None:
        self._name, self._tables, self._values, self._map = name, filled, values, map
        self._header = filled[name].header
        positions = self._header.positions
        self._keys = [positions[key] for key in ("order", "line") if key in positions]

    def of(self, contents: Contents) -> str | None:
        """The column that it may be, or another meaning. None if it cannot change the plan."""
        title = self._values.title(contents.position)
        words = title_words(title)
        if HARMLESS.search(words):
            return None
        if self._name in _ORDERS and re.search(PRIORITY_HINT, words):
            return self._priority(contents)
        if (
            self._name in _ORDERS
            and OPEN_QUANTITY.search(words)
            and "quantity" in self._header.positions
        ):
            return self._open_quantity(contents)
        if _HISTORY.search(words):
            return self._history(words, contents)
        if any(doubt.position == contents.position for doubt in self._header.doubts):
            return None
        return (
            self._by_sign(words, contents)
            or self._by_hint(title, words, contents)
            or self._by_state(words, contents)
            or self._by_home(title, contents)
            or self._by_links(words, contents)
            or self._by_values(words, contents)
        )

    def stops(self, contents: Contents) -> list[str]:
        """The values that may take a row out of the plan."""
        words = title_words(self._values.title(contents.position))
        if _STOPS.search(words) and not _STATE.search(words):
            return [text for text in contents.texts if not is_nothing(text)]
        return [text for text in contents.said if _STOP_WORDS.search(text.lower())]

    def is_the_orders(self, contents: Contents) -> bool:
        """Whether each order has one value."""
        return self._name != "steps" or not self._values.varies_within(
            contents.position, self._keys
        )

    def lacks(self, column: str) -> bool:
        """The orders and their steps share their columns."""
        shared = self._name in _ORDERS and column in OF_THE_ORDER
        return not self._any_has(_ORDERS if shared else (self._name,), column)

    def _any_has(self, tables: tuple[str, ...], *columns: str) -> bool:
        there = (self._tables[name] for name in tables if name in self._tables)
        return any(column in table for table in there for column in columns)

    def _priority(self, contents: Contents) -> str | None:
        if not contents.varies or not contents.said or not self.lacks("weight"):
            return None
        return "weight" if self.is_the_orders(contents) else OTHER

    def _open_quantity(self, contents: Contents) -> str | None:
        """It says nothing new where it is the quantity less what is done."""
        if "quantity" in self._header.mapped:
            return None
        at, texts = self._header.positions, self._values.texts
        dones = [texts(at[column]) for column in at if column.endswith("quantity done")]
        rows = zip(texts(contents.position), texts(at["quantity"]), *dones, strict=True)
        for row in set(rows):
            left, whole, *done = map(number_of, row)
            if left is not None and whole is not None:
                rests = [max(0, whole - (one or 0)) for one in done or [0]]
                if all(abs(rest - max(0, left)) > 1e-6 for rest in rests):
                    return "quantity" if self.is_the_orders(contents) else OTHER
        return None

    def _history(self, words: str, contents: Contents) -> str | None:
        """What has happened matters only where nothing else tells how far the work is."""
        progress = ("status", "step status", "quantity done", "step quantity done")
        if self._name not in _ORDERS or self._any_has((self._name, "progress"), *progress):
            return None
        if re.search(r"\b(qty|quantity)\b", words) and "scrap" not in words:
            return "quantity done" if contents.has_numbers else None
        is_end = re.search(r"\bact(ual)?\b.*\b(end|finish|compl)", words)
        return OTHER if is_end and contents.has_dates else None

    def _by_sign(self, words: str, contents: Contents) -> str | None:
        for sign in _SIGNS:
            if self._name in sign.tables and re.search(sign.words, words) and sign.test(contents):
                if self._is_hinted(words, contents, *_BEFORE_SIGNS.get(self._name, ())):
                    return None
                is_told = sign.meaning == SCRAP and not self.lacks("yield")
                return OTHER if is_told else sign.meaning
        return None

    def _is_hinted(self, words: str, contents: Contents, *columns: str) -> bool:
        hinted = suggested(self._name, self._values.title(contents.position))
        return any(
            self.lacks(one) and self._matters(one, words) and self._fits(one, contents)
            for one in columns
            if one in hinted
        )

    def _by_hint(self, title: str, words: str, contents: Contents) -> str | None:
        for column in suggested(self._name, title):
            if column in _NOT_ASKED or not self._matters(column, words):
                continue
            is_due = column == "due" and re.search("due|deadline|promis|deliver", words)
            if not (self._fits(column, contents) or (is_due and contents.has_dates)):
                continue
            if column in _TIMES:
                return None if self._is_settled(column, words) else WORK
            if column == "shift pattern" and "shifts" not in self._tables:
                return OTHER if self.lacks(column) else None
            if self.lacks(column):
                return column
            is_revised = re.search(r"\b(new|revised|changed|resched\w*|confirmed)\b", words)
            is_rival = column == "due" and is_revised and column not in self._header.mapped
            return column if is_rival else None
        return None

    def _is_settled(self, time: str, words: str) -> bool:
        """A total repeats its parts. A time that the map names was chosen among the others."""
        mapped = self._header.mapped
        if time == "time per batch":
            return time in mapped
        is_named = not mapped.isdisjoint((*_TIMES, "total run time"))
        return is_named or ("total" in words and self.lacks("time"))

    def _matters(self, column: str, words: str) -> bool:
        """Whether the rest of the plant, or the title, leaves this column any effect."""
        match column:
            case "quantity" if self._name in _ORDERS:
                return self._counts_pieces()
            case "setup family":
                return "setups" in self._tables
            case "operator" | "tool" if self._name in _WORK:
                return f"{column}s" in self._tables
            case "setter" | "attention" | "operator" if self._name in (*_WORK, "setups"):
                return "operators" in self._tables
            case "load per piece":
                return self._any_has(("machines",), "load capacity")
            case "machine":
                return self._name in ("downtime", "holidays")
            case "arrival":
                return not re.search(r"released|(?<!earliest )start", words)
            case "step":
                return not re.search(QUANTITY_HINT, words)
            case "vendor" | "status":
                return False
            case "lead time" if self._name in _WORK:
                return (
                    self._name == "routings"
                    or "lead" not in words
                    or "vendor" in self._header.positions
                )
            case "largest lot":
                return bool(re.search("max|largest", words))
            case "from":
                return not _NO_DUE.search(words) and not re.search("expir|count|receipt", words)
            case "parent step":
                return not self.lacks("parent order")
        return True

    def _fits(self, column: str, contents: Contents) -> bool:
        if column in OF_THE_ORDER and not self.is_the_orders(contents):
            return False
        if column == "parent order":
            names = self._values.texts(self._keys[0]) if self._keys else []
            pairs = zip(self._values.texts(contents.position), names, strict=bool(names))
            return not {parent for parent, own in pairs if parent != own}.isdisjoint(
                {*names} - {""}
            )
        if column in ("efficiency", "yield", "places", "count", "load size", "attention"):
            return contents.has_factors
        match TABLES[self._name].known[column].kind:
            case "moment":
                return contents.has_dates or (column == "due" and contents.has_counts)
            case "number" | "length" | "step":
                return contents.has_numbers
        return bool(contents.said) and not (column == "at a break" and contents.has_numbers)

    def _counts_pieces(self) -> bool:
        by_piece = ("time per piece", "load size", "transfer quantity", "largest lot")
        return "stock" in self._tables or self._any_has(
            (*_WORK, "items", "machines"), *by_piece, "load capacity"
        )

    def _by_home(self, title: str, contents: Contents) -> str | None:
        """One of MISA's own columns, in a table where it does not count."""
        column = title_words(title.partition("(")[0])
        if column not in BELONGS_IN or column in TABLES[self._name].known or not contents.said:
            return None
        is_remark = column in ("operator", "tool") and f"{column}s" not in self._tables
        return None if is_remark or self._name == "progress" else OTHER

    def _by_state(self, words: str, contents: Contents) -> str | None:
        """Statuses, and ticks such as "On hold"."""
        is_state, is_tick = _STATE.search(words), _STOPS.search(words)
        has_status = any(column.endswith("status") for column in self._header.positions)
        if self._name in (*_ORDERS, "progress") and not has_status and not is_tick:
            meaning = Statuses(self._map).meaning
            stages = {text: meaning(text) for text in contents.said}
            known = [stage for stage in stages.values() if stage]
            if set(known) - {"open"} and (is_state or len(known) == len(stages) > 1):
                return "status"
            is_coded = is_state and "state" not in words and len(known) < len(stages)
            return "status" if is_coded and contents.varies else None
        if not is_state and (not is_tick or contents.has_factors):
            return None
        is_about_done = has_status and not re.search(
            r"hold|held|block|lock|sperr", f"{words} {' '.join(contents.said).lower()}"
        )
        is_log = self._name in ("downtime", "holidays") and not re.search(
            "cancel", f"{words} {' '.join(contents.said).lower()}"
        )
        if is_about_done or is_log or re.search(r"\b(setup|ship|issued?)\b", words):
            return None
        return STOP if self.stops(contents) else None

    def _by_links(self, words: str, contents: Contents) -> str | None:
        """Columns that tie a row to another order, to a part of its job or to a vendor."""
        if self._name in _WORK and _OUTSIDE.search(words) and self.lacks("lead time"):
            return OTHER if contents.said else None
        if self._name not in _ORDERS or "order" not in self._header.positions:
            return None
        if self._name == "steps" and _PART_OF_JOB.search(words) and self._parts_steps(contents):
            return "line" if self.lacks("line") else OTHER
        said = contents.said
        if not self.lacks("parent order") or all(map(_SHORT_NUMBER.fullmatch, said)):
            return None
        are_orders = self._order_names.issuperset(said)
        return "parent order" if are_orders and self._fits("parent order", contents) else None

    @cached_property
    def _order_names(self) -> set[str]:
        return set(self._values.distinct(self._keys[0]))

    def _parts_steps(self, contents: Contents) -> bool:
        """Whether it tells apart rows of one step number that would be taken for alternatives."""
        at, varies = self._header.positions, self._values.varies_within
        if "step" not in at or not contents.varies:
            return False
        keys = [*self._keys, at["step"]]
        return any(
            varies(at[place], keys) and not varies(at[place], [*keys, contents.position])
            for place in ("machine", "work centre")
            if place in at
        )

    def _by_values(self, words: str, contents: Contents) -> str | None:
        if self._name not in (*_ORDERS, "bom"):
            return None
        signs = (TIME_HINT, PRIORITY_HINT, _STOPS.pattern, "yield", *(one.words for one in _SIGNS))
        is_other = any(re.search(sign, words) for sign in signs)
        if (
            self.lacks("quantity")
            and self._counts_pieces()
            and not (is_other or _NO_QUANTITY.search(words))
            and contents.has_counts
            and contents.said != ["1"]
            and self.is_the_orders(contents)
        ):
            return "quantity"
        may_be_due = self._name != "bom" and self.lacks("due") and not _NO_DUE.search(words)
        return "due" if may_be_due and contents.has_dates and self.is_the_orders(contents) else None
