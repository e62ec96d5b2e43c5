"""A copy in memory, in the present version, that stands in for an older file.

A transaction works on the copy. Only if it changes something do the copy's tables replace those of
the file, within the file's own transaction. So a reader, a dry run and a refused event leave the
file alone, and a crash leaves it either as it was or upgraded together with the event.
"""

import atexit
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from misa.store import schema, soundness
from misa.store.migration.conversion import convert, insert
from misa.store.migration.old_soundness import check_converted, check_pages
from misa.store.migration.old_tables import OLD_TABLES, OldTables

# How many converted files a process keeps. A server has one, and a comparison of plants a few.
_KEPT = 4
_converted: dict[tuple[object, ...], sqlite3.Connection] = {}
_lock = threading.Lock()


@contextmanager
def stand_in(
    file: sqlite3.Connection, path: Path, version: int, *, write: bool
) -> Iterator[sqlite3.Connection]:
    """`file` must be within a transaction, which the caller then commits."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
        with _lock:
            _conversion(file, version, path).backup(copy)
        yield copy
        if write and copy.total_changes:
            _replace_tables(file, copy)


def _conversion(file: sqlite3.Connection, version: int, path: Path) -> sqlite3.Connection:
    old, status = OldTables(file, version), os.stat(path)
    key = os.path.realpath(path), status.st_size, status.st_mtime_ns, old.mark()
    if key not in _converted:
        with ExitStack() as on_failure:
            new = sqlite3.connect(":memory:", check_same_thread=False)
            on_failure.enter_context(closing(new))
            check_pages(file, path)
            schema.create(new)
            convert(old, new)
            check_converted(new)
            new.commit()
            on_failure.pop_all()
        if len(_converted) >= _KEPT:
            _converted.pop(next(iter(_converted))).close()
        _converted[key] = new
    return _converted[key]


@atexit.register
def _close_all() -> None:
    with _lock:
        while _converted:
            _converted.popitem()[1].close()


def _replace_tables(file: sqlite3.Connection, copy: sqlite3.Connection) -> None:
    # Else the journal would need room for all that is dropped.
    file.execute("PRAGMA secure_delete = OFF")
    for table in OLD_TABLES:
        file.execute(f"DROP TABLE IF EXISTS {table}")
    schema.create(file)
    for table, columns in schema.columns(copy).items():
        insert(file, table, columns, copy.execute(f"SELECT * FROM {table}"))
    soundness.begin(file)
