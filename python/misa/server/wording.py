"""How the server words notes and remedies: by the fields of a request."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from misa.io.export.notes import Unread
from misa.model.issues import Issue
from misa.views.documents import Document


def as_field(argument: str, value: object) -> str:
    field = f'the field "{argument}"'
    return field if value is None or value is True else f'{field} as "{value}"'


def with_notes(
    answer: Mapping[str, Any], notes: Iterable[Issue] = (), unread: Iterable[Unread] = ()
) -> Document:
    """The answer's own notes, if it has any, come after those on the input."""
    texts = [*(note.text(as_field) for note in notes), *answer.get("notes", ())]
    return {**answer, "notes": texts, "unread": list(map(asdict, unread))}
