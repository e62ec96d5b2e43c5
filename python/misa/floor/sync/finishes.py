"""Finishes that rest on the word of an export, which a later one may take back."""

from collections.abc import Iterator, Mapping

from misa.floor.state.floor import Floor, Stage
from misa.floor.state.last_export import ExportedFinish, ExportedOrder, amount_of
from misa.floor.state.step_demand import PartStep, further_pieces
from misa.floor.sync.own_lots import by_step
from misa.model.limits import DECIMALS
from misa.model.order import Order


def since(floor: Floor, stages: Mapping[str, Stage]) -> dict[str, ExportedFinish]:
    """Those that a sync has added, where the lots had these `stages` before it."""
    return {
        lot: ExportedFinish(floor.work[lot].end, stage == Stage.STARTED)
        for lot, stage in stages.items()
        if stage != Stage.FINISHED and floor.stage(lot) == Stage.FINISHED
    }


def taken_back(ours: Order, theirs: Order, last: ExportedOrder) -> Iterator[str]:
    """The lots of `last.finished` whose step has more left than a larger quantity explains."""
    if not last.finished:
        return
    further: Mapping[PartStep, float] = {}
    if last.quantity and theirs.quantity and theirs.quantity > last.quantity:
        further = further_pieces(theirs, last.quantity, theirs.quantity)
    known = by_step(ours.operations)
    for step, given in by_step(theirs.operations).items():
        before = sum(last.steps[one.name].left for one in given if one.name in last.steps)
        more = sum(map(amount_of, given)) - before - further.get(step, 0)
        # Without a count, a step is open again for the further pieces alone.
        is_counted = any(one.progress and one.progress.done for one in given)
        if round(more, DECIMALS) > 0 and (is_counted or not further):
            yield from (one.name for one in known.get(step, ()) if one.name in last.finished)
