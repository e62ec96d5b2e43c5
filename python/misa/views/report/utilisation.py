"""How much each machine, operator, tool and vendor has to do."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from misa.model.calendar import Calendar, WorkingTime
from misa.model.schedule import Schedule
from misa.views.report.closed_hours import all_closed, pauses
from misa.views.report.resource_labels import chart_order, group_of, shop_of
from misa.views.report.resource_queues import ResourceQueue


class Load(NamedTuple):
    """One row of a chart, under the heading `group`. Only a machine has a `shop`.

    `work` and `setup` are shares of the resource's open time within the plan's span.

    A vendor has no capacity to take a share of. Its `work` is the mean number of operations that
    it has at once, and `peak` the greatest.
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
        known = resource, plant.name_of(resource), kind, *place, len(queue.operations)
        if kind == "vendor":
            away = sum(max(0, schedule.ends[i] - schedule.starts[i]) for i in queue.operations)
            peak = max(lanes(schedule, queue), default=-1) + 1
            rows.append(Load(*known, away / (last - first), peak=peak))
        else:
            working = usable_hours(schedule, resource, queue, last)
            # A first setup may lie before the first arrival.
            open_time = max(1, working.between(min([first, *queue.setup_starts[:1]]), last))
            work = _work(schedule, queue, working) if schedule.resources else queue.work
            rows.append(Load(*known, work / open_time, queue.setup / open_time))
    return rows


def lanes(schedule: Schedule, queue: ResourceQueue) -> list[int]:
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


def _work(schedule: Schedule, queue: ResourceQueue, working: WorkingTime) -> int:
    """The open time in which it is held, less that in which its work stands still for another."""
    turns = zip(queue.operations, queue.starts, queue.ends, strict=True)
    paused = sum(working.between(*pause) for turn in turns for pause in pauses(schedule, *turn))
    return sum(map(working.between, queue.starts, queue.ends)) - paused
