"""What goes wrong with a plant's file, told so that its user can mend it."""

import sqlite3
from collections.abc import Iterator
from contextlib import (
    contextmanager,
)
from pathlib import Path

from misa.model.errors import InputError, StoreError
from misa.store import locks, schema
from misa.store.backup_names import how_to_restore
from misa.store.encoding import DamageError

_CAUSES = {
    sqlite3.SQLITE_BUSY: ("busy-file", "another program holds the plant"),
    sqlite3.SQLITE_FULL: ("disk-full", "the disk is full"),
    sqlite3.SQLITE_IOERR: ("disk-full", "the disk is full or cannot be used"),
    sqlite3.SQLITE_READONLY: ("read-only", "the plant or its folder is read-only"),
    sqlite3.SQLITE_CANTOPEN: ("unusable-file", "the plant or its folder cannot be opened"),
}
# SQLite tells with these that a statement is wrong, or does not fit the tables that it meets.
_MISFITS = sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_MISMATCH


def no_plant(path: Path) -> StoreError:
    message = "this is not a plant. Make one with `misa plant init DB FILE`."
    return StoreError(message, code="not-a-plant", location=str(path))


def _code_of(error: sqlite3.Error) -> int:
    """0 for an error that Python raises by itself."""
    return int(getattr(error, "sqlite_errorcode", 0) & 0xFF)


@contextmanager
def examined(connection: sqlite3.Connection) -> Iterator[None]:
    """A statement that fails on sound tables is a fault of ours, and its error goes on as it is."""
    try:
        yield
    except sqlite3.Error as error:
        if _code_of(error) in _MISFITS and (damage := schema.damage_in(connection)):
            raise DamageError(damage) from None
        raise


@contextmanager
def explained(path: Path) -> Iterator[None]:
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
            raise no_plant(path) from None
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


@contextmanager
def blaming(target: Path) -> Iterator[None]:
    """It is the copy that needs room, and not the plant."""
    try:
        yield
    except sqlite3.Error as error:
        if _code_of(error) not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise
        with explained(target):
            raise
