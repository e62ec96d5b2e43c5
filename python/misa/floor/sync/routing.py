"""An order's operations by name, so that those of two versions can be compared and mixed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

from misa.floor.state.order import Order
from misa.model.carried import Carried
from misa.model.parts import Operation
from misa.model.sizes import Size
from misa.model.steps import PLAIN, Step, alternatives_of


class Entry(NamedTuple):
    """`job` and `before` stand for the positions in `operation`, which mean nothing here."""

    operation: Operation
    job: str
    before: frozenset[str]
    step: Step
    size: Size | None

    @property
    def pieces(self) -> float | None:
        return self.size.pieces if self.size else None

    def asks_the_same(self, other: "Entry") -> bool:
        """Whether the work itself is the same, whatever it waits for."""
        ours, theirs = self.operation, other.operation
        return (
            ours.family == theirs.family
            and (self.pieces == other.pieces or None in (self.pieces, other.pieces))
            and (
                ours.alternatives == theirs.alternatives
                or set(ours.alternatives) == set(theirs.alternatives)
            )
            and (self.step == other.step or _unordered(self.step) == _unordered(other.step))
        )

    def cut_to(self, pieces: float) -> "Entry":
        """With the times for fewer pieces. Its size stays."""
        if (size := self.size) is None:
            return self

        def time(index: int, whole: int) -> int:
            rate = size.rates[index if index < len(size.rates) else 0]
            share = rate.time(pieces) / (rate.time(size.pieces) or 1)
            return ceil(round(whole * share, 6))

        ways = tuple(
            replace(way, duration=ticks, per_batch=min(way.per_batch, ticks))
            for index, way in enumerate(self.step.ways)
            for ticks in [time(index, way.duration)]
        )
        choices = alternatives_of(ways) or tuple(
            (machine, time(index, whole))
            for index, (machine, whole) in enumerate(self.operation.alternatives)
        )
        operation = self.operation._replace(alternatives=choices)
        return self._replace(operation=operation, step=replace(self.step, ways=ways))


def entries_of(order: Order) -> dict[str, Entry]:
    """Predecessors come first."""
    names, count = order.names, len(order.operations)
    rows = zip(
        order.operations, order.steps or [PLAIN] * count, order.sizes or [None] * count, strict=True
    )
    return {
        operation.name: Entry(
            operation,
            order.jobs[operation.job],
            frozenset([names[index] for index in operation.predecessors]),
            step,
            size,
        )
        for operation, step, size in rows
    }


def with_entries(order: Order, entries: Mapping[str, Entry], earlier: Order) -> Order:
    """`entries` has predecessors first. Those that `order` lacks have the texts of `earlier`."""
    jobs = {job: at for at, job in enumerate(dict.fromkeys(one.job for one in entries.values()))}
    places = {name: at for at, name in enumerate(entries)}
    operations = tuple(
        one.operation._replace(
            job=jobs[one.job],
            predecessors=tuple(sorted(places[name] for name in one.before)),
            pin=None,
        )
        for one in entries.values()
    )
    sizes = tuple(one.size for one in entries.values() if one.size)
    if sizes and len(sizes) < len(entries):
        # Work from before the plant knew quantities counts as that of no pieces.
        sizes = tuple(
            one.size or Size(0, one.job, name, 0, 0, sizes[0].rates[:1])
            for name, one in entries.items()
        )
    return replace(
        order,
        jobs=tuple(jobs),
        operations=operations,
        steps=tuple(one.step for one in entries.values()),
        sizes=sizes if order.quantity is not None else (),
        carried=_carried(order, earlier, list(entries)),
    )


def texts_of(order: Order) -> dict[tuple[str, str], str]:
    """The carried texts that are not blank, by title and operation or, for the order's own, ""."""
    return {
        (title, name): text
        for title, owner, texts in order.carried
        for name, text in zip(order.names if owner == "operation" else [""], texts, strict=True)
        if text
    }


def _carried(order: Order, earlier: Order, names: Sequence[str]) -> tuple[Carried, ...]:
    if all(owner == "product" for _, owner, _ in order.carried):
        return order.carried
    texts = {key: text for key, text in texts_of(earlier).items() if key[1] not in order.names}
    texts |= texts_of(order)
    return tuple(
        column._replace(texts=tuple(texts.get((column.title, name), "") for name in names))
        if column.of == "operation"
        else column
        for column in order.carried
    )


def _unordered(step: Step) -> tuple[object, ...]:
    return set(step.ways), step.wait_after, step.at_break, step.transfer
