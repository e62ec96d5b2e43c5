"""Parsed JSON as the layout of an instance, and faults with their place in it."""

import re
from contextlib import suppress
from typing import Any, get_args

import msgspec

from misa.io.formats.json_instance import json_layout as layout
from misa.io.limits import MAX_OPERATIONS, MAX_SHOPS
from misa.model.errors import unknown
from misa.model.master_data import Objective, Timing
from misa.model.modes import Kind
from misa.model.order import AtBreak

_PATH_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")
_UNKNOWN_FIELD = re.compile(r"Object contains unknown field `(.*)`", re.DOTALL)
_CHOICES = {"objective": Objective, "timing": Timing, "kind": Kind, "at_break": AtBreak}


class Fault(Exception):
    """A cause, and the keys and positions that lead to its place."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.path = path


def document_of(value: Any) -> layout.Instance:
    if not isinstance(value, dict):
        raise Fault("a JSON instance is one object, in braces")
    if (format := value.get("format")) not in (None, layout.FORMAT):
        raise Fault(f'this is no instance: its format is "{format}"', "format")
    if "version" not in value:
        raise Fault(f'this is no MISA instance, or it lacks "version": {layout.VERSION}')
    if type(version := value["version"]) is int and version > layout.VERSION:
        raise Fault(
            f"the file has version {version}, and this MISA reads up to version "
            f"{layout.VERSION}. Install a newer MISA.",
            "version",
        )
    for key, limit in (("shops", MAX_SHOPS), ("operations", MAX_OPERATIONS)):
        if isinstance(value.get(key), list) and len(value[key]) > limit:
            raise Fault(f"more than the limit of {limit:,} {key}", key)
    with suppress(msgspec.ValidationError):
        return msgspec.convert(value, layout.Instance)
    try:
        return msgspec.convert(_with_integers(value), layout.Instance)
    except msgspec.ValidationError as error:
        raise _layout_fault(str(error)) from None


def several(names: layout.Names) -> tuple[str, ...]:
    """As in the tables, ";" also stands between several."""
    texts = (names,) if isinstance(names, str) else names
    return tuple(part.strip() for text in texts for part in text.split(";"))


def _with_integers(value: Any) -> Any:
    """To JSON Schema 5.0 is an integer, and programs that hold numbers as floats write it so."""
    if isinstance(value, dict):
        return {key: _with_integers(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_integers, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _layout_fault(message: str) -> Fault:
    cause, _, place = message.partition(" - at `$")
    path = [key or int(index) for key, index in _PATH_STEP.findall(place)]
    holder = next((key for key in reversed(path) if isinstance(key, str)), "instance")
    if match := _UNKNOWN_FIELD.fullmatch(cause):
        # Each kind of object is named after the field that holds it.
        kind = holder.removesuffix("s").title().replace("_", "")
        cause = unknown("field", match[1], layout.schema()["$defs"][kind]["properties"])
        path.append(match[1])
    elif cause == "Expected `int` >= 0":
        cause = "a time is negative"
    elif holder in _CHOICES:
        cause += f". The choices: {', '.join(get_args(_CHOICES[holder]))}."
    where = place.strip(".`").removesuffix("[...]")
    return Fault(f"{where}: {cause}" if where else cause, *path)
