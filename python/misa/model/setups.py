"""The time that a machine needs to change from one setup family to another."""

from collections.abc import Iterable
from typing import NamedTuple

# In a row of setups, this stands for every other family. No real family has an empty name.
ANY_FAMILY = ""


class Setup(NamedTuple):
    """The working time that a machine needs between an operation of one family and the next.

    `operator` is a name or a skill, and is held for the changeover alone. With `needs_parts`, the
    changeover begins only when the next operation has its parts.
    """

    before: str
    after: str
    time: int
    operator: str | None = None
    needs_parts: bool = False

    @property
    def is_general(self) -> bool:
        """Whether it has `ANY_FAMILY` on either side."""
        return ANY_FAMILY in (self.before, self.after)


class SetupTimes:
    """Looks up the setups of one machine.

    A row that names both families holds first, and then the first general row that fits. A general
    row never asks for a setup within one family. A change that no row covers takes no time, and
    neither does one to or from an operation without a family.
    """

    def __init__(self, rows: Iterable[Setup]) -> None:
        self._rows = {(row.before, row.after): (rank, row) for rank, row in enumerate(rows)}

    def between(self, before: str | None, after: str | None) -> int:
        return (self.stated(before, after) or 0) if self._rows else 0

    def stated(self, before: str | None, after: str | None) -> int | None:
        """None if no row covers the change."""
        return row.time if (row := self.row(before, after)) else None

    def row(self, before: str | None, after: str | None) -> Setup | None:
        """The one that holds for a change, if any."""
        rows = self._rows
        if before is None or after is None:
            return None
        if own := rows.get((before, after)):
            return own[1]
        general = (before, ANY_FAMILY), (ANY_FAMILY, after), (ANY_FAMILY, ANY_FAMILY)
        fitting = [rows[key] for key in general if key in rows and before != after]
        return min(fitting)[1] if fitting else None


def spelled_out(rows: tuple[Setup, ...], families: Iterable[str]) -> tuple[Setup, ...]:
    """The same setups without general rows: one row for each change that those cover."""
    if not any(row.is_general for row in rows):
        return rows
    named = {(row.before, row.after): row for row in rows if not row.is_general}
    families = list(families)
    for row in rows:
        for before in [row.before] if row.before else families:
            for after in [row.after] if row.after else families:
                if before != after:
                    named.setdefault((before, after), row._replace(before=before, after=after))
    return tuple(named.values())
