"""Which table an unknown sheet may be, and which titles may be the columns that a table lacks."""

from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from itertools import islice

from misa.io.export.inspection.findings import Missing
from misa.io.export.sheets.title_hints import suggested
from misa.io.export.sheets.unread import filled, title_at
from misa.io.export.titles import TABLES, Column
from misa.io.tables.dates import date_or_none
from misa.io.tables.header import TITLE_ROWS, Header, find_header
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Sheet, is_blank, keyword
from misa.io.tables.table import Table
from misa.model.errors import InputError

# The tables that an ERP exports. Of two that fit alike, the earlier is taken.
_EXPORTED = ("routings", "orders", "steps", "bom", "machines", "stock", "progress", "shifts")
# A sheet's name tells as much as two or three titles do.
_NAME_WORTH = 5
_CELLS_TRIED = 20
_CELL_KINDS = {
    "name": "text",
    "moment": "date",
    "number": "number",
    "length": "number",
    "step": "number",
}


def guessed_tables(sheets: Mapping[str, Sheet], read: Container[str]) -> dict[str, str]:
    """By the name of a sheet, the table that it looks like. No table is given twice."""
    scores = sorted(
        (-score, rank, name, table)
        for name, sheet in sheets.items()
        for rank, table in enumerate(_EXPORTED)
        if table not in read and (score := _likeness(name, sheet, table))
    )
    guesses: dict[str, str] = {}
    for _, _, name, table in scores:
        there = {table for table in _EXPORTED if table in read} | set(guesses.values())
        rival = {"steps": "routings", "routings": "steps"}.get(table)
        if name not in guesses and there.isdisjoint((table, rival)):
            guesses[name] = table
    return guesses


def table_as(sheet: Sheet, table: str | None) -> Table:
    """Where hardly a title is known, the header is the first of the rows with the most words."""
    header = find_header(sheet, TABLES[table].columns if table else {})
    tops = range(min(len(sheet.rows), TITLE_ROWS))
    widest = max(tops, key=lambda row: sum(map(_is_title, sheet.rows[row])), default=0)
    if len(header.positions) < 2 and widest != header.row:
        header = Header(widest, {}, {}, {})
    return Table(sheet, {}, (), Mistakes(), header)


def missing_columns(name: str, table: Table, spare: list[int]) -> Iterator[Missing]:
    """Those that are needed, that change the plan, or that a title at `spare` seems to be."""
    expected = TABLES[name]
    effects = {column: one.if_absent for column, one in expected.known.items() if one.if_absent}
    if name == "steps" and "time per piece" not in table:
        del effects["quantity"]
    hints = {at: suggested(name, title_at(table, at)) for at in spare if title_at(table, at)}
    unmet = [choices for choices in expected.required if not any(one in table for one in choices)]
    for column in expected.columns:
        # A step takes a machine or a work centre under either title.
        is_placed = name in ("routings", "steps") and (
            column == "work centre" or (column == "machine" and "work centre" in table)
        )
        if column in table or is_placed:
            continue
        required = any(column == choices[0] for choices in unmet)
        found = [
            at for at, columns in hints.items() if column in columns[: None if required else 1]
        ]
        if required or column in effects:
            found = found or [at for at in hints if column in hints[at]]
        if required or (column == "due" and column in effects):
            found = found or [
                at for at in hints if not hints[at] and _holds(table, at, expected.known[column])
            ]
        if required and not found:
            taken = table.header.positions.values()
            found = [at for at in taken if column in suggested(name, title_at(table, at))]
        if required or column in effects or found:
            found.sort(key=lambda at: hints[at].index(column) if column in hints.get(at, ()) else 0)
            yield {
                "column": column,
                "required": required,
                "effect": effects.get(column),
                "candidates": [title_at(table, at) for at in found],
            }


def _likeness(name: str, sheet: Sheet, table: str) -> int:
    """0 unless each column that the table needs has a title that may be it."""
    expected, seen = TABLES[table], table_as(sheet, table)
    titles = [title for title in sheet.rows[seen.header.row] if isinstance(title, str)]
    known = set(seen.header.positions)
    possible = known.union(*(suggested(table, title) for title in titles))
    likely = known.union(*(suggested(table, title)[:1] for _, title in seen.spare_titles()))
    if any(possible.isdisjoint(choices) for choices in expected.required):
        return 0
    named = any(
        keyword(word).removesuffix("s") in keyword(name) for word in (table, *expected.other_names)
    )
    score = len(known) + len(likely) + len(expected.required) + _NAME_WORTH * named
    # One title, such as "Item", is in all sorts of lists.
    return score if named or len(likely) > 1 else 0


def _holds(table: Table, position: int, column: Column) -> bool:
    """Whether the first values at a position are of the column's kind."""
    kinds = set(map(_kind, islice(filled(table, position), _CELLS_TRIED)))
    return kinds == {_CELL_KINDS.get(column.kind)}


def _kind(cell: Cell) -> str:
    for day_first in (True, False):
        notation = Notation(".", day_first)
        with suppress(InputError):
            if notation.number_or_none(cell) is not None:
                return "number"
            if date_or_none(cell, notation):
                return "date"
    return "text"


def _is_title(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and _kind(cell) == "text"
