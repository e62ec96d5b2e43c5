"""What the reader has to say of tables that is no mistake."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from misa.io.tables.mistakes import one_line
from misa.io.tables.table import TableRow
from misa.model.issues import Issue
from misa.model.wording import counted


class Notes:
    """One note for each cause, however many cells of an export share it."""

    def __init__(self) -> None:
        self._places: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def add(self, where: str, cause: str, code: str) -> None:
        self._places[code, cause][where] = None

    def no_effect(self, row: TableRow, column: str, cause: str) -> None:
        self.add(row.where(column), cause, "no-effect")

    def assumed(self, row: TableRow, column: str, cause: str) -> None:
        """The reader chose one of several meanings of a cell."""
        self.add(row.where(column), cause, "assumed")

    def issues(self) -> Iterator[Issue]:
        for (code, cause), (first, *others) in self._places.items():
            more = f" (and {counted(len(others), 'more row')})" if others else ""
            yield Issue(code, one_line(cause), one_line(first + more))


@dataclass(frozen=True)
class Unread:
    """A filled column that is not read or, without `table` and `letter`, a sheet or file.

    It is `doubtful` if its title suggests that it bears on the plan. `may_be` is the column or
    table that it seems to stand for.
    """

    source: str
    table: str | None
    letter: str | None
    title: str
    doubtful: bool = False
    may_be: str | None = None
    advice: str | None = None


@dataclass
class Remarks:
    """What a reading has found so far. The caller holds it, and so has it after a mistake too.

    The fields are those of `Read`.
    """

    notes: list[Issue] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    questions: list[Issue] = field(default_factory=list)
    families: list[tuple[str, ...]] = field(default_factory=list)
