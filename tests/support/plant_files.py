"""A plant's file, seen and changed from below."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from misa.store.file import transaction
from misa.store.records import Head, Records
from tests.support.released import RELEASED


def copied(folder, name="plant-version-2"):
    """A file that a release has stored."""
    return Path(shutil.copy(RELEASED / f"{name}.db", folder))


def altered(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)
    return path


def value_of(path, query):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(query).fetchone()[0]


def save(plant, before, after, data=None):
    """Stores any floor as the next event, with no planning."""
    with transaction(plant._journal.path, write=True) as connection:
        records = Records(connection)
        head = Head(records.head().number + 1, after.now, after.new_work, False)
        records.save(head, "changed", {}, (), before, after, data)
