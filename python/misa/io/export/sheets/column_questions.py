"""The questions on the columns of a table that are not read, and may bear on the plan.

The quantity, the due date and the priority get a question each. All other titles share one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from misa.io.export.maps.export_map import ExportMap
from misa.io.export.questions import answer, ask, column_line, ignore_line, map_line, skip_line
from misa.io.export.sheets.bearings import GO, OTHER, SCRAP, STOP, WAIT, WORK, Bearings
from misa.io.export.sheets.column_contents import Contents, is_nothing, number_of
from misa.io.export.sheets.column_values import Values
from misa.io.export.sheets.priorities import weightings
from misa.io.export.sheets.title_hints import suggested, title_words
from misa.io.export.titles import OPEN_QUANTITY, TABLES
from misa.io.tables.header import misspelt
from misa.io.tables.table import Table
from misa.io.tables.time_units import time_unit
from misa.model.errors import unknown
from misa.model.issues import Answer, Issue, MapLine

CODE = "unread-column"
# An answer lists no more of a column's values, and a message no more titles.
_MOST_WORDS = 100
_MOST_TITLES = 12
_OWN_QUESTION = {"quantity": "the quantity", "due": "the due date"}


class _Reading(NamedTuple):
    """A way to read some titles. `phrase` goes on from "To"."""

    phrase: str
    labels: list[str]
    lines: list[MapLine]


class ColumnQuestions:
    """`filled` has all tables of the plant that have rows."""

    def __init__(self, name: str, filled: Mapping[str, Table], map: ExportMap) -> None:
        self._name, self._table, self._map = name, filled[name], map
        self._header = self._table.header
        self._values = Values(self._table.sheet, self._header.row)
        self._bearings = Bearings(name, filled, self._values, map)

    def ask(self, positions: Sequence[int]) -> set[int]:
        """Asks about those of these columns that may matter, and returns their positions."""
        found: dict[str, list[Contents]] = defaultdict(list)
        asked = set()
        for position in positions:
            if position >= len(self._values.titles) or not self._values.title(position):
                continue
            contents = Contents(self._values, position)
            if self._ask_of_spelling(contents):
                asked.add(position)
            elif meaning := self._bearings.of(contents):
                found[meaning].append(contents)
                asked.add(position)
        for column in _OWN_QUESTION:
            if candidates := found.pop(column, None):
                self._add(candidates[0], self._of_column(column, candidates))
        if candidates := found.pop("weight", None):
            self._add(candidates[0], self._of_priority(candidates))
        if found:
            rest = sorted((one for own in found.values() for one in own), key=lambda c: c.position)
            self._add(rest[0], self._of_the_rest(found, self._labels(rest)))
        self._ask_of_open_quantity()
        return asked

    def _add(self, contents: Contents, question: Issue) -> None:
        self._table.mistakes.add(self._values.where(contents.position), question)

    def _labels(self, columns: Sequence[Contents]) -> list[str]:
        return [self._label(one.position) for one in columns]

    def _label(self, position: int) -> str:
        label = self._values.label(position)
        return f"{label} #1" if len(self._values.find(label)) > 1 else label

    def _without(self, labels: Sequence[str]) -> list[MapLine]:
        return [ignore_line(self._name, *labels)] if labels else []

    def _ask_of_spelling(self, contents: Contents) -> bool:
        """Later columns are left to the hints, as "operation" is no slip for "operator"."""
        known = TABLES[self._name].known
        absent = [
            column
            for column in known
            if column not in self._table
            and (known[column].since_version == 1 or self._name == f"{column}s")
        ]
        title = self._values.title(contents.position)
        column = next((one for one in absent if misspelt(title, [one])), None)
        if column is None:
            return False
        label = self._label(contents.position)
        answers = (
            answer(f'If it is the column "{column}"', column_line(self._name, column, label)),
            answer(f'To plan without "{label}"', *self._without([label])),
        )
        self._add(contents, ask(CODE, unknown("column", title, [column]), *answers, field=column))
        return True

    def _of_column(self, column: str, candidates: Sequence[Contents]) -> Issue:
        name, labels, subject = self._name, self._labels(candidates), _OWN_QUESTION[column]
        answers = [
            answer(
                f'If "{label}" is {subject}',
                *self._net(label) or [column_line(name, column, label)],
            )
            for label in labels[:_MOST_TITLES]
        ]
        if column in self._table:
            read = self._label(self._header.positions[column])
            message = f'"{read}" is read as {subject}, but {_listed(labels, "or")} says otherwise'
            answers.append(answer(f'If "{read}" is {subject}', column_line(name, column, read)))
            return ask(CODE, message, *answers, field=column)
        effect = TABLES[name].known[column].if_absent
        message = (
            f"no column is read as {subject}, so {effect}. {_listed(labels, 'or')} may be {subject}"
        )
        answers = [
            answer(one.purpose, *one.lines, *self._without([o for o in labels if o != label]))
            for one, label in zip(answers, labels, strict=False)
        ]
        answers.append(answer(f"To plan without {_listed(labels)}", *self._without(labels)))
        return ask(CODE, message, *answers, field=column)

    def _net(self, label: str) -> list[MapLine]:
        """What is done must not come off an open quantity a second time."""
        if "quantity done" not in self._table or not OPEN_QUANTITY.search(title_words(label)):
            return []
        done = self._label(self._header.positions["quantity done"])
        whole = column_line(self._name, "quantity", {"sum": [label, done]})
        return [whole, column_line(self._name, "quantity done", done)]

    def _ask_of_open_quantity(self) -> None:
        positions = self._header.positions
        if not {"quantity", "quantity done"} <= {*positions} or "quantity" in self._header.mapped:
            return
        label = self._label(positions["quantity"])
        done = Contents(self._values, positions["quantity done"])
        if (net := self._net(label)) and done.said and self._bearings.is_the_orders(done):
            other = self._label(done.position)
            question = ask(
                "open-quantity",
                f'"{label}" may be what is left after "{other}", or the whole order',
                answer(f'If "{label}" is still to be made', *net),
                answer(f'If "{other}" comes off it', column_line(self._name, "quantity", label)),
                field="quantity",
            )
            self._add(Contents(self._values, positions["quantity"]), question)

    def _of_priority(self, candidates: Sequence[Contents]) -> Issue:
        name, labels = self._name, self._labels(candidates)
        answers = [
            answer(
                f'{purpose} under "{label}"',
                column_line(name, "weight", label),
                map_line(["values", name], "weight", weights),
            )
            for label, contents in zip(labels, candidates, strict=True)
            for purpose, weights in weightings(contents.texts)
        ]
        answers.append(answer("If all orders matter alike", *self._without(labels)))
        message = (
            f"{_listed(labels, 'or')} may give each order a priority. A late order counts by its "
            "weight, and the export does not tell which priority should weigh most"
        )
        return ask(CODE, message, *answers, field="weight")

    def _of_the_rest(self, found: Mapping[str, list[Contents]], labels: list[str]) -> Issue:
        """With one answer for each reading, one for all together, and one for none."""
        choices = [list(self._readings(meaning, own)) for meaning, own in found.items()]
        readings = [reading for own in choices for reading in own][:_MOST_TITLES]
        if len(firsts := [own[0] for own in choices if own]) > 1:
            phrase = ", and ".join(one.phrase for one in firsts)
            taken = [label for one in firsts for label in one.labels]
            readings.insert(0, _Reading(phrase, taken, [x for one in firsts for x in one.lines]))
        answers = [self._answer(reading, labels) for reading in readings]
        answers.append(answer(f"To plan without {_listed(labels)}", *self._without(labels)))
        verb = "is" if len(labels) == 1 else "are"
        return ask(CODE, f"{_listed(labels)} may bear on the plan, and {verb} not read", *answers)

    def _answer(self, reading: _Reading, labels: Sequence[str]) -> Answer:
        rest = [label for label in labels if label not in reading.labels]
        purpose = f"To {reading.phrase}" + ", and plan without the others" * bool(rest)
        return answer(purpose, *reading.lines, *self._without(rest))

    def _readings(self, meaning: str, columns: Sequence[Contents]) -> Iterator[_Reading]:
        name, labels = self._name, self._labels(columns)
        if meaning == WAIT:
            yield from self._sum(
                "wait after", labels, f"wait for {_listed(labels)} after each step"
            )
        elif meaning == WORK:
            yield from self._work(labels)
        elif meaning != OTHER:
            for label, contents in zip(labels, columns, strict=True):
                if meaning == SCRAP:
                    yield from self._scrap(label, contents)
                elif meaning in (STOP, GO):
                    yield from self._skip(label, contents, meaning)
                else:
                    line = column_line(name, meaning, label)
                    yield _Reading(f'read "{label}" as the {meaning}', [label], [line])
                    if meaning == "places" and "load capacity" not in self._table:
                        yield from self._oven(label)

    def _oven(self, label: str) -> Iterator[_Reading]:
        """A plain "Capacity" may count the jobs side by side, or the pieces in a load."""
        if "capacity" in title_words(label):
            line = column_line(self._name, "load capacity", label)
            yield _Reading(f'read "{label}" as the load capacity', [label], [line])

    def _work(self, labels: Sequence[str]) -> Iterator[_Reading]:
        """Where a title tells which time it belongs to, only that one is offered."""
        run = "total run time" if "total run time" in self._table else "time per piece"
        for label in labels:
            hinted = suggested(self._name, label)
            columns = [one for one in ("time per batch", run) if one in hinted]
            for column in ["time"] if "time" in self._table else columns or ["time per batch", run]:
                yield from self._sum(column, [label], f'add "{label}" to the {column}')

    def _sum(self, column: str, labels: list[str], phrase: str) -> Iterator[_Reading]:
        """Nothing where a new line for the column would lose what the map says of it."""
        name, map = self._name, self._map
        if any(column in said.get(name, ()) for said in (map.formulas, map.constants, map.values)):
            return
        unit = map.units.get(name, {}).get(column)
        words = (word for word in ("s", "min", "h", "days") if unit and time_unit(word) == unit)
        if (word := next(words, "")) or not unit:
            read = [self._label(self._header.positions[column])] if column in self._table else []
            titles = [*read, *labels]
            value = {"sum": titles} if titles[1:] else titles[0]
            yield _Reading(phrase, labels, [column_line(name, column, value, word)])

    def _scrap(self, label: str, contents: Contents) -> Iterator[_Reading]:
        """A spreadsheet stores 5% as 0.05 under any title."""
        numbers = [number_of(text) or 0 for text in contents.said]
        ways = {"scrap percent": "a percentage"} if max(numbers) < 100 else {}
        if max(numbers) < 1 and "%" not in contents.said[0]:
            ways["scrap share"] = "a share, where 0.05 is 5%"
        for column, words in ways.items():
            line = column_line(self._name, column, label)
            yield _Reading(f'make up for "{label}" as {words}', [label], [line])

    def _skip(self, label: str, contents: Contents, meaning: str) -> Iterator[_Reading]:
        stops = self._bearings.stops(contents)
        words = stops if meaning == STOP else list(filter(is_nothing, contents.texts))
        if len(words) <= _MOST_WORDS:
            phrase = f'leave out the rows whose "{label}" is {_listed(words, "or")}'
            yield _Reading(phrase, [label], [skip_line(self._name, label, *words)])


def _listed(texts: Sequence[str], joint: str = "and") -> str:
    *first, last = [f'"{text}"' for text in texts[:_MOST_TITLES]] + [
        f"{len(texts) - _MOST_TITLES} more"
    ] * (len(texts) > _MOST_TITLES)
    return f"{', '.join(first)} {joint} {last}" if first else last
