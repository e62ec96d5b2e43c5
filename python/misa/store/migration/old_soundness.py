"""Finds the tears in an older file. It has no tallies, so its history has to tell."""

import sqlite3
from collections import defaultdict
from itertools import accumulate
from operator import add
from pathlib import Path

import msgspec

from misa.store import soundness
from misa.store.encoding import DamageError, decompressed

_NOWHERE = (0, 0, 0, 0)


def check_pages(file: sqlite3.Connection, path: Path) -> None:
    soundness.check_pages(file, path)
    if (verdict := file.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise DamageError(verdict)


def check_converted(new: sqlite3.Connection) -> None:
    """The moves of all events must lead to the machine, times and stage that each operation has."""
    soundness.check_history(new)
    places: dict[int, tuple[int, ...]] = defaultdict(lambda: _NOWHERE)
    for (pack,) in new.execute("SELECT differences FROM moves"):
        try:
            gaps, *columns = msgspec.msgpack.decode(decompressed(pack), type=list[list[int]])
            for id, *moved in zip(accumulate(gaps), *columns, strict=True):
                places[id] = tuple(map(add, places[id], moved))
        except (msgspec.DecodeError, ValueError) as error:
            raise DamageError(str(error)) from None
    query = (
        "SELECT id, machine + 1, start, finish - start, stage FROM operations WHERE machine >= 0"
    )
    present = {id: tuple(place) for id, *place in new.execute(query)}
    if present != {id: place for id, place in places.items() if place != _NOWHERE}:
        raise DamageError("the plan does not agree with the history")
