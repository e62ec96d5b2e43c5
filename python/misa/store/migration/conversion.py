"""Writes the whole history of a file of version 1 or 2 into empty tables of the present version."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import sub

from misa.model.master_data import MasterData
from misa.store.encoding import DamageError
from misa.store.fact_records import FactRecords
from misa.store.master_records import MasterRecords
from misa.store.migration.old_master_data import MASTER_FACTS, FamilyLog, master_states
from misa.store.migration.old_orders import order_versions
from misa.store.migration.old_tables import OldTables
from misa.store.order_records import OrderRecords
from misa.store.place_records import NOWHERE, PlaceRecords
from misa.store.zone_records import ZoneRecords

_PLACE = dict.fromkeys(("machine", "start", "finish", "stage", "pinned"), int | None)
# The columns that mean what they always meant.
_UNCHANGED: dict[str, dict[str, object]] = {
    "events": {
        **dict.fromkeys(("number", "time", "new_work", "live"), int),
        **dict.fromkeys(("recorded", "description", "summary"), str),
    },
    "event_ids": {"id": str, "event": int},
    "withdrawals": {"event": int, "undo": int},
    "settings": {"event": int, "settings": str},
    "orders": {"id": int, "name": str, "event": int, "closed": int | None},
    "terms": {
        "order_id": int,
        "event": int,
        "due": int | None,
        "weight": int | float,
        "cancelled": int,
    },
    "operations": {"id": int, "name": str, "order_id": int, **_PLACE},
    "crews": {"id": int, "crew": str},
    "moves": {"event": int, "differences": bytes},
    "facts": {"field": str, "key": str, "event": int, "value": str | None},
    "tokens": {
        "number": int,
        "revoked": str | None,
        **dict.fromkeys(("digest", "role", "name", "made"), str),
    },
}


def convert(old: OldTables, new: sqlite3.Connection) -> None:
    for table, columns in _UNCHANGED.items():
        insert(new, table, list(columns), old.rows(table, **columns))
    staffing = old.rows("staffing", crew=int, operation_id=int)
    new.executemany("UPDATE operations SET crew = ? WHERE id = ?", staffing)
    _convert_outages(old, new)
    _convert_places(old, PlaceRecords(new))
    families = FamilyLog(old)
    for event, order_id, order in order_versions(old):
        OrderRecords(new).save_version(order_id, event, order)
        families.add(event, order_id, order)
    new.execute(f"DELETE FROM facts WHERE field IN {tuple(MASTER_FACTS)}")
    before: MasterData | None = None
    listed: object = {}
    for event, plant, shifts in master_states(old, families):
        MasterRecords(new).save(event if before else 0, before, plant)
        FactRecords(new).save_field(event, "listed_shifts", listed, shifts)
        before, listed = plant, shifts
    # The releases closed an order once its planned end had passed. Those stay closed.
    for event, time in old.rows("events", number=int, time=int):
        FactRecords(new).save_field(event, "presumed_closed_until", None, time)
    ZoneRecords(new).adopt(MasterRecords(new).load(0).clock)


def insert(
    connection: sqlite3.Connection,
    table: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
) -> None:
    marks = ", ".join("?" * len(columns))
    connection.executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({marks})", rows)


def _convert_outages(old: OldTables, new: sqlite3.Connection) -> None:
    """Operator or tool number n was machine -1 - n."""
    rows = old.rows(
        "outages", "ORDER BY rowid", machine=int, event=int, since=int, until=int | None
    )
    insert(
        new,
        "outages",
        ("part", "position", "event", "since", "until"),
        (("machines", at, *rest) if at >= 0 else ("resources", ~at, *rest) for at, *rest in rows),
    )


def _convert_places(old: OldTables, new: PlaceRecords) -> None:
    """An event of version 1 has no moves, but a row with each new place."""
    changes = defaultdict(list)
    for event, *row in old.rows("changes", "ORDER BY 1, 2", event=int, operation_id=int, **_PLACE):
        changes[event].append(row)
    events = {*old.rows("events", number=int)} - {*old.rows("moves", event=int)}
    places: dict[int, Sequence[int]] = {}
    for (event,) in sorted(events):
        differences = {}
        for id, machine, start, finish, stage, pinned in changes[event]:
            if machine is not None and None in (start, finish, stage):
                raise DamageError("an operation's place is incomplete")
            place = (
                NOWHERE
                if machine is None
                else (machine + 1, start, finish - start, stage, pinned or 0, 0)
            )
            differences[id] = tuple(map(sub, place, places.get(id, NOWHERE)))
            places[id] = place
        new.save_moves(event, differences, {})
