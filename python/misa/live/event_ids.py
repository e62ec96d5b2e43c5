"""The ids by which a plant knows an event that is sent again.

An id belongs to its sender and its content. The same again is a repeat. Other content is refused,
unless it happened on another day: many terminals count from 1 each morning.
"""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import NamedTuple

from misa.floor.events.event import Entry, Event, Report
from misa.floor.events.reports import Overrun
from misa.floor.state.settings import Settings
from misa.live.plant_time import wall_tick
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.names import name_key
from misa.store.encoding import encoded
from misa.store.id_records import IdRecords, Kept, Receipt
from misa.store.records import Records

# Moments on two sides of midnight that are closer than this may be one report and its retry.
_PLAINLY_APART = timedelta(hours=1)
# No two senders make the same UUID, so a tablet that has signed in anew still repeats itself.
_RANDOM = re.compile(r"(-?[0-9a-fA-F]){32}")


class Sent(NamedTuple):
    """An event as its sender names it. `content` is a digest, and `moment` the one stated.

    That is part of a report that `is_dated` by it. Of any other event it only tells when it came.
    """

    id: str
    content: str
    sender: str
    moment: int | None
    is_dated: bool

    @property
    def receipt(self) -> Receipt:
        return Receipt(*self[:4])

    def repeats(self, kept: Kept) -> bool:
        is_then = not self.is_dated or self.moment in (kept.moment, None)
        return kept.content is None or (kept.content == self.content and is_then)


class IdTakenError(InputError):
    """The sender has used this id for something else."""

    default_code = "id-taken"


class Incoming(NamedTuple):
    """An event, or None for one that is known already, with the receipts to be kept for it."""

    event: Event | None
    ids: Sequence[Receipt] = ()
    notes: Sequence[Issue] = ()


def sent(id: object, sender: object, moment: int | None, *content: object) -> Sent | None:
    """None without an id. `content` is all that the caller has given besides the moment."""
    if not isinstance(sender, str | None):
        raise InputError(f"the sender must be text, not {sender!r}", field="sender")
    if id is None:
        return None
    if not (isinstance(id, str) and id.strip()):
        raise InputError(f"an event's id must be text, not {id!r}", field="id")
    is_dated = any(isinstance(one, Report) and not isinstance(one, Overrun) for one in content)
    return Sent(id, digest(*content), sender or "", moment, is_dated)


def digest(*content: object) -> str:
    return hashlib.sha256(encoded(_essence(content)).encode()).hexdigest()[:24]


def _essence(value: object) -> object:
    """What stays the same in any front end and any spelling, and when an event gains a field."""
    match value:
        case Entry():
            fields = {one.name: given for one, given in value.given()}
            fields |= {name: name_key(text) for name, text in fields.items() if type(text) is str}
            return value.command(), {name: _essence(given) for name, given in fields.items()}
        case Settings():
            usual = asdict(Settings())
            return {name: one for name, one in asdict(value).items() if one != usual[name]}
        case Instance():
            return _outline(value)
        case tuple() | list():
            return [_essence(item) for item in value]
        case float() if value.is_integer():
            return int(value)
        case _:
            return value if isinstance(value, str | int | float | None) else repr(value)


def _outline(instance: Instance) -> object:
    """Without what counts from the start, which for many files is the day that they are read."""
    clock = instance.clock

    def date(ticks: int | None) -> object:
        return clock.date(ticks) if clock and ticks is not None else ticks

    if instance.export.has_start:
        return date(0), instance.orders, instance.export, repr(instance.plant)
    orders = [(o.name, o.quantity, o.weight, o.held, date(o.due)) for o in instance.orders]
    steps = [(s.name, s.modes, s.after, s.progress) for o in instance.orders for s in o.operations]
    return orders, steps


def ids_of(incoming: Incoming, id: Sent | None) -> Iterable[Receipt]:
    return [*incoming.ids, *([id.receipt] if id else [])]


def known_already(records: Records, id: Sent | None) -> Incoming | None:
    """The answer to a repeat. Refuses other content under an id that is taken."""
    if id is None or not (kept := IdRecords(records.connection).under(id.id)):
        return None
    kept = [one for one in kept if one.sender in (id.sender, None) or _RANDOM.fullmatch(id.id)]
    for one in kept:
        if id.repeats(one):
            message = f'"{id.id}" was applied as event {one.event}: {one.description}'
            return Incoming(None, notes=[Issue("known-id", message, field="id")])
    clock, head = records.plant().clock, records.head()
    present = max(head.time, wall_tick(clock, head.zone))
    refuse_taken(clock, id.id, present if id.moment is None else id.moment, kept)
    return None


def refuse_taken(
    clock: Clock | None, id: str, moment: int, kept: Iterable[Kept], where: str = ""
) -> None:
    """`kept` has what the sender has used the id for."""
    for one in kept:
        if not on_other_days(clock, moment, one.moment):
            raise IdTakenError(
                f'the id "{id}" was used for something else, in event {one.event}: '
                f"{one.description}. Give this one an id of its own. If it is a correction, "
                "undo that event first.",
                location=where,
                field="id",
            )


def on_other_days(clock: Clock | None, one: int, other: int) -> bool:
    if clock is None or abs(one - other) * clock.tick < _PLAINLY_APART:
        return False
    return clock.date(one).date() != clock.date(other).date()
