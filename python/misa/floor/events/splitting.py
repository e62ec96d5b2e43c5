"""A lot that has not begun becomes two, which can run side by side or follow closely."""

from dataclasses import dataclass
from math import ceil

from misa.floor.events.decisions import Event, changeable, listed
from misa.floor.events.quantities import counted_pieces
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.order import Order
from misa.floor.state.order_editor import Draft, Node, free_name, wait_for
from misa.model import lots
from misa.model.errors import InputError, unknown
from misa.model.sizes import pieces_text


@dataclass(frozen=True)
class Split(Event):
    """`name` is that of an operation, of a job as in "A/Frame", or of an order, for all its jobs.

    The first lot keeps the names, and gets `pieces`, or `share` of them, or else half.
    """

    name: str
    pieces: float | None = None
    share: float | str | None = None

    is_wish = True

    def apply(self, floor: Floor, notes: list[str]) -> str:
        if self.pieces is not None and self.share is not None:
            raise InputError("give the first lot either a number of pieces or a share, not both")
        order, names = self._named(floor)
        draft = Draft(floor, changeable(floor, order.name))
        if self.pieces is not None and not order.sizes:
            raise InputError(
                f'the plant does not know the quantity of "{order.name}". '
                "Give the first lot's share instead (--share 1/3)."
            )
        nodes = self._divisible(draft, [node for node in draft.nodes if node.name in names], notes)
        share = self._share(nodes)
        halves = {node: self._first_lot(draft, node, share) for node in nodes}
        twins: dict[Node, Node] = {}
        jobs: dict[int, int] = {}
        for node, first in halves.items():
            twins[node] = twin = draft.copy(node, node.size.pieces - first, "lot", node.before)
            draft.resize(node, first)
            if len(nodes) > 1:
                if (job := node.operation.job) not in jobs:
                    jobs[job] = len(draft.jobs)
                    draft.jobs.append(free_name(draft.jobs[job], "lot", draft.jobs))
                twin.operation = twin.operation._replace(job=jobs[job])
        _link(draft, twins)
        draft.store()
        for node in nodes:
            if (work := floor.work.get(node.name)) and node.name not in floor.pins:
                floor.work[node.name] = work.at(Stage.PLANNED)
        notes.append(f"the second lot is {listed([twin.name for twin in twins.values()])}")
        if not order.sizes:
            notes.append(
                f'the plant does not know the quantity of "{order.name}", so the lots share its '
                "times, but for any stated time per batch"
            )
        elif fixed := [n.name for n in nodes if not n.grows and not _is_outside(draft, n)]:
            notes.append(
                f"each lot takes the whole time, for want of one per piece: {listed(fixed)}"
            )
        sizes = nodes[-1].size.pieces, twins[nodes[-1]].size.pieces
        texts = [pieces_text(size) if order.sizes else f"{size:.0%}" for size in sizes]
        return f"{self.name} split into lots of {texts[0]} and {texts[1]}"

    def _named(self, floor: Floor) -> tuple[Order, set[str]]:
        if order := floor.orders.get(self.name):
            return order, set(order.names)
        known = list(floor.orders)
        for order in floor.orders.values():
            if self.name in order.names:
                return order, {self.name}
        for order in floor.orders.values():
            jobs = [f"{order.name}/{job}" for job in order.jobs]
            if self.name in jobs:
                job = jobs.index(self.name)
                return order, {step.name for step in order.operations if step.job == job}
            known += [*jobs, *order.names]
        raise InputError(unknown("order, job or operation", self.name, known))

    def _divisible(self, draft: Draft, nodes: list[Node], notes: list[str]) -> list[Node]:
        waiting = [node for node in nodes if not draft.floor.begun(node.name)]
        if not waiting:
            raise InputError(f'"{self.name}" has begun, and only work that has not can be split')
        several = [node for node in waiting if not draft.order.sizes or node.size.pieces != 1]
        if not several:
            raise InputError(f'"{self.name}" is for a single piece, which cannot be split')
        if all(_is_outside(draft, node) for node in several):
            raise InputError(f'"{self.name}" runs on the clock, and two lots would be no quicker')
        if whole := [node.name for node in nodes if node not in several]:
            notes.append(f"left whole, having begun or only one piece: {listed(whole)}")
        return several

    def _share(self, nodes: list[Node]) -> float:
        if self.share is not None:
            return float(lots.share(_number(self.share), "the first lot"))
        if self.pieces is None:
            return 0.5
        whole = nodes[-1].size.pieces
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

    def _first_lot(self, draft: Draft, node: Node, share: float) -> float:
        """Whole pieces stay whole."""
        pieces = node.size.pieces
        if pieces % 1 or not draft.order.sizes:
            return pieces * share
        return min(pieces - 1, max(1, ceil(round(pieces * share, 6))))


def _is_outside(draft: Draft, node: Node) -> bool:
    return draft.floor.on_the_clock(node.operation)


def _link(draft: Draft, twins: dict[Node, Node]) -> None:
    """Within a job each lot goes its own way. Anything else waits for both."""
    for node in draft.nodes[: -len(twins)]:
        twin = twins.get(node)
        for earlier in [one for one in node.before if one in twins]:
            if twin and earlier.operation.job == node.operation.job:
                twin.before[twin.before.index(earlier)] = twins[earlier]
            else:
                for waiting in (node, twin) if twin else (node,):
                    wait_for(waiting, [twins[earlier]])


def _number(share: float | str) -> float | str:
    """Text may be a decimal or a percentage, beside the "1/3" that a transfer takes."""
    try:
        return float(share[:-1]) / 100 if isinstance(share, str) and "%" in share else float(share)
    except (TypeError, ValueError):
        return share
