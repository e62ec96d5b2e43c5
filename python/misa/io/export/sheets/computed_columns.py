"""The columns that a map computes: from several titles, and those with restated cells.

Each is added behind the file's own columns, which stay as they are for whatever else reads them.
A cell that cannot be computed is `Unreadable`, so it is a mistake only if the plan needs it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from misa.io.export.maps.toml_text import toml_text
from misa.io.export.settings import Settings
from misa.io.export.sheets.restated_cells import Restater, restater
from misa.io.export.times.plan_start import day_of_start
from misa.io.export.times.row_units import counts_per, measured_seconds, unit_cell
from misa.io.export.times.timescale import notation_of
from misa.io.export.titles import TIME_COLUMNS
from misa.io.tables.durations import DAY, in_working_days, seconds_text
from misa.io.tables.header import Header
from misa.io.tables.notation import Notation, plain_text
from misa.io.tables.sheet import Cell, Unreadable, column_letters, is_blank
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError


class Terms(NamedTuple):
    """Each header reads one title of a formula as its column. `of_numbers` has their unit."""

    of_titles: Sequence[Header]
    of_numbers: Header


class MappedTable(Table):
    """`terms` are by column. `skipped` counts the rows left out, by the position of the title.

    `translated` has the position in the file of each column whose cells are restated.
    """

    terms: Mapping[str, Terms] = {}
    skipped: Mapping[int, int] = {}
    translated: Mapping[str, int] = {}


class _Amount(NamedTuple):
    """A number, or the seconds of a time."""

    value: Fraction
    in_days: bool = False
    in_working_days: bool = False


def with_computed_columns(
    tables: Mapping[str, MappedTable], settings: Settings
) -> tuple[dict[str, MappedTable], Notation]:
    """And the notation, which the titles of the formulas help to decide."""
    notation = notation_of(tables, settings).completed(
        cell
        for table in tables.values()
        for column, terms in table.terms.items()
        for header in terms.of_titles
        for cell in table.with_header(header).cells(column)
    )
    start = day_of_start(settings, notation)
    computed = {
        name: _computed(name, table, settings, notation, start) for name, table in tables.items()
    }
    return computed, notation


def _computed(
    name: str, table: MappedTable, settings: Settings, notation: Notation, start: date
) -> MappedTable:
    header, sheet = table.header, table.sheet
    words = {
        column: restate
        for column in header.positions
        if table.usable and column not in table.terms
        if (restate := restater(name, table, column, settings, start))
    }
    if not words and not table.terms:
        return table
    titles = sheet.rows[header.row]
    formulas = {column: settings.map.formulas[name][column] for column in table.terms}
    makers: list[Callable[[int, Sequence[Cell]], Cell]] = []
    added, places = [], dict(header.places)
    for column in (*formulas, *words):
        if formula := formulas.get(column):
            sources = [one.positions[column] for one in table.terms[column].of_titles]
            calculation = _Calculation(name, table, column, settings, notation, start)
            makers.append(calculation.cell)
            added.append(formula.text)
        else:
            sources = [header.positions[column]]
            makers.append(partial(_restated, words[column]))
            added.append(f"{titles[sources[0]]} (by its words)")
        letters = f"column{'s' * (len(sources) > 1)} {', '.join(map(column_letters, sources))}"
        if formula or column not in places:
            places[column] = f"{sheet.source}, row {{row}}, {letters} ({column})"
    width, rows = len(titles), [*sheet.rows[: header.row], [*titles, *added]]
    read = [*header.positions.values()]
    read += [one.positions[c] for c, terms in table.terms.items() for one in terms.of_titles]
    for number, row in enumerate(sheet.rows[header.row + 1 :], header.row + 2):
        cells = [*row[:width], *[""] * (width - len(row))]
        if row == titles or all(is_blank(cells[at]) for at in read):
            rows.append(() if row == titles else [*cells, *[""] * len(makers), *row[width:]])
        else:
            rows.append([*cells, *(make(number, cells) for make in makers), *row[width:]])
    header = header._replace(
        positions=header.positions | {c: at for at, c in enumerate((*formulas, *words), width)},
        units=header.units | {column: 1 for column in formulas if column in TIME_COLUMNS},
        places=places,
        settled=header.settled.union(read),
    )
    result = MappedTable(replace(sheet, rows=rows), {}, (), table.mistakes, header)
    result.usable, result.terms, result.skipped = table.usable, table.terms, table.skipped
    result.translated = {column: table.header.positions[column] for column in words}
    return result


def _restated(restate: Restater, _: int, cells: Sequence[Cell]) -> Cell:
    return restate(cells)


class _Calculation:
    """The cells of one formula."""

    def __init__(
        self,
        name: str,
        table: MappedTable,
        column: str,
        settings: Settings,
        notation: Notation,
        start: date,
    ) -> None:
        self._column, self._formula = column, settings.map.formulas[name][column]
        self._unit, self._notation = settings.unit, notation
        self._terms = [table.with_header(header) for header in table.terms[column].of_titles]
        self._restaters = [restater(name, term, column, settings, start) for term in self._terms]
        self._known: dict[tuple[int, Cell, type, Cell], _Amount | Unreadable] = {}
        row = TableRow(table.with_header(table.terms[column].of_numbers), 0, ())
        self._numbers = [self._term(row, one, "in the map") for one in self._formula.numbers]
        stated = settings.map.units.get(name, {}).get(column)
        self._key_is_working = bool(stated and stated.working)

    def cell(self, number: int, cells: Sequence[Cell]) -> Cell:
        column, terms = self._column, []
        for index, table in enumerate(self._terms):
            row = TableRow(table, number, cells)
            if is_blank(cell := row.cell(column)):
                continue
            if (key := (index, cell, type(cell), unit_cell(row, column))) not in self._known:
                title = table.sheet.rows[table.header.row][table.header.positions[column]]
                restate = self._restaters[index]
                cell = restate(cells) if restate else cell
                self._known[key] = self._term(row, cell, f"under {toml_text(str(title))}")
            terms.append(self._known[key])
        return self._result([*terms, *self._numbers]) if terms else ""

    def _term(self, row: TableRow, cell: Cell, where: str) -> _Amount | Unreadable:
        try:
            return self._amount(row, cell)
        except InputError as error:
            issue = error.issue
            return Unreadable(f"{where}, {issue.message}", issue.code, issue.answers)

    def _result(self, terms: Sequence[_Amount | Unreadable]) -> Cell:
        column, amounts = self._column, []
        for term in terms:
            if isinstance(term, Unreadable):
                return term
            amounts.append(term)
        # The numbers of the formula count as its titles do.
        of_titles = amounts[: len(amounts) - len(self._numbers)]
        is_working = any(amount.in_working_days for amount in of_titles)
        if is_working and any(one.in_days and not one.in_working_days for one in of_titles):
            return Unreadable(
                f"the {self._formula.text} mixes working days and calendar days. Give them one "
                'unit, or read one as the "lead time" and the other as the "wait after".'
            )
        if self._formula.operation == "max":
            amounts = [max(amounts)]
        total = sum((amount.value for amount in amounts), Fraction())
        if column not in TIME_COLUMNS:
            return float(total)
        if total < 0:
            remedy = "Mend the cells. To count a negative time as none, use max with a 0."
            return Unreadable(f"the {self._formula.text} is {seconds_text(total)}. {remedy}")
        if is_working or (self._key_is_working and not any(one.value for one in of_titles)):
            return f"{float(total / DAY):.18f} working days"
        if any(amount.in_days for amount in amounts):
            # The column's reader knows whether days are allowed. Three decimals would be ambiguous.
            days, rest = divmod(total, DAY)
            if not days or rest.denominator > 1:
                return f"{float(total / DAY):.18f} d"
            return f"{days} d {seconds_text(rest)}" if rest else f"{days} d"
        return seconds_text(total) if total.denominator == 1 else float(total)

    def _amount(self, row: TableRow, cell: Cell) -> _Amount:
        """A time may be negative here, as hours that are overdrawn."""
        column, header, notation = self._column, row.table.header, self._notation
        if column not in TIME_COLUMNS:
            return _Amount(notation.number(cell))
        sign = 1
        if isinstance(cell, int | float) and cell < 0:
            sign, cell = -1, -cell
        elif isinstance(cell, str) and (text := plain_text(cell)).startswith("-") and text[1:]:
            sign, cell = (1, cell) if text[1].isalpha() or text[1] == "-" else (-1, text[1:])
        if counts_per(row) == "batch":
            raise InputError(
                f'the unit "{unit_cell(row, column)}" is per batch, so this is no time per piece. '
                "Give the column one title in the map, or move the time."
            )
        unit = header.units.get(column) or self._unit
        seconds = partial(measured_seconds, row, column, notation, unit)
        try:
            length = seconds(False, cell)
            return _Amount(sign * length, in_working_days=in_working_days(length))
        except InputError:
            return _Amount(sign * seconds(True, cell), in_days=True)
