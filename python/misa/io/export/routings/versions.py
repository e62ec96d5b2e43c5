"""Which rows count where an item has several routings, or several bills of materials."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.routings.routing_step import step_key
from misa.io.export.settings import Settings
from misa.io.tables.sheet import cell_text
from misa.io.tables.table import TableRow
from misa.model.issues import Issue

_SETTING = "several versions"
_VERSIONS_SHOWN = 6

# The rows of each version by its key, from the lowest to the highest.
Versions = dict[str, list[TableRow]]


def version_key(row: TableRow) -> str:
    return step_key(row.text("version") or "")


def versions_of(rows: Sequence[TableRow]) -> Versions:
    """A blank is a version too: some systems name only the alternatives to the usual one."""
    if "version" not in rows[0].table:
        return {"": list(rows)}
    found: Versions = {}
    for row in rows:
        found.setdefault(version_key(row), []).append(row)
    return {key: found[key] for key in sorted(found, key=_rank)}


def in_use(
    versions: Versions, what: str, settings: Settings
) -> tuple[list[TableRow], Issue | None]:
    """The rows for an order that names no version, and the question if nothing tells which."""
    listed = list(versions.values())
    if len(listed) == 1:
        return listed[0], None
    stated = settings.sheet.read(_SETTING, cell_text) or ""
    for word in map(step_key, filter(str.strip, stated.split(";"))):
        if word in versions:
            return versions[word], None
        if word in ("lowest", "highest"):
            return listed[0 if word == "lowest" else -1], None
        if word == "all":
            return sorted(chain(*listed), key=lambda row: row.number), None
    names = [rows[0].text("version") or "" for rows in listed[:_VERSIONS_SHOWN]]
    shown = ", ".join(f'"{name}"' for name in names) + ", ..." * (len(listed) > len(names))
    purposes = {
        "lowest": "If the lowest version of each item holds",
        "highest": "If the highest version of each item holds",
        **{
            f"{name}; highest": f'If version "{name}" holds, and the highest where an item lacks it'
            for name in names[1:-1]
        },
        "all": "If these are no rival versions, and all the rows hold together",
    }
    return listed[0], ask(
        "several-versions",
        f"{what} has the versions {shown}, and not every order that needs it names one of them",
        *(answer(purpose, setting_line(_SETTING, value)) for value, purpose in purposes.items()),
    )


def lists_in(rows: Sequence[TableRow], keys: Iterable[Hashable]) -> list[list[TableRow]]:
    """The rows, cut where they start anew with their first key, if that gives whole lists.

    A list has several keys, and the rows of each key stand together in it.
    """
    lists: list[list[TableRow]] = []
    seen: list[dict[Hashable, None]] = []
    for row, key in zip(rows, keys, strict=True):
        if not seen or (len(seen[-1]) > 1 and key == next(iter(seen[0]))):
            lists.append([])
            seen.append({})
        elif key in seen[-1] and key != next(reversed(seen[-1])):
            return [list(rows)]
        lists[-1].append(row)
        seen[-1][key] = None
    return lists if len(seen[-1]) > 1 else [list(rows)]


def _rank(key: str) -> list[tuple[int, str]]:
    """Puts V2 before V10, and Z before AA."""
    return [(len(part), part) for part in re.findall(r"[0-9]+|[^0-9]+", key)]
