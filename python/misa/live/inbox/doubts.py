"""Signs that an export which has stopped changing is not whole.

A writer may pause for longer than anyone waits, or fail. A workbook or a JSON file that is cut off
cannot be read. CSV files can, so they are held against those of the exports before.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import takewhile

from misa.floor.sync.change import Change, ChangeKind
from misa.io.decoding import decoded
from misa.live.inbox.folder import ALONE, is_text, unfinished_files
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue
from misa.model.wording import counted, listed
from misa.store.inbox_records import Delivery, Files
from misa.store.table_records import KeptTables

_SEPARATOR = re.compile(r"[,;\t|]")


def doubt(code: str, message: str) -> Issue:
    return Issue(code, message, answers=(Answer("If the export is right", "force", True),))


def doubts_about(
    delivery: Delivery,
    files: Files,
    earlier: Sequence[Delivery],
    last_files: Files,
    finished: Callable[[], Collection[str]],
) -> list[Issue]:
    """`earlier` are the last exports, and `last_files` the files of the last of them.

    `finished` gives the orders that the plant takes for done. Their rows are expected to go.
    """
    last = earlier[-1] if earlier else None
    found = list(_mixture(delivery, earlier))
    if last and delivery.written < last.written:
        found.append(doubt("older-export", "its files are older than those of the last export"))
    is_checked_by_reader = ALONE in delivery.kinds.values() and not any(map(is_text, files))
    if not is_checked_by_reader and (
        names := unfinished_files(delivery, last.listing if last else ())
    ):
        found.append(doubt("half-written", f"something is still being written: {listed(names)}"))
    before = {
        kind: last_files.get(name)
        for name, kind in (last.kinds.items() if last else ())
        if is_text(name)
    }
    for name, kind in delivery.kinds.items():
        if is_text(name) and (sign := _cut(files[name], before.get(kind), finished)):
            found.append(doubt("half-written", f"{name} may be cut off: {sign}"))
    return found


def first_doubt(
    export: Instance,
    kept: KeptTables | None,
    changes: Sequence[Change],
    finished: Callable[[], Collection[str]],
) -> Issue | None:
    """Without earlier files to hold an export against, only the plant can tell what it lacks."""
    orders = [one.name for one in changes if one.what == ChangeKind.ORDER_LACKING]
    tables = export._tables().sheets if export._tables else {}
    lacking = {
        "tables": sorted(kept.tables.sheets.keys() - tables.keys()) if kept and tables else [],
        "open orders": [name for name in orders if name not in finished()],
        "steps": [one.name for one in changes if one.what == ChangeKind.STEP_DROPPED],
    }
    parts = [f"{what}: {listed(names)}" for what, names in lacking.items() if names]
    return doubt("half-written", f"it may be cut off, as it lacks {parts[0]}") if parts else None


def _mixture(delivery: Delivery, earlier: Sequence[Delivery]) -> Iterator[Issue]:
    """A file that the last two exports have left alone is kept by hand, and nobody waits for it."""
    if ALONE in delivery.kinds.values():
        return
    names = {kind: name for one in (*earlier, delivery) for name, kind in one.kinds.items()}
    expected = {kind for one in earlier for kind in one.renewed} - {ALONE}
    awaited = (expected or set(delivery.kinds.values())).difference(delivery.renewed)
    if old := sorted(names[kind] for kind in awaited):
        yield doubt("half-written", f"only some files are new. No new one came for {listed(old)}")


def _cut(data: bytes, before: bytes | None, finished: Callable[[], Collection[str]]) -> str | None:
    if data == before:
        return None
    text, old_text = _text(data), _text(before or b"")
    rows, old = _rows(text), _rows(old_text)
    if not rows:
        return "it is empty" if old or before is None else None
    if not text.endswith(("\n", "\r")) and (
        old_text.endswith(("\n", "\r"))
        or len(rows[-1]) < min(map(len, old or rows[:-1]), default=0)
    ):
        return "it ends in the middle of a row"
    # As few first cells as tell the rows apart, since quantities and dates change.
    width = max((1, 2, 3), key=lambda cells: len({tuple(row[:cells]) for row in old}))
    keys, old_keys = ({tuple(row[:width]) for row in table} for table in (rows, old))
    gone = list(takewhile(lambda row: tuple(row[:width]) not in keys, reversed(old)))
    goes_on_otherwise = tuple(rows[-1][:width]) not in old_keys and len(rows) >= len(old)
    if not gone or goes_on_otherwise:
        return None
    done = set(finished())
    if all(done.intersection(row) for row in gone):
        return None
    return f"it ends {counted(len(gone), 'row')} earlier than last time"


def _text(data: bytes) -> str:
    """What cannot be decoded is left to the reader, which knows the map's encoding."""
    try:
        return decoded(data, "").text
    except InputError:
        return data.decode("latin-1")


def _rows(text: str) -> list[list[str]]:
    lines = filter(str.strip, text.splitlines())
    return [[cell.strip(' "') for cell in _SEPARATOR.split(line)] for line in lines]
