"""Compares and mixes the operations of two versions of an order: the plant's and the export's."""

from collections.abc import Container, Mapping
from math import ceil

from misa.floor.state.order_editor import rate_of
from misa.model.modes import Mode, Rate
from misa.model.order import Operation, Order, Size


def pieces_of(operation: Operation) -> float | None:
    return operation.size.pieces if operation.size else None


def ask_the_same(ours: Operation, theirs: Operation) -> bool:
    """Whether the work itself is the same, whatever it waits for."""
    pieces = pieces_of(ours), pieces_of(theirs)
    return (
        (ours.family, ours.rules) == (theirs.family, theirs.rules)
        and (pieces[0] == pieces[1] or None in pieces)
        and (ours.modes == theirs.modes or _times(ours) == _times(theirs))
    )


def _times(operation: Operation) -> set[Mode]:
    return {mode.replace(rate=None, correction=None) for mode in operation.modes}


def timed_for(operation: Operation, pieces: float) -> Operation:
    """With the durations for fewer pieces. Its size stays."""
    if (size := operation.size) is None:
        return operation

    def shortened(mode: Mode) -> Mode:
        share = rate_of(mode).time(pieces) / (rate_of(mode).time(size.pieces) or 1)
        ticks = ceil(round(mode.duration * share, 6))
        return mode.replace(duration=ticks, per_batch=min(mode.per_batch, ticks))

    return operation.replace(modes=tuple(map(shortened, operation.modes)))


def with_operations(order: Order, operations: Mapping[str, Operation]) -> Order:
    """The order as a floor holds it, with these operations, which have predecessors first.

    They get the order's own texts where it has them, and sizes if it has a quantity. A link
    to the machine of an operation that is not among them goes.
    """
    places = {name: place for place, name in enumerate(operations)}
    titles = [title for title, _ in order.operations[0].texts]

    def fitted(one: Operation) -> Operation:
        texts = dict(order.by_name.get(one.name, one).texts)
        one = one.replace(
            after=tuple(sorted(set(one.after), key=places.__getitem__)),
            same_machine_as=one.same_machine_as if one.same_machine_as in places else None,
            texts=tuple(
                (title, texts.get(title, "")) for title in dict.fromkeys([*titles, *texts])
            ),
        )
        if order.quantity is None:
            return one.without_size()
        if one.size:
            return one
        # Work from before the plant knew quantities counts as that of no pieces.
        modes = tuple(mode.replace(rate=Rate()) for mode in one.modes)
        return one.replace(modes=modes, size=Size(0, one.job, one.name, usage=0))

    return order.replace(operations=tuple(map(fitted, operations.values()))).admitted()


def texts_of(order: Order, shared: Container[str]) -> dict[tuple[str, str], str]:
    """The carried texts that are not blank, of the order and of its `shared` operations.

    They go by title and operation or, for the order's own, "".
    """
    owners = [(one.name, one.texts) for one in order.operations if one.name in shared]
    owners.append(("", order.texts))
    return {(title, name): text for name, texts in owners for title, text in texts if text}
