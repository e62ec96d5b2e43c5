"""The methods of `Plant` that look back, and learn from what was reported."""

from collections.abc import Sequence
from typing import Unpack

from misa.floor.events.corrected_standards import CorrectedStandards
from misa.floor.learning.standards import Standard
from misa.floor.state.times import Moment
from misa.floor.update import Update
from misa.live import history, learning
from misa.live.event_ids import Incoming
from misa.live.history import PastEvent, Period
from misa.live.plant_time import EventTime
from misa.model.schedule import Schedule
from misa.plant.core import EventOptions
from misa.plant.planning import Planning
from misa.store.records import Records
from misa.views.order_list import OrderList, order_list
from misa.views.review.figures import PlantReview
from misa.views.review.reviewing import review_of


class Past(Planning):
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

    def review(
        self, *, since: Moment | None = None, until: Moment | None = None, at: Moment | None = None
    ) -> PlantReview:
        """What shipped on time, and how lists and standard times held. It changes nothing.

        By default it is of the last seven days.
        """
        return review_of(self._journal, since, until, at)

    def order_list(self, *, at: Moment | None = None) -> OrderList:
        """The open orders of `status` as a table, with their items and carried columns."""
        return order_list(self._journal, self.status(at=at))

    def standards(self) -> tuple[Standard, ...]:
        """Each work centre's bias and spread, with a proposed correction. It changes nothing."""
        with self._journal.records() as records:
            return learning.standards(records)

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
