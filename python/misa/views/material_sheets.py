"""The materials as the sheets of a workbook: a row for each item, and one for each need."""

from misa.io.tables.sheet import Sheet
from misa.io.tables.workbook_writer import table
from misa.model.clock import Clock
from misa.views.cells import due_cell, moment_cell
from misa.views.materials import Materials


def material_sheets(clock: Clock | None, found: Materials) -> list[Sheet]:
    items = [
        (
            *(one.item, one.needed, moment_cell(clock, one.needed_by), one.in_stock),
            *(one.on_order, one.short, moment_cell(clock, one.order_by)),
        )
        for one in found.materials
    ]
    needs = [
        (
            *(material.item, one.quantity, moment_cell(clock, one.needed_by), one.short),
            *(moment_cell(clock, one.order_by), one.order, one.operation, one.state),
            due_cell(clock, one.due),
        )
        for material in found.materials
        for one in material.needs
    ]
    start = "item", "needed", "needed by"
    return [
        table("materials", [*start, "in stock", "on order", "short", "order by"], items),
        table("needs", [*start, "short", "order by", "order", "operation", "state", "due"], needs),
    ]
