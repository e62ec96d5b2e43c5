"""The notes on a command's input: printed as they come, and kept for its JSON answer."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from misa.cli.spelling import as_flag
from misa.model.issues import Issue
from misa.model.printable import printable

if TYPE_CHECKING:
    from misa.io.export.notes import Unread


class Notes:
    """Each note is told once, however often its file is read."""

    def __init__(self) -> None:
        self._texts: dict[str, None] = {}
        self._unread: dict[Unread, None] = {}

    def tell(self, notes: Iterable[Issue], unread: "Iterable[Unread]" = ()) -> None:
        for note in notes:
            if (text := note.text(as_flag)) not in self._texts:
                self._texts[text] = None
                print("note:", "\n".join(map(printable, text.split("\n"))), file=sys.stderr)
        self._unread |= dict.fromkeys(unread)

    def added_to(self, answer: Mapping[str, Any]) -> dict[str, Any]:
        """The answer's own notes, if it has any, come after those on the input."""
        notes = [*self._texts, *answer.get("notes", ())]
        return {**answer, "notes": notes, "unread": list(map(asdict, self._unread))}
