"""The chain of operations that decides an order's finish, and where its time goes.

From the operation that ends last, the chain goes back to the predecessor whose parts come last,
until it meets the order's arrival or the delivery of some material. Each step covers the time from
the end of the step before it to its own end, so the steps cover [arrival, finish) exactly once.
It goes on through an order that this one waits for, and ends with the wait after the last step.
Times are clamped to keep that true of a recorded past that breaks the rules.

Where lots overlap, the chain leaves an operation as soon as the next one may start. So time in
which both run counts once, for the later one.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import attrgetter

from misa.model.master_data import NO_VENDOR
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.working_days import wait_end
from misa.views.report.early import started_early
from misa.views.report.last_delivery import LastDelivery, last_delivery, last_plain_delivery
from misa.views.report.resource_queues import QUEUES, LostTime, resource_queues
from misa.views.report.roster_waits import RosterWaits
from misa.views.report.stints import needs_stints
from misa.views.report.wait_attribution import WaitAttribution

PARTS = ("processing", "transport", "setup", "closed", "waiting", "material", "pinned", "idle")
# Only an instance with further rules has these.
FURTHER_PARTS = ("operator", "absent", "tool", "vendor", "wait_after", "stretch", "deferred")
# And only one with ovens or longest waits has these.
ROSTER_PARTS = {"shared_load": "shared loads", "held_back": "longest waits"}


@dataclass(frozen=True, slots=True, kw_only=True)
class ChainStep:
    """One operation of a chain. Its parts reach the machine at `ready`.

    The durations add up to the time since the step before it ended, or since the arrival. Time in
    which overlapping lots keep two steps running counts for the later one. `resources` is its crew.
    """

    operation: str
    machine: str
    ready: int
    start: int
    end: int
    processing: int
    transport: int
    setup: int
    closed: int
    waiting: int
    material: int
    pinned: int
    idle: int
    _index: int = field(repr=False, compare=False)
    _losses: tuple[LostTime, ...] = field(repr=False, compare=False)
    # Those of the losses in which it waits behind other work.
    _queues: tuple[LostTime, ...] = field(repr=False, compare=False)
    _chains: "Chains" = field(repr=False, compare=False)
    resources: tuple[str, ...] = ()
    operator: int = 0
    absent: int = 0
    tool: int = 0
    vendor: int = 0
    wait_after: int = 0
    stretch: int = 0
    deferred: int = 0
    shared_load: int = 0
    held_back: int = 0
    # How much later than its first pieces it is ready, so as not to outrun an overlapping step.
    _paced: int = field(default=0, repr=False, compare=False)
    # Of the last step of a chain, the wait between its end and the order's finish.
    _last_wait: int = field(default=0, repr=False, compare=False)

    @property
    def behind(self) -> tuple[str, ...]:
        """The orders that it waits behind, the one that is in its way longest first."""
        orders, queues = self._chains.schedule.instance.orders, self._chains.queues
        ahead: Counter[int] = Counter()
        for loss in self._queues:
            ahead.update(queues[loss.resource].orders_ahead(self._index, self.ready, loss.until))
        return tuple(orders[order].name for order, _ in ahead.most_common())

    @property
    def _finish(self) -> int:
        """For the last step of a chain, that of its order."""
        return self.end + self._last_wait

    @property
    def _order(self) -> int:
        return self._chains.schedule.instance._order_of[self._index]

    @property
    def _machine(self) -> int:
        return self._chains.schedule.machines[self._index]


def chains_of(schedule: Schedule) -> "Chains":
    is_late = schedule.instance.timing == "late"
    return Chains(schedule, Chains(started_early(schedule)) if is_late else None)


class Chains:
    """The chains of all orders. `queues` has an entry for each of the plant's `all_resources`.

    With late timing, `early` has the chains of the same plan with all work started early.
    """

    def __init__(self, schedule: Schedule, early: "Chains | None" = None) -> None:
        instance = schedule.instance
        self.schedule, self.plant, self._early = schedule, instance.plant, early
        self.queues = resource_queues(schedule)
        has_rules = instance._has_rules or instance.vendors or instance.resources
        further = FURTHER_PARTS if has_rules or instance.timing == "late" else ()
        roster = (part for part, rule in ROSTER_PARTS.items() if rule in instance._roster_rules)
        self.parts = *PARTS, *further, *roster
        self._running = Running.of(schedule)
        self._last_delivery = (
            partial(last_delivery, self._running)
            if has_rules
            else partial(last_plain_delivery, schedule)
        )
        self._roster = None
        if needs_stints(schedule):
            self._roster = RosterWaits(
                schedule, self._running, lambda index: self._last_delivery(index).ready
            )
        self._last: dict[int, int] = {}
        for index in instance._topological:
            order = instance._order_of[index]
            if schedule.machines[index] == UNPLANNED:
                continue
            operation, over = instance._operations[index], schedule.ends[index]
            if operation.rules.wait_after and operation in instance.orders[order].last_operations:
                over = wait_end(self.plant, operation.rules, over)
            if over == schedule.finishes[order]:
                self._last[order] = index

    def of(self, order: int) -> tuple[ChainStep, ...]:
        """An order's chain, from its arrival to its finish."""
        schedule, steps = self.schedule, []
        arrival = schedule.instance.orders[order].arrival
        if (index := self._last.get(order)) is None:
            return ()
        until, overlapped = max(arrival, schedule.ends[index]), False
        last_wait = max(0, schedule.finishes[order] - until)
        while index is not None:
            start = min(max(schedule.starts[index], arrival), until)
            ready, source, leaves, wait, overlaps, paced = self._last_delivery(index)
            ready = min(max(ready, arrival), start)
            since = arrival if source is None else min(max(leaves, arrival), ready)
            end = max(until, schedule.ends[index]) if overlapped else until
            clamped = LastDelivery(
                ready, source, since, wait, overlaps, min(paced, ready - arrival)
            )
            steps.append(self._step(index, clamped, start, until, end))
            index, until, overlapped = source, since, overlaps
        if last_wait:
            waits = steps[0].wait_after + last_wait
            steps[0] = replace(steps[0], wait_after=waits, _last_wait=last_wait)
        return tuple(reversed(steps))

    def deciding(self, order: int, chain: tuple[ChainStep, ...]) -> tuple[ChainStep, ...]:
        """The chain in which to look for causes, given the order's own."""
        return self._early.of(order) if self._early else chain

    def totals(self, chain: tuple[ChainStep, ...]) -> dict[str, int]:
        columns = zip([0] * len(self.parts), *map(attrgetter(*self.parts), chain), strict=True)
        return dict(zip(self.parts, map(sum, columns), strict=True))

    @cached_property
    def _attribution(self) -> WaitAttribution:
        filled, bound = (self._roster.filled(), self._roster.bonds) if self._roster else ({}, {})
        return WaitAttribution(self.schedule, self.queues, filled, bound)

    def _step(
        self, index: int, delivery: LastDelivery, start: int, until: int, end: int
    ) -> ChainStep:
        """The chain leaves the operation at `until`, which is its `end` unless lots overlap."""
        schedule, plant, ready = self.schedule, self.plant, delivery.ready
        operation, number = schedule.instance._operations[index], schedule.machines[index]
        machine, crew = plant.machines[number], schedule._crew(index)
        mode = self._running.mode(index) if schedule.instance._has_rules else None
        duration = mode.duration if mode else operation.duration_on(number) or 0
        parts = dict.fromkeys(self.parts, 0)
        if delivery.source is None:
            parts["material"] = ready - delivery.leaves
        elif delivery.wait:
            parts["wait_after"] = min(delivery.wait, ready - delivery.leaves)
            parts["transport"] = ready - delivery.leaves - parts["wait_after"]
        else:
            parts["transport"] = ready - delivery.leaves

        losses = self._pauses(index, start, until, end, duration)
        if self._roster:
            losses += self._roster.longer_load(index, start, until, duration)
        running = "processing"
        if machine.vendor:
            running = "wait_after" if machine.name == NO_VENDOR else "vendor"
        parts[running] += until - start - sum([loss.time for loss in losses])

        if operation.pin is not None and operation.pin.start == start:
            parts["pinned"] = start - ready
        elif ready < start:
            possible = start
            if self._early:
                possible = min(max(self._early.schedule.starts[index], ready), start)
                parts["deferred"] = start - possible
            losses = self._wait(index, ready, possible, duration) + losses
        for loss in losses:
            parts["deferred" if self._early and loss.part == "idle" else loss.part] += loss.time
        return ChainStep(
            operation=operation.name,
            machine=machine.name,
            resources=tuple([plant.resources[one].name for one in crew]) if crew else (),
            ready=ready,
            start=start,
            end=end,
            _index=index,
            _losses=tuple(losses),
            _queues=tuple([loss for loss in losses if loss.part in QUEUES]),
            _chains=self,
            _paced=delivery.paced,
            **parts,
        )

    def _wait(self, index: int, ready: int, start: int, duration: int) -> list[LostTime]:
        machine = self.schedule.machines[index]
        if ready >= start:
            return []
        if self.plant.machines[machine].vendor:
            return [LostTime("idle", machine, start - ready, 0, start)]
        if self._needs_machine_only(index):
            return self.queues[machine].split(ready, start, duration)
        losses = self._attribution.wait(index, ready, start, duration)
        return list(self._roster.told_apart(index, ready, losses)) if self._roster else losses

    def _pauses(
        self, index: int, start: int, until: int, end: int, duration: int
    ) -> list[LostTime]:
        """Those before `until`. Work that was really done in closed hours is no pause."""
        if until == end and end - start <= duration:
            return []
        machine, alone = self.schedule.machines[index], self._needs_machine_only(index)
        work = (
            self.queues[machine].working.between
            if alone
            else self._running.hours_worked(index).work_between
        )
        left = until - start - max(work(start, until), duration - work(until, end))
        if left <= 0:
            return []
        if alone:
            return [LostTime("closed", machine, left, 0, until)]
        losses = []
        for loss in self._attribution.pause(index, start, until):
            if time := min(loss.time, left):
                losses.append(loss._replace(time=time))
                left -= time
        return losses

    def _needs_machine_only(self, index: int) -> bool:
        """Then its machine's queue alone explains its time, which is much quicker to work out."""
        at_break = self.schedule.instance._operations[index].rules.at_break
        return at_break == "pause" and not (self.schedule._crew(index) or self._roster)
