"""What is to be said of each column of a table: its use, its values, and the doubts about it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from fractions import Fraction

from misa.io.export.inspection.findings import ColumnFinding, Use
from misa.io.export.notes import Unread
from misa.io.export.settings import Settings
from misa.io.export.sheets.computed_columns import MappedTable
from misa.io.export.sheets.unread import carried, doubt_at, filled, remarks, shown, title_at
from misa.io.export.statuses import Statuses
from misa.io.export.times.due_at_midnight import midnight_rule
from misa.io.export.titles import TIME_COLUMNS
from misa.io.tables.dates import date_or_none
from misa.io.tables.durations import HOUR, MINUTE, UNITS
from misa.io.tables.notation import DAY_AND_MONTH, Notation
from misa.io.tables.sheet import Cell, column_letters
from misa.io.tables.table import Table
from misa.model.errors import InputError
from misa.model.wording import counted

SAMPLES = 3
LONGEST_SAMPLE = 24
STATUSES_SHOWN = 12

_UNIT_NAMES: dict[int | Fraction, str] = {
    1: "seconds",
    MINUTE: "minutes",
    HOUR: "hours",
    UNITS["days"]: "days",
}
_MOMENTS = ("arrival", "due", "material from", "from", "to")
_DATED = (*_MOMENTS, "date", "days")


@dataclass(frozen=True)
class Columns:
    """`unread` has what the reader named, by sheet and letter."""

    settings: Settings
    notation: Notation
    unread: Mapping[tuple[str, str | None], Unread]

    def of(self, name: str | None, table: Table, width: int) -> list[ColumnFinding]:
        """The file's own are the first `width`. A map may have added others."""
        header = table.header
        positions = sorted({*range(width), *header.positions.values()})
        found = [
            finding
            for position in positions
            for column in [c for c, at in header.positions.items() if at == position] or [""]
            for finding in [self._finding(name, table, position, column, position < width)]
            if finding["title"] or finding["filled"]
        ]
        if isinstance(table, MappedTable) and (table.terms or table.translated or table.skipped):
            return self._with_sources(name, table, found)
        return found

    def _with_sources(
        self, name: str | None, table: MappedTable, found: list[ColumnFinding]
    ) -> list[ColumnFinding]:
        """Shows the titles that the map computes a column from, or skips rows by, as read."""
        sources: list[ColumnFinding] = []
        results = {one["column"]: one for one in found if one["use"] == "read"}
        for column, terms in table.terms.items():
            title = title_at(table, table.header.positions[column])
            results[column] |= {"letter": None, "title": title}
            for header in terms.of_titles:
                term = table.with_header(header)
                sources.append(self._finding(name, term, header.positions[column], column, True))
                for at in header.unit_columns.values():
                    sources.append(self._finding(name, term, at, "", True))
        for column, at in table.translated.items():
            found.remove(result := results[column])
            position, body = table.header.positions[column], table.header.row + 1
            pairs = {row[at]: row[position] for row in table.sheet.rows[body:] if row}
            samples = [
                _sample(word) + f" = {_sample(value)}" * (word != value)
                for word, value in pairs.items()
                if word != "" or value != ""
            ]
            result |= {"letter": column_letters(at), "title": title_at(table, at)}
            result["samples"] = samples[:SAMPLES]
            sources.append(result)
        for at, count in table.skipped.items():
            finding = self._finding(name, table, at, "", True)
            finding |= {"use": "read", "column": "[skip]", "mapped": True}
            finding["doubts"] = [f"the map leaves out {counted(count, 'row')} by this title."]
            sources.append(finding)
        letters = {one["letter"] for one in sources}
        rest = [one for one in found if one["use"] == "read" or one["letter"] not in letters]
        once = [one for at, one in enumerate(sources) if one not in sources[:at]]
        return sorted(rest + once, key=_place)

    def _finding(
        self, name: str | None, table: Table, position: int, column: str, in_file: bool
    ) -> ColumnFinding:
        cells = list(filled(table, position))
        values = list(dict.fromkeys(cells))
        header, title = table.header, title_at(table, position)
        timed = next((one for one, at in header.unit_columns.items() if at == position), None)
        finding: ColumnFinding = {
            "letter": column_letters(position) if in_file else None,
            "title": title if in_file else "",
            "use": "read" if column else "unit" if timed else self._use(name, table, position),
            "column": column or timed,
            "mapped": column in header.mapped,
            "unit": None,
            "assumed": False,
            "has_date_order": False,
            "filled": len(cells),
            "samples": [_sample(value) for value in values[:SAMPLES]],
            "doubts": [],
            "rivals": [],
            "unknown_statuses": [],
        }
        if not cells and finding["use"] == "unread":
            finding["use"] = "blank"
        if column:
            if not finding["mapped"]:
                self._add_rivals(finding, table, column)
            self._add_unit(finding, table, column, values)
            self._add_statuses(finding, name, column, values)
            finding["unit"] = finding["unit"] or self._end_of_day(table, column, values)
            finding["doubts"] += self._date_doubts(table, column, values)
            finding["has_date_order"] = column in _DATED and bool(_day_and_month(values))
        if (
            name
            and finding["use"] == "unread"
            and (doubt := doubt_at(name, table, position, table))
        ):
            finding["doubts"].append(f"not read. {doubt.advice}.")
        elif column and (entry := self.unread.get((table.sheet.source, finding["letter"]))):
            finding |= {"use": "unread", "column": None, "doubts": [f"not read. {entry.advice}."]}
        return finding

    def _use(self, name: str | None, table: Table, position: int) -> Use:
        map, title = self.settings.map, title_at(table, position)
        if position in carried(name or "", table, map):
            return "carried"
        if map.ignores(name or "", title) or map.ignores(name or "", title.rpartition(" #")[0]):
            return "ignored"
        if position in remarks(name or "", table):
            return "ignored"
        return "elsewhere" if position in table.header.settled else "unread"

    def _add_rivals(self, finding: ColumnFinding, table: Table, column: str) -> None:
        for doubt in table.header.doubts:
            if doubt.column != column or doubt.position in table.header.positions.values():
                continue
            if any(True for _ in filled(table, doubt.position)):
                rival = title_at(table, doubt.position)
                finding["rivals"].append(rival)
                finding["doubts"].append(f'"{rival}" fits "{column}" too: {doubt.reason}.')

    def _add_unit(
        self, finding: ColumnFinding, table: Table, column: str, values: list[Cell]
    ) -> None:
        header = table.header
        if column not in TIME_COLUMNS:
            return
        if column in header.unit_columns:
            finding["unit"] = f"as in column {column_letters(header.unit_columns[column])}"
        elif measure := header.measures.get(column):
            unit = _UNIT_NAMES.get(measure.seconds, f"units of {float(measure.seconds):g} s")
            finding["unit"] = f"pieces per {unit.removesuffix('s')}" if measure.rate else unit
        elif any(map(_is_bare, values)):
            seconds = header.units.get(column) or self.settings.unit
            finding["unit"] = _UNIT_NAMES.get(seconds, f"units of {seconds} s")
            if not header.units.get(column) and "time unit" not in self.settings.sheet:
                finding["assumed"] = True
                finding["doubts"].append(
                    f"nothing states its unit, so its numbers are {finding['unit']}. If not, set "
                    f'"time unit", or give the unit in a map: "{column} (min)" = ...'
                )

    def _add_statuses(
        self, finding: ColumnFinding, name: str | None, column: str, values: list[Cell]
    ) -> None:
        if not column.endswith("status"):
            return
        statuses = Statuses(
            self.settings.map, of_steps=name == "progress" or column == "step status"
        )
        meanings = {word: statuses.meaning(word) for word in map(shown, values)}
        finding["unknown_statuses"] = [word for word, stage in meanings.items() if stage is None]
        told = [
            f'"{word}" is {stage or "unknown"}'
            for word, stage in sorted(meanings.items(), key=lambda one: bool(one[1]))
        ]
        if rest := told[STATUSES_SHOWN:]:
            told[STATUSES_SHOWN:] = [f"and {counted(len(rest), 'more word')}"]
        remedy = (
            " Say what each means under [statuses] in a map." if None in meanings.values() else ""
        )
        if told:
            finding["doubts"].append(f"{', '.join(told)}.{remedy}")

    def _end_of_day(self, table: Table, column: str, values: list[Cell]) -> str | None:
        """What the dates of a column mean that have no time of day."""
        if column not in _MOMENTS or not any(map(_is_day, values)):
            return None
        ends = column == "to"
        if column == "due":
            ends = midnight_rule(table, self.settings, self.notation).alone
        return f"{'end' if ends else 'start'} of day"

    def _date_doubts(self, table: Table, column: str, values: list[Cell]) -> Iterator[str]:
        if column not in _DATED:
            return
        if example := _day_and_month(values):
            if self.notation.day_first is None:
                yield f'in {example}, the day or the month may be first. Set "date order".'
            else:
                stated = self.settings.notation.day_first is not None
                reason = '"date order" says' if stated else "other dates show"
                first = "day" if self.notation.day_first else "month"
                yield f"in {example} the {first} is first, as {reason}."
        if column == "due" and not all(map(_is_length, values)):
            yield f"{midnight_rule(table, self.settings, self.notation).text}."


def _place(finding: ColumnFinding) -> tuple[bool, int, str]:
    """Sorts as the file does, and then come the map's own columns."""
    letter = finding["letter"] or ""
    return not letter, len(letter), letter


def _day_and_month(values: list[Cell]) -> str | None:
    texts = (value for value in values if isinstance(value, str))
    return next((found[0] for found in map(DAY_AND_MONTH.search, texts) if found), None)


def _is_bare(cell: Cell) -> bool:
    """A number other than 0, whose meaning depends on a unit."""
    text = shown(cell)
    return text.replace(",", "").replace(".", "").isdigit() and bool(text.strip("0.,"))


def _is_day(cell: Cell) -> bool:
    with suppress(InputError):
        return type(date_or_none(cell, Notation(day_first=True))) is date
    with suppress(InputError):
        return type(date_or_none(cell, Notation(day_first=False))) is date
    return False


def _is_length(cell: Cell) -> bool:
    """As the due dates of a plant without dates are. A spreadsheet's count of days is longer."""
    text = shown(cell).replace(",", ".").partition(".")
    short = text[0].isdigit() and len(text[0]) < 5 and "." not in text[2]
    return short or isinstance(cell, time | timedelta)


def _sample(cell: Cell) -> str:
    text = " ".join(shown(cell).split())
    return text if len(text) <= LONGEST_SAMPLE else f"{text[: LONGEST_SAMPLE - 3]}..."
