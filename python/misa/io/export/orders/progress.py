"""The progress table: what is reported of the steps of the open orders."""

import re
from collections import defaultdict
from fractions import Fraction

from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import OpenOrder, OrderBook, order_name, read_done
from misa.io.export.plant.machines import Machines
from misa.io.export.routings.step_groups import SAME_NUMBER
from misa.io.export.routings.step_sequence import positions
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.statuses import OVER, Statuses
from misa.io.export.times.timescale import Timescale
from misa.io.tables.derived_table import DerivedTable
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError
from misa.model.names import Names, name_key
from misa.model.order import StepStage
from misa.model.record import Record

_NONE = Fraction()
# A job's name, as in "Pin #2 (lot 3)".
_JOB = re.compile(r"(.+?)( #[1-9][0-9]{0,8})?(?: \(lot ([1-9][0-9]{0,8})\))?", re.DOTALL)
# Of several rows for one step, the last in this order holds.
_FURTHEST: tuple[StepStage, ...] = ("cancelled", "open", "running", "done")
_BOOKINGS = SettingQuestion(
    "repeated bookings",
    {
        "add up": "If each row is a booking, so that they add up",
        "running totals": "If each row has the total so far, so that the highest holds",
    },
)
OPEN_BEFORE_DONE = SettingQuestion(
    "open before done",
    {
        "done": "If such a step is done, and only was not reported",
        "planned": "If it still has to be done",
    },
)


class Report(Record, frozen=True):
    """Only a step that runs, or that `is_tied` to the machine of another, has `machines`.

    `if_passed` is what holds for an open step once a later one has begun: "done", "planned", or
    None if that has to be asked.
    """

    stage: StepStage
    done: Fraction
    machines: tuple[int, ...]
    row: TableRow
    if_passed: str | None = "done"


# By the number of the lot, with 0 for the whole job, and by the position in the routing.
Reports = dict[int, dict[int, Report]]


class ProgressReports:
    """`orders` has the reports by the names of the order and of the job."""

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
            self._lines[name_key(head)].append(name)
        self._held: set[str] = set()
        self._bookings = _BOOKINGS.chosen(scale.settings)
        self._if_passed = OPEN_BEFORE_DONE.chosen(scale.settings)
        self._finished = scale.settings.map.finished
        self._is_number_settled = SAME_NUMBER.chosen(scale.settings) is not None
        # For each step with several bookings, where its report is and the row of the second.
        self._rebooked: list[tuple[dict[int, Report], int, TableRow]] = []
        statuses = Statuses(scale.settings.map, of_steps=True)
        for row in table if book.usable else ():
            if order := self._order(row, statuses):
                self._add(row, order, statuses, scale.notation)
        for reports, position, row in self._rebooked:
            if reports[position].stage != "done":
                cause = f"step {row.text('step')} of this order has a quantity done in several rows"
                row.fault("quantity done", _BOOKINGS.asked(cause))
        book.hold(self._held)

    def _order(self, row: TableRow, statuses: Statuses) -> OpenOrder | None:
        """None for one that is left out. Exports of progress reach further back than of orders."""
        if row.text("order", required=True) is None or (typed := order_name(row)) is None:
            return None
        if (name := self._names.find(typed)) is not None:
            return self._open.get(name)
        if lines := self._lines.get(name_key(typed)):
            return self._line(row, typed, lines)
        if (name := self._names.find(row.text("order") or "")) is not None:
            return self._open.get(name)
        if statuses.read(row) in OVER:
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
                word not in self._catalogue.routings and name_key(word) == name_key(own)
            )
            item = order.item if is_own else self._catalogue.of_job(word)
            if item is not None:
                return item, names.get(item, item) + place, int(lot or 0)
        self._catalogue.made(row, "item", "Leave the cell blank for the ordered item.")
        return None

    def _add(self, row: TableRow, order: OpenOrder, statuses: Statuses, notation: Notation) -> None:
        stage = statuses.read(row)
        is_over = stage in OVER
        if is_over and isinstance(row.table, DerivedTable) and not row.has("step"):
            return
        if (found := self._job(row, order)) is None:
            return
        item, job, lot = found
        if (position := self._position(row, item)) is None:
            return
        done = _count_if_any(row, notation) if is_over else read_done(row, notation)
        is_said_open = stage == "open" and row.has("status") and statuses.stated(row) == "open"
        if_passed = "planned" if stage == "on hold" else self._if_passed if is_said_open else "done"
        if if_passed is None:
            step = self._catalogue.routings[item][position].name
            if (name_key(order.name), name_key(item), name_key(step)) in self._finished:
                # A sync keeps what the floor has made, and plans only the rest.
                if_passed = "planned"
        if stage == "on hold":
            self._held.add(order.name)
        stage = "done" if stage == "closed" else "open" if stage == "on hold" else stage
        runs = stage == "running" and not self._catalogue.routings[item][position].outside
        machines = self._machines.named(row, ("machine", "work centre")) if runs else None
        if stage != "running" and self._catalogue.routings[item][position].is_tied:
            machines = self._ran_on(row)
        report = Report(stage, done, tuple(machines or ()), row, if_passed)
        reports = self.orders[order.name].setdefault(job, {}).setdefault(lot, {})
        if (known := reports.get(position)) is None:
            reports[position] = report
            return
        # The steps table repeats a step for each of its machines and materials.
        is_repeat = known.done == done and isinstance(row.table, DerivedTable)
        is_booking = bool(known.done and done) and not is_repeat
        reports[position] = _joined(known, report, adds=is_booking and self._bookings == "add up")
        if is_booking and self._bookings is None:
            self._rebooked.append((reports, position, row))

    def _ran_on(self, row: TableRow) -> list[int] | None:
        """Work that is over may name a machine that is long gone."""
        kinds = ("machine", "work centre")
        typed = next(filter(None, map(row.text, kinds)), None)
        return self._machines.members(kinds, typed) if typed else None

    def _position(self, row: TableRow, item: str) -> int | None:
        routing = self._catalogue.routings[item]
        if (typed := row.text("step", required=True)) is None:
            return None
        found = positions(routing, typed)
        if routing and row.table.sheet is routing[0].row.table.sheet:
            # A row of the steps tells of its own step, or of none if another list of steps holds.
            for at in found:
                if row.number in [one.number for one in routing[at].rows]:
                    return at
            return None
        if len(found) > 1:
            label = row.text("step name")
            found = tuple(at for at in found if routing[at].label == label) or found
            if len(found) > 1 and not self._is_number_settled:
                # The question about the steps of this number comes first.
                return None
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


def _count_if_any(row: TableRow, notation: Notation) -> Fraction:
    """Of a step that is over, whatever its count says."""
    try:
        count = notation.number_or_none(row.cell("quantity done"))
    except InputError:
        return _NONE
    return count if count is not None and count.numerator > 0 else _NONE


def _joined(known: Report, new: Report, *, adds: bool) -> Report:
    first, second = sorted((known, new), key=lambda one: (_FURTHEST.index(one.stage), one.done))
    return second.replace(
        done=first.done + second.done if adds else max(first.done, second.done),
        machines=tuple(sorted({*second.machines, *first.machines * (first.stage == second.stage)})),
    )
