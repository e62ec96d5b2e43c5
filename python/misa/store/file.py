"""A plant's SQLite file: how it is made, and its transactions.

Each transaction has a connection of its own, so threads and processes share nothing but the file.
The rollback journal keeps the plant one file. SQLite gives the journal the permissions of the file.
"""

import os
import secrets
import sqlite3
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
from misa.store.backup_names import how_to_restore
from misa.store.encoding import DamageError
from misa.store.migration.stand_in import stand_in

# A plant holds a business's orders, so only its owner may read a new file.
_PRIVATE = 0o600
# Gives a draft a name that must be free. Windows can rename so, and then has no second name to
# delete, which it refuses while any program has the file open.
_take_name = os.rename if os.name == "nt" else os.link
_CAUSES = {
    sqlite3.SQLITE_BUSY: ("busy-file", "another program holds the plant"),
    sqlite3.SQLITE_FULL: ("disk-full", "the disk is full"),
    sqlite3.SQLITE_IOERR: ("disk-full", "the disk is full or cannot be used"),
    sqlite3.SQLITE_READONLY: ("read-only", "the plant or its folder is read-only"),
    sqlite3.SQLITE_CANTOPEN: ("unusable-file", "the plant or its folder cannot be opened"),
}
# SQLite tells with these that a statement is wrong, or does not fit the tables that it meets.
_MISFITS = sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_MISMATCH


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
        with tables as current, _examined(current):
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
    with _explained(path), turn, closing(_connect(path)) as connection:
        locks.execute(connection, "BEGIN IMMEDIATE" if write else "BEGIN")
        # A reader gets its lock with its first read. From here on, only COMMIT can be kept waiting.
        locks.execute(connection, "PRAGMA schema_version")
        yield connection, _version(connection, path)


@contextmanager
def creation(path: Path) -> Iterator[sqlite3.Connection]:
    """The first transaction of a new plant, which appears whole or not at all."""
    _check_free(path)
    with _explained(path), _draft_for(path) as draft:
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
    with _explained(target), _draft_for(target) as draft:
        with closing(_connect(draft)) as copy:
            # A draft needs no journal, and is synced only once the plant is free again.
            copy.execute("PRAGMA journal_mode = OFF")
            copy.execute("PRAGMA synchronous = OFF")
            with _locked(path, write=False) as (source, _), _blaming(target):
                soundness.check_pages(source, path)
                source.backup(copy)
        with _explained(path), closing(_connect(draft)) as copy:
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
    own = os.path.realpath(path)
    is_same = os.path.exists(target) and os.path.exists(path) and target.samefile(path)
    if is_same or os.path.realpath(target) == f"{own}-journal":
        message, answers = "this is the plant's own file. Use another name.", []
    elif os.path.exists(target) and not os.path.isfile(target):
        message, answers = "this is not a file. Name the file that the backup is to be.", []
    elif os.path.lexists(target) and not force:
        message = "this exists, so it is not replaced. Use another name."
        answers = [Answer("To replace it", "force", True)]
    else:
        return
    raise InputError(message, code="would-overwrite", location=str(target), answers=answers)


@contextmanager
def _blaming(target: Path) -> Iterator[None]:
    """It is the copy that needs room, and not the plant."""
    try:
        yield
    except sqlite3.Error as error:
        if _code_of(error) not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise
        with _explained(target):
            raise


def _replace(draft: Path, target: Path) -> None:
    """Waits for a writer of the old file, whose journal SQLite would apply to the new one."""
    with ExitStack() as held:
        try:
            old = held.enter_context(closing(_connect(target)))
            locks.execute(old, "BEGIN EXCLUSIVE")
        except sqlite3.DatabaseError:
            # It is damaged or no plant, so nobody is writing to it.
            held.close()
        if os.name == "nt":
            # Windows replaces no file that is open, which keeps a writer safe just as well.
            held.close()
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
        raise _no_plant(path)
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > schema.VERSION:
        raise InputError(
            f"this plant has format version {version}, and this release of MISA reads "
            f"up to version {schema.VERSION}. Upgrade misa-scheduler.",
            code="newer-format",
            location=str(path),
        )
    return int(version)


def _no_plant(path: Path) -> StoreError:
    message = "this is not a plant. Make one with `misa plant init DB FILE`."
    return StoreError(message, code="not-a-plant", location=str(path))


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


def _code_of(error: sqlite3.Error) -> int:
    """0 for an error that Python raises by itself."""
    return int(getattr(error, "sqlite_errorcode", 0) & 0xFF)


@contextmanager
def _examined(connection: sqlite3.Connection) -> Iterator[None]:
    """A statement that fails on sound tables is a fault of ours, and its error goes on as it is."""
    try:
        yield
    except sqlite3.Error as error:
        if _code_of(error) in _MISFITS and (damage := schema.damage_in(connection)):
            raise DamageError(damage) from None
        raise


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    def unusable(code: str, cause: object) -> StoreError:
        return StoreError(f"{cause}. Nothing was changed.", code=code, location=str(path))

    def damaged(error: Exception) -> StoreError:
        cause = " ".join(str(error).replace("*** in database main ***", "").split())
        return StoreError(
            f"the plant is damaged ({cause}). Nothing was changed. A copy that is made while the "
            f"plant is in use can be torn like this. {how_to_restore(path)}",
            code="damaged-file",
            location=str(path),
        )

    try:
        yield
    except locks.BusyError as error:
        raise unusable("busy-file", error) from None
    except DamageError as error:
        raise damaged(error) from None
    except sqlite3.Error as error:
        if (code := _code_of(error)) == sqlite3.SQLITE_NOTADB:
            raise _no_plant(path) from None
        if code in _CAUSES:
            raise unusable(*_CAUSES[code]) from None
        # Python raises the second for a text that is not UTF-8.
        if code == sqlite3.SQLITE_CORRUPT or (not code and type(error) is sqlite3.OperationalError):
            raise damaged(error) from None
        if code and code not in _MISFITS:
            raise unusable("unusable-file", f"the plant cannot be used ({error})") from None
        raise
    except UnicodeEncodeError as error:
        raise InputError(f"{error.object[:80]!a} is not valid text") from None
    except OSError as error:
        raise StoreError(
            f"cannot be written: {error.strerror or error}", location=str(path)
        ) from None
