"""What the page's scripts read: names, and columns of numbers that refer to them by position.

A view is the plan at one event, or the final one. Each is stored as its changes from the view
before it, so that a page grows with what moved and not with the number of events.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta
from typing import Any

from misa.model.carried import Owner
from misa.model.clock import Clock
from misa.model.crews import Crew
from misa.model.frame import Frame
from misa.model.instance import Instance
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.transitional import PLAIN
from misa.views.report.causes import orders_ahead
from misa.views.report.chain import Chains, Step
from misa.views.report.closed import closed_intervals
from misa.views.report.explanation import Explanation
from misa.views.report.load import Load, span
from misa.views.report.queue import QUEUES, queues

# Each event shown costs a pass over the operations. A long run shows evenly spaced events: as
# many as keep the writing to seconds and the file fit for mail.
EVENTS_SHOWN = (20, 500)
PLACEMENTS_EXAMINED = 2_000_000
# Closed hours are drawn this share of the plan's length past its end, where the chart has a margin.
MARGIN = 0.05

# Machine, start, length, and the time from the start of the setup to the start. Where the instance
# has operators or tools, the number of the crew follows.
_Place = tuple[int, ...]


def page_data(
    schedule: Schedule, explanation: Explanation, loads: list[Load], frames: Sequence[Frame]
) -> dict[str, Any]:
    instance, (first, last) = schedule.instance, span(schedule)
    catalogue, chains = _Catalogue(instance), explanation._chains
    views = list(_views(catalogue, schedule, frames))
    horizon = last + int(MARGIN * (last - first))
    calendars = {holder.calendar: None for holder in chains.plant}
    positions = {calendar: position for position, calendar in enumerate(calendars)}
    dues = {due for view in views for _, due in view["dues"] if due is not None}
    return {
        "clock": instance.clock and _clock(instance.clock, horizon, dues),
        "span": (first, last),
        "shops": instance.shops,
        "transport": instance.transport,
        "holders": [
            {
                **load.holder._asdict(),
                "title": load.holder.title,
                "calendar": positions[load.holder.calendar],
                "load": load.text,
                "peak": load.peak,
            }
            for load in sorted(loads, key=lambda load: load.number)
        ],
        "rows": [load.number for load in loads],
        "crews": list(catalogue.crews) if instance.resources else None,
        "closed": [closed_intervals(calendar, instance.clock, horizon) for calendar in calendars],
        "products": catalogue.products,
        "operations": catalogue.operations,
        "rules": catalogue.rules,
        "carried": catalogue.carried(),
        "views": views,
        "eventCount": len(frames),
        "parts": chains.parts,
        "explanations": [
            {
                "cause": product.cause,
                "earliest": product.earliest_finish,
                "chain": [
                    [
                        step._index,
                        step.ready,
                        step._paced,
                        _waits(chains, index, step),
                        *(getattr(step, part) for part in chains.parts),
                    ]
                    for step in product.chain
                ],
            }
            for index, product in enumerate(explanation.products.values())
        ],
    }


def _waits(chains: Chains, product: int, step: Step) -> list[tuple[int, int, str]]:
    """Whom a step waits for, how long, and behind which orders: none if that one is out."""
    times: dict[tuple[int, bool], int] = {}
    for part, holder, time, _, _ in step._holds:
        if (busy := part in QUEUES) or holder != step._machine:
            times[holder, busy] = times.get((holder, busy), 0) + time
    return [
        (holder, time, orders_ahead(chains, product, [step], holder) if busy else "")
        for (holder, busy), time in times.items()
    ]


class _Catalogue:
    """Numbers for products and operations: the final plan's, then those only earlier plans have."""

    def __init__(self, instance: Instance) -> None:
        self.products: list[dict[str, Any]] = []
        self.operations: dict[str, list[Any]] = {
            column: [] for column in ("name", "job", "product", "before")
        }
        # The wait after, the behaviour at a break and the transfer, where there is any.
        self.rules: dict[int, tuple[int, str, float]] = {}
        # The rows of each crew's members, and its number.
        self.crews: dict[Crew, int] = {(): 0}
        self.absent: _Place = (
            (UNPLANNED, 0, 0, 0, 0) if instance.resources else (UNPLANNED, 0, 0, 0)
        )
        self._machines = {machine.name: index for index, machine in enumerate(instance.machines)}
        self._resources = {
            resource.name: row
            for row, resource in enumerate(instance.resources, len(instance.machines))
        }
        self._products: dict[str, int] = {}
        self._operations: dict[str, int] = {}
        # By title and owner, the text of each product or operation that has one.
        self._texts: dict[tuple[str, Owner], dict[int, str]] = {}
        self._numbers(instance)

    def carried(self) -> list[dict[str, Any]]:
        """Each column's distinct texts, and which of them each product or operation has."""
        columns = []
        for (title, owner), texts in self._texts.items():
            distinct = {"": 0}
            owners = range(len(self._products if owner == "product" else self._operations))
            which = [distinct.setdefault(texts.get(i, ""), len(distinct)) for i in owners]
            columns.append({"title": title, "of": owner, "texts": list(distinct), "which": which})
        return columns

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
        numbers = self._numbers(instance)
        columns = numbers, schedule.machines, schedule.starts, schedule.ends, setups
        places: dict[int, _Place] = {
            number: (machines[machine], start, end - start, setup)
            for number, machine, start, end, setup in zip(*columns, strict=True)
            if machine != UNPLANNED
        }
        if self._resources:
            crews = dict(zip(numbers, self._crew_numbers(schedule), strict=True))
            places = {number: (*place, crews[number]) for number, place in places.items()}
        return places

    def _crew_numbers(self, schedule: Schedule) -> list[int]:
        crews = schedule.resources or [()] * len(schedule.machines)
        rows = [self._resources.get(resource.name) for resource in schedule.instance.resources]
        numbers = {}
        for crew in dict.fromkeys(crews):
            members = tuple(row for one in dict.fromkeys(crew) if (row := rows[one]) is not None)
            numbers[crew] = self.crews.setdefault(members, len(self.crews))
        return [numbers[crew] for crew in crews]

    def _numbers(self, instance: Instance) -> list[int]:
        before = len(self._operations)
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
        for number, step in zip(numbers, instance.steps, strict=False):
            if step.wait_after or step.at_break != PLAIN.at_break or step.transfer:
                rules = step.wait_after, step.at_break, round(float(step.transfer or 0), 6)
                self.rules.setdefault(number, rules)
        if len(known) > before:
            self._take_texts(instance, numbers)
        return numbers

    def _take_texts(self, instance: Instance, operations: Sequence[int]) -> None:
        products = [self._products[product.name] for product in instance.products]
        for title, owner, texts in instance.carried:
            numbers = products if owner == "product" else operations
            self._texts.setdefault((title, owner), {}).update(zip(numbers, texts, strict=True))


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
        changed += [(i, *catalogue.absent) for i in old_places.keys() - places.keys()]
        return {
            "places": [value for row in changed for value in row],
            "dues": [(i, due) for i, due in dues.items() if old_dues.get(i) != due],
        }

    for number in _shown(len(frames), len(schedule.machines)):
        frame = frames[number]
        event = {"text": frame.event, "time": frame.time, "w1": frame.w1, "w2": frame.w2}
        yield {"event": {"number": number + 1, **event}, **changes(frame.schedule)}
    if frames and frames[-1].schedule is schedule:
        return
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
