"""How many pieces each step must work on, where only a share of them comes out good."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from graphlib import TopologicalSorter
from math import ceil
from typing import TypeVar

from misa.model.limits import DECIMALS

_Step = TypeVar("_Step", bound=Hashable)


def pieces_to_start(wanted: Fraction | float, good: Fraction | float) -> Fraction:
    """So many give the `wanted` good ones. A whole number stays whole, but 2.5 kg need not."""
    wanted = _exact(wanted)
    if good == 1:
        return wanted
    parts = 10**DECIMALS if wanted % 1 else 1
    return Fraction(ceil(wanted / _exact(good) * parts), parts)


def pieces_by_step(
    wanted: Fraction | float,
    goods: Mapping[_Step, Fraction | float],
    following: Mapping[_Step, Iterable[_Step]],
) -> dict[_Step, Fraction]:
    """What each step of one job works on, so that `wanted` good pieces leave its last steps.

    `goods` has the yield of each step. A step that several follow makes enough for each of them.
    """
    pieces: dict[_Step, Fraction] = {}
    graph = {step: tuple(following.get(step, ())) for step in goods}
    for step in TopologicalSorter(graph).static_order():
        passed_on = max((pieces[later] for later in graph[step]), default=wanted)
        pieces[step] = pieces_to_start(passed_on, goods[step])
    return pieces


def _exact(number: Fraction | float) -> Fraction:
    """The float 0.7 is a little less than 7/10, which would cost a further piece."""
    return number if isinstance(number, Fraction) else Fraction(number).limit_denominator(10**9)
