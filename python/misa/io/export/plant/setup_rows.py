"""The rows of the setups table: the time to change a machine from one family to another."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.from_to_times import pairs
from misa.io.export.questions import answer, ask, map_line, setting_line
from misa.io.export.times.timescale import Timescale
from misa.io.tables.settings_sheet import choice, yes_or_no
from misa.io.tables.table import Table, TableRow
from misa.model.names import Names, loose, name_key
from misa.model.setups import ANY_FAMILY, Setup
from misa.model.wording import listed

# The words for every other family, unless a family has that name.
ANY_WORDS = ("any", "*", "all", "other")
_REVERSE, _SAME, _NONE = "reverse setups", "same", "none"


class SetupRow(NamedTuple):
    """Where two rows cover one change, the one of lower `breadth` holds.

    That is the number of sides with "any", and then the number of machines.
    """

    breadth: tuple[int, int]
    position: int
    setup: Setup
    row: TableRow


def setup_rows(
    tables: Mapping[str, Table], resources: AllResources, known: Names, scale: Timescale
) -> dict[tuple[int, ...], list[SetupRow]]:
    """By the machines that they are for. `known` are the families of the other tables."""
    groups: dict[tuple[int, ...], list[SetupRow]] = defaultdict(list)
    families, is_matrix = _Families(known), False
    machines = resources.machines
    has_rules = "operator" in tables["setups"] or "needs parts" in tables["setups"]
    for position, pair in enumerate(pairs(tables["setups"])):
        (row, target), is_matrix = pair, pair.is_in_matrix
        named = machines.named_or_all(row, ("machine", "work centre", "shop"))
        if not named and machines.usable:
            continue
        before, after = families.read(row, "from"), families.read(target, "to")
        time = scale.duration(row, "time", working=True)
        if before is not None and after is not None and time is not None:
            breadth = [before, after].count(ANY_FAMILY), len(named)
            setup = Setup(before, after, time)
            if has_rules:
                setup = _with_rules(setup, row, resources)
            groups[tuple(named)].append(SetupRow(breadth, position, setup, row))
    families.ask_about_strangers(tables["families"], scale)
    for rows in groups.values() if is_matrix else ():
        rows += _other_half(rows, scale)
    return groups


def _with_rules(setup: Setup, row: TableRow, resources: AllResources) -> Setup:
    """In a matrix, they hold for all changes in their row. One that takes no time has none."""
    operators = resources.operators_and_tools.needs(row, "operator")
    if len(operators) > 1:
        cause = "a changeover takes one operator. For a choice, give them a skill and name that."
        row.fault("operator", cause)
    needs_parts = bool(row.read("needs parts", yes_or_no))
    if not setup.time:
        return setup
    return setup._replace(operator=next(iter(operators), None), needs_parts=needs_parts)


class _Families:
    """A table of setups outlives the orders, so it may name strangers: families that none has."""

    def __init__(self, known: Names) -> None:
        self._known = known
        self._named: set[str] = set()
        self._strangers: dict[str, tuple[str, TableRow, str]] = {}

    def read(self, row: TableRow, column: str) -> str | None:
        if not row.has(column):
            row.fault(column, 'the cell is empty. Name a setup family, or write "any".')
        if (typed := row.text(column)) is None:
            return None
        if (name := self._known.find(typed)) is not None:
            self._named.add(name)
            return name
        if loose(typed) in ANY_WORDS:
            return ANY_FAMILY
        return self._strangers.setdefault(name_key(typed), (typed, row, column))[0]

    def ask_about_strangers(self, table: Table, scale: Timescale) -> None:
        """One may be meant for a family that it looks like, or that has no row of its own."""
        if not (strangers := list(self._strangers.values())):
            return
        slips = [one for one in strangers if self._known.has_one_like(one[0])]
        if not slips and self._named and self._named.issuperset(self._known):
            for _, row, column in strangers:
                scale.notes.no_effect(row, column, "no routing has this setup family at present")
            return
        names = sorted(name for name, _, _ in strangers)
        own = filter(None, (row.text("setup family") for row in table))
        line = map_line([], "families", [{"setup family": name} for name in (*own, *names)])
        typed, row, column = (slips or strangers)[0]
        message = row.table.mistakes.unknown("setup family", typed, self._known)
        message += f" No routing has {listed(names)}. If that is a slip, mend the cell."
        remedy = answer("If no order has such a family at present", line)
        row.fault(column, ask("unknown-name", message, remedy))


def _other_half(rows: list[SetupRow], scale: Timescale) -> list[SetupRow]:
    """A matrix that has each change in one direction only may mean both, as one of distances."""
    changes = {one.setup[:2]: one for one in rows if one.setup.before != one.setup.after}
    timed = [one for one in changes.values() if one.setup.time]
    if not timed or any(ANY_FAMILY in change or change[::-1] in changes for change in changes):
        return []
    sheet = scale.settings.sheet
    if _REVERSE not in sheet:
        before, after, *_ = timed[0].setup
        question = ask(
            "half-matrix",
            f'the matrix has times in one direction only: from "{before}" to "{after}", '
            "but not back",
            answer("If the change back takes as long", setting_line(_REVERSE, _SAME)),
            answer("If the change back takes no time", setting_line(_REVERSE, _NONE)),
        )
        timed[0].row.fault("time", question)
    if not sheet.read(_REVERSE, lambda cell: choice(cell, {_SAME: True, _NONE: False})):
        return []
    return [
        one._replace(setup=one.setup._replace(before=one.setup.after, after=one.setup.before))
        for one in timed
    ]
