"""From sheets to tables: their headers, and which of them count."""

from collections.abc import Mapping
from dataclasses import replace

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.plant.operators_and_tools import NAMED_IN, TABLE_OF
from misa.io.export.sheets.computed_columns import MappedTable
from misa.io.export.sheets.mapped_sheets import MappedSheet, mapped_sheet
from misa.io.export.sheets.sheet_matching import has_rows
from misa.io.export.titles import REQUIRED_TABLES, TABLES
from misa.io.tables.header import Header
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from misa.model.issues import Issue


def tables_from(
    sheets: Mapping[str, Sheet], source: str, version: int, mistakes: Mistakes, map: ExportMap
) -> dict[str, MappedTable]:
    """All but the settings. A table that is absent or blank has no rows and is not usable.

    Operators and tools take both their table and a column that names them. Either alone may
    be a list or a remark that was never meant for planning, so it is not read but asked about.
    """
    absent = Sheet("", (), source)
    if not _counts_steps(sheets, version, map):
        sheets = {name: sheet for name, sheet in sheets.items() if name != "steps"}
    tables = {
        name: _table(name, sheets.get(name, absent), sheets, map, mistakes)
        for name in TABLES
        if name != "settings" and name not in TABLE_OF.values()
    }
    for kind, name in TABLE_OF.items():
        sheet = sheets.get(name, absent)
        if not any(column in tables[user] for user, column in NAMED_IN[kind]) and has_rows(sheet):
            sheet = absent
        tables[name] = _table(name, sheet, sheets, map, mistakes)
    return tables


def _counts_steps(sheets: Mapping[str, Sheet], version: int, map: ExportMap) -> bool:
    """Tables of version 1 are whole without steps, so such a sheet may be a remark."""
    if "steps" not in sheets or not has_rows(sheets["steps"]):
        return "steps" in sheets and "orders" not in sheets
    is_meant = version >= 2 or "steps" in {
        *map.sheets,
        *map.columns,
        *map.rows,
        *map.skip,
        *map.values,
    }
    return is_meant or any(
        name not in sheets or not has_rows(sheets[name]) for name in REQUIRED_TABLES
    )


def _table(
    name: str, sheet: Sheet, sheets: Mapping[str, Sheet], map: ExportMap, mistakes: Mistakes
) -> MappedTable:
    blank = not has_rows(sheet)
    content, header, misnamed, terms, skipped = (
        MappedSheet(replace(sheet, rows=()), Header(0, {}, {}, {}), set())
        if blank
        else mapped_sheet(name, sheets, map, mistakes)
    )
    table = MappedTable(content, {}, (), mistakes, header)
    table.terms, table.skipped = terms, skipped
    table.usable = not blank and not misnamed
    required = TABLES[name].required
    if name == "orders" and "steps" in sheets:
        required = (("order",),)
    for choices in () if blank else required:
        if misnamed.isdisjoint(choices):
            table.require(*choices)
    if name == "machines" and (map.plant or (map.lender and blank)) and map.system is None:
        return table
    if name in (("steps",) if "steps" in sheets else REQUIRED_TABLES) and (
        blank or (table.usable and not any(table))
    ):
        if sheet.name:
            cause = f'the "{name}" table is empty'
            cause += f", as [skip.{name}] in the map leaves out all its rows" * any(
                skipped.values()
            )
            mistakes.add(sheet.source, Issue("empty-table", cause))
        elif name not in map.sheets or map.may_lack(name) or map.may_lack(map.sheets[name]):
            mistakes.add(sheet.source, Issue("missing-table", f'the "{name}" table is missing.'))
        table.usable = False
    return table
