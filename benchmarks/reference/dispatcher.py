"""The dispatcher in Python lists: the same choices as the core's, for shifts and setups too.

It knows no pins. `cpp/dispatch/dispatcher.hpp` describes the rule.
"""

import math
from bisect import bisect_right, insort
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import NamedTuple

from misa.solvers.arrays import ProblemArrays
from misa.solvers.int_arrays import NONE

MOST_CANDIDATES = 64

Entry = tuple[float, int, int, int, int]  # key, operation, ready, family, duration


class Priorities(NamedTuple):
    factors: tuple[float, float, float, float, float]  # tail, setup, idle, slow, trip
    orders: list[float]
    machines: list[float]


class Hours:
    """A machine's working time. The last interval never ends."""

    def __init__(self, edges: list[int]) -> None:
        self.opens, self.closes = edges[::2], edges[1::2]
        self.work = [0, *accumulate(b - a for a, b in zip(self.opens, self.closes, strict=False))]

    def work_before(self, moment: int) -> int:
        index = bisect_right(self.closes, moment)
        return self.work[index] + max(0, moment - self.opens[index])

    def next_open(self, moment: int) -> int:
        return max(moment, self.opens[bisect_right(self.closes, moment)])

    def end_of(self, start: int, work: int) -> int:
        if not work:
            return start
        total = self.work_before(start) + work
        index = bisect_right(self.work, total - 1) - 1
        return self.opens[index] + total - self.work[index]


@dataclass(slots=True)
class Station:
    """A machine, the last operation on it, and its queue."""

    hours: Hours
    setups: list[list[int]]  # by family; the last row and column are for none
    family: int
    end: int
    queue: list[Entry]
    instant: int = NONE  # the last operation, if it took no time
    moment: float = math.inf  # of its next decision


class Dispatcher:
    def __init__(self, arrays: ProblemArrays) -> None:
        columns = arrays.operations.T.tolist()
        self.owners, _, self.families, self.releases, pins, _, _ = columns
        if any(pin != NONE for pin in pins) or len(arrays.supplies):
            raise ValueError("the reference knows no pins or started work")
        self.now, self.transport = arrays.now, arrays.transport.tolist()
        self.machines = arrays.machines.tolist()
        self.shops = [machine[0] for machine in self.machines]
        self.hours = [Hours(edges.tolist()) for edges in arrays.calendars] + [Hours([0])]
        self.setups = _setup_tables(arrays)
        choices, arcs = arrays.modes.tolist(), arrays.predecessors.tolist()
        self.choices = [choices[a:b] for a, b in pairwise(arrays.mode_offsets.tolist())]
        self.predecessors = [arcs[a:b] for a, b in pairwise(arrays.predecessor_offsets.tolist())]
        self.successors: list[list[int]] = [[] for _ in self.owners]
        self.shortest = [min(duration for _, duration in own) for own in self.choices]
        self.lookahead = max(self.shortest)
        self.tails = list(self.shortest)
        for operation in reversed(range(len(self.owners))):
            for before in self.predecessors[operation]:
                self.successors[before].append(operation)
                tail = self.shortest[before] + self.tails[operation]
                self.tails[before] = max(self.tails[before], tail)

    def dispatch(self, priorities: Priorities) -> tuple[list[int], list[int], list[int]]:
        """Each operation's machine, start and end."""
        count = len(self.owners)
        self.priorities = priorities
        self.hosts, self.starts, self.ends = [NONE] * count, [0] * count, [0] * count
        self.missing = [len(own) for own in self.predecessors]
        self.stations = [
            Station(self.hours[calendar], self.setups[table], family, ready, [])
            for _, ready, family, calendar, table in self.machines
        ]
        self.agenda: list[tuple[int, int]] = []  # may hold moments that no longer count
        self.unreleased: list[tuple[int, int]] = []
        for operation in range(count):
            if not self.missing[operation]:
                self._announce(operation, self.now)
        agenda, unreleased = self.agenda, self.unreleased
        while agenda or unreleased:
            if agenda and agenda[0][0] != self.stations[agenda[0][1]].moment:
                heappop(agenda)
            elif unreleased and (not agenda or unreleased[0][0] - self.lookahead <= agenda[0][0]):
                self._enqueue(heappop(unreleased)[1])
            else:
                self._decide(*heappop(agenda))
        return self.hosts, self.starts, self.ends

    def _announce(self, operation: int, clock: int) -> None:
        if self.releases[operation] - self.lookahead <= clock:
            self._enqueue(operation)
        else:
            heappush(self.unreleased, (self.releases[operation], operation))

    def _parts(self, operation: int, shop: int) -> tuple[int, int]:
        """When they are in a shop, and how long they travel."""
        ready, trips = self.releases[operation], 0
        for before in self.predecessors[operation]:
            trip = self.transport[self.shops[self.hosts[before]]][shop]
            ready = max(ready, self.ends[before] + trip)
            trips += trip
        return ready, trips

    def _enqueue(self, operation: int) -> None:
        (tail, _, _, slow, trip), orders, thrifts = self.priorities
        key = orders[self.owners[operation]] - tail * self.tails[operation]
        family, shortest = self.families[operation], self.shortest[operation]
        shop, ready, trips = NONE, 0, 0
        for machine, duration in self.choices[operation]:
            if self.shops[machine] != shop:
                shop = self.shops[machine]
                ready, trips = self._parts(operation, shop)
            station = self.stations[machine]
            own = key + thrifts[machine] * (slow * (duration - shortest) + trip * trips)
            worked = station.hours.work_before(ready)
            insort(station.queue, (own, operation, worked, family, duration))
            if (moment := max(ready, station.end)) < station.moment:
                self._wake(machine, min(station.moment, station.hours.next_open(moment)))

    def _wake(self, machine: int, moment: float) -> None:
        station = self.stations[machine]
        if moment != station.moment:
            station.moment = moment
            heappush(self.agenda, (int(moment), machine))

    def _decide(self, clock: int, machine: int) -> None:
        station, hosts = self.stations[machine], self.hosts
        station.moment = math.inf
        hours, queue, setups = station.hours, station.queue, station.setups[station.family]
        thrift, factors = self.priorities.machines[machine], self.priorities.factors
        setup_factor, idle_factor = thrift * factors[1], thrift * factors[2]
        worked = hours.work_before(clock)
        least, chosen, wait = math.inf, None, 0
        seen = 0
        live: list[Entry] = []
        for entry in queue:
            key, operation, ready, family, _ = entry
            if key >= least or len(live) == MOST_CANDIDATES:
                break
            seen += 1
            if hosts[operation] != NONE:
                continue
            live.append(entry)
            setup = setups[family]
            idle = ready - worked - setup
            if idle < 0:
                idle = 0
            score = key + setup_factor * setup + idle_factor * idle
            if score < least:
                least, chosen, wait = score, entry, idle
        if chosen and not wait:
            live.remove(chosen)
        queue[:seen] = live
        if chosen and wait:
            self._wake(machine, hours.end_of(clock, wait))
        elif chosen:
            self._start(chosen[1], machine, chosen[4], clock)

    def _start(self, operation: int, machine: int, duration: int, clock: int) -> None:
        station, family = self.stations[machine], self.families[operation]
        hours, free = station.hours, station.end
        if setup := station.setups[station.family][family]:
            free = hours.end_of(max(free, self.now), setup)
        elif not duration and operation < station.instant and self.machines[machine][4] != NONE:
            free += 1  # at one moment, operations of no duration count as in order of number
        start = max(free, self._parts(operation, self.shops[machine])[0])
        start = hours.next_open(start) if duration else start
        self.hosts[operation], self.starts[operation] = machine, start
        station.end = self.ends[operation] = hours.end_of(start, duration)
        station.family, station.instant = family, NONE if duration else operation
        self._wake(machine, station.end)
        for after in self.successors[operation]:
            self.missing[after] -= 1
            if not self.missing[after]:
                self._announce(after, clock)


def _setup_tables(arrays: ProblemArrays) -> list[list[list[int]]]:
    """Each table by families, and last one without setups."""
    count = 1 + max(arrays.operations[:, 2].max(), arrays.machines[:, 2].max())
    tables = []
    for row_of_family, matrix in arrays.setups:
        rows, times = [*row_of_family.tolist(), NONE], matrix.tolist()
        tables.append([[0 if NONE in (a, b) else times[a][b] for b in rows] for a in rows])
    return [*tables, [[0] * (count + 1)] * (count + 1)]
