"""The sheets and files that are no table. One that looks like a table is asked about."""

import os
import re
from collections.abc import Callable, Iterator
from itertools import islice

from misa.io.export.notes import Unread
from misa.io.export.questions import answer, ask, ignore_line, map_line
from misa.io.export.sheets.bearings import HARMLESS
from misa.io.export.sheets.sheet_matching import WORKBOOKS, ExportFiles, is_filled, table_named
from misa.io.export.sheets.title_hints import sounds_like_a_table, title_words
from misa.io.export.titles import TABLES
from misa.io.formats.schedules.draft import COLUMNS
from misa.io.tables.header import find_header
from misa.io.tables.sheet import Sheet, is_blank, keyword
from misa.io.tables.table import open_sheets
from misa.model.errors import InputError

CODE = "unread-sheet"
# A file of more bytes is not loaded, and is judged by its name alone.
_LARGEST = 2_000_000
_FOR_PEOPLE = re.compile(
    r"read ?me|\b(help|about|cover|legend|info|log|history|summary|report|pivot|chart|"
    r"customers?|suppliers|vendors|contacts|quotes?|invoices|prices?)\b(?! orders)"
)
# The tables that titles can tell, the more special first, with the columns that it takes.
_TELLING = {
    "steps": ("order",),
    "routings": ("item",),
    "bom": ("parent", "component"),
    "progress": ("order", "step"),
    "shifts": ("days", "from", "to"),
    "setups": ("machine", "from", "to", "time"),
    "downtime": ("machine", "from", "to"),
    "orders": ("order", "item", "quantity"),
    "transport": ("from", "to", "time"),
    "stock": ("item", "quantity"),
    "items": ("item", "lead time"),
    "operators": ("operator", "skills"),
    "machines": ("machine", "work centre"),
}


def unread_sheets(export: ExportFiles) -> Iterator[Unread]:
    """All that look like tables share one question. Of a workbook in a folder, one sheet counts."""
    doubtful: dict[str, str | None] = {}
    for name, source, load in _spare(export):
        if load and not is_filled(load, if_unreadable=True):
            continue
        is_table, table = _judged(name, load, export)
        if not is_table:
            yield Unread(source, None, None, name)
            continue
        advice = "If it should count, say which table it is under [sheets] in a map"
        if name not in export.loaders:
            advice, table = "Of a workbook in a folder, only the first sheet is read", None
        if name not in export.asked:
            doubtful[name] = table
        yield Unread(source, None, None, name, True, table, advice)
    if doubtful:
        _ask(export, doubtful)


def _spare(export: ExportFiles) -> Iterator[tuple[str, str, Callable[[], Sheet] | None]]:
    """The name and place of each, and a function that loads it unless it is too large."""
    for name in export.unread:
        path = os.path.join(export.source, name)
        if export.kind == "sheet":
            yield name, f"{export.source}, sheet {name}", export.loaders[name]
        else:
            yield name, path, export.loaders[name] if os.path.getsize(path) <= _LARGEST else None
    for name in dict.fromkeys(export.names.values()) if export.kind == "file" else ():
        path = os.path.join(export.source, name)
        if name.lower().endswith(WORKBOOKS) and os.path.getsize(path):
            for title, load in islice(open_sheets(path).items(), 1, None):
                if not export.map.ignores_sheet(title):
                    yield title, f"{path}, sheet {title}", load


def _judged(
    name: str, load: Callable[[], Sheet] | None, export: ExportFiles
) -> tuple[bool, str | None]:
    """Whether it may be a table that the map has not settled, and which, if anything tells."""
    words, table = title_words(re.sub(r"\.\w{3,4}$", "", name)), table_named(export, name)
    if not table and (HARMLESS.search(words) or _FOR_PEOPLE.search(words)):
        return False, None
    is_named = bool(table) or sounds_like_a_table(name)
    try:
        sheet = load() if load else None
    except InputError:
        sheet = None
    if sheet:
        if _is_misas(sheet):
            return False, None
        table = table or _told_by_titles(sheet)
        has_body = len(list(islice(_filled_rows(sheet), 2))) > 1
        is_named = has_body and (is_named or bool(table) or _is_more_of_a_table(sheet, export))
    map = export.map
    is_settled = table in map.rows or any(
        one == table and (one in export.names or not map.may_lack(typed))
        for one, typed in map.sheets.items()
    )
    return is_named and not (is_settled and name in export.loaders), table


def _filled_rows(sheet: Sheet) -> Iterator[list[str]]:
    return (list(map(keyword, row)) for row in sheet.rows if not all(map(is_blank, row)))


def _is_misas(sheet: Sheet) -> bool:
    """Plans, and reports from the floor, are often kept beside the tables."""
    titles = set(next(_filled_rows(sheet), ()))
    is_plan = {"operation", "start", "end"} <= titles and "machine" in find_header(
        sheet, COLUMNS
    ).positions
    return is_plan or {"event", "time"} <= titles


def _told_by_titles(sheet: Sheet) -> str | None:
    for table, telling in _TELLING.items():
        found = find_header(sheet, TABLES[table].columns).positions.keys()
        if found >= {*telling} and not any(map(found.isdisjoint, TABLES[table].required)):
            return table
    return None


def _is_more_of_a_table(sheet: Sheet, export: ExportFiles) -> bool:
    titles = next(_filled_rows(sheet))
    read = (export.loaders[name]() for name in export.names.values())
    return any(next(_filled_rows(other), None) == titles for other in read)


def _ask(export: ExportFiles, doubtful: dict[str, str | None]) -> None:
    names, answers = ", ".join(f'"{name}"' for name in doubtful), []
    lacking = {
        table: name for name, table in doubtful.items() if table not in (None, *export.names)
    }
    choices = [{table: name} for name, table in doubtful.items() if table]
    for choice in [lacking] * (len(lacking) > 1) + choices:
        replaced = [export.names[table] for table in choice if table in export.names]
        rest = [*replaced, *(name for name in doubtful if name not in choice.values())]
        purpose = "If " + " and ".join(f'"{name}" is the {table}' for table, name in choice.items())
        purpose += "".join(f', in place of "{name}"' for name in replaced)
        lines = [map_line(["sheets"], str(table), name) for table, name in choice.items()]
        answers.append(answer(purpose, *lines, *[ignore_line("sheets", *rest)] * bool(rest)))
    answers.append(answer(f"To plan without {names}", ignore_line("sheets", *doubtful)))
    message = (
        f"{names} may hold data for the plan, and {'are' if len(doubtful) > 1 else 'is'} not read"
    )
    export.mistakes.add(export.source, ask(CODE, message, *answers))
