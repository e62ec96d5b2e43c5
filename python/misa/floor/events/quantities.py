"""More or fewer pieces for an order, through its components: as ordered, or for scrap.

Work that has not begun is resized. Pieces cannot join work that is past, so they go through those
steps as an extra lot, whose operations are named as in "A/Frame/10 (extra 1)".
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from graphlib import TopologicalSorter
from math import ceil, isfinite
from numbers import Real

from misa.floor.events.decisions import Event, changeable, listed
from misa.floor.state.floor import Floor, Pieces, Stage
from misa.floor.state.order import Order
from misa.floor.state.order_editor import Draft, Node, wait_for
from misa.model.errors import InputError
from misa.model.lots import lot_sizes
from misa.model.sizes import DECIMALS, pieces_text

# Of one step, for one event. More come from a slip in the quantity.
MAX_EXTRA_LOTS = 200

# A part and a step of its routing, which all its lots go through.
_Step = tuple[str, str]

_EXTRA = "extra"
_AT_HAND = (
    "material for the further pieces is taken to be there, and so is all that was done or in stock "
    "when the order was read. If not, sync with a new export."
)


@dataclass(frozen=True)
class Quantity(Event):
    """The whole ordered quantity, with the pieces that are done."""

    order: str
    quantity: float

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order = changeable(floor, self.order)
        if order.quantity is None:
            raise InputError(
                f"{no_quantities(order)} Sync the plant with tables that have the new quantity, "
                "or cancel the order and add it anew."
            )
        quantity, covered = counted_pieces(self.quantity, "the quantity"), order.covered
        if quantity <= covered:
            why = ", which were done or in stock when it was read" if covered else ""
            raise InputError(
                f'the quantity of "{self.order}" must be more than {pieces_text(covered)}{why}. '
                "To make no more, cancel the order."
            )
        draft, more = Draft(floor, order), round(quantity - order.quantity, DECIMALS)
        if more and not any(node.grows for node in draft.nodes):
            notes.append(f'no step of "{self.order}" has a time per piece, so no time changes')
        if more > 0:
            wanted = {_step(node): more * node.size.usage for node in draft.nodes}
            if extra := _add(draft, wanted, lambda _: True):
                notes.append(f"the further pieces need extra lots: {listed(extra)}")
            notes.append(_AT_HAND)
        elif more and (surplus := _take_off(draft, -more)):
            notes.append(f"too far on to make fewer: {listed(surplus)}")
        draft.store(replace(order, quantity=quantity))
        return (
            f"{self.order} has quantity {pieces_text(quantity)} (was {pieces_text(order.quantity)})"
        )


def no_quantities(order: Order) -> str:
    return (
        f'the plant does not know the quantity of "{order.name}", as the order did not come from '
        "tables, or was stored by an earlier version."
    )


def counted_pieces(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < 1e15:
        is_huge = isinstance(value, Real) and isfinite(value) and float(value) > 1
        raise InputError(
            f"{what} must be a number {'below 1e15' if is_huge else 'from 0 up'}, not {value!r}"
        )
    return round(float(value), DECIMALS)


def lose(floor: Floor, order: Order, name: str, scrap: float, remake: bool) -> list[str]:
    """Scrapped pieces leave their lot, and are made again from the start. Gives the notes."""
    draft = Draft(floor, order)
    node = draft.node(name)
    size = node.size
    later = _reach(
        [node], lambda one: [n for n in draft.following(one) if n.size.part == size.part]
    )
    told = f'{pieces_text(scrap)} of "{size.part}" scrapped at "{name}"'
    if remake:
        again = [*_reach([node], lambda one: one.before), node, *later]
        wanted = {_step(one): scrap * one.size.usage / size.usage for one in again}
        takers = _takers(draft, [node, *later])
        known = {one: one.size.pieces for one in draft.nodes}
        _add(draft, wanted, lambda one: f" ({_EXTRA} " in one.name and one not in again)
        extra = [one for one in draft.nodes if one.size.pieces != known.get(one)]
        for taker in takers:
            wait_for(taker, [one for one in extra if _is_last(draft, one, size.part)])
        notes = [
            f'{told}. To keep "{order.name}" at {pieces_text(order.quantity or 0)}, the plan makes '
            f"as many again: {listed([one.name for one in extra])}",
            _AT_HAND,
        ]
    else:
        short = scrap / size.usage
        short = ceil(round(short, DECIMALS)) if not (order.quantity or 0) % 1 else short
        notes = [
            f'{told} and not made again, so "{order.name}" falls {pieces_text(short)} short of '
            f"its {pieces_text(order.quantity or 0)}"
        ]
    # A step that was split takes the loss in one of its lots.
    for lots in _by_step(later).values():
        _shrink(draft, lots, scrap, done=lambda one: _is_reported_done(floor, one))
    draft.store()
    return notes


def _step(node: Node) -> _Step:
    return node.size.part, node.size.step


def _by_step(nodes: Iterable[Node]) -> dict[_Step, list[Node]]:
    steps: dict[_Step, list[Node]] = {}
    for node in nodes:
        steps.setdefault(_step(node), []).append(node)
    return steps


def _reach(nodes: list[Node], neighbours: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Without the nodes that it sets out from."""
    found = dict.fromkeys(nodes)
    pending = list(nodes)
    while pending:
        for other in neighbours(pending.pop()):
            if other not in found:
                found[other] = None
                pending.append(other)
    return list(found)[len(nodes) :]


def _is_last(draft: Draft, node: Node, part: str) -> bool:
    return node.size.part == part and all(one.size.part != part for one in draft.following(node))


def _is_reported_done(floor: Floor, node: Node) -> bool:
    return (work := floor.work.get(node.name)) is not None and work.stage == Stage.FINISHED


def _takers(draft: Draft, lot: list[Node]) -> list[Node]:
    """The first steps of the parent that can still wait for more of a component."""

    def is_reported(node: Node) -> bool:
        return (work := draft.floor.work.get(node.name)) is not None and work.stage >= Stage.STARTED

    onward = _reach(lot, lambda one: draft.following(one) if one in lot or is_reported(one) else [])
    return [node for node in onward if not is_reported(node)] or onward[:1]


def _add(
    draft: Draft, wanted: Mapping[_Step, float], may_grow: Callable[[Node], bool]
) -> list[str]:
    """Each step's last lot takes the pieces if it can. Gives the names of the extra lots."""
    steps = _by_step(draft.nodes)
    earlier = {
        step: dict.fromkeys(_step(one) for lot in lots for one in lot.before)
        for step, lots in steps.items()
    }
    takers: dict[_Step, list[Node]] = {}
    names = []
    for step in TopologicalSorter(earlier).static_order():
        if step not in wanted:
            continue
        pieces, last = wanted[step], steps[step][-1]
        feeders = [takers[one] for one in earlier[step] if one in takers]
        is_open = not draft.floor.begun(last.name) or (
            draft.is_running(last) and not feeders and not draft.floor.on_the_clock(last.operation)
        )
        if is_open and may_grow(last) and not 0 < last.size.largest < last.size.pieces + pieces:
            draft.resize(last, last.size.pieces + pieces)
            takers[step] = [last]
        else:
            others = [one for one in last.before if _step(one) not in takers]
            takers[step] = [draft.copy(last, n, _EXTRA, others) for n in _lots(last, pieces)]
            names += [node.name for node in takers[step]]
        for lots in feeders:
            in_step = lots[0].size.part == step[0] and len(lots) == len(takers[step])
            for number, node in enumerate(takers[step]):
                wait_for(node, [lots[number]] if in_step else lots)
    return names


def _lots(node: Node, pieces: float) -> list[float]:
    if not (largest := node.size.largest):
        return [pieces]
    if pieces / largest > MAX_EXTRA_LOTS:
        raise InputError(
            f'that is over {MAX_EXTRA_LOTS} further lots of "{node.size.part}", whose largest lot '
            f"is {pieces_text(largest)}. Check the quantity, or add the rest as a new order."
        )
    total, limit = Fraction(str(round(pieces, DECIMALS))), Fraction(str(largest))
    return [float(size) for size in lot_sizes(total, limit)]


def _take_off(draft: Draft, fewer: float) -> list[str]:
    """Gives the steps that make more than is needed."""

    def is_past(node: Node) -> bool:
        return draft.floor.begun(node.name) and not draft.is_running(node)

    return [
        lots[-1].name
        for lots in _by_step(draft.nodes).values()
        if _shrink(draft, lots, fewer * lots[0].size.usage, is_past)
    ]


def _shrink(draft: Draft, lots: list[Node], pieces: float, done: Callable[[Node], bool]) -> float:
    """From the last lot backwards. Gives the pieces that could not be taken off."""
    floor = draft.floor
    for node in reversed(lots):
        if pieces <= 0 or done(node):
            continue
        made = sum(floor.pieces.get(node.name, Pieces()))
        taken = max(0, min(pieces, node.size.pieces - made))
        pieces = round(pieces - taken, DECIMALS)
        is_all = round(node.size.pieces - taken, DECIMALS) <= 0
        if is_all and not floor.begun(node.name) and len(draft.nodes) > 1:
            draft.drop(node)
        elif taken:
            draft.resize(node, node.size.pieces - taken)
    return pieces
