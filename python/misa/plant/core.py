"""What all parts of `Plant` share: its file, and the way that an event takes into it."""

import os
from collections.abc import Callable, Mapping
from typing import Any, TypedDict

from misa.floor.events.event import Event
from misa.floor.state import times
from misa.floor.state.times import Moment
from misa.floor.update import Update
from misa.io.instances import path_of
from misa.live.event_ids import Incoming, sent
from misa.live.journal import Journal
from misa.live.plant_names import respelled_event
from misa.live.plant_time import EventTime, stated_tick
from misa.live.refiner import Refiner
from misa.model.clock import Clock
from misa.model.master_data import MasterData
from misa.store.records import Records


class EventOptions(TypedDict, total=False):
    """What every event takes."""

    at: Moment | None
    id: str | None
    sender: str | None
    dry_run: bool
    based_on: int | None


class PlantCore:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._journal = Journal.open(path_of(path))
        self._refiner = Refiner(self._journal)

    @property
    def clock(self) -> Clock | None:
        """None in a plant without dates. Else `clock.date(ticks)` is the date of a time."""
        return self._journal.plant.clock

    @property
    def time_zone(self) -> str | None:
        """The zone whose wall clock the plant goes by. None in a plant without dates."""
        with self._journal.records() as records:
            return records.head().zone

    def _master_data(self) -> MasterData:
        with self._journal.records() as records:
            return self._journal.present_plant(records)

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
