"""The jobs that an order needs, once stock, child orders and progress are counted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from misa.io.export.explosion.work_left import StepLeft
from misa.io.export.orders.order_book import OpenOrder
from misa.io.export.orders.stock import Arrival
from misa.io.export.routings.routing_step import Routing, RoutingStep
from misa.io.export.routings.yields import worked_on
from misa.model.order import Reason, Size


@dataclass(slots=True, eq=False)
class Demand:
    """One job of an order, before it is split. `steps` of the `parent`'s routing wait for it.

    `lots` are in good pieces. `work` has what is left of each, or is None if nothing is reported.
    `arrivals` has the latest delivery that each step waits for, and `children` the steps that need
    each child order. `usage` and `largest` are as in a `Size`.
    """

    item: str
    name: str
    lots: list[Fraction]
    parent: "Demand | None"
    steps: tuple[int, ...]
    work: list[list[StepLeft]] | None = None
    has_begun: bool = False
    arrivals: dict[int, Arrival] = field(default_factory=dict)
    children: tuple[tuple[str, tuple[int, ...]], ...] = ()
    usage: float = 1
    largest: float = 0

    @property
    def is_done(self) -> bool:
        return self.work is not None and not any(left.pieces for lot in self.work for left in lot)

    def has_reached(self, routing: Routing, steps: tuple[int, ...]) -> bool:
        """Whether one of these steps has begun. A cancelled one stands for those that follow it."""
        for lot in self.work or ():
            seen, pending = set(steps), list(steps)
            while pending:
                if lot[at := pending.pop()].has_begun:
                    return True
                if lot[at].stage == "cancelled":
                    pending += set(routing[at].following) - seen
                    seen.update(routing[at].following)
        return False

    def pieces_at(self, routing: Routing, steps: tuple[int, ...]) -> Fraction:
        """How many pieces of all lots reach these steps, with those that will be scrapped."""
        worked = (worked_on(routing, lot) for lot in self.lots)
        return sum(
            (max(map(one.__getitem__, steps or range(len(one)))) for one in worked), Fraction()
        )

    def jobs(self) -> list[tuple[str, Fraction]]:
        """The name and the quantity of each lot."""
        if len(self.lots) == 1:
            return [(self.name, self.lots[0])]
        return [(f"{self.name} (lot {at})", size) for at, size in enumerate(self.lots, 1)]

    def size(self, step: RoutingStep, pieces: float) -> Size:
        good = 1 if step.good == 1 else float(step.good)
        return Size(pieces, self.name, step.name, self.usage, self.largest, good)

    def waits(self, steps: Iterable[int], arrival: Arrival | None) -> None:
        if arrival is None or arrival.seconds.numerator <= 0:
            return
        for step in steps:
            if step not in self.arrivals or arrival.seconds > self.arrivals[step].seconds:
                self.arrivals[step] = arrival


class NetOrder(NamedTuple):
    """`demands` has each job before its components. `covered` pieces are done or from stock.

    The last of those is there at `delivery`. `lacking` are the bought parts that the order is short
    of, and then the withheld orders that it waits for.
    """

    order: OpenOrder
    demands: list[Demand]
    covered: Fraction
    jobs_left_out: tuple[tuple[str, Reason], ...]
    delivery: Arrival | None = None
    lacking: tuple[str, ...] = ()

    @property
    def has_work(self) -> bool:
        return bool(self.demands) and not self.demands[0].is_done

    @property
    def is_withheld(self) -> bool:
        return self.order.is_held or bool(self.lacking)


def able_to_wait(
    routing: Routing, work: Sequence[StepLeft] | None, steps: Iterable[int]
) -> set[int]:
    """These steps or, in place of one that runs or is over, the next ones that can still wait."""
    if work is None:
        return set(steps)
    found, seen, pending = set(), set(), list(steps)
    while pending:
        if (at := pending.pop()) not in seen:
            seen.add(at)
            if work[at].pieces and work[at].stage != "running":
                found.add(at)
            else:
                pending += routing[at].following
    return found
