"""The machines table: shops, work centres, and what a name in another table stands for."""

import re
from collections.abc import Sequence

from misa.io.limits import MAX_SHOPS
from misa.io.names import Names, loose
from misa.io.table import Row, Table
from misa.model.errors import InputError

# The shop of a plant whose machines name none.
ONLY_SHOP = "Plant"
_EVERY = {"*", "all", "any", "all machines", "plant"}


class Machines:
    """Machines are numbered in the order of their rows."""

    def __init__(self, table: Table, shops: Table) -> None:
        self.usable = table.usable
        self.rows: list[Row] = []
        self.names: list[str] = []
        self.shop_of: list[int] = []
        kinds = ("machine", "work centre", "shop", "shift pattern")
        self._groups: dict[str, dict[str, list[int]]] = {kind: {} for kind in kinds}
        listed = list(filter(None, (row.text("shop") for row in shops)))
        # "Assembly" and "assembly" are one shop, unless the shops table lists both.
        self._spellings = {("shop", loose(name)): name for name in listed}
        self._groups["shop"] = {name: [] for name in listed}
        named_shops = any(row.has("shop") for row in table)
        for row in table:
            self._add(row, named_shops)
        if len(self._groups["shop"]) > MAX_SHOPS:
            raise InputError(
                f"{table.sheet.source}: there are more than the limit of {MAX_SHOPS:,} shops"
            )
        self._known = {kind: Names(groups) for kind, groups in self._groups.items()}
        self.shops = self._known["shop"]
        self.shop_of = [0] * len(self.names)
        for shop, members in enumerate(self._groups["shop"].values()):
            for machine in members:
                self.shop_of[machine] = shop

    def shop(self, row: Row, column: str, *, required: bool = False) -> int | None:
        name = row.name(column, "shop", self.shops, required=required) if self.usable else None
        return None if name is None else self.shops.positions[name]

    def named(self, row: Row, kinds: Sequence[str]) -> list[int] | None:
        """The machines of the first filled column among `kinds`; None if all are blank.

        A name of another of these kinds will do, and so will several with separators between.
        """
        column = next((kind for kind in kinds if row.has(kind)), None)
        if column is None:
            return None
        if not self.usable or (typed := row.text(column)) is None:
            return []
        order = [column, *kinds]
        if (whole := self._members(typed, order)) is not None:
            return whole
        found: list[int] = []
        for name in (
            filter(None, map(str.strip, re.split("[,;|]", typed)))
            if typed.strip(",;| ")
            else [typed]
        ):
            if (members := self._members(name, order)) is None:
                known = (name for kind in kinds for name in self._known[kind])
                row.fault(column, row.table.mistakes.unknown(column, name, known))
            found += members or ()
        return list(dict.fromkeys(found))

    def named_or_all(self, row: Row, kinds: Sequence[str]) -> list[int]:
        named = self.named(row, kinds)
        return list(range(len(self.names))) if named is None else named

    def _members(self, typed: str, kinds: Sequence[str]) -> list[int] | None:
        for kind in kinds:
            if (name := self._known[kind].find(typed)) is not None:
                return self._groups[kind][name]
        return list(range(len(self.names))) if loose(typed) in _EVERY else None

    def _add(self, row: Row, named_shops: bool) -> None:
        if (name := row.text("machine", required=True)) is None:
            return
        if name in self._groups["machine"]:
            first = self.rows[self._groups["machine"][name][0]].number
            row.fault(
                "machine", f'machine "{name}" is in row {first} already. Give each its own name.'
            )
            return
        self._groups["machine"][name] = [len(self.names)]
        self._join("shop", row.text("shop", required=True) if named_shops else ONLY_SHOP)
        self._join("shift pattern", row.text("shift pattern"))
        for centre in (row.text("work centre") or "").split(";"):
            self._join("work centre", centre.strip())
        self.rows.append(row)
        self.names.append(name)

    def _join(self, kind: str, name: str | None) -> None:
        if name:
            if name not in self._groups[kind]:
                name = self._spellings.setdefault((kind, loose(name)), name)
            self._groups[kind].setdefault(name, []).append(len(self.names))
