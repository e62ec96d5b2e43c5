"""What MISA has to tell about an input, as data. Each front end words the remedies its own way."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from misa.model.printable import printable

# How a front end asks for an argument with its value: as a keyword, a flag or a form's field.
Spelling = Callable[[str, object], str]


class MapLine(NamedTuple):
    """A line of a map, in TOML. `section` has the keys that lead to it, with dots between them."""

    section: str
    text: str

    def __str__(self) -> str:
        return f"{self.section}.{self.text}" if self.section else self.text


@dataclass(frozen=True)
class Answer:
    """One way to settle an issue: to give an argument.

    `purpose` begins the sentence, as in "If it is the whole export". `argument` has its name in
    Python. `value` is None where the user has to choose one. An answer to a question about an
    export has the `lines` that the map needs.
    """

    purpose: str
    argument: str
    value: Any = None
    lines: tuple[MapLine, ...] = ()


def as_keyword(argument: str, value: object) -> str:
    """For Python."""
    return f"give the argument {argument}" if value is None else f"give {argument}={value!r}"


@dataclass(frozen=True)
class Issue:
    """A mistake, or a note. Programs go by `code` and `field`, and never read `message`.

    `code` names the kind, as "unknown-name". `location` is the place in a file, as "orders.xlsx,
    sheet routings, row 14". `field` is the argument, column or field at fault, by its name in
    Python. `message` names no argument and no flag: `answers` do that.
    """

    code: str
    message: str
    location: str = ""
    field: str | None = None
    answers: tuple[Answer, ...] = ()

    @property
    def is_question(self) -> bool:
        """Whether lines in a map settle it."""
        return any(answer.lines for answer in self.answers)

    def text(self, spelling: Spelling = as_keyword) -> str:
        text = f"{self.location}: {self.message}" if self.location else self.message
        text += "." if self.answers and not text.endswith((".", "?")) else ""
        for answer in self.answers:
            if not answer.lines:
                text += f" {answer.purpose}, {spelling(answer.argument, answer.value)}."
        for answer in self.answers:
            if answer.lines:
                gap = "  " if len(answer.lines) == 1 else "\n      "
                text += f"\n    {printable(answer.purpose)}:"
                text += "".join(gap + printable(str(line)) for line in answer.lines)
        return text

    def __str__(self) -> str:
        return self.text()


def log_notes(notes: Iterable[Issue], spelling: Spelling = as_keyword) -> None:
    """For a call whose result has no place for its notes."""
    for note in notes:
        logging.getLogger("misa").warning("note: %s", printable(note.text(spelling)))
