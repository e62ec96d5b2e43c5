"""A plant's SQLite file: how it is made, and its transactions.

Each transaction has a connection of its own, so threads and processes share nothing but the file.
The rollback journal keeps the plant one file. SQLite gives the journal the permissions of the file.
"""

import os
import secrets
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import (
    AbstractContextManager,
    ExitStack,
    closing,
    contextmanager,
    nullcontext,
    suppress,
)
from pathlib import Path, PurePath
from urllib.parse import quote

from misa.io.atomic import sync_folder
from misa.model.errors import InputError, StoreError
from misa.model.issues import Answer, Issue, log_notes
from misa.store import locks, schema, soundness
from misa.store.failures import blaming, examined, explained, no_plant
from misa.store.migration.stand_in import stand_in

# A plant holds a business's orders, so only its owner may read a new file.
_PRIVATE = 0o600
# Gives a draft a name that must be free. Windows can rename so, and then has no second name to
# delete, which it refuses while any program has the file open.
_take_name = os.rename if os.name == "nt" else os.link


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One consistent state of a plant. Writers take turns, and commit only if the block ends.

    A file of an earlier version is upgraded together with the first rows that are written to it.
    """
    with _locked(path, write=write) as (connection, version):
        tables: AbstractContextManager[sqlite3.Connection]
        if version < schema.VERSION:
            tables = stand_in(connection, path, version, write=write)
        else:
            soundness.check(connection, path)
            tables = nullcontext(connection)
        with tables as current, examined(current):
            yield current
        if not connection.total_changes:
            locks.execute(connection, "ROLLBACK")
            return
        soundness.seal(connection, path)
        locks.execute(connection, "COMMIT")
        _give_back_space(connection)
        # The event is stored, so nothing may be reported as a failure from here on.
        with suppress(OSError):
            soundness.trust(path)


@contextmanager
def _locked(path: Path, *, write: bool) -> Iterator[tuple[sqlite3.Connection, int]]:
    """A connection within a transaction, and the version of its file."""
    if not os.path.isfile(path):
        cause = "is not a file" if os.path.exists(path) else "does not exist"
        message = f"the plant {cause}. Make one with `misa plant init`."
        raise StoreError(message, code="missing-file", location=str(path))
    turn = nullcontext() if write else locks.reading(path)
    with explained(path), turn, closing(_connect(path)) as connection:
        locks.execute(connection, "BEGIN IMMEDIATE" if write else "BEGIN")
        # A reader gets its lock with its first read. From here on, only COMMIT can be kept waiting.
        locks.execute(connection, "PRAGMA schema_version")
        yield connection, _version(connection, path)


@contextmanager
def creation(path: Path) -> Iterator[sqlite3.Connection]:
    """The first transaction of a new plant, which appears whole or not at all."""
    _check_free(path)
    with explained(path), _draft_for(path) as draft:
        with closing(_connect(draft)) as connection:
            connection.execute("BEGIN")
            schema.create(connection)
            yield connection
            soundness.begin(connection)
            soundness.seal(connection, draft)
            locks.execute(connection, "COMMIT")
        _publish(draft, path)


def back_up(path: Path, target: Path, *, force: bool = False) -> int:
    """Copies one state of a plant, and returns its latest event.

    The copy is checked before it takes its name. Writers wait only while the pages are copied.
    """
    _check_target(path, target, force)
    if not force:
        _check_free(target)
    elif target.is_symlink():
        target = Path(os.path.realpath(target))
    with explained(target), _draft_for(target) as draft:
        with closing(_connect(draft)) as copy:
            # A draft needs no journal, and is synced only once the plant is free again.
            copy.execute("PRAGMA journal_mode = OFF")
            copy.execute("PRAGMA synchronous = OFF")
            with _locked(path, write=False) as (source, _), blaming(target):
                soundness.check_pages(source, path)
                source.backup(copy)
        with explained(path), closing(_connect(draft)) as copy:
            if (version := _version(copy, path)) < schema.VERSION:
                with stand_in(copy, draft, version, write=False):
                    pass
            else:
                soundness.read_through(copy, draft)
            event = int(copy.execute("SELECT max(number) FROM events").fetchone()[0])
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if force:
            _replace(draft, target)
        else:
            _publish(draft, target)
    return event


def _check_target(path: Path, target: Path, force: bool) -> None:
    own, answers = os.path.realpath(path), list[Answer]()
    is_same = os.path.exists(target) and os.path.exists(path) and target.samefile(path)
    if is_same or os.path.realpath(target) == f"{own}-journal":
        message = "this is the plant's own file. Use another name."
    elif os.path.exists(target) and not os.path.isfile(target):
        message = "this is not a file. Name the file that the backup is to be."
    elif os.path.lexists(target) and not force:
        message = "this exists, so it is not replaced. Use another name."
        answers = [Answer("To replace it", "force", True)]
    else:
        return
    raise InputError(message, code="would-overwrite", location=str(target), answers=answers)


def _replace(draft: Path, target: Path) -> None:
    """Waits for a writer of the old file, whose journal SQLite would apply to the new one."""
    with ExitStack() as held:
        try:
            old = held.enter_context(closing(_connect(target)))
            locks.execute(old, "BEGIN EXCLUSIVE")
        except sqlite3.DatabaseError:
            # It is damaged or no plant, so nobody is writing to it.
            held.close()
        if sys.platform == "win32":
            # Windows replaces no file that is open, which keeps a writer safe just as well.
            held.close()
        else:
            # A plant that an administrator restores must stay usable by the service that owns it.
            with suppress(OSError):
                status = target.stat()
                os.chown(draft, status.st_uid, status.st_gid)
        Path(f"{target}-journal").unlink(missing_ok=True)
        draft.replace(target)
    sync_folder(target.parent)


@contextmanager
def _draft_for(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".misa-{secrets.token_hex(6)}.tmp")
    draft.touch(_PRIVATE, exist_ok=False)
    try:
        yield draft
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
        # Else a row that is replaced would stay in its table's tally.
        connection.execute("PRAGMA recursive_triggers = ON")
    except BaseException:
        connection.close()
        raise
    return connection


def _give_back_space(connection: sqlite3.Connection) -> None:
    """An upgrade can leave most of the file unused. If this fails, the next event tries again."""
    with suppress(sqlite3.DatabaseError):
        query = (
            "SELECT freelist_count * 10 > page_count FROM pragma_freelist_count, pragma_page_count"
        )
        if connection.execute(query).fetchall()[0][0]:
            connection.execute("VACUUM")


def _version(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
        raise no_plant(path)
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > schema.VERSION:
        raise InputError(
            f"this plant has format version {version}, and this release of MISA reads "
            f"up to version {schema.VERSION}. Upgrade misa-scheduler.",
            code="newer-format",
            location=str(path),
        )
    return int(version)


def _check_free(path: Path) -> None:
    # SQLite would apply the journal of an earlier plant to the new one.
    for taken in (path, Path(f"{path}-journal")):
        if os.path.lexists(taken):
            message = f"{taken} exists, and is never overwritten. Use another name."
            raise InputError(message, code="file-exists")


def _publish(draft: Path, path: Path) -> None:
    """Takes the name only if it is free, even against another process that wants it too."""
    try:
        _take_name(draft, path)
    except OSError:
        _check_free(path)
        # This file system has no hard links.
        path.touch(_PRIVATE, exist_ok=False)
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
        log_notes(
            [Issue("left-over", f"{path} is left over: {error.strerror or error}. Delete it.")]
        )
