"""Reading a schedule from a CSV file, or from all the work lists of a workbook."""

import os
from dataclasses import replace
from itertools import chain

from misa.io.formats.schedules.draft import COLUMNS, RESOURCES, VERSION, Draft
from misa.io.formats.schedules.duty_rows import DUTIES, DUTY_COLUMNS
from misa.io.formats.schedules.xlsx_format import is_order_list
from misa.io.tables.header import find_header
from misa.io.tables.settings_sheet import COMMON_SETTINGS, SettingsSheet
from misa.io.tables.sheet import Sheet
from misa.io.tables.table import Table, open_sheets
from misa.model.errors import InputError

_REQUIRED = ("operation", "machine", "start")
_ADVICE = "in a row above the header, with the value in the next cell"


def read_tables(draft: Draft, path: str | os.PathLike[str]) -> None:
    sheets = [load() for load in open_sheets(path).values()]
    if not sheets:
        raise InputError("the workbook has no sheets", code="empty-file", location=str(path))
    columns = dict(COLUMNS)
    if not draft.instance.resources:
        del columns[RESOURCES]
    if draft.reads_duties:
        columns[DUTIES] = []
    rosters = [sheet for sheet in sheets if _lists_duties(sheet)] if len(sheets) > 1 else []
    sheets = [sheet for sheet in sheets if not any(sheet is one for one in rosters)] or sheets
    # The texts that orders carry could pass for a header.
    sheets = [sheet for sheet in sheets if not is_order_list(sheet)] or sheets
    found = [(sheet, find_header(sheet, columns)) for sheet in sheets]
    # A list with one title spoilt is a mistake to report, not an extra sheet to pass over.
    lists = [pair for pair in found if len(pair[1].positions) >= len(_REQUIRED)]
    lists = lists or [max(found, key=lambda pair: len(pair[1].positions))]
    stated = [replace(sheet, rows=sheet.rows[: header.row]) for sheet, header in lists]
    stated += [sheet for sheet in sheets if sheet.name.strip().lower() == "settings"]
    _take_settings(draft, stated)
    tables = [Table(sheet, columns, _REQUIRED, draft.mistakes, header) for sheet, header in lists]
    draft.notation = draft.notation.completed(
        chain.from_iterable(table.cells("start", "end") for table in tables)
    )
    for row in chain.from_iterable(tables):
        draft.add(row.cell, row.where)
    for sheet in rosters if draft.reads_duties else ():
        for row in Table(sheet, DUTY_COLUMNS, DUTY_COLUMNS, draft.mistakes):
            draft.add_duty(row.cell, row.where)


def _lists_duties(sheet: Sheet) -> bool:
    """The work list of a shop may have that name too."""
    if sheet.name.strip().lower() != DUTIES:
        return False
    return {"operation", "task"} <= find_header(sheet, DUTY_COLUMNS).positions.keys()


def _take_settings(draft: Draft, sheets: list[Sheet]) -> None:
    draft.notation = replace(draft.notation, advice=_ADVICE)
    for sheet in sheets:
        settings = SettingsSheet(sheet, COMMON_SETTINGS, draft.mistakes)
        settings.require_version(VERSION)
        notation = settings.notation(_ADVICE)
        if notation.day_first is not None or notation.decimal_mark:
            draft.notation = notation
