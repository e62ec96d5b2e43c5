"""Whatever has a calendar: machines, operators and tools, as shifts and downtime name them."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain

from misa.io.export.plant.machines import EVERY, Machines, listed
from misa.io.export.plant.operators_and_tools import OperatorsAndTools
from misa.io.tables.table import TableRow
from misa.model.modes import Kind
from misa.model.names import loose, name_key


class AllResources:
    """They are numbered as in `MasterData.all_resources`, but without vendors.

    `on_shifts` leaves out the tools.
    """

    def __init__(self, machines: Machines, others: OperatorsAndTools) -> None:
        self.machines, self.operators_and_tools = machines, others
        self.rows = [*machines.rows, *others.rows]
        self.names = [*machines.names, *(one.name for one in others.units)]
        self.kinds = ["machine"] * len(machines.rows) + [one.kind for one in others.units]
        self.on_shifts = [index for index, kind in enumerate(self.kinds) if kind != "tool"]
        self._by_pattern: dict[str, list[int]] = defaultdict(list)
        for index in self.on_shifts[len(machines.rows) :]:
            if pattern := self.rows[index].text("shift pattern"):
                self._by_pattern[name_key(pattern)].append(index)

    def title(self, resource: int) -> str:
        """The same for all units of a row, so that a mistake in it is told once."""
        return f'{self.kinds[resource]} "{self.rows[resource].text(self.kinds[resource])}"'

    def patterns(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """As in `Export.patterns`."""
        members: dict[str, list[str]] = defaultdict(list)
        spellings: dict[str, str] = {}
        for at in self.on_shifts:
            if typed := self.rows[at].text("shift pattern"):
                members[spellings.setdefault(name_key(typed), typed)].append(self.names[at])
        return tuple((name, tuple(own)) for name, own in members.items())

    def named(self, row: TableRow, kinds: Sequence[str]) -> list[int] | None:
        """As `Machines.named`, and with those under "operator" and "tool"."""
        column = next(filter(row.has, kinds), None)
        own = [kind for kind in self.operators_and_tools.kinds if row.has(kind)]
        if column is None and not own:
            return None
        found: list[int] = []
        if column and self.machines.usable:
            known = chain(self.machines.known(kinds), *self.operators_and_tools.names.values())
            members = partial(self._members, [column, *kinds])
            found += listed(row, column, self.machines.or_idle(row, column, members), known)
        for kind in own:
            found += listed(
                row, kind, partial(self._units, kind), self.operators_and_tools.names[kind]
            )
        return list(dict.fromkeys(found))

    def is_whole_plant(self, row: TableRow, kinds: Sequence[str], named: list[int] | None) -> bool:
        """Whether a row names nothing or says "all", which a list of all machines does not."""
        column = next(filter(row.has, kinds), kinds[0])
        return named is None or (
            loose(row.text(column) or "") in EVERY and len(named) >= len(self.machines.rows)
        )

    def _members(self, kinds: Sequence[str], typed: str) -> list[int] | None:
        for kind in kinds:
            found = self.machines.group(kind, typed)
            if kind == "shift pattern" and name_key(typed) in self._by_pattern:
                return [*(found or ()), *self._by_pattern[name_key(typed)]]
            if found is not None:
                return found
        units = (self._units(kind, typed) for kind in self.operators_and_tools.kinds)
        return next(filter(None, units), None) or self.machines.members((), typed)

    def _units(self, kind: Kind, typed: str) -> list[int] | None:
        found = self.operators_and_tools.members(kind, typed)
        return found and [len(self.machines.rows) + index for index in found]
