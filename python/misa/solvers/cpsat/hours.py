"""Working hours, in the forms that the CP model needs."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate

from ortools.sat.python.cp_model import Domain


def joint_edges(calendars: Sequence[Sequence[int]]) -> list[int]:
    """The edges of the time in which all are open. Each opens, closes, ..., and opens for good."""
    changes = Counter(edge for edges in calendars for edge in edges[0::2])
    changes.subtract(edge for edges in calendars for edge in edges[1::2])
    joint: list[int] = []
    closed = len(calendars)
    for moment in sorted(changes):
        closed -= changes[moment]
        if (closed == 0) == (len(joint) % 2 == 0):
            joint.append(moment)
    return joint


class Hours:
    """The open intervals of a calendar. The last one is taken to close at `horizon`."""

    def __init__(self, edges: Sequence[int], horizon: int) -> None:
        self.opens = list(edges[0::2])
        closes = [*edges[1::2], max(horizon, edges[-1]) + 1]
        self.lengths = [end - start for start, end in zip(self.opens, closes, strict=True)]
        self.work = [0, *accumulate(self.lengths)]  # before each interval
        self._spans: dict[int, dict[int, Domain]] = {}

    def next_open(self, moment: int) -> int:
        """The first open tick from a moment on."""
        index = bisect_right(self.opens, moment) - 1
        is_closed = index < 0 or moment >= self.opens[index] + self.lengths[index]
        return self.opens[index + 1] if is_closed and index + 1 < len(self.opens) else moment

    def last_start(self, end: int, duration: int) -> int:
        """The last start of work that is done by `end`; negative if there is none."""
        index = max(0, bisect_right(self.opens, end) - 1)
        work = self.work[index] + max(0, min(end - self.opens[index], self.lengths[index]))
        if (work := work - duration) < 0:
            return work
        index = bisect_right(self.work, work) - 1
        return self.opens[index] + work - self.work[index]

    def unbroken(self, duration: int) -> Domain:
        """The starts from which work meets no break."""
        stretches = zip(self.opens, self.lengths, strict=True)
        return Domain.from_intervals(
            [
                [start, start + length - duration]
                for start, length in stretches
                if length >= duration
            ]
        )

    def spans(self, duration: int) -> dict[int, Domain]:
        """For each time that work can take on the clock, pauses included, the starts that give it.

        Shifts repeat, so there are few such times however long the calendar is.
        """
        if duration not in self._spans:
            self._spans[duration] = {
                span: Domain.from_flat_intervals(starts)
                for span, starts in self._starts_by_span(duration).items()
            }
        return self._spans[duration]

    def _starts_by_span(self, duration: int) -> dict[int, list[int]]:
        starts: dict[int, list[int]] = defaultdict(list)
        done = 0  # the working time before the start
        while done + duration <= self.work[-1]:
            first = bisect_right(self.work, done) - 1
            last = bisect_right(self.work, done + duration - 1) - 1
            until = min(self.work[first + 1], self.work[last + 1] - duration + 1)
            closed_before, closed_after = (self.opens[i] - self.work[i] for i in (first, last))
            span = duration + closed_after - closed_before
            starts[span] += [done + closed_before, until - 1 + closed_before]
            done = until
        return starts
