"""Tells a plant's file from a torn copy, whose pages are from different moments.

Triggers keep a tally of each table, in the transaction that changes the table. A page from another
moment makes a table disagree with its tally, or with its indexes. To find that out, the whole file
must be read, which is too slow for each command on a large plant. So each commit also leaves a
seal, which says which file was written and when. A file that still fits its seal has been neither
copied nor written over, and is not read through.
"""

import os
import sqlite3
import time
from pathlib import Path

from misa.store import schema
from misa.store.encoding import DamageError

# A file up to this size is read through whatever its seal says, which takes a few milliseconds.
SMALL_BYTES = 500_000
# How long after its seal a commit may write. After a slower one the file is just read through.
COMMIT_SECONDS = 2
# Rows are changed in place only in these tables. For the others, the number of rows is the tally.
_CHANGING = {
    "orders": ("id", "closed", "unconfirmed"),
    "operations": (
        *("id", "order_id", "machine", "start", "finish", "stage", "pinned", "crew"),
        "duties_checksum",
    ),
    "tokens": ("number", "revoked"),
}
# A prime that keeps each product, and the sum of all rows, within SQLite's integers.
_PRIME = 2**31 - 1

# How each file stood when this process last wrote it or read it through.
_sound: dict[Path, tuple[int, ...]] = {}


def begin(connection: sqlite3.Connection) -> None:
    """Starts to keep the tallies of a file that has none."""
    tables = list(schema.columns(connection))
    connection.execute("CREATE TABLE tallies (number INTEGER PRIMARY KEY, name TEXT, total)")
    connection.execute("CREATE TABLE seal (file TEXT, written REAL)")
    connection.execute("INSERT INTO seal VALUES (NULL, 0)")
    for number, table in enumerate(tables):
        row = number, table, _tally(connection, table)
        connection.execute("INSERT INTO tallies VALUES (?, ?, ?)", row)
        new, old = f"+ {_share(table, 'new')}", f"- {_share(table, 'old')}"
        changes = {"INSERT": new, "DELETE": old}
        if table in _CHANGING:
            changes["UPDATE"] = f"{new} {old}"
        for verb, change in changes.items():
            connection.execute(
                f"CREATE TRIGGER {table}_{verb.lower()} AFTER {verb} ON {table} "
                f"BEGIN UPDATE tallies SET total = total {change} WHERE number = {number}; END"
            )


def seal(connection: sqlite3.Connection, path: Path) -> None:
    """The last statement before a commit."""
    values = str(os.stat(path).st_ino), time.time()
    connection.execute("UPDATE seal SET file = ?, written = ?", values)


def trust(path: Path) -> None:
    """For a file that this process has just written."""
    _sound[path] = _stamp(os.stat(path))


def check(connection: sqlite3.Connection, path: Path) -> None:
    """Raises `DamageError`. It takes a transaction that has changed nothing yet."""
    status = os.stat(path)
    if _sound.get(path) == _stamp(status):
        return
    if status.st_size <= SMALL_BYTES or not _is_sealed(connection, status):
        read_through(connection, path)
    _sound[path] = _stamp(status)


def read_through(connection: sqlite3.Connection, path: Path) -> None:
    check_pages(connection, path)
    if not {"tallies", "seal"} <= schema.columns(connection).keys():
        raise DamageError("its tallies are missing")
    if damage := schema.damage_in(connection):
        raise DamageError(damage)
    for table, total in connection.execute("SELECT name, total FROM tallies").fetchall():
        if _tally(connection, table) != total:
            raise DamageError(f'the table "{table}" does not add up')
    check_history(connection)


def check_pages(connection: sqlite3.Connection, path: Path) -> None:
    """SQLite fills a last page that is cut short with zeros, and says nothing."""
    query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    if os.stat(path).st_size < connection.execute(query).fetchone()[0]:
        raise DamageError("its end is missing")


def check_history(connection: sqlite3.Connection) -> None:
    """No event is missing, and no row is from an event that the file does not have."""
    count, last = connection.execute("SELECT count(*), max(number) FROM events").fetchone()
    if count != last:
        raise DamageError("an event is missing")
    for table, columns in schema.columns(connection).items():
        later = f"SELECT 1 FROM {table} WHERE event > ? LIMIT 1"
        if "event" in columns and connection.execute(later, (last,)).fetchall():
            raise DamageError(f'the table "{table}" is ahead of the history')


def _is_sealed(connection: sqlite3.Connection, status: os.stat_result) -> bool:
    """A copy can be given the original's time of modification, but not its time of change."""
    try:
        rows = connection.execute("SELECT file, written FROM seal").fetchall()
    except sqlite3.OperationalError:
        return False
    changed = max(status.st_mtime, status.st_ctime)
    return any(
        file == str(status.st_ino) and abs(changed - written) <= COMMIT_SECONDS
        for file, written in rows
    )


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _tally(connection: sqlite3.Connection, table: str) -> int:
    query = f"SELECT coalesce(sum({_share(table, table)}), 0) FROM {table}"
    return int(connection.execute(query).fetchone()[0])


def _share(table: str, row: str) -> str:
    """What a row adds to its tally. The key is a factor, so that a swap of two rows shows."""
    if table not in _CHANGING:
        return "1"
    key, *columns = _CHANGING[table]
    values = " + ".join(
        f"ifnull({row}.{column} % {_PRIME}, -1) * {7**power}"
        for power, column in enumerate(columns, 1)
    )
    return f"({values}) % {_PRIME} * ({row}.{key} % {_PRIME}) % {_PRIME}"
