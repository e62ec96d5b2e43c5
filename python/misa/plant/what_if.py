"""The methods of `Plant` that change working hours, try remedies and take changes back."""

from collections.abc import Sequence
from typing import Unpack

from misa.floor.events.extra_shift import ExtraShift
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.scope import Scope
from misa.floor.state.times import Moment
from misa.floor.update import Update
from misa.live.event_ids import sent
from misa.live.undo import undo
from misa.model import names
from misa.plant.core import EventOptions, PlantCore
from misa.views.advice.advice import Advice, advise


class WhatIf(PlantCore):
    def shift(
        self,
        names: str | Sequence[str],
        *,
        since: Moment | None = None,
        until: Moment,
        hours: str | None = None,
        days: str | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Gives machines, operators or tools an extra shift, by default from now on.

        With `hours`, such as "16:00-22:00", there is one on each day from `since` to `until`, or on
        the `days` of the week that are named, such as "Mon-Fri". Holidays then stay free.
        """
        return self._tell(ExtraShift, locals())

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

    def undo(self, *, event: int | None = None, **options: Unpack[EventOptions]) -> Update:
        """Takes back the last event that stands, or `event`, and frees its ids.

        Later events are applied again. If one of them cannot be, nothing is taken back.
        """
        at, dry_run = options.get("at"), options.get("dry_run", False)
        id = sent(options.get("id"), options.get("sender"), None, "undo", repr(event))
        with self._refiner.aside():
            return undo(self._journal, event, at, id, dry_run, options.get("based_on"))
