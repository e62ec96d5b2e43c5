"""Exports in the layouts of Odoo and ERPNext, and what a plan makes of them."""

import csv
import tomllib

import misa
from misa.io.export.maps.map_file import map_text
from tests.support.tables import grid, typed


def exported(folder, files, suffix=".csv"):
    """The plan starts on Monday 1 March 2027, unless the files have settings."""
    for name, text in ({"settings": "start,2027-03-01"} | files).items():
        if suffix == ".csv":
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(grid(text))
            continue
        import xlsxwriter

        with xlsxwriter.Workbook(folder / f"{name}.xlsx", {"default_date_format": 22}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(grid(text)):
                cells = [{"True": True, "False": False}.get(cell, typed(cell)) for cell in row]
                sheet.write_row(number, 0, cells)
    return folder


def shipped(name):
    return tomllib.loads(map_text(name))


def minutes(instance):
    """By the operation's name without its order, the time on each machine."""
    return {
        operation.name.removeprefix(f"{order.name}/"): {
            instance.machines[mode.machine].name: mode.duration for mode in operation.modes
        }
        for order in instance.orders
        for operation in order.operations
    }


def waits(instance):
    """For each order, the orders that it waits for."""
    return {
        order.name: sorted({name for one in order.operations for name in one.after_orders})
        for order in instance.orders
    }


def finish(instance):
    return instance.clock.date(misa.solve(instance, algorithm="dispatch").schedule.makespan)
