"""Withdraws events by appending one that puts back the floor and the clock from before them."""

from collections.abc import Sequence
from dataclasses import replace

from misa.floor.events.planning import Undo
from misa.floor.events.scope import Scope
from misa.floor.refusals import wrong_state
from misa.floor.state import times
from misa.floor.state.floor import Floor, Stage
from misa.floor.update import Update, update_between
from misa.live.event_ids import Sent, known_already
from misa.live.journal import Journal, check_base, nothing_new, stored
from misa.live.previews import Preview
from misa.model.errors import about
from misa.model.issues import Issue
from misa.model.wording import listed
from misa.store.records import Records, Standing


def undo(
    journal: Journal,
    event: int | None,
    at: times.Moment | None = None,
    id: Sent | None = None,
    dry_run: bool = False,
    based_on: int | None = None,
) -> Update:
    if at is not None:
        with about("at"):
            times.moment(journal.plant.clock, at, "the time of the event")
    with journal.records(write=not dry_run) as records:
        head = records.head()
        if repetition := known_already(records, id):
            return nothing_new(records.floor(journal.plant, Scope()), repetition.notes)
        check_base(records, based_on)
        standing = records.standing()
        with about("event"):
            first = _first_to_withdraw(records, standing, event)
        withdrawn = [one for one in standing if one.number >= first]
        earlier = records.head(first - 1)
        after, before = records.then_and_now(journal.plant, earlier)
        notes = [
            *(f"also withdrew event {one.number}: {one.description}" for one in withdrawn[1:]),
            *_consequences(before, after),
        ]
        if head.live and not earlier.live:
            notes.append("the plant no longer goes by the computer's clock")
        if at is not None:
            notes.append(f"an undo puts the plant's time back, so {at} has no effect on it")
        if following := _asked_for(standing[: -len(withdrawn)]):
            last = following[-1]
            notes.append(f"another undo would withdraw event {last.number}: {last.description}")
        description = f"withdrew event {first}: {withdrawn[0].description}"
        numbers = tuple(one.number for one in withdrawn)
        issues = [Issue("effect", note) for note in notes]
        update = replace(update_between(before, after, description, issues), withdrawn=numbers)
        if dry_run:
            timing = earlier.time, earlier.time, earlier.live
            journal.previews.keep(Preview(id, head.number, at, timing, None, update, before, after))
            return replace(update, based_on=head.number)
        records.withdraw(numbers, head.number + 1)
        ids = [id] if id else []
        return stored(records, Undo(first), earlier.live, update, ids, before, after)


def _asked_for(standing: Sequence[Standing]) -> list[Standing]:
    """Nobody saw a refinement in the background, so it goes with the event that it followed."""
    return [one for one in standing[1:] if not one.background]


def _first_to_withdraw(records: Records, standing: Sequence[Standing], event: int | None) -> int:
    if event is None:
        if not (choices := _asked_for(standing)):
            raise wrong_state(
                "there is nothing to undo: only event 1 stands, which opened the plant. "
                "To start afresh, make a new plant."
            )
        return choices[-1].number
    if records.head(event).number == 1:
        raise wrong_state(
            "event 1 opened the plant, and cannot be undone. To start afresh, make a new plant."
        )
    if by := records.withdrawals().get(event):
        raise wrong_state(f"event {event} was withdrawn already, by event {by}")
    if event not in (one.number for one in standing):
        raise wrong_state(
            f"event {event} is an undo, which cannot be undone. Enter what it withdrew again."
        )
    return event


def _consequences(before: Floor, after: Floor) -> list[str]:
    """What an update does not show by itself."""
    notes = []
    if after.now != before.now:
        notes.append(f"the plant's time is back from {before.when(before.now)}")
    if gone := [name for name in before.orders if name not in after.orders]:
        notes.append(f"no longer in the plant: {listed(gone)}")
    freed = [
        name
        for name, work in before.work.items()
        if work.stage == Stage.DISPATCHED and after.work.get(name, work).stage == Stage.PLANNED
    ]
    if freed:
        notes.append(f"no longer dispatched, so check the lists given out: {listed(freed)}")
    return notes
