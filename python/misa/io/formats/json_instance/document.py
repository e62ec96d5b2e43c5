"""Parsed JSON as the layout of an instance, and faults with their place in it."""

import re
from contextlib import suppress
from typing import Any, get_args

import msgspec

from misa.io.formats.json_instance import layout
from misa.io.limits import MAX_OPERATIONS, MAX_SHOPS
from misa.model.errors import InputError, Part, unknown
from misa.model.issues import Issue
from misa.model.limits import MAX_SPREAD
from misa.model.master_data import Objective, Timing
from misa.model.modes import Kind
from misa.model.order import AtBreak

_PATH_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")
_UNKNOWN_FIELD = re.compile(r"Object contains unknown field `(.*)`", re.DOTALL)
_CHOICES = {"objective": Objective, "timing": Timing, "kind": Kind, "at_break": AtBreak}


# The keys and positions that lead to a value.
Path = tuple[str | int, ...]


class Fault(InputError):
    """An issue, and the path to its place."""

    def __init__(self, cause: Issue | str, *path: str | int, code: str = "") -> None:
        super().__init__(cause, code=code)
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
            code="newer-version",
        )
    for key, limit in (("shops", MAX_SHOPS), ("operations", MAX_OPERATIONS)):
        if isinstance(value.get(key), list) and len(value[key]) > limit:
            raise Fault(f"more than the limit of {limit:,} {key}", key, code="past-limit")
    with suppress(msgspec.ValidationError):
        return msgspec.convert(value, layout.Instance)
    try:
        return msgspec.convert(_with_integers(value), layout.Instance)
    except msgspec.ValidationError as error:
        raise _layout_fault(str(error)) from None


def word_for(part: Part) -> str:
    """What the file calls a part of an instance."""
    return "product" if part == "order" else part


def entry_of(document: layout.Instance, part: Part, index: int) -> Path:
    """The path to the entry that a part of the instance comes from."""
    if part == "transport":
        return (part,)
    if part == "operation" and document.listing:
        return "operations", [one.name for one in document.operations].index(
            document.listing[index]
        )
    if part not in ("machine", "resource"):
        return f"{word_for(part)}s", index
    for position, count in enumerate(unit_counts(document, part)):
        if (index := index - count) < 0:
            return f"{part}s", position
    return ("vendors",)


def unit_counts(document: layout.Instance, part: Part) -> list[int]:
    """How many machines, or how many operators or tools, each entry stands for."""
    if part == "machine":
        return [machine.places for machine in document.machines]
    return [resource.count for resource in document.resources]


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
    """From msgspec's message, which is all that it tells of a place."""
    cause, _, place = message.partition(" - at `$")
    path = [key or int(index) for key, index in _PATH_STEP.findall(place)]
    key = next((step for step in reversed(path) if isinstance(step, str)), "")
    code = ""
    if match := _UNKNOWN_FIELD.fullmatch(cause):
        cause, code = unknown("field", match[1], _fields_under(key)), "unknown-field"
        path.append(match[1])
    elif cause == "Expected `int` >= 0":
        cause = "a time is negative"
    elif key == "spread":
        cause = f"the spread must be a number from 0 to {MAX_SPREAD}, such as 0.3 for 30%"
    elif key == "attention":
        cause = "the attention must be a number above 0 and at most 1, such as 0.5 for 50%"
    elif key in ("load_capacity", "load_per_piece"):
        cause = f"the {key.replace('_', ' ')} must be a number above 0"
    elif key in _CHOICES:
        cause += f". The choices: {', '.join(get_args(_CHOICES[key]))}."
    where = place.strip(".`").removesuffix("[...]")
    return Fault(f"{where}: {cause}" if where else cause, *path, code=code)


def _fields_under(key: str) -> list[str]:
    """The fields of the objects that a key holds, or of the top level."""
    kinds = layout.schema()["$defs"]
    holding = str([kind["properties"].get(key) for kind in kinds.values()])
    kind = re.search(r"#/\$defs/(\w+)", holding)
    return list(kinds[kind[1] if kind else "Instance"]["properties"])
