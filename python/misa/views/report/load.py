"""How much each machine, operator, tool and vendor has to do."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from misa.model.calendar import Calendar, WorkingTime
from misa.model.schedule import Schedule
from misa.views.report.closed import all_closed, pauses
from misa.views.report.holders import Holder, chart_order, holders
from misa.views.report.queue import Queue


class Load(NamedTuple):
    """`work` and `setup` are shares of the holder's open time within the plan's span.

    A vendor has no capacity to take a share of. Its `work` is the mean number of operations that
    it has at once, and `peak` the greatest.
    """

    number: int
    holder: Holder
    operations: int
    work: float
    setup: float = 0
    peak: int = 0

    @property
    def text(self) -> str:
        if self.holder.kind == "vendor":
            return f"up to {self.peak:,}"
        return f"{self.work + self.setup:.0%}"


def span(schedule: Schedule) -> tuple[int, int]:
    """From the first arrival or start to the last end, and never empty."""
    arrivals = (product.arrival for product in schedule.instance.products)
    first = max(0, min((*arrivals, *schedule.starts), default=0))
    return first, max(schedule.makespan, first + 1)


def loads(schedule: Schedule, queues: Sequence[Queue]) -> list[Load]:
    """In the order of a chart's rows."""
    plant, (first, last) = holders(schedule.instance.plant), span(schedule)
    rows = []
    for number in chart_order(plant):
        holder, queue = plant[number], queues[number]
        known = number, holder, len(queue.operations)
        if holder.kind == "vendor":
            away = sum(max(0, schedule.ends[i] - schedule.starts[i]) for i in queue.operations)
            peak = max(lanes(schedule, queue), default=-1) + 1
            rows.append(Load(*known, away / (last - first), peak=peak))
        else:
            working = queue.working
            if holder.kind == "tool" and queue.operations:
                working = tool_hours(schedule, holder, queue, last)
            # A first setup may lie before the first arrival.
            open_time = max(1, working.between(min([first, *queue.setup_starts[:1]]), last))
            work = _work(schedule, queue, working) if schedule.resources else queue.work
            rows.append(Load(*known, work / open_time, queue.setup / open_time))
    return rows


def lanes(schedule: Schedule, queue: Queue) -> list[int]:
    """A lane for each of a vendor's operations, the lowest that is free."""
    taken: list[tuple[int, int]] = []
    free: list[int] = []
    found = []
    for index in queue.operations:
        while taken and taken[0][0] <= schedule.starts[index]:
            heappush(free, heappop(taken)[1])
        found.append(heappop(free) if free else len(taken))
        heappush(taken, (schedule.ends[index], found[-1]))
    return found


def tool_hours(schedule: Schedule, tool: Holder, queue: Queue, horizon: int) -> WorkingTime:
    """A tool never closes, but is of use only while one of the machines that it serves is open."""
    instance = schedule.instance
    machines = {schedule.machines[index] for index in queue.operations}
    closed = all_closed((instance.machines[m].calendar for m in machines), instance.clock, horizon)
    return WorkingTime(tool.calendar, instance.clock, Calendar(downtime=tuple(closed)))


def _work(schedule: Schedule, queue: Queue, working: WorkingTime) -> int:
    """The open time in which it is held, less that in which its work stands still for another."""
    turns = zip(queue.operations, queue.starts, queue.ends, strict=True)
    paused = sum(working.between(*pause) for turn in turns for pause in pauses(schedule, *turn))
    return sum(map(working.between, queue.starts, queue.ends)) - paused
