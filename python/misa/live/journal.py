"""A rescheduler on a file: each event and the plan that answers it are one transaction."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from math import ceil
from pathlib import Path

from misa.floor.events import clock_guard
from misa.floor.events.arrival import Opening
from misa.floor.events.event import Entry, Event
from misa.floor.events.pins import Pinning
from misa.floor.events.planning import Dispatch, Refinement
from misa.floor.events.scope import Scope
from misa.floor.replanning.pin_refusal import pin_refusal
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state import times, windows
from misa.floor.state.floor import Floor
from misa.floor.update import Update, update_between
from misa.live.clock_correction import correction
from misa.live.event_ids import Incoming, Sent, ids_of, known_already
from misa.live.plant_time import EventTime, event_time, refuse_foretelling, refuse_future, wall_tick
from misa.live.previews import Preview, Previews
from misa.model.errors import InputError, NoScheduleError, StalePlanError, StoreError
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.solvers.budget import Budget
from misa.store import file as store
from misa.store.encoding import encoded
from misa.store.id_records import Receipt
from misa.store.records import Head, Records
from misa.store.zone_records import ZoneRecords

# How often a search looks whether another process has changed the plant.
WATCH_SECONDS = 0.05
# A year, which keeps the margin of a search with a huge limit within the range of dates.
LONGEST_SEARCH = 3.2e7


class ReplacedError(StoreError):
    """The file now holds a plant with other machines, shifts or dates."""


@dataclass(frozen=True)
class Journal:
    """`plant` is the plant as it was made. A floor has it with all that has joined since."""

    path: Path
    plant: MasterData
    previews: Previews = field(default_factory=Previews, compare=False, repr=False)

    @classmethod
    def open(cls, path: Path) -> "Journal":
        with store.transaction(path) as connection:
            return cls(path.absolute(), Records(connection).plant())

    @classmethod
    def create(
        cls,
        path: Path,
        plant: MasterData,
        opening: Opening,
        at: times.Moment | None,
        zone: str | None = None,
    ) -> tuple[Issue, ...]:
        """Makes the file, and returns the notes on its first event."""
        before = Floor(plant, opening.settings)
        timing = cls(path, plant).timing(Head(0, 0, False, False, zone), at)
        with store.creation(path) as connection:
            records = Records(connection)
            records.begin(before)
            ZoneRecords(connection).save(zone)
            update, after = _response(before, Incoming(opening), timing.now)
            stored(records, opening, timing.live, update, (), before, after, number=1)
        return update.issues

    @contextmanager
    def records(self, *, write: bool = False) -> Iterator[Records]:
        with store.transaction(self.path, write=write) as connection:
            records = Records(connection)
            if (plant := records.plant()) is not self.plant and plant != self.plant:
                raise ReplacedError(
                    f"{self.path}: another plant has taken the file. Open it anew.",
                    code="replaced-file",
                )
            yield records

    def timing(self, head: Head, at: times.Moment | None, *, looking: bool = False) -> EventTime:
        return event_time(self.plant.clock, head, at, looking=looking)

    def present_plant(self, records: Records) -> MasterData:
        return records.grown(self.plant, records.head().number)

    def look(self, records: Records, at: times.Moment | None, scope: Scope | None = None) -> Floor:
        """The floor as it will be at some moment, if nothing is reported."""
        floor = records.floor(self.plant, scope or Scope())
        windows.advance(floor, self.timing(records.head(), at, looking=True).now)
        return floor

    def answer(
        self,
        make: Callable[[Records, EventTime], Incoming],
        at: times.Moment | None = None,
        id: Sent | None = None,
        dry_run: bool = False,
        based_on: int | None = None,
    ) -> Update:
        """Responds to the event that `make` gives, unless its id is known."""
        with self.records(write=not dry_run) as records:
            if known := known_already(records, id):
                update = nothing_new(records.floor(self.plant, Scope()), known.notes)
                return replace(update, based_on=records.head().number) if dry_run else update
            check_base(records, based_on)
            set_back = () if dry_run else self._follow_clock(records, at)
            head = records.head()
            timing = self.timing(head, at)
            if based_on and not dry_run and (kept := self._as_previewed(records, make, at, id)):
                return kept
            incoming = make(records, timing)
            now, event = timing.now, incoming.event
            if event:
                now = max(now, *(part.time for part in event.parts(timing.happened)))
            before = self._floor_for(records, event, now)
            if event:
                present = max(head.time, wall_tick(self.plant.clock, head.zone))
                doubts = clock_guard.doubts(before.plant, event, timing.happened, present)
                refuse_foretelling(self.plant.clock, event, head, timing, at)
                notes = [*set_back, *self._leap(head, now), *incoming.notes, *doubts]
                incoming = incoming._replace(notes=notes)
            if not dry_run:
                update, after = _response(before, incoming, now)
                if event is None:
                    return update
                ids = ids_of(incoming, id)
                return stored(records, event, timing.live, update, ids, before, after)
        # A dry run lets go of the file before it searches.
        update, after = _response(before, incoming, now)
        self.previews.keep(Preview(id, head.number, at, timing, event, update, before, after))
        return replace(update, based_on=head.number)

    def _follow_clock(self, records: Records, at: times.Moment | None) -> Sequence[Issue]:
        if (back := correction(records, self.plant, at)) is None:
            return ()
        stored(records, back.entry, True, back.update, (), back.before, back.after, background=True)
        return back.update.issues

    def _as_previewed(
        self,
        records: Records,
        make: Callable[[Records, EventTime], Incoming],
        at: times.Moment | None,
        id: Sent | None,
    ) -> Update | None:
        """Stores the plan of a recent dry run of this very event, if there was one."""
        preview = self.previews.recent(id, records.head().number, at)
        if preview is None or preview.event is None:
            return None
        timing = EventTime(*preview.timing)
        if (incoming := make(records, timing)).event != preview.event:
            return None
        ids, floors = ids_of(incoming, id), (preview.before, preview.after)
        return stored(records, preview.event, timing.live, preview.update, ids, *floors)

    def _leap(self, head: Head, now: int) -> list[Issue]:
        return clock_guard.leap_notes(self.plant.clock, head.time, now)

    def _floor_for(self, records: Records, event: Event | None, now: int) -> Floor:
        """With the finished orders that an event may touch.

        A start that is reckoned back from a finish lies behind work that the report does not name.
        """
        floor = records.floor(self.plant, scope := event.scope() if event else Scope())
        if not (event and any(part.event.reckons_back for part in event.parts(now))):
            return floor
        trial = floor.copy()
        windows.advance(trial, now)
        event.take_effect(trial, [])
        starts = [trial.work[name].start for name in scope.operations if name in trial.work]
        known = [floor.work[name].start for name in scope.operations if name in floor.work]
        if (first := min(starts)) >= min(floor.now, scope.since or 0, *known):
            return floor
        return records.floor(self.plant, scope._replace(since=min(first, scope.since or 0)))

    def dispatch(self, at: times.Moment | None, dry_run: bool) -> tuple[Floor, list[Issue]]:
        """Moves time on and fixes the first window: an event only if that changes something."""
        with self.records(write=not dry_run) as records:
            head = records.head()
            timing = self.timing(head, at, looking=True)
            if timing.live and not dry_run:
                refuse_future(self.plant.clock, head, timing.happened)
            before = records.floor(self.plant, Scope())
            after = before.copy()
            windows.advance(after, timing.now)
            windows.dispatch(after)
            changed = after.work != before.work or (at is not None and after.now > before.now)
            if dry_run or not changed:
                return after, []
            update = update_between(before, after, "work dispatched")
            stored(records, Dispatch(), timing.live, update, (), before, after)
            return after, self._leap(head, after.now)

    def refine(
        self,
        budget: Callable[[Floor], Budget],
        at: times.Moment | None = None,
        dry_run: bool = False,
        interrupted: Callable[[], bool] = lambda: False,
        background: bool = False,
    ) -> Update:
        """Searches without holding the file, and stores a gain only if the plant is unchanged."""
        with self.records() as records:
            head = records.head()
            before = records.floor(self.plant, Scope())
        timing, after = self.timing(head, at, looking=True), before.copy()
        if timing.live and not dry_run:
            refuse_future(self.plant.clock, head, timing.happened)
        windows.advance(after, timing.now)
        unchanged, limits, clock = after.copy(), budget(after), self.plant.clock
        # The windows of a live plant move on during the search.
        span = timedelta(seconds=min(limits.seconds or 0, LONGEST_SEARCH))
        margin = ceil(span / clock.tick) + 1 if clock and timing.live else 0
        outdated = _Outdated(self, head.number, interrupted)
        if not Rescheduler(after).refine(limits, outdated, margin):
            return update_between(before, unchanged, "nothing gained")
        update = update_between(before, after, "refined", self._leap(head, after.now))
        if dry_run:
            return update
        if not interrupted():
            with self.records(write=True) as records:
                late = self.timing(head, at, looking=True).now > timing.now + margin
                if records.head() == head and not late:
                    entry, live = Refinement(limits), timing.live
                    return stored(records, entry, live, update, (), before, after, background)
        return update_between(before, unchanged, "nothing stored, as the plant has moved on")


class _Outdated:
    """Tells a search that its plant has had an event, in this process or in another."""

    def __init__(self, journal: Journal, event: int, interrupted: Callable[[], bool]) -> None:
        self._journal, self._event, self._interrupted = journal, event, interrupted
        self._looked = time.monotonic()

    def __call__(self) -> bool:
        if self._interrupted():
            return True
        if time.monotonic() < self._looked + WATCH_SECONDS:
            return False
        self._looked = time.monotonic()
        with self._journal.records() as records:
            return records.head().number != self._event


def check_base(records: Records, based_on: object) -> None:
    if based_on is None:
        return
    if type(based_on) is not int:
        raise InputError(
            f"based_on must be the number of an event, not {based_on!r}", field="based_on"
        )
    if (last := records.head().number) != based_on:
        raise StalePlanError(
            f"this was previewed after event {based_on}, and the plan has moved on to event "
            f"{last}: {records.description(last)}. Preview it again.",
            field="based_on",
        )


def nothing_new(floor: Floor, notes: Sequence[Issue]) -> Update:
    return replace(update_between(floor, floor, "nothing new", notes), repeated=True)


def _response(before: Floor, incoming: Incoming, now: int) -> tuple[Update, Floor]:
    if incoming.event is None:
        return nothing_new(before, incoming.notes), before
    after = before.copy()
    try:
        response = Rescheduler(after).respond(now, [incoming.event])
    except NoScheduleError as error:
        if isinstance(incoming.event, Pinning):
            raise pin_refusal(before, incoming.event, now, error) from None
        raise
    clock_guard.refuse_endless(after, incoming.event)
    notes = [*incoming.notes, *(Issue("effect", note) for note in response.notes)]
    return update_between(before, after, response.descriptions[0], notes, response.released), after


def stored(
    records: Records,
    entry: Entry,
    live: bool,
    update: Update,
    ids: Iterable[Receipt],
    before: Floor,
    after: Floor,
    background: bool = False,
    number: int = 0,
) -> Update:
    """Appends an event with its answer. One in the `background` was not asked for by anybody."""
    summary = {
        **({"background": True} if background else {}),
        "moved": len(update.moved),
        "released": len(update.released),
        "became_late": [order.name for order in update.became_late],
        "became_safe": [order.name for order in update.became_safe],
        "total_tardiness": update.total_tardiness,
    }
    head = Head(number or records.head().number + 1, after.now, after.new_work, live)
    records.save(head, update.description, summary, ids, before, after, encoded(entry))
    return replace(update, event=head.number)
