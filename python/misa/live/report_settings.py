"""How a file of reports writes its dates and numbers: in rows above its header, or in a sheet."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time, tzinfo

from misa.io.export.settings import timezone_named
from misa.io.tables.header import Columns, column_words
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import Notation
from misa.io.tables.settings_sheet import COMMON_SETTINGS, SettingsSheet
from misa.io.tables.sheet import Cell, Sheet, is_blank, keyword
from misa.io.tables.table import Table, best_sheet, open_sheets
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.issues import Issue

VERSION = 1
SETTINGS: Columns = {**COMMON_SETTINGS, "time zone": ["timezone"]}
_ADVICE = "in a row above the header"


@dataclass(frozen=True)
class ReportSheet:
    """`notes` names the rows above the header and the sheets that are not read."""

    table: Table
    notation: Notation
    zone: tzinfo | None
    notes: list[Issue]

    def in_its_zone(self, moment: date) -> date:
        """A time without an offset gets that of the file's time zone, if it states one."""
        if self.zone is None:
            return moment
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment, time())
        return moment if moment.tzinfo else moment.replace(tzinfo=self.zone)


def open_reports(
    path: str | os.PathLike[str],
    columns: Columns,
    clock: Clock | None,
    given: Mapping[str, str | None],
) -> ReportSheet:
    """The sheet that fits the columns best. Settings that are `given` overrule the file's."""
    sheets, mistakes = [load() for load in open_sheets(path).values()], Mistakes()
    sheet = best_sheet(sheets, columns, str(path))
    table, words = Table(sheet, columns, (), mistakes), column_words(SETTINGS)
    above = sheet.rows[: table.header.row]
    sources = [Sheet(sheet.name, above, sheet.source)]
    notes = [*sheet.notes]
    notes += [
        Issue("unread", "this is no setting, and is not read", f"{sheet.source}, row {number}")
        for number, cells in enumerate(above, 1)
        if not all(map(is_blank, cells)) and not any(keyword(cell) in words for cell in cells)
    ]
    for other in sheets:
        if other is not sheet and keyword(other.name) == "settings":
            sources.append(other)
        elif other is not sheet and any(not is_blank(cell) for row in other.rows for cell in row):
            notes.append(Issue("unread", "this sheet is not read", other.source))
    stated, *further = (SettingsSheet(source, SETTINGS, mistakes) for source in sources)
    for more in further:
        for name in filter(more.__contains__, SETTINGS):
            if name in stated:
                mistakes.add(more.where(name), f"this is set in {stated.where(name)} already")
            stated.overrule(name, more.cell(name), more.where(name))
    for name, text in given.items():
        if text is not None:
            stated.overrule(name, text, f"the {name}")
    stated.require_version(VERSION)
    notation = stated.notation(_ADVICE)
    zone = stated.read("time zone", lambda cell: _zone(cell, clock))
    try:
        mistakes.raise_any()
    except InputError as error:
        # The argument for a setting has its name, spelt as in Python.
        issues = (replace(i, field=i.field and i.field.replace(" ", "_")) for i in error.issues)
        raise InputError(*issues) from None
    return ReportSheet(table, notation, zone, notes)


def _zone(cell: Cell, clock: Clock | None) -> tzinfo:
    name = timezone_named(cell)
    if clock is None:
        raise InputError("the plant has no dates. Leave this out, and give the plant's times.")
    return Clock(clock.start, timezone=name).zone
