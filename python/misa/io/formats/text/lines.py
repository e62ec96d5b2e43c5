"""What the text formats share: numbered lines, whole numbers, and errors that name their line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from misa.io.limits import MAX_OPERATIONS
from misa.model.errors import InputError, ModelError, Part
from misa.model.issues import Answer, Issue

# How much of an unreadable field a message repeats.
FIELD_SHOWN = 40
# How many characters from the beginning of a file tell its format.
HEAD = 1 << 18

_WHOLE = re.compile(r"([+-]?\d{1,30})(?:\.0*)?")
_FRACTION = re.compile(r"[+-]?\d*[.,]\d+")


class LineError(Exception):
    """An issue and its line. `reading` adds the file's name."""

    def __init__(
        self, line: int, cause: str | Issue, code: str = "bad-line", *answers: Answer
    ) -> None:
        super().__init__(cause)
        self.line = line
        self.issue = Issue(code, cause, answers=answers) if isinstance(cause, str) else cause


@contextmanager
def reading(source: str) -> Iterator[None]:
    try:
        yield
    except LineError as error:
        raise InputError(replace(error.issue, location=f"{source}, line {error.line}")) from None


@contextmanager
def tracing(lines: Mapping[Part, Sequence[int] | int], otherwise: int) -> Iterator[None]:
    """Traces a fault in a part of the instance to the line that the part came from."""
    try:
        yield
    except ModelError as error:
        place = lines.get(error.part, otherwise) if error.part else otherwise
        line = place if isinstance(place, int) else place[error.index]
        raise LineError(line, error.issue) from None


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, stripped, each with its number."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line and not line.startswith(("//", "#")):
            yield number, line


def limit_operations(count: int, line: int) -> None:
    if count > MAX_OPERATIONS:
        raise LineError(line, f"more than the limit of {MAX_OPERATIONS:,} operations", "past-limit")


def whole(field: str, what: str, line: int) -> int:
    """A field as a number that is 0 or more."""
    if len(field) < 10 and field.isdecimal():
        return int(field)
    if match := _WHOLE.fullmatch(field):
        if (value := int(match[1])) < 0:
            raise LineError(line, f"{what} is negative ({value})")
        return value
    advice = ". Write all times in a smaller unit." if _FRACTION.fullmatch(field) else ""
    raise LineError(line, f'{what} must be a whole number, not "{field[:FIELD_SHOWN]}"{advice}')
