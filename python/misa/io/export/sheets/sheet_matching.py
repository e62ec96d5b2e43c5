"""Which sheet or file is which table."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from misa.io.decoding import Encoding, SharedEncoding
from misa.io.export.maps.export_map import NO_MAP, ExportMap, names_sheet, question
from misa.io.export.titles import REQUIRED_TABLES, TABLES
from misa.io.tables.header import find_header, misspelt
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet, is_blank, keyword
from misa.io.tables.table import open_sheets
from misa.model.errors import InputError, did_you_mean, unknown
from misa.model.issues import Issue

_TABLE_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
TABLE_NAMES = {
    keyword(name): (table, rank)
    for table, expected in TABLES.items()
    for rank, name in enumerate((table, *expected.other_names))
}
# The tables that the steps stand for.
_WORK = ("orders", "routings")


@dataclass
class ExportFiles:
    """`loaders` has all sheets or files by name, and `names` the one of each table that has one."""

    source: str
    kind: str
    loaders: Mapping[str, Callable[[], Sheet]]
    map: ExportMap
    names: dict[str, str] = field(default_factory=dict)
    mistakes: Mistakes = field(default_factory=Mistakes)

    @property
    def unread(self) -> list[str]:
        """The sheets or files that are no table, and that the map does not ignore."""
        taken = set(self.names.values())
        return [n for n in self.loaders if n not in taken and not self.map.ignores_sheet(n)]

    def sheets(self) -> dict[str, Sheet]:
        """By table, with those that are written in the map."""
        found = {table: self.loaders[name]() for table, name in self.names.items()}
        for table, rows in self.map.rows.items():
            titles = list(dict.fromkeys(key for row in rows for key in row))
            cells = [[row.get(title, "") for title in titles] for row in rows]
            found[table] = Sheet(table, [titles, *cells], f"{self.map.source}, {table}")
        return found

    def require_tables(self) -> None:
        if not self.names and not self.mistakes:
            # A file that could not be read may be the table that is looked for.
            for name in self.unread:
                self.loaders[name]()
            raise InputError(
                "there are no tables of a plant here. A plant is one table with a "
                f"row for each step of each order, or a workbook with the sheets "
                f"{', '.join(REQUIRED_TABLES)} and more, or a folder with a CSV file for each. "
                "`misa example plant.xlsx` writes a plant to copy.",
                code="missing-table",
                location=self.source,
            )
        if not self.names:
            self.mistakes.raise_any()


def open_export(path: str | os.PathLike[str], map: ExportMap = NO_MAP) -> ExportFiles:
    """The map's word comes first, then the names, and last the titles of a sheet left over."""
    folder = os.path.isdir(path)
    loaders = table_files(Path(path), map.encoding) if folder else open_sheets(path, map.encoding)
    cached: dict[str, Callable[[], Sheet]] = {name: cache(load) for name, load in loaders.items()}
    export = ExportFiles(str(path), "file" if folder else "sheet", cached, map)
    _take_named(export)
    _take_known(export)
    _take_steps(export)
    absent = [table for table in TABLES if table not in export.names and table not in map.rows]
    for name in export.unread:
        if (key := _key(export, name)) not in TABLE_NAMES and misspelt(key, absent):
            export.mistakes.add(
                export.source, Issue("unknown-table", unknown(export.kind, name, absent))
            )
    _check_tables(export)
    return export


def _take_named(export: ExportFiles) -> None:
    map = export.map
    for table, typed in map.sheets.items():
        found = [name for name in export.loaders if name == typed]
        found = found or [name for name in export.loaders if names_sheet(typed, name)]
        line = f"[sheets] {table}"
        if len(found) > 1:
            cause = f'"{typed}" fits both "{found[0]}" and "{found[1]}" in {export.source}'
            message = f"{cause}. Give the whole name, or move one away."
            map.fault(export.mistakes, line, message, "ambiguous-sheet")
        elif found:
            export.names[table] = found[0]
        elif not map.may_lack(typed) and not map.may_lack(table):
            _no_such(export, line, typed)
    for typed in map.ignore.get("sheets", ()):
        found = [name for name in export.loaders if names_sheet(typed, name)]
        if not found and "*" not in typed and not map.may_lack(typed):
            _no_such(export, "[ignore] sheets", typed)


def _no_such(export: ExportFiles, line: str, typed: str) -> None:
    there = ", ".join(f'"{name}"' for name in export.loaders) or "none"
    hint = did_you_mean(typed, export.loaders) or f" It has {there}."
    cause = f'{export.source} has no {export.kind} "{typed}".{hint}'
    export.map.fault(export.mistakes, line, cause, "unknown-sheet")


def _take_known(export: ExportFiles) -> None:
    map = export.map
    keys = {name: key for name in export.unread if (key := _key(export, name)) in TABLE_NAMES}
    given = {*export.names, *map.rows, *(t for t, n in map.sheets.items() if not map.may_lack(n))}
    if "steps" in given:
        given.update(_WORK)
    elif given.issuperset(_WORK):
        given.add("steps")
    for name in sorted(keys, key=lambda name: TABLE_NAMES[keys[name]]):
        if (table := TABLE_NAMES[keys[name]][0]) in given:
            continue
        if keys[first := export.names.setdefault(table, name)] == keys[name] and first != name:
            cause = f'{export.kind}s "{first}" and "{name}" are both the {table} table'
            export.mistakes.add(export.source, Issue("ambiguous-sheet", cause))


def _take_steps(export: ExportFiles) -> None:
    """Where the work is in one sheet alone, that is the steps, whatever it is called."""
    map, names = export.map, export.names
    stated = {*map.sheets, *map.rows, *map.columns, *map.skip, *map.values}
    if "steps" in {*names, *map.rows, *map.sheets} or stated.intersection(_WORK):
        return
    work = [names[table] for table in _WORK if table in names]
    if len(work) > 1:
        return
    spare = work or export.unread
    if not spare and len(export.loaders) == 1 and not map.sheets:
        spare = list(names.values())
    # What cannot be read as a table is none, unless its name or the map says so.
    filled = [name for name in spare if is_filled(export.loaders[name], if_unreadable=False)]
    lacking = {name: _lacking(export.loaders[name](), map) for name in filled}
    found = [name for name in filled if not lacking[name]]
    if not found and len(filled) == 1:
        alone = len(export.loaders) == 1 or (export.kind == "sheet" and not names)
        unknown_name = filled[0] not in names.values()
        if "steps" in stated or (unknown_name and (alone or lacking[filled[0]] == 1)):
            found = filled
    if len(found) > 1:
        export.mistakes.add(
            export.source,
            question(
                f'{export.kind}s "{found[0]}" and "{found[1]}" may both be the steps table. '
                f'Say which in a map: under [sheets], steps = "{found[0]}"',
                code="ambiguous-sheet",
            ),
        )
    if found:
        export.names = {table: name for table, name in names.items() if name != found[0]}
        export.names["steps"] = found[0]


def is_filled(load: Callable[[], Sheet], *, if_unreadable: bool) -> bool:
    try:
        return has_rows(load())
    except InputError:
        return if_unreadable


def has_rows(sheet: Sheet) -> bool:
    return any(not is_blank(cell) for row in sheet.rows for cell in row)


def _lacking(sheet: Sheet, map: ExportMap) -> int:
    """How many of the columns that the steps need a sheet has not."""
    expected, named = TABLES["steps"], map.named_titles("steps")
    header = find_header(sheet, expected.columns, [title for _, title in named])
    titles = {keyword(cell) for cell in sheet.rows[header.row]}
    there = {*header.positions, *map.constants.get("steps", ())}
    there.update(column for column, title in named if keyword(title) in titles)
    return sum(there.isdisjoint(choices) for choices in expected.required)


def _check_tables(export: ExportFiles) -> None:
    """What a map says of a table that is not there would be passed over."""
    map = export.map
    there = {*export.names, *map.rows, *map.sheets}
    sections = {
        "columns": map.columns,
        "fill_down": map.fill_down,
        "ignore": {table: () for table in map.ignore if table != "sheets"},
        "carry": map.carry,
        "skip": map.skip,
        "values": map.values,
    }
    for section, tables in sections.items():
        for table in tables:
            if table in there or map.may_lack(table):
                continue
            remedy = f'Say which {export.kind} it is: under [sheets], {table} = "..."'
            if table in _WORK and ("steps" in there or len(export.loaders) == 1):
                remedy = 'A table with a row for each step of each order is called "steps".'
            cause = f"{export.source} has no {table} table. {remedy}"
            map.fault(export.mistakes, f"[{section}] {table}", cause, "unknown-table")


def _key(export: ExportFiles, name: str) -> str:
    return keyword(Path(name).stem if export.kind == "file" else name).lstrip("0123456789")


def table_files(folder: Path, encoding: str | None = None) -> dict[str, Callable[[], Sheet]]:
    """Hidden files and the lock files of spreadsheet programs are no tables."""
    try:
        files = [
            file
            for file in sorted(folder.iterdir())
            if file.suffix.lower() in _TABLE_FILES and file.name[0] not in ".~" and file.is_file()
        ]
    except OSError as error:
        raise InputError(
            f"cannot be read: {error.strerror}", code="unreadable-file", location=str(folder)
        ) from None
    shared = encoding or SharedEncoding(files)
    return {file.name: partial(_first_sheet, file, shared) for file in files}


def _first_sheet(file: Path, encoding: Encoding) -> Sheet:
    loaders = open_sheets(file, encoding).values() if file.stat().st_size else ()
    return next((load() for load in loaders), Sheet(file.stem, (), str(file)))
