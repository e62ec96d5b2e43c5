"""How a plant stands with its exports: when the last one came, and which waits for the planner."""

import os
import tempfile
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from misa.io.export.inspection.findings import Question, questions_among
from misa.io.export.maps.answer_blocks import ANSWERS, with_answers
from misa.io.tables.sheet import keyword
from misa.model.issues import Issue
from misa.store.inbox_records import Files, Held, InboxRecords, Verdict

OVERDUE = timedelta(days=1)
_FOLDER = "the export"
# The issues that only speak of the others.
_FRAMING = ("mistakes", "how-to-answer")


@dataclass(frozen=True)
class WaitingExport:
    """An export that needs the planner. Its `digest` tells it from the next one.

    A "doubtful" one may be half-written or stale, and only a force is missing. A "refused" one
    cannot be read. A "partial" one was taken in without the orders that it has faults for.
    """

    digest: str
    came: datetime
    verdict: Verdict
    files: tuple[str, ...]
    mistakes: tuple[str, ...]
    questions: tuple[Question, ...]


@dataclass(frozen=True)
class Inbox:
    """`came` is when the last export was taken in, in whichever way, or else when the plant was
    made. It `is_overdue` after a day."""

    came: datetime
    is_overdue: bool
    waiting: WaitingExport | None


def inbox_of(records: InboxRecords, zone: str | None, now: datetime) -> Inbox:
    state, (_, synced) = records.state(), records.last_sync()
    local = ZoneInfo(zone) if zone else None
    came, waiting = max(synced, state.came or synced), None
    if held := still_held(records):
        mistakes = (one for one in held.issues if not one.is_question and one.code not in _FRAMING)
        waiting = WaitingExport(
            held.digest,
            held.came.astimezone(local),
            held.verdict,
            held.names,
            tuple(replace(one, answers=()).text() for one in mistakes),
            tuple(questions_among(held.issues)),
        )
    return Inbox(came.astimezone(local), now - came > OVERDUE, waiting)


def still_held(records: InboxRecords) -> Held | None:
    """A later sync settles it, in whichever way it came. So does the undo of a partial one."""
    held, (sync, _) = records.state().held, records.last_sync()
    if held is None or sync > held.sync or (held.verdict == "partial" and sync != held.sync):
        return None
    return held


def answered_map(text: str, answers: Iterable[Mapping[str, Any]] = ()) -> dict[str, Any]:
    """The map that a plant remembers, with answers laid over it.

    Its start was that of an earlier export, and is left out.
    """
    map = with_answers(tomllib.loads(text))
    for section, settings in map.items():
        if keyword(section) == "settings" and isinstance(settings, dict):
            map[section] = {key: one for key, one in settings.items() if keyword(key) != "start"}
    return with_answers({**map, ANSWERS: list(answers)})


def files_at(path: Path) -> Files:
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return {file.name: file.read_bytes() for file in files}


@contextmanager
def on_disk(files: Files) -> Iterator[Path]:
    """A path that the readers take: the one file, or a folder of several."""
    with tempfile.TemporaryDirectory(prefix="misa-", ignore_cleanup_errors=True) as outer:
        (folder := Path(outer, _FOLDER)).mkdir()
        paths = [folder / Path(name).name for name in files]
        for path, content in zip(paths, files.values(), strict=True):
            path.write_bytes(content)
        yield paths[0] if len(paths) == 1 else folder


def without_folder(issues: Iterable[Issue], path: Path) -> tuple[Issue, ...]:
    """With the files named as the planner knows them, and not by the place of their copy."""
    folder = str(path if path.is_dir() else path.parent)

    def short(text: str) -> str:
        return text.replace(folder + os.sep, "").replace(folder, _FOLDER)

    return tuple(
        replace(one, message=short(one.message), location=short(one.location)) for one in issues
    )
