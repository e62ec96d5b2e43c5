"""More or fewer pieces for an order, through its components: as ordered, or for scrap.

Work that has not begun is resized. Pieces cannot join work that is past, so they go through those
steps as an extra lot, whose operations are named as in "A/Frame/10 (extra 1)".
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import filterfalse
from math import ceil, inf

from misa.floor.events.preconditions import open_children
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.order_editor import OrderEditor
from misa.floor.state.step_demand import PartStep, demand, further_pieces, is_rework
from misa.model.errors import InputError, past_limit
from misa.model.limits import DECIMALS
from misa.model.lots import lot_sizes
from misa.model.order import Order, Size
from misa.model.wording import listed, pieces_text

# Of one step, for one event. More come from a slip in the quantity.
MAX_EXTRA_LOTS = 200

_EXTRA = "extra"
_AT_HAND = (
    "material for the further pieces is taken to be there, and so is all that was done or in stock "
    "when the order was read. If not, sync with a new export."
)


def set_quantity(floor: Floor, order: Order, quantity: float, notes: list[str]) -> str:
    """The whole ordered quantity, with the pieces that are done. Describes the change."""
    if order.quantity is None:
        raise InputError(
            f"{no_quantities(order)} Sync the plant with tables that have the new quantity, "
            "or cancel the order and add it anew.",
            code="no-quantities",
        )
    quantity, covered = counted_pieces(quantity, "the quantity"), order.covered
    if quantity <= covered:
        why = ", which were done or in stock when it was read" if covered else ""
        raise InputError(
            f'the quantity of "{order.name}" must be more than {pieces_text(covered)}{why}. '
            "To make no more, cancel the order."
        )
    editor, more = OrderEditor(floor, order), round(quantity - order.quantity, DECIMALS)
    if more and not any(map(editor.grows, editor.operations)):
        notes.append(f'no step of "{order.name}" has a time per piece, so no time changes')
    wanted = further_pieces(order, order.quantity, quantity)
    if more > 0:
        if extra := _add(editor, wanted, lambda _: True):
            notes.append(f"the further pieces need extra lots: {listed(extra)}")
        notes.append(_AT_HAND)
    elif more and (surplus := _take_off(editor, wanted)):
        notes.append(f"too far on to make fewer: {listed(surplus)}")
    if more and (children := open_children(floor, order)):
        notes.append(f"the orders that go into it keep their quantities: {listed(children)}")
    editor.save(quantity=quantity)
    return f"has quantity {pieces_text(quantity)} (was {pieces_text(order.quantity)})"


def no_quantities(order: Order) -> str:
    return f'the plant does not know the quantity of "{order.name}", as the order came without one.'


def counted_pieces(value: float, what: str) -> float:
    if not 0 <= value < 1e15:
        is_huge = 1 < value < inf
        raise InputError(
            f"{what} must be a number {'below 1e15' if is_huge else 'from 0 up'}, not {value!r}"
        )
    return round(float(value), DECIMALS)


def lose(floor: Floor, order: Order, name: str, scrap: float, remake: bool) -> list[str]:
    """Scrapped pieces leave their lot, and are made again from the start. Gives the notes."""
    editor = OrderEditor(floor, order)
    size = editor.size(name)
    later = reach(
        [name], lambda one: [n for n in editor.successors(one) if editor.size(n).part == size.part]
    )
    told = f'{pieces_text(scrap)} of "{size.part}" scrapped at "{name}"'
    missing, left = _missing_after(editor, name, later, scrap)
    if remake:
        earlier = [*reach([name], editor.predecessors), name]
        again = [*earlier, *later]
        wanted = demand(map(editor.operations.__getitem__, earlier), scrap / size.usage) | missing
        takers = _takers(editor, [name, *later])
        known = {one: editor.pieces(one) for one in editor.operations}
        _add(editor, wanted, lambda one: f" ({_EXTRA} " in one and one not in again)
        extra = [one for one in editor.operations if editor.pieces(one) != known.get(one)]
        for taker in takers:
            editor.wait_for(taker, [one for one in extra if _is_last(editor, one, size.part)])
        notes = [
            f'{told}. To keep "{order.name}" at {pieces_text(order.quantity or 0)}, the plan makes '
            f"as many again: {listed(extra)}",
            _AT_HAND,
        ]
    else:
        short = left / size.usage
        short = ceil(round(short, DECIMALS)) if not (order.quantity or 0) % 1 else short
        notes = [
            f'{told} and not made again, so "{order.name}" falls {pieces_text(short)} short of '
            f"its {pieces_text(order.quantity or 0)}"
        ]
    # A step that was split takes the loss in one of its lots.
    for step, lots in _by_step(editor, later).items():
        _shrink(editor, lots, missing[step], done=lambda one: floor.stage(one) == Stage.FINISHED)
    editor.save()
    return notes


def _missing_after(
    editor: OrderEditor, name: str, later: list[str], scrap: float
) -> tuple[dict[PartStep, float], float]:
    """The pieces that each later step lacks for some scrap, and the good ones that the last lacks.

    Some of the scrapped pieces would have been lost at those steps anyway.
    """
    missing: dict[PartStep, float] = {}
    passed_on = {name: scrap}
    for lot in filter(set(later).__contains__, editor.operations):
        size = editor.size(lot)
        pieces = max(passed_on[one] for one in editor.predecessors(lot) if one in passed_on)
        missing[size.work], good = pieces, round(pieces * size.good, DECIMALS)
        passed_on[lot] = good if pieces % 1 else ceil(good)
    return missing, min(passed_on.values())


def _by_step(editor: OrderEditor, names: Iterable[str]) -> dict[PartStep, list[str]]:
    steps: dict[PartStep, list[str]] = {}
    for lot in names:
        steps.setdefault(editor.size(lot).work, []).append(lot)
    return steps


def reach(names: list[str], neighbours: Callable[[str], Iterable[str]]) -> list[str]:
    """Without the operations that it sets out from."""
    found = dict.fromkeys(names)
    pending = list(names)
    while pending:
        for other in neighbours(pending.pop()):
            if other not in found:
                found[other] = None
                pending.append(other)
    return list(found)[len(names) :]


def _is_last(editor: OrderEditor, lot: str, part: str) -> bool:
    return editor.size(lot).part == part and all(
        editor.size(one).part != part for one in editor.successors(lot)
    )


def _takers(editor: OrderEditor, scrapped: list[str]) -> list[str]:
    """The first steps of the parent that can still wait for more of a component."""

    def is_reported(lot: str) -> bool:
        return editor.floor.stage(lot) >= Stage.STARTED

    onward = reach(
        scrapped, lambda one: editor.successors(one) if one in scrapped or is_reported(one) else []
    )
    return [lot for lot in onward if not is_reported(lot)] or onward[:1]


def _add(
    editor: OrderEditor, wanted: Mapping[PartStep, float], may_grow: Callable[[str], bool]
) -> list[str]:
    """Each step's last lot takes the pieces if it can. Gives the names of the extra lots."""
    steps = _by_step(editor, filterfalse(is_rework, editor.operations))
    earlier = {
        step: dict.fromkeys(
            editor.size(one).work
            for lot in lots
            for one in filterfalse(is_rework, editor.predecessors(lot))
        )
        for step, lots in steps.items()
    }
    takers: dict[PartStep, list[str]] = {}
    names = []
    for step in TopologicalSorter(earlier).static_order():
        # Work from before the plant knew quantities has no pieces, and gets no further lot.
        if not wanted.get(step):
            continue
        pieces, last = wanted[step], steps[step][-1]
        feeders = [takers[one] for one in earlier[step] if one in takers]
        can_join = editor.is_running(last) and not feeders and not editor.on_the_clock(last)
        is_open, size = can_join or not editor.floor.begun(last), editor.size(last)
        if is_open and may_grow(last) and not 0 < size.largest < size.pieces + pieces:
            editor.resize(last, size.pieces + pieces)
            takers[step] = [last]
        else:
            after = [n for n in editor.predecessors(last) if editor.size(n).work not in takers]
            takers[step] = [editor.copy(last, n, _EXTRA, after) for n in _lots(size, pieces)]
            names += takers[step]
        for lots in feeders:
            in_step = editor.size(lots[0]).part == step[0] and len(lots) == len(takers[step])
            for number, lot in enumerate(takers[step]):
                editor.wait_for(lot, [lots[number]] if in_step else lots)
    return names


def _lots(size: Size, pieces: float) -> list[float]:
    if not (largest := size.largest):
        return [pieces]
    if pieces / largest > MAX_EXTRA_LOTS:
        raise past_limit(
            f'that is over {MAX_EXTRA_LOTS} further lots of "{size.part}", whose largest lot '
            f"is {pieces_text(largest)}. Check the quantity, or add the rest as a new order."
        )
    total, limit = Fraction(str(round(pieces, DECIMALS))), Fraction(str(largest))
    return [float(lot) for lot in lot_sizes(total, limit)]


def _take_off(editor: OrderEditor, further: Mapping[PartStep, float]) -> list[str]:
    """Gives the steps that make more than is needed."""

    def is_past(lot: str) -> bool:
        return editor.floor.begun(lot) and not editor.is_running(lot)

    return [
        lots[-1]
        for step, lots in _by_step(editor, filterfalse(is_rework, editor.operations)).items()
        if _shrink(editor, lots, -further[step], is_past)
    ]


def _shrink(
    editor: OrderEditor, lots: list[str], pieces: float, done: Callable[[str], bool]
) -> float:
    """From the last lot backwards. Gives the pieces that could not be taken off."""
    floor = editor.floor
    for lot in reversed(lots):
        if pieces <= 0 or done(lot):
            continue
        made = sum(floor.pieces.get(lot, ()))
        taken = max(0, min(pieces, editor.pieces(lot) - made))
        pieces = round(pieces - taken, DECIMALS)
        is_all = round(editor.pieces(lot) - taken, DECIMALS) <= 0
        if is_all and not floor.begun(lot) and len(editor.operations) > 1:
            editor.drop(lot)
        elif taken:
            editor.resize(lot, editor.pieces(lot) - taken)
    return pieces
