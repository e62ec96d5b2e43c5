"""What MISA has to tell about an input, as data. Each front end words the remedies its own way."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from misa.model.printable import printable

# How a front end writes an argument with its value: as a keyword, a flag or a request's field.
Spelling = Callable[[str, object], str]


@dataclass(frozen=True)
class Answer:
    """One way to settle an issue: to give an argument.

    `purpose` begins the sentence, as in "If it is the whole export". `argument` has its name in
    Python. `value` is None where the user has to choose one.
    """

    purpose: str
    argument: str
    value: object = None


def as_keyword(argument: str, value: object) -> str:
    """For Python."""
    return f"the argument {argument}" if value is None else f"{argument}={value!r}"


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

    def text(self, spelling: Spelling = as_keyword) -> str:
        text = f"{self.location}: {self.message}" if self.location else self.message
        for answer in self.answers:
            text += "" if text.endswith((".", "?")) else "."
            text += f" {answer.purpose}, give {spelling(answer.argument, answer.value)}."
        return text

    def __str__(self) -> str:
        return self.text()


def log_notes(notes: Iterable[Issue], spelling: Spelling = as_keyword) -> None:
    """For a call whose result has no place for its notes."""
    for note in notes:
        logging.getLogger("misa").warning("note: %s", printable(note.text(spelling)))
