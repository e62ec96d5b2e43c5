"""What the page's scripts read: names, and columns of numbers that refer to them by position.

A view is the plan at one event, or the final one. Each is stored as its changes from the view
before it, so that a page grows with what moved and not with the number of events.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta
from typing import Any

from misa.model.clock import Clock
from misa.model.frame import Frame
from misa.model.instance import Instance
from misa.model.schedule import UNPLANNED, Schedule
from misa.report.causes import orders_ahead
from misa.report.chain import PARTS
from misa.report.closed import closed_intervals
from misa.report.explanation import Explanation
from misa.report.overview import machines_by_shop, span
from misa.report.queue import queues

# Each event shown costs a pass over the operations. A long run shows evenly spaced events: as
# many as keep the writing to seconds and the file fit for mail.
EVENTS_SHOWN = (20, 500)
PLACEMENTS_EXAMINED = 2_000_000
# Closed hours are drawn this share of the plan's length past its end, where the chart has a margin.
MARGIN = 0.05

# Machine, start, length, and the time from the start of the setup to the start.
_Place = tuple[int, int, int, int]
_ABSENT = (UNPLANNED, 0, 0, 0)


def page_data(
    schedule: Schedule, explanation: Explanation, frames: Sequence[Frame]
) -> dict[str, Any]:
    instance, (first, last) = schedule.instance, span(schedule)
    catalogue = _Catalogue(instance)
    views = list(_views(catalogue, schedule, frames))
    horizon = last + int(MARGIN * (last - first))
    calendars = {machine.calendar: None for machine in instance.machines}
    positions = {calendar: position for position, calendar in enumerate(calendars)}
    dues = {due for view in views for _, due in view["dues"] if due is not None}
    return {
        "clock": instance.clock and _clock(instance.clock, horizon, dues),
        "span": (first, last),
        "shops": instance.shops,
        "transport": instance.transport,
        "machines": [
            {"name": machine.name, "shop": machine.shop, "calendar": positions[machine.calendar]}
            for machine in instance.machines
        ],
        "rows": machines_by_shop(instance),
        "closed": [closed_intervals(calendar, instance.clock, horizon) for calendar in calendars],
        "products": catalogue.products,
        "operations": catalogue.operations,
        "views": views,
        "eventCount": len(frames),
        "parts": PARTS,
        "explanations": [
            {
                "cause": product.cause,
                "earliest": product.earliest_finish,
                "chain": [
                    [
                        step._index,
                        step.ready,
                        orders_ahead(instance, index, [step]),
                        *(getattr(step, part) for part in PARTS),
                    ]
                    for step in product.chain
                ],
            }
            for index, product in enumerate(explanation.products.values())
        ],
    }


class _Catalogue:
    """Numbers for products and operations: the final plan's, then those only earlier plans have."""

    def __init__(self, instance: Instance) -> None:
        self.products: list[dict[str, Any]] = []
        self.operations: dict[str, list[Any]] = {
            column: [] for column in ("name", "job", "product", "before")
        }
        self._machines = {machine.name: index for index, machine in enumerate(instance.machines)}
        self._products: dict[str, int] = {}
        self._operations: dict[str, int] = {}
        self._numbers(instance)

    def dues(self, instance: Instance) -> dict[int, int | None]:
        return {self._products[product.name]: product.due for product in instance.products}

    def places(self, schedule: Schedule) -> dict[int, _Place]:
        instance = schedule.instance
        setups = [0] * len(instance.operations)
        if any(machine.setups for machine in instance.machines):
            for queue in queues(schedule):
                rows = zip(queue.operations, queue.setup_starts, queue.starts, strict=True)
                for index, setup_start, start in rows:
                    setups[index] = start - setup_start
        machines = [self._machines.get(machine.name, UNPLANNED) for machine in instance.machines]
        columns = self._numbers(instance), schedule.machines, schedule.starts, schedule.ends, setups
        return {
            number: (machines[machine], start, end - start, setup)
            for number, machine, start, end, setup in zip(*columns, strict=True)
            if machine != UNPLANNED
        }

    def _numbers(self, instance: Instance) -> list[int]:
        for name, arrival, _, weight, _ in instance.products:
            if self._products.setdefault(name, len(self.products)) == len(self.products):
                self.products.append({"name": name, "arrival": arrival, "weight": weight})
        known, columns = self._operations, self.operations
        numbers = [known.setdefault(each.name, len(known)) for each in instance.operations]
        for number, operation in zip(numbers, instance.operations, strict=True):
            if number == len(columns["name"]):
                job = instance.jobs[operation.job]
                columns["name"].append(operation.name)
                columns["job"].append(job.name)
                columns["product"].append(self._products[instance.products[job.product].name])
                columns["before"].append([number - numbers[i] for i in operation.predecessors])
        return numbers


def _views(
    catalogue: _Catalogue, schedule: Schedule, frames: Sequence[Frame]
) -> Iterator[dict[str, Any]]:
    """The events shown, then the final plan unless the last event's plan is that one."""
    places: dict[int, _Place] = {}
    dues: dict[int, int | None] = {}

    def changes(plan: Schedule) -> dict[str, Any]:
        nonlocal places, dues
        old_places, old_dues = places, dues
        places, dues = catalogue.places(plan), catalogue.dues(plan.instance)
        changed = [(i, *place) for i, place in places.items() if old_places.get(i) != place]
        changed += [(i, *_ABSENT) for i in old_places.keys() - places.keys()]
        return {
            "places": [value for row in changed for value in row],
            "dues": [(i, due) for i, due in dues.items() if old_dues.get(i) != due],
        }

    for number in _shown(len(frames), len(schedule.machines)):
        frame = frames[number]
        event = {"text": frame.event, "time": frame.time, "w1": frame.w1, "w2": frame.w2}
        yield {"event": {"number": number + 1, **event}, **changes(frame.schedule)}
    final = changes(schedule)
    if not frames or any(final.values()):
        yield {"event": None, **final}


def _shown(events: int, operations: int) -> Sequence[int]:
    least, most = EVENTS_SHOWN
    count = max(least, min(most, PLACEMENTS_EXAMINED // max(1, operations)))
    if events <= count:
        return range(events)
    return [step * (events - 1) // (count - 1) for step in range(count)]


def _clock(clock: Clock, horizon: int, dues: set[int]) -> dict[str, Any]:
    """With the plant's offsets from UTC, so that dates read the same wherever the page opens."""

    def offset(tick: int) -> int:
        return round((clock.date(tick).utcoffset() or timedelta()).total_seconds() * 1000)

    offsets = [(0, offset(0))]
    if clock.timezone:
        week = max(1, timedelta(weeks=1) // clock.tick)
        for begin in range(0, horizon, week):
            ticks = range(begin, min(begin + week, horizon) + 1)
            if offset(ticks[-1]) != offsets[-1][1]:
                change = bisect_left(ticks, True, key=lambda tick: offset(tick) != offsets[-1][1])
                offsets.append((ticks[change], offset(ticks[change])))
        # A due date may lie centuries away, so the time up to it is not searched for changes.
        offsets += [(due, offset(due)) for due in dues if not 0 <= due <= horizon]
    return {
        "origin": round(clock.start.replace(tzinfo=UTC).timestamp() * 1000) - offset(0),
        "tick": round(clock.tick.total_seconds() * 1000),
        "offsets": sorted(offsets),
    }
