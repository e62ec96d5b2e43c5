"""Applies stored events again, to a floor from which an earlier event has been taken away.

An event was made for the floor of its day. What it left to that floor, such as "the planned
machine", is filled in first, so that it still says the same.
"""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import TypeVar, cast

from misa.floor.events import catalog
from misa.floor.events.agreement import Agreement, Edits
from misa.floor.events.arrival import Arrival
from misa.floor.events.event import Entry, Event, Report
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.pins import Pinning
from misa.floor.events.planning import Dispatch, Replanning
from misa.floor.events.reopening import Reopening
from misa.floor.events.report_batch import ReportBatch
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.scenario import Scenario
from misa.floor.events.set_back import SetBack
from misa.floor.refusals import wrong_state
from misa.floor.replanning.release import Release
from misa.floor.replanning.repair import repaired, with_facts
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage, Work
from misa.model.master_data import MasterData
from misa.model.order import Order
from misa.store.encoding import decoded, encoded
from misa.store.records import Records

# The reports that tell where an operation runs.
_Placed = Start | Finish | PartQuantity
_Report = TypeVar("_Report", bound=Event)


def stored_entry(records: Records, number: int) -> Entry | None:
    """None for one that an earlier version has stored only in words."""
    data = records.event_data(number)
    entry: Entry | None = None if data is None else decoded(data, catalog.any_entry())
    if isinstance(entry, Scenario):
        # Its declaration cannot name all kinds of events, as it is one of them.
        changes = (decoded(encoded(one), catalog.any_entry()) for one in entry.changes)
        return entry.replace(changes=tuple(changes))
    return entry


class Reapplier:
    """`floor` has the events so far. `present` is the floor that all of them have led to, with the
    one that is `taken_back`."""

    def __init__(
        self,
        records: Records,
        plant: MasterData,
        floor: Floor,
        present: Floor,
        taken_back: Entry | None,
    ) -> None:
        self._records, self._plant, self._present = records, plant, present
        self.floor, self.released = floor, list[Release]()
        parts = taken_back.parts(0) if isinstance(taken_back, Event) else ()
        # The present has these where the withdrawn report put them.
        self._misreported = {
            part.event.operation for part in parts if isinstance(part.event, _Placed)
        }
        # The floor as its plan last held, while reports wait for the repair that they share.
        self._base: Floor | None = None

    def apply(self, number: int, entry: Entry) -> None:
        """After an error, discard the floor."""
        now = self._moment_of(number, entry)
        if isinstance(entry, Report | ReportBatch):
            self._base = self._base or self.floor
            for report in self._as_reported(entry, now):
                self.floor, _ = with_facts(self.floor, now, report, [])
        elif isinstance(entry, SetBack):
            self.finish()
            if self.floor.now > entry.time:
                entry.apply(self.floor)
                self._respond(entry.time, Replanning(self.floor.settings))
        elif isinstance(entry, Event):
            self.finish()
            Rescheduler(self.floor).move_on(now)
            self._respond(now, self._as_meant(number, entry))
            for part in entry.parts(now):
                if isinstance(part.event, Arrival):
                    self._keep_promises(part.event)
        elif isinstance(entry, Dispatch):
            self.finish()
            Rescheduler(self.floor).move_on(now)
            windows.dispatch(self.floor)

    def finish(self) -> None:
        """Mends the plan for the reports that wait."""
        if self._base is not None:
            self.floor, released = repaired(self._base, self.floor)
            self.released += released
            self._base = None

    def _respond(self, now: int, event: Event) -> None:
        effort = event.effort(self.floor)
        self.released += Rescheduler(self.floor).respond(now, [event], effort).released

    def _keep_promises(self, arrival: Arrival) -> None:
        """A date that was given stays, whatever the plan is now."""
        given = self._present.promised
        kept = {one.name: given[one.name] for one in arrival.orders if one.name in given}
        self.floor.promised = self.floor.promised | kept

    def _moment_of(self, number: int, entry: Entry) -> int:
        """The time that an event found may be the slip that is being taken back."""
        time, found = self._records.head(number).time, self._records.head(number - 1).time
        moments = [self.floor.now, time if time > found else 0]
        for part in entry.parts(0) if isinstance(entry, Event) else ():
            # An outage without an end has begun.
            begun = getattr(part.event, "since", 0) if isinstance(part.event, Report) else 0
            moments += [getattr(part.event, "time", part.time), min(begun, time)]
        return max(moments)

    def _as_reported(self, event: Event, now: int) -> list[Event]:
        if isinstance(event, ReportBatch):
            lines = tuple(line.replace(report=self._placed(line.report)) for line in event.lines)
            return [*self._implied_starts(event, now), event.replace(lines=lines)]
        return [*self._implied_starts(event, now), self._placed(event)]

    def _placed(self, report: _Report) -> _Report:
        """With the machine and the crew that the plant has it on."""
        if not isinstance(report, _Placed):
            return report
        work = self._present.work.get(report.operation)
        if work is None or work.stage < Stage.STARTED or report.operation in self._misreported:
            return report
        machine = self._present.plant.machines[work.machine].name
        if report.machine not in (None, machine) or self._is_reported(report.operation):
            return report
        crew = report.resources or self._present.crew_names(work.crew)
        return cast(_Report, report.replace(machine=machine, resources=crew))

    def _implied_starts(self, event: Event, now: int) -> Iterator[Event]:
        """Work that ran over had begun, even if the plan without that event has it later."""
        reports = [part.event for part in event.parts(now)]
        overrun = [one.operation for one in reports if isinstance(one, Overrun)]
        told = {one.operation for one in reports if isinstance(one, _Placed)}
        for name in dict.fromkeys(overrun):
            planned, work = self.floor.work.get(name), self._present.work.get(name)
            has_begun = planned and (planned.begun or planned.start < now)
            if work and not has_begun and name not in told:
                yield self._placed(Start(name, min(work.start, now)))

    def _is_reported(self, operation: str) -> bool:
        return _reported(self.floor.work.get(operation)) is not None

    def _as_meant(self, number: int, event: Event) -> Event:
        floor, records = self.floor, self._records
        if isinstance(event, Scenario):
            return event.replace(changes=tuple(self._as_meant(number, c) for c in event.changes))
        if isinstance(event, Replanning):
            old = records.settings(number - 1)
            names = (field.name for field in fields(old))
            changes = {name: getattr(event.settings, name) for name in names}
            changes = {name: new for name, new in changes.items() if new != getattr(old, name)}
            return event.replace(settings=replace(floor.settings, **changes))
        if isinstance(event, Pinning) and None in (event.machine, event.start):
            then = self._floor_after(number)
            if pin := then.pins.get(event.operation):
                return Pinning(event.operation, then.plant.machines[pin.machine].name, pin.start)
        if isinstance(event, Reopening):
            was = self._floor_after(number - 1).work.get(event.operation)
            if _stage(was) != _stage(floor.work.get(event.operation)):
                raise wrong_state("it would take back another report than it did")
        if isinstance(event, Arrival | Agreement):
            found = records.grown(self._plant, number - 1)
            # Orders name machines and crews by their positions.
            if _names(found) != _names(floor.plant) or (event.plant and found != floor.plant):
                raise wrong_state("it builds on the machines, people or hours that this changed")
        if isinstance(event, Agreement):
            return _rebased(event, self._floor_after(number - 1), floor)
        return event

    def _floor_after(self, number: int) -> Floor:
        return self._records.whole_floor(self._plant, self._records.head(number))


def _names(plant: MasterData) -> list[str]:
    return [one.name for one in plant.all_resources]


def _reported(work: Work | None) -> tuple[int, Stage] | None:
    return (work.machine, work.stage) if work and work.stage >= Stage.STARTED else None


def _stage(work: Work | None) -> Stage | None:
    return work.stage if work and work.stage >= Stage.STARTED else None


def _rebased(sync: Agreement, found: Floor, floor: Floor) -> Agreement:
    """A sync holds only what differed from the floor that it `found`, and so must not depend on
    anything in which the present floor differs from that."""
    for name in {*dict(sync.said.orders), *dict(sync.orders.changed)}:
        old, new = found.orders.get(name), floor.orders.get(name)
        steps = old.by_name if old else ()
        if (old is None) != (new is None) or any(
            _reported(found.work.get(step)) != _reported(floor.work.get(step))
            or found.pieces.get(step) != floor.pieces.get(step)
            for step in steps
        ):
            raise wrong_state(f'it has news of the order "{name}"')
    for key in (*dict(sync.outages.changed), *sync.outages.dropped):
        if found.outages.get(key, -1) != floor.outages.get(key, -1):
            raise wrong_state("it changes the same outage")
    orders = {
        name: _merged(found.orders[name], order, floor.orders[name])
        if name in found.orders
        else order
        for name, order in sync.orders.changed
    }
    # Where the export had come to say the same as the plant, the sync had nothing to change.
    for name, said in sync.said.orders:
        for field in ("due", "weight", "quantity") if name in found.orders else ():
            order, value = orders.get(name, floor.orders[name]), getattr(said, field)
            if value == getattr(found.orders[name], field) != getattr(order, field):
                raise wrong_state(f'the export says the same of the order "{name}"')
    # The places of work that has not begun are those of another plan.
    work = tuple(
        (name, work)
        for name, work in sync.work.changed
        if work.begun or name in dict(sync.pins.changed)
    )
    unplaced = tuple(dict(sync.work.changed).keys() - dict(work).keys())
    return sync.replace(
        orders=Edits(tuple(orders.items()), sync.orders.dropped),
        work=Edits(work, (*sync.work.dropped, *unplaced)),
    )


def _merged(found: Order, synced: Order, present: Order) -> Order:
    """The present order, with what the sync has changed in the one that it found."""
    changed = [
        name for name in found.__struct_fields__ if getattr(synced, name) != getattr(found, name)
    ]
    lots = {"operations", "quantity"}
    if lots & {*changed} and any(getattr(present, name) != getattr(found, name) for name in lots):
        raise wrong_state(f'it changes the steps of the order "{found.name}"')
    return present.replace(**{name: getattr(synced, name) for name in changed})
