"""The tables of a plant, their columns, and the other words that people use for them."""

from collections.abc import Mapping
from typing import NamedTuple

from misa.io.tables.header import Columns
from misa.io.tables.settings_sheet import COMMON_SETTINGS

VERSION = 2
# The columns that version 2 adds to the tables of version 1.
SINCE_VERSION_2 = (
    *("operator", "tool", "vendor", "wait after", "transfer quantity", "at a break", "load size"),
    *("after", "places", "largest lot", "step name"),
    *("line", "status", "quantity done", "material from", "phantom", "base quantity"),
)
# The columns that hold a length of time.
TIME_COLUMNS = (
    *("time", "time per batch", "time per piece", "total run time"),
    *("lead time", "wait after", "duration"),
)


class Layout(NamedTuple):
    """Of each group in `required`, the table needs one column."""

    other_names: list[str]
    columns: Columns
    required: tuple[tuple[str, ...], ...] = ()


def _words(text: str) -> list[str]:
    return text.split(", ")


def _ids(text: str) -> list[str]:
    """Each word alone, then as in "part no". A name comes last, as it may be a description."""
    endings = ("", "id", "no", "nr", "number", "code", "name")
    return [f"{word} {ending}" for ending in endings for word in _words(text)]


def _dates(text: str) -> list[str]:
    return [f"{word} {ending}" for ending in ("", "date", "time", "at") for word in _words(text)]


_MACHINE = _ids("machine, resource, equipment, machines, workstation, 设备, 机器")
_CENTRE = _ids("work centre, work center, machine group, wc, centre, center, 工作中心")
_EITHER = _words(
    "machine or work centre, machine or work center, machine/work centre, machine/work center, "
    "work centre or machine, work center or machine, work centre/machine, work center/machine"
)
_SHOP = _ids("shop, workshop, department, 车间")
_ITEM = _ids("item, part, product, material, article, sku, 物料, 产品")
_STEP = _ids("step, op, operation, sequence, seq, 工序")
_PATTERN = _ids("shift pattern, pattern, calendar, shift model, shifts, shift, 班次")
_OPERATOR = _ids("operator, operators, worker, employee, 操作员")
_TOOL = _ids("tool, tools, tooling, die, fixture, mould, mold, 工装, 模具")
_COUNT = _words("quantity, qty, headcount, how many, copies, 数量")
_QUANTITY = _words(
    "qty, order quantity, order qty, quantity per, qty per, qty ordered, quantity ordered, "
    "ordered qty, ordered quantity, qty required, quantity required, required qty, "
    "required quantity, component qty, component quantity, qty per parent, quantity per parent, "
    "qty per assembly, quantity per assembly, qty per unit, quantity per unit, usage, lot size, "
    "batch size, pcs, pieces, count, amount, 数量"
)
_ORDER_NAME = _ids("order, sales order, work order, production order, 订单")
_LINE = _ids("line, order line, sales order line, so line, line item, order position, 行号")
_STATUS = _words("state, system status, 状态")
_DONE = [
    *(
        title
        for done in _words("done, completed, complete, finished, produced, made, good")
        for quantity in ("quantity", "qty", "pieces", "pcs")
        for title in (f"{quantity} {done}", f"{done} {quantity}")
    ),
    *_words("confirmed yield, 完成数量, 完工数量"),
]
_MATERIAL_FROM = [
    "material date",
    *_dates("material available, material due, material ready, material arrival"),
]
_FAMILY = _words("family, setup group, changeover family, setup class")
_FROM = _dates("from, start, begin, starts, 开始")
_TO = _dates("to, end, until, finish, ends, stop, 结束")
_TIME = _words("duration, hours, minutes, 时间")
_SUPPLY: Columns = {
    "bought": _words(
        "buy, purchased, is bought, bought in, make or buy, make/buy, procurement, procurement type"
    ),
    "lead time": _words("lead, purchase lead time, supplier lead time, delivery time, 提前期"),
}
_PHANTOM = _words(
    "is phantom, phantom item, phantom bom, phantom assembly, is phantom item, 虚拟件"
)
_DOWNTIME: Columns = {
    "machine": [*_MACHINE, *_EITHER, *_words("applies to, where, scope")],
    "work centre": _CENTRE,
    "shop": _SHOP,
    "shift pattern": _PATTERN,
    "operator": _OPERATOR,
    "tool": _TOOL,
    "date": _words("day, 日期"),
    "from": _FROM,
    "to": _TO,
    "duration": _words("length, hours, minutes"),
}

_TABLES: Mapping[str, Layout] = {
    "machines": Layout(
        _words("machine, resources, equipment, machine list, 设备"),
        {
            "machine": [*_MACHINE, "id", "name"],
            "shop": [*_SHOP, "site"],
            "work centre": [*_CENTRE, "group"],
            "shift pattern": _PATTERN,
            "starting family": _words(
                "initial family, start family, current family, initial setup, "
                "initial setup family, starting setup family, setup family, family"
            ),
            "places": _words("number of places, no of places, parallel places"),
        },
        (("machine",),),
    ),
    "operators": Layout(
        _words("operator, workers, employees, staff, 操作员"),
        {
            "operator": [*_OPERATOR, "id", "name"],
            "skills": _words("skill, qualifications, qualification, 技能"),
            "shift pattern": _PATTERN,
            "count": _COUNT,
        },
        (("operator",),),
    ),
    "tools": Layout(
        _words("tool, tooling, dies, fixtures, moulds, molds, 工装, 模具"),
        {"tool": [*_TOOL, "id", "name"], "skills": ["skill", "tool group"], "count": _COUNT},
        (("tool",),),
    ),
    "transport": Layout(
        _words("transports, transport times, transport time, transport matrix, transfers, 运输"),
        {
            "from": _words("from shop, shop from, origin, source"),
            "to": _words("to shop, shop to, destination, target"),
            "time": [*_words("transport time, transport, travel time, transfer time"), *_TIME],
        },
    ),
    "orders": Layout(
        _words("order, sales orders, work orders, production orders, customer orders, 订单"),
        {
            "order": [
                *_ids("order, sales order, work order, production order, 订单"),
                "id",
                "name",
            ],
            "item": _ITEM,
            "quantity": _QUANTITY,
            "arrival": [
                *_dates("arrival, release, arrives, earliest start, 到达"),
                "start",
                "start date",
            ],
            "due": _dates(
                "due, deadline, delivery, required, promised, promise, due by, need by, 交期"
            ),
            "weight": _words("importance, priority weight, tardiness weight, 权重"),
            "output shop": _words(
                "output, output workshop, final shop, fixed output, delivery shop"
            ),
            "line": _LINE,
            "status": [*_words("order status, work order status, job status"), *_STATUS],
            "quantity done": _DONE,
            "material from": _MATERIAL_FROM,
        },
        (("item",),),
    ),
    "bom": Layout(
        _words("boms, bill of materials, bills of materials, bill of material, 物料清单"),
        {
            "parent": _ids("parent, parent item, parent part, assembly, 父项"),
            "component": _ids("component, child, component item, child item, 子项"),
            "base quantity": ["base qty"],
            "quantity": _QUANTITY,
            "step": [
                *_words("needed at step, needed at, at step, for step, parent step, used at step"),
                *_STEP,
            ],
            **_SUPPLY,
            "phantom": _PHANTOM,
        },
        (("parent",), ("component",)),
    ),
    "routings": Layout(
        _words("routing, routes, route, operations, 工艺路线"),
        {
            "item": _ITEM,
            "step": _STEP,
            "machine": [*_MACHINE, *_EITHER],
            "work centre": _CENTRE,
            "time per batch": _words(
                "per batch, batch time, time/batch, hours per batch, minutes per batch, "
                "time per lot, per lot, fixed time, batch, setup time, setup, "
                "setup time per batch, setup per batch"
            ),
            "time per piece": _words(
                "per piece, piece time, time/piece, hours per piece, minutes per piece, "
                "time per unit, per unit, unit time, time per part, time per item, "
                "run time per piece, run time per unit, run time, cycle time, piece, run, "
                "time each, time/unit, time/pc, time per pc, run time/unit, run time/piece, "
                "run time/pc, run per piece, run per unit, processing time per piece, "
                "processing time per unit"
            ),
            "time": [*_words("processing time, process time, operation time"), *_TIME],
            "step name": [],
            "base quantity": ["base qty"],
            "setup family": _FAMILY,
            "plan name": [],
            **_SUPPLY,
            "operator": [*_OPERATOR, *_words("operator or skill, skill, skills, required skill")],
            "tool": _TOOL,
            "vendor": _ids("vendor, subcontractor, supplier, 供应商"),
            "wait after": _words("wait time after, waiting time after, wait after step"),
            "transfer quantity": _words(
                "transfer qty, transfer lot, transfer batch, send ahead quantity, send ahead qty, "
                "overlap quantity, overlap qty"
            ),
            "at a break": _words("at break, at breaks"),
            "load size": _words("pieces per load, load quantity, load qty"),
            "after": _words("after step, after steps, follows, predecessor, predecessors"),
        },
        (("item",), ("machine", "work centre"), ("time per batch", "time per piece", "time")),
    ),
    "items": Layout(
        _words("item, parts, materials, item master, bought, bought items, purchased items"),
        {
            "item": [*_ITEM, "component", "id", "name"],
            "plan name": [],
            **_SUPPLY,
            "largest lot": _words(
                "largest lot size, max lot, max lot size, maximum lot, maximum lot size"
            ),
            "phantom": _PHANTOM,
        },
    ),
    "progress": Layout(
        _words("work in progress, work in process, wip, 进度"),
        {
            "order": [*_ORDER_NAME, *_ids("job")],
            "line": _LINE,
            "item": _ITEM,
            "step": _STEP,
            "step name": [],
            "quantity done": _DONE,
            "status": [*_words("step status, operation status, op status"), *_STATUS],
            "machine": [*_MACHINE, *_EITHER],
            "work centre": _CENTRE,
        },
        (("order",), ("step",), ("quantity done", "status")),
    ),
    "stock": Layout(
        _words("stocks, inventory, on hand, stock on hand, stock levels, 库存"),
        {
            "item": [*_ITEM, "component"],
            "quantity": _words(
                "qty, on hand, quantity on hand, qty on hand, on hand quantity, on hand qty, "
                "in stock, stock, stock quantity, stock qty, inventory, actual qty, unrestricted, "
                "balance, pcs, pieces, 数量, 库存数量"
            ),
            "from": [
                *_dates("available from, arrival, expected, delivery, due, eta"),
                "from date",
            ],
        },
        (("item",), ("quantity",)),
    ),
    "shifts": Layout(
        _words("shift, shift patterns, calendars, calendar, working hours, 班次"),
        {
            "shift pattern": [*_PATTERN, "name"],
            "machine": _MACHINE,
            "operator": _OPERATOR,
            "days": _words(
                "day, weekdays, weekday, day of week, days of week, working days, 星期, date"
            ),
            "from": _FROM,
            "to": _TO,
            "repeats every": ["period"],
        },
        (("days", "repeats every"), ("from",), ("to",)),
    ),
    "downtime": Layout(
        _words("downtimes, maintenance, outages, 停机"), _DOWNTIME, (("from", "date"),)
    ),
    "holidays": Layout(_words("holiday, public holidays, 假期"), _DOWNTIME, (("from", "date"),)),
    "setups": Layout(
        _words("setup, setup times, setup matrix, changeovers, changeover, 换型"),
        {
            "machine": [*_MACHINE, *_EITHER],
            "work centre": _CENTRE,
            "from": _words("from family, family from, before, previous family, from setup family"),
            "to": _words("to family, family to, after, next family, to setup family"),
            "time": [*_words("setup time, setup, changeover time"), *_TIME],
        },
    ),
    "shops": Layout([], {"shop": _SHOP}),
    "families": Layout(["setup families"], {"setup family": _FAMILY}),
    "settings": Layout(
        _words("setting, options, parameters, config, 设置"),
        {
            "start": _dates("start, plan start, planning start, horizon start, schedule start"),
            "time zone": _words("tz, zone"),
            "time unit": _words("unit, units, time units, duration unit, durations"),
            "tick": _words("tick length, resolution, time step"),
            "rounding": ["round"],
            "due date means": ["due dates mean"],
            "objective": ["goal"],
            "timing": [],
            "carry": ["carry columns", "carried columns"],
            "same step number": ["same step", "same step numbers"],
            "buffer": ["due date buffer", "buffer time"],
            **COMMON_SETTINGS,
        },
    ),
}


def _steps(orders: Columns, routings: Columns) -> Layout:
    """The columns of both, but for titles that mean something else in a row of a step."""
    # "ID" counts the rows, and "Start date" is when the ERP had planned the step.
    others = {
        "id",
        "name",
        "start",
        "start date",
        "order status",
        "work order status",
        "job status",
    }
    columns = {
        column: [word for word in words if word not in others]
        for column, words in {**orders, **routings}.items()
        if column != "bought"
    }
    columns["order"] += _ids("job, wo, mo, shop order, manufacturing order, prod order, 工单")
    columns["time"] += _words(
        "total time, step time, estimated time, est time, planned time, expected duration, "
        "total hours, estimated hours, est hours, est hrs, planned hours"
    )
    columns["lead time"] += ["outside lead time", "vendor lead time"]
    done = ("quantity done", *_DONE)
    return Layout(
        _words("order steps, order operations, job operations, work order operations, job steps"),
        {
            **columns,
            "total run time": _words("run time total, run total, total run, run time per order"),
            "order status": _words("work order status, job status, wo status, order state"),
            "step status": _words("operation status, op status, step state, operation state"),
            "order quantity done": [f"{of} {word}" for of in ("order", "job") for word in done],
            "step quantity done": [
                f"{of} {word}" for of in ("step", "operation", "op") for word in done
            ],
        },
        (
            ("order",),
            ("machine", "work centre"),
            ("time", "time per batch", "time per piece", "total run time"),
        ),
    )


TABLES: Mapping[str, Layout] = {
    **_TABLES,
    "steps": _steps(_TABLES["orders"].columns, _TABLES["routings"].columns),
}
REQUIRED_TABLES = ("machines", "orders", "routings")
