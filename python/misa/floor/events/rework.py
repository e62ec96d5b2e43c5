"""Pieces go through steps that they have been through once already."""

from math import ceil
from typing import Annotated

from misa.floor.events.arguments import Amount, Argument, Kind
from misa.floor.events.event import Event
from misa.floor.events.quantities import counted_pieces, no_quantities, reach
from misa.floor.refusals import wrong_state
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.longest_waits import without_wait
from misa.floor.state.order_editor import OrderEditor
from misa.floor.state.step_demand import REWORK, is_rework
from misa.model.errors import InputError, about
from misa.model.limits import DECIMALS
from misa.model.wording import listed, pieces_text


class Rework(Event, frozen=True, tag="rework"):
    """Have an order, or some of its pieces, do steps again.

    Each step gets a further lot, as "A/Frame/20 (rework 1)", and the work behind it waits for that.
    These lots make no pieces, so neither a new quantity nor an export's progress counts for them.
    """

    operation: Annotated[
        str, Argument(Kind.OPERATION, "The first step to do again.", positional=True)
    ]
    through: Annotated[
        str | None,
        Argument(
            Kind.OPERATION,
            "The last step to do again. By default, the last that has begun.",
            metavar="OPERATION",
        ),
    ] = None
    pieces: Annotated[
        Amount | None, Argument(Kind.AMOUNT, "By default, the whole lot.", "the pieces")
    ] = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, _ = floor.operation(self.operation)
        if order.cancelled:
            raise wrong_state(f'order "{order.name}" is cancelled')
        if not floor.begun(self.operation):
            raise wrong_state(f'"{self.operation}" has not begun, so there is nothing to do again')
        editor = OrderEditor(floor, order)
        with about("through"):
            steps = self._steps(editor)
        with about("pieces"):
            share = self._share(editor)
        last = _last_of(editor, steps)
        if denied := _take_back_presumed(editor, last):
            notes.append(f"only presumed to have begun, and so planned anew: {listed(denied)}")
        waiting = _waiting_behind(editor, steps, last)
        lots = _copy(editor, _each_once(steps), last, share)
        ends = _last_of(editor, lots)
        for name in waiting:
            editor.wait_for(name, ends)
        for name in steps:
            # The parts now wait after the new lot, which has the longest wait in its place.
            if name in last or not set(waiting).isdisjoint(editor.successors(name)):
                editor.operations[name] = without_wait(editor.operations[name])
        editor.save()
        notes.append(f"the steps to do again are {listed(lots)}")
        pieces = "" if self.pieces is None else f", for {pieces_text(self.pieces)} of its pieces"
        return f"{order.name} reworked from {self.operation}{pieces}"

    def _steps(self, editor: OrderEditor) -> list[str]:
        """Each after its predecessors."""
        begun = reach([self.operation], lambda n: filter(editor.floor.begun, editor.successors(n)))
        steps = {self.operation, *begun}
        if self.through is not None:
            if self.through not in steps:
                raise InputError(
                    f'the last step to do again must be "{self.operation}", or a step after it '
                    f'that has begun, not "{self.through}"'
                )
            steps &= {self.through, *reach([self.through], editor.predecessors)}
        return [name for name in editor.operations if name in steps]

    def _share(self, editor: OrderEditor) -> float:
        if self.pieces is None:
            return 1
        if editor.order.quantity is None:
            raise InputError(
                f"{no_quantities(editor.order)} Leave the pieces out to rework all of it.",
                code="no-quantities",
            )
        lot = editor.pieces(self.operation)
        if not 0 < counted_pieces(self.pieces, "the pieces") <= lot:
            raise InputError(
                f'"{self.operation}" is for {pieces_text(lot)} pieces. Rework more than 0 and at '
                f"most that many, not {pieces_text(self.pieces)}."
            )
        if self.pieces % 1 and not lot % 1:
            raise InputError(f"rework takes whole pieces, not {pieces_text(self.pieces)}")
        return self.pieces / lot


def _last_of(editor: OrderEditor, lots: list[str]) -> list[str]:
    return [one for one in lots if set(lots).isdisjoint(editor.successors(one))]


def _each_once(steps: list[str]) -> list[str]:
    """Earlier rework on the way is not done again as well, unless it is what is being reworked."""
    if not is_rework(steps[0]):
        return [one for one in steps if not is_rework(one)]
    first: dict[str, str] = {}
    for name in steps:
        first.setdefault(name.partition(f" ({REWORK} ")[0] if is_rework(name) else name, name)
    return list(first.values())


def _take_back_presumed(editor: OrderEditor, last: list[str]) -> list[str]:
    """The parts have got no further than the last steps, whatever the plan had for them."""
    floor = editor.floor
    denied = [one for one in reach(last, editor.successors) if floor.stage(one) == Stage.PRESUMED]
    for name in denied:
        floor.work[name] = floor.work[name].at(Stage.PLANNED)
        floor.pins.pop(name, None)
    return denied


def _waiting_behind(editor: OrderEditor, steps: list[str], last: list[str]) -> list[str]:
    """The first work that has not begun on each way onward.

    Reports may have skipped a step before the last ones. That one cannot wait for their rework.
    """
    begun = editor.floor.begun
    onward = reach(steps, lambda one: editor.successors(one) if begun(one) else ())
    skipped = set(reach(last, editor.predecessors))
    return [one for one in onward if not begun(one) and one not in skipped]


def _copy(editor: OrderEditor, steps: list[str], last: list[str], share: float) -> list[str]:
    """Gives the new lots. The first one follows the `last` steps."""
    lots: dict[str, str] = {}
    for name in steps:
        whole = editor.pieces(name)
        pieces = whole * share if whole % 1 else ceil(round(whole * share, DECIMALS))
        after = [lots[one] for one in editor.predecessors(name) if one in lots] or last
        lot = lots[name] = editor.copy(name, pieces, REWORK, after)
        editor.change(lot, after_orders=(), size=editor.size(lot).replace(step=lot, good=1))
    return list(lots.values())
