"""A rescheduler on a file: each event and the plan that answers it are one transaction."""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import timedelta
from math import ceil
from pathlib import Path
from typing import NamedTuple, TypeVar

from misa.floor.events import clock_guard
from misa.floor.events.arrival import Opening
from misa.floor.events.event import Event, Report
from misa.floor.events.planning import Dispatch, Refinement
from misa.floor.events.scope import Scope
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state import times, windows
from misa.floor.state.floor import Floor
from misa.floor.update import Update, update_between
from misa.live.appending import store_repair, stored
from misa.live.clock_correction import correction
from misa.live.event_ids import Incoming, Sent, ids_of, known_already
from misa.live.memory import Memory, Snapshot
from misa.live.plant_time import EventTime, event_time, refuse_foretelling, refuse_future, wall_tick
from misa.live.previews import Preview, Previews, with_chances
from misa.live.quick_reports import acknowledgement, take_report
from misa.live.repaired_records import RepairedRecords
from misa.live.responding import as_shown, check_base, nothing_new, response
from misa.model.errors import StoreError
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.solvers.budget import Budget
from misa.store import file as store
from misa.store.encoding import DamageError
from misa.store.records import Head, Records
from misa.store.zone_records import ZoneRecords

# How often a search looks whether another process has changed the plant.
WATCH_SECONDS = 0.05
# A year, which keeps the margin of a search with a huge limit within the range of dates.
LONGEST_SEARCH = 3.2e7
# What a report gets before it is answered, by the operations in the plan. One that comes alone gets
# a search in a small plant, and a repair where that takes a few tenths of a second at most. In a
# rush it gets a repair only where that takes a few milliseconds.
SEARCHED_ALONE = 500
REPAIRED_ALONE = 2500
REPAIRED_IN_RUSH = 100
# Up to this, reports wait while a preview repairs the plan. The planner then has the processor.
PREVIEW_FIRST = 5000

_Answer = TypeVar("_Answer")
_Maker = Callable[[Records, EventTime], Incoming]


class _Batch(NamedTuple):
    records: RepairedRecords
    is_alone: bool


# The transaction that the reports of this thread share.
_batch: ContextVar[_Batch | None] = ContextVar("batch", default=None)


class ReplacedError(StoreError):
    """The file now holds a plant with other machines, shifts or dates."""


@dataclass(frozen=True)
class Journal:
    """`plant` is the plant as it was made. A floor has it with all that has joined since."""

    path: Path
    plant: MasterData
    previews: Previews = field(default_factory=Previews, compare=False, repr=False)
    memory: Memory = field(default_factory=Memory, compare=False, repr=False)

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
            update, after = response(before, Incoming(opening), timing.now)
            stored(records, opening, timing.live, update, (), before, after, number=1)
        return update.issues

    @contextmanager
    def rows(self, *, write: bool = False) -> Iterator[RepairedRecords]:
        """A transaction that leaves waiting reports as they are, unless it asks for a floor."""
        if batch := _batch.get():
            yield batch.records
            return
        uncommitted = None
        try:
            with store.transaction(self.path, write=write) as connection:
                records = RepairedRecords(connection, self.memory)
                if (known := records.snapshot) is None:
                    self._check_plant(records.plant())
                yield records
                if records.snapshot is not known and (write or known is None):
                    self.memory.keep(uncommitted := records.snapshot)
            uncommitted = None
        finally:
            if uncommitted:
                self.memory.forget(uncommitted)

    @contextmanager
    def records(self, *, write: bool = False) -> Iterator[RepairedRecords]:
        """A transaction on the plan. A writer first stores the repair that reports wait for.

        A reader does that repair in memory, and if it can before it takes the file.
        """
        if write:
            with self.rows(write=True) as records:
                store_repair(records, self.plant)
                yield records
            return
        if (latest := self.memory.latest()) and not _batch.get():
            latest.repaired()
        with self.rows() as records:
            if latest and not _batch.get():
                records.go_back_to(latest)
            yield records

    def _check_plant(self, plant: MasterData) -> None:
        if plant is not self.plant and plant != self.plant:
            raise ReplacedError(
                f"{self.path}: another plant has taken the file. Open it anew.",
                code="replaced-file",
            )

    def repair(self, only: Snapshot | None = None) -> None:
        """Stores the repair that reports wait for, if any do. With `only`, no other repair."""
        with self.rows() as records:
            if records.waiting(records.head().number) is None:
                return
        with self.rows(write=True) as records:
            if only is None or records.snapshot is only:
                store_repair(records, self.plant)

    def together(
        self, works: Sequence[Callable[[], _Answer]], is_alone: bool
    ) -> list[_Answer | Exception]:
        """Runs works that each tell of a report, with one commit. One that fails stores nothing.

        `is_alone` tells that no other report is expected, so that there is time for the plan.
        """
        results: list[_Answer | Exception] = []
        with self.rows(write=True) as records, ExitStack() as stack:
            stack.callback(_batch.reset, _batch.set(_Batch(records, is_alone)))
            for work in works:
                snapshot = records.snapshot
                records.connection.execute("SAVEPOINT report")
                try:
                    results.append(work())
                except (sqlite3.Error, DamageError, StoreError):
                    raise
                except Exception as error:
                    records.connection.execute("ROLLBACK TO report")
                    records.snapshot = snapshot
                    results.append(error)
                records.connection.execute("RELEASE report")
        return results

    def timing(self, head: Head, at: times.Moment | None, *, looking: bool = False) -> EventTime:
        return event_time(self.plant.clock, head, at, looking=looking)

    def present_plant(self, records: Records) -> MasterData:
        return records.grown(self.plant, records.head().number)

    def look(self, records: Records, at: times.Moment | None, scope: Scope | None = None) -> Floor:
        """The floor as it will be at some moment, if nothing is reported."""
        is_by_clock = at is None and records.head().live
        if is_by_clock and (back := correction(records, self.plant, at, scope)):
            return back.after
        floor = records.floor(self.plant, scope or Scope())
        Rescheduler(floor).move_on(self.timing(records.head(), at, looking=True).now)
        return floor

    def answer(
        self,
        make: _Maker,
        at: times.Moment | None = None,
        id: Sent | None = None,
        dry_run: bool = False,
        based_on: int | None = None,
        aside: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> Update:
        """Responds to the event that `make` gives, unless its id is known.

        It is worked on within `aside`, which a repeat never enters.
        """
        latest = self.memory.latest()
        is_reader = dry_run and latest and len(latest.floor.work) > PREVIEW_FIRST
        with ExitStack() as stack:
            with self.records() if is_reader else self.rows(write=not dry_run) as records:
                if known := known_already(records, id):
                    update = self._repeated(records, known.notes)
                    return replace(update, based_on=records.head().number) if dry_run else update
                stack.enter_context(aside())
                check_base(records, based_on, reports_count=False)
                if not dry_run:
                    return self._take(records, make, at, id, based_on)
                head = records.head()
                timing, incoming, now = self._incoming(records, make, at)
                before = self._floor_for(records, incoming.event, now)
            # A dry run lets go of the file before it searches.
            update, after = response(before, incoming, now)
        update = with_chances(update, before, after)
        preview = Preview(id, head.number, at, timing, incoming.event, update, before, after)
        self.previews.keep(preview)
        return replace(update, based_on=head.number)

    def _take(
        self,
        records: RepairedRecords,
        make: _Maker,
        at: times.Moment | None,
        id: Sent | None,
        based_on: int | None,
    ) -> Update:
        set_back = self._follow_clock(records, at)
        has_moved_on = based_on is not None and based_on != records.head().number
        preview = self._preview_of(records, make, at, id, based_on) if based_on else None
        if preview and not has_moved_on:
            store_repair(records, self.plant)
            shown, incoming = preview
            assert incoming.event is not None
            live, ids = EventTime(*shown.timing).live, ids_of(incoming, id)
            floors = shown.before, shown.after
            return stored(records, incoming.event, live, shown.update, ids, *floors)
        timing, incoming, now = self._incoming(records, make, at, set_back)
        if (event := incoming.event) is None:
            return response(records.floor(self.plant, Scope()), incoming, now)[0]
        ids = ids_of(incoming, id)
        if (batch := _batch.get()) and isinstance(event, Report):
            size = len(records.present(self.plant).floor.work)
            if not (batch.is_alone and size <= SEARCHED_ALONE):
                repair = size <= (REPAIRED_ALONE if batch.is_alone else REPAIRED_IN_RUSH)
                facts = event, now, timing.live, ids, incoming.notes
                if update := take_report(records, self.plant, *facts, repair):
                    return update
        store_repair(records, self.plant)
        before = self._floor_for(records, event, now)
        if based_on is None or not has_moved_on:
            update, after = response(before, incoming, now)
        elif preview:
            update, after = as_shown(before, incoming, now, preview[0].before, preview[0].after)
        else:
            # Another process made the preview, or it is long ago, so it is made once more.
            then = records.earlier_floor(self.plant, records.head(based_on), event.scope())
            update, after = as_shown(before, incoming, now, then, None)
        return stored(records, event, timing.live, update, ids, before, after)

    def _incoming(
        self, records: Records, make: _Maker, at: times.Moment | None, notes: Sequence[Issue] = ()
    ) -> tuple[EventTime, Incoming, int]:
        """With its dates checked, and the moment that it takes the plant to."""
        head = records.head()
        timing = self.timing(head, at)
        incoming = make(records, timing)
        if (event := incoming.event) is None:
            return timing, incoming, timing.now
        now = max(timing.now, *(part.time for part in event.parts(timing.happened)))
        present = max(head.time, wall_tick(self.plant.clock, head.zone))
        doubts = clock_guard.doubts(self.present_plant(records), event, timing.happened, present)
        refuse_foretelling(self.plant.clock, event, head, timing, at)
        notes = [*notes, *self._leap(head, now), *incoming.notes, *doubts]
        return timing, incoming._replace(notes=notes), now

    def _repeated(self, records: RepairedRecords, notes: Sequence[Issue]) -> Update:
        if _batch.get() is None:
            return nothing_new(records.floor(self.plant, Scope()), notes)
        snapshot = records.present(self.plant)
        update = acknowledgement(snapshot, snapshot.floor.now, "nothing new", notes)
        return replace(update, repeated=True)

    def _follow_clock(self, records: RepairedRecords, at: times.Moment | None) -> Sequence[Issue]:
        if (back := correction(records, self.plant, at)) is None:
            return ()
        store_repair(records, self.plant)
        stored(records, back.entry, True, back.update, (), back.before, back.after, background=True)
        return back.update.issues

    def _preview_of(
        self,
        records: Records,
        make: _Maker,
        at: times.Moment | None,
        id: Sent | None,
        based_on: int,
    ) -> tuple[Preview, Incoming] | None:
        """A recent dry run of this very event, if there was one."""
        preview = self.previews.recent(id, based_on, at)
        if preview is None or preview.event is None:
            return None
        incoming = make(records, EventTime(*preview.timing))
        return (preview, incoming) if incoming.event == preview.event else None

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
            if not dry_run and records.head().live:
                self._follow_clock(records, at)
            head = records.head()
            timing = self.timing(head, at, looking=True)
            if timing.live and not dry_run:
                refuse_future(self.plant.clock, head, timing.happened)
            before = records.floor(self.plant, Scope())
            after = before.copy()
            Rescheduler(after).move_on(timing.now)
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
        if not dry_run:
            self.repair()
        with self.records() as records:
            head = records.head()
            before = records.floor(self.plant, Scope())
        timing, after = self.timing(head, at, looking=True), before.copy()
        if timing.live and not dry_run:
            refuse_future(self.plant.clock, head, timing.happened)
        Rescheduler(after).move_on(timing.now)
        unchanged, limits, clock = after.copy(), budget(after), self.plant.clock
        # The windows of a live plant move on during the search.
        span = timedelta(seconds=min(limits.seconds or 0, LONGEST_SEARCH))
        margin = ceil(span / clock.tick) + 1 if clock and timing.live else 0
        outdated = _Outdated(self, head.number, interrupted)
        if not Rescheduler(after).refine(limits, outdated, margin):
            return update_between(before, unchanged, "nothing gained")
        update = update_between(before, after, "refined", self._leap(head, after.now))
        if dry_run:
            return with_chances(update, unchanged, after)
        if not interrupted():
            with self.rows(write=True) as records:
                late = self.timing(head, at, looking=True).now > timing.now + margin
                if records.head() == head and not (late or records.waiting(head.number)):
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
        with self._journal.rows() as records:
            return records.head().number != self._event
