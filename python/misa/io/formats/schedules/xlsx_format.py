"""A schedule as a workbook: a sheet of orders, a work list for each shop, outside steps, duties.

Each operation stands in one row only, so that an edit anywhere counts and none contradicts another.
Where its duties do, its row decides.
"""

import os
from datetime import timedelta

from misa.io.formats.schedules.draft import carried_titles, columns_of, rows_of, version_of
from misa.io.formats.schedules.duty_rows import DUTIES
from misa.io.tables.dates import date_cell
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.workbook_writer import write_workbook
from misa.model.clock import Clock
from misa.model.forecast import Forecast, OrderForecast
from misa.model.issues import Issue
from misa.model.risk import PERCENT_STEP, chance_percent, is_at_risk, orders_at_risk, worth_showing
from misa.model.schedule import DutyRow, Schedule
from misa.model.withheld_orders import by_due_date, cause_text
from misa.model.wording import day_ended

# Steps on the clock have no shop.
OUTSIDE = "outside steps"
_ORDER_TITLES = ("product", "arrival", "due", "finish")
_FORECAST_TITLES = ("at risk", "chance on time (%)", "likely finish", "safe finish")


def write(
    schedule: Schedule, path: str | os.PathLike[str], forecast: Forecast | None
) -> list[Issue]:
    clock = schedule.instance.clock
    settings: list[tuple[Cell, Cell]] = [
        ("setting", "value"),
        ("format version", version_of(schedule)),
    ]
    if clock and clock.timezone:
        settings.append(("time zone", clock.timezone))
    sheets = [_orders(schedule, forecast), *_work_lists(schedule)]
    if schedule.duties:
        sheets.append(_duties(schedule))
    sheets.append(Sheet("settings", settings))
    return write_workbook(sheets, path, may_cut=True)


def is_order_list(sheet: Sheet) -> bool:
    return any(tuple(row[: len(_ORDER_TITLES)]) == _ORDER_TITLES for row in sheet.rows[:1])


def _orders(schedule: Schedule, forecast: Forecast | None) -> Sheet:
    """The latest orders come first, then those at risk. Those not planned come last."""
    instance, clock = schedule.instance, schedule.instance.clock
    forecast = worth_showing(schedule, forecast)
    known = {one.name: one for one in forecast.orders} if forecast else {}
    further = _FORECAST_TITLES if known else ()
    titles = *_ORDER_TITLES, "late by (h)" if clock else "late by", "weight", *further
    blanks = ("",) * len(further)
    columns = zip(carried_titles(schedule, titles), instance.carried, strict=True)
    carried = {title: column.texts for title, column in columns if column.of == "product"}
    rows: list[tuple[Cell, ...]] = [(*titles, *carried)]
    orders = zip(
        instance.orders, schedule.finishes, schedule.tardiness, *carried.values(), strict=True
    )
    risky = orders_at_risk(schedule, forecast) if forecast else []
    chances = {one.name: one.chance for _, one in risky}
    ranked = sorted(orders, key=lambda row: (-row[2], chances.get(row[0].name, 1)))
    for order, finish, late, *texts in ranked:
        times = _time(clock, order.arrival), due_cell(clock, order.due), _time(clock, finish)
        hours = late * (clock.tick / timedelta(hours=1)) if clock else late
        one = known.get(order.name)
        figures = _forecast_cells(clock, order.due, late, one) if one else blanks
        rows.append((order.name, *times, hours, order.weight, *figures, *texts))
    for withheld in by_due_date(instance.withheld):
        order, cause = withheld.order, f"{withheld.reason}: it {cause_text(withheld)}"
        dates = _time(clock, order.arrival), due_cell(clock, order.due)
        own = dict(order.texts)
        titled = (own.get(one.title, "") for one in instance.carried if one.of == "product")
        rows.append((order.name, *dates, cause, "", order.weight, *blanks, *titled))
    return Sheet("orders", rows)


def _forecast_cells(
    clock: Clock | None, due: int | None, late: int, forecast: OrderForecast
) -> tuple[Cell, ...]:
    """The chance is a number, so that it sorts. It stops one step short of 0 and of 100."""
    percent = min(max(chance_percent(forecast.chance), PERCENT_STEP), 100 - PERCENT_STEP)
    return (
        "yes" if is_at_risk(late, forecast.chance) else "",
        "" if due is None else percent,
        _time(clock, forecast.likely_finish),
        _time(clock, forecast.safe_finish),
    )


def _work_lists(schedule: Schedule) -> list[Sheet]:
    """Machine by machine, in the order of the work."""
    instance, clock = schedule.instance, schedule.instance.clock
    positions = {machine.name: index for index, machine in enumerate(instance.plant.machines)}
    columns = columns_of(schedule, with_duties=False)
    lists: dict[str, list[tuple[Cell, ...]]] = {shop: [columns] for shop in instance.shops}
    for row, further in sorted(
        rows_of(schedule), key=lambda pair: (positions[pair[0].machine], pair[0].start, pair[0].end)
    ):
        cells = *row[:-2], _time(clock, row.start), _time(clock, row.end), *further
        lists.setdefault(row.shop, [columns]).append(cells)
    taken = ("settings", DUTIES) if schedule.duties else ("settings",)
    return [
        Sheet(f"{shop} shop" if shop.strip().lower() in taken else shop or OUTSIDE, rows)
        for shop, rows in lists.items()
    ]


def _duties(schedule: Schedule) -> Sheet:
    clock = schedule.instance.clock
    rows = [
        (*row[:-2], _time(clock, row.start), _time(clock, row.end)) for row in schedule._duty_rows()
    ]
    return Sheet(DUTIES, [DutyRow._fields, *rows])


def due_cell(clock: Clock | None, due: int | None) -> Cell:
    """The end of a day as that day alone, as in a table of orders."""
    if due is None or (day := day_ended(clock, due)) is None:
        return _time(clock, due)
    # A spreadsheet has no dates that early.
    return day if day.year > 1900 else day.isoformat()


def _time(clock: Clock | None, ticks: int | None) -> Cell:
    if ticks is None:
        return ""
    return ticks if clock is None else date_cell(clock, ticks)
