"""A map as the text of a file that people can edit, with the questions that are still open."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from misa.io.export.inspection.findings import Question
from misa.io.export.maps.answer_blocks import ANSWERS
from misa.io.export.maps.toml_text import toml_key, toml_value
from misa.model.printable import printable

_WIDTH = 100


def with_questions(text: str, questions: Iterable[Question]) -> str:
    """Every answer is a comment, so the map still means what it did."""
    return "\n\n".join([text.rstrip("\n"), *("\n".join(_block(one)) for one in questions)]) + "\n"


def _block(question: Question) -> Iterator[str]:
    yield f"[[{ANSWERS}]]"
    yield from _remark(f"{question['location']}: {question['message']}")
    for answer in question["answers"]:
        yield from _remark(f"{answer['purpose']}:")
        yield from (f"# {line}" for line in answer["lines"])


def _remark(text: str) -> list[str]:
    """Marked twice, so that only the lines of the answers look like lines to uncomment."""
    return [f"## {line}" for line in textwrap.wrap(printable(text), _WIDTH)]


def in_sections(document: Mapping[str, Any]) -> str:
    return "\n\n".join(_sections(document)) + "\n"


def _sections(table: Mapping[str, Any], *path: str) -> Iterator[str]:
    # What a column is made of, such as a sum, reads best in one line.
    is_last = len(path) == 2 and path[0] == "columns"
    inner = {} if is_last else {k: v for k, v in table.items() if isinstance(v, Mapping)}
    lines = [f"{toml_key(k)} = {toml_value(v)}" for k, v in table.items() if k not in inner]
    if path and (lines or not inner):
        lines.insert(0, f"[{'.'.join(map(toml_key, path))}]")
    if lines:
        yield "\n".join(lines)
    for key, section in inner.items():
        yield from _sections(section, *path, key)
