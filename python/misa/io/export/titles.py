"""The tables of a plant, their columns, and the words by which people know each column.

This is the one table of synonyms. The reader matches titles by it, the note on unread columns
takes its advice from it, and `misa inspect` its guesses.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from misa.io.export.setting_names import SETTINGS
from misa.io.tables.header import Columns

VERSION = 3
REQUIRED_TABLES = ("machines", "orders", "routings")

# A "name" must be known to another table, or only labels its row. A "length" is one of time.
ValueKind = Literal["name", "step", "number", "length", "moment", "other"]


@dataclass(frozen=True)
class Column:
    """A column is read from its own name or from one of its `titles`, the more usual first.

    `vague` titles are read too, but exports often use them for something else, so they lose
    against any other. Of the rest, those that match `plain` win.

    `hint` matches the titles that are not read, but may stand for this column. It only ever leads
    to advice, in which `remedy` takes the place of the column's name. `if_absent` is what a plan
    assumes without the column. `called` has the words for it in a title such as "Setup unit".
    """

    kind: ValueKind
    titles: Sequence[str] = ()
    vague: Sequence[str] = ()
    plain: str = ""
    hint: str = ""
    remedy: str = ""
    if_absent: str = ""
    called: Sequence[str] = ()
    since_version: int = 1
    rule: str = ""  # the field of `Rules` that a length of time in the routings is read into


@dataclass(frozen=True)
class TableTitles:
    """Of each group in `required`, the table needs one column."""

    other_names: Sequence[str]
    known: Mapping[str, Column]
    required: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def columns(self) -> Columns:
        """All the titles of each column."""
        return {
            name: list(dict.fromkeys([*column.titles, *column.vague]))
            for name, column in self.known.items()
        }

    def of_kind(self, *kinds: ValueKind) -> list[str]:
        return [name for name, column in self.known.items() if column.kind in kinds]


def _words(text: str) -> list[str]:
    return text.split(", ")


def _ids(text: str) -> list[str]:
    """Each word alone, then as in "part no". A name comes last, as it may be a description."""
    endings = ("", "id", "no", "nr", "number", "code", "name")
    return [f"{word} {ending}" for ending in endings for word in _words(text)]


def _dates(text: str) -> list[str]:
    return [f"{word} {ending}" for ending in ("", "date", "time", "at") for word in _words(text)]


def _lengths(text: str) -> list[str]:
    endings = ("time", "duration", "hours", "minutes", "")
    return [f"{word} {ending}".strip() for ending in endings for word in _words(text)]


def _also(column: Column, *titles: str, vague: Sequence[str] = (), hint: str = "") -> Column:
    """The column with further titles, and with another hint if one is given."""
    return replace(
        column,
        titles=[*column.titles, *titles],
        vague=[*column.vague, *vague],
        hint=hint or column.hint,
    )


QUANTITY_HINT = r"qty|quant|menge|anzahl|units|pcs|数量|用量"
# A step's time may be spread over any number of columns.
TIME_HINT = (
    r"time|duration|zeit|dauer|时|"
    r"\b(hours?|hrs?|minutes?|mins?|seconds?|secs?|run|setup|temps|durée|tiempo|tempo|tijd|czas)\b"
)
PRIORITY_HINT = r"prio|penalty|urgen|\b(rush|hot|expedite\w*)\b|dringlich|优先|加急"
OPEN_QUANTITY = re.compile(
    rf"(?=.*({QUANTITY_HINT})).*(\b(open|rem|remaining|outstanding|bal|balance|left)\b|offen|rest|"
    r"未完|剩余)|^(open|remaining|outstanding|bal|balance|balance due)$"
)
_MACHINE_HINT = r"machine|maschine|resource|asset|equipment|station|arbpl|arbeitsplatz"
_PLACE_HINT = rf"{_MACHINE_HINT}|cent(er|re)|\b(wc|cntr|ctr)\b"
_ITEM_HINT = r"\b(item|part|product|material|matnr|article|artikel|sku)\b"

_LABELS = ("id", "name")
_TIME_TITLES = _words("duration, hours, minutes, 时间")
_DONE_TITLES = [
    *(
        title
        for done in _words("done, completed, complete, finished, produced, made, good")
        for quantity in ("quantity", "qty", "pieces", "pcs")
        for title in (f"{quantity} {done}", f"{done} {quantity}")
    ),
    *_words("confirmed yield, 完成数量, 完工数量"),
]
_OPEN_TITLES = [
    *(
        title
        for left in _words("open, remaining, outstanding, balance")
        for quantity in ("quantity", "qty")
        for title in (f"{left} {quantity}", f"{quantity} {left}")
    ),
    *_words("qty left, quantity left, offene menge, restmenge, 未完成数量, 剩余数量"),
]
# Only a map names these, as no title tells whether 0.5 is a share. Each has the percents in a 1.
SCRAP_COLUMNS = {"scrap percent": 1, "scrap share": 100}
# The columns that are the same in all steps of an order.
OF_THE_ORDER = ("item", "quantity", "arrival", "due", "weight", "output shop", "parent order")

_MACHINE = Column("name", _ids("machine, resource, equipment, machines, workstation, 设备, 机器"))
_MACHINE_OR_CENTRE = _also(
    _MACHINE,
    *_words(
        "machine or work centre, machine or work center, machine/work centre, machine/work center, "
        "work centre or machine, work center or machine, work centre/machine, work center/machine"
    ),
)
_CENTRE = Column(
    "name", _ids("work centre, work center, machine group, wc, centre, center, 工作中心")
)
_SHOP = Column("name", _ids("shop, workshop, department, 车间"))
_PATTERN = Column(
    "name", _ids("shift pattern, pattern, calendar, shift model, shifts, shift, 班次")
)
_OPERATOR = Column("name", _ids("operator, operators, worker, employee, 操作员"), since_version=2)
_TOOL = Column(
    "name", _ids("tool, tools, tooling, die, fixture, mould, mold, 工装, 模具"), since_version=2
)
_COUNT = Column("number", _words("quantity, qty, headcount, how many, copies, 数量"))
_FAMILY = Column("name", _words("family, setup group, changeover family, setup class"))
_FROM = Column("moment", _dates("from, start, begin, starts, 开始"), vague=["start", "start date"])
_TO = Column("moment", _dates("to, end, until, finish, ends, stop, 结束"))

# "Material" may also be what the item is made of.
_ITEM = Column(
    "name",
    _ids("item, part, product, material, article, sku, 物料, 产品"),
    vague=_ids("material"),
    hint=_ITEM_HINT,
)
_ORDER = Column(
    "name",
    _ids("order, sales order, work order, production order, 订单"),
    hint=r"\b(order|job|wo|mo|aufnr|auftrag\w*|reference)\b",
)
_LINE = Column(
    "name",
    _ids("line, order line, sales order line, so line, line item, order position, 行号"),
    since_version=2,
)
_STEP = Column(
    "step",
    _ids("step, op, operation, sequence, seq, 工序"),
    hint=r"step|seq|\b(op|oper|opr|operation|vornr|vorgang)\b",
)
_STEP_NAME = Column("other", since_version=2)
_QUANTITY = Column(
    "number",
    _words(
        "qty, order quantity, order qty, quantity per, qty per, qty ordered, quantity ordered, "
        "ordered qty, ordered quantity, qty required, quantity required, required qty, "
        "required quantity, component qty, component quantity, qty per parent, "
        "quantity per parent, qty per assembly, quantity per assembly, qty per unit, "
        "quantity per unit, 数量"
    ),
    vague=_words("usage, lot size, batch size, pcs, pieces, count, amount"),
    plain="qty|quantity",
    hint=QUANTITY_HINT,
)
_BASE_QUANTITY = Column("number", ["base qty"], since_version=2)
_DONE = Column("number", _DONE_TITLES, since_version=2)
_STATUS = Column(
    "other",
    ["状态"],
    vague=_words("state, system status"),
    hint=r"\b(status|stat|state|closed|cancell?ed)\b",
    since_version=2,
)
_BOUGHT = Column(
    "other",
    _words(
        "buy, purchased, is bought, bought in, make or buy, make/buy, procurement, procurement type"
    ),
)
_LEAD_TIME = Column(
    "length",
    _words("lead, purchase lead time, supplier lead time, delivery time, 提前期"),
    called=["lead"],
)
_PHANTOM = Column(
    "other",
    _words("is phantom, phantom item, phantom bom, phantom assembly, is phantom item, 虚拟件"),
    since_version=2,
)
_SPREAD = Column(
    "number",
    _words("spread percent, spread pct, time spread, coefficient of variation, streuung"),
    since_version=3,
)
_VERSION = Column(
    "other",
    _words("version no, version code, production version, 版本"),
    since_version=3,
)
_ROUTING_VERSIONS = _words(
    "revision, rev, revision no, routing id, routing no, route id, arbeitsplan version, "
    "routing version, route version, routing revision, routing rev, alternative routing, "
    "alternate routing, alt routing, routing alternative, group counter, "
    "plangruppenzähler, plnal"
)
_BOM_VERSIONS = _words(
    "bom version, bom revision, bom rev, alternative bom, alternate bom, alt bom, "
    "bom alternative, bom id, bom no, stücklistenalternative, stlal"
)

_ORDERS = {
    "order": _also(_ORDER, vague=_LABELS),
    "item": _ITEM,
    "quantity": replace(
        _also(_QUANTITY, vague=_OPEN_TITLES), if_absent="each order is for one piece"
    ),
    "arrival": Column(
        "moment",
        [
            *_dates("arrival, release, arrives, earliest start, 到达"),
            "arrival week",
            "release week",
        ],
        vague=["start", "start date", "start week"],
        hint=r"arriv|release|earliest|start|availab",
    ),
    "due": Column(
        "moment",
        [
            *_dates("due, deadline, delivery, required, promised, promise, due by, need by, 交期"),
            *_words(
                "due week, delivery week, required week, promised week, ship week, lieferwoche, "
                "liefer kw"
            ),
        ],
        vague=_words("calendar week, week, kw, cw"),
        hint=r"\bdue|deadline|deliver|promis|need|ship|finish|\bend|ende\b|termin|交",
        if_absent="no order is ever late",
    ),
    "weight": Column(
        "number",
        _words("importance, priority weight, tardiness weight, 权重"),
        hint=PRIORITY_HINT,
        remedy='"weight", and give urgent orders the higher numbers',
    ),
    "output shop": Column(
        "name",
        _words("output, output workshop, final shop, fixed output, delivery shop"),
        hint=r"shop(?! order)",
    ),
    "line": _also(_LINE, hint=r"\b(line|position|pos)\b"),
    "status": _also(_STATUS, *_words("order status, work order status, job status")),
    "quantity done": _also(
        _DONE, hint=rf"(?=.*({QUANTITY_HINT})).*(done|compl|finish|produced|made|good|confirmed)"
    ),
    "material from": Column(
        "moment",
        [
            "material date",
            *_dates("material available, material due, material ready, material arrival"),
        ],
        hint=r"\b(material|matl|mtl)\b.*\b(date|due|from|avail\w*|eta)\b",
        since_version=2,
    ),
    "parent order": Column(
        "name",
        [
            *_ids(
                "parent order, parent job, parent work order, parent wo, parent mo, "
                "parent production order, parent prod order, parent shop order, superior order"
            ),
            *_words("next higher order, goes into order, übergeordneter auftrag, 父订单, 上级工单"),
        ],
        hint=r"\b(parent|superior|master|top)\b.*\b(order|job|wo|mo|lvl)\b|^parent( id| no)?$",
        since_version=3,
    ),
    "parent step": Column(
        "step",
        _ids("parent step, parent op, parent operation, parent oper, parent seq, parent sequence"),
        hint=r"\b(parent|related)\b.*\b(step|op|oper|opr|operation|seq)\b",
        since_version=3,
    ),
    "version": _also(_VERSION, *_ROUTING_VERSIONS, *_BOM_VERSIONS),
}
_ROUTINGS = {
    "item": _ITEM,
    "step": replace(_STEP, if_absent="the steps run in the order of their rows"),
    "machine": _also(_MACHINE_OR_CENTRE, hint=_PLACE_HINT),
    "work centre": _CENTRE,
    "time per batch": Column(
        "length",
        _words(
            "per batch, batch time, time/batch, hours per batch, minutes per batch, time per lot, "
            "per lot, fixed time, setup time, setup, setup time per batch, setup per batch"
        ),
        vague=["batch"],
        plain="perbatch|perlot|batchtime",
        hint=r"\b(set ?up|set|r[üu]st\w*)\b",
        called=["setup"],
    ),
    "time per piece": Column(
        "length",
        _words(
            "per piece, piece time, time/piece, hours per piece, minutes per piece, "
            "time per unit, per unit, unit time, time per part, time per item, "
            "run time per piece, run time per unit, run time, cycle time, run, "
            "time each, time/unit, time/pc, time per pc, run time/unit, run time/piece, "
            "run time/pc, run per piece, run per unit, processing time per piece, "
            "processing time per unit"
        ),
        vague=["piece"],
        plain="per|each|piece|unit|pc$",
        hint=rf"(?=.*({TIME_HINT})).*\b(per|each|piece|pc|unit|cycle)\b",
        called=_words("run, cycle, std, standard"),
    ),
    "time": Column(
        "length",
        [*_words("processing time, process time, operation time"), *_TIME_TITLES],
        hint=TIME_HINT,
    ),
    "step name": _STEP_NAME,
    "base quantity": _BASE_QUANTITY,
    "setup family": _also(_FAMILY, hint="family"),
    "plan name": Column("other"),
    "bought": _BOUGHT,
    "lead time": _also(_LEAD_TIME, hint=r"\b(lead|days)\b"),
    "operator": _also(
        _OPERATOR,
        *_words("operator or skill, skill, skills, required skill"),
        hint=r"operator|worker|skill|crew",
    ),
    "tool": _also(_TOOL, hint=r"\btool|fixture"),
    "vendor": Column(
        "name",
        _ids("vendor, subcontractor, supplier, 供应商"),
        hint=r"vendor|supplier|subcontract|outsourc",
        since_version=2,
    ),
    "wait after": Column(
        "length",
        _words("wait time after, waiting time after, wait after step"),
        hint=r"\b(wait|dry|cool|cur(e|ing)\b)",
        called=["wait"],
        since_version=2,
        rule="wait_after",
    ),
    "transfer quantity": Column(
        "number",
        _words(
            "transfer qty, transfer lot, transfer batch, send ahead quantity, send ahead qty, "
            "overlap quantity, overlap qty"
        ),
        hint=r"transfer (?!time)|overlap|send.?ahead",
        since_version=2,
    ),
    "at a break": Column(
        "other", _words("at break, at breaks"), hint=r"\bbreak|interrupt|pre.?empt", since_version=2
    ),
    "load size": Column(
        "number",
        _words("pieces per load, load quantity, load qty"),
        hint=r"\bload\b(?! time)|(batch|lot) size|(largest|max\w*) lot",
        remedy='"load size", or give the item a "largest lot" in the items table',
        since_version=2,
    ),
    "after": Column(
        "other",
        _words("after step, after steps, follows, predecessor, predecessors"),
        hint=r"predecess|depends|blocked by",
        since_version=2,
    ),
    "yield": Column(
        "number",
        _words(
            "yield percent, yield pct, yield percentage, yield rate, yield factor, step yield, "
            "operation yield, op yield, planned yield, expected yield, ausbeute, 良率, 合格率"
        ),
        hint=r"yield",
        since_version=3,
    ),
    "spread": _SPREAD,
    "hand over": Column(
        "other",
        _words("hand over allowed, may hand over, can hand over"),
        since_version=3,
    ),
    "setter": Column(
        "name",
        _words("setters, setter skill, setup operator, setup skill, einrichter, 调机员"),
        hint=r"\bsetter|\bset ?up (person|worker|employee|technician|tech|by)\b",
        since_version=3,
    ),
    "attention": Column(
        "number",
        _words("attention percent, attention pct, operator attention, operator share"),
        hint=r"attention|attend(ed|ance)|\b(operator|labou?r) (%|pct|percent|share)",
        since_version=3,
    ),
    "load per piece": Column(
        "number",
        _words("load per unit, load per part, load per pc, load/piece, load per piece kg"),
        hint=r"\b(space|volume|area|load) (per|each)\b",
        since_version=3,
    ),
    # Under "Max wait" an ERP writes 0 for no limit, so such a title is asked about.
    "longest wait": Column(
        "length",
        _words("longest wait after, longest wait time, longest waiting time"),
        hint=r"\b(max\w*|longest)\b.*(\b(wait|queue|hold|delay|lag|gap)|liege|warte)",
        since_version=3,
        rule="longest_wait",
    ),
    "same machine as": Column(
        "step",
        _words("same machine as step, same resource as, same machine as op"),
        hint=r"\bsame (machine|resource|equipment)",
        since_version=3,
    ),
    **dict.fromkeys(SCRAP_COLUMNS, Column("number", since_version=3)),
    "version": _also(_VERSION, *_ROUTING_VERSIONS),
}
# The columns of both, but for the titles that mean something else in the row of a step: there
# "ID" counts the rows, and "Start date" is when the ERP had planned the step.
_STEPS = {name: column for name, column in (_ORDERS | _ROUTINGS).items() if name != "bought"} | {
    "order": _also(_ORDER, *_ids("job, wo, mo, shop order, manufacturing order, prod order, 工单")),
    "arrival": replace(_ORDERS["arrival"], vague=_dates("earliest start")),
    "status": _STATUS,
    "time": _also(
        _ROUTINGS["time"],
        *_words(
            "total time, step time, estimated time, est time, planned time, expected duration, "
            "total hours, estimated hours, est hours, est hrs, planned hours"
        ),
    ),
    "lead time": _also(_ROUTINGS["lead time"], "outside lead time", "vendor lead time"),
    "total run time": Column(
        "length", _words("run time total, run total, total run, run time per order"), called=["run"]
    ),
    "order status": Column(
        "other", _words("work order status, job status, wo status, order state")
    ),
    "step status": Column(
        "other", _words("operation status, op status, step state, operation state")
    ),
    "order quantity done": Column(
        "number",
        [f"{of} {word}" for of in ("order", "job") for word in ("quantity done", *_DONE_TITLES)],
    ),
    "step quantity done": Column(
        "number",
        [
            f"{of} {word}"
            for of in ("step", "operation", "op")
            for word in ("quantity done", *_DONE_TITLES)
        ],
    ),
}
# A stop that names nobody holds for the whole plant, so a title that may name someone matters.
_DOWNTIME = {
    "machine": _also(_MACHINE_OR_CENTRE, *_words("applies to, where, scope"), hint=_MACHINE_HINT),
    "work centre": _CENTRE,
    "shop": _SHOP,
    "shift pattern": _PATTERN,
    "operator": _also(_OPERATOR, hint=r"\b(who|person|staff|absent\w*)\b"),
    "tool": _TOOL,
    "date": Column("moment", _words("day, 日期")),
    "from": _FROM,
    "to": _TO,
    "duration": Column("length", _words("length, hours, minutes")),
}

TABLES: Mapping[str, TableTitles] = {
    "machines": TableTitles(
        _words("machine, resources, equipment, machine list, 设备"),
        {
            "machine": _also(_MACHINE, vague=_LABELS, hint=_PLACE_HINT),
            "shop": _also(_SHOP, "site", hint=r"shop|plant|location|factory|dept"),
            "work centre": _also(_CENTRE, vague=["group"]),
            "shift pattern": _also(_PATTERN, hint=r"shift|calendar|working hours"),
            "starting family": Column(
                "name",
                _words(
                    "initial family, start family, current family, initial setup, "
                    "initial setup family, starting setup family, setup family, family"
                ),
            ),
            "places": Column(
                "number",
                _words("number of places, no of places, parallel places"),
                hint=r"places|slots|parallel|^(capacity|count|quantity|qty)$",
                since_version=2,
            ),
            "efficiency": Column(
                "number",
                _words(
                    "efficiency percent, efficiency pct, efficiency percentage, efficiency factor, "
                    "efficiency rate, time efficiency, machine efficiency, eff, eff pct, "
                    "eff factor, leistungsgrad, zeitgrad, effizienz, 效率"
                ),
                hint=r"efficien|utili[sz]|nutzungsgrad|\b(eff|oee|speed|performance|factor)\b",
                since_version=3,
            ),
            "spread": _SPREAD,
            "load capacity": Column(
                "number",
                ["capacity per load"],
                hint=r"\b(batch|charge|load|chamber|oven|furnace|kiln) (capacity|size|limit)|"
                r"\bmax\w* (load|batch|charge)",
                since_version=3,
            ),
        },
        (("machine",),),
    ),
    "operators": TableTitles(
        _words("operator, workers, employees, staff, 操作员"),
        {
            "operator": _also(_OPERATOR, vague=_LABELS),
            "skills": Column(
                "name",
                _words("skill, qualifications, qualification, 技能"),
                hint=r"skill|qualif|trade",
            ),
            "shift pattern": _also(_PATTERN, hint=r"shift|calendar|hours"),
            "count": _COUNT,
        },
        (("operator",),),
    ),
    "tools": TableTitles(
        _words("tool, tooling, dies, fixtures, moulds, molds, 工装, 模具"),
        {
            "tool": _also(_TOOL, vague=_LABELS),
            "skills": Column("name", ["skill", "tool group"]),
            "count": _also(_COUNT, hint=rf"{QUANTITY_HINT}|availab|stock"),
        },
        (("tool",),),
    ),
    "transport": TableTitles(
        _words("transports, transport times, transport time, transport matrix, transfers, 运输"),
        {
            "from": Column("other", _words("from shop, shop from, origin, source")),
            "to": Column("other", _words("to shop, shop to, destination, target")),
            "time": Column(
                "length",
                [*_words("transport time, transport, travel time, transfer time"), *_TIME_TITLES],
            ),
        },
    ),
    "orders": TableTitles(
        _words("order, sales orders, work orders, production orders, customer orders, 订单"),
        _ORDERS,
        (("item",),),
    ),
    "bom": TableTitles(
        _words("boms, bill of materials, bills of materials, bill of material, 物料清单"),
        {
            "parent": Column(
                "name",
                _ids("parent, parent item, parent part, assembly, 父项"),
                hint=rf"parent|assembl|{_ITEM_HINT}",
            ),
            "component": Column(
                "name",
                _ids("component, child, component item, child item, 子项"),
                hint=rf"compon|child|{_ITEM_HINT}",
            ),
            "base quantity": _BASE_QUANTITY,
            "quantity": replace(
                _QUANTITY, plain="per", if_absent="a parent takes one of each component"
            ),
            "step": Column(
                "step",
                [
                    *_words(
                        "needed at step, needed at, at step, for step, parent step, used at step"
                    ),
                    *_STEP.titles,
                ],
                hint=r"step|operation|\bop\b",
            ),
            "bought": _BOUGHT,
            "lead time": _LEAD_TIME,
            "phantom": _PHANTOM,
            "version": _also(_VERSION, *_BOM_VERSIONS),
        },
        (("parent",), ("component",)),
    ),
    "routings": TableTitles(
        _words("routing, routes, route, operations, 工艺路线"),
        _ROUTINGS,
        (("item",), ("machine", "work centre"), ("time per batch", "time per piece", "time")),
    ),
    "items": TableTitles(
        _words("item, parts, materials, item master, bought, bought items, purchased items"),
        {
            "item": _also(_ITEM, "component", vague=_LABELS),
            "plan name": Column("other"),
            "bought": _BOUGHT,
            "lead time": _also(_LEAD_TIME, hint=r"\blead"),
            "largest lot": Column(
                "number",
                _words("largest lot size, max lot, max lot size, maximum lot, maximum lot size"),
                hint=r"\b(lot|batch)\b",
                since_version=2,
            ),
            "phantom": _PHANTOM,
        },
    ),
    "progress": TableTitles(
        _words("work in progress, work in process, wip, 进度"),
        {
            "order": _also(_ORDER, *_ids("job")),
            "line": _LINE,
            "item": replace(_ITEM, hint=""),
            "step": _STEP,
            "step name": _STEP_NAME,
            "quantity done": _also(_DONE, hint=QUANTITY_HINT),
            "status": _also(_STATUS, *_words("step status, operation status, op status")),
            "machine": _MACHINE_OR_CENTRE,
            "work centre": _CENTRE,
        },
        (("order",), ("step",), ("quantity done", "status")),
    ),
    "stock": TableTitles(
        _words("stocks, inventory, on hand, stock on hand, stock levels, 库存"),
        {
            "item": _also(_ITEM, "component"),
            "quantity": Column(
                "number",
                _words(
                    "qty, on hand, quantity on hand, qty on hand, on hand quantity, on hand qty, "
                    "in stock, stock, stock quantity, stock qty, inventory, actual qty, "
                    "unrestricted, balance, 数量, 库存数量"
                ),
                vague=["pcs", "pieces"],
                plain="qty|quantity",
                hint=rf"{QUANTITY_HINT}|hand|stock",
            ),
            "from": Column(
                "moment",
                [*_dates("available from, arrival, expected, delivery, due, eta"), "from date"],
                hint=r"date|due|eta",
            ),
        },
        (("item",), ("quantity",)),
    ),
    "shifts": TableTitles(
        _words("shift, shift patterns, calendars, calendar, working hours, 班次"),
        {
            "shift pattern": _also(_PATTERN, vague=["name"]),
            "machine": _MACHINE,
            "operator": _OPERATOR,
            "days": Column(
                "other",
                _words(
                    "day, weekdays, weekday, day of week, days of week, working days, 星期, date"
                ),
            ),
            "from": _FROM,
            "to": _TO,
            "repeats every": Column("other", ["period"]),
        },
        (("days", "repeats every"), ("from",), ("to",)),
    ),
    "downtime": TableTitles(
        _words("downtimes, maintenance, outages, 停机"), _DOWNTIME, (("from", "date"),)
    ),
    "holidays": TableTitles(
        _words("holiday, public holidays, 假期"), _DOWNTIME, (("from", "date"),)
    ),
    "setups": TableTitles(
        _words("setup, setup times, setup matrix, changeovers, changeover, 换型"),
        {
            "machine": _MACHINE_OR_CENTRE,
            "work centre": _CENTRE,
            "from": Column(
                "other",
                _words("from family, family from, before, previous family, from setup family"),
            ),
            "to": Column(
                "other", _words("to family, family to, after, next family, to setup family")
            ),
            "time": Column(
                "length", [*_words("setup time, setup, changeover time"), *_TIME_TITLES]
            ),
            "operator": Column(
                "name",
                _words("operator or skill, skill, setter, setup operator, einrichter, 操作员"),
                hint=r"operator|worker|skill|setter",
                since_version=3,
            ),
            "needs parts": Column(
                "other",
                _words("needs the parts, needs part"),
                since_version=3,
            ),
        },
    ),
    "actuals": TableTitles(
        _words("actual times, past steps, istzeiten, 实际工时"),
        {
            "machine": _MACHINE_OR_CENTRE,
            "work centre": _CENTRE,
            "vendor": replace(_ROUTINGS["vendor"], hint=""),
            "planned time": Column(
                "length",
                [*_lengths("planned, plan, standard, std, estimated, est, expected"), "sollzeit"],
                called=["planned"],
            ),
            "actual time": Column(
                "length", [*_lengths("actual, act, real"), "istzeit"], called=["actual"]
            ),
        },
        (("machine", "work centre", "vendor"), ("planned time",), ("actual time",)),
    ),
    "shops": TableTitles([], {"shop": _SHOP}),
    "families": TableTitles(["setup families"], {"setup family": _FAMILY}),
    "settings": TableTitles(
        _words("setting, options, parameters, config, 设置"),
        {name: Column("other", titles) for name, titles in SETTINGS.items()},
    ),
    "steps": TableTitles(
        _words("order steps, order operations, job operations, work order operations, job steps"),
        _STEPS,
        (
            ("order",),
            ("machine", "work centre"),
            ("time", "time per batch", "time per piece", "total run time"),
        ),
    ),
}

# The columns that hold a length of time, in any table.
TIME_COLUMNS = tuple(
    dict.fromkeys(name for one in TABLES.values() for name in one.of_kind("length"))
)
RULE_COLUMNS = {name: column.rule for name, column in _ROUTINGS.items() if column.rule}
# Where the hints of several columns match a title, the earlier here is the likelier. The more
# special comes first: "Material date" is no item, and "Order qty" is no order.
HINT_SEQUENCE = (
    *("parent step", "parent order", "efficiency", "yield"),
    *("longest wait", "same machine as", "load capacity", "load per piece", "setter", "attention"),
    *("material from", "quantity done", "quantity", "due", "from", "arrival", "weight"),
    *("output shop", "status", "line", "skills", "shop", "shift pattern", "places", "count"),
    *("largest lot", "setup family", "operator", "tool", "vendor", "wait after"),
    *("transfer quantity", "at a break", "load size", "after", "lead time", "time per batch"),
    *("time per piece", "time", "machine", "step", "component", "parent", "order", "item"),
)
