"""The methods of `Plant` for the floor: its work lists, and its reports."""

import os
from collections.abc import Collection, Sequence
from typing import Unpack

from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.reopening import Reopening
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.rework import Rework
from misa.floor.events.scope import Scope
from misa.floor.state.times import Length, Moment
from misa.floor.status import Task, dispatch_lists, presumed_running
from misa.floor.update import Update
from misa.io.instances import path_of
from misa.live import deduplication
from misa.live.event_ids import Incoming
from misa.live.plant_time import EventTime
from misa.model.carried import columns_of
from misa.model.issues import log_notes
from misa.plant.core import EventOptions, PlantCore
from misa.store.records import Records
from misa.views.lists.work_lists import Names, Request, WorkLists, work_lists
from misa.views.missing_reports import MissingReports, missing_reports
from misa.views.order_steps import OrderSteps, order_steps


class Reports(PlantCore):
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

    def rework(
        self,
        operation: str,
        *,
        through: str | None = None,
        pieces: float | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Has a lot, or so many of its `pieces`, do the steps from `operation` on again.

        These are the steps that have begun, or those up to `through`. Later ones wait for that.
        """
        return self._tell(Rework, locals())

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

    def order(self, name: str, *, at: Moment | None = None) -> OrderSteps:
        """All steps of an open or a closed order, with their states. It changes nothing."""
        return order_steps(self._journal, name, at)

    def missing_reports(self, *, at: Moment | None = None) -> MissingReports:
        """The starts and finishes that are presumed or overdue. It changes nothing."""
        return missing_reports(self._journal, at)

    def _presumed_running(self, at: Moment | None) -> tuple[str, ...]:
        """As in `status`, without the time that its forecast takes."""
        with self._journal.records() as records:
            return presumed_running(self._journal.look(records, at))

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
