"""A command's notes: printed as they come, and kept for its JSON answer."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from misa.cli.printing import print_aside
from misa.io.shell import shell_word
from misa.model.issues import Issue

if TYPE_CHECKING:
    from misa.io.export.notes import Unread


def as_flag(argument: str, value: object) -> str:
    """As in "give --share 1/3". A value that the user has to choose is left out."""
    flag = f"give --{argument.replace('_', '-')}"
    return flag if value is None or value is True else f"{flag} {shell_word(str(value))}"


def note_text(note: Issue) -> str:
    """The library speaks of an undo, and a terminal has a command for it."""
    command = " The command is `misa plant undo`." if note.code == "time-leap" else ""
    return note.text(as_flag) + command


class Notes:
    """Each note is told once, however often its file is read."""

    def __init__(self) -> None:
        self._texts: dict[str, None] = {}
        self._unread: dict[Unread, None] = {}

    def tell(self, notes: Iterable[Issue], unread: "Iterable[Unread]" = ()) -> None:
        for note in notes:
            if (text := note_text(note)) not in self._texts:
                self._texts[text] = None
                print_aside(f"note: {text}")
        self._unread |= dict.fromkeys(unread)

    def print_json(self, answer: Mapping[str, Any]) -> None:
        print(json.dumps(self.added_to(answer)))

    def added_to(self, answer: Mapping[str, Any]) -> dict[str, Any]:
        """The answer's own notes, if it has any, come after those on the input."""
        notes = [*self._texts, *answer.get("notes", ())]
        return {**answer, "notes": notes, "unread": list(map(asdict, self._unread))}
