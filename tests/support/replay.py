"""A plant's stored events, read back and applied again."""

from pathlib import Path

from misa.floor.events.arrival import Opening
from misa.floor.events.event import Entry, Event
from misa.floor.events.planning import Dispatch, Refinement, Undo
from misa.live.event_ids import Incoming
from misa.live.journal import Journal
from misa.live.reapplying import stored_entry
from misa.live.undo import undo
from misa.model.errors import InputError
from misa.store.past_records import PastRecords


def stored_entries(journal: Journal) -> list[tuple[int, Entry]]:
    """Each with the plant's time after it."""
    entries = []
    with journal.records() as records:
        for event in PastRecords(records.connection).events(None, None, None):
            if (entry := stored_entry(records, event.number)) is None:
                message = f"an earlier MISA has stored event {event.number} only in words"
                raise InputError(message, code="old-event", location=str(journal.path))
            entries.append((event.time, entry))
    return entries


def replay(source: Journal, path: Path) -> Journal:
    """A new plant with the same events. Its plans are the same if the searches count iterations."""
    copy = Journal(path.absolute(), source.plant)
    for at, entry in stored_entries(source):
        _apply(copy, entry, at)
    return copy


def _apply(journal: Journal, entry: Entry, at: int) -> None:
    match entry:
        case Opening():
            Journal.create(journal.path, journal.plant, entry, at)
        case Event():
            incoming = Incoming(entry)
            journal.answer(lambda *_: incoming, at)
        case Undo(event):
            undo(journal, event)
        case Dispatch():
            journal.dispatch(at, dry_run=False)
        case Refinement(budget):
            journal.refine(lambda _: budget, at)
        case _:
            raise TypeError(f"no way to apply {entry!r}")
