"""A schedule as a workbook: a sheet of orders, and a work list for each shop.

Each operation stands in one row only, so that an edit anywhere counts and none contradicts another.
"""

import os
from datetime import timedelta

from misa.io.dates import date_cell
from misa.io.schedules.draft import VERSION
from misa.io.sheet import Cell, Sheet
from misa.io.workbook_writer import write_workbook
from misa.model.clock import Clock
from misa.model.schedule import Row, Schedule


def write(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    clock = schedule.instance.clock
    settings: list[tuple[Cell, Cell]] = [("setting", "value"), ("format version", VERSION)]
    if clock and clock.timezone:
        settings.append(("time zone", clock.timezone))
    write_workbook([_orders(schedule), *_work_lists(schedule), Sheet("settings", settings)], path)


def _orders(schedule: Schedule) -> Sheet:
    """The latest orders come first."""
    instance, clock = schedule.instance, schedule.instance.clock
    rows: list[tuple[Cell, ...]] = [
        ("product", "arrival", "due", "finish", "late by (h)" if clock else "late by", "weight")
    ]
    orders = zip(instance.products, schedule.finishes, schedule.tardiness, strict=True)
    for product, finish, late in sorted(orders, key=lambda order: -order[2]):
        times = (_time(clock, ticks) for ticks in (product.arrival, product.due, finish))
        hours = late * (clock.tick / timedelta(hours=1)) if clock else late
        rows.append((product.name, *times, hours, product.weight))
    return Sheet("orders", rows)


def _work_lists(schedule: Schedule) -> list[Sheet]:
    """Machine by machine, in the order of the work."""
    instance, clock = schedule.instance, schedule.instance.clock
    positions = {machine.name: index for index, machine in enumerate(instance.machines)}
    lists: dict[str, list[tuple[Cell, ...]]] = {shop: [Row._fields] for shop in instance.shops}
    for row in sorted(schedule, key=lambda row: (positions[row.machine], row.start, row.end)):
        lists[row.shop].append((*row[:-2], _time(clock, row.start), _time(clock, row.end)))
    return [
        Sheet(f"{shop} shop" if shop.strip().lower() == "settings" else shop, rows)
        for shop, rows in lists.items()
    ]


def _time(clock: Clock | None, ticks: int | None) -> Cell:
    if ticks is None:
        return ""
    return ticks if clock is None else date_cell(clock, ticks)
