"""Which title is which column: as the map says, and for the rest by the titles."""

from collections.abc import Collection, Mapping, Sequence

from misa.io.export.maps.export_map import ExportMap, Formula, fits_pattern
from misa.io.export.maps.toml_text import toml_key, toml_text
from misa.io.export.questions import answer, ask, column_line, ignore_line
from misa.io.export.sheets import unit_columns
from misa.io.export.sheets.column_values import Values
from misa.io.export.sheets.computed_columns import Terms
from misa.io.export.sheets.title_choice import choose, is_contradicted, is_number
from misa.io.export.titles import SCRAP_COLUMNS, TABLES, TIME_COLUMNS
from misa.io.tables.header import (
    Doubt,
    Fit,
    Header,
    column_words,
    find_header,
    fits,
    title_measure,
    title_unit,
)
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet, keyword
from misa.io.tables.time_units import TimeUnit, time_unit
from misa.model.errors import did_you_mean

_AMBIGUOUS = "ambiguous-title"
_SPLIT_TIMES = ("time per batch", "time per piece", "total run time")


class Matching:
    """The `header` of one table. `reserved` are the titles that the map gives to other tables.

    `absent` has the columns whose title the map names in vain, which is a mistake already.
    The column of a formula stands at its first title until it is computed from its `terms`.
    """

    def __init__(
        self,
        table: str,
        sheet: Sheet,
        map: ExportMap,
        mistakes: Mistakes,
        reserved: Collection[str] = (),
    ) -> None:
        self._table, self._sheet, self._map, self._mistakes = table, sheet, map, mistakes
        self._columns = TABLES[table].columns
        titles = [title for _, title in map.named_titles(table)]
        row = find_header(sheet, self._columns, [*titles, *reserved]).row
        self.values = Values(sheet, row)
        self.absent: set[str] = set()
        self._measures: dict[str, TimeUnit] = {}
        self._doubts: list[Doubt] = []
        self.header = Header(row, {}, {}, {}, self._measures)
        units = self._take_named()
        formulas = map.formulas.get(table, {})
        sources = {c: found for c in formulas if (found := self._sources(c, formulas[c]))}
        in_formulas = {at for found in sources.values() for at in found}
        mapped = frozenset({*self.header.positions, *sources, *map.constants.get(table, ())})
        ignored = set(self.listed("ignore", map.ignore))
        carried = set(self.listed("carry", map.carry))
        taken = {*ignored, *in_formulas, *self.header.positions.values(), *units.values()}
        # A title that the map lists for a column is no other column, even if it is not needed.
        listed = {at for title in titles for at in self.values.find(title)}
        passed_over = listed - taken if map.other_titles.get(table) else set()
        taken.update(passed_over)
        taken.update(at for title in reserved for at in self.values.find(title))
        timed = any(column in self._columns for column in TIME_COLUMNS)
        candidates = unit_columns.candidates(self.values, taken) if timed else []
        self._guess(mapped, taken | {one.position for one in candidates})
        for column, unit in map.units.get(table, {}).items():
            self._set_unit(column, unit)
        self.terms = {c: self._terms(c, found, candidates, units) for c, found in sources.items()}
        for terms in self.terms.values():
            in_formulas.update(at for one in terms.of_titles for at in one.unit_columns.values())
        row_units = self._guess_units(candidates, units) | units
        self.header.positions.update({column: found[0] for column, found in sources.items()})
        self.skips = [
            (at, words)
            for title, words in map.skip.get(table, {}).items()
            for at in self._find_one(f"[skip.{table}] {title}", title)
        ]
        self.header = self.header._replace(
            unit_columns={column: at for column, at in row_units.items() if column not in sources},
            doubts=tuple(self._doubts),
            mapped=mapped,
            settled=frozenset(
                ignored | carried | in_formulas | passed_over | {at for at, _ in self.skips}
            ),
        )
        self._check_values()

    def listed(self, section: str, titles: Mapping[str, Sequence[str]]) -> list[int]:
        """The positions of the titles that a section of the map lists for this table."""
        where = f"[{section}] {self._table}"
        found = []
        for title in titles.get(self._table, ()):
            if section == "ignore" and "*" in title and title not in self.values.title_texts:
                texts = enumerate(self.values.title_texts)
                found += [at for at, text in texts if fits_pattern(title, text)]
            else:
                found += self._find(where, title)
        return found

    def _find(self, where: str, title: str) -> list[int]:
        """The positions of a title that the map names, in the line `where`."""
        found = self.values.find(title)
        if not found and not self._map.may_lack(title):
            titles = filter(None, self.values.title_texts)
            cause = f'{self._sheet.source} has no title "{title}".{did_you_mean(title, titles)}'
            self._map.fault(self._mistakes, where, cause, "unknown-title")
        return found

    def _find_one(self, where: str, title: str) -> list[int]:
        """As `_find`, but one position at most."""
        found = self._find(where, title)
        if any(self.values.texts(at) != self.values.texts(found[0]) for at in found[1:]):
            first, second = (toml_text(f"{title} #{count}") for count in (1, 2))
            cause = f'{self._sheet.source} has several "{title}". Write {first} or {second}.'
            self._map.fault(self._mistakes, where, cause, "ambiguous-title")
        return found[:1]

    def _sources(self, column: str, formula: Formula) -> list[int]:
        """The positions of a formula's titles."""
        where = f"[columns.{self._table}] {column}"
        found = [at for title in formula.titles for at in self._find_one(where, title)]
        if not found and not all(map(self._map.may_lack, formula.titles)):
            self.absent.add(column)
        return found

    def _terms(
        self,
        column: str,
        sources: Sequence[int],
        candidates: list[unit_columns.Candidate],
        named: Mapping[str, int],
    ) -> Terms:
        """Each title is taken for the column in turn. Its own unit beats that of the map's key."""
        header, stated = self.header, self._map.units.get(self._table, {}).get(column)

        def taken(row_units: Mapping[str, int]) -> Header:
            parts = header.positions, header.units
            positions, units = ({column: part.pop(column, 0)} for part in parts)
            measures = {column: self._measures.pop(column)} if column in self._measures else {}
            beside = {column: row_units[column]} if column in row_units else {}
            return Header(
                header.row, positions, units, {}, measures, beside, mapped=frozenset([column])
            )

        def is_for(unit: unit_columns.Candidate, at: int) -> bool:
            return bool(unit.of and keyword(self.values.titles[at]).startswith(unit.of))

        # "Run unit" is the unit of "Run", and not of the other titles in the list.
        common = [one for one in candidates if not any(is_for(one, at) for at in sources)]
        of_key, of_titles = taken({}), []
        for at in sources:
            self._take(column, at, title_unit(self.values.titles[at]) * (column in TIME_COLUMNS))
            if stated and not header.units[column] and column not in self._measures:
                self._set_unit(column, stated)
            own = [one for one in candidates if is_for(one, at)]
            of_titles.append(taken({**self._guess_units(own + common, named), **named}))
        first, formula = of_titles[0], self._map.formulas[self._table][column]
        if not stated and any(formula.numbers):
            of_key = first._replace(unit_columns={})
            if any(
                one.unit_columns or (one.units, one.measures) != (first.units, first.measures)
                for one in of_titles
            ):
                cause = "the titles have no common unit, so the number has none. Give it in the key"
                where = f"[columns.{self._table}] {column}"
                self._map.fault(self._mistakes, where, f'{cause}: "{column} (min)"', "bad-map")
        return Terms(of_titles, of_key)

    def _check_values(self) -> None:
        table, map = self._table, self._map
        there = {*self.header.positions, *self.absent, *map.columns.get(table, ())}
        for column in map.values.get(table, ()):
            if column not in there and not column.endswith(" unit") and not map.may_lack(column):
                cause = (
                    f'no title of {self._sheet.source} is read as "{column}". Say which it is: '
                    f'under [columns.{table}], {toml_key(column)} = "..."'
                )
                where = f"[values.{table}.{toml_key(column)}]"
                map.fault(self._mistakes, where, cause, "missing-column")

    def _take_named(self) -> dict[str, int]:
        """Returns the positions of the unit columns among them."""
        units = {}
        for column in self._map.columns.get(self._table, ()):
            where = f"[columns.{self._table}] {column}"
            titles = self._map.titles_for(self._table, column)
            choices = (*filter(self.values.find, titles), *filter(self._map.may_lack, titles))
            title = (*choices, *titles)[0]
            if not (found := self._find_one(where, title)):
                self.absent.update([] if self._map.may_lack(title) else [column])
                continue
            if not column.endswith(" unit"):
                # A date's title may end in "day" or "week", and mean no unit.
                unit = title_unit(self.values.titles[found[0]]) if column in TIME_COLUMNS else 0
                self._take(column, found[0], unit)
            else:
                units[column.removesuffix(" unit")] = found[0]
        return units

    def _guess(self, mapped: Collection[str], taken: Collection[int]) -> None:
        titles = ["" if at in taken else title for at, title in enumerate(self.values.titles)]
        found = fits(titles, column_words(self._columns))
        for fit in list(found.get("time", ())) if "time per piece" in self._columns else ():
            if (measure := title_measure(titles[fit.position])) and measure.per == "piece":
                found["time"].remove(fit)
                found.setdefault("time per piece", []).append(fit._replace(rank=1))
        known = {column: rivals[0].position for column, rivals in found.items() if rivals}
        known |= self.header.positions
        for column in found:
            found[column] = [
                fit
                for fit in found[column]
                if not is_contradicted(self._table, column, fit, self.values, known)
            ]
            if column in self.absent or column in SCRAP_COLUMNS or not found[column]:
                continue
            if overruling := self._overruling(column, mapped):
                cause = f'the map gives the column "{overruling}"'
                self._doubts += [Doubt(column, fit.position, cause) for fit in found[column]]
                continue
            choice = choose(self._table, column, found[column], self.values, known)
            # A title that is known whole, as "Total hours" is, still names its unit.
            own = title_unit(titles[choice.taken.position]) if column in TIME_COLUMNS else 0
            self._take(column, choice.taken.position, choice.taken.unit or own)
            self._doubts += choice.doubts
            if choice.undecided:
                self._ask(column, [choice.taken, *choice.undecided])
        if "step name" in self._columns and "step name" not in mapped:
            self._take_step_name()

    def _overruling(self, column: str, mapped: Collection[str]) -> str | None:
        """The column of the map that leaves no room for a guess at this one.

        A setup beside the whole time of the steps may be part of it or not, so it is not dropped.
        """
        others: tuple[str, ...] = ()
        if "time per piece" in self._columns and column == "time":
            others = _SPLIT_TIMES[1:] if self._table == "steps" else _SPLIT_TIMES
        elif column in _SPLIT_TIMES and self._table != "steps":
            others = ("time",)
        elif column == "total run time":
            others = ("time", "time per piece")
        return next((other for other in (column, *others) if other in mapped), None)

    def _take_step_name(self) -> None:
        for doubt in self._doubts if "step" in self.header.positions else ():
            if doubt.column == "step" and self.values.mostly(
                doubt.position, lambda text: not is_number(text)
            ):
                self._take("step name", doubt.position, 0)
                return

    def _guess_units(
        self, candidates: list[unit_columns.Candidate], named: Collection[str]
    ) -> dict[str, int]:
        table, map = self._table, self._map
        settled = {*named, *map.units.get(table, ()), *map.constants.get(table, ())}
        units, unclear = unit_columns.assign(table, candidates, self.header, self.values, settled)
        for column, position in unclear:
            label = self.values.label(position)
            time = self.values.title(self.header.positions[column])
            question = ask(
                _AMBIGUOUS,
                f'this may be the unit of "{time}", or of something else',
                answer(
                    f'If it is the unit of "{time}"', column_line(table, f"{column} unit", label)
                ),
                answer("If it is the unit of something else", ignore_line(table, label)),
                field=column,
            )
            self._mistakes.add(self.values.where(position), question)
        self._check_machine({one.position for one in candidates} - set(units.values()))
        return units

    def _check_machine(self, spare_units: Collection[int]) -> None:
        """Some exports call the machine's time "Machine", between "Setup" and "Labor"."""
        at = self.header.positions.get("machine")
        if at is None or "machine" in self._map.columns.get(self._table, ()):
            return
        values = self.values
        if (
            at + 1 in spare_units
            and values.mostly(at + 1, time_unit)
            and values.mostly(at, is_number)
        ):
            label, table = values.label(at), self._table
            columns = [one for one in ("time per piece", "machine") if one in self._columns]
            question = ask(
                _AMBIGUOUS,
                f'"{label}" holds numbers with a unit of time, so it may be no machine',
                *(answer(f"If it is the {one}", column_line(table, one, label)) for one in columns),
                field="machine",
            )
            self._mistakes.add(values.where(at), question)

    def _take(self, column: str, position: int, seconds: int) -> None:
        self.header.positions[column], self.header.units[column] = position, seconds
        if column in TIME_COLUMNS and (measure := title_measure(self.values.titles[position])):
            self._set_unit(column, measure)

    def _set_unit(self, column: str, unit: TimeUnit) -> None:
        self._measures.pop(column, None)
        plain = not unit.rate and unit.seconds.denominator == 1 and unit.suits(column)
        if not plain:
            self._measures[column] = unit
        self.header.units[column] = int(unit.seconds) if plain else 0

    def _ask(self, column: str, fits: Sequence[Fit]) -> None:
        labels = [self.values.label(fit.position) for fit in fits]
        labels = [f"{one} #1" if f"{one} #2" in labels else one for one in labels]
        titles = [f'"{label}"' for label in labels]
        cause = (
            f"{', '.join(titles[:-1])} and {titles[-1]} may {'both' if len(fits) == 2 else 'each'} "
            f'be the column "{column}"'
        )
        if len(fits) == 2 and labels[0].endswith(" #1"):
            cause = f'"{column}" is there twice'
        answers = (
            answer(f'If it is "{label}"', column_line(self._table, column, label))
            for label in labels
        )
        question = ask(_AMBIGUOUS, cause, *answers, field=column)
        self._mistakes.add(self.values.where(fits[1].position), question)
