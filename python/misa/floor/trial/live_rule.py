"""A floor without a plan, on which each free machine takes the most urgent job that is there.

The most urgent has the least `due + a * work / weight - b * work left + c * time lost`. Work is
that of the whole order, and work left is the longest chain from the operation on. Time lost is the
setup, the wait for transport, and what the machine takes longer than the quickest. The rule knows
standard times only. Parts count as there once they could have reached the machine's shop. An oven
is filled up with the most urgent jobs that are there and fit. Nobody takes over another's work.
"""

from bisect import insort
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from itertools import islice
from math import inf
from statistics import fmean
from typing import NamedTuple

import numpy as np

from misa.floor.trial.real_times import RealTimes
from misa.model.crews import Crew, crews
from misa.model.errors import NoScheduleError
from misa.model.instance import Instance
from misa.model.limits import FULL_LOAD
from misa.model.loads import load_of
from misa.model.master_data import Objective
from misa.model.modes import Mode
from misa.model.order import RULE_WORDS
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Placement, Schedule

# Of the ways to staff an operation, so many are tried, those that are free soonest first.
MOST_CREWS = 16
# The range of the first guesses at each constant. Weights are scaled to a mean of 1.
LEAST, MOST = (0.1, 0.3, 5.0), (8.0, 8.0, 250.0)
# Each round of the fit: how many sets of constants it tries, and on how many new floors.
ROUNDS = ((24, 1), (12, 2), (8, 3), (4, 6))
# So many of a round's best go on to the next, with others that lie around them.
SURVIVORS = 4
# The fit of a larger instance has fewer floors a round, which keeps it to a few seconds.
FULL_FIT_OPERATIONS = 800
# The `RealTimes.stream` of the fit.
FITTING = 1
# The roster rules that it keeps. It never hands over, and sets up only for a job that is there.
KEPT_RULES = ("hand-overs", "changeovers that need the parts", "shared loads")


class Constants(NamedTuple):
    a: float
    b: float
    c: float


class _Job(NamedTuple):
    """An operation in the queue of one machine. Its `key` lacks only the setup."""

    key: float
    operation: int
    option: int
    ready: int


def unknown_rules(instance: Instance) -> list[str]:
    """The rules of an instance that the live rule cannot keep, in words."""
    rules = [rule for rule in instance._further_rules if rule == RULE_WORDS["transfer"][0]]
    rules += [rule for rule in instance._roster_rules if rule not in KEPT_RULES]
    return rules + ["pinned work"] * any(one.pin for one in instance._operations)


class LiveRule:
    """The rule for one instance, which must have no `unknown_rules`."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective = instance, objective
        shops, bound = instance.plant.shop_of, instance._required_shops
        self.options = [
            [m for m in instance._modes(at) if at not in bound or shops[m.machine] == bound[at]]
            for at in range(len(instance._operations))
        ]
        self.shortest = [min(mode.duration for mode in modes) for modes in self.options]
        self.tails = list(self.shortest)
        self.work = [0] * len(instance.orders)
        for index in reversed(instance._topological):
            self.work[instance._order_of[index]] += self.shortest[index]
            self.tails[index] += max(
                (self.tails[i] for i in instance._successors[index]), default=0
            )
        self.hours = instance.plant.working_times()

    def run(self, constants: Constants, times: RealTimes) -> Schedule:
        """What really ran. Raises `NoScheduleError` if work misses its only extra shift."""
        return _Run(self, constants, times).schedule()

    def fitted(self, seed: int = 0, effort: float = 1) -> Constants:
        """The constants with the least mean objective, on floors that serve nothing else.

        `effort` multiplies the number of those floors.
        """
        generator = np.random.default_rng([FITTING, seed])
        share = effort * min(1, FULL_FIT_OPERATIONS / max(1, len(self.options)))
        best, step = np.empty((0, 3)), 0.6
        for count, floors in ROUNDS:
            if len(best):
                others = best[np.arange(count - SURVIVORS) % SURVIVORS]
                tried = np.vstack([best, others + generator.normal(0, step, others.shape)])
                step *= 0.6
            else:
                tried = generator.uniform(np.log(LEAST), np.log(MOST), (count, 3))
            seeds = generator.integers(2**62, size=max(1, round(floors * share))).tolist()
            draws = [RealTimes(self.instance, one, FITTING) for one in seeds]
            values = [self._mean(Constants(*row), draws) for row in np.exp(tried).tolist()]
            best = tried[np.argsort(values, kind="stable")[:SURVIVORS]]
        return Constants(*np.exp(best[0]).tolist())

    def order_keys(self, a: float) -> list[float]:
        """An order that cannot be late comes after all others. For the makespan all are alike."""
        orders = self.instance.orders
        if self.objective == "makespan":
            return [0] * len(orders)
        usual = fmean([order.weight for order in orders] or [1])
        keys = {
            at: order.due + a * self.work[at] * usual / order.weight
            for at, order in enumerate(orders)
            if order.due is not None and order.weight
        }
        last = max(keys.values(), default=0) + sum(self.work)
        return [keys.get(at, last) for at in range(len(orders))]

    def _mean(self, constants: Constants, draws: Sequence[RealTimes]) -> float:
        try:
            return fmean(self.run(constants, times)._value(self.objective) for times in draws)
        except NoScheduleError:
            return inf


class _Run:
    """An operation is queued once its predecessors have started, and is seen only when there."""

    def __init__(self, rule: LiveRule, constants: Constants, times: RealTimes) -> None:
        self.rule, self.constants, self.times = rule, constants, times
        self.instance = instance = rule.instance
        self.plant = plant = instance.plant
        self.keys = rule.order_keys(constants.a)
        self.placed = [Placement(UNPLANNED, 0, 0)] * len(instance._operations)
        self.crews: list[Crew] = [()] * len(self.placed)
        self.running = Running(instance, self.placed.__getitem__, self.crews.__getitem__)
        self.is_plain = not (instance._has_rules or instance.vendors)
        self.missing = [len(before) for before in instance._predecessors]
        self.queues: list[list[_Job]] = [[] for _ in plant.machines]
        self.families = [machine.initial_family for machine in plant.machines]
        self.free, self.crew_free = [0] * len(plant.machines), [0] * len(plant.resources)
        # When each machine next looks at its queue. Of two at once, the quicker for the job first.
        self.wakes: list[float] = [inf] * len(plant.machines)
        self.agenda: list[tuple[int, int, int]] = []
        self.unqueued = [index for index, count in enumerate(self.missing) if not count]

    def schedule(self) -> Schedule:
        while self.unqueued or self.agenda:
            if self.unqueued:
                self._queue(self.unqueued.pop())
                continue
            now, _, machine = heappop(self.agenda)
            if now == self.wakes[machine]:
                self.wakes[machine] = inf
                self._choose(machine, now)
        machines, starts, ends = (tuple([one[at] for one in self.placed]) for at in range(3))
        if UNPLANNED in machines:
            name = self.instance._operations[machines.index(UNPLANNED)].name
            raise NoScheduleError(f'"{name}" has missed the last extra shift that could hold it')
        staff = tuple(self.crews) if self.plant.resources else ()
        return Schedule(self.instance, machines, starts, ends, staff)

    def _queue(self, index: int) -> None:
        rule, (_, b, c) = self.rule, self.constants
        key = self.keys[self.instance._order_of[index]] - b * rule.tails[index]
        made, parts = self._parts(index)
        for option, mode in enumerate(rule.options[index]):
            ready, slower = made, mode.duration - rule.shortest[index]
            if (shop := self.plant.shop_of[mode.machine]) is not None:
                for trips, leaves in parts:
                    ready = max(ready, leaves + trips[shop])
                lost = slower + ready - made
                insort(self.queues[mode.machine], _Job(key + c * lost, index, option, ready))
                self._wake(mode.machine, ready, lost)
            elif not slower:
                self._start({index: mode}, (), ready)
                return

    def _parts(self, index: int) -> tuple[int, list[tuple[Sequence[int], int]]]:
        """Its first start but for transport, and the trips and leaving time of each part."""
        instance, plant = self.instance, self.plant
        if self.is_plain:
            sources = (self.placed[before] for before in instance._predecessors[index])
            parts = [(plant.shop_of[machine], end) for machine, _, end in sources]
        else:
            parts = [(one.shop, one.last) for one in self.running.handovers(index)]
        arrival = instance.orders[instance._order_of[index]].arrival
        made = max(arrival, instance._operations[index].release, *[end for _, end in parts])
        return made, [(plant.transport[shop], end) for shop, end in parts if shop is not None]

    def _wake(self, machine: int, moment: int, rank: int = 0) -> None:
        if (moment := max(moment, self.free[machine])) < self.wakes[machine]:
            moment = self.rule.hours[machine].next_open(moment)
            if moment < self.wakes[machine]:
                self.wakes[machine] = moment
                heappush(self.agenda, (moment, rank, machine))

    def _choose(self, machine: int, now: int) -> None:
        operations, placed, c = self.instance._operations, self.placed, self.constants.c
        queue = [job for job in self.queues[machine] if placed[job[1]][0] == UNPLANNED]
        self.queues[machine] = queue
        between, family = self.plant.setup_times[machine].between, self.families[machine]
        least, soonest, best = inf, inf, None
        for key, index, option, ready in queue:
            if key >= least:
                break
            if ready > now:
                soonest = min(soonest, ready)
                continue
            setup = between(family, operations[index].family)
            if key + c * setup >= least:
                continue
            mode = self.rule.options[index][option]
            moment, crew = (now, ()) if self.is_plain else self._first_crew(index, mode, now)
            if moment > now:
                soonest = min(soonest, moment)
            else:
                least, best = key + c * setup, (index, mode, crew, setup)
        if best:
            index, mode, crew, setup = best
            self._start(
                self._load(index, mode, now), crew, self.rule.hours[machine].end(now, setup)
            )
            self._wake(machine, now)
        elif soonest < inf:
            self._wake(machine, int(soonest))

    def _load(self, first: int, mode: Mode, now: int) -> dict[int, Mode]:
        """An operation, and those that join it in an oven."""
        operations, members = self.instance._operations, {first: mode}
        if (load := load_of(self.plant, operations[first], mode)) is None:
            return members
        room, may_grow = FULL_LOAD - load.size, operations[first].rules.at_break != "never"
        for _, index, option, ready in self.queues[mode.machine]:
            own = self.rule.options[index][option]
            if ready > now or index in members or (own.duration > mode.duration and not may_grow):
                continue
            other = load_of(self.plant, operations[index], own)
            if other and other.kind == load.kind and other.size <= room:
                members[index], room = own, room - other.size
        return members

    def _first_crew(self, index: int, mode: Mode, now: int) -> tuple[float, Crew]:
        """The crew with which an operation can start soonest, and when."""
        pools = [sorted(pool, key=self.crew_free.__getitem__) for pool in self.plant.pools(mode)]
        starts = (
            (hours.first_start(ready, mode.duration), crew)
            for crew in crews(pools)
            for hours in (self.running.hours_on(index, mode.machine, crew),)
            for ready in (max([now, *(self.crew_free[one] for one in crew)]),)
            if hours.can_hold(mode.duration, ready)
        )
        return min(islice(starts, MOST_CREWS), default=(inf, ()))

    def _start(self, load: Mapping[int, Mode], crew: Crew, ready: int) -> None:
        operations, index = self.instance._operations, next(iter(load))
        operation, machine = operations[index], load[index].machine
        duration = max([self.times.duration(operations[at], load[at], crew) for at in load])
        if self.is_plain:
            working = self.rule.hours[machine]
            start = working.next_open(ready) if duration else ready
            end = working.end(start, duration)
        else:
            hours = self.running.hours_on(index, machine, crew)
            is_outside = index in self.instance._on_the_clock
            start = ready if is_outside else hours.first_start(ready, duration)
            end = hours.end(start, duration)
        self.free[machine], self.families[machine] = end, operation.family
        for one in crew:
            self.crew_free[one] = end
        for member in load:
            self.placed[member], self.crews[member] = Placement(machine, start, end), crew
            for successor in self.instance._successors[member]:
                self.missing[successor] -= 1
                if not self.missing[successor]:
                    self.unqueued.append(successor)
