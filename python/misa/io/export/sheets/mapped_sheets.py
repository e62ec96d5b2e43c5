"""Sheets as they are to be read: without totals, filled down, thinned out, or parted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from misa.io.export.maps.export_map import ExportMap, word_key
from misa.io.export.questions import answer, ask, column_line
from misa.io.export.sheets.column_matching import Matching
from misa.io.export.sheets.computed_columns import Terms
from misa.io.export.sheets.scrap import with_yield
from misa.io.export.sheets.total_rows import total_rows
from misa.io.tables.header import Doubt, Header
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Cell, Sheet, has_any, is_blank
from misa.model.issues import Issue
from misa.model.wording import counted

# They say whose a row is, so the tables of one sheet have them in common.
_KEYS = ("order", "line", "parent", "item")
# These mean the same to any table that reads them.
_COMMON = ("step", "machine", "work centre", "shop", "operator", "tool", "setup family")
# The tables with one row for each name. In a sheet that serves another too, such rows repeat.
_LISTS = ("orders", "machines", "items", "operators", "tools", "shops", "families")

_Rows = Sequence[Sequence[Cell]]


class MappedSheet(NamedTuple):
    """The rows keep their numbers. `absent` is as in `Matching`, the rest as in `MappedTable`."""

    sheet: Sheet
    header: Header
    absent: set[str]
    terms: Mapping[str, Terms] = {}
    skipped: Mapping[int, int] = {}


def mapped_sheet(
    table: str, sheets: Mapping[str, Sheet], map: ExportMap, mistakes: Mistakes
) -> MappedSheet:
    sheet = sheets[table]
    if table in map.rows:
        return MappedSheet(sheet, _written_header(table, sheet, map), set())
    sharing = [name for name in sheets if sheets[name] is sheet and name != "settings"]
    matchings = {
        name: Matching(name, sheet, map, mistakes, _reserved(name, sharing, map))
        for name in sharing
    }
    own = matchings.pop(table)
    header, others = own.header, [other.header for other in matchings.values()]
    fills = own.listed("fill_down", map.fill_down)
    constants = map.constants.get(table, {})
    sheet = _without_totals(table, sheet, header, fills_down=bool(fills))
    if not (others or fills or constants or own.skips):
        return MappedSheet(*with_yield(sheet, header), own.absent, own.terms)

    def read(header: Header) -> set[int]:
        terms = (one.positions[c] for c in own.terms for one in own.terms[c].of_titles)
        return {*header.positions.values(), *terms}

    titles, body = sheet.rows[header.row], sheet.rows[header.row + 1 :]
    body = [() if row == titles else row for row in body]
    keys = [header.positions[column] for column in _KEYS if column in header.positions]
    if fills:
        body = _filled_down(body, sorted(fills, key=lambda at: at not in keys[:1]))
    skipped = {}
    for at, words in own.skips:
        body, skipped[at] = _without(body, at, words)
    if others:
        _ask_of_claims(table, own, matchings, mistakes)
        header = _apart(table, header, others)
        body = _own_rows(table, body, read(header), {*keys, *fills})
    if constants:
        body = _with_constants(body, len(titles), read(header), list(constants.values()))
        added = {column: at for at, column in enumerate(constants, len(titles))}
        places = {column: f"{map.source}, [columns.{table}] {column}" for column in constants}
        units = {c.removesuffix(" unit"): added.pop(c) for c in constants if c.endswith(" unit")}
        header = header._replace(
            positions=header.positions | added,
            unit_columns={**header.unit_columns, **units},
            places=places,
        )
        titles = [*titles, *constants]
    content = replace(sheet, rows=[*sheet.rows[: header.row], titles, *body])
    return MappedSheet(*with_yield(content, header), own.absent, own.terms, skipped)


def _without_totals(table: str, sheet: Sheet, header: Header, *, fills_down: bool) -> Sheet:
    if not (totals := set(total_rows(table, sheet, header, fills_down=fills_down))):
        return sheet
    more = f" (and {counted(len(totals) - 1, 'more row')})" * (len(totals) > 1)
    where = f"{sheet.source}, row {min(totals) + 1}{more}"
    note = Issue("left-out", "this row is taken for a total, and is left out", where)
    rows = [() if at in totals else row for at, row in enumerate(sheet.rows)]
    return replace(sheet, rows=rows, notes=(*sheet.notes, note))


def _written_header(table: str, sheet: Sheet, map: ExportMap) -> Header:
    columns, units = [str(title) for title in sheet.rows[0]], map.units.get(table, {})
    return Header(
        0,
        {column: at for at, column in enumerate(columns)},
        {column: int(unit.seconds) for column, unit in units.items() if not unit.per},
        {},
        measures={column: unit for column, unit in units.items() if unit.per},
        mapped=frozenset(columns),
        places={column: f"{sheet.source}, entry {{}}, {column}" for column in columns},
    )


def _reserved(table: str, sharing: Sequence[str], map: ExportMap) -> list[str]:
    """The titles that the map gives to other tables of the sheet, but for the keys."""
    return [
        title
        for other in sharing
        for column, title in map.named_titles(other)
        if other != table and column not in _KEYS
    ]


def _filled_down(body: _Rows, positions: Sequence[int]) -> _Rows:
    """A filled cell starts afresh for the `positions` after it, so no order inherits a date."""
    rows: list[Sequence[Cell]] = []
    above: dict[int, Cell] = dict.fromkeys(positions, "")
    width = max(positions) + 1
    for row in body:
        if all(map(is_blank, row)):
            rows.append(row)
            continue
        cells, fresh = [*row, *[""] * (width - len(row))], False
        for at in positions:
            if not fresh and is_blank(cells[at]):
                cells[at] = above[at]
            else:
                fresh, above[at] = True, cells[at]
        rows.append(cells)
    return rows


def _without(body: _Rows, at: int, words: frozenset[str]) -> tuple[_Rows, int]:
    """Blanks the rows that have one of the `words` at a position, and counts them."""
    key = lru_cache(maxsize=None, typed=True)(word_key)
    rows = [() if key(row[at] if at < len(row) else "") in words else row for row in body]
    gone = (row for row, left in zip(body, rows, strict=True) if not left)
    return rows, sum(not all(map(is_blank, row)) for row in gone)


def _ask_of_claims(
    table: str, own: Matching, others: Mapping[str, Matching], mistakes: Mistakes
) -> None:
    """A "Quantity" in a sheet of orders and components is that of one of them."""
    for column, at in own.header.positions.items():
        if column in (*_KEYS, *_COMMON) or column in own.header.mapped:
            continue
        for name, other in others.items():
            if table < name and other.header.positions.get(column) == at:
                label = own.values.label(at)
                answers = (
                    answer(f"If it is that of the {one}", column_line(one, column, label))
                    for one in (table, name)
                )
                message = f'this may be the column "{column}" of the {table} or of the {name}'
                question = ask("ambiguous-title", message, *answers, field=column)
                mistakes.add(own.values.where(at), question)


def _apart(table: str, header: Header, others: Sequence[Header]) -> Header:
    """What other tables read is accounted for. An operation beside a component is not its step."""
    theirs = {
        at
        for other in others
        for at in (*other.positions.values(), *other.unit_columns.values(), *other.settled)
    }
    positions, doubts = dict(header.positions), header.doubts
    if table == "bom" and "step" not in header.mapped and positions.get("step") in theirs:
        doubts += (Doubt("step", positions.pop("step"), "another table of the sheet reads it"),)
    return header._replace(positions=positions, doubts=doubts, settled=header.settled | theirs)


def _own_rows(table: str, body: _Rows, positions: set[int], common: set[int]) -> _Rows:
    """Blanks the rows that only the sheet's other tables fill."""
    read = sorted(positions)
    own = read if table in _LISTS else [at for at in read if at not in common] or read
    seen: set[tuple[Cell, ...]] = set()
    rows: list[Sequence[Cell]] = []
    for row in body:
        belongs = has_any(row, own)
        if belongs and table in _LISTS:
            content = tuple(row[at] if at < len(row) else "" for at in read)
            belongs = content not in seen
            seen.add(content)
        rows.append(row if belongs else ())
    return rows


def _with_constants(body: _Rows, width: int, read: set[int], constants: list[Cell]) -> _Rows:
    """Cells beyond the header stay beyond it, as they tell of a stray separator."""
    return [
        [*row[:width], *[""] * (width - len(row)), *constants, *row[width:]]
        if has_any(row, read)
        else row
        for row in body
    ]
