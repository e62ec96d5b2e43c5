"""A map from a TOML file, from a dict of the same shape, or by the name of a shipped one."""

import codecs
import math
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from itertools import chain
from pathlib import Path
from typing import Any, get_args

from misa.io.decoding import decode, read_bytes
from misa.io.export.maps.answer_blocks import with_answers
from misa.io.export.maps.export_map import NO_MAP, ExportMap, Formula, Status, is_word, word_key
from misa.io.export.maps.toml_text import toml_key, toml_pairs, toml_text
from misa.io.export.systems.fields import SYSTEM_FIELDS
from misa.io.export.titles import TABLES, TIME_COLUMNS
from misa.io.tables.header import Columns, column_words
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Cell, cell_text, keyword
from misa.io.tables.time_units import TimeUnit, time_unit
from misa.model.errors import InputError, about, did_you_mean, unknown, unknown_name

VERSION = 2
SHIPPED = Path(__file__).parent

_TABLES = {table: expected.other_names for table, expected in TABLES.items() if table != "settings"}
_SECTIONS = ("columns", "sheets", "settings", "statuses", "fill_down", "ignore", "carry")
_SECTIONS_OF_WORDS = ("skip", "values")
_TOP_VALUES = ("optional", "version", "system")
_SYSTEMS = ("odoo", "erpnext")
_TOP = {
    **{name: [] for name in (*_SECTIONS, *_SECTIONS_OF_WORDS, *_TOP_VALUES)},
    **_TABLES,
}
_SETTINGS = {**TABLES["settings"].columns, "encoding": [], "hidden rows": []}
_KEY_AND_UNIT = re.compile(r"(.+?) *\((.+)\)")
# The columns and settings that can hold a bare number of some unit of time.
_TIMED = (*TIME_COLUMNS, "arrival", "due", "material from", "from", "to", "repeats every", "buffer")


def read_map(map: str | os.PathLike[str] | Mapping[str, Any] | None) -> ExportMap:
    """Raises one `InputError` with all the mistakes in the map."""
    if map is None:
        return NO_MAP
    if isinstance(map, Mapping):
        checked = _Reader("the map").read(map)
        return replace(checked, text="".join(f"{pair}\n" for pair in toml_pairs(map)))
    if not isinstance(map, str | os.PathLike) or not os.fspath(map):
        raise _refusal(f"a map is the path of a TOML file, or a dict, not {map!r}")
    name = os.fspath(map)
    path = _located(name)
    empty = os.path.isfile(path) and not os.path.getsize(path)
    with about("map"):
        text = "" if empty else decode(read_bytes(path), name)
    return map_from_text(text, name if path == Path(name) else f"the map {path.stem}")


def map_from_text(text: str, name: str) -> ExportMap:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Text needs quotation marks, and so does a key with a space"
        cause = f'this is no TOML file: {error}. {remedy}, as in: "lead time" = "Days out"'
        raise _refusal(cause, name) from None
    return replace(_Reader(name).read(document), text=text)


def map_text(name: str) -> str:
    """Of a map's file, or of a shipped map."""
    return decode(read_bytes(_located(name)), name)


def _located(name: str) -> Path:
    """A file of that name comes before a shipped map."""
    if os.path.isfile(name) or not re.fullmatch(r"[\w-]+", name):
        return Path(name)
    shipped = {file.stem: file for file in sorted(SHIPPED.glob("*.toml"))}
    if name.lower() not in shipped:
        advice = (
            f"There is no such file, and the maps that come with MISA are: {', '.join(shipped)}."
        )
        raise unknown_name("map", name, shipped, "map", advice=advice)
    return shipped[name.lower()]


class _Reader:
    def __init__(self, source: str) -> None:
        self._source, self._mistakes = source, Mistakes()
        self._units: dict[str, dict[str, TimeUnit]] = {}
        self._other_titles: dict[str, dict[str, list[str]]] = {}
        self._constants: dict[str, dict[str, Cell]] = {}
        self._formulas: dict[str, dict[str, Formula]] = {}

    def read(self, document: Mapping[str, Any]) -> ExportMap:
        document = with_answers(document)
        self._require_version(document.get("version", VERSION))
        top = dict(self._entries(document, "", "key", _TOP))
        system = self._system(top.get("system"))
        fields = SYSTEM_FIELDS if system else {}
        settings = self._settings(top.get("settings", {}))
        encoding = self._encoding(settings.pop("encoding", None))
        reads_hidden = self._reads_hidden(settings.pop("hidden rows", None))
        columns = self._entries(top.get("columns", {}), "[columns]", "table", _TABLES)
        sheets = self._entries(
            top.get("sheets", {}), "[sheets]", "table", _TABLES | {"settings": []}
        )
        skip = self._entries(top.get("skip", {}), "[skip]", "table", _TABLES)
        values = self._entries(top.get("values", {}), "[values]", "table", _TABLES)
        map = ExportMap(
            source=self._source,
            columns={t: self._columns(t, titles, fields.get(t, ())) for t, titles in columns},
            other_titles=self._other_titles,
            units=self._units,
            constants=self._constants,
            formulas=self._formulas,
            skip={table: self._skip(table, section) for table, section in skip},
            values={table: self._values(table, section) for table, section in values},
            sheets={table: self._title(name, f"[sheets] {table}") for table, name in sheets},
            settings=settings,
            rows={table: self._rows(table, top[table]) for table in _TABLES if table in top},
            statuses=self._statuses(top.get("statuses", {})),
            fill_down=self._lists(top, "fill_down", _TABLES),
            ignore=self._lists(top, "ignore", _TABLES | {"sheets": ["files"], "settings": []}),
            carry=self._lists(top, "carry", _TABLES),
            optional=self._titles(top.get("optional", []), "optional"),
            encoding=encoding,
            reads_hidden=reads_hidden,
            system=system,
        )
        for table in map.rows:
            if table in {*map.sheets, *map.columns, *map.skip, *map.values}:
                cause = "the table is written here, so it has no sheet and no titles to name"
                self._fault(table, f"{cause}. Keep one or the other.")
        for table, formulas in map.formulas.items():
            for column in formulas:
                if f"{column} unit" in map.constants.get(table, ()):
                    cause = f'give the unit of a sum or max in its key, as in "{column} (min)"'
                    self._fault(f"[columns.{table}] {column} unit", cause)
        self._mistakes.raise_any()
        if not system:
            return map
        # Which of a system's fields an export has is the user's choice.
        own = (t for table in fields for c, t in map.named_titles(table) if c in fields[table])
        return replace(map, optional=[*map.optional, *own, *chain(*map.ignore.values())])

    def _require_version(self, version: object) -> None:
        if type(version) is not int or version < 1:
            self._fault("version", f"write {VERSION}, or leave it out")
        elif version > VERSION:
            cause = f"the map has version {version}, and this MISA reads up to version {VERSION}"
            raise _refusal(f"{cause}. Upgrade MISA.", self._source, "newer-version")

    def _system(self, name: object) -> str | None:
        if name is None:
            return None
        if (system := keyword(str(name))) not in _SYSTEMS:
            self._fault("system", f'"{name}" is not known. The choices: {", ".join(_SYSTEMS)}.')
        return system

    def _entries(
        self, section: object, where: str, kind: str, known: Columns, units_of: str = ""
    ) -> Iterator[tuple[str, Any]]:
        """Each value by the own name of its key. The keys' units are kept under `units_of`."""
        if not isinstance(section, Mapping):
            self._fault(where, "expected lines of the form key = value here")
            return
        words = column_words(known) | {keyword(name): (name, 0) for name in known}
        seen: dict[str, tuple[bool, object]] = {}
        for key, value in section.items():
            parts = _KEY_AND_UNIT.fullmatch(str(key)) if units_of else None
            typed = parts[1] if parts else str(key)
            if keyword(typed) not in words:
                self._fault(where, self._unknown(kind, typed, known, value))
                continue
            name = words[keyword(typed)][0]
            # A line that only adds the unit to another is no second one.
            if name in seen and seen[name] != (not parts, value):
                self._fault(where, f'"{key}" gives the {kind} "{name}" a second time')
            seen[name] = bool(parts), value
            if units_of:
                self._take_unit(units_of, name, parts[2] if parts else None, f"{where} {key}")
            yield name, value

    def _unknown(self, kind: str, typed: str, known: Columns, value: object) -> str:
        if kind == "key" and keyword(typed) in column_words(_SETTINGS):
            return f'"{typed}" is a setting. Put it under a line [settings].'
        if kind != "key" and (typed in _TOP_VALUES or _is_table(typed, value)):
            return f'"{typed}" must stand at the top of the map, above the first line in brackets'
        if kind == "column" and isinstance(value, str) and keyword(value) in map(keyword, known):
            line = f"{toml_key(value)} = {toml_text(typed)}"
            return f'unknown column "{typed}". The export\'s title stands on the right: {line}'
        choices = "" if did_you_mean(typed, known) else f" The choices: {', '.join(known)}."
        return unknown(kind, typed, known) + choices

    def _take_unit(self, table: str, name: str, typed: str | None, where: str) -> None:
        if typed is None:
            return
        if name not in _TIMED:
            self._fault(where, f'"{name}" is no time, so it takes no unit')
        elif (unit := time_unit(typed)) is None:
            self._fault(where, f'"{typed}" is no unit of time, such as s, min, h, days or pcs/h')
        elif not unit.suits(name):
            self._fault(where, f'"{typed}" is per {unit.per}, so its key is "time per {unit.per}"')
        else:
            self._units.setdefault(table, {})[name] = unit

    def _columns(self, table: str, section: object, fields: Iterable[str]) -> dict[str, str]:
        """`fields` are the further columns that the map's system reads."""
        where, titles = f"[columns.{table}]", {}
        known = {**_with_units(table), **dict.fromkeys(fields, ())}
        for column, value in self._entries(section, where, "column", known, table):
            if isinstance(value, Mapping) and list(value) == ["value"]:
                cell = self._cell(value["value"], f"{where} {column}")
                self._constants.setdefault(table, {})[column] = cell
            elif isinstance(value, Mapping) and list(value) in (["sum"], ["max"]):
                self._take_formula(table, column, *next(iter(value.items())))
            elif _is_title(value):
                titles[column] = value
            elif isinstance(value, list | tuple) and value and all(map(_is_title, value)):
                titles[column], *others = value
                self._other_titles.setdefault(table, {})[column] = others
            else:
                self._fault(
                    f"{where} {column}",
                    "expected a title of the export in quotation marks, or a list of titles to "
                    "try in turn, or for the same value in "
                    'all rows: { value = ... }, or from several titles: { sum = ["A", "B"] } or '
                    '{ max = ["A", 0] }',
                )
        return titles

    def _take_formula(self, table: str, column: str, operation: str, terms: object) -> None:
        where = f"[columns.{table}] {column}"
        listed = terms if isinstance(terms, list | tuple) else []
        titles = [term for term in listed if _is_title(term)]
        numbers = [term for term in listed if type(term) in (int, float) and abs(term) < math.inf]
        if column not in TABLES[table].of_kind("number", "length"):
            cause = f'"{column}" is no number and no length of time, so it has no {operation}'
            self._fault(where, f"{cause}. Give it one title.")
        elif not titles or len(titles) + len(numbers) < len(listed):
            self._fault(
                where,
                "expected a list of titles in quotation marks and of numbers, with at least one "
                f'title, as in {{ {operation} = ["A", "B", 0] }}',
            )
        else:
            self._formulas.setdefault(table, {})[column] = Formula(operation, titles, numbers)

    def _skip(self, table: str, section: object) -> dict[str, frozenset[str]]:
        where, found = f"[skip.{table}]", {}
        if not isinstance(section, Mapping):
            self._fault(where, 'expected lines of the form Title = ["word"] here')
            return {}
        for title, words in section.items():
            listed = words if isinstance(words, list | tuple) else [words]
            if all(isinstance(word, str | int | float) for word in listed):
                found[self._title(title, where)] = frozenset(map(word_key, listed))
            else:
                self._fault(f"{where} {title}", 'expected words or numbers, as in ["quote", 9]')
        return found

    def _values(self, table: str, section: object) -> dict[str, dict[str, Cell]]:
        found: dict[str, dict[str, Cell]] = {}
        columns, figures = _with_units(table), TABLES[table].of_kind("number", "length")
        for column, words in self._entries(section, f"[values.{table}]", "column", columns):
            where, own = f"[values.{table}.{toml_key(column)}]", found.setdefault(column, {})
            if not isinstance(words, Mapping):
                self._fault(where, "expected lines of the form word = value here, as in high = 5")
                continue
            if column in {*self._formulas.get(table, ()), *self._constants.get(table, ())}:
                cause = f"[columns.{table}] gives this column no single title, so it has no words"
                self._fault(where, f"{cause}. Keep one or the other.")
            for word, value in words.items():
                cell = self._cell(value, f"{where} {word}")
                if column in figures and is_word(cell):
                    self._fault(f"{where} {word}", f'expected a number, not "{cell}"')
                if own.setdefault(word_key(word), cell) != cell:
                    cause = "the word has another value already, as letter case does not count"
                    self._fault(f"{where} {word}", f"{cause}. Keep one.")
        return found

    def _settings(self, section: object) -> dict[str, Cell]:
        entries = self._entries(section, "[settings]", "setting", _SETTINGS, "settings")
        return {name: self._cell(value, f"[settings] {name}") for name, value in entries}

    def _encoding(self, name: Cell | None) -> str | None:
        if name is None:
            return None
        try:
            "".encode(codecs.lookup(str(name)).name)
        except (LookupError, ValueError):
            cause = f'"{name}" is no encoding, such as utf-8, cp1250, cp1252, shift_jis or gbk'
            self._fault("[settings] encoding", cause)
        return str(name)

    def _reads_hidden(self, word: Cell | None) -> bool | None:
        if word is not None and keyword(word) not in ("read", "skip"):
            self._fault("[settings] hidden rows", f'write "read" or "skip", not "{word}"')
        return None if word is None else keyword(word) == "read"

    def _rows(self, table: str, rows: object) -> list[dict[str, Cell]]:
        if not isinstance(rows, list | tuple):
            self._fault(
                table,
                f"expected rows, as in {table} = [{{ ... }}]. The export's titles go under "
                f"[columns.{table}].",
            )
            return []
        found, units = [], []
        for number, row in enumerate(rows, 1):
            where = f"{table}, entry {number}"
            entries = self._entries(row, where, "column", TABLES[table].columns, table)
            found.append({name: self._cell(value, f"{where}, {name}") for name, value in entries})
            units.append(self._units.pop(table, {}))
        self._units[table] = {name: unit for own in units for name, unit in own.items()}
        for number, (row, own) in enumerate(zip(found, units, strict=True), 1):
            for name in row:
                if own.get(name) != self._units[table].get(name):
                    self._fault(
                        f"{table}, entry {number}, {name}",
                        "the key has another unit in other entries. Use one key in all, or put "
                        'the unit in the value: "90 min".',
                    )
        return found

    def _statuses(self, section: object) -> dict[str, Status]:
        statuses: dict[str, Any] = {}
        known: Columns = {status: [] for status in get_args(Status)}
        for status, words in self._entries(section, "[statuses]", "status", known):
            where = f"[statuses] {status}"
            for word in words if isinstance(words, list | tuple) else [words]:
                text = cell_text(self._cell(word, where))
                if (first := statuses.setdefault(keyword(text) or text, status)) != status:
                    self._fault(where, f'"{text}" is {first} already')
        return statuses

    def _lists(self, top: Mapping[str, Any], name: str, known: Columns) -> dict[str, list[str]]:
        entries = self._entries(top.get(name, {}), f"[{name}]", "table", known)
        return {table: self._titles(titles, f"[{name}] {table}") for table, titles in entries}

    def _titles(self, titles: object, where: str) -> list[str]:
        listed = titles if isinstance(titles, list | tuple) else [titles]
        return [self._title(title, where) for title in listed]

    def _title(self, title: object, where: str) -> str:
        if not _is_title(title):
            self._fault(where, f"expected a name in quotation marks, not {title!r}")
        return str(title)

    def _cell(self, value: object, where: str) -> Cell:
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str | int | float | date | time | timedelta):
            return value
        if isinstance(value, list | tuple) and all(isinstance(one, str | int) for one in value):
            return ", ".join(map(str, value))
        self._fault(where, "expected text, a number, a date or a time")
        return ""

    def _fault(self, where: str, cause: str) -> None:
        place = f"{self._source}, {where}" if where else self._source
        self._mistakes.add(place, _refusal(cause))


def _refusal(cause: str, source: str = "", code: str = "bad-map") -> InputError:
    return InputError(cause, code=code, location=source, field="map")


def _with_units(table: str) -> Columns:
    """The columns of a table, and for each length of time the column with its unit."""
    columns = TABLES[table].columns
    return {**columns, **{f"{column} unit": [] for column in TIME_COLUMNS if column in columns}}


def _is_title(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _is_table(name: str, value: object) -> bool:
    return name in _TABLES and isinstance(value, list) and all(isinstance(v, dict) for v in value)
