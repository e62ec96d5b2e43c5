"""Keeps a command from replacing a file that holds a plant's data.

An ERP's export can have any titles, so it cannot be recognised. What MISA itself writes can. So a
file is replaced only if it is empty, a picture, a page, or one of MISA's earlier results.
"""

import os
import re
from pathlib import Path

from misa.model.errors import InputError
from misa.model.issues import Answer

_NEVER_DATA = ".html", ".png", ".svg"
_JSON_SCHEDULE = re.compile(rb'\s*\{\s*"format"\s*:\s*"misa-schedule"')
# The titles that tell a result: a schedule, a work list, the runs of a comparison, the open orders,
# a review and the materials.
_RESULTS = (
    {"product", "job", "operation", "shop", "machine", "start", "end"},
    {"list", "order", "operation", "state", "end"},
    {"instance", "file", "algorithm", "seed", "status"},
    {"order", "state", "planned finish", "safe finish", "steps done"},
    {"figure", "for the period"},
    {"item", "needed", "needed by", "short", "order by"},
)
# The other sheets of their workbooks: a schedule's orders and settings, and a review's tables.
_BESIDE_RESULTS = (
    {"product", "arrival", "due", "finish"},
    {"setting", "value"},
    {"starts in turn", "timed steps"},
    {"order", "state", "promised", "shipped"},
)


def protect_data(path: Path, force: bool) -> None:
    """Refuses to replace what may be a plant's data, unless forced."""
    if force or not _holds_data(path):
        return
    raise InputError(
        "this exists and may hold a plant's data, so it is not replaced. Use another name.",
        code="would-overwrite",
        location=str(path),
        answers=[Answer("To replace it", "force", True)],
    )


def _holds_data(path: Path) -> bool:
    if os.path.isdir(path):
        return any(name.lower().endswith(".csv") for name in os.listdir(path))
    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    try:
        return not (path.suffix.lower() in _NEVER_DATA or _is_result(path))
    except (InputError, OSError):
        return True


def _is_result(path: Path) -> bool:
    if path.suffix.lower() == ".json":
        with path.open("rb") as file:
            return bool(_JSON_SCHEDULE.match(file.read(100)))
    from misa.io.tables.table import open_sheets

    has_result = False
    for load in open_sheets(path).values():
        titles = set(next(iter(load().rows), ()))
        if any(titles >= known for known in _RESULTS):
            has_result = True
        elif titles and not any(titles >= known for known in _BESIDE_RESULTS):
            return False
    return has_result
