"""What a sync changes in a plant, and how that is put into words."""

from collections.abc import Iterable
from typing import NamedTuple

from misa.model.wording import listed


class Change(NamedTuple):
    """Such as ("due date", "SO-7", "2027-03-15 to 2027-03-04"), or ("new machine", "Saw 2", "")."""

    what: str
    name: str
    detail: str = ""


def in_words(changes: Iterable[Change]) -> list[str]:
    """A line for each kind of change, which names the first few."""
    kinds: dict[str, dict[str, list[str]]] = {}
    for what, name, detail in changes:
        kinds.setdefault(what, {}).setdefault(detail, []).append(name)
    lines = []
    for what, details in kinds.items():
        groups = [
            f"{listed(names)} ({detail})" if detail else listed(names)
            for detail, names in details.items()
        ]
        shown, more = groups[:3], sum(map(len, list(details.values())[3:]))
        lines.append(f"{what}: {'; '.join(shown)}" + (f"; and {more:,} more" if more else ""))
    return lines
