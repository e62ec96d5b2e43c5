"""The progress table: what is reported of the steps of the open orders."""

import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from misa.io.export.orders.catalogue import Catalogue, positions
from misa.io.export.orders.order_book import OpenOrder, OrderBook, order_name, read_done
from misa.io.export.plant.machines import Machines
from misa.io.export.statuses import OVER, Stage, Statuses
from misa.io.export.times.timescale import Timescale
from misa.io.tables.derived_table import DerivedTable
from misa.io.tables.names import Names, loose
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table, TableRow
from misa.model.order import StepStage

# A job's name, as in "Pin #2 (lot 3)".
_JOB = re.compile(r"(.+?)( #[1-9][0-9]{0,8})?(?: \(lot ([1-9][0-9]{0,8})\))?", re.DOTALL)
# Of several rows for one step, the last in this order holds.
_FURTHEST: tuple[StepStage, ...] = ("cancelled", "open", "running", "done")


class Report(NamedTuple):
    """Only a running step has `machines`."""

    stage: StepStage
    done: Fraction
    machines: tuple[int, ...]
    row: TableRow


# By the number of the lot, with 0 for the whole job, and by the position in the routing.
Reports = dict[int, dict[int, Report]]


class ProgressReports:
    """`orders` has the reports by the names of the order and of the job.

    Rows of one step do not add up, as nothing tells bookings from running totals.
    """

    def __init__(
        self,
        table: Table,
        book: OrderBook,
        catalogue: Catalogue,
        machines: Machines,
        scale: Timescale,
    ) -> None:
        self.orders: dict[str, dict[str, Reports]] = defaultdict(dict)
        self._catalogue, self._machines, self._notes = catalogue, machines, scale.notes
        self._open = {order.name: order for order in book.orders}
        self._names = Names([*self._open, *book.left_out])
        self._lines: dict[str, list[str]] = defaultdict(list)
        for name, head in book.heads.items():
            self._lines[loose(head)].append(name)
        self._held: set[str] = set()
        statuses = Statuses(scale.settings.map, of_steps=True)
        for row in table if book.usable else ():
            stage = statuses.read(row)
            if order := self._order(row, stage):
                self._add(row, order, stage, scale.notation)
        book.hold(self._held)

    def _order(self, row: TableRow, stage: Stage) -> OpenOrder | None:
        """None for one that is left out. Exports of progress reach further back than of orders."""
        if row.text("order", required=True) is None or (typed := order_name(row)) is None:
            return None
        if (name := self._names.find(typed)) is not None:
            return self._open.get(name)
        if lines := self._lines.get(loose(typed)):
            return self._line(row, typed, lines)
        if (name := self._names.find(row.text("order") or "")) is not None:
            return self._open.get(name)
        if stage in OVER:
            cause = "this order is not among the orders, so its finished step has no effect"
            self._notes.no_effect(row, "order", cause)
        else:
            cause = row.table.mistakes.unknown("order", typed, self._names)
            row.fault(
                "order", f"{cause} Add it to the orders, or take this row out.", "unknown-name"
            )
        return None

    def _line(self, row: TableRow, typed: str, lines: list[str]) -> OpenOrder | None:
        """The one line of an order that a row without a line can mean."""
        if not any(name in self._open for name in lines):
            return None
        if len(lines) > 1 and (item := self._catalogue.known(row.text("item") or "")):
            fitting = [
                n
                for n in lines
                if n not in self._open or self._catalogue.stock_name(self._open[n].item) == item
            ]
            lines = fitting if any(name in self._open for name in fitting) else lines
        if len(lines) > 1:
            cause = f'order "{typed}" has several lines. Say which in a column "line"'
            row.fault("order", f'{cause}, or write "{lines[0]}".', "ambiguous-name")
            return None
        return self._open[lines[0]]

    def _job(self, row: TableRow, order: OpenOrder) -> tuple[str, str, int] | None:
        """The item, the name of its job and the number of the lot."""
        names = self._catalogue.job_names
        own = names.get(order.item, order.item)
        typed = row.text("item") or own
        readings = [(typed, "", "")]
        if typed != own and (parts := _JOB.fullmatch(typed)):
            readings.append((parts[1], parts[2] or "", parts[3] or ""))
        for word, place, lot in readings:
            is_own = word == own or (
                word not in self._catalogue.routings and loose(word) == loose(own)
            )
            item = order.item if is_own else self._catalogue.of_job(word)
            if item is not None:
                return item, names.get(item, item) + place, int(lot or 0)
        self._catalogue.made(row, "item", "Leave the cell blank for the ordered item.")
        return None

    def _add(self, row: TableRow, order: OpenOrder, stage: Stage, notation: Notation) -> None:
        if (found := self._job(row, order)) is None:
            return
        (item, job, lot), done = found, read_done(row, notation)
        if (position := self._position(row, item)) is None:
            return
        if stage == "on hold":
            self._held.add(order.name)
        stage = "done" if stage == "closed" else "open" if stage == "on hold" else stage
        runs = stage == "running" and not self._catalogue.routings[item][position].outside
        machines = self._machines.named(row, ("machine", "work centre")) if runs else None
        report = Report(stage, done, tuple(machines or ()), row)
        reports = self.orders[order.name].setdefault(job, {}).setdefault(lot, {})
        known = reports.get(position)
        reports[position] = report if known is None else self._joined(known, report)

    def _position(self, row: TableRow, item: str) -> int | None:
        routing = self._catalogue.routings[item]
        if (typed := row.text("step", required=True)) is None:
            return None
        found = positions(routing, typed)
        if len(found) > 1:
            label = loose(row.text("step name") or "")
            found = tuple(at for at in found if loose(routing[at].label) == label) or found
        if len(found) == 1:
            return found[0]
        cause = f'several steps have the number "{typed}"' if found else f'unknown step "{typed}"'
        names = ", ".join(step.name for step in routing)
        row.fault(
            "step",
            f'{cause}. The steps of "{item}" are {names}.',
            "ambiguous-name" if found else "unknown-name",
        )
        return None

    def _joined(self, known: Report, new: Report) -> Report:
        first, second = sorted((known, new), key=lambda one: (_FURTHEST.index(one.stage), one.done))
        # The steps table repeats a step for each of its machines and materials.
        is_repeat = first.done == second.done and isinstance(new.row.table, DerivedTable)
        if first.done and second.done and second.stage != "done" and not is_repeat:
            cause = "rows for one step do not add up: the highest quantity done counts"
            self._notes.assumed(new.row, "quantity done", cause)
        machines = tuple(sorted({*first.machines, *second.machines}))
        return Report(second.stage, max(first.done, second.done), machines, second.row)
