"""All kinds of events, found in the files of this folder, and each event as JSON."""

import operator
import pkgutil
from functools import cache, reduce
from importlib import import_module
from typing import Any

from misa.floor import events
from misa.floor.events.event import Entry


@cache
def kinds() -> dict[str, type[Entry]]:
    """By the names of their commands."""
    files = pkgutil.iter_modules(events.__path__, f"{events.__name__}.")
    return {
        kind.command(): kind
        for file in files
        for kind in vars(import_module(file.name)).values()
        if isinstance(kind, type) and issubclass(kind, Entry) and kind.__module__ == file.name
        if kind.__struct_config__.tag != kind.__name__  # a base class has no tag of its own
    }


def commands() -> dict[str, type[Entry]]:
    """Those that a caller gives field by field. The others are made from files or by the plant."""
    return {name: kind for name, kind in kinds().items() if kind.parameters()}


@cache
def any_entry() -> Any:
    """The type as which the JSON of an entry is read back."""
    return reduce(operator.or_, kinds().values())
