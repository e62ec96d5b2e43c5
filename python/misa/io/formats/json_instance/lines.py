"""The line on which a value of a JSON text begins, for a message."""

import json
import re
from collections.abc import Sequence

_GAP = re.compile(r"[\s,:]*")


def line_of(text: str, path: Sequence[str | int]) -> int:
    """Follows keys and positions through valid JSON, as far as they lead."""
    position = _skip(text, 0)
    for step in path:
        if (inner := _member(text, position, step)) is None:
            break
        position = inner
    return text.count("\n", 0, position) + 1


def _member(text: str, position: int, step: str | int) -> int | None:
    if (opening := text[position]) not in "[{":
        return None
    decoder, position, index = json.JSONDecoder(), _skip(text, position + 1), 0
    while text[position] not in "]}":
        key: object = index
        if opening == "{":
            key, position = decoder.raw_decode(text, position)
            position = _skip(text, position)
        if key == step:
            return position
        position, index = _skip(text, decoder.raw_decode(text, position)[1]), index + 1
    return None


def _skip(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position
