"""Finds the newest export in a folder, and copies it once it has stopped changing.

Nothing in the folder is ever changed. Whether it is quiet is seen by looking twice, as the clock
of a file server need not agree with ours.
"""

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from misa.io.export.maps.export_map import names_sheet
from misa.io.export.sheets.sheet_matching import TABLE_NAMES, WORKBOOKS, file_key
from misa.io.instances import holds_tables
from misa.io.limits import MAX_FILE_BYTES
from misa.model.errors import InputError, past_limit
from misa.store.inbox_records import Delivery, Entry, Files

TEXT_TABLES = (".csv", ".tsv", ".txt")
# The kind of a file that is a whole export by itself.
ALONE = ""
# The files of one export are written within an hour, in nanoseconds, of each other.
_ONE_EXPORT = 3600 * 10**9
_EXPORTS = (*TEXT_TABLES, *WORKBOOKS, ".xlsm", ".json")
_UNFINISHED = re.compile(r"\.(part|partial|filepart|crdownload|te?mp|lock|lck)$", re.IGNORECASE)


def check_folder(folder: Path, field: str) -> None:
    if not os.path.isdir(folder):
        message = "there is no such folder"
        raise InputError(message, code="missing-file", location=str(folder), field=field)


def listing_of(folder: Path) -> tuple[Entry, ...]:
    """The files that may belong to an export, and those that tell of a writer at work."""
    entries = []
    try:
        for file in sorted(folder.iterdir()):
            if _is_export(file.name) or _UNFINISHED.search(file.name):
                with suppress(FileNotFoundError):
                    if file.is_file():
                        status = file.stat()
                        entries.append(Entry(file.name, status.st_size, status.st_mtime_ns))
    except OSError as error:
        raise _unreadable(folder, error) from None
    # A name that is not valid text cannot be stored.
    return tuple(one for one in entries if one.name.isprintable())


def newest_export(
    folder: Path, listing: Sequence[Entry], seen: Collection[Entry], sheets: Mapping[str, str]
) -> Delivery | None:
    """None unless there is a file that was not `seen`. `sheets` is that section of the map.

    The newest such file decides. It stands alone, or else the export has the newest of each table.
    """
    known = set(seen)
    files = sorted(
        (one for one in listing if _is_export(one.name)),
        key=lambda one: (one not in known, one.written, one.name),
    )
    tables = {one.name: _table_of(one.name, sheets) for one in files}
    # A log or a note beside the export.
    files = [
        one
        for one in files
        if tables[one.name]
        or not one.name.lower().endswith(".txt")
        or holds_tables(folder / one.name, mapped=False)
    ]
    if not files or (newest := files[-1]) in known:
        return None
    chosen = {ALONE: newest}
    if tables[newest.name] or (is_text(newest.name) and any(tables.values())):
        parts = (one for one in files if tables[one.name] or is_text(one.name))
        chosen = {tables[one.name] or file_key(one.name) or ".": one for one in parts}
    renewed = _fresh(chosen.values(), known, newest.written)
    return Delivery(
        tuple(listing),
        {one.name: kind for kind, one in chosen.items()},
        tuple(kind for kind, one in chosen.items() if one in renewed),
        newest.written,
    )


def unfinished_files(delivery: Delivery, seen: Collection[Entry]) -> list[str]:
    """The temporary and lock files that came with an export."""
    fresh = _fresh(delivery.listing, set(seen), delivery.written)
    return [one.name for one in fresh if _UNFINISHED.search(one.name)]


def settled_copy(folder: Path, delivery: Delivery, wait: Callable[[], object]) -> Files | None:
    """None if anything has changed, from before the wait until after the reading."""
    try:
        before = _copy(folder, delivery)
        wait()
        files = _copy(folder, delivery)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise _unreadable(folder, error) from None
    return files if files == before and listing_of(folder) == delivery.listing else None


def arrival_time(folder: Path, delivery: Delivery) -> float:
    """In seconds. A file that is moved or copied in may keep its time of modification."""
    times = [delivery.written / 10**9]
    for name in delivery.kinds:
        with suppress(OSError):
            times.append((folder / name).stat().st_ctime)
    return max(times)


def is_text(name: str) -> bool:
    return name.lower().endswith(TEXT_TABLES)


def _is_export(name: str) -> bool:
    return name.lower().endswith(_EXPORTS) and name[0] not in ".~"


def _table_of(name: str, sheets: Mapping[str, str]) -> str | None:
    if name.lower().endswith(".json"):
        return None
    key = file_key(name)
    named = [table for table, typed in sheets.items() if names_sheet(typed, name)]
    named += [table for table, typed in sheets.items() if key and file_key(typed) == key]
    return named[0] if named else key if key in TABLE_NAMES else None


def _fresh(entries: Iterable[Entry], seen: Collection[Entry], newest: int) -> list[Entry]:
    return [one for one in entries if one not in seen and one.written >= newest - _ONE_EXPORT]


def _copy(folder: Path, delivery: Delivery) -> Files:
    if sum(one.size for one in delivery.listing if one.name in delivery.kinds) > MAX_FILE_BYTES:
        message = f"the export is larger than the limit of {MAX_FILE_BYTES >> 20} MB"
        raise past_limit(message, location=str(folder))
    return {name: (folder / name).read_bytes() for name in sorted(delivery.kinds)}


def _unreadable(folder: Path, error: OSError) -> InputError:
    message, place = f"cannot be read: {error.strerror}", str(error.filename or folder)
    return InputError(message, code="unreadable-file", location=place)
