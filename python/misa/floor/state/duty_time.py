"""The working time of an operation whose people change while it runs."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

from misa.model.calendar import WorkingTime
from misa.model.crews import Crew
from misa.model.duties import Duties, Duty, periods


class DutyTime:
    """As `WorkingTime`. Its first crew counts before its start, and its last one after its end.

    `time_with` gives the working time with any crew. `away` has the operators who are absent until
    further notice, and since when. No calendar shows that, yet the work stands from then until
    somebody has taken it over.
    """

    def __init__(
        self, time_with: Callable[[Crew], WorkingTime], duties: Duties, away: Mapping[int, int]
    ) -> None:
        own = [duty for duty in duties if duty.task != "changeover"]
        start, end = min(duty.start for duty in own), max(duty.end for duty in own)
        idle = [
            Duty(-1, max(duty.start, away[duty.resource]), duty.end)
            for duty in relieved(duties)
            if away.get(duty.resource, duty.end) < duty.end
        ]
        parts = list(periods([*own, *idle], start, end))
        self._starts = [min(0, start), *(first for first, _, _ in parts), end]
        self._first = time_with(tuple(duty.resource for duty in own if duty.start == start))
        self._last = time_with(tuple(d.resource for d in own if d.end == end and d.task == "run"))
        inner = (None if -1 in crew else time_with(crew) for _, _, crew in parts)
        self._times = [self._first, *inner, self._last]
        self._work = [0]
        for time, span in zip(self._times, pairwise(self._starts), strict=False):
            self._work.append(self._work[-1] + (time.between(*span) if time else 0))

    def between(self, start: int, end: int) -> int:
        return self._work_before(end) - self._work_before(start)

    def end(self, start: int, duration: int) -> int:
        if duration == 0:
            return start
        work = self._work_before(start) + duration
        index = max(0, bisect_left(self._work, work) - 1)
        time = self._times[index] or self._last
        return time.end(self._starts[index], work - self._work[index])

    def next_open(self, moment: int) -> int:
        return self.end(moment, 1) - 1

    def start(self, end: int, duration: int) -> int:
        if duration == 0:
            return max(0, end)
        work = self._work_before(end) - duration
        return 0 if work < 0 else self.end(self._starts[0], work + 1) - 1

    def _work_before(self, moment: int) -> int:
        index = max(0, bisect_right(self._starts, moment) - 1)
        time = self._times[index]
        return self._work[index] + (time.between(self._starts[index], moment) if time else 0)


RunningTime = WorkingTime | DutyTime


def shapes_the_run(duties: Duties) -> bool:
    """Whether they have a setter or a hand-over, and not only the changeover before the run."""
    return any(duty.task != "changeover" for duty in duties)


def relieved(duties: Duties) -> Iterator[Duty]:
    """The duties to set or to run that somebody else carries on."""
    starts = {(duty.task, duty.start) for duty in duties if duty.task != "changeover"}
    return (duty for duty in duties if (duty.task, duty.end) in starts and duty.start < duty.end)
