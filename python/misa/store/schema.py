"""The tables of a plant's file. docs/engineer/plant-file.md says what each one holds."""

import sqlite3
from contextlib import closing

APPLICATION_ID = int.from_bytes(b"MISA")
VERSION = 3

_TABLES = """
CREATE TABLE events (
    number INTEGER PRIMARY KEY, time INTEGER NOT NULL, recorded TEXT NOT NULL,
    description TEXT NOT NULL, summary TEXT NOT NULL,
    new_work INTEGER NOT NULL, live INTEGER NOT NULL, data BLOB);
CREATE TABLE event_ids (id TEXT PRIMARY KEY, event INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE receipts (
    id TEXT, content TEXT, sender TEXT, moment INTEGER, event INTEGER NOT NULL,
    PRIMARY KEY (id, content, sender, moment)) WITHOUT ROWID;
CREATE TABLE zone (name TEXT NOT NULL);
CREATE TABLE withdrawals (event INTEGER PRIMARY KEY, undo INTEGER NOT NULL);
CREATE TABLE settings (event INTEGER PRIMARY KEY, settings TEXT NOT NULL);
CREATE TABLE master_changes (
    part TEXT, position INTEGER, field TEXT, event INTEGER, value_id INTEGER NOT NULL,
    PRIMARY KEY (part, position, field, event)) WITHOUT ROWID;
CREATE TABLE master_values (
    id INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE, value BLOB NOT NULL);
CREATE TABLE outages (
    id INTEGER PRIMARY KEY, event INTEGER NOT NULL, part TEXT NOT NULL, position INTEGER NOT NULL,
    since INTEGER NOT NULL, until INTEGER);
CREATE TABLE orders (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, event INTEGER NOT NULL, closed INTEGER,
    unconfirmed INTEGER NOT NULL DEFAULT 0);
CREATE INDEX orders_unconfirmed ON orders (id) WHERE unconfirmed;
CREATE INDEX orders_by_closing ON orders (closed);
CREATE TABLE versions (
    order_id INTEGER, event INTEGER, has_texts INTEGER NOT NULL, record BLOB,
    PRIMARY KEY (order_id, event));
CREATE TABLE terms (
    order_id INTEGER, event INTEGER, due INTEGER, weight NOT NULL, cancelled INTEGER NOT NULL,
    PRIMARY KEY (order_id, event)) WITHOUT ROWID;
CREATE TABLE operations (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, order_id INTEGER NOT NULL, machine INTEGER,
    start INTEGER, finish INTEGER, stage INTEGER, pinned INTEGER, crew INTEGER,
    duties TEXT, duties_checksum INTEGER);
CREATE INDEX operations_by_order ON operations (order_id);
CREATE INDEX operations_begun ON operations (machine, finish) WHERE stage >= 2;
CREATE TABLE crews (id INTEGER PRIMARY KEY, crew TEXT NOT NULL UNIQUE);
CREATE TABLE moves (event INTEGER PRIMARY KEY, differences BLOB NOT NULL);
CREATE TABLE facts (
    field TEXT, key TEXT, event INTEGER, value TEXT, PRIMARY KEY (field, key, event)) WITHOUT ROWID;
CREATE TABLE exports (
    name TEXT, event INTEGER, record BLOB NOT NULL, PRIMARY KEY (name, event)) WITHOUT ROWID;
CREATE TABLE export_tables (event INTEGER PRIMARY KEY, record TEXT NOT NULL, digests TEXT NOT NULL);
CREATE TABLE export_sheets (digest TEXT PRIMARY KEY, cells BLOB NOT NULL);
CREATE TABLE scenarios (name TEXT PRIMARY KEY, event INTEGER NOT NULL, changes TEXT NOT NULL);
CREATE TABLE inbox (name TEXT PRIMARY KEY, record BLOB NOT NULL);
CREATE TABLE tokens (
    number INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, role TEXT NOT NULL,
    name TEXT NOT NULL, made TEXT NOT NULL, revoked TEXT)
"""


def create(connection: sqlite3.Connection) -> None:
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {VERSION}")
    for statement in _TABLES.split(";"):
        connection.execute(statement)


def columns(connection: sqlite3.Connection) -> dict[str, list[str]]:
    """Those of each table that a database has."""
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    own = "SELECT name FROM pragma_table_info(?)"
    return {
        table: [column for (column,) in connection.execute(own, (table,))]
        for (table,) in connection.execute(query).fetchall()
    }


def expected_columns() -> dict[str, list[str]]:
    with closing(sqlite3.connect(":memory:")) as empty:
        create(empty)
        return columns(empty)


def damage_in(connection: sqlite3.Connection) -> str | None:
    """What is wrong with the tables, if anything. It reads the whole file."""
    found = columns(connection)
    for table, expected in expected_columns().items():
        if not set(expected) <= set(found.get(table, ())):
            return f'the table "{table}" is missing, or lacks a column'
    if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        return str(verdict)
    query = (
        "SELECT 1 FROM events WHERE NOT json_valid(summary) "
        "UNION SELECT 1 FROM facts WHERE key != '' AND NOT json_valid(key)"
    )
    return "malformed JSON" if connection.execute(query).fetchall() else None
