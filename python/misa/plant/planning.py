"""The methods of `Plant` that plan again, and tell how the orders stand."""

from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Unpack

from misa.floor.events.planning import Replanning
from misa.floor.events.scope import Scope
from misa.floor.refusals import wrong_state
from misa.floor.state.floor import Floor
from misa.floor.state.settings import Options, Settings, changed
from misa.floor.state.times import Moment
from misa.floor.status import Status, status_of
from misa.floor.update import Update
from misa.live import learning
from misa.live.event_ids import Incoming
from misa.live.plant_time import EventTime
from misa.plant.core import EventOptions, PlantCore
from misa.solvers.budget import Budget
from misa.store.records import Records


class Planning(PlantCore):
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

    def status(self, *, at: Moment | None = None) -> Status:
        """How the open orders stand. It changes nothing."""
        with self._journal.records() as records:
            floor = self._journal.look(records, at, Scope(unconfirmed=True))
            return status_of(floor, records.head().number, records.order_count())
