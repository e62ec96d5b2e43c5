"""JSON from a file, with the place of each fault."""

import json
import os
import re
from itertools import accumulate
from typing import Any

from misa.io.decoding import read_text
from misa.io.limits import MAX_JSON_DEPTH
from misa.model.errors import InputError

# A string that is never closed runs to the end, so that no quote is tried twice.
_NOT_BRACKETS = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.?)*+"?)++', re.DOTALL)
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}


def load_json(path: str | os.PathLike[str]) -> Any:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, source: str) -> Any:
    """Refuses deep nesting, a key given twice, NaN and halves of characters."""
    depths = accumulate(map(_STEPS.__getitem__, _NOT_BRACKETS.sub("", text)))
    if any(map(MAX_JSON_DEPTH.__lt__, depths)):
        raise InputError(f"{source}: the JSON is nested deeper than the limit of {MAX_JSON_DEPTH}")
    try:
        value = json.loads(text, object_pairs_hook=_object, parse_constant=_constant)
        if re.search(r"\\u[dD]", text):
            json.dumps(value, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at") if text[error.pos :].strip() else "it ends too early"
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
        ) from None
    except UnicodeEncodeError:
        raise InputError(f"{source}: a \\u escape stands for only half a character") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except ValueError:
        raise InputError(f"{source}: a number has too many digits") from None
    return value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        twice = next(key for key, _ in pairs if result.pop(key, result) is result)
        raise InputError(f"the key {json.dumps(twice)} is given twice in one object")
    return result


def _constant(name: str) -> None:
    raise InputError(f"{name} is not a number that JSON allows")
