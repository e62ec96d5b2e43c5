"""Time cut wherever a machine, or one of those who may work on it, opens or closes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, chain, compress, pairwise
from typing import NamedTuple

from misa.model.crews import Pools, can_meet


class Window(NamedTuple):
    """A time in which the machine is open, and of the operators and tools just those in `open`."""

    first: int
    last: int
    open: frozenset[int]


class Windows:
    """Those in which some crew from `pools` can work, up to `horizon`.

    `machine` and `resources` have the edges of calendars, as `joint_edges` takes them.
    """

    def __init__(
        self,
        machine: Sequence[int],
        resources: Mapping[int, Sequence[int]],
        pools: Pools,
        horizon: int,
    ) -> None:
        self._windows = list(_cut(machine, resources, pools, horizon))
        self._firsts = [window.first for window in self._windows]
        self._lasts = [window.last for window in self._windows]
        self._stints = [0, *accumulate(max(1, len(window.open)) for window in self._windows)]

    def stints(self, first: int, last: int) -> int:
        """How many a relay between two times has, about."""
        own = self._within(first, last)
        return self._stints[own.stop] - self._stints[own.start] if own else 0

    def between(self, first: int, last: int) -> list[Window]:
        own = (self._windows[index] for index in self._within(first, last))
        return [Window(max(first, a), min(last, b), open_) for a, b, open_ in own]

    def _within(self, first: int, last: int) -> range:
        stop = bisect_left(self._firsts, last) if first < last else 0
        return range(bisect_right(self._lasts, first), stop)


def _cut(
    machine: Sequence[int], resources: Mapping[int, Sequence[int]], pools: Pools, horizon: int
) -> Iterator[Window]:
    alike: dict[tuple[int, ...], list[int]] = {}
    for resource, own in resources.items():
        alike.setdefault(tuple(own), []).append(resource)

    @cache
    def at_work(are_open: tuple[int, ...]) -> frozenset[int] | None:
        open_ = frozenset(chain.from_iterable(compress(alike.values(), are_open)))
        return (
            open_ if can_meet([[one for one in pool if one in open_] for pool in pools]) else None
        )

    edges = {edge for own in (machine, *alike) for edge in own if edge < horizon}
    for first, last in pairwise(sorted({*edges, horizon})):
        if bisect_right(machine, first) % 2:
            open_ = at_work(tuple([bisect_right(own, first) % 2 for own in alike]))
            if open_ is not None:
                yield Window(first, last, open_)
