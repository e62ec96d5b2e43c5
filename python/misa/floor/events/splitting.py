"""A lot that has not begun becomes two, which can run side by side or follow closely."""

from math import ceil
from typing import Annotated

from misa.floor.events.arguments import Amount, Argument, Kind
from misa.floor.events.event import Event
from misa.floor.events.preconditions import changeable
from misa.floor.events.quantities import counted_pieces
from misa.floor.refusals import wrong_state
from misa.floor.state import queues
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.order_editor import OrderEditor, free_name
from misa.model import lots
from misa.model.errors import InputError, about, unknown_name
from misa.model.issues import Answer
from misa.model.order import Order, machine_groups
from misa.model.wording import listed, pieces_text


class Split(Event, frozen=True, tag="split"):
    """Split work that has not begun into two lots.

    The first lot keeps the names. An order is split in all its jobs.
    """

    name: Annotated[
        str, Argument(Kind.WORK, "An operation, a job (ORDER/JOB) or an order.", positional=True)
    ]
    pieces: Annotated[
        Amount | None, Argument(Kind.AMOUNT, "Of the first lot. By default, half.", "the first lot")
    ] = None
    share: Annotated[
        Amount | str | None, Argument(Kind.SHARE, "Or its share, such as 1/3.", "the first lot")
    ] = None

    is_wish = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        if self.pieces is not None and self.share is not None:
            raise InputError(
                "give the first lot either a number of pieces or a share, not both", field="pieces"
            )
        order, names = self._named(floor)
        editor = OrderEditor(floor, changeable(floor, order.name))
        if self.pieces is not None and order.quantity is None:
            raise InputError(
                f'the plant does not know the quantity of "{order.name}"',
                code="no-quantities",
                field="share",
                answers=[Answer("In place of the pieces", "share", "1/3")],
            )
        steps = self._divisible(editor, names, notes)
        with about("pieces" if self.share is None else "share"):
            share = self._share(editor.pieces(steps[-1]))
        twins: dict[str, str] = {}
        jobs: dict[str, str] = {}
        # Steps on the same machine are of one job, so it stays one unless they are all split.
        for group in machine_groups(order.operations):
            if len({one.name in steps for one in group}) > 1:
                jobs[group[0].job] = group[0].job
        for step in steps:
            first = self._first_lot(editor, step, share)
            rest = editor.pieces(step) - first
            twins[step] = twin = editor.copy(step, rest, "lot", editor.predecessors(step))
            editor.resize(step, first)
            if len(steps) > 1:
                if (job := editor.operations[step].job) not in jobs:
                    jobs[job] = free_name(job, "lot", {*order.jobs, *jobs.values()})
                editor.change(twin, job=jobs[job])
        _link(editor, twins)
        editor.save()
        for step in steps:
            queues.follow(floor, step, twins[step])
            if (work := floor.work.get(step)) and step not in floor.pins:
                floor.work[step] = work.at(Stage.PLANNED)
        notes.append(f"the second lot is {listed(list(twins.values()))}")
        if order.quantity is None:
            notes.append(
                f'the plant does not know the quantity of "{order.name}", so the lots share its '
                "times, but for any stated time per batch"
            )
        elif fixed := [n for n in steps if not editor.grows(n) and not editor.on_the_clock(n)]:
            notes.append(
                f"each lot takes the whole time, for want of one per piece: {listed(fixed)}"
            )
        sizes = editor.pieces(steps[-1]), editor.pieces(twins[steps[-1]])
        one, other = (f"{n:.0%}" if order.quantity is None else pieces_text(n) for n in sizes)
        return f"{self.name} split into lots of {one} and {other}"

    def _named(self, floor: Floor) -> tuple[Order, list[str]]:
        if order := floor.orders.get(self.name):
            return order, list(order.by_name)
        known = list(floor.orders)
        for order in floor.orders.values():
            if self.name in order.by_name:
                return order, [self.name]
        for order in floor.orders.values():
            jobs = [f"{order.name}/{job}" for job in order.jobs]
            if self.name in jobs:
                job = order.jobs[jobs.index(self.name)]
                return order, [step.name for step in order.operations if step.job == job]
            known += [*jobs, *order.by_name]
        raise unknown_name("order, job or operation", self.name, known)

    def _divisible(self, editor: OrderEditor, steps: list[str], notes: list[str]) -> list[str]:
        waiting = [step for step in steps if not editor.floor.begun(step)]
        if not waiting:
            raise wrong_state(f'"{self.name}" has begun, and only work that has not can be split')
        is_counted = editor.order.quantity is not None
        several = [step for step in waiting if not is_counted or editor.pieces(step) != 1]
        if not several:
            raise InputError(
                f'"{self.name}" is for a single piece, which cannot be split', code="indivisible"
            )
        if all(editor.on_the_clock(step) for step in several):
            raise InputError(
                f'"{self.name}" runs on the clock, and two lots would be no quicker',
                code="indivisible",
            )
        if whole := [step for step in steps if step not in several]:
            notes.append(f"left whole, having begun or only one piece: {listed(whole)}")
        return several

    def _share(self, whole: float) -> float:
        if self.share is not None:
            return float(lots.share(_number(self.share), "the first lot"))
        if self.pieces is None:
            return 0.5
        if not 0 < counted_pieces(self.pieces, "the first lot") < whole:
            raise InputError(
                f"the first lot must have more than 0 and fewer than the {pieces_text(whole)} "
                f'pieces of "{self.name}", not {pieces_text(self.pieces)}'
            )
        if self.pieces % 1 and not whole % 1:
            raise InputError(
                f"the first lot must have whole pieces, not {pieces_text(self.pieces)}"
            )
        return self.pieces / whole

    def _first_lot(self, editor: OrderEditor, step: str, share: float) -> float:
        """Whole pieces stay whole."""
        pieces = editor.pieces(step)
        if pieces % 1 or editor.order.quantity is None:
            return pieces * share
        return min(pieces - 1, max(1, ceil(round(pieces * share, 6))))


def _link(editor: OrderEditor, twins: dict[str, str]) -> None:
    """Within a job each lot goes its own way. Anything else waits for both."""
    originals = list(editor.operations.values())[: -len(twins)]
    for operation in originals:
        twin = twins.get(operation.name)
        for earlier in [one for one in operation.after if one in twins]:
            if twin and editor.operations[earlier].job == operation.job:
                after = (twins[one] if one == earlier else one for one in editor.predecessors(twin))
                editor.change(twin, after=tuple(after))
            else:
                for waiting in (operation.name, twin) if twin else (operation.name,):
                    editor.wait_for(waiting, [twins[earlier]])


def _number(share: float | str) -> float | str:
    """Text may be a decimal or a percentage, beside the "1/3" that a transfer takes."""
    try:
        return float(share[:-1]) / 100 if isinstance(share, str) and "%" in share else float(share)
    except ValueError:
        return share
