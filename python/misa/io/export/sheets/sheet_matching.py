"""Which sheet or file is which table."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from pathlib import Path

from misa.io.decoding import Encoding, SharedEncoding
from misa.io.export.maps.export_map import NO_MAP, ExportMap, names_sheet
from misa.io.export.questions import answer, ask, ignore_line, map_line, setting_line
from misa.io.export.titles import REQUIRED_TABLES, TABLES
from misa.io.tables.header import find_header, misspelt
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet, is_blank, keyword
from misa.io.tables.table import open_sheets
from misa.model.errors import InputError, did_you_mean, unknown
from misa.model.wording import counted

WORKBOOKS = (".xlsx", ".xls", ".ods")
_TABLE_FILES = (".csv", ".tsv", ".txt", *WORKBOOKS)
TABLE_NAMES = {
    keyword(name): (table, rank)
    for table, expected in TABLES.items()
    for rank, name in enumerate((table, *expected.other_names))
}
# The tables that the steps stand for.
_WORK = ("orders", "routings")
# What browsers, file managers and people add to the name of a file: numbers, dates, "copy".
_COPY_MARKS = re.compile(
    r"(?<![^\W\d_])(copy( of)?|kopie( von)?|copie( de)?|copia( de)?|export|final|new|latest|"
    r"v(?=\d)|(?<=\d)[tz]|[ap]m)(?![^\W\d_])|副本|\d+",
    re.IGNORECASE,
)


@dataclass
class ExportFiles:
    """`loaders` has all sheets or files by name, and `names` the one of each table that has one.

    `asked` has those that are no table, and that a question is about.
    """

    source: str
    kind: str
    loaders: Mapping[str, Callable[[], Sheet]]
    map: ExportMap
    names: dict[str, str] = field(default_factory=dict)
    mistakes: Mistakes = field(default_factory=Mistakes)
    asked: set[str] = field(default_factory=set)

    @property
    def unread(self) -> list[str]:
        """The sheets or files that are no table, and that the map does not ignore."""
        taken = set(self.names.values())
        return [n for n in self.loaders if n not in taken and not self.map.ignores_sheet(n)]

    def sheets(self) -> dict[str, Sheet]:
        """By table, with those that are written in the map."""
        loaded = {name: self._shown(self.loaders[name]()) for name in self.names.values()}
        found = {table: loaded[name] for table, name in self.names.items()}
        for table, rows in self.map.rows.items():
            titles = list(dict.fromkeys(key for row in rows for key in row))
            cells = [[row.get(title, "") for title in titles] for row in rows]
            found[table] = Sheet(table, [titles, *cells], f"{self.map.source}, {table}")
        return found

    def _shown(self, sheet: Sheet) -> Sheet:
        """A filter may be a choice of rows, or only how someone last looked at them."""
        if not sheet.hidden:
            return sheet
        hidden, rows = set(sheet.hidden), sheet.rows
        if self.map.reads_hidden is None:
            question = ask(
                "hidden-rows",
                f"{counted(len(hidden), 'row')} of this sheet {'are' if len(hidden) > 1 else 'is'} "
                "hidden or filtered out",
                answer("If hidden rows count", setting_line("hidden rows", "read")),
                answer("To leave hidden rows out", setting_line("hidden rows", "skip")),
            )
            self.mistakes.add(f"{sheet.source}, row {min(hidden) + 1}", question)
        if not self.map.reads_hidden:
            rows = [() if at in hidden else row for at, row in enumerate(rows)]
        notes = tuple(note for note in sheet.notes if note.code != "hidden-cells")
        return replace(sheet, rows=rows, notes=notes)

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
    # The rows of an optional table stand in for it only while the export lacks it.
    if own := {table for table in map.rows if map.may_lack(table) and table in export.names}:
        map = export.map = replace(map, rows={t: map.rows[t] for t in map.rows if t not in own})
    _take_steps(export)
    absent = [table for table in TABLES if table not in export.names and table not in map.rows]
    for name in export.unread:
        if not table_named(export, name) and name not in export.asked:
            _ask_of_spelling(export, name, absent)
    _check_tables(export)
    return export


def table_named(export: ExportFiles, name: str) -> str | None:
    """The table that a sheet or file is called after, be it a copy or a second download."""
    found = TABLE_NAMES.get(_key(export, name)) or TABLE_NAMES.get(_original(export, name))
    return found[0] if found else None


def _ask_of_spelling(export: ExportFiles, name: str, absent: list[str]) -> None:
    if table := next((one for one in absent if misspelt(_key(export, name), [one])), None):
        question = ask(
            "unknown-table",
            unknown(export.kind, name, absent),
            answer(f"If it is the {table}", map_line(["sheets"], table, name)),
            answer(f'To plan without "{name}"', ignore_line("sheets", name)),
        )
        export.mistakes.add(export.source, question)
        export.asked.add(name)


def _take_named(export: ExportFiles) -> None:
    map, names = export.map, export.loaders
    for table, typed in map.sheets.items():
        found = [name for name in names if name == typed]
        found = found or [name for name in names if names_sheet(typed, name)]
        original = _original(export, typed)
        if not found and "*" not in typed and not re.search(r"\d", typed):
            found = [name for name in names if _original(export, name) == original]
        found = [name for name in found if not map.ignores_sheet(name)] or found
        if found:
            _take_one(export, table, found)
        elif not map.may_lack(typed) and not map.may_lack(table):
            _no_such(export, f"[sheets] {table}", typed)
    for typed in map.ignore.get("sheets", ()):
        known = chain(names, _inner_sheets(export))
        if not ("*" in typed or map.may_lack(typed) or any(names_sheet(typed, n) for n in known)):
            _no_such(export, "[ignore] sheets", typed)


def _inner_sheets(export: ExportFiles) -> Iterator[str]:
    """The names of the sheets of the workbooks in a folder."""
    for name in export.loaders if export.kind == "file" else ():
        with suppress(InputError):
            if name.lower().endswith(WORKBOOKS):
                yield from open_sheets(os.path.join(export.source, name))


def _take_one(export: ExportFiles, table: str, rivals: list[str]) -> None:
    """The first of them, with a question unless all hold the same."""
    first, *others = rivals
    export.names[table] = first
    export.asked.update(others)
    if not others:
        return
    with suppress(InputError):
        if all(export.loaders[name]().rows == export.loaders[first]().rows for name in others):
            return
    answers = []
    for name in rivals:
        rest = [other for other in rivals if other != name]
        lines = [ignore_line("sheets", *rest)]
        # A name that differs only in its punctuation or letter case would be ignored too.
        if table == "steps" or any(names_sheet(other, name) for other in rest):
            lines.append(map_line(["sheets"], table, name))
        answers.append(answer(f'To read "{name}"', *lines))
    names = " and ".join(f'"{name}"' for name in rivals)
    message = f"{export.kind}s {names} may {'each' if others[1:] else 'both'} be the {table} table"
    export.mistakes.add(export.source, ask("ambiguous-sheet", message, *answers))


def _no_such(export: ExportFiles, line: str, typed: str) -> None:
    there = ", ".join(f'"{name}"' for name in export.loaders) or "none"
    hint = did_you_mean(typed, export.loaders) or f" It has {there}."
    cause = f'{export.source} has no {export.kind} "{typed}".{hint}'
    export.map.fault(export.mistakes, line, cause, "unknown-sheet")


def _take_known(export: ExportFiles) -> None:
    map = export.map
    given = {*export.names, *(t for t, n in map.sheets.items() if not map.may_lack(n))}
    given.update(table for table in map.rows if not map.may_lack(table))
    if "steps" in given:
        given.update(_WORK)
    elif given.issuperset(_WORK):
        given.add("steps")
    called: dict[str, list[tuple[int, bool, str]]] = defaultdict(list)
    for name in export.unread:
        exact = TABLE_NAMES.get(_key(export, name))
        if found := exact or TABLE_NAMES.get(_original(export, name)):
            called[found[0]].append((found[1], not exact, name))
    for table in sorted(called.keys() - given):
        ranked = sorted(called[table])
        _take_one(export, table, [name for rank, _, name in ranked if rank == ranked[0][0]])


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
    if found:
        export.names = {table: name for table, name in names.items() if name != found[0]}
        _take_one(export, "steps", found)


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


def _original(export: ExportFiles, name: str) -> str:
    return file_key(name) if export.kind == "file" else keyword(_COPY_MARKS.sub("", name))


def file_key(name: str) -> str:
    """The key of the name that "orders (1).csv" or "orders_2027-03-01.csv" had at first."""
    is_table = name.lower().endswith(_TABLE_FILES)
    return keyword(_COPY_MARKS.sub("", Path(name).stem if is_table else name))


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
