"""How many pieces each step of a routing works on, where some steps spoil a share of them."""

from collections.abc import Sequence
from fractions import Fraction
from graphlib import TopologicalSorter

from misa.io.export.routings.routing_step import Routing, RoutingStep
from misa.model.yields import pieces_by_step, pieces_to_start


def worked_on(routing: Routing, lot: Fraction) -> list[Fraction]:
    """For each step, so that `lot` good pieces come out of the last ones."""
    if all(step.good == 1 for step in routing):
        return [lot] * len(routing)
    goods = {at: step.good for at, step in enumerate(routing)}
    pieces = pieces_by_step(lot, goods, {at: step.following for at, step in enumerate(routing)})
    return [pieces[at] for at in goods]


def handed_on(routing: Routing, worked: list[Fraction], lot: Fraction) -> list[Fraction]:
    """The good pieces that each step has to deliver."""
    if all(pieces is lot for pieces in worked):
        return worked
    return [max((worked[at] for at in step.following), default=lot) for step in routing]


def enough_for(step: RoutingStep, good: Fraction) -> Fraction:
    """The pieces of which so many come out good."""
    return pieces_to_start(good, step.good)


def in_sequence(routing: Routing) -> Sequence[int]:
    """The positions of the steps, each after those that it follows."""
    if all(earlier < at for at, step in enumerate(routing) for earlier in step.before):
        return range(len(routing))
    graph = {at: step.before for at, step in enumerate(routing)}
    return list(TopologicalSorter(graph).static_order())
