"""Finds the moments at which an operator is asked for more than he or she has."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

from misa.model.duties import Task
from misa.model.limits import FULL_ATTENTION

# A message names no more of the other duties than this.
MOST_NAMED = 4


class Hold(NamedTuple):
    """An operation takes a `share` of one operator. Started work is a fact."""

    start: int
    end: int
    operation: int
    task: Task
    share: int
    is_fact: bool


class Clash(NamedTuple):
    """As the last of the `holds` starts, they and any others ask for `total`."""

    holds: tuple[Hold, ...]
    total: int

    @property
    def is_overlap(self) -> bool:
        """Whether each of them wants the whole person."""
        return all(hold.share == FULL_ATTENTION for hold in self.holds)


def clashes(holds: Iterable[Hold]) -> Iterator[Clash]:
    """Those of one operator. Facts do not clash with each other, nor an operation with itself.

    Work of no duration clashes only strictly inside other work, if either takes the whole person.
    """
    # The holds that are under way, by their ends: of judged work, and of facts.
    judged: list[tuple[int, Hold]] = []
    facts: list[tuple[int, Hold]] = []
    # Of each of the two kinds, the hold on the whole person that ends last.
    whole: dict[bool, Hold] = {}
    total = 0
    for hold in sorted(holds):
        for heap in (judged, facts):
            while heap and heap[0][0] <= hold.start:
                total -= heappop(heap)[1].share
        if judged or (facts and not hold.is_fact):
            rivals = [
                one
                for one in whole.values()
                if one.end > hold.start and not (one.is_fact and hold.is_fact)
            ][:1]
            is_partial_instant = hold.start == hold.end and hold.share < FULL_ATTENTION
            if not (rivals or is_partial_instant) and total + hold.share > FULL_ATTENTION:
                rivals = sorted(one for h in (judged, facts) for _, one in islice(h, MOST_NAMED))
            if any(one.operation != hold.operation for one in rivals):
                yield Clash((*rivals, hold), total + hold.share)
        if hold.start < hold.end:
            heappush(facts if hold.is_fact else judged, (hold.end, hold))
            total += hold.share
            if hold.share == FULL_ATTENTION and hold.end >= whole.get(hold.is_fact, hold).end:
                whole[hold.is_fact] = hold
