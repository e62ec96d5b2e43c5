"""Parsing JSON strictly, with the place of each fault.

Both `json` and `msgspec` would keep the last of two equal keys without a word.
"""

import json
import os
import re
from dataclasses import replace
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
        cause = f"the JSON is nested deeper than the limit of {MAX_JSON_DEPTH}"
        raise InputError(cause, code="past-limit", location=source)
    try:
        value = json.loads(text, object_pairs_hook=_object, parse_constant=_constant)
        if re.search(r"\\u[dD]", text):
            json.dumps(value, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at") if text[error.pos :].strip() else "it ends too early"
        where = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {cause}", code="bad-syntax", location=where) from None
    except UnicodeEncodeError:
        cause = "a \\u escape stands for only half a character"
        raise InputError(cause, code="bad-syntax", location=source) from None
    except InputError as error:
        raise InputError(replace(error.issue, location=source)) from None
    except ValueError:
        raise InputError(
            "a number has too many digits", code="past-limit", location=source
        ) from None
    return value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        twice = next(key for key, _ in pairs if result.pop(key, result) is result)
        raise InputError(
            f"the key {json.dumps(twice)} is given twice in one object", code="given-twice"
        )
    return result


def _constant(name: str) -> None:
    raise InputError(f"{name} is not a number that JSON allows", code="bad-value")
