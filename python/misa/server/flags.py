"""Messages are written for the command line. In an answer, their flags become fields."""

import re
from collections.abc import Mapping
from typing import Any

from misa.io.instances import FORMATS
from misa.model.clock import Clock
from misa.views import documents

_FLAGS = "at|date-order|decimal-mark|force|format|map|prefix|remaining|share|skip-known"
_VALUES = "|".join(("1/3", *FORMATS))
# What stands in quotation marks is the user's own text.
_FLAG = re.compile(rf'"[^"\n]*"|(?<![^ (])--({_FLAGS})(?![\w-])(?: ({_VALUES})\b)?')
# The parts of an answer that hold messages.
_MESSAGES = ("notes", "doubts", "mistakes", "advice")


def fields_in(message: str) -> list[str]:
    return [found[1].replace("-", "_") for found in _FLAG.finditer(message) if found[1]]


def reworded(message: str) -> str:
    def field(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        value = f' as "{found[2]}"' if found[2] else ""
        return f'the field "{found[1].replace("-", "_")}"{value}'

    return _FLAG.sub(field, message).replace("by a flag (", "in the request (")


def answer_of(clock: Clock | None, document: Mapping[str, Any]) -> documents.Document:
    """Ready for JSON."""
    return with_fields(documents.dated(clock, document))


def with_fields(document: Mapping[str, Any]) -> documents.Document:
    def plain(value: Any, is_message: bool) -> Any:
        if isinstance(value, dict):
            return with_fields(value)
        if isinstance(value, list):
            return [plain(item, is_message) for item in value]
        return reworded(value) if is_message and isinstance(value, str) else value

    return {key: plain(value, key in _MESSAGES) for key, value in document.items()}
