"""The ids by which a plant knows an event that is sent again."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from misa.floor.events.event import Event
from misa.model.errors import InputError
from misa.model.issues import Issue
from misa.store.records import Records


class Incoming(NamedTuple):
    """An event, or None for one that is known already, with the ids to be kept for it."""

    event: Event | None
    ids: Sequence[str] = ()
    notes: Sequence[Issue] = ()


def check_id(id: object) -> None:
    if id is not None and not (isinstance(id, str) and id.strip()):
        raise InputError(f"an event's id must be text, not {id!r}", field="id")


def ids_of(incoming: Incoming, id: str | None) -> Iterable[str]:
    return dict.fromkeys([*incoming.ids, *([id] if id else [])])


def known_already(records: Records, id: str | None) -> Incoming | None:
    if id and (known := records.event_with(id)):
        message = f'"{id}" was applied as event {known[0]}: {known[1]}'
        return Incoming(None, notes=[Issue("known-id", message, field="id")])
    return None
