"""The `[[answers]]` of a map. Each is a piece of a map that is laid over what stands before it.

TOML lets no section or key stand twice, so without them an answer could not just be appended.
"""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from misa.io.tables.sheet import keyword
from misa.model.errors import InputError
from misa.model.issues import MapLine

ANSWERS = "answers"
_UNIT = re.compile(r"\([^()]*\)$")


def with_answers(document: Mapping[str, Any]) -> dict[str, Any]:
    """The same map in one piece."""
    merged = dict(document)
    blocks = merged.pop(ANSWERS, [])
    for block in blocks if isinstance(blocks, list | tuple) else [blocks]:
        if not isinstance(block, Mapping):
            cause = f"expected a line [[{ANSWERS}]], and under it the lines of answers"
            raise InputError(cause, code="bad-map", location=ANSWERS, field="map")
        merged = _overlaid(merged, block)
    return merged


def answer_block(lines: Iterable[MapLine]) -> dict[str, Any]:
    return tomllib.loads("\n".join(map(str, lines)))


def _overlaid(old: Mapping[str, Any], new: Mapping[str, Any], *path: str) -> dict[str, Any]:
    """Lists grow, but what is said of a column is replaced whole, as is a setting's one value."""
    merged = dict(old)
    for key, value in new.items():
        if path[:-1] == ("columns",) or (path == ("settings",) and not isinstance(value, list)):
            merged = {one: merged[one] for one in merged if _subject(one) != _subject(key)}
        before = merged.get(key)
        if isinstance(before, Mapping) and isinstance(value, Mapping):
            value = _overlaid(before, value, *path, key)
        elif isinstance(value, list) and isinstance(before, list | tuple | str):
            listed = [before] if isinstance(before, str) else before
            value = [*listed, *(one for one in value if one not in listed)]
        merged[key] = value
    return merged


def _subject(key: str) -> str:
    return keyword(_UNIT.sub("", str(key)))
