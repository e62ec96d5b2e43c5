"""A schedule as JSON: a version, and one object for each operation."""

import json
import os
from functools import partial
from typing import Any

from misa.io.atomic import replacing
from misa.io.formats.schedules.draft import (
    LOAD,
    RESOURCES,
    VERSION,
    Draft,
    columns_of,
    text_rows,
    version_of,
)
from misa.io.formats.schedules.duty_rows import DUTIES
from misa.io.json_text import load_json
from misa.io.tables.sheet import Cell, Unreadable
from misa.model.errors import InputError
from misa.model.schedule import Schedule

FORMAT = "misa-schedule"


def write(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    data = encode(schedule)
    with replacing(path) as file:
        file.write(data)


def encode(schedule: Schedule) -> bytes:
    """An operation to a line, so that two plans can be compared as text."""
    columns, version = columns_of(schedule), version_of(schedule)
    rows = (dict(zip(columns, row, strict=True)) for row in text_rows(schedule, as_lists=True))
    if schedule.loads:
        rows = (row | {LOAD: row[LOAD] or None} for row in rows)
    lines = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in rows)
    text = f'{{"format": "{FORMAT}", "version": {version}, "operations": [\n{lines}\n]}}\n'
    return text.encode()


def read(draft: Draft, path: str | os.PathLike[str]) -> None:
    document, refusal = load_json(path), partial(InputError, location=str(path))
    if not isinstance(document, dict) or document.get("format", FORMAT) != FORMAT:
        cause = f'this is not a schedule, whose "format" is "{FORMAT}"'
        raise refusal(cause, code="unknown-format")
    version = document.get("version")
    if isinstance(version, float) and version.is_integer():
        version = int(version)
    if type(version) is not int or version < 1:
        raise refusal(f'a schedule needs a "version", such as {VERSION}', code="missing-field")
    if version > VERSION:
        cause = f"the schedule has version {version}, and this MISA reads up to version {VERSION}"
        raise refusal(f"{cause}. Upgrade MISA.", code="newer-version")
    if not isinstance(rows := document.get("operations"), list):
        raise refusal('a schedule needs a list of "operations"', code="missing-field")
    for index, row in enumerate(rows):
        place = f"{path}, operations[{index}]"
        if isinstance(row, dict):
            _add(draft, row, place)
        else:
            draft.mistakes.add(place, "this must be an object with operation, machine and start")


def _add(draft: Draft, row: dict[str, Any], place: str) -> None:
    duties = row.pop(DUTIES) if isinstance(row.get(DUTIES), list) else ()
    operation = draft.add(partial(_cell, row), partial("{}.{}".format, place))
    if operation is None or not draft.reads_duties:
        return
    for index, duty in enumerate(duties):
        own = f"{place}.{DUTIES}[{index}]"
        if isinstance(duty, dict):
            draft.add_duty(partial(_cell, duty), partial("{}.{}".format, own), operation)
        else:
            draft.mistakes.add(own, "this must be an object with resource, task, start and end")


def _cell(row: dict[str, Any], key: str) -> Cell:
    if (value := row.get(key)) is None:
        return ""
    if key == RESOURCES and isinstance(value, list) and all(type(one) is str for one in value):
        return ";".join(value)
    return value if isinstance(value, str | int | float) else Unreadable("must be text or a number")
