"""The master data of versions 1 and 2, after each event that changed it.

Those files have a whole JSON instance for each such event, in which every setup row with "any" is
spelled out. Beside it, version 2 has three facts: those general rows, the work centres, and the
extra shifts that an export has listed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import permutations
from typing import Any, NamedTuple

import msgspec

from misa.io.formats import json_instance
from misa.model.calendar import Interval
from misa.model.errors import InputError
from misa.model.master_data import Machine, MasterData
from misa.model.order import Order
from misa.model.setups import Setup, SetupTimes
from misa.store.encoding import DamageError, decoded, encoded
from misa.store.migration.old_tables import OldTables
from misa.store.order_records import REMOVED

Setups = tuple[Setup, ...]
_Change = tuple[str, str]

# The types of the keys and of the entries.
MASTER_FACTS: dict[str, tuple[type, Any]] = {
    "open_setups": (str, Setups),
    "centres": (str, tuple[str, ...]),
    "listed_shifts": (int, tuple[Interval, ...]),
}


class MasterState(NamedTuple):
    event: int
    plant: MasterData
    listed_shifts: dict[str, tuple[Interval, ...]]


class _Row(msgspec.Struct, rename={"before": "from", "after": "to"}, gc=False):
    before: str
    after: str
    time: int


class FamilyLog:
    """Tells which setup families could follow each other on a machine after an event."""

    def __init__(self, old: OldTables) -> None:
        self._old = old
        self._versions: dict[int, list[tuple[int, set[tuple[int, str]]]]] = defaultdict(list)
        self._times = dict(old.rows("events", number=int, time=int))
        self._closed = dict(old.rows("orders", id=int, closed=int | None))

    def add(self, event: int, order_id: int, order: Order | None) -> None:
        operations = order.operations if order else ()
        met = {(mode.machine, one.family) for one in operations if one.family for mode in one.modes}
        self._versions[order_id].append((event, met))

    def at(self, event: int) -> dict[int, set[str]]:
        """By machine, those of the orders that were open, or were the last on some machine."""
        now = self._times.get(event, 0)
        latest = (
            f"WHERE stage >= 2 AND finish <= {now} GROUP BY machine HAVING max(finish) NOT NULL"
        )
        last = {id for (id,) in self._old.rows("operations", latest, order_id=int)}
        families: dict[int, set[str]] = defaultdict(set)
        for id, versions in self._versions.items():
            if (closed := self._closed[id]) in (None, REMOVED) or closed > now or id in last:
                for machine, family in next((m for e, m in reversed(versions) if e <= event), ()):
                    families[machine].add(family)
        return families


def master_states(old: OldTables, families: FamilyLog) -> Iterator[MasterState]:
    """The first is that of event 1."""
    changes: dict[int, list[tuple[str, str, str | None]]] = defaultdict(list)
    only = f"WHERE field IN {tuple(MASTER_FACTS)}"
    for event, *row in old.rows("facts", only, event=int, field=str, key=str, value=str | None):
        changes[event].append(tuple(row))
    facts: dict[str, dict[Any, Any]] = {field: {} for field in MASTER_FACTS}
    collapser = _Collapser()
    rewritten = {event for (event,) in old.rows("layouts", event=int)}
    plant, setups = _parsed(next(old.rows("plant", layout=str), [""])[0])
    for event in sorted({1, *changes, *rewritten}):
        for (text,) in old.rows("layouts", f"WHERE event = {event}", layout=str):
            plant, setups = _parsed(text)
        for field, key, value in changes[event]:
            key_type, entry_type = MASTER_FACTS[field]
            if value:
                facts[field][decoded(key, key_type)] = decoded(value, entry_type)
            else:
                facts[field].pop(decoded(key, key_type), None)
        general = facts["open_setups"]
        met = families.at(event) if general else {}
        machines = tuple(
            one._replace(
                setups=collapser.rows(
                    at,
                    one,
                    setups.get(one.name, b"[]"),
                    general.get(one.name, ()),
                    met.get(at, set()),
                ),
                centres=facts["centres"].get(one.name),
            )
            for at, one in enumerate(plant.machines)
        )
        listed = _by_name(plant, facts["listed_shifts"])
        yield MasterState(event, replace(plant, machines=machines), listed)


def _parsed(text: str) -> tuple[MasterData, dict[str, bytes]]:
    """The setups stay JSON, by machine: they can be a million rows, and seldom change."""
    document = decoded(text, dict[str, msgspec.Raw])
    machines = decoded(document.get("machines", "[]"), list[dict[str, msgspec.Raw]])
    setups = {decoded(one.get("name"), str): bytes(one.pop("setups", b"[]")) for one in machines}
    try:
        rest = encoded({**document, "machines": machines})
        return json_instance.decode(rest, "its master data").plant, setups
    except InputError as error:
        raise DamageError(str(error)) from None


class _Collapser:
    """Puts the general rows in place of the rows that spell them out."""

    def __init__(self) -> None:
        self._free: dict[int, frozenset[_Change]] = defaultdict(frozenset)
        self._collapsed = lru_cache(maxsize=64)(_collapsed)

    def rows(
        self, at: int, machine: Machine, text: bytes, general: Setups, families: set[str]
    ) -> Setups:
        met = frozenset({*families, *filter(None, [machine.initial_family])} if general else ())
        rows, self._free[at] = self._collapsed(text, general, met, self._free[at])
        return rows


def _collapsed(
    text: bytes, general: Setups, families: frozenset[str], free: frozenset[_Change]
) -> tuple[Setups, frozenset[_Change]]:
    """The rows, and the changes that stay free of a setup although a general row covers them.

    A change that was not spelled out took no time, and plans rest on that if the machine could meet
    both families at once. It gets a row of 0. `free` has such changes from earlier events.
    """
    times = {(row.before, row.after): row.time for row in decoded(text, list[_Row])}
    stated = SetupTimes(general).stated
    unlisted = {*free, *permutations(families, 2)} - times.keys()
    free = frozenset(change for change in unlisted if stated(*change))
    times |= dict.fromkeys(sorted(free), 0)
    own = (Setup(*change, time) for change, time in times.items() if stated(*change) != time)
    return (*own, *general), free


def _by_name(
    plant: MasterData, shifts: Mapping[int, tuple[Interval, ...]]
) -> dict[str, tuple[Interval, ...]]:
    """Operator or tool number n had the key -1 - n."""
    if not all(-len(plant.resources) <= key < len(plant.machines) for key in shifts):
        raise DamageError("a machine, an operator or a tool is missing")
    names = {
        key: (plant.machines[key] if key >= 0 else plant.resources[~key]).name for key in shifts
    }
    return {names[key].removesuffix(" (removed)"): spans for key, spans in shifts.items()}
