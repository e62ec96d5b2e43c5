"""What a map says of an export: the user's word, which beats every guess."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal, NamedTuple

from misa.io.tables.mistakes import Mistakes
from misa.io.tables.notation import plain_text
from misa.io.tables.sheet import Cell, Unreadable, keyword
from misa.io.tables.time_units import TimeUnit
from misa.model.issues import Issue
from misa.model.master_data import MasterData

Status = Literal["open", "running", "done", "closed", "held", "cancelled"]


class Formula(NamedTuple):
    """A column that is the "sum" or the "max" of some titles and numbers."""

    operation: str
    titles: Sequence[str]
    numbers: Sequence[float]

    @property
    def text(self) -> str:
        return f"{self.operation} of {', '.join(map(str, (*self.titles, *self.numbers)))}"


@dataclass(frozen=True)
class ExportMap:
    """Tables, columns and settings go by their own names; titles and sheets as they were typed.

    `source` names the map in messages. `units` has that of each column or setting whose key names
    one, and `constants` the value of each column that is the same in all rows. `statuses` is by
    the `keyword` of a word. `ignore` has titles by table, and under "sheets" the sheets and files.
    `optional` has the titles, tables, sheets and files that the export may lack. `skip` has words
    by table and title, and `values` by table and column, each as its `word_key`. `other_titles`
    has, by table and column, those to try in turn if the export lacks the title in `columns`.
    `system` names the ERP whose exports are prepared before they are read.
    """

    source: str = ""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    other_titles: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    units: Mapping[str, Mapping[str, TimeUnit]] = field(default_factory=dict)
    constants: Mapping[str, Mapping[str, Cell]] = field(default_factory=dict)
    formulas: Mapping[str, Mapping[str, Formula]] = field(default_factory=dict)
    skip: Mapping[str, Mapping[str, frozenset[str]]] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, Mapping[str, Cell]]] = field(default_factory=dict)
    sheets: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Cell] = field(default_factory=dict)
    rows: Mapping[str, Sequence[Mapping[str, Cell]]] = field(default_factory=dict)
    statuses: Mapping[str, Status] = field(default_factory=dict)
    fill_down: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignore: Mapping[str, Sequence[str]] = field(default_factory=dict)
    carry: Mapping[str, Sequence[str]] = field(default_factory=dict)
    optional: Sequence[str] = ()
    encoding: str | None = None
    system: str | None = None
    # Whether hidden rows are read. None where the map does not say.
    reads_hidden: bool | None = None
    # A live plant's starts for tables that state none: for those without dates, and with.
    starts: tuple[datetime, datetime] | None = None
    # The live plant that new orders are for. It stands in for the tables that they lack.
    plant: MasterData | None = None
    # A sync takes an export that is faulty in a few orders, or that has no work to plan.
    for_sync: bool = False
    # The plant of a sync. It lends what only the planner has entered, and the tables that lack.
    lender: MasterData | None = None
    # The steps that the plant of a sync has as finished: the `name_key` of order, item and step.
    finished: frozenset[tuple[str, str, str]] = frozenset()
    # The present, for an export without a start. None is the wall clock.
    now: datetime | None = None
    # An export without a start is replayed from its first arrival.
    replay: bool = False
    # Where a plant reads its last export again: the items to make that may be on no order.
    enquired: tuple[str, ...] | None = None
    # As TOML, for a live plant to remember.
    text: str = field(default="", compare=False)

    def named_titles(self, table: str) -> list[tuple[str, str]]:
        """Each column and title under [columns.TABLE], with those of the formulas."""
        formulas = self.formulas.get(table, {})
        terms = [(column, title) for column, one in formulas.items() for title in one.titles]
        named = self.columns.get(table, ())
        return [*((c, title) for c in named for title in self.titles_for(table, c)), *terms]

    def titles_for(self, table: str, column: str) -> list[str]:
        """Of these, the first that the export has is the column."""
        return [self.columns[table][column], *self.other_titles.get(table, {}).get(column, ())]

    def ignores(self, table: str, title: str) -> bool:
        listed = self.ignore.get(table, ())
        return _among(title, listed) or any(
            fits_pattern(one, title) for one in listed if "*" in one
        )

    def ignores_sheet(self, name: str) -> bool:
        return any(names_sheet(typed, name) for typed in self.ignore.get("sheets", ()))

    def plant_has(self, kind: str) -> bool:
        """Whether the live plant has operators, or tools."""
        plant = self.plant or self.lender
        return plant is not None and any(one.kind == kind for one in plant.resources)

    def may_lack(self, name: str) -> bool:
        return (keyword(name) or name) in self._optional_keys

    @cached_property
    def _optional_keys(self) -> frozenset[str]:
        return frozenset(keyword(name) or name for name in self.optional)

    def fault(self, mistakes: Mistakes, line: str, cause: str, code: str) -> None:
        """Notes a mistake in a line of the map, such as "[sheets] orders"."""
        mistakes.add(f"{self.source}, {line}", Issue(code, cause, field="map"))


NO_MAP = ExportMap()


def word_key(cell: Cell) -> str:
    """Letter case does not count. Signs do, as "A+" is not "A-"."""
    return cell.cause if isinstance(cell, Unreadable) else plain_text(cell)


def is_word(cell: Cell) -> bool:
    """Whether a cell is text that starts neither as a number does, nor as a time such as PT2H."""
    return isinstance(cell, str) and not re.match(r"$|[+-]?[.,]?\d|pt\d|p\d+d", plain_text(cell))


def names_sheet(typed: str, name: str) -> bool:
    """A file may be named with or without its extension, and * stands for any letters."""
    forms = name, name.rpartition(".")[0] or name
    if "*" in typed:
        return any(fits_pattern(typed, form) for form in forms)
    return _among(typed, forms)


def fits_pattern(pattern: str, name: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _among(name: str, names: Iterable[str]) -> bool:
    return any((keyword(name) or name) == (keyword(other) or other) for other in names)
