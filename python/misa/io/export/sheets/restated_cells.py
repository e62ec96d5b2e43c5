"""The cells that cannot be read as they stand: the map's words, and forms that need their column.

Each becomes a cell that is clear by itself, or an `Unreadable` with a question. So a question comes
only if the plan needs that cell.
"""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from datetime import date

from misa.io.export.maps.export_map import ExportMap, is_word, word_key
from misa.io.export.maps.toml_text import toml_key
from misa.io.export.questions import answer, word_line
from misa.io.export.settings import Settings
from misa.io.export.sheets.column_values import Values
from misa.io.export.sheets.priorities import unlisted_priorities
from misa.io.export.times.calendar_weeks import CalendarWeeks
from misa.io.export.times.length_forms import LengthForms
from misa.io.export.times.spreadsheet_dates import numbers_as_dates, swapped_dates
from misa.io.export.titles import OF_THE_ORDER, TABLES
from misa.io.tables.dates import not_a_date
from misa.io.tables.sheet import Cell, Unreadable, cell_text, is_blank, keyword
from misa.io.tables.table import Table
from misa.model.errors import did_you_mean

Restater = Callable[[Sequence[Cell]], Cell]

_DAYS = ("due", "arrival", "material from")
# A database writes NULL for an empty cell. These names are optional, so it would pass for one.
_NULL = "NULL"
_OPTIONAL_NAMES = (
    *("vendor", "parent order", "parent step", "operator", "tool", "setup family"),
    *("setter", "same machine as", "hand over", "needs parts"),
)
# What exports write where there is no figure or date.
_NO_FIGURE = re.compile(r"\s*(?:null|\(null\)|\\N|[-\u2013\u2014]+)\s*", re.IGNORECASE)
_NO_DATE = re.compile(r"0+([-./])0+\1(?:0+)(?: 00:00(?::00)?)?|0{8}")
_PIECES = re.compile(r"(\d[\d.,' ]*?) ?(?:pcs?|pieces?|ea|each|stk|stück|st|件|个)\.?", re.I)


def restater(
    name: str, table: Table, column: str, settings: Settings, start: date
) -> Restater | None:
    """The column's cell for a row of full width. None if all stay as they are.

    `start` is the day on which the plan starts, or one near it.
    """
    header, kind = table.header, _kind(name, column)
    words = settings.map.values.get(name, {}).get(column, {})
    if (
        not words
        and kind not in ("number", "length", "moment")
        and (column not in _OPTIONAL_NAMES or _NULL not in table.cells(column))
    ):
        return None
    at, unit_at = header.positions[column], header.unit_columns.get(column)
    meant = {cell: _meant(name, column, cell, words) for cell in {"", *table.cells(column)}}
    if column == "weight":
        meant |= unlisted_priorities(name, _title(table, column), meant, words)
    cells = set(meant.values())
    if kind == "moment":
        made = swapped_dates(cells, settings)
    else:
        made = numbers_as_dates(name, column, cells, start) if kind in ("number", "length") else {}
    meant = {cell: made.get(value, value) for cell, value in meant.items()} if made else meant
    if kind == "length":
        forms = _length_forms(name, table, column, cells, settings)
        if unit_at is not None:
            rows = table.sheet.rows[header.row + 1 :]
            pairs = {(row[at], _at(row, unit_at)) for row in rows if at < len(row)}
            paired = {pair: forms.restated(meant[pair[0]], pair[1]) for pair in pairs}
            if not words and all(new is meant[old] == old for (old, _), new in paired.items()):
                return None
            return lambda row: paired.get((row[at], row[unit_at]), meant[""])
        meant = {cell: forms.restated(value, "") for cell, value in meant.items()}
    elif column in _DAYS or (name, column) == ("stock", "from"):
        has_unit = column in settings.map.units.get(name, {})
        weeks = CalendarWeeks(name, column, _title(table, column), has_unit, start)
        meant = {cell: weeks.restated(value) for cell, value in meant.items()}
        if column == "due":
            meant = {cell: _due_in_words(name, value) for cell, value in meant.items()}
    changed = {cell: value for cell, value in meant.items() if value != cell}
    if not changed and not words:
        return None
    if name == "steps" and column in OF_THE_ORDER and "" in changed:
        return _blank_if_order_is(table, at, changed)
    return lambda row: changed.get(row[at], row[at])


def _blank_if_order_is(table: Table, at: int, changed: Mapping[Cell, Cell]) -> Restater:
    """A blank gets its value only where no other row of the order has one."""
    keys = [table.header.positions[column] for column in ("order", "line") if column in table]

    def order(row: Sequence[Cell]) -> tuple[str, ...]:
        return tuple(keyword(str(_at(row, position))) for position in keys)

    given = {order(row) for row in table.sheet.rows if not is_blank(_at(row, at))}
    return lambda row: (
        "" if is_blank(row[at]) and order(row) in given else changed.get(row[at], row[at])
    )


def _meant(table: str, column: str, cell: Cell, words: Mapping[str, Cell]) -> Cell:
    """What the map does not list stays, for the column's own reader to judge."""
    if words and (key := word_key(cell)) in words:
        return words[key]
    if not isinstance(cell, str):
        return cell
    kind = _kind(table, column)
    wants_figures = kind in ("number", "length")
    if (
        cell == _NULL
        or ((wants_figures or kind == "moment") and _NO_FIGURE.fullmatch(cell))
        or (kind == "moment" and _NO_DATE.fullmatch(cell))
    ):
        return words.get("", "")
    if kind == "number" and (counted := _PIECES.fullmatch(cell)):
        return counted[1]
    if not (words and wants_figures and is_word(cell) and any(map(is_word, words))):
        return cell
    return Unreadable(
        f'"{cell_text(cell)}" is no number, and the map gives it no value.'
        f"{did_you_mean(key, words)} Mend the cell, or add a line under "
        f"[values.{table}.{toml_key(column)}]: {toml_key(cell_text(cell))} = ..."
    )


def _due_in_words(table: str, cell: Cell) -> Cell:
    """Such as "ASAP" or "TBD"."""
    if not (
        isinstance(cell, str) and is_word(cell) and not re.search(r"\d", cell) and cell.strip()
    ):
        return cell
    typed = cell_text(cell)
    answers = (
        answer(f'If "{typed}" means at once', word_line(table, "due", typed, 0)),
        answer(f'If "{typed}" means no due date', word_line(table, "due", typed, "")),
    )
    return Unreadable(not_a_date(cell).issue.message, "bad-value", answers)


def _length_forms(
    name: str, table: Table, column: str, cells: set[Cell], settings: Settings
) -> LengthForms:
    header, map = table.header, settings.map
    title, stated = _title(table, column), map.units.get(name, {}).get(column)
    source: object = Values(table.sheet, header.row).label(header.positions[column])
    if formula := map.formulas.get(name, {}).get(column):
        source = {formula.operation: [*formula.titles, *formula.numbers]}
        # A title's own unit beats that of a formula's key.
        if stated and not stated.colon and header.units.get(column) not in (0, stated.seconds):
            stated = None
    is_wait = column == "lead time" and _holds_plain_waits(table, map)
    return LengthForms(name, column, title, source, header, cells, settings, stated, is_wait)


def _holds_plain_waits(table: Table, map: ExportMap) -> bool:
    """Whether no title names a unit, and no row with a lead time a vendor or a machine.

    A map that states version 1 was made for reading all such times alike, also at vendors.
    """
    header = table.header
    places = [column for column in ("vendor", "machine", "work centre") if column in table]
    if not places or header.measures or header.unit_columns or any(header.units.values()):
        return False
    if tomllib.loads(map.text).get("version") == 1:
        return True
    return not any(row.has("lead time") and any(row.has(one) for one in places) for row in table)


def _kind(table: str, column: str) -> str:
    """A map for an ERP has further columns, which only that system's rules read."""
    known = TABLES[table].known.get(column)
    return known.kind if known else ""


def _title(table: Table, column: str) -> str:
    return str(table.sheet.rows[table.header.row][table.header.positions[column]])


def _at(row: Sequence[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""
