"""Settings in a sheet: each a name with its value beside it, or all in a header over one row."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from misa.io.tables.header import Columns, Header, column_words, find_header, misspelt
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, Sheet, cell_text, is_blank, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError, unknown

_Value = TypeVar("_Value")

# The settings that every tabular format has.
COMMON_SETTINGS: Columns = {
    "format version": ["version"],
    "date order": ["date format", "dates"],
    "day first": [],
    "decimal mark": ["decimal", "decimal separator", "decimals"],
}
_YES = {"yes", "y", "true", "1", "x", "ja", "是"}
_NO = {"no", "n", "false", "0", "nein", "否"}


class SettingsSheet:
    """The names of `durations` may have a unit, as "buffer (days)" has."""

    def __init__(
        self, sheet: Sheet, names: Columns, mistakes: Mistakes, durations: Sequence[str] = ()
    ) -> None:
        self._sheet, self._mistakes = sheet, mistakes
        self._durations = {name: names[name] for name in durations}
        self._rows: dict[str, TableRow] = {}
        header = find_header(sheet, names)
        if len(header.positions) > 1 and self._is_across(header):
            for row in Table(sheet, names, (), mistakes, header):
                for name in header.positions:
                    self._add(name, row)
        else:
            self._read_downwards(names)

    def __contains__(self, name: str) -> bool:
        return name in self._rows and self._rows[name].has(name)

    def read(self, name: str, parse: Callable[[Cell], _Value]) -> _Value | None:
        return self._rows[name].read(name, parse) if name in self._rows else None

    def cell(self, name: str) -> Cell:
        return self._rows[name].cell(name) if name in self._rows else ""

    def row(self, name: str) -> TableRow:
        return self._rows[name]

    def where(self, name: str) -> str:
        return self._rows[name].where(name)

    def overrule(self, name: str, cell: Cell, where: str, unit: int = 0) -> None:
        """Takes a setting from another place, whatever the sheet says."""
        header = Header(len(self._sheet.rows), {name: 0}, {name: unit}, {}, places={name: where})
        self._rows[name] = TableRow(Table(self._sheet, {}, (), self._mistakes, header), 1, [cell])
        if name == "day first":
            self._rows.pop("date order", None)

    def notation(self, advice: str) -> Notation:
        day_first = self.read("date order", _day_first)
        if day_first is None:
            day_first = self.read("day first", yes_or_no)
        return Notation(self.read("decimal mark", _decimal_mark), day_first, advice=advice)

    def require_version(self, newest: int) -> int:
        """The stated version, or 1. A newer one is refused at once, before any other fault."""
        version = self.read("format version", Notation().number)
        if version is not None and version > newest:
            raise InputError(
                f"the format has version {version}, and this MISA reads up to version {newest}. "
                "Upgrade MISA.",
                code="newer-version",
                location=self._sheet.source,
            )
        return int(version or 1)

    def _is_across(self, header: Header) -> bool:
        first = min(header.positions.values())
        return first + 1 in header.positions.values()

    def _read_downwards(self, names: Columns) -> None:
        words = column_words(names)
        for index, cells in enumerate(self._sheet.rows):
            at = next((at for at, cell in enumerate(cells) if not is_blank(cell)), None)
            if at is None:
                continue
            # The values may stand to the left of the names.
            places = [at, *range(at + 1, len(cells))[:1]]
            place = next((place for place in places if keyword(cells[place]) in words), None)
            if place is not None:
                name = words[keyword(cells[place])][0]
                self._add(name, self._row(index, cells, name, at + 1 if place == at else at))
            elif units := find_header(Sheet("", [cells[at : at + 1]]), self._durations).units:
                for name, unit in units.items():
                    self._add(name, self._row(index, cells, name, at + 1, unit))
            elif misspelt(cells[at], list(words)):
                cause = unknown("setting", cell_text(cells[at]), names)
                self._row(index, cells, "setting", at).fault("setting", cause, "unknown-name")

    def _row(
        self, index: int, cells: Sequence[Cell], name: str, position: int, unit: int = 0
    ) -> TableRow:
        header = Header(len(self._sheet.rows), {name: position}, {name: unit}, {})
        return TableRow(Table(self._sheet, {}, (), self._mistakes, header), index + 1, cells)

    def _add(self, name: str, row: TableRow) -> None:
        if name in self:
            row.fault(name, f"this is set in row {self._rows[name].number} already", "given-twice")
        self._rows[name] = row


def choice(cell: Cell, options: Mapping[str, _Value]) -> _Value:
    """What one of a few words stands for."""
    for word, value in options.items():
        if keyword(word) == keyword(cell_text(cell)):
            return value
    raise InputError(f'"{cell_text(cell)}" is none of: {", ".join(options)}', code="bad-value")


def yes_or_no(cell: Cell) -> bool:
    if (word := keyword(cell_text(cell))) not in _YES | _NO:
        raise InputError(f'"{cell_text(cell)}" is neither yes nor no', code="bad-value")
    return word in _YES


def _day_first(cell: Cell) -> bool | None:
    """Takes DMY, day first and dd/mm/yyyy alike."""
    orders = {"d": True, "m": False, "y": None, "i": None}
    if (letter := keyword(cell_text(cell))[:1]) not in orders:
        raise InputError(
            f'"{cell_text(cell)}" is no date order. Write DMY or MDY.', code="bad-value"
        )
    return orders[letter]


def _decimal_mark(cell: Cell) -> str:
    if (text := cell_text(cell)) in (".", ","):
        return text
    return choice(cell, {"comma": ",", "point": ".", "dot": ".", "period": "."})
