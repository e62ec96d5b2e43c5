"""A live plant: a plan in one file that lasts, takes events and quotes delivery dates."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from misa.floor.events.amendment import Amendment
from misa.floor.events.arrival import Arrival, Opening
from misa.floor.events.closing import Closing
from misa.floor.events.corrected_standards import CorrectedStandards
from misa.floor.events.event import Event
from misa.floor.events.extra_shift import ExtraShift
from misa.floor.events.holds import Cancellation, OrderHold, Resumption
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.pins import Pinning, Releasing
from misa.floor.events.planning import Replanning
from misa.floor.events.reopening import Reopening
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.scope import Scope
from misa.floor.events.splitting import Split
from misa.floor.learning.standards import Standard
from misa.floor.quote import Quote, quote
from misa.floor.refusals import wrong_state
from misa.floor.state import times, windows
from misa.floor.state.floor import Floor
from misa.floor.state.settings import Options, Settings, changed
from misa.floor.state.times import Length, Moment
from misa.floor.status import Status, Task, dispatch_lists, presumed_running, status_of
from misa.floor.sync.change import Change
from misa.floor.sync.intake import withheld_by
from misa.floor.update import Update
from misa.io.instances import MapSource, Read, path_of
from misa.live import deduplication, history, learning
from misa.live.event_ids import Incoming, sent
from misa.live.export_file import Background, finished_steps, read_export, read_orders
from misa.live.history import PastEvent, Period
from misa.live.journal import Journal
from misa.live.plant_names import respelled_event
from misa.live.plant_time import EventTime, stated_tick, zone_for
from misa.live.refiner import Refiner
from misa.live.syncing import Synced, agreement_with
from misa.live.undo import undo
from misa.model import master_data, names
from misa.model.carried import columns_of
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue, log_notes
from misa.model.master_data import MasterData
from misa.model.schedule import Schedule
from misa.model.withheld_orders import fault_notes, with_withheld
from misa.solvers.budget import Budget
from misa.solvers.solve import with_timing
from misa.store.file import back_up
from misa.store.records import Records
from misa.store.zone_records import ZoneRecords
from misa.views.advice.advice import Advice, advise
from misa.views.lists.work_lists import Names, Request, WorkLists, work_lists

# What new orders are checked against.
_LAST_WORK = Arrival([]).scope()


class EventOptions(TypedDict, total=False):
    """What every event takes."""

    at: Moment | None
    id: str | None
    sender: str | None
    dry_run: bool
    based_on: int | None


class Plant:
    """The plant in the file at `path`, which `Plant.create` has made. It needs no closing.

    Each event is stored together with the plan that answers it, or raises `InputError` or
    `NoScheduleError` and changes nothing. Threads and processes may share a plant. Events take:

    - `at`: when it happened, as ticks, a date or text. Time moves on to it. Without it, a plant
      with real dates goes by the clock.
    - `id`: the same event under the same id is not applied again, and another one is refused.
    - `sender`: whose id it is, where several count their own. By default, the file's owner's.
    - `dry_run`: answer, but store nothing.
    - `based_on`: from the answer of a dry run. The plan that was shown is stored, adjusted to the
      reports since. If what it showed no longer holds, `StalePlanError` is raised.

    Work runs as planned unless a report says otherwise. Times in answers are ticks.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._journal = Journal.open(path_of(path))
        self._refiner = Refiner(self._journal)

    @classmethod
    def create(
        cls,
        path: str | os.PathLike[str],
        instance: Instance,
        *,
        at: Moment | None = None,
        timing: master_data.Timing | None = None,
        buffer: Length | None = None,
        time_zone: str | None = None,
        **settings: Unpack[Options],
    ) -> "Plant":
        """A new plant with an instance's machines and orders. It never replaces a file.

        The settings are those of `misa.simulate`, and are kept in the file. So is the map that the
        instance was read with, and the time zone: the instance's, `time_zone` or this computer's.
        """
        log_notes(create_file(path, instance, at, timing, buffer, settings, time_zone))
        return cls(path)

    def __repr__(self) -> str:
        return f"Plant({str(self._journal.path)!r})"

    @property
    def clock(self) -> Clock | None:
        """None in a plant without dates. Else `clock.date(ticks)` is the date of a time."""
        return self._journal.plant.clock

    @property
    def time_zone(self) -> str | None:
        """The zone whose wall clock the plant goes by. None in a plant without dates."""
        with self._journal.records() as records:
            return records.head().zone

    def set_time_zone(self, name: str) -> None:
        """For a plant that was made in the wrong zone. Its dates stay as they are written."""
        with self._journal.records(write=True) as records:
            ZoneRecords(records.connection).save(zone_for(self.clock, name))

    def add(
        self,
        orders: str | os.PathLike[str] | Instance,
        *,
        map: MapSource | None = None,
        format: str | None = None,
        prefix: str = "",
        skip_known: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Accepts the orders of a file or an instance. Machines and shops are matched by name.

        A file is read against the plant, so it needs no tables of machines, operators or shifts.
        `prefix` goes before the names of orders and operations, which must be new to the plant.
        Each order's safe finish is recorded as what was promised.
        Operators, tools, vendors and setups that the plant does not know join it.
        """
        source = self._orders_from(orders, map, format, event.get("at"))

        def make(records: Records, timing: EventTime) -> Incoming:
            floor = records.floor(self._journal.plant, _LAST_WORK)
            windows.advance(floor, timing.now)
            return deduplication.new_orders(records, floor, source, prefix, skip_known)

        return self._answer(make, event, "add", source, prefix)

    def sync(
        self,
        export: str | os.PathLike[str] | Instance,
        *,
        map: MapSource | None = None,
        format: str | None = None,
        force: bool = False,
        **event: Unpack[EventOptions],
    ) -> Synced:
        """Takes in what has changed in a whole export since the last one.

        `export` is a path, or what `misa.read` made of it. Without a `map`, a path is read with the
        one that the plant remembers. Closing an unusual share of the open orders, or taking an
        export that is older than the last, takes `force`.
        """
        if not isinstance(export, Instance):
            read = self._export_in(path_of(export), format, map, event.get("at"))
            log_notes(read.notes)
            export = read.instance
        elif map is not None or format is not None:
            raise InputError("a map or a format is for a path. Give them to misa.read instead.")
        source, changes = export, list[Change]()

        def make(records: Records, timing: EventTime) -> Incoming:
            incoming, changes[:] = agreement_with(records, source, timing, force)
            return incoming

        return Synced.of(self._answer(make, event, "sync", source), changes, source.export.faulty)

    def cancel(self, order: str, **event: Unpack[EventOptions]) -> Update:
        """Drops the work of an order that has not begun."""
        return self._tell(Cancellation, locals())

    def close(
        self, order: str | None = None, *, all_presumed: bool = False, **event: Unpack[EventOptions]
    ) -> Update:
        """Confirms that an order is finished, or with `all_presumed` all that are presumed done."""
        return self._tell(Closing, locals())

    def change(
        self,
        order: str,
        *,
        due: Moment | None = None,
        weight: float | None = None,
        quantity: float | None = None,
        material: Moment | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Gives an order a new due date, weight or quantity, or the date of its material.

        A day alone means its end for `due`, and its start for `material`.
        """
        return self._tell(Amendment, locals())

    def hold(self, order: str, **event: Unpack[EventOptions]) -> Update:
        """Takes an order's work that has not begun out of the plan, until it is resumed."""
        return self._tell(OrderHold, locals())

    def resume(self, order: str, **event: Unpack[EventOptions]) -> Update:
        """Brings back into the plan an order that the planner or an export has held."""
        return self._tell(Resumption, locals())

    def split(
        self,
        name: str,
        *,
        pieces: float | None = None,
        share: float | str | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Makes two lots of an operation, a job ("A/Frame") or an order, where it has not begun.

        The first lot gets `pieces`, or a `share` such as "1/3", or else half.
        """
        return self._tell(Split, locals())

    def shift(
        self,
        names: str | Sequence[str],
        *,
        since: Moment | None = None,
        until: Moment,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Gives machines, operators or tools an extra shift, by default from now on."""
        return self._tell(ExtraShift, locals())

    def start(
        self,
        operation: str,
        *,
        machine: str | None = None,
        resources: str | Sequence[str] | None = None,
        alone: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """An operation has started, on its planned machine and with its planned operators and
        tools unless others are named: in a list, or in one text with ";" between them.

        The others in its load start too, unless it is `alone`. Another operator on work that is
        running has taken it over.
        """
        return self._tell(Start, locals())

    def finish(
        self,
        operation: str,
        *,
        machine: str | None = None,
        resources: str | Sequence[str] | None = None,
        alone: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """An operation has finished, or an outside step is back. The rest is as for `start`."""
        return self._tell(Finish, locals())

    def progress(
        self,
        operation: str,
        quantity: float | None = None,
        *,
        scrap: float = 0,
        remaining: float | None = None,
        remake: bool = True,
        machine: str | None = None,
        resources: str | Sequence[str] | None = None,
        alone: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """So many good and scrapped pieces since the last report. The rest of the lot goes on.

        Scrap is made again as an extra lot, or without `remake` leaves the order short. Where the
        plant knows no quantities, `remaining` must tell how many pieces are still to go.
        """
        return self._tell(PartQuantity, locals())

    def reopen(
        self, operation: str, *, alone: bool = False, **event: Unpack[EventOptions]
    ) -> Update:
        """Takes back an operation's finish, or else its start, and what was inferred from it.

        The same goes for the others in its load, unless it is `alone`.
        """
        return self._tell(Reopening, locals())

    def overrun(
        self,
        operation: str,
        *,
        until: Moment | None = None,
        by: Length | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """A running operation is now expected to end at `until`, or to need `by` more work.

        For an outside step that is its expected return, which may be earlier than planned too.
        """
        return self._tell(Overrun, locals())

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        date_order: str | None = None,
        decimal_mark: str | None = None,
        time_zone: str | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Takes in a CSV file or a workbook of reports, as one event.

        `date_order` ("DMY" or "MDY") and the other settings overrule those of the file.
        """
        from misa.live.report_file import read_reports

        given = {"date order": date_order, "decimal mark": decimal_mark, "time zone": time_zone}
        batch, notes = read_reports(path_of(path), self._master_data(), given, self.time_zone)

        def make(records: Records, _: EventTime) -> Incoming:
            return deduplication.new_reports(records, batch, notes, event.get("sender"))

        return self._answer(make, event, "report", [line.content for line in batch.lines])

    def down(
        self,
        machine: str,
        *,
        since: Moment | None = None,
        until: Moment | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """A machine or a tool is down, or an operator absent: until further notice unless told.

        `since` may lie ahead.
        """
        return self._tell(Breakdown, locals())

    def up(self, machine: str, **event: Unpack[EventOptions]) -> Update:
        """A machine, an operator or a tool is back, and resumes what it was running."""
        return self._tell(Recovery, locals())

    def pin(
        self,
        operation: str,
        *,
        machine: str | None = None,
        start: Moment | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Holds an operation to a machine and a start, by default the planned ones."""
        return self._tell(Pinning, locals())

    def release(self, operation: str, **event: Unpack[EventOptions]) -> Update:
        """Frees a pinned or dispatched operation to be planned anew, or resumes a held order."""
        return self._tell(Releasing, locals())

    def correct(
        self,
        centres: str | Sequence[str] | None = None,
        *,
        factor: float | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Accepts what `standards` proposes for some work centres, or for all, or sets a `factor`.

        It scales the times of their open work, and of all that syncs and new orders bring.
        """
        asked = CorrectedStandards.of(locals(), self.clock, 0)

        def make(records: Records, _: EventTime) -> Incoming:
            return Incoming(asked.replace(reported=learning.reported_samples(records)))

        return self._answer(make, event, asked)

    def standards(self) -> tuple[Standard, ...]:
        """Each work centre's bias and spread, with a proposed correction. It changes nothing."""
        with self._journal.records() as records:
            return learning.standards(records)

    def undo(self, *, event: int | None = None, **options: Unpack[EventOptions]) -> Update:
        """Takes back the last event that stands, or `event`, and frees its ids.

        Later events are applied again. If one of them cannot be, nothing is taken back.
        """
        at, dry_run = options.get("at"), options.get("dry_run", False)
        id = sent(options.get("id"), options.get("sender"), None, "undo", repr(event))
        with self._refiner.aside():
            return undo(self._journal, event, at, id, dry_run, options.get("based_on"))

    def replan(
        self,
        *,
        at: Moment | None = None,
        id: str | None = None,
        sender: str | None = None,
        dry_run: bool = False,
        based_on: int | None = None,
        **settings: Unpack[Options],
    ) -> Update:
        """Moves time on and plans again. Settings that are given replace the plant's."""

        def make(records: Records, _: EventTime) -> Incoming:
            present = records.settings(records.head().number)
            chosen = changed(present, self.clock, settings)
            return Incoming(Replanning(chosen, learning.newly_reported(records)))

        options = EventOptions(at=at, id=id, sender=sender, dry_run=dry_run, based_on=based_on)
        return self._answer(make, options, "replan", changed(Settings(), self.clock, settings))

    def refine(
        self,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        at: Moment | None = None,
        dry_run: bool = False,
    ) -> Update:
        """Improves the work beyond both windows, by default on the plant's budget for refining."""

        def budget(floor: Floor) -> Budget:
            if floor.settings.refining_algorithm is None:
                raise wrong_state(f'the algorithm "{floor.settings.algorithm}" does not refine')
            usual = floor.settings.refining_budget(floor.now)
            if time_limit is None and iterations is None:
                return usual
            return replace(usual, seconds=time_limit, iterations=iterations)

        with self._refiner.aside():
            return self._journal.refine(budget, at, dry_run)

    def refining(self) -> AbstractContextManager[None]:
        """Refines in the background for the length of a `with` block. Events interrupt it."""
        return self._refiner.running()

    def dispatch(
        self, *, at: Moment | None = None, dry_run: bool = False
    ) -> dict[str, tuple[Task, ...]]:
        """The work list of each machine, operator and tool for the two windows, by its name.

        The first window is fixed from then on.
        """
        floor, notes = self._journal.dispatch(at, dry_run)
        log_notes(notes)
        return dispatch_lists(floor)

    def lists(
        self,
        *,
        machine: Names = None,
        operator: Names = None,
        span: Length | None = None,
        since: Moment | None = None,
        until: Moment | None = None,
        at: Moment | None = None,
    ) -> WorkLists:
        """The work of each machine and operator, or of those named. It changes nothing.

        A list runs from the present, or from `since`, to the end of its owner's next working day.
        `span` may be "shift" or a length of time instead, or `until` gives the end.
        """
        return work_lists(self._journal, Request(machine, operator, span, since, until, at))

    def quote(
        self,
        orders: str | os.PathLike[str] | Instance,
        *,
        map: MapSource | None = None,
        format: str | None = None,
        prefix: str = "",
        skip_known: bool = False,
        at: Moment | None = None,
    ) -> Quote:
        """What can be promised for new orders, and what their due dates would cost the others."""
        orders = self._orders_from(orders, map, format, at)
        with self._refiner.aside():
            with self._journal.records() as records:
                floor = self._journal.look(records, at, _LAST_WORK)
                arrival, notes = deduplication.arrival_of(
                    records, floor, orders, prefix, skip_known
                )
                if (scope := arrival.scope()).orders or scope.operations:
                    floor = self._journal.look(records, at, scope)
            answer = quote(floor, arrival)
        return replace(answer, notes=(*(str(note) for note in notes), *answer.notes))

    def advise(self, order: str, *, at: Moment | None = None) -> Advice:
        """Why an order is late, and remedies that were each tried on a copy. It changes nothing."""
        with self._refiner.aside():
            with self._journal.records() as records:
                head = records.head()
                now = self._journal.timing(head, at, looking=True).now
                if isinstance(order, str):
                    order = names.Names(records.names("orders")).find(order) or order
                floor = records.floor(self._journal.plant, Scope({order}))
            return advise(floor, now, order, head.number, self._journal.path)

    def status(self, *, at: Moment | None = None) -> Status:
        """How the open orders stand. It changes nothing."""
        with self._journal.records() as records:
            floor = self._journal.look(records, at, Scope(unconfirmed=True))
            return status_of(floor, records.head().number, records.order_count())

    def schedule(
        self,
        *,
        event: int | None = None,
        progress: bool = False,
        since: Moment | None = None,
        until: Moment | None = None,
    ) -> Schedule:
        """The past and the plan, now or after an earlier event.

        Its instance has the real durations and the outages. Of a cancelled or a blocked order it
        holds only the work that has begun. With `progress`, and once work has begun, it carries
        two more columns that tell what was reported from what is presumed. With `since` or
        `until` it has only the orders with work in that period.
        """
        return history.schedule_at(self._journal, event, progress, Period(since, until))

    def history(
        self, *, since: Moment | None = None, until: Moment | None = None
    ) -> tuple[PastEvent, ...]:
        """All events, or those of a period, the first one first."""
        return history.past_events(self._journal, Period(since, until))

    def backup(self, path: str | os.PathLike[str], *, force: bool = False) -> int:
        """Makes a checked copy, even while the plant is in use, and returns its latest event.

        It replaces a file only with `force`.
        """
        return back_up(self._journal.path, path_of(path), force=force)

    def _presumed_running(self, at: Moment | None) -> tuple[str, ...]:
        """As in `status`, without the time that its forecast takes."""
        with self._journal.records() as records:
            return presumed_running(self._journal.look(records, at))

    def _master_data(self) -> MasterData:
        with self._journal.records() as records:
            return self._journal.present_plant(records)

    def _carried(self, orders: Collection[str]) -> dict[str, dict[str, str]]:
        """The carried texts of each operation of these orders, by title."""
        with self._journal.records() as records:
            if not records.carries():
                return {}
            floor = records.floor(self._journal.plant, Scope(orders))
        known = list(floor.orders.values())
        titles = [column.title for column in columns_of(known)]
        return {
            operation.name: {title: texts.get(title, "") for title in titles}
            for order in (known if titles else ())
            for operation in order.operations
            for texts in [dict(order.texts + operation.texts)]
        }

    def _orders_from(
        self,
        orders: str | os.PathLike[str] | Instance,
        map: MapSource | None,
        format: str | None,
        at: Moment | None,
    ) -> Instance:
        if isinstance(orders, str | os.PathLike):
            read = self._orders_in(path_of(orders), format, map, at)
            log_notes(read.notes)
            return read.instance
        if map is not None or format is not None:
            raise InputError("a map or a format is for a path. Give them to misa.read instead.")
        return orders

    def _orders_in(
        self, path: Path, format: str | None, map: MapSource | None, at: Moment | None
    ) -> Read:
        return read_orders(path, format, map, self._background(at, looking=True))

    def _export_in(
        self, path: Path, format: str | None, map: MapSource | None, at: Moment | None
    ) -> Read:
        with self._journal.records() as records:
            finished = finished_steps(records.floor(records.plant(), Scope(unconfirmed=True)))
        known = self._background(at, looking=False)._replace(finished=finished)
        return read_export(path, format, map, known)

    def _background(self, at: Moment | None, looking: bool) -> Background:
        """It is fetched first, so that the plant is not held while a file is read."""
        journal = self._journal
        with journal.records() as records:
            now = journal.timing(records.head(), at, looking=looking).now
            return Background(records.map(), journal.present_plant(records), now)

    def _tell(self, kind: type[Event], given: Mapping[str, Any]) -> Update:
        """`given` has a method's arguments by name, with the options of all events as `event`."""
        moments = (one.name for one in kind.parameters() if one.argument.is_moment)
        given = {**given, **{name: self._on_its_clock(given[name]) for name in moments}}
        return self._answer(
            lambda _, timing: Incoming(kind.of(given, self.clock, timing.happened)),
            given["event"],
            kind.of(given, self.clock, 0),
        )

    def _on_its_clock(self, value: Moment) -> Moment:
        """A moment with an offset from UTC, in a plant whose dates have none."""
        if self.clock and not self.clock.timezone and (moment := times.with_offset(value)):
            return times.on_wall_clock(moment, self.time_zone or "UTC")
        return value

    def _answer(
        self,
        make: Callable[[Records, EventTime], Incoming],
        options: EventOptions,
        *content: object,
    ) -> Update:
        """`content` tells this event from another under the same id."""
        if unknown := options.keys() - EventOptions.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        at, dry_run = options.get("at"), options.get("dry_run", False)
        moment = None if at is None else stated_tick(self.clock, None, self._on_its_clock(at))
        id = sent(options.get("id"), options.get("sender"), moment, *content)

        def respelled(records: Records, timing: EventTime) -> Incoming:
            incoming = make(records, timing)
            return incoming._replace(
                event=incoming.event and respelled_event(records, incoming.event)
            )

        based_on = options.get("based_on")
        return self._journal.answer(respelled, at, id, dry_run, based_on, self._refiner.aside)


def create_file(
    path: str | os.PathLike[str],
    instance: Instance,
    at: Moment | None = None,
    timing: master_data.Timing | None = None,
    buffer: Length | None = None,
    settings: Options | None = None,
    time_zone: str | None = None,
) -> tuple[Issue, ...]:
    """As `Plant.create`, for a front end that shows the notes itself."""
    if not isinstance(instance, Instance):
        raise InputError(f"a plant needs an Instance, as from misa.read, not {instance!r}")
    instance = with_timing(instance, timing, buffer)
    chosen = changed(Settings(), instance.clock, settings or {})
    instance = with_withheld(instance)
    known = {order.name for order in instance.orders}
    withheld = tuple(one for one in withheld_by(instance).items() if one[0] in known)
    orders = list(instance.orders)
    opening = Opening(orders, withheld=withheld, settings=chosen, map=instance.export.map)
    zone = zone_for(instance.clock, time_zone)
    notes = Journal.create(path_of(path), instance.plant, opening, at, zone)
    return (*fault_notes(instance), *notes)
