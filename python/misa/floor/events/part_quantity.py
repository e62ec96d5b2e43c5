"""A report of some of an operation's pieces, good or scrapped."""

from math import ceil
from typing import Annotated

from misa.floor.events import inference, load_reports
from misa.floor.events.arguments import (
    Alone,
    Amount,
    Argument,
    Kind,
    OnMachine,
    OperationName,
    WithResources,
)
from misa.floor.events.event import Report
from misa.floor.events.quantities import counted_pieces, lose, no_quantities
from misa.floor.events.reports import Finish, ran, reported_place
from misa.floor.refusals import ends_too_early, missing_argument
from misa.floor.state.floor import Floor, Pieces, Stage, Work
from misa.floor.state.modes import quickest_mode
from misa.floor.state.order_editor import OrderEditor, rate_of
from misa.floor.state.staffing import going_on, set_up_by
from misa.floor.state.step_demand import expected_loss
from misa.model.errors import InputError, about
from misa.model.issues import Answer
from misa.model.limits import DECIMALS
from misa.model.order import Order
from misa.model.wording import pieces_text


class PartQuantity(Report, frozen=True, tag="progress"):
    """Some of an operation's pieces are made, or scrapped.

    They come on top of what was reported before. The operation goes on with the pieces left, or is
    finished if there are none. `remaining` is checked against the lot, or stands in for it where
    the plant has no quantities. Without `quantity`, all that neither remain nor are scrap are good.
    """

    operation: OperationName
    time: int
    quantity: Annotated[
        Amount | None,
        Argument(
            Kind.AMOUNT, "Good pieces since the last report.", "the quantity", positional=True
        ),
    ] = None
    scrap: Annotated[
        Amount, Argument(Kind.AMOUNT, "Scrapped since then.", "the scrap", delays=True)
    ] = 0
    remaining: Annotated[
        Amount | None, Argument(Kind.AMOUNT, "The pieces still to go.", "the remaining quantity")
    ] = None
    remake: Annotated[bool, Argument(Kind.SWITCH, "Let the order fall short by the scrap.")] = True
    machine: OnMachine = None
    resources: WithResources = ()
    alone: Alone = False

    reckons_back = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, _ = floor.operation(self.operation)
        known, scrap = floor.pieces.get(self.operation, Pieces()), self._counted().get("scrap", 0)
        good, lot = self._counts(order, known, scrap)
        total = Pieces(round(known.good + good, DECIMALS), round(known.scrap + scrap, DECIMALS))
        left = round(lot - sum(total), DECIMALS)
        if left < 0:
            notes.append(
                f'"{self.operation}" has {pieces_text(sum(total))} pieces reported, but a lot of '
                f"{pieces_text(lot)}. Each report adds to the earlier ones."
            )
        work = floor.work.get(self.operation)
        if work and work.stage == Stage.FINISHED:
            state = f"known to have finished at {floor.when(work.end)}"
            if left > 0 and self.time >= work.end and good:
                notes.append(f'"{self.operation}" is {state}. If it goes on, reopen it.')
        elif left > 0:
            self._go_on(floor, order, left, lot, notes)
            state = f"{pieces_text(left)} to go"
        else:
            finish = Finish(self.operation, self.time, self.machine, self.resources, self.alone)
            state = f"finished at {floor.when(self.time)}{finish.finish(floor, notes)}"
        floor.pieces[self.operation] = total
        if scrap and (size := order.by_name[self.operation].size) and size.good < 1:
            allowed = expected_loss(size)
            beyond = round(max(0, total.scrap - max(allowed, known.scrap)), DECIMALS)
            if beyond < scrap:
                notes.append(
                    f'the yield of "{self.operation}" allows for a scrap of '
                    f"{pieces_text(allowed)}, so only what goes beyond that is missing"
                )
            scrap = beyond
        if scrap and order.quantity is not None and not order.cancelled:
            notes += lose(floor, order, self.operation, scrap, self.remake)
        elif scrap:
            why = "it is cancelled" if order.cancelled else "the plant does not know its quantities"
            notes.append(
                f'{pieces_text(scrap)} scrapped at "{self.operation}" and not made again, '
                f'as {why}: "{order.name}" falls short'
            )
        lost = f" and {pieces_text(total.scrap)} scrap" if total.scrap else ""
        counts = f"{pieces_text(total.good)} good{lost} of {pieces_text(lot)}"
        return f"{self.operation} has {counts}, {state}"

    def _counted(self) -> dict[str, float]:
        """The numbers of pieces that are given, checked and rounded."""
        counts = {}
        for (name, argument, _, _), value in self.given():
            if argument.kind is Kind.AMOUNT:
                with about(name):
                    counts[name] = counted_pieces(value, argument.what)
        return counts

    def _counts(self, order: Order, known: Pieces, scrap: float) -> tuple[float, float]:
        """The good pieces of this report, and those of the whole lot."""
        good, remaining = map(self._counted().get, ("quantity", "remaining"))
        if not (good or scrap) and remaining is None:
            raise missing_argument(
                f'no pieces are given for "{self.operation}". Give good ones or scrap.',
                field="quantity",
            )
        if (size := order.by_name[self.operation].size) is None:
            if remaining is None or (remaining and not (good or scrap)):
                purpose = 'For those that remain, unless a column "remaining" has them'
                raise InputError(
                    f"{no_quantities(order)} Report the pieces made and those that remain, "
                    "or a finish without a quantity.",
                    code="no-quantities",
                    field="remaining",
                    answers=[Answer(purpose, "remaining")],
                )
            return good or 0, sum(known) + (good or 0) + scrap + remaining
        lot = size.pieces
        if known.scrap + scrap > lot:
            raise InputError(
                f'"{self.operation}" is for {pieces_text(lot)} pieces, so '
                f"{pieces_text(known.scrap + scrap)} cannot be scrap",
                code="wrong-count",
                field="scrap",
            )
        rest = round(lot - sum(known) - scrap, DECIMALS)
        if good is None:
            good = 0 if remaining is None else max(0, round(rest - remaining, DECIMALS))
        left = max(0, round(rest - good, DECIMALS))
        # Some systems count scrapped pieces as still to be made.
        if remaining not in (None, left, round(left + known.scrap + scrap, DECIMALS)):
            raise InputError(
                f'"{self.operation}" is for {pieces_text(lot)} pieces, of which '
                f"{pieces_text(sum(known))} were reported before. That leaves {pieces_text(left)}, "
                f"not {pieces_text(remaining or 0)}. Give only the pieces since the last report, "
                "or change the order's quantity first.",
                code="wrong-count",
                field="remaining",
            )
        return good, lot

    def _go_on(self, floor: Floor, order: Order, left: float, lot: float, notes: list[str]) -> None:
        """It is set up. Without a time per piece, its one time is shared among its pieces.

        A shared load takes its time, however many pieces are counted.
        """
        editor = OrderEditor(floor, order)
        operation, known = editor.operations[self.operation], floor.work.get(self.operation)
        step, named = (order, order.by_name[self.operation]), (self.machine, self.resources)
        machine, crew, reliefs = reported_place(floor, *step, self.time, *named)
        load, absent = load_reports.members(floor, step, machine, crew, self.time, False, notes)
        mode = quickest_mode(floor.plant, operation, machine, crew)
        rate = rate_of(mode)
        if order.quantity is None:
            needed = editor.ticks(rate.per_piece * left / lot)
        elif editor.grows(self.operation):
            needed = editor.ticks(rate.time(left) - (rate.per_batch if rate.per_piece else 0))
        else:
            needed = ceil(mode.duration * left / lot)
        working = floor.availability().running_time(machine, crew, operation.rules)
        start = inference.likely_start(floor, load, machine, crew, self.time)
        if start > self.time:
            raise ends_too_early(
                f'"{self.operation}" cannot have made pieces by {floor.when(self.time)}, as it '
                f"started at {floor.when(start)}. Report its real start first."
            )
        if not (known and known.begun and known.start < self.time):
            start = max(start, working.start(self.time, max(0, mode.duration - needed)))
        place = Work(machine, start, start, Stage.STARTED, crew)
        if known and (floor.on_the_clock(operation) or len(load) > 1):
            work = ran(floor, load, place, max(known.end, self.time + 1), reliefs)
        else:
            expected = known.end if known and known.begun else 0
            work = ran(floor, load, place, max(expected, self.time), reliefs)
            work = going_on(floor, step[1], set_up_by(work, self.time), self.time, max(1, needed))
        load_reports.record(floor, load, absent, work, notes)
        inference.clear_resources(floor, self.operation, work, start, notes)
