"""The load by work centre and week, from now on.

A plan with finite capacity never books more than the open hours, so it cannot show an overload.
What is `needed` can: the work that is left of all orders that are due by the end of a week. Where
that exceeds the open hours until then, no sequence of that centre's work keeps every due date.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import accumulate, count, pairwise
from typing import Literal, NamedTuple

from misa.floor.replanning.problem import schedule_of
from misa.floor.state.floor import Floor, Work
from misa.floor.state.loads import loads_of
from misa.live.journal import Journal
from misa.model.calendar import WEEK, WorkingTime
from misa.model.clock import Clock
from misa.model.duties import Task, periods
from misa.model.entered import REMOVED
from misa.model.limits import FULL_ATTENTION, FULL_LOAD
from misa.model.loads import load_of
from misa.model.master_data import group_name
from misa.model.order import NO_RULES, Operation
from misa.model.schedule import Schedule
from misa.views.report.closed_hours import pauses
from misa.views.report.resource_queues import resource_queues
from misa.views.report.stints import share_of
from misa.views.report.utilisation import usable_hours

# Two years. The last column takes the rest of a plan that is longer.
MOST_WEEKS = 105
# A plant without dates gets up to so many periods of a round length.
PERIODS = 12

_Kind = Literal["machine", "operator", "tool"]


class Week(NamedTuple):
    """The first one begins now. A plant without dates has periods of equal length instead."""

    since: int
    until: int
    since_tick: int
    until_tick: int


class WeekLoad(NamedTuple):
    """In ticks, summed over a centre's members. `open`, `work` and `setup` lie within the week.

    `needed` is the work that is left of the orders due by its end, without setups, and `available`
    all open time from now until then.
    """

    open: int
    work: int
    setup: int
    needed: int
    available: int


class CentreLoad(NamedTuple):
    """`members` are the names of its machines, or of its operators or tools."""

    name: str
    kind: _Kind
    members: tuple[str, ...]
    load: tuple[WeekLoad, ...]


class PlantLoad(NamedTuple):
    """The load after event number `event`. Each centre's `load` follows `weeks`."""

    event: int
    time: int
    weeks: tuple[Week, ...]
    centres: tuple[CentreLoad, ...]


class _Turn(NamedTuple):
    """Some work takes this `share` of a resource's `hours` from `start` to `end`."""

    resource: int
    hours: WorkingTime
    start: int
    end: int
    task: Task
    share: float


def present_load(journal: Journal) -> PlantLoad:
    with journal.records() as records:
        event, floor = records.head().number, journal.look(records, None)
    schedule = schedule_of(floor)
    edges = _edges(floor.plant.clock, floor.now, max(schedule.makespan, floor.now + 1))
    weeks = (Week(*span, *span) for span in pairwise(edges))
    return PlantLoad(event, floor.now, tuple(weeks), centre_loads(floor, schedule, edges))


def centre_loads(floor: Floor, schedule: Schedule, edges: Sequence[int]) -> tuple[CentreLoad, ...]:
    """In the periods between the `edges`, of which the first is the present."""
    ledger = _Ledger(floor, schedule, edges)
    return tuple(
        CentreLoad(name, kind, tuple(map(floor.plant.name_of, members)), ledger.of(members))
        for kind, name, members in _centres(floor)
    )


def _edges(clock: Clock | None, now: int, end: int) -> list[int]:
    """From now to the first edge at or after the end."""
    edges = [now]
    for edge in _mondays(clock, now) if clock else _round_ticks(now, end):
        if edge > edges[-1]:
            edges.append(edge if len(edges) < MOST_WEEKS else max(edge, end))
        if edges[-1] >= end:
            break
    return edges


def _mondays(clock: Clock, now: int) -> Iterator[int]:
    today = clock.date(now).date()
    monday = datetime.combine(today - timedelta(days=today.weekday()), time())
    return (clock.elapsed(monday + weeks * WEEK) // clock.tick for weeks in count(1))


def _round_ticks(now: int, end: int) -> Iterator[int]:
    lengths = (digit * 10**power for power in count() for digit in (1, 2, 5))
    length = next(one for one in lengths if (now // one + PERIODS) * one >= end)
    return count(now // length * length, length)


def _centres(floor: Floor) -> list[tuple[_Kind, str, list[int]]]:
    """With their members in `all_resources`. A machine counts in each of its centres."""
    centres = [machine.centres for machine in floor.plant.machines]
    alike = {} if any(own is not None for own in centres) else _interchangeable(floor)
    # A machine by itself stays apart from a work centre of its name.
    found: dict[tuple[_Kind, str, bool], list[int]] = defaultdict(list)
    for number in range(len(floor.plant.all_resources)):
        name, kind = floor.plant.name_of(number), floor.plant.kind_of(number)
        if kind == "vendor" or name.endswith(REMOVED):
            continue
        named = centres[number] or () if kind == "machine" else ()
        for centre in named or [alike.get(number, group_name(name))]:
            found[kind, centre, bool(named)].append(number)
    kinds = "machine", "operator", "tool"
    rows = [(kind, name, members) for (kind, name, _), members in found.items()]
    return sorted(rows, key=lambda row: kinds.index(row[0]))


def _interchangeable(floor: Floor) -> dict[int, str]:
    """For want of work centres: one name for machines that can run the very same operations."""
    choices = {
        frozenset(operation.machines)
        for order in floor.open_orders()
        for operation in order.operations
    }
    alike: dict[frozenset[frozenset[int]], list[int]] = defaultdict(list)
    for machine in sorted(set().union(*choices)):
        alike[frozenset(choice for choice in choices if machine in choice)].append(machine)
    machines = floor.plant.machines
    return {
        machine: ", ".join(dict.fromkeys(group_name(machines[one].name) for one in members))
        for members in alike.values()
        for machine in members
    }


class _Ledger:
    """Ticks by resource and week. `_due` has work in the week in which its order is due."""

    def __init__(self, floor: Floor, schedule: Schedule, edges: Sequence[int]) -> None:
        self._floor, self._edges = floor, edges
        queues = resource_queues(schedule)
        self._open, self._work, self._setup, self._due = (
            [[0] * (len(edges) - 1) for _ in queues] for _ in range(4)
        )
        self._hours = [
            usable_hours(schedule, number, queue, edges[-1]) for number, queue in enumerate(queues)
        ]
        down = floor.down()
        for number, (queue, hours) in enumerate(zip(queues, self._hours, strict=True)):
            self._book(self._open[number], hours, floor.now, down.get(number, edges[-1]))
            for index, *span in zip(
                queue.operations, queue.setup_starts, queue.setup_ends, strict=True
            ):
                self._book(self._setup[number], hours, *span)
                for pause in pauses(schedule, index, *span) if schedule.duties else ():
                    self._book(self._setup[number], hours, *pause, share=-1)
        self._book_planned()
        self._book_blocked()

    def of(self, members: Sequence[int]) -> tuple[WeekLoad, ...]:
        hours, work, setup, due = (
            list(map(sum, zip(*(table[one] for one in members), strict=True)))
            for table in (self._open, self._work, self._setup, self._due)
        )
        return tuple(map(WeekLoad, hours, work, setup, accumulate(due), accumulate(hours)))

    def _book_planned(self) -> None:
        """Work that stands still until further notice is needed, but takes no hours.

        A load counts once, and is needed by the first due date of its members.
        """
        floor, suspended, loads = self._floor, self._floor.suspended(), loads_of(self._floor)
        dues = {
            name: order.due
            for order in floor.orders.values()
            if order.due is not None and not (floor.is_held(order) or order.cancelled)
            for name in order.by_name
        }
        for _, operation, work in floor.placed():
            name = operation.name
            if (members := loads.get(name, (name,)))[0] != name:
                continue
            due = min([dues[one] for one in members if one in dues], default=None)
            stop = suspended.get(name, work.end)
            for number, hours, start, end, task, share in self._turns(operation, work):
                table = self._work if task == "run" else self._setup
                self._book(table[number], hours, start, min(end, stop), share)
                since = max(start, min(stop, floor.now))
                if since < end and task != "changeover":
                    self._need(number, due, int(share * hours.between(since, end)))

    def _turns(self, operation: Operation, work: Work) -> Iterator[_Turn]:
        """Those of its machine, operators and tools, cut wherever somebody comes or goes."""
        plant, availability = self._floor.plant, self._floor.availability()
        if plant.shop_of[work.machine] is None:
            return
        duties = work.all_duties
        spans = [(work.start, work.end, work.crew)]
        if work.duties:
            spans = list(periods(duties, min(work.start, duties[0].start), work.end))
        for start, end, crew in spans:
            runs, joint = start >= work.start, None
            if crew and (operation.rules.at_break == "pause" or not runs):
                joint = availability.running_time(work.machine, crew, NO_RULES)
            if runs:
                yield _Turn(work.machine, joint or self._hours[work.machine], start, end, "run", 1)
            for duty in duties:
                if duty.start <= start < duty.end:
                    number = plant.number_of(duty.resource)
                    share = share_of(plant, operation, work.machine, duty) / FULL_ATTENTION
                    yield _Turn(number, joint or self._hours[number], start, end, duty.task, share)

    def _book_blocked(self) -> None:
        """Work that waits for a repair has no place. It counts on its fastest machine, and in an
        oven by the share of a load that it takes."""
        for order in self._floor.orders.values():
            for operation in (
                () if self._floor.is_held(order) or order.cancelled else order.operations
            ):
                if operation.name not in self._floor.work:
                    mode = min(operation.modes, key=lambda mode: mode.duration)
                    load = load_of(self._floor.plant, operation, mode)
                    ticks = mode.duration * load.size // FULL_LOAD if load else mode.duration
                    self._need(mode.machine, order.due, ticks)

    def _book(
        self, weeks: list[int], hours: WorkingTime, start: int, end: int, share: float = 1
    ) -> None:
        edges = self._edges
        start, end = max(start, edges[0]), min(end, edges[-1])
        for week in range(bisect_right(edges, start) - 1, bisect_left(edges, end)):
            if start < end:
                ticks = hours.between(max(start, edges[week]), min(end, edges[week + 1]))
                weeks[week] += int(share * ticks)

    def _need(self, number: int, due: int | None, ticks: int) -> None:
        if due is not None and due <= self._edges[-1]:
            self._due[number][max(0, bisect_left(self._edges, due) - 1)] += ticks
