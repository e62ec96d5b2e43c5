"""How much each machine, operator, tool and vendor has to do."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from misa.model.calendar import Calendar, Interval, WorkingTime
from misa.model.limits import FULL_ATTENTION
from misa.model.schedule import Schedule
from misa.model.wording import counted
from misa.views.report.closed_hours import all_closed, pauses
from misa.views.report.resource_labels import chart_order, group_of, shop_of
from misa.views.report.resource_queues import ResourceQueue
from misa.views.report.stints import Stint, fullness


class Load(NamedTuple):
    """One row of a chart, under the heading `group`. Only a machine has a `shop`.

    `work` and `setup` are shares of the resource's open time within the plan's span.

    A vendor has no capacity to take a share of. Its `work` is the mean number of operations that
    it has at once, and `peak` the greatest.

    An operator's work counts by the attention that it takes, and setting and changeovers are the
    operator's `setup`. An oven has so many `runs`, which are `fill` full on average.
    """

    resource: int
    name: str
    kind: str
    shop: int | None
    group: str
    operations: int
    work: float
    setup: float = 0
    peak: int = 0
    runs: int = 0
    fill: float = 0

    @property
    def fill_text(self) -> str:
        return f"{counted(self.runs, 'load')}, {self.fill:.0%} full" if self.runs else ""

    @property
    def text(self) -> str:
        if self.kind == "vendor":
            return f"up to {self.peak:,}"
        return f"{self.work + self.setup:.0%}"


def span(schedule: Schedule) -> tuple[int, int]:
    """From the first arrival or start to the last end, and never empty."""
    arrivals = (order.arrival for order in schedule.instance.orders)
    first = max(0, min((*arrivals, *schedule.starts), default=0))
    return first, max(schedule.makespan, first + 1)


def loads(schedule: Schedule, queues: Sequence[ResourceQueue]) -> list[Load]:
    """In the order of a chart's rows."""
    plant, (first, last) = schedule.instance.plant, span(schedule)
    rows = []
    for resource in chart_order(plant):
        kind, queue = plant.kind_of(resource), queues[resource]
        place = shop_of(plant, resource), group_of(plant, resource)
        known = resource, plant.name_of(resource), kind, *place, len(set(queue.operations))
        if kind == "vendor":
            away = sum(max(0, schedule.ends[i] - schedule.starts[i]) for i in queue.operations)
            spans = ((schedule.starts[i], schedule.ends[i]) for i in queue.operations)
            peak = max(lanes(spans), default=-1) + 1
            rows.append(Load(*known, away / (last - first), peak=peak))
        else:
            working = usable_hours(schedule, resource, queue, last)
            # A first setup may lie before the first arrival.
            open_time = max(1, working.between(min([first, *queue.setup_starts[:1]]), last))
            work: float = queue.work
            setup: float = queue.setup
            if queue.stints and kind != "machine":
                work, setup = _on_duty(schedule, queue.stints, working, open_time)
            elif schedule.resources:
                work = _unpaused(schedule, queue, working, queue.starts, queue.ends)
                if schedule.duties:
                    setup = _unpaused(
                        schedule, queue, working, queue.setup_starts, queue.setup_ends
                    )
            runs, fill = _fill(schedule, resource, queue) if resource in plant.ovens else (0, 0)
            rows.append(Load(*known, work / open_time, setup / open_time, 0, runs, fill))
    return rows


def lanes(spans: Iterable[Interval]) -> list[int]:
    """A lane for each, the lowest that is free. They come in the order of their starts."""
    taken: list[tuple[int, int]] = []
    free: list[int] = []
    found = []
    for start, end in spans:
        while taken and taken[0][0] <= start:
            heappush(free, heappop(taken)[1])
        found.append(heappop(free) if free else len(taken))
        heappush(taken, (end, found[-1]))
    return found


def usable_hours(
    schedule: Schedule, resource: int, queue: ResourceQueue, horizon: int
) -> WorkingTime:
    """Its open hours. A tool is of use only while one of the machines that it serves is open."""
    plant = schedule.instance.plant
    if plant.kind_of(resource) != "tool" or not queue.operations:
        return queue.working
    machines = {schedule.machines[index] for index in queue.operations}
    closed = all_closed((plant.machines[m].calendar for m in machines), plant.clock, horizon)
    own = plant.all_resources[resource].calendar
    return WorkingTime(own, plant.clock, Calendar(downtime=tuple(closed)))


def _unpaused(
    schedule: Schedule,
    queue: ResourceQueue,
    working: WorkingTime,
    starts: list[int],
    ends: list[int],
) -> int:
    """The open time in some spans, less that in which their work stands still for another."""
    turns = zip(queue.operations, starts, ends, strict=True)
    paused = sum(working.between(*pause) for turn in turns for pause in pauses(schedule, *turn))
    return sum(map(working.between, starts, ends)) - paused


def _on_duty(
    schedule: Schedule, stints: list[Stint], working: WorkingTime, open_time: int
) -> tuple[float, float]:
    """An operator's or a tool's work and setups. Capped, as a recorded past may overlap."""
    work = setup = 0.0
    for start, end, index, task, share in stints:
        if share and start < end:
            paused = sum(working.between(*pause) for pause in pauses(schedule, index, start, end))
            time = (working.between(start, end) - paused) * share / FULL_ATTENTION
            work, setup = (work + time, setup) if task == "run" else (work, setup + time)
    setup = min(setup, open_time)
    return min(work, open_time - setup), setup


def _fill(schedule: Schedule, oven: int, queue: ResourceQueue) -> tuple[int, float]:
    """How many loads an oven runs, and how full they are on average."""
    instance = schedule.instance
    runs = [
        fullness(instance.plant, oven, [instance._operations[one.operation] for one in members])
        for (start, end), members in groupby(queue.stints, key=lambda stint: stint[:2])
        if start < end
    ]
    count = sum(count for count, _ in runs)
    return count, sum(count * fill for count, fill in runs) / max(1, count)
