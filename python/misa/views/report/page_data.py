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
from misa.model.duties import Task
from misa.model.forecast import Forecast
from misa.model.frame import Frame
from misa.model.instance import Instance
from misa.model.limits import FULL_ATTENTION
from misa.model.order import NO_RULES
from misa.model.risk import chance_text, is_at_risk
from misa.model.schedule import UNPLANNED, Schedule
from misa.views.report.causes import orders_ahead
from misa.views.report.chain import Chains, ChainStep
from misa.views.report.closed_hours import closed_intervals
from misa.views.report.explanation import Explanation
from misa.views.report.resource_labels import title_of
from misa.views.report.resource_queues import QUEUES, LostTime, resource_queues
from misa.views.report.roster_words import has_roster_text, roster_text
from misa.views.report.stints import fullness, needs_stints, shared_loads
from misa.views.report.utilisation import Load, span

# Each event shown costs a pass over the operations. A long run shows evenly spaced events: as
# many as keep the writing to seconds and the file fit for mail.
EVENTS_SHOWN = (20, 500)
PLACEMENTS_EXAMINED = 2_000_000
# Closed hours are drawn this share of the plan's length past its end, where the chart has a margin.
MARGIN = 0.05

# Machine, start, length, and the time from the start of the setup to the start. Where the instance
# has operators or tools, the number of the crew follows.
_Place = tuple[int, ...]
# An operation's duties, the share of its operators' attention, and how full its oven is.
_Roster = tuple[tuple[tuple[int, int, int, Task], ...], float, float]
_NO_ROSTER: _Roster = ((), 1, 0)


def page_data(
    schedule: Schedule,
    explanation: Explanation,
    loads: list[Load],
    frames: Sequence[Frame],
    forecast: Forecast | None = None,
) -> dict[str, Any]:
    instance, (first, last) = schedule.instance, span(schedule)
    chains = explanation._chains
    catalogue = _Catalogue(instance, chains)
    views = list(_views(catalogue, schedule, frames))
    horizon = last + int(MARGIN * (last - first))
    plant, calendars = instance.plant, dict.fromkeys(instance.plant.calendars)
    positions = {calendar: position for position, calendar in enumerate(calendars)}
    dues = {due for view in views for _, due in view["dues"] if due is not None}
    return {
        "clock": instance.clock and _clock(instance.clock, horizon, dues),
        "span": (first, last),
        "shops": instance.shops,
        "transport": instance.transport,
        "resources": [
            {
                "name": load.name,
                "kind": load.kind,
                "shop": load.shop,
                "group": load.group,
                "calendar": positions[plant.all_resources[load.resource].calendar],
                "title": title_of(plant, load.resource),
                "load": load.text,
                "peak": load.peak,
            }
            for load in sorted(loads, key=lambda load: load.resource)
        ],
        "rows": [load.resource for load in loads],
        "crews": list(catalogue.crews) if instance.resources else None,
        "closed": [closed_intervals(calendar, instance.clock, horizon) for calendar in calendars],
        "products": catalogue.orders,
        "operations": catalogue.operations,
        "rules": catalogue.rules,
        "longestWaits": catalogue.longest_waits,
        "sameMachine": catalogue.same_machine,
        "carried": catalogue.carried(),
        "views": views,
        "eventCount": len(frames),
        "forecasts": _forecasts(schedule, forecast) if forecast else [],
        "parts": chains.parts,
        "explanations": [
            {
                "cause": order.cause,
                "earliest": order.earliest_finish,
                "chain": [
                    [
                        step._index,
                        step.ready,
                        step._paced,
                        _waits(chains, index, step),
                        *(getattr(step, part) for part in chains.parts),
                    ]
                    for step in order.chain
                ],
            }
            for index, order in enumerate(explanation.products.values())
        ],
    }


def _forecasts(schedule: Schedule, forecast: Forecast) -> list[dict[str, Any] | None]:
    """For each order of the final plan. A forecast need not have them all."""
    known = {order.name: order for order in forecast.orders}
    return [
        {
            "chance": round(one.chance, 3),
            "text": chance_text(one.chance),
            "atRisk": is_at_risk(tardiness, one.chance),
            "likely": one.likely_finish,
            "safe": one.safe_finish,
        }
        if (one := known.get(order.name))
        else None
        for order, tardiness in zip(schedule.instance.orders, schedule.tardiness, strict=True)
    ]


def _waits(chains: Chains, order: int, step: ChainStep) -> list[tuple[int | str, ...]]:
    """Whom a step waits for, how long, and behind which orders: none if that one is out.

    A wait that a roster rule causes comes with its own words.
    """
    sums: dict[tuple[int, str, str], LostTime] = {}
    for loss in step._losses:
        if loss.part in QUEUES or loss.resource != step._machine or has_roster_text(loss):
            known = sums.get(key := (loss.resource, loss.part, loss.reason))
            sums[key] = known._replace(time=known.time + loss.time) if known else loss
    waits: list[tuple[int | str, ...]] = []
    for loss in sums.values():
        ahead = orders_ahead(chains, order, [step], loss.resource) if loss.part in QUEUES else ""
        words = [roster_text(chains.schedule, loss, ahead)] if has_roster_text(loss) else []
        waits.append((loss.resource, loss.time, ahead, *words))
    return waits


class _Catalogue:
    """Numbers for orders and operations: the final plan's, then those only earlier plans have."""

    def __init__(self, instance: Instance, chains: Chains) -> None:
        self._chains = chains
        self.orders: list[dict[str, Any]] = []
        self.operations: dict[str, list[Any]] = {
            column: [] for column in ("name", "job", "product", "before")
        }
        # The wait after, the behaviour at a break and the transfer, where there is any.
        self.rules: dict[int, tuple[int, str, float]] = {}
        self.longest_waits: dict[int, int] = {}
        self.same_machine: dict[int, str] = {}
        # The rows of each crew's members, and its number.
        self.crews: dict[Crew, int] = {(): 0}
        self.absent: _Place = (
            (UNPLANNED, 0, 0, 0, 0) if instance.resources else (UNPLANNED, 0, 0, 0)
        )
        machines = instance.plant.machines
        self._machines = {machine.name: index for index, machine in enumerate(machines)}
        self._resources = {
            resource.name: row for row, resource in enumerate(instance.resources, len(machines))
        }
        self._orders: dict[str, int] = {}
        self._operations: dict[str, int] = {}
        # By title and owner, the text of each order or operation that has one.
        self._texts: dict[tuple[str, Owner], dict[int, str]] = {}
        self._numbers(instance)

    def carried(self) -> list[dict[str, Any]]:
        """Each column's distinct texts, and which of them each order or operation has."""
        columns = []
        for (title, owner), texts in self._texts.items():
            distinct = {"": 0}
            owners = range(len(self._orders if owner == "product" else self._operations))
            which = [distinct.setdefault(texts.get(i, ""), len(distinct)) for i in owners]
            columns.append({"title": title, "of": owner, "texts": list(distinct), "which": which})
        return columns

    def dues(self, instance: Instance) -> dict[int, int | None]:
        return {self._orders[order.name]: order.due for order in instance.orders}

    def last_waits(self, schedule: Schedule) -> list[tuple[int, int]]:
        """The orders that are finished only some time after their work has ended, and how long."""
        instance, waits = schedule.instance, []
        for order, finish in zip(instance.orders, schedule.finishes, strict=True):
            if any(last.rules.wait_after for last in order.last_operations):
                end = max(schedule.ends[instance._position_of[name]] for name in order.by_name)
                waits.append((self._orders[order.name], finish - end))
        return waits

    def places(self, schedule: Schedule) -> dict[int, _Place]:
        instance = schedule.instance
        setups = [0] * len(instance._operations)
        if any(machine.setups for machine in instance.plant.machines):
            is_known = schedule is self._chains.schedule
            queues = self._chains.queues if is_known else resource_queues(schedule)
            for queue in queues[: len(instance.plant.machines)]:
                rows = zip(queue.operations, queue.setup_starts, queue.starts, strict=True)
                for index, setup_start, start in rows:
                    setups[index] = start - setup_start
        machines = [
            self._machines.get(machine.name, UNPLANNED) for machine in instance.plant.machines
        ]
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

    def rosters(self, schedule: Schedule) -> dict[int, _Roster]:
        """Of the operations that have any. Their numbers must be known."""
        if not needs_stints(schedule):
            return {}
        instance, loads, rosters = schedule.instance, shared_loads(schedule), {}
        rows = [self._resources.get(resource.name) for resource in instance.resources]
        fills: dict[int, float] = {}
        for index, operation in enumerate(instance._operations):
            if (machine := schedule.machines[index]) == UNPLANNED:
                continue
            members = loads.get(index, (index,))
            if machine in instance.plant.ovens and members[0] not in fills:
                operations = (instance._operations[one] for one in members)
                fills[members[0]] = max(
                    0.001, round(fullness(instance.plant, machine, operations)[1], 3)
                )
            own = schedule._all_duties(index) if schedule._duties(index) else ()
            duties = tuple(
                (row, *one[1:]) for one in own if (row := rows[one.resource]) is not None
            )
            attention = operation.attention_on(machine) / FULL_ATTENTION
            if (roster := (duties, attention, fills.get(members[0], 0))) != _NO_ROSTER:
                rosters[self._operations[operation.name]] = roster
        return rosters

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
        for order in instance.orders:
            if self._orders.setdefault(order.name, len(self.orders)) == len(self.orders):
                self.orders.append(
                    {"name": order.name, "arrival": order.arrival, "weight": order.weight}
                )
        known, columns, operations = self._operations, self.operations, instance._operations
        numbers = [known.setdefault(operation.name, len(known)) for operation in operations]
        for index, (number, operation) in enumerate(zip(numbers, operations, strict=True)):
            if number == len(columns["name"]):
                order = instance.orders[instance._order_of[index]]
                columns["name"].append(operation.name)
                columns["job"].append(operation.job)
                columns["product"].append(self._orders[order.name])
                columns["before"].append(
                    [number - numbers[i] for i in instance._predecessors[index]]
                )
            if (rules := operation.rules) != NO_RULES:
                transfer = round(float(rules.transfer or 0), 6)
                self.rules.setdefault(number, (rules.wait_after, rules.at_break, transfer))
                if rules.longest_wait is not None:
                    self.longest_waits[number] = rules.longest_wait
            if operation.same_machine_as:
                self.same_machine[number] = operation.same_machine_as
        if len(known) > before:
            self._take_texts(instance, numbers)
        return numbers

    def _take_texts(self, instance: Instance, operations: Sequence[int]) -> None:
        orders = [self._orders[order.name] for order in instance.orders]
        for title, owner, texts in instance.carried:
            numbers = orders if owner == "product" else operations
            self._texts.setdefault((title, owner), {}).update(zip(numbers, texts, strict=True))


def _views(
    catalogue: _Catalogue, schedule: Schedule, frames: Sequence[Frame]
) -> Iterator[dict[str, Any]]:
    """The events shown, then the final plan unless the last event's plan is that one."""
    places: dict[int, _Place] = {}
    dues: dict[int, int | None] = {}
    rosters: dict[int, _Roster] = {}

    def changes(plan: Schedule) -> dict[str, Any]:
        nonlocal places, dues, rosters
        old_places, old_dues, old_rosters = places, dues, rosters
        places, dues = catalogue.places(plan), catalogue.dues(plan.instance)
        changed = [(i, *place) for i, place in places.items() if old_places.get(i) != place]
        changed += [(i, *catalogue.absent) for i in old_places.keys() - places.keys()]
        rosters = catalogue.rosters(plan)
        every = dict.fromkeys(old_rosters, _NO_ROSTER) | rosters
        new_rosters = [(i, *one) for i, one in every.items() if old_rosters.get(i) != one]
        return {
            **({"rosters": new_rosters} if new_rosters else {}),
            **({"waits": waits} if (waits := catalogue.last_waits(plan)) else {}),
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
    if not frames or final["places"] or final["dues"] or "rosters" in final:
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
