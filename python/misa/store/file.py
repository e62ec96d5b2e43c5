"""A plant's SQLite file: its tables, its version and its transactions.

Each transaction has a connection of its own, so threads and processes share nothing but the file.
The rollback journal keeps the plant one file, which may be copied whenever no command is running.
"""

import logging
import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path, PurePath
from urllib.parse import quote

import msgspec

from misa.io.atomic import sync_folder
from misa.model.errors import InputError, StoreError
from misa.store import locks

APPLICATION_ID = int.from_bytes(b"MISA")
VERSION = 2
# Gives a draft a name that must be free. Windows can rename so, and then has no second name to
# delete, which it refuses while any program has the file open.
_take_name = os.rename if os.name == "nt" else os.link

_FIRST_TABLES = """
CREATE TABLE plant (layout TEXT NOT NULL);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, time INTEGER NOT NULL, recorded TEXT NOT NULL,
    description TEXT NOT NULL, summary TEXT NOT NULL,
    new_work INTEGER NOT NULL, live INTEGER NOT NULL, data TEXT);
CREATE TABLE event_ids (id TEXT PRIMARY KEY, event INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE settings (event INTEGER PRIMARY KEY, settings TEXT NOT NULL);
CREATE TABLE outages (
    event INTEGER NOT NULL, machine INTEGER NOT NULL, since INTEGER NOT NULL, until INTEGER);
CREATE TABLE orders (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, event INTEGER NOT NULL, closed INTEGER);
CREATE INDEX orders_by_closing ON orders (closed);
CREATE TABLE routings (order_id INTEGER PRIMARY KEY, routing TEXT NOT NULL);
CREATE TABLE terms (
    order_id INTEGER, event INTEGER, due INTEGER, weight NOT NULL, cancelled INTEGER NOT NULL,
    PRIMARY KEY (order_id, event)) WITHOUT ROWID;
CREATE TABLE operations (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, order_id INTEGER NOT NULL,
    machine INTEGER, start INTEGER, finish INTEGER, stage INTEGER, pinned INTEGER);
CREATE INDEX operations_by_order ON operations (order_id);
CREATE INDEX operations_begun ON operations (machine, finish) WHERE stage >= 2;
CREATE TABLE changes (
    event INTEGER, operation_id INTEGER,
    machine INTEGER, start INTEGER, finish INTEGER, stage INTEGER, pinned INTEGER,
    PRIMARY KEY (event, operation_id)) WITHOUT ROWID
"""
# Version 2 adds these. With nothing in them, a plant means what it meant in version 1.
_LATER_TABLES = (
    "layouts (event INTEGER PRIMARY KEY, layout TEXT NOT NULL)",
    "versions (order_id INTEGER, event INTEGER, routing TEXT, steps TEXT, carried TEXT, "
    "further TEXT, PRIMARY KEY (order_id, event))",
    "moves (event INTEGER PRIMARY KEY, differences BLOB NOT NULL)",
    "crews (id INTEGER PRIMARY KEY, crew TEXT NOT NULL UNIQUE)",
    "staffing (operation_id INTEGER PRIMARY KEY, crew INTEGER NOT NULL)",
    "facts (field TEXT, key TEXT, event INTEGER, value TEXT, "
    "PRIMARY KEY (field, key, event)) WITHOUT ROWID",
    "withdrawals (event INTEGER PRIMARY KEY, undo INTEGER NOT NULL)",
    "tokens (number INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, role TEXT NOT NULL, "
    "name TEXT NOT NULL, made TEXT NOT NULL, revoked TEXT)",
)


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One consistent state of a plant. Writers take turns, and commit only if the block ends.

    A file of an earlier version is upgraded together with the first rows that are written to it.
    """
    if not os.path.isfile(path):
        cause = "is not a file" if os.path.exists(path) else "does not exist"
        raise StoreError(f"{path}: the plant {cause}. Make one with `misa plant init`.")
    turn = nullcontext() if write else locks.reading(path)
    with _explained(path), turn, closing(_connect(path)) as connection:
        locks.execute(connection, "BEGIN IMMEDIATE" if write else "BEGIN")
        # A reader gets its lock with its first read. From here on, only COMMIT can be kept waiting.
        locks.execute(connection, "PRAGMA schema_version")
        if _version(connection, path) < VERSION:
            _upgrade(connection, lasting=write)
        yield connection
        locks.execute(connection, "COMMIT" if connection.total_changes else "ROLLBACK")


@contextmanager
def creation(path: Path) -> Iterator[sqlite3.Connection]:
    """The first transaction of a new plant, which appears whole or not at all."""
    _check_free(path)
    draft = path.with_name(f".misa-{secrets.token_hex(6)}.tmp")
    with _explained(path):
        draft.touch(exist_ok=False)
        try:
            with closing(_connect(draft)) as connection:
                connection.execute("BEGIN")
                connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                for statement in _FIRST_TABLES.split(";"):
                    connection.execute(statement)
                _upgrade(connection, lasting=True)
                yield connection
                locks.execute(connection, "COMMIT")
            _publish(draft, path)
        finally:
            _discard(draft)
            _discard(Path(f"{draft}-journal"))


def _address(path: PurePath) -> str:
    """A URI that opens a file but never makes one.

    With the separators escaped too, SQLite hands the system the very name that it was given. It
    would refuse the server of a UNC path as the URI's authority.
    """
    return f"file:{quote(os.fsencode(path), safe='')}?mode=rw"


def _connect(path: Path) -> sqlite3.Connection:
    address = _address(path.absolute())
    connection = sqlite3.connect(address, uri=True, timeout=0, isolation_level=None)
    try:
        # An event that was acknowledged must outlast a power cut, too.
        locks.execute(connection, "PRAGMA synchronous = EXTRA")
        # On macOS, a plain sync leaves the data in the drive's cache.
        connection.execute("PRAGMA fullfsync = ON")
        connection.execute("PRAGMA temp_store = MEMORY")
    except BaseException:
        connection.close()
        raise
    return connection


def _upgrade(connection: sqlite3.Connection, *, lasting: bool) -> None:
    """From version 1. A reader gets the new tables in memory, and so needs no right to write."""
    for table in _LATER_TABLES:
        connection.execute(f"CREATE {'' if lasting else 'TEMP'} TABLE {table}")
    if lasting:
        connection.execute(f"PRAGMA user_version = {VERSION}")


def _version(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _no_plant(path)
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
        raise InputError(
            f"{path}: this plant has format version {version}, and this release of MISA reads "
            f"up to version {VERSION}. Upgrade misa-scheduler."
        )
    return int(version)


def _no_plant(path: Path) -> StoreError:
    return StoreError(f"{path}: this is not a plant. Make one with `misa plant init DB FILE`.")


def _check_free(path: Path) -> None:
    # SQLite would apply the journal of an earlier plant to the new one.
    for taken in (path, Path(f"{path}-journal")):
        if os.path.lexists(taken):
            raise InputError(f"{taken} exists, and is never overwritten. Use another name.")


def _publish(draft: Path, path: Path) -> None:
    """Takes the name only if it is free, even against another process that wants it too."""
    try:
        _take_name(draft, path)
    except OSError:
        _check_free(path)
        # This file system has no hard links.
        path.touch(exist_ok=False)
        try:
            draft.replace(path)
        except OSError:
            _discard(path)
            raise
    sync_folder(path.parent)


def _discard(path: Path) -> None:
    """Windows cannot delete a file that is open, as in a virus scanner. That fails no command."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror or error
        logging.getLogger("misa").warning("note: %s is left over: %s. Delete it.", path, cause)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except locks.BusyError as error:
        raise StoreError(f"{path}: {error}. Nothing was changed.") from None
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            raise _no_plant(path) from None
        causes = {
            sqlite3.SQLITE_BUSY: "another program holds the plant",
            sqlite3.SQLITE_FULL: "the disk is full",
            sqlite3.SQLITE_IOERR: "the disk is full or cannot be used",
            sqlite3.SQLITE_READONLY: "the plant or its folder is read-only",
            sqlite3.SQLITE_CANTOPEN: "the plant or its folder cannot be opened",
        }
        cause = causes.get(code, f"the plant is damaged ({error})")
        raise StoreError(f"{path}: {cause}. Nothing was changed.") from None
    except msgspec.MsgspecError as error:
        raise StoreError(f"{path}: the plant is damaged ({error}). Nothing was changed.") from None
    except UnicodeEncodeError as error:
        raise InputError(f"{error.object[:80]!a} is not valid text") from None
    except OSError as error:
        raise StoreError(f"{path}: cannot be written: {error.strerror or error}") from None
