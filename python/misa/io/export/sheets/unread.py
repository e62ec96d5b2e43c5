"""The one note on the filled columns, sheets and files that are not read.

Extra columns are allowed, so these are no mistakes. But a plan that quietly makes one piece of
each order, because the quantities stand under an unknown title, looks right and is wrong.
"""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.notes import Unread
from misa.io.export.plant.operators_and_tools import TABLE_OF
from misa.io.export.settings import Settings
from misa.io.export.sheets.column_values import Values
from misa.io.export.sheets.sheet_matching import ExportFiles, has_rows, is_filled
from misa.io.export.sheets.title_hints import Hint, doubt_of, sounds_like_a_table
from misa.io.export.titles import TABLES
from misa.io.tables.header import Header, column_words
from misa.io.tables.sheet import (
    Cell,
    Sheet,
    Unreadable,
    cell_text,
    column_letters,
    is_blank,
    keyword,
)
from misa.io.tables.table import Table, open_sheets
from misa.model.issues import Issue
from misa.model.printable import printable

NOT_READ = "not-read"
# The note stays short however wide the export is. The list of `Unread` has all.
DOUBTFUL_SHOWN = 30
OTHERS_SHOWN = 20
LONGEST_TITLE = 40

# The columns of the example workbook that are for its readers alone.
_REMARKS = {"routings": ["work"], "downtime": ["reason"], "holidays": ["reason"]}
_WORKBOOKS = (".xlsx", ".xls", ".ods")
# A file of more bytes than these is filled, and is not loaded to find that out.
_SURELY_FILLED = 10_000


def unread_note(source: str, unread: Sequence[Unread]) -> Issue:
    doubtful = [entry for entry in unread if entry.doubtful]
    others = [entry for entry in unread if not entry.doubtful]
    parts = [f"not read, but may matter: {_listed(doubtful, DOUBTFUL_SHOWN)}."] * bool(doubtful)
    if others:
        parts.append(f"{'Nor' if doubtful else 'not read'}: {_listed(others, OTHERS_SHOWN)}.")
    message = f"{' '.join(parts)} See misa inspect; a map can name or ignore them."
    return Issue(NOT_READ, printable(message), printable(source))


def unread_sheets(export: ExportFiles) -> Iterator[Unread]:
    """Of a workbook in a folder, only the first sheet is a table."""
    for name in export.unread:
        path = os.path.join(export.source, name)
        is_large = export.kind == "file" and os.path.getsize(path) > _SURELY_FILLED
        if is_large or is_filled(export.loaders[name], if_unreadable=True):
            source = path if export.kind == "file" else f"{export.source}, sheet {name}"
            yield _unread_sheet(source, name)
    for name in dict.fromkeys(export.names.values()) if export.kind == "file" else ():
        path = os.path.join(export.source, name)
        if name.lower().endswith(_WORKBOOKS) and os.path.getsize(path):
            for title, load in islice(open_sheets(path).items(), 1, None):
                if not export.map.ignores_sheet(title) and is_filled(load, if_unreadable=True):
                    advice = "Of a workbook in a folder, only the first sheet is read"
                    yield Unread(f"{path}, sheet {title}", None, None, title, True, None, advice)


def unread_in(
    sheets: Mapping[str, Sheet], tables: Mapping[str, Table], settings: Settings
) -> Iterator[Unread]:
    """`tables` are made of `sheets`. A column counts as read if any table of its sheet reads it."""
    own = {name: tables[name] for name in sheets if name in tables and tables[name].sheet.rows}
    taken: dict[str, set[int]] = defaultdict(set)
    for name, table in own.items():
        taken[table.sheet.source] |= _accounted_for(name, table, settings.map)
    for name, table in own.items():
        if not table.usable or is_matrix(name, table):
            continue
        # The table may have only its own share of the sheet's rows.
        whole = Table(sheets[name], {}, (), table.mistakes, Header(table.header.row, {}, {}, {}))
        for position in sorted(
            set(range(max(map(len, whole.sheet.rows)))) - taken[table.sheet.source]
        ):
            if any(True for _ in filled(whole, position)):
                taken[table.sheet.source].add(position)
                yield _unread_column(name, table, position, doubt_at(name, table, position, whole))
    yield from _half_given(sheets, own, settings)
    if "settings" in sheets:
        yield from _unknown_settings(sheets["settings"], settings.map)


def doubt_at(name: str, table: Table, position: int, whole: Table) -> Hint | None:
    """A column of zeros, as a scrap rate that nobody keeps, changes no plan."""
    doubt = doubt_of(name, title_at(table, position), table.header.positions)
    return doubt if doubt and any(shown(c).strip("0.,") for c in filled(whole, position)) else None


def title_at(table: Table, position: int) -> str:
    """As a map names it: "Unit #2" is the second column of that title."""
    titles = [shown(title) for title in table.sheet.rows[table.header.row]]
    title = titles[position] if position < len(titles) else ""
    if title and titles.count(title) > 1:
        return f"{title} #{titles[: position + 1].count(title)}"
    return title


def carried(name: str, table: Table, map: ExportMap) -> set[int]:
    values = Values(table.sheet, table.header.row)
    return {position for title in map.carry.get(name, ()) for position in values.find(title)}


def remarks(name: str, table: Table) -> set[int]:
    titles = enumerate(table.sheet.rows[table.header.row])
    return {position for position, title in titles if title in _REMARKS.get(name, ())}


def filled(table: Table, position: int) -> Iterator[Cell]:
    """The cells of a column that are not blank, but for repeats of the header."""
    titles = table.sheet.rows[table.header.row]
    for row in islice(table.sheet.rows, table.header.row + 1, None):
        cell = row[position] if position < len(row) else ""
        if cell != "" and not is_blank(cell) and row != titles:
            yield cell


def shown(cell: Cell) -> str:
    return "(no value)" if isinstance(cell, Unreadable) else cell_text(cell)


def _accounted_for(name: str, table: Table, map: ExportMap) -> set[int]:
    header = table.header
    read = (*header.positions.values(), *header.unit_columns.values())
    return {*read, *header.settled, *carried(name, table, map), *remarks(name, table)}


def is_matrix(name: str, table: Table) -> bool:
    return name in ("transport", "setups") and not ("from" in table and "to" in table)


def _half_given(
    sheets: Mapping[str, Sheet], tables: Mapping[str, Table], settings: Settings
) -> Iterator[Unread]:
    """Operators and tools count only with both their table and their column."""
    works = [name for name in ("routings", "steps") if name in tables]
    conditions = {
        name: f'It counts only if the {" or ".join(works)} have a column "{kind}"'
        for kind, name in TABLE_OF.items()
    }
    conditions["steps"] = 'Beside orders and routings, it counts only with "format version" 2'
    for name, advice in conditions.items() if works else ():
        sheet = sheets.get(name)
        if sheet and name not in tables and has_rows(sheet):
            yield Unread(sheet.source, None, None, sheet.name, True, None, advice)
    for work, (kind, name) in product(works, TABLE_OF.items()):
        table = tables[work]
        is_idle = name not in tables and settings.version < 2 and kind in table
        if is_idle and any(row.has(kind) for row in table):
            advice = f'If it should count, add a table "{name}" with a column "{kind}"'
            yield _unread_column(work, table, table.header.positions[kind], Hint(None, advice))


def _unknown_settings(sheet: Sheet, map: ExportMap) -> Iterator[Unread]:
    """Names with a value beside them. Under a header of several settings, values stand alone."""
    words = column_words(TABLES["settings"].columns)
    for number, row in enumerate(sheet.rows, 1):
        cells = [shown(cell) for cell in row if not is_blank(cell)][:2]
        known = [keyword(cell.partition("(")[0]) in words for cell in cells]
        if known == [True, True]:
            return
        is_header = any(keyword(cell) in ("value", "values", "值") for cell in cells)
        if known == [False, False] and not is_header and not map.ignores("settings", cells[0]):
            source = f"{sheet.source}, row {number}"
            yield Unread(source, "settings", None, cells[0], True, None, "There is no such setting")


def _unread_column(name: str, table: Table, position: int, doubt: Hint | None) -> Unread:
    place = table.sheet.source, name, column_letters(position), title_at(table, position)
    return Unread(*place, True, *doubt) if doubt else Unread(*place)


def _unread_sheet(source: str, name: str) -> Unread:
    if not sounds_like_a_table(name):
        return Unread(source, None, None, name)
    advice = "If it should count, say which table it is under [sheets] in a map"
    return Unread(source, None, None, name, True, None, advice)


def _listed(entries: Sequence[Unread], limit: int) -> str:
    """As in: "Yield", "Queue" in routings; the table "Calendars"."""
    names: dict[str | None, list[str]] = defaultdict(list)
    for entry in entries[:limit]:
        title = " ".join(entry.title.split())
        title = title if len(title) <= LONGEST_TITLE else f"{title[:LONGEST_TITLE]}..."
        guess = f" ({entry.may_be}?)" if entry.may_be else ""
        names[entry.table].append(f'"{title}"{guess}' if title else f"column {entry.letter}")
    groups = [
        f"{', '.join(own)} in {table}"
        if table
        else f"the table{'s' * (len(own) > 1)} {', '.join(own)}"
        for table, own in names.items()
    ]
    return "; ".join(groups + [f"{len(entries) - limit:,} more"] * (len(entries) > limit))
