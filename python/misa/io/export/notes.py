"""Values in the tables that are no mistake, but do not do what their author may expect.

All is told through the `misa` logger. `gathering` keeps it as data too.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field
from typing import Any

from misa.io.tables.mistakes import printable
from misa.model.wording import counted

_LOGGER = logging.getLogger("misa")


class Notes:
    """One line for each cause, however many cells of an export share it."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, where: str, cause: str) -> None:
        self._places[cause][where] = None

    def tell(self) -> None:
        for cause, (first, *others) in self._places.items():
            more = f" (and {counted(len(others), 'more row')})" if others else ""
            _LOGGER.warning("note: %s", printable(f"{first}{more}: {cause}"))


def note(message: str) -> None:
    _LOGGER.warning("note: %s", printable(message))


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


def note_unread(message: str, unread: Sequence[Unread]) -> None:
    _LOGGER.warning("note: %s", message, extra={"unread": tuple(unread)})


@dataclass
class Told:
    """Each message once, in the order of telling, with what it names as not read."""

    silent: bool = False
    messages: dict[str, tuple[Unread, ...]] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        lines = (line.removeprefix("note: ") for line in self.messages)
        return [line.removeprefix("warning: ") for line in lines]

    @property
    def unread(self) -> list[Unread]:
        return [entry for entries in self.messages.values() for entry in entries]

    def pass_on(self) -> None:
        """Logs what was gathered in silence, unless this thread has gathered it already."""
        for message, unread in self.messages.items():
            if message not in told_so_far().messages:
                _LOGGER.warning("%s", message, extra={"unread": unread})


_TOLD: ContextVar[Told | None] = ContextVar("told", default=None)


@contextmanager
def gathering(*, silent: bool = False) -> Iterator[Told]:
    """What this thread tells meanwhile. If `silent`, it is not logged as well."""
    # A handler would take the place of Python's last resort, which prints to standard error.
    _LOGGER.addFilter(_gather)
    token = _TOLD.set(told := Told(silent))
    try:
        yield told
    finally:
        _TOLD.reset(token)


def told_so_far() -> Told:
    return _TOLD.get() or Told()


def _gather(record: logging.LogRecord) -> bool:
    told = told_so_far()
    told.messages[record.getMessage()] = getattr(record, "unread", ())
    return not told.silent


def with_notes(answer: Mapping[str, Any]) -> dict[str, Any]:
    """The answer's own notes, if it has any, come after those on the input."""
    told = told_so_far()
    notes = [*told.notes, *answer.get("notes", ())]
    return {**answer, "notes": notes, "unread": list(map(asdict, told.unread))}
