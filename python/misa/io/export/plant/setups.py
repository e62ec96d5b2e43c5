"""The setups of each machine: which rows of the table hold for it, and whether they agree."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import product
from math import ceil
from typing import NamedTuple

from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.setup_rows import SetupRow, setup_rows
from misa.io.export.routings.routing_step import RoutingStep
from misa.io.export.times.timescale import Timescale
from misa.io.limits import MAX_SETUPS
from misa.io.tables.durations import MINUTE
from misa.io.tables.table import Table, TableRow
from misa.model.errors import past_limit
from misa.model.names import Names
from misa.model.setups import ANY_FAMILY, Setup

_Change = tuple[str, str]
# What a row says of its change, in the order of the fields of `Setup`.
_STATED = {
    "time": "another time",
    "operator": "another operator for the change",
    "needs parts": 'another "needs parts" for the change',
}


class MachineSetups(NamedTuple):
    """`families` are those of all routings on the machine, and then its starting family.

    `rows` has the row of each of the `setups`.
    """

    setups: tuple[Setup, ...]
    starting_family: str | None
    families: tuple[str, ...] = ()
    rows: Sequence[TableRow] = ()


def read_setups(
    tables: Mapping[str, Table],
    resources: AllResources,
    steps: Iterable[RoutingStep],
    scale: Timescale,
) -> list[MachineSetups]:
    """A row with "any" stays one general row. Machines with the same rows share one tuple."""
    machines = resources.machines
    runs: list[dict[str, None]] = [{} for _ in machines.names]
    declared = [row.text("setup family") for row in tables["families"]]
    for step in steps:
        if step.family:
            declared.append(step.family)
            for machine in () if step.outside else step.times:
                runs[machine][step.family] = None
    if plant := scale.settings.map.plant:
        # The file's routings have only some of the families that its setups may name.
        own = Names(filter(None, declared))
        rows = {id(machine.setups): machine.setups for machine in plant.machines}.values()
        known_families = {family for setups in rows for one in setups for family in one[:2]}
        declared += (one for one in sorted(known_families - {ANY_FAMILY}) if not own.find(one))
    families = Names(filter(None, declared))
    typed = [row.text("starting family") for row in machines.rows]
    starting = [name and (families.find(name) or name) for name in typed]
    if not (tables["routings"].usable or tables["steps"].usable):
        return [MachineSetups((), family) for family in starting]
    groups = setup_rows(tables, resources, Names([*families, *filter(None, starting)]), scale)
    memberships: list[list[int]] = [[] for _ in machines.names]
    for number, members in enumerate(groups):
        for machine in members:
            memberships[machine].append(number)
    listed, known = list(groups.values()), dict[tuple[int, ...], _SetupTable]()
    result, total, checked = [], 0, set[tuple[tuple[int, ...], frozenset[str]]]()
    slowed = cache(partial(_slowed, scale=scale))
    for machine, (row, family, run) in enumerate(zip(machines.rows, starting, runs, strict=True)):
        key = tuple(memberships[machine])
        if key not in known:
            known[key] = _SetupTable(one for number in key for one in listed[number])
        table = known[key]
        if family and table.setups and not table.leaves(family):
            row.name("starting family", "family", families)
        met = tuple(dict.fromkeys([*run, *filter(None, [family])]))
        if (key, frozenset(met)) not in checked:
            checked.add((key, frozenset(met)))
            if (total := total + table.changes(len(met))) > MAX_SETUPS:
                cause = f"the rows stand for more than the limit of {MAX_SETUPS:,} setups."
                raise past_limit(
                    f"{cause} Use fewer families.", location=tables["setups"].sheet.source
                )
            table.check(met)
        setups = table.setups and slowed(table, machines.efficiency(machine))
        result.append(MachineSetups(setups, family, met, table.table_rows))
    return result


class _SetupTable:
    """The rows that hold for some machines. `setups` are in the sequence that the model asks."""

    def __init__(self, rows: Iterable[SetupRow]) -> None:
        self._held: dict[_Change, SetupRow] = {}
        self._repeats: list[tuple[SetupRow, SetupRow]] = []
        for one in sorted(rows, key=lambda one: one[:2]):
            if _disagree(first := self._held.setdefault(one.setup[:2], one), one):
                self._repeats.append((first, one))
        self.rows = self._held.values()
        self.setups = tuple(one.setup for one in self.rows)
        self.table_rows = [one.row for one in self.rows]
        self._sources = {before for before, _ in self._held}

    def leaves(self, family: str) -> bool:
        """Whether some row is for a change from this family."""
        return not self._sources.isdisjoint((family, ANY_FAMILY))

    def changes(self, families: int) -> int:
        """How many changes the rows stand for. A solver has a cell for each."""
        return sum(families ** one.breadth[0] for one in self._held.values())

    def check(self, families: Sequence[str]) -> None:
        """Two rows of one breadth must agree on each change that no narrower row covers."""
        for first, second in self._repeats:
            before, after = (families if name == ANY_FAMILY else [name] for name in first.setup[:2])
            self._report(first, second, product(before, after))
        for first, second, change in self._crossings(families):
            self._report(first, second, [change])

    def _crossings(self, families: Sequence[str]) -> Iterator[tuple[SetupRow, SetupRow, _Change]]:
        """A row from A to any family and a row from any family to B both cover A to B."""
        into = [(b, self._held[ANY_FAMILY, b]) for b in families if (ANY_FAMILY, b) in self._held]
        for a in families:
            if out := self._held.get((a, ANY_FAMILY)):
                for b, other in into:
                    if _disagree(out, other):
                        first, second = sorted((out, other), key=lambda one: one.position)
                        yield first, second, (a, b)

    def _report(self, first: SetupRow, second: SetupRow, changes: Iterable[_Change]) -> None:
        """One change is enough to tell of the two rows."""
        for a, b in changes:
            if a == b and first.setup.is_general:
                continue
            covering = filter(None, map(self._held.get, ((a, b), (a, ANY_FAMILY), (ANY_FAMILY, b))))
            if all(one.breadth >= first.breadth for one in covering):
                pairs = zip(_STATED.items(), first.setup[2:], second.setup[2:], strict=True)
                column, words = next(what for what, one, other in pairs if one != other)
                cause = f'row {first.row.number} gives {words} from "{a}" to "{b}"'
                second.row.fault(column, cause, "conflict")
                return


def _disagree(one: SetupRow, other: SetupRow) -> bool:
    return one.breadth == other.breadth and one.setup[2:] != other.setup[2:]


def _slowed(table: _SetupTable, efficiency: Fraction, scale: Timescale) -> tuple[Setup, ...]:
    """Nobody typed a time that follows from an efficiency, so it is rounded up without a word.

    A plant without dates counts in minutes for it, not in hours.
    """
    if efficiency == 1:
        return table.setups
    setups = []
    for one in table.rows:
        seconds = ceil(one.setup.time * scale.tick / efficiency)
        if scale.finest or scale.tick <= MINUTE:
            seconds += -seconds % scale.tick
        time = scale.ticks(Fraction(seconds), one.row, "time", length=True)
        setups.append(one.setup._replace(time=time))
    return tuple(setups)
