"""The filled columns, tables and settings that are not read, and the one note that names them.

A plan that quietly makes one piece of each order, because the quantities stand under an unknown
title, looks right and is wrong. So those that may bear on the plan are asked about too.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.notes import Unread
from misa.io.export.plant.operators_and_tools import NAMED_IN, TABLE_OF
from misa.io.export.questions import answer, ask, column_line, ignore_line, map_line, setting_line
from misa.io.export.settings import Settings
from misa.io.export.sheets.bearings import HARMLESS
from misa.io.export.sheets.column_questions import ColumnQuestions
from misa.io.export.sheets.column_values import Values
from misa.io.export.sheets.sheet_matching import has_rows
from misa.io.export.sheets.title_hints import Hint, doubt_of, title_words
from misa.io.export.titles import TABLES, VERSION
from misa.io.tables.header import Header, column_words
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import (
    Cell,
    Sheet,
    Unreadable,
    cell_text,
    column_letters,
    is_blank,
    keyword,
)
from misa.io.tables.table import Table
from misa.model.issues import Issue
from misa.model.printable import printable

NOT_READ = "not-read"
# The note stays short however wide the export is. The list of `Unread` has all.
DOUBTFUL_SHOWN = 30
OTHERS_SHOWN = 20
LONGEST_TITLE = 40

# The columns of the example workbook that are for its readers alone.
_REMARKS = {"routings": ["work"], "downtime": ["reason"], "holidays": ["reason"]}
_MAY_MATTER = "The plan takes no account of it"
_ABOUT_THE_FILE = re.compile(rf"{HARMLESS.pattern}|company|author|title|name|plant|site|source")
# An answer lists no more operators or tools.
_MOST_NAMES = 200


def unread_note(source: str, unread: Sequence[Unread]) -> Issue:
    doubtful = [entry for entry in unread if entry.doubtful]
    others = [entry for entry in unread if not entry.doubtful]
    parts = [f"not read, but may matter: {_listed(doubtful, DOUBTFUL_SHOWN)}."] * bool(doubtful)
    if others:
        parts.append(f"{'Nor' if doubtful else 'not read'}: {_listed(others, OTHERS_SHOWN)}.")
    message = f"{' '.join(parts)} See misa inspect; a map can name or ignore them."
    return Issue(NOT_READ, printable(message), printable(source))


def unread_in(
    sheets: Mapping[str, Sheet], tables: Mapping[str, Table], settings: Settings
) -> Iterator[Unread]:
    """`tables` are made of `sheets`. A column counts as read if any table of its sheet reads it."""
    own = {name: tables[name] for name in sheets if name in tables and tables[name].sheet.rows}
    taken: dict[str, set[int]] = defaultdict(set)
    for name, table in own.items():
        taken[table.sheet.source] |= _accounted_for(name, table, settings.map)
    for name, table in own.items():
        # No further column of past steps could change a plan.
        if not table.usable or is_matrix(name, table) or name == "actuals":
            continue
        # The table may have only its own share of the sheet's rows.
        whole = Table(sheets[name], {}, (), table.mistakes, Header(table.header.row, {}, {}, {}))
        width, accounted = max(map(len, whole.sheet.rows)), taken[table.sheet.source]
        spare = [
            at for at in range(width) if at not in accounted and any(map(shown, filled(whole, at)))
        ]
        asked = ColumnQuestions(name, own, settings.map).ask(spare)
        # Another table of the sheet may have a use for the others.
        is_last = [one for one in own if sheets[one] is sheets[name]][-1] == name
        for position in spare if is_last else sorted(asked):
            accounted.add(position)
            doubt = doubt_at(name, table, position, whole) or Hint(None, _MAY_MATTER)
            yield _unread_column(name, table, position, doubt if position in asked else None)
    yield from _half_given(sheets, own, settings.map)
    if "settings" in sheets:
        yield from _unknown_settings(sheets["settings"], settings.map, tables["orders"].mistakes)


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
    sheets: Mapping[str, Sheet], tables: Mapping[str, Table], map: ExportMap
) -> Iterator[Unread]:
    """Operators and tools count only with both their table and their column."""
    works = [name for name in ("routings", "steps") if name in tables]
    conditions = {
        name: f'It counts only if the {" or ".join(works)} have a column "{kind}"'
        for kind, name in TABLE_OF.items()
    }
    conditions["steps"] = "Orders and routings are a whole plant without it"
    for name, advice in conditions.items() if works else ():
        sheet = sheets.get(name)
        if sheet and name not in tables and has_rows(sheet):
            _ask_of_table(name, sheet, advice, tables[works[0]], works[0], map)
            yield Unread(sheet.source, None, None, sheet.name, True, None, advice)
    for kind, name in TABLE_OF.items():
        if name in tables or map.plant_has(kind):
            continue
        users = [(one, column) for one, column in NAMED_IN[kind] if column in tables.get(one, ())]
        cells = (filled(tables[one], tables[one].header.positions[column]) for one, column in users)
        names = list(dict.fromkeys(shown(cell) for cell in chain(*cells)))
        for user, column in users:
            table, at = tables[user], tables[user].header.positions[column]
            if row := next((one for one in table if one.has(column)), None):
                row.fault(column, _without_resources(user, table, column, kind, names))
                advice = f'If it should count, add a table "{name}" with a column "{kind}"'
                yield _unread_column(user, table, at, Hint(None, advice))


def _ask_of_table(
    name: str, sheet: Sheet, advice: str, table: Table, work: str, map: ExportMap
) -> None:
    """`table` is the `work`, which may have a title for the operators or tools of the `sheet`."""
    if name in map.rows:
        return
    if name == "steps":
        answers = [answer("If it has steps to plan", setting_line("format version", VERSION))]
    else:
        kind, names = name.removesuffix("s"), {shown(cell) for row in sheet.rows for cell in row}
        answers = [
            answer(f'If "{label}" names the {kind}', column_line(work, kind, label))
            for at, _ in table.spare_titles()
            if (cells := {shown(cell) for cell in filled(table, at)}) and cells <= names
            for label in [title_at(table, at)]
        ]
        if not answers and map.plant_has(kind):
            return
    answers.append(answer(f"To plan without the {name}", ignore_line("sheets", sheet.name)))
    table.mistakes.add(
        sheet.source, ask("unread-sheet", f"this table is not read. {advice}", *answers)
    )


def _without_resources(
    work: str, table: Table, column: str, kind: str, names: Sequence[str]
) -> Issue:
    """`names` are the cells of all columns that name this kind."""
    name, position, answers = f"{kind}s", table.header.positions[column], []
    if len(names) <= _MOST_NAMES and not re.search(r"[,;+/&|]|\b(or|and)\b", " ".join(names)):
        rows = map_line([], name, [{kind: one} for one in names])
        answers.append(answer(f"If each name is one {kind}, for one step at a time", rows))
    if column not in table.header.mapped:
        line = ignore_line(work, title_at(table, position))
        answers.append(answer(f"If {name} never hold up the work", line))
    message = (
        f'the plant has no {name}. They count only with a table "{name}" that has a column "{kind}"'
    )
    return ask("no-resources", message, *answers)


def _unknown_settings(sheet: Sheet, map: ExportMap, mistakes: Mistakes) -> Iterator[Unread]:
    """Names with a value beside them. Under a header of several settings, values stand alone."""
    words = column_words(TABLES["settings"].columns)
    asked: dict[str, str] = {}
    for number, row in enumerate(sheet.rows, 1):
        cells = [shown(cell) for cell in row if not is_blank(cell)][:2]
        known = [keyword(cell.partition("(")[0]) in words for cell in cells]
        if known == [True, True]:
            break
        is_header = any(keyword(cell) in ("value", "values", "值") for cell in cells)
        if known == [False, False] and not is_header and not map.ignores("settings", cells[0]):
            source = f"{sheet.source}, row {number}"
            if doubtful := not _ABOUT_THE_FILE.search(title_words(cells[0])):
                asked[cells[0]] = source
            advice = "There is no such setting"
            yield Unread(source, "settings", None, cells[0], doubtful, None, advice)
    if asked:
        names = ", ".join(f'"{name}"' for name in asked)
        without = answer(f"To plan without {names}", ignore_line("settings", *asked))
        question = ask("unread-setting", f"there is no such setting as {names}", without)
        mistakes.add(next(iter(asked.values())), question)


def _unread_column(name: str, table: Table, position: int, doubt: Hint | None) -> Unread:
    place = table.sheet.source, name, column_letters(position), title_at(table, position)
    return Unread(*place, True, *doubt) if doubt else Unread(*place)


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
