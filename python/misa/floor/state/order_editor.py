"""An order while its operations are resized, copied and dropped."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from graphlib import TopologicalSorter
from heapq import heapify, heappop, heappush
from itertools import count
from math import ceil

from misa.floor.state.floor import Floor, Stage
from misa.floor.state.order import Order, ways_of
from misa.model.errors import InputError
from misa.model.parts import MAX_TIME, Operation
from misa.model.sizes import DECIMALS, Rate, Size
from misa.model.steps import MAX_DENOMINATOR, Step, Way, alternatives_of


@dataclass(eq=False)
class Node:
    """One operation. `origin` is its position in the order, or that of its original."""

    operation: Operation
    step: Step
    size: Size
    origin: int
    before: list["Node"]

    @property
    def name(self) -> str:
        return self.operation.name

    @property
    def rates(self) -> tuple[Rate, ...]:
        """One for each way."""
        rates = self.size.rates
        return rates * len(ways_of(self.operation, self.step)) if len(rates) == 1 else rates

    def rate(self, way: Way) -> Rate:
        """For a way that the routing does not know, that of its first."""
        ways = ways_of(self.operation, self.step)
        return self.rates[ways.index(way) if way in ways else 0]

    @property
    def grows(self) -> bool:
        """Whether its time depends on the pieces."""
        return any(rate.per_piece or rate.load for rate in self.size.rates)


class Draft:
    """`store` puts the changed order into the floor. `nodes` have their predecessors first, until
    some are added.

    An order without quantities counts as one piece, and all of each time grows with it but what its
    ways state as time per batch.
    """

    def __init__(self, floor: Floor, order: Order) -> None:
        self.floor, self.order, self.jobs = floor, order, list(order.jobs)
        clock = floor.layout.clock
        self._unit = clock.tick.total_seconds() if clock else 1
        self.nodes: list[Node] = []
        for index, operation in enumerate(order.operations):
            step = order.step(operation)
            size = order.sizes[index] if order.sizes else self._as_one_piece(operation, step)
            before = [self.nodes[earlier] for earlier in operation.predecessors]
            self.nodes.append(Node(operation, step, size, index, before))
        self._taken = {name for one in floor.orders.values() for name in one.names}

    def node(self, name: str) -> Node:
        return next(node for node in self.nodes if node.name == name)

    def following(self, node: Node) -> list[Node]:
        return [other for other in self.nodes if node in other.before]

    def ticks(self, time: float) -> int:
        """From the unit of a rate, rounded up."""
        if not time / self._unit <= MAX_TIME:
            raise InputError(f"that many pieces take longer than the limit of {MAX_TIME:,} ticks")
        return ceil(round(time / self._unit, DECIMALS - 3))

    def resize(self, node: Node, pieces: float) -> None:
        """The times change by the difference, so a step that was read as set up stays so.

        Work that is running ends so much later, or earlier.
        """
        pieces, old = round(pieces, DECIMALS), node.operation
        durations = [
            max(0, way.duration + self.ticks(rate.time(pieces)) - self.ticks(rate.time(before)))
            for before in [node.size.pieces]
            for way, rate in zip(ways_of(old, node.step), node.rates, strict=True)
        ]
        _set(node, pieces, durations)
        if self.is_running(node):
            work = self.floor.work[node.name]
            machine = old.alternatives[0][0] if old.duration_on(work[0]) is None else work.machine
            more = (node.operation.duration_on(machine) or 0) - (old.duration_on(machine) or 0)
            time = self.floor.availability().running_time(work[0], work.crew, node.step.at_break)
            end = time.end(work.start, max(0, time.between(work.start, work.end) + more))
            self.floor.work[node.name] = work._replace(end=max(end, self.floor.now))

    def is_running(self, node: Node) -> bool:
        work = self.floor.work.get(node.name)
        if work is None or work.stage not in (Stage.PRESUMED, Stage.STARTED):
            return False
        return work.end > self.floor.now or node.name in self.floor.suspended()

    def copy(self, node: Node, pieces: float, word: str, before: Iterable[Node]) -> Node:
        """A further lot of the same step, as "A/Frame/10 (lot 2)". Nothing waits for it."""
        name = free_name(node.name, word, self._taken)
        self._taken.add(name)
        operation = node.operation._replace(name=name)
        new = Node(operation, node.step, node.size, node.origin, list(dict.fromkeys(before)))
        _set(new, round(pieces, DECIMALS), [self.ticks(rate.time(pieces)) for rate in node.rates])
        self.nodes.append(new)
        return new

    def drop(self, node: Node) -> None:
        """What waited for it waits for its predecessors.

        Components that it alone took go to another lot, lest they pass for the ordered item.
        """
        heirs = self.following(node)
        self.nodes.remove(node)
        for heir in heirs:
            heir.before.remove(node)
            wait_for(heir, node.before)
        alike = [other for other in self.nodes if other.size[1:3] == node.size[1:3]]
        for earlier in node.before if alike else ():
            if earlier.size.part != node.size.part and not self.following(earlier):
                wait_for(alike[0], [earlier])
        floor = self.floor
        for table in (floor.work, floor.pins, floor.pieces, floor.priors):
            table.pop(node.name, None)

    def store(self, order: Order | None = None) -> None:
        """`order` has the terms, if they have changed too."""
        order, nodes = order or self.order, _predecessors_first(self.nodes)
        number = {node: index for index, node in enumerate(nodes)}
        self.floor.orders[order.name] = replace(
            order,
            jobs=tuple(self.jobs),
            operations=tuple(
                node.operation._replace(predecessors=tuple(number[one] for one in node.before))
                for node in nodes
            ),
            steps=tuple(node.step for node in nodes),
            sizes=tuple(node.size for node in nodes) if order.sizes else (),
            carried=tuple(
                column._replace(texts=tuple(column.texts[node.origin] for node in nodes))
                if column.of == "operation"
                else column
                for column in order.carried
            ),
        )

    def _as_one_piece(self, operation: Operation, step: Step) -> Size:
        outside, unit = self.floor.on_the_clock(operation), self._unit
        rates = tuple(
            Rate(fixed * unit, (way.duration - fixed) * unit)
            for way in ways_of(operation, step)
            for fixed in [way.duration if outside else way.per_batch]
        )
        return Size(1, self.order.jobs[operation.job], operation.name, 1, 0, rates)


def time_to_go(floor: Floor, order: Order, name: str, way: Way) -> int:
    """For a fresh start with the pieces that are not reported yet."""
    if not order.sizes or name not in floor.pieces:
        return way.duration
    node = (draft := Draft(floor, order)).node(name)
    left = node.size.pieces - sum(floor.pieces[name])
    return min(way.duration, draft.ticks(node.rate(way).time(left))) if left > 0 else way.duration


def wait_for(node: Node, others: Iterable[Node]) -> None:
    node.before = list(dict.fromkeys([*node.before, *others]))


def free_name(name: str, word: str, taken: Container[str]) -> str:
    """Lots count from 2, as the first keeps its name."""
    stem, mark, tail = name.rpartition(f" ({word} ")
    if not (mark and tail.endswith(")") and tail[:-1].isdigit()):
        stem = name
    names = (f"{stem} ({word} {number})" for number in count(2 if word == "lot" else 1))
    return next(one for one in names if one not in taken)


def _set(node: Node, pieces: float, durations: Sequence[int]) -> None:
    """As many pieces as before go on to the next step at a time."""
    ways: list[Way] = [
        replace(way, duration=duration, per_batch=min(way.per_batch, duration))
        for way, duration in zip(ways_of(node.operation, node.step), durations, strict=True)
    ]
    share = node.step.transfer
    if share and pieces:
        share = Fraction(share * node.size.pieces / pieces).limit_denominator(MAX_DENOMINATOR)
    transfer = share if share and share < 1 else None
    node.step = replace(node.step, ways=tuple(ways) if node.step.ways else (), transfer=transfer)
    node.operation = node.operation._replace(alternatives=alternatives_of(ways))
    node.size = node.size._replace(pieces=pieces)


def _predecessors_first(nodes: Sequence[Node]) -> list[Node]:
    """Else as they stood, with each copy behind its original."""
    ranked = sorted(nodes, key=lambda node: node.origin)
    rank = {node: index for index, node in enumerate(ranked)}
    sorter = TopologicalSorter({rank[node]: [rank[one] for one in node.before] for node in nodes})
    sorter.prepare()
    heapify(ready := list(sorter.get_ready()))
    result = []
    while ready:
        result.append(ranked[index := heappop(ready)])
        sorter.done(index)
        for freed in sorter.get_ready():
            heappush(ready, freed)
    return result
