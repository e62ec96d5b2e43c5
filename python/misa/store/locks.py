"""Waiting for a plant's file.

SQLite's own wait is deaf to Ctrl-C, and sleeps for up to a tenth of a second at a time. So a
connection never waits, and the few statements that take a lock are tried again from here.
"""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

# A writer holds the file while it searches, so others may have to wait for several responses.
BUSY_SECONDS = 120
# The pause between two tries doubles from the first to the longest.
FIRST_PAUSE = 0.0005
LONGEST_PAUSE = 0.004

_unwanted: ContextVar[Callable[[], bool]] = ContextVar("unwanted", default=lambda: False)
# This process's readers: the file's journal, the thread, and a mark that tells nested ones apart.
_readers: set[tuple[str, int, object]] = set()


class BusyError(Exception):
    """The file has been held for `BUSY_SECONDS`."""


class AbandonedError(Exception):
    """A wait was given up, as `abandoning` asked."""


@contextmanager
def abandoning(unwanted: Callable[[], bool]) -> Iterator[None]:
    """Ends this thread's waits once they are `unwanted`, since only the main one hears Ctrl-C."""
    token = _unwanted.set(unwanted)
    try:
        yield
    finally:
        _unwanted.reset(token)


def execute(connection: sqlite3.Connection, statement: str) -> None:
    """Runs a statement that takes a lock.

    A COMMIT that meets readers keeps new ones out between its tries, so its turn comes.
    """
    for _ in _tries():
        try:
            connection.execute(statement).fetchall()
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Keeps this process's threads from starving a writer in another one.

    On POSIX, a reader joins the lock that its process has already, without a look for a waiting
    writer, so readers that overlap would never let go. A writer shows itself by its journal. While
    that exists, a reader waits for the others to leave, and then has to ask for the lock anew.
    """
    journal, thread = f"{os.path.realpath(path)}-journal", threading.get_ident()
    reader = journal, thread, object()
    try:
        for _ in _tries():
            _readers.add(reader)
            others = {one[1] for one in _readers.copy() - {reader} if one[0] == journal}
            if not others or thread in others or not os.path.exists(journal):
                break
            _readers.discard(reader)
        yield
    finally:
        _readers.discard(reader)


def _tries() -> Iterator[None]:
    deadline, pause = time.monotonic() + BUSY_SECONDS, FIRST_PAUSE
    while True:
        yield
        if _unwanted.get()():
            raise AbandonedError
        if time.monotonic() >= deadline:
            raise BusyError(f"another program has held the plant for {BUSY_SECONDS} s")
        time.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)
