"""How an export is read: its tables and columns, what is in doubt, and what is missing."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from misa.io.export.inspection.column_findings import Columns
from misa.io.export.inspection.findings import Inspection, Size, TableFinding, questions_among
from misa.io.export.inspection.table_guesses import guessed_tables, missing_columns, table_as
from misa.io.export.maps.export_map import ExportMap
from misa.io.export.maps.map_file import read_map
from misa.io.export.notes import Remarks, Unread
from misa.io.export.orders.carried_texts import with_carried_titles
from misa.io.export.reading import read_export
from misa.io.export.settings import Settings, read_settings
from misa.io.export.sheets.computed_columns import with_computed_columns
from misa.io.export.sheets.sheet_matching import ExportFiles, has_rows, open_export
from misa.io.export.sheets.title_hints import doubt_of
from misa.io.export.sheets.unread import NOT_READ, is_matrix
from misa.io.export.sheets.usable_tables import tables_from
from misa.io.export.titles import REQUIRED_TABLES, TABLES
from misa.io.instances import MapSource, holds_tables
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet, column_letters, is_blank
from misa.io.tables.table import Table
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Spelling, as_keyword
from misa.model.wording import moment_text

MISTAKES_SHOWN = 10
# The issues that only speak of the others.
_FRAMING = ("mistakes", "more-mistakes", "how-to-answer")


def inspect_export(
    path: str | os.PathLike[str], *, map: MapSource | None = None, spelling: Spelling = as_keyword
) -> Inspection:
    """Logs nothing. Raises `InputError` only for a map or a file that cannot be opened at all."""
    stated = read_map(map)
    if not holds_tables(Path(path), mapped=True):
        cause = "this is an instance in JSON or plain text, and has no tables"
        raise InputError(cause, code="no-tables", location=str(path))
    export, failure = _opened(path, stated)
    size, remarks = None, Remarks()
    try:
        size = None if failure else _size(read_export(export, remarks))
    except InputError as error:
        failure = error
    tables, doubts, zone = _findings(export, remarks.unread)
    issues = failure.issues if failure else ()
    questions = questions_among(issues)
    mistakes = [one for one in issues if not one.is_question and one.code not in _FRAMING]
    is_cut = any(one.code == "more-mistakes" for one in issues)
    return {
        "source": str(path),
        "plannable": size is not None,
        "size": size,
        "time_zone": zone,
        "tables": tables,
        "missing_tables": _missing_tables(export),
        "doubts": doubts,
        "notes": [note.text(spelling) for note in remarks.notes if note.code != NOT_READ],
        "unread": [asdict(entry) for entry in remarks.unread],
        "questions": questions,
        "mistakes": [issue.text(spelling) for issue in mistakes[:MISTAKES_SHOWN]],
        "mistake_codes": [issue.code for issue in mistakes[:MISTAKES_SHOWN]],
        "mistake_count": len(export.mistakes) - len(questions) if is_cut else len(mistakes),
    }


def _opened(path: str | os.PathLike[str], map: ExportMap) -> tuple[ExportFiles, InputError | None]:
    """Text that does not fit the map's encoding is still shown, with that as its mistake."""
    try:
        export = open_export(path, map)
        export.sheets()
        return export, None
    except InputError as error:
        if error.issue.code == "unknown-encoding" and map.encoding:
            return open_export(path, replace(map, encoding=None)), error
        if not os.path.isdir(path):
            raise
        return open_export(path, map), error


def _size(instance: Instance) -> Size:
    return {
        "orders": len(instance.orders),
        "operations": len(instance._operations),
        "machines": len(instance.plant.machines) - len(instance.vendors),
        "start": moment_text(instance.clock, 0) if instance.clock else None,
    }


def _missing_tables(export: ExportFiles) -> list[str]:
    there = {*export.names, *export.map.rows}
    return [] if "steps" in there else [table for table in REQUIRED_TABLES if table not in there]


def _findings(
    export: ExportFiles, unread: list[Unread]
) -> tuple[list[TableFinding], list[str], str | None]:
    """The tables are made once more, as a reading that fails leaves none.

    With them come the doubts, and the time zone that is stated.
    """
    loaded = dict(_loaded(export))
    names = {table: name for table, name in export.names.items() if name in loaded}
    sheets = replace(export, names=names).sheets()
    blank = Sheet("", (), export.source)
    try:
        settings = read_settings(sheets.get("settings", blank), Mistakes(), export.map)
    except InputError:
        # Tables of a newer version cannot be told of.
        return [], [], None
    settings = with_carried_titles(settings, sheets, Mistakes())
    tables = tables_from(sheets, export.source, settings.version, Mistakes(), settings.map)
    tables, notation = with_computed_columns(tables, settings)
    by_letter = {(entry.source, entry.letter): entry for entry in unread}
    columns = Columns(settings, notation, by_letter)
    found = [
        _finding(table, names.get(table, table), sheet, tables[table], columns, read=True)
        for table, sheet in sheets.items()
        if table in tables and tables[table].sheet.rows
    ]
    if "settings" in names:
        stated = sum(setting in settings.sheet for setting in TABLES["settings"].columns)
        facts = _sheet_facts(names["settings"], sheets["settings"])
        found.append({**facts, "table": "settings", "read": True, "rows": stated})
    shown = {finding["name"] for finding in found}
    spare = {
        name: sheet
        for name, sheet in loaded.items()
        if name not in shown and not export.map.ignores_sheet(name) and has_rows(sheet)
    }
    guesses = guessed_tables(spare, sheets)
    for name, sheet in spare.items():
        guess = guesses.get(name)
        found.append(_finding(guess, name, sheet, table_as(sheet, guess), columns, read=False))
    return found, list(_doubts(found, settings, columns, unread)), settings.timezone


def _loaded(export: ExportFiles) -> Iterator[tuple[str, Sheet]]:
    """A table that cannot be loaded is among the mistakes."""
    for name in (*export.names.values(), *export.unread):
        with suppress(InputError):
            yield name, export.loaders[name]()


def _finding(
    table: str | None, name: str, sheet: Sheet, seen: Table, columns: Columns, *, read: bool
) -> TableFinding:
    """`seen` is the `sheet` as a table."""
    if read and not (seen.usable or seen.header.positions):
        seen = table_as(sheet, table)
    is_list = table is not None and not is_matrix(table, seen)
    found = columns.of(table if is_list else None, seen, max(map(len, sheet.rows)))
    if table and not is_list:
        found = [one | {"use": "read", "column": None, "doubts": []} for one in found]
    free = {one["letter"] for one in found if one["use"] == "unread"}
    spare = [at for at, _ in seen.spare_titles() if column_letters(at) in free]
    missing = list(missing_columns(table, seen, spare)) if table and is_list else []
    for one in found:
        # The line on the missing column says the same.
        proposed = [m["column"] for m in missing if one["title"] in m["candidates"]]
        if table and proposed and one["use"] == "unread":
            hint = doubt_of(table, one["title"], seen.header.positions)
            if hint and hint.may_be in proposed and not TABLES[table].known[hint.may_be].remedy:
                one["doubts"] = []
    titles, body = seen.sheet.rows[seen.header.row], seen.sheet.rows[seen.header.row + 1 :]
    return {
        **_sheet_facts(name, sheet),
        "table": table,
        "read": read,
        "header_row": seen.header.row + 1,
        "rows": sum(row != titles and not all(map(is_blank, row)) for row in body),
        "columns": found,
        "missing": missing,
    }


def _sheet_facts(name: str, sheet: Sheet) -> TableFinding:
    return {
        "table": None,
        "read": False,
        "name": name,
        "source": sheet.source,
        "header_row": 1,
        "rows": 0,
        "encoding": sheet.encoding or None,
        "separator": sheet.separator or None,
        "columns": [],
        "missing": [],
    }


def _doubts(
    tables: list[TableFinding], settings: Settings, columns: Columns, unread: list[Unread]
) -> Iterator[str]:
    """Those that are about no single column."""
    for entry in unread:
        if entry.letter is None and entry.advice:
            yield f'{entry.source}: "{entry.title}" is not read. {entry.advice}.'
    if not any(table["read"] and table["table"] == "shifts" for table in tables):
        yield "there are no shifts, so work goes on around the clock."
    if columns.notation.decimal_mark == "," and settings.notation.decimal_mark is None:
        yield 'the comma is the decimal mark, as numbers show. If not, set "decimal mark".'
