"""The tree search in plain Python: a baseline for the compiled one, and its oracle.

It visits the same nodes in the same order; `cpp/exact/node.hpp` explains the method. It takes whole
problems without calendars, setups or pins.
"""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np

from misa import _core
from misa.solvers.arrays import ProblemArrays
from misa.solvers.int_arrays import NONE

NEVER = _core.NEVER
BRANCHES_KEPT = 8
LEFT_ENDS = 3
MAX_GROUPS = 64

Window = tuple[int, int, int]  # earliest start, latest end, work
Branch = tuple[bool, int, int, int, int]  # detour, start, rank, operation, mode


class Option(NamedTuple):
    """A mode, and what is known about it before the search."""

    machine: int
    shop: int
    duration: int
    tail: int
    lead: int
    rank: int = 0


class Answer(NamedTuple):
    nodes: int
    objective: int | None
    closed: bool


class OutOfNodesError(Exception):
    pass


def search_tree(arrays: ProblemArrays, cutoff: int, nodes: int, fujita: bool = True) -> Answer:
    """Looks for the best plan below `cutoff`, for up to `nodes` nodes."""
    search = Search(arrays, cutoff, nodes, fujita)
    try:
        search.explore((-1, 0))
    except OutOfNodesError:
        return Answer(search.nodes, search.best, closed=False)
    return Answer(search.nodes, search.best, closed=True)


class Search:
    def __init__(self, arrays: ProblemArrays, cutoff: int, nodes: int, fujita: bool) -> None:
        pinned = (arrays.operations[:, 4] != NONE).any()
        if arrays.calendars or arrays.setups or pinned or arrays.residual.started:
            raise ValueError("the reference takes no calendars, setups, pins or started work")
        self.cutoff, self.allowed, self.fujita = cutoff, nodes, fujita
        self.nodes = 0
        self.best: int | None = None
        self.by_makespan = arrays.objective == "makespan"
        self.transport: list[list[int]] = arrays.transport.tolist()
        self.orders: list[list[int]] = arrays.orders[:, :2].tolist()
        self.order_of: list[int] = arrays.operations[:, 0].tolist()
        self.releases: list[int] = arrays.operations[:, 3].tolist()
        self.predecessors = [
            row.tolist() for row in np.split(arrays.predecessors, arrays.predecessor_offsets[1:-1])
        ]
        self.options = self._ranked(self._options(arrays))
        self.groups = machine_groups(self.options)
        self.shortest = [NEVER] * len(arrays.machines)
        for option in chain.from_iterable(self.options):
            self.shortest[option.machine] = min(self.shortest[option.machine], option.duration)
        self.free = [0] * len(arrays.machines)
        self.placed: dict[int, tuple[int, int]] = {}  # shop and end

    def _options(self, arrays: ProblemArrays) -> list[list[Option]]:
        shop_of, transport = arrays.machines[:, 0].tolist(), self.transport
        rows = np.split(arrays.modes, arrays.mode_offsets[1:-1])
        options: list[list[Option]] = [[] for _ in rows]
        successors: list[list[list[Option]]] = [[] for _ in rows]
        for operation in reversed(range(len(rows))):
            own = [(m, shop_of[m], duration) for m, duration in rows[operation].tolist()]
            after = successors[operation]
            quickest = {
                option.shop: min(time + transport[shop][option.shop] for _, shop, time in own)
                for option in chain.from_iterable(after)
            }
            for machine, shop, duration in own:
                trips = transport[shop]
                tails = (min(trips[o.shop] + o.duration + o.tail for o in row) for row in after)
                lead = max([0, *(trips[target] - time for target, time in quickest.items())])
                options[operation].append(
                    Option(machine, shop, duration, max(tails, default=0), lead)
                )
            for before in self.predecessors[operation]:
                successors[before].append(options[operation])
        return options

    def _ranked(self, options: list[list[Option]]) -> list[list[Option]]:
        by_urgency = []
        for operation, row in enumerate(options):
            due = 0 if self.by_makespan else self.orders[self.order_of[operation]][0]
            for place, option in enumerate(row):
                by_urgency.append(
                    (due - option.tail if option.duration else -NEVER, operation, place)
                )
        for rank, (_, operation, place) in enumerate(sorted(by_urgency)):
            options[operation][place] = options[operation][place]._replace(rank=rank)
        return options

    def explore(self, now: tuple[int, int]) -> None:
        """Searches below the present node, whose last operation has this start and rank."""
        taken: Branch = (False, -1, 0, NONE, NONE)
        while True:
            bound, branches = self._visit(now, taken)
            for taken in branches[:BRANCHES_KEPT]:
                _, start, rank, operation, place = taken
                option = self.options[operation][place]
                displaced = self.free[option.machine]
                self.free[option.machine] = start + option.duration
                self.placed[operation] = option.shop, start + option.duration
                self.explore((start, rank))
                del self.placed[operation]
                self.free[option.machine] = displaced
                if bound >= self.cutoff:
                    return
            if len(branches) <= BRANCHES_KEPT:
                return

    def _visit(self, now: tuple[int, int], taken: Branch) -> tuple[int, list[Branch]]:
        if self.nodes == self.allowed:
            raise OutOfNodesError
        self.nodes += 1
        finishes, starts, waiting = self._relax(now)
        pairs = list(zip(self.orders, finishes, strict=True))
        if self.by_makespan:
            bound = max(finishes)
        else:
            bound = sum(weight * max(0, finish - due) for (due, weight), finish in pairs)
        if bound >= self.cutoff:
            return bound, []
        if not starts:
            self.cutoff = self.best = bound
            return bound, []
        if self.by_makespan or self.cutoff == NEVER:
            deadlines = [self.cutoff - 1] * len(finishes)
        else:
            spare = self.cutoff - 1 - bound
            deadlines = [
                max(due, finish) + spare // weight if weight else NEVER
                for (due, weight), finish in pairs
            ]
        branches = []
        for branch in waiting:
            _, start, _, operation, place = branch
            option = self.options[operation][place]
            finish = start + option.duration + option.tail
            if branch > taken and finish <= deadlines[self.order_of[operation]]:
                branches.append(branch)
        if not branches or (self.fujita and not self._fits(starts, deadlines)):
            return bound, []
        return bound, sorted(branches)

    def _relax(self, now: tuple[int, int]) -> tuple[list[int], dict[int, list[int]], list[Branch]]:
        """Orders' earliest finishes, modes' earliest starts, and undominated branches."""
        transport, placed, free = self.transport, self.placed, self.free
        finishes = [0] * len(self.orders)
        starts: dict[int, list[int]] = {}
        deliveries: list[list[int]] = []
        branches: list[Branch] = []
        limit = NEVER
        for operation, options in enumerate(self.options):
            if operation in placed:
                shop, finish = placed[operation]
                delivery = [finish + trip for trip in transport[shop]]
            else:
                predecessors = self.predecessors[operation]
                waiting = all(before in placed for before in predecessors)
                release = max(self.releases[operation], 0 if waiting else now[0])
                delivery, finish = [NEVER] * len(transport), NEVER
                own = starts[operation] = []
                direct = []
                for place, (machine, shop, duration, tail, lead, rank) in enumerate(options):
                    start = max(release, free[machine])
                    for before in predecessors:
                        start = max(start, deliveries[before][shop])
                    if waiting:
                        limit = min(limit, start + max(duration + lead, 1))
                        if (start, rank) < now:
                            start = max(start, max(free[machine], now[0]) + self.shortest[machine])
                        else:
                            direct.append((start + duration + tail, start, rank, place))
                    own.append(start)
                    end = start + duration
                    finish = min(finish, end + tail)
                    for target, trip in enumerate(transport[shop]):
                        if end + trip < delivery[target]:
                            delivery[target] = end + trip
                branches += [(by > finish, at, rank, operation, i) for by, at, rank, i in direct]
            deliveries.append(delivery)
            order = self.order_of[operation]
            finishes[order] = max(finishes[order], finish)
        return finishes, starts, [branch for branch in branches if branch[1] < limit]

    def _fits(self, starts: dict[int, list[int]], deadlines: list[int]) -> bool:
        windows: dict[int, Window] = {}
        for operation, own in starts.items():
            deadline = deadlines[self.order_of[operation]]
            earliest, latest, work = NEVER, 0, NEVER
            for start, option in zip(own, self.options[operation], strict=True):
                if start + option.duration <= (end := deadline - option.tail):
                    earliest, latest = min(earliest, start), max(latest, end)
                    work = min(work, option.duration)
            if work and latest < NEVER // 2:
                windows[operation] = earliest, latest, work
        return all(
            passes([windows[i] for i in members if i in windows], [self.free[m] for m in machines])
            for machines, members in self.groups
        )


def machine_groups(options: list[list[Option]]) -> list[tuple[tuple[int, ...], list[int]]]:
    """The busiest sets of modes and all machines together, each with its operations."""
    sets = [tuple(sorted(option.machine for option in row)) for row in options]
    loads: dict[tuple[int, ...], int] = defaultdict(int)
    for machines, row in zip(sets, options, strict=True):
        loads[machines] += min(option.duration for option in row)
    everything = tuple(sorted(set(chain.from_iterable(sets))))
    loads.pop(everything, None)
    busiest = sorted(loads, key=lambda group: (-(loads[group] // len(group)), group))
    return [
        (group, [operation for operation, own in enumerate(sets) if set(own) <= set(group)])
        for group in [*busiest[: MAX_GROUPS - 1], everything]
    ]


def passes(tasks: list[Window], free: list[int]) -> bool:
    """The interval test on one group of machines, which are `free` from these moments on."""
    if len(tasks) <= len(free):
        return True
    starts = sorted({earliest for earliest, _, _ in tasks})
    for left in starts[:: -(-len(starts) // LEFT_ENDS)]:
        bends = []
        for earliest, latest, work in tasks:
            if (rest := min(work, earliest + work - left)) > 0:
                begins = max(left, latest - work)
                bends += [(begins, 1), (begins + rest, -1)]
        right, load, slope, room = left, 0, 0, 0
        for moment, change in sorted(bends):
            load += slope * (moment - right)
            right, slope = moment, slope + change
            if change < 0 and load > room:
                room = sum(max(0, right - max(left, since)) for since in free)
                if load > room:
                    return False
    return True
