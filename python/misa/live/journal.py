"""A rescheduler on a file: each event and the plan that answers it are one transaction."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import ceil
from pathlib import Path
from typing import NamedTuple

from misa.floor.events import clock_guard, far_events
from misa.floor.events.changes import Changes
from misa.floor.events.decisions import Amendment, Arrival, Cancellation, Event, Pinning, Unpinning
from misa.floor.events.holds import Hold, Releasing, Resumption
from misa.floor.events.material import Material
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.quantities import Quantity
from misa.floor.events.reopening import Reopening
from misa.floor.events.reports import Batch, Breakdown, Finish, Overrun, Recovery, Start
from misa.floor.events.splitting import Split
from misa.floor.replanning.pin_refusal import pin_refusal
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state import times, windows
from misa.floor.state.floor import Floor
from misa.floor.state.settings import Settings
from misa.floor.sync.master_data import extra_shifts_of
from misa.floor.update import Update, update_between
from misa.live.previews import Preview, Previews
from misa.model.clock import Clock
from misa.model.errors import InputError, NoScheduleError, StalePlanError, StoreError
from misa.model.instance import Instance
from misa.model.master_data import MasterData
from misa.model.printable import printable
from misa.solvers.budget import Budget
from misa.store import file as store
from misa.store.records import Head, Records, Scope

# How often a search looks whether another process has changed the plant.
WATCH_SECONDS = 0.05
# A year, which keeps the margin of a search with a huge limit within the range of dates.
LONGEST_SEARCH = 3.2e7


def wall_time(clock: Clock) -> datetime:
    """A plant without a time zone goes by the computer's local time."""
    return datetime.now(clock.zone if clock.timezone else None)


class Timing(NamedTuple):
    """When something happened, and the plant's present: later, if the news comes late."""

    happened: int
    now: int
    live: bool


class News(NamedTuple):
    """An event, or None for one that is known already, with the ids to be kept for it."""

    event: Event | None
    ids: Sequence[str] = ()
    notes: Sequence[str] = ()
    until: int = 0  # the latest moment that it tells of
    scope: Scope | None = None  # the finished orders that it needs, if its event does not tell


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
        instance: Instance,
        settings: Settings,
        at: times.Moment | None,
    ) -> None:
        before = Floor(instance.plant, settings)
        timing = cls(path, before.plant).timing(Head(0, 0, False, False), at)
        with store.creation(path) as connection:
            records, after = Records(connection), before.copy()
            records.begin(before)
            after.listed_shifts = extra_shifts_of(after.plant)
            after.map = instance.export.map
            response = Rescheduler(after, opening=True).respond(
                timing.now, [Arrival(instance.orders)]
            )
            far_events.refuse_endless(after)
            update = update_between(before, after, f"plant opened: {response.descriptions[0]}")
            stored(records, 1, timing.live, update, (), before, after)
        _log(response.notes)

    @contextmanager
    def records(self, *, write: bool = False) -> Iterator[Records]:
        with store.transaction(self.path, write=write) as connection:
            records = Records(connection)
            if (plant := records.plant()) is not self.plant and plant != self.plant:
                raise ReplacedError(f"{self.path}: another plant has taken the file. Open it anew.")
            yield records

    def timing(self, head: Head, at: times.Moment | None, *, looking: bool = False) -> Timing:
        """Without `at` the wall clock counts, but a mere look goes by it only in a live plant."""
        clock, wall = self.plant.clock, self._wall()
        live = head.live or (at is None and wall >= head.time and not looking)
        now = max(head.time, wall) if live else head.time
        happened = now if at is None else times.moment(clock, at, "the time of the event")
        if happened < 0:
            raise InputError(f"{at} is before the start of the plant")
        if clock:
            ahead = happened - max(head.time, wall)
            far_events.refuse_far_time(clock, ahead, f"the time of the event, {at},")
        return Timing(happened, max(now, happened), live)

    def _wall(self) -> int:
        clock = self.plant.clock
        return clock.elapsed(wall_time(clock)) // clock.tick if clock else -1

    def present_plant(self, records: Records) -> MasterData:
        return records.grown(self.plant, records.head().number)

    def look(self, records: Records, at: times.Moment | None, scope: Scope | None = None) -> Floor:
        """The floor as it will be at some moment, if nothing is reported."""
        floor = records.floor(self.plant, scope or Scope())
        windows.advance(floor, self.timing(records.head(), at, looking=True).now)
        return floor

    def answer(
        self,
        make: Callable[[Records, Timing], News],
        at: times.Moment | None = None,
        id: str | None = None,
        dry_run: bool = False,
        based_on: int | None = None,
    ) -> Update:
        """Responds to the event that `make` gives, unless its id is known."""
        check_id(id)
        with self.records(write=not dry_run) as records:
            head = records.head()
            timing = self.timing(head, at)
            if (news := known_already(records, id)) is None:
                check_base(records, based_on)
                if based_on and not dry_run and (kept := self._as_previewed(records, make, at, id)):
                    return kept
                news = make(records, timing)
            before = self._floor_for(records, news, timing.now)
            if news.event:
                present = max(head.time, self._wall())
                doubts = far_events.doubts(before.plant, news.event, timing.happened, present)
                self._refuse_foretelling(news.event, head, timing, at)
                leap = self._leap(head, max(timing.now, news.until))
                news = news._replace(notes=[*leap, *news.notes, *doubts])
            if not dry_run:
                update, after = _response(before, news, timing.now)
                if update.repeated:
                    return update
                ids = _ids(news, id)
                return stored(records, head.number + 1, timing.live, update, ids, before, after)
        # A dry run lets go of the file before it searches.
        update, after = _response(before, news, timing.now)
        self.previews.keep(Preview(id, head.number, at, timing, news.event, update, before, after))
        return replace(update, based_on=head.number)

    def _as_previewed(
        self,
        records: Records,
        make: Callable[[Records, Timing], News],
        at: times.Moment | None,
        id: str | None,
    ) -> Update | None:
        """Stores the plan of a recent dry run of this very event, if there was one."""
        preview = self.previews.recent(id, records.head().number, at)
        if preview is None or preview.event is None:
            return None
        timing = Timing(*preview.timing)
        if (news := make(records, timing)).event != preview.event:
            return None
        ids, floors = _ids(news, id), (preview.before, preview.after)
        return stored(records, preview.based_on + 1, timing.live, preview.update, ids, *floors)

    def _refuse_foretelling(
        self, event: Event, head: Head, timing: Timing, at: times.Moment | None
    ) -> None:
        clock = self.plant.clock
        if at is not None:
            clock_guard.refuse_later(clock, event, timing.happened, timing.happened, "--at")
        if timing.live:
            # The tick that is under way may be rounded either way.
            present = max(head.time, self._wall() + 1)
            clock_guard.refuse_later(clock, event, timing.happened, present, "the present")

    def _leap(self, head: Head, now: int) -> list[str]:
        return clock_guard.leap_notes(self.plant.clock, head.time, now)

    def _floor_for(self, records: Records, news: News, now: int) -> Floor:
        """With the finished orders that an event may touch.

        A start that is reckoned back from a finish lies behind work that the report does not name.
        """
        events = _parts(news.event)
        floor = records.floor(self.plant, scope := news.scope or _scope(events))
        if not (news.event and any(isinstance(event, Finish | PartQuantity) for event in events)):
            return floor
        trial = floor.copy()
        windows.advance(trial, max(now, news.until))
        news.event.apply(trial, [])
        starts = [trial.work[name].start for name in scope.operations if name in trial.work]
        known = [floor.work[name].start for name in scope.operations if name in floor.work]
        if (first := min(starts)) >= min(floor.now, scope.since or 0, *known):
            return floor
        return records.floor(self.plant, scope._replace(since=min(first, scope.since or 0)))

    def dispatch(self, at: times.Moment | None, dry_run: bool) -> Floor:
        """Moves time on and fixes the first window: an event only if that changes something."""
        with self.records(write=not dry_run) as records:
            head = records.head()
            timing = self.timing(head, at, looking=True)
            before = records.floor(self.plant, Scope())
            after = before.copy()
            windows.advance(after, timing.now)
            windows.dispatch(after)
            changed = after.work != before.work or (at is not None and after.now > before.now)
            if changed and not dry_run:
                _log(self._leap(head, after.now))
                update = update_between(before, after, "work dispatched")
                stored(records, head.number + 1, timing.live, update, (), before, after)
            return after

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
                    number, live = head.number + 1, timing.live
                    return stored(records, number, live, update, (), before, after, background)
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


def check_id(id: object) -> None:
    if id is not None and not (isinstance(id, str) and id.strip()):
        raise InputError(f"an event's id must be text, not {id!r}")


def check_base(records: Records, based_on: object) -> None:
    if based_on is None:
        return
    if type(based_on) is not int:
        raise InputError(f"based_on must be the number of an event, not {based_on!r}")
    if (last := records.head().number) != based_on:
        raise StalePlanError(
            f"this was previewed after event {based_on}, and the plan has moved on to event "
            f"{last}: {records.description(last)}. Preview it again."
        )


def _ids(news: News, id: str | None) -> Iterable[str]:
    return dict.fromkeys([*news.ids, *([id] if id else [])])


def known_already(records: Records, id: str | None) -> News | None:
    if id and (known := records.event_with(id)):
        return News(None, notes=[f'"{id}" was applied as event {known[0]}: {known[1]}'])
    return None


def _log(notes: Iterable[str]) -> None:
    """Tells what no update is handed back for."""
    for note in notes:
        logging.getLogger("misa").warning("note: %s", printable(note))


def _response(before: Floor, news: News, now: int) -> tuple[Update, Floor]:
    if news.event is None:
        update = update_between(before, before, "nothing new", news.notes)
        return replace(update, repeated=True), before
    after = before.copy()
    try:
        response = Rescheduler(after).respond(max(now, news.until), [news.event])
    except NoScheduleError as error:
        if isinstance(news.event, Pinning):
            raise pin_refusal(before, news.event, now, error) from None
        raise
    far_events.refuse_endless(after)
    notes = [*news.notes, *response.notes]
    return update_between(before, after, response.descriptions[0], notes, response.released), after


def stored(
    records: Records,
    number: int,
    live: bool,
    update: Update,
    ids: Iterable[str],
    before: Floor,
    after: Floor,
    background: bool = False,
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
    head = Head(number, after.now, after.new_work, live)
    records.save(head, update.description, summary, ids, before, after)
    return replace(update, event=number)


def _parts(event: Event | None) -> list[Event]:
    if isinstance(event, Batch):
        return [line.report for line in event.lines]
    if isinstance(event, Changes):
        return list(event.events)
    return [event] if event else []


def _scope(events: Sequence[Event]) -> Scope:
    on_operations = Start, Finish, Overrun, Pinning, Unpinning, PartQuantity, Reopening
    on_orders = Cancellation, Amendment, Quantity, Material, Hold, Resumption
    either = {event.name for event in events if isinstance(event, Split | Releasing)}
    timed = Start, Finish, Breakdown, Recovery, PartQuantity
    return Scope(
        {event.order for event in events if isinstance(event, on_orders)} | either,
        {event.operation for event in events if isinstance(event, on_operations)} | either,
        min((e.time for e in events if isinstance(e, timed)), default=None),
    )
