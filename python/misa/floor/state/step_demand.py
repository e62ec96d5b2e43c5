"""The pieces that each step of an order works on, where some steps lose a share of theirs."""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from math import floor

from misa.model.limits import DECIMALS
from misa.model.order import Operation, Order, Size
from misa.model.yields import pieces_to_start

# A part and a step of its routing, which all its lots go through.
PartStep = tuple[str, str]

# The word in the name of a lot that does a step again, as in "A/Frame/20 (rework 1)".
REWORK = "rework"


def is_rework(lot: str) -> bool:
    """Such a lot is a step of its own. It makes no pieces, so further ones pass it by."""
    return f" ({REWORK} " in lot


def further_pieces(order: Order, old: float, new: float) -> dict[PartStep, float]:
    """What each step gains if the ordered quantity changes. With a smaller one, it is negative."""
    before, after = (demand(order.operations, max(0, n - order.covered)) for n in (old, new))
    return {step: round(after[step] - before[step], DECIMALS) for step in after}


def demand(operations: Iterable[Operation], ordered: float) -> dict[PartStep, float]:
    """So many that the last of these operations deliver enough for `ordered` pieces of the order.

    A component is made for all the pieces of the step that takes it, even for those that are lost.
    """
    making = (one for one in operations if not is_rework(one.name))
    lots = {one.name: (one.size, one.after) for one in making if one.size}
    sizes = {size.work: size for size, _ in lots.values()}
    takers: dict[PartStep, set[PartStep]] = {step: set() for step in sizes}
    for size, after in lots.values():
        for earlier in (lots[name][0].work for name in after if name in lots):
            if earlier != size.work and size.usage:
                takers[earlier].add(size.work)
    pieces: dict[PartStep, float] = {}
    for step in TopologicalSorter(takers).static_order():
        served = max((pieces[one] / sizes[one].usage for one in takers[step]), default=ordered)
        wanted = round(served * sizes[step].usage, DECIMALS)
        pieces[step] = float(pieces_to_start(wanted, sizes[step].good))
    return pieces


def good_pieces(size: Size, pieces: float) -> float:
    """How many of so many pieces the step is expected to deliver. Whole pieces stay whole."""
    good = round(pieces * size.good, DECIMALS)
    return good if pieces % 1 else floor(good)


def expected_loss(size: Size) -> float:
    """The scrap for which a lot has been enlarged already."""
    return round(size.pieces - good_pieces(size, size.pieces), DECIMALS)
