"""The built-in example: a maker of power equipment, as a planner's tables."""

import os

from misa.example import factory, products
from misa.io.export.notes import Remarks
from misa.io.export.reading import instance_from
from misa.io.export.writing.table_files import save_sheets
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Cell, Sheet
from misa.model.instance import Instance

_Tables = dict[str, list[tuple[Cell, ...]]]


def example_instance() -> Instance:
    return _instance(_tables())


def basic_example() -> Instance:
    """Without operators, tools, shared loads or outside steps, for algorithms that know none."""
    tables = _tables()
    staff = {row[0] for name in ("operators", "tools") for row in tables.pop(name)}
    tables["downtime"] = [row for row in tables["downtime"] if row[0] not in staff]
    capacity = tables["machines"][0].index("load capacity")
    tables["machines"] = [row[:capacity] for row in tables["machines"]]
    titles = tables["routings"][0]
    machine, first_rule = titles.index("machine"), titles.index("operator")
    tables["routings"] = [row[:first_rule] for row in tables["routings"] if row[machine]]
    return _instance(tables)


def write_example(path: str | os.PathLike[str], *, bom: bool = False) -> None:
    """As a workbook if the name ends in .xlsx, else as a folder of CSV files."""
    save_sheets(_sheets(_tables()), path, bom=bom)


def _tables() -> _Tables:
    return {**products.TABLES, **factory.TABLES}


def _sheets(tables: _Tables) -> dict[str, Sheet]:
    return {name: Sheet(name, rows, name) for name, rows in tables.items()}


def _instance(tables: _Tables) -> Instance:
    return instance_from(_sheets(tables), "the example", Mistakes(), Remarks())
