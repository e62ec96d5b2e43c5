"""Takes back one event, by appending one that puts the plant as it would be without it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from misa.floor.events.agreement import Agreement
from misa.floor.events.event import Entry
from misa.floor.events.planning import Undo
from misa.floor.events.scope import Scope
from misa.floor.events.set_back import SetBack
from misa.floor.refusals import wrong_state
from misa.floor.replanning.release import Release
from misa.floor.state import times
from misa.floor.state.floor import Floor, Stage
from misa.floor.update import Update, update_between
from misa.live.appending import stored
from misa.live.event_ids import Sent, known_already
from misa.live.journal import Journal
from misa.live.plant_time import stated_tick
from misa.live.previews import Preview, with_chances
from misa.live.reapplying import Reapplier, stored_entry
from misa.live.responding import check_base, nothing_new
from misa.model.errors import InputError, NoScheduleError, StoreError, about
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.wording import counted, listed
from misa.store.records import Records, Standing


class _Outcome(NamedTuple):
    before: Floor
    after: Floor
    live: bool
    released: Sequence[Release] = ()


def undo(
    journal: Journal,
    event: int | None,
    at: times.Moment | None = None,
    id: Sent | None = None,
    dry_run: bool = False,
    based_on: int | None = None,
) -> Update:
    with journal.records(write=not dry_run) as records:
        head = records.head()
        if at is not None:
            stated_tick(journal.plant.clock, head.zone, at)
        if repetition := known_already(records, id):
            return nothing_new(records.floor(journal.plant, Scope()), repetition.notes)
        # Later reports are kept, so they spoil the preview only if the last event is meant.
        check_base(records, based_on, reports_count=event is None)
        standing = records.standing()
        with about("event"):
            target = _chosen(records, standing, event)
            withdrawn = _with_its_background(records, standing, target)
            rest = [one for one in standing if one.number not in withdrawn]
            before, after, live, released = _without(records, journal.plant, target, rest)
        notes = _consequences(before, after)
        if later := [one for one in _asked_for(rest) if one.number > target.number]:
            notes.insert(0, f"kept {counted(len(later), 'later event')}")
        if head.live and not live:
            notes.append("the plant no longer goes by the computer's clock")
        if at is not None:
            notes.append(f"an undo has no moment of its own, so {at} has no effect on it")
        if following := _asked_for(rest):
            last = following[-1]
            notes.append(f"another undo would withdraw event {last.number}: {last.description}")
        description = f"withdrew event {target.number}: {target.description}"
        issues = [Issue("effect", note) for note in notes]
        update = update_between(before, after, description, issues, released)
        update = replace(update, withdrawn=withdrawn)
        if dry_run:
            timing = after.now, after.now, live
            journal.previews.keep(Preview(id, head.number, at, timing, None, update, before, after))
            return replace(with_chances(update, before, after), based_on=head.number)
        records.withdraw(withdrawn, head.number + 1)
        ids = [id.receipt] if id else []
        return stored(records, Undo(target.number), live, update, ids, before, after)


def _asked_for(standing: Sequence[Standing]) -> list[Standing]:
    return [one for one in standing[1:] if not one.background]


def _chosen(records: Records, standing: Sequence[Standing], event: int | None) -> Standing:
    if event is None:
        if not (choices := _asked_for(standing)):
            raise wrong_state(
                "there is nothing to undo: only event 1 stands, which opened the plant. "
                "To start afresh, make a new plant."
            )
        return choices[-1]
    if records.head(event).number == 1:
        raise wrong_state(
            "event 1 opened the plant, and cannot be undone. To start afresh, make a new plant."
        )
    if by := records.withdrawals().get(event):
        raise wrong_state(f"event {event} was withdrawn already, by event {by}")
    if (found := next((one for one in standing if one.number == event), None)) is None:
        raise wrong_state(
            f"event {event} is an undo, which cannot be undone. Enter what it withdrew again."
        )
    return found


def _with_its_background(
    records: Records, standing: Sequence[Standing], target: Standing
) -> tuple[int, ...]:
    """Nobody asked for a search in the background, so it goes with the event that it followed."""
    numbers = [target.number]
    for one in standing[standing.index(target) + 1 :]:
        if not one.background or isinstance(stored_entry(records, one.number), SetBack):
            break
        numbers.append(one.number)
    return tuple(numbers)


def _without(
    records: Records, plant: MasterData, target: Standing, rest: Sequence[Standing]
) -> _Outcome:
    """Goes back to the last floor that holds only events that stand, and applies the others."""
    first = target.number
    for event, by in sorted(records.withdrawals().items(), reverse=True):
        if event < first <= by:
            first = event
    start = records.head(first - 1)
    entries = [(one, stored_entry(records, one.number)) for one in rest if one.number >= first]
    if not (again := _to_apply_again(target, entries)):
        after, before = records.then_and_now(plant, start)
        return _Outcome(before, after, start.live)
    head = records.head()
    before = records.whole_floor(plant, head)
    floor, taken_back = records.whole_floor(plant, start), stored_entry(records, target.number)
    reapplier = Reapplier(records, plant, floor, before, taken_back)
    for one, entry in again:
        try:
            reapplier.apply(one.number, entry)
        except StoreError:
            raise
        except (InputError, NoScheduleError) as error:
            raise _needed_by(target, [one], " ".join(error.text().split())) from None
    reapplier.finish()
    after = reapplier.floor
    # An event that took the plant to the wall clock by mistake takes it back from there.
    live = start.live or (head.live and after.now >= head.time)
    return _Outcome(before, after, live, reapplier.released)


def _to_apply_again(
    target: Standing, entries: Sequence[tuple[Standing, Entry | None]]
) -> list[tuple[Standing, Entry]]:
    if in_words := [one for one, entry in entries if entry is None and not one.background]:
        raise _needed_by(target, in_words, "an earlier version of MISA has kept only these words")
    if target.description.startswith("synced: "):
        syncs = [one for one, entry in entries if isinstance(entry, Agreement)]
        if syncs := [one for one in syncs if one.number > target.number]:
            raise _needed_by(target, syncs, "a sync holds only what changed since the one before")
    return [
        (one, entry)
        for one, entry in entries
        if entry and (not one.background or isinstance(entry, SetBack))
    ]


def _needed_by(target: Standing, others: Sequence[Standing], why: str) -> InputError:
    named = listed([f"event {one.number} ({one.description})" for one in others])
    return wrong_state(
        f"event {target.number} cannot be taken back alone, as {named} could not be applied "
        f"again: {why.rstrip('.')}. Undo that first, or enter the opposite change."
    )


def _consequences(before: Floor, after: Floor) -> list[str]:
    """What an update does not show by itself."""
    notes = []
    if after.now < before.now:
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
