"""The machines table: shops, work centres, and what a name in another table stands for."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from misa.io.export.notes import Notes
from misa.io.export.plant.counted_rows import Units
from misa.io.export.plant.live_rows import LiveTable
from misa.io.export.plant.machine_lists import (
    ONE_NAME,
    ImpliedMachines,
    names_in,
    parts,
    pieces,
    question_about_one,
    stated_meaning,
)
from misa.io.export.settings import Settings
from misa.io.export.shares import WHOLE, Shares
from misa.io.limits import MAX_SHOPS
from misa.io.tables.mistakes import MISTAKES_SHOWN
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Cell, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError, past_limit
from misa.model.limits import FULL_LOAD
from misa.model.master_data import ONLY_SHOP, group_name
from misa.model.names import Names, loose, name_key

EVERY = {"*", "all", "any", "all machines", "plant"}
# "Bench" for "Bench #1" and "Bench #2", where these have a row each.
_PLAIN_NAME = "plain name"
# Names that may stand for many machines.
_WHOLE_PLANT = re.compile(
    r"\b(alle?|every\w*|whole|plant|shop|site|factory|company|hall?e?|werk|betrieb|gesamt)\b|全"
)

# The machines that a name stands for, or None if it is unknown.
_Members = Callable[[str], list[int] | None]


class Machines:
    """Machines are numbered in the order of their rows. Each place is a machine of its own."""

    def __init__(self, table: Table, shops: Table, notation: Notation, notes: Notes) -> None:
        self._notes = notes
        self.usable = table.usable
        self._lent = table.efficiencies if isinstance(table, LiveTable) else {}
        self.has_efficiency = "efficiency" in table or bool(self._lent)
        self._efficiencies = Shares(table, "machines", "efficiency", notation, may_exceed=True)
        self._questions = table.questions if isinstance(table, ImpliedMachines) else {}
        self._is_implied = isinstance(table, ImpliedMachines)
        self._implied_columns = table.columns if isinstance(table, ImpliedMachines) else ()
        self._asked: set[str] = set()
        self.rows: list[TableRow] = []
        self.names: list[str] = []
        kinds = ("machine", "work centre", "shop", "shift pattern", _PLAIN_NAME)
        self._groups: dict[str, dict[str, list[int]]] = {kind: {} for kind in kinds}
        declared = list(filter(None, (row.text("shop") for row in shops)))
        # "Assembly" and "assembly" are one shop, unless the shops table lists both.
        self._spellings = {("shop", name_key(name)): name for name in declared}
        self._groups["shop"] = {name: [] for name in declared}
        named_shops = any(row.has("shop") for row in table)
        units = Units("machine", "places")
        for row in table:
            if named := units.named(row):
                self._add(row, *named, named_shops)
        if len(self._groups["shop"]) > MAX_SHOPS:
            cause = f"there are more than the limit of {MAX_SHOPS:,} shops"
            raise past_limit(cause, location=table.sheet.source)
        self._known = {kind: Names(groups) for kind, groups in self._groups.items()}
        self.shops = self._known["shop"]
        self.shop_of = [0] * len(self.names)
        for shop, members in enumerate(self._groups["shop"].values()):
            for machine in members:
                self.shop_of[machine] = shop
        self._capacities = self._load_capacities(table, notation)
        self.has_ovens = bool(self._capacities)

    def load_capacity(self, machine: int) -> Fraction | None:
        """None unless it is an oven."""
        return self._capacities.get(machine)

    def _load_capacities(self, table: Table, notation: Notation) -> dict[int, Fraction]:
        lent = table.capacities if isinstance(table, LiveTable) else {}
        found = {at: Fraction(str(lent[one])) for at, one in enumerate(self.names) if one in lent}
        for at, row in enumerate(self.rows) if "load capacity" in table else ():
            if capacity := row.read("load capacity", partial(_capacity, notation)):
                found[at] = capacity
        return found

    def efficiency(self, machine: int) -> Fraction:
        """Times on the machine are divided by it. Only a cell that is asked for can be at fault."""
        if self._lent and not self.rows[machine].has("efficiency"):
            return self._lent.get(self.names[machine], WHOLE)
        return self._efficiencies.read(self.rows[machine])

    def kept_efficiency(self, machine: int) -> Fraction | None:
        """As a `Machine` has it."""
        share = self._efficiencies.stated(self.rows[machine])
        share = share or self._lent.get(self.names[machine])
        return None if share == 1 else share

    def shop(self, row: TableRow, column: str, *, required: bool = False) -> int | None:
        name = row.name(column, "shop", self.shops, required=required) if self.usable else None
        return None if name is None else self.shops.positions[name]

    def named(
        self, row: TableRow, kinds: Sequence[str], *, may_be_idle: bool = False
    ) -> list[int] | None:
        """The machines of the first filled column among `kinds`; None if all are blank.

        A name of another of these kinds will do, and so will several with separators between.
        """
        column = next(filter(row.has, kinds), None)
        if column is None:
            return None
        if not self.usable:
            return []
        for part in parts(row.text(column) or "") if self._questions else ():
            if question := self._questions.get(name_key(part)):
                row.fault(column, question)
        members: _Members = partial(self.members, [column, *kinds])
        if may_be_idle:
            members = self.or_idle(row, column, members)
        return listed(row, column, members, self.known(kinds))

    def named_or_all(self, row: TableRow, kinds: Sequence[str]) -> list[int]:
        named = self.named(row, kinds, may_be_idle=True)
        return list(range(len(self.names))) if named is None else named

    def or_idle(self, row: TableRow, column: str, members: _Members) -> _Members:
        """Without a table of machines, a row may be for one that has no work at present.

        That is not so for a name like that of a machine with work, which may be a slip or a group.
        """
        if column not in self._implied_columns:
            return members

        def found(typed: str) -> list[int] | None:
            if (known := members(typed)) is not None or len(pieces(typed)) > 1:
                return known
            key, names = keyword(typed), self._known["machine"]
            is_near = any(key in one or one in key for one in map(keyword, names))
            if is_near or names.has_one_like(typed) or _WHOLE_PLANT.search(loose(typed)):
                return None
            self._notes.no_effect(row, column, "no step runs on this machine at present")
            return []

        return found

    def known(self, kinds: Sequence[str]) -> Iterator[str]:
        return (name for kind in kinds for name in self._known[kind])

    def centres(self) -> list[tuple[str, ...]]:
        """The work centres of each machine."""
        found: list[list[str]] = [[] for _ in self.names]
        for centre, members in self._groups["work centre"].items():
            for machine in dict.fromkeys(members):
                found[machine].append(centre)
        return list(map(tuple, found))

    def group(self, kind: str, typed: str) -> list[int] | None:
        name = self._known[kind].find(typed)
        return None if name is None else self._groups[kind][name]

    def members(self, kinds: Sequence[str], typed: str) -> list[int] | None:
        self._asked.add(name_key(typed))
        for kind in kinds:
            if (found := self.group(kind, typed)) is not None:
                return found
        if loose(typed) in EVERY:
            return list(range(len(self.names)))
        return self.group(_PLAIN_NAME, typed)

    def ask_about_centres(self, settings: Settings) -> None:
        """Once the routings are read. If they name "Mill" but not "Mill/Turn", that may be two."""
        if self._is_implied or stated_meaning(settings) == ONE_NAME:
            return
        # A work centre is often named after its machines, as "M1/M2".
        wanted = self._asked.difference(map(name_key, self._groups["machine"]))
        for centre, members in self._groups["work centre"].items():
            keys = map(name_key, pieces(centre))
            if name_key(centre) not in self._asked and wanted.intersection(keys):
                for row in map(self.rows.__getitem__, members):
                    cell = row.text("work centre") or ""
                    question = question_about_one("machines", "work centre", cell, centre)
                    row.fault("work centre", question)

    def _add(self, row: TableRow, name: str, places: list[str], named_shops: bool) -> None:
        for place in places:
            for word in dict.fromkeys((name, place)):
                self._groups["machine"].setdefault(word, []).append(len(self.names))
            self._join(_PLAIN_NAME, group_name(place))
            self._join("shop", row.text("shop", required=True) if named_shops else ONLY_SHOP)
            self._join("shift pattern", row.text("shift pattern"))
            for centre in (row.text("work centre") or "").split(";"):
                self._join("work centre", centre.strip())
            self.rows.append(row)
            self.names.append(place)

    def _join(self, kind: str, name: str | None) -> None:
        if name:
            if name not in self._groups[kind]:
                name = self._spellings.setdefault((kind, name_key(name)), name)
            self._groups[kind].setdefault(name, []).append(len(self.names))


def _capacity(notation: Notation, cell: Cell) -> Fraction:
    number = notation.number_or_none(cell)
    if number is None or not 0 < number <= FULL_LOAD:
        raise InputError(
            f'the load capacity must be a number above 0, not "{cell_text(cell)}". Leave it blank '
            "for a machine that takes one lot at a time."
        )
    return number


def listed(
    row: TableRow, column: str, members: Callable[[str], list[int] | None], known: Iterable[str]
) -> list[int]:
    """What a cell stands for: one name, or else several with separators between them."""
    if (typed := row.text(column)) is None:
        return []
    if (whole := members(typed)) is not None:
        return whole
    found: list[int] = []
    for name in names_in(typed, lambda name: members(name) is not None) or [typed]:
        if (part := members(name)) is None:
            known = list(known) if len(row.table.mistakes) < MISTAKES_SHOWN else ()
            row.fault(column, row.table.mistakes.unknown(column, name, known), "unknown-name")
        found += part or ()
    return list(dict.fromkeys(found))
