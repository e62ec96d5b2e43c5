"""Chains in a plant with crews, vendors, waits, overlapping lots, rules for breaks or late timing.

The steps tile [arrival, finish) here too. Where lots overlap, the chain leaves an operation as soon
as the next one may start, so time in which both run counts once, for the later one.
"""

from collections import Counter
from functools import cached_property

from misa.model.master_data import NO_VENDOR
from misa.model.running import Running
from misa.model.schedule import Schedule
from misa.views.report.blame import Blame
from misa.views.report.chain import FURTHER_PARTS, PARTS, Chains, Step
from misa.views.report.delivery import Delivery, last_delivery
from misa.views.report.early import started_early
from misa.views.report.queue import Hold


def chains_of(schedule: Schedule) -> Chains:
    instance = schedule.instance
    if instance.timing == "late":
        return RuledChains(schedule, RuledChains(started_early(schedule)))
    ruled = instance.steps or instance.vendors or instance.resources
    return RuledChains(schedule) if ruled else Chains(schedule)


class RuledChains(Chains):
    """With late timing, `early` has the chains of the same plan started early."""

    parts = (*PARTS, *FURTHER_PARTS)

    def __init__(self, schedule: Schedule, early: "RuledChains | None" = None) -> None:
        super().__init__(schedule)
        self._early = early
        self._running = Running(schedule.instance, schedule._placement, schedule._crew)

    def of(self, product: int) -> tuple[Step, ...]:
        schedule = self.schedule
        arrival = schedule.instance.products[product].arrival
        steps = []
        index, until = self._last.get(product), max(arrival, schedule.finishes[product])
        overlapped = False
        while index is not None:
            start = min(max(schedule.starts[index], arrival), until)
            delivery = last_delivery(self._running, index)
            ready = min(delivery.ready, start)
            since = arrival
            if delivery.source is not None:
                since = min(max(delivery.leaves, arrival), ready)
            end = max(until, schedule.ends[index]) if overlapped else until
            delivery = delivery._replace(leaves=since, ready=ready)
            steps.append(self._ruled_step(index, delivery, start, until, end))
            index, until, overlapped = delivery.source, since, delivery.overlaps
        return tuple(reversed(steps))

    def deciding(self, product: int, chain: tuple[Step, ...]) -> tuple[Step, ...]:
        return self._early.of(product) if self._early else chain

    @cached_property
    def _blame(self) -> Blame:
        return Blame(self.schedule, self.plant, self.queues)

    def _ruled_step(self, index: int, delivery: Delivery, start: int, until: int, end: int) -> Step:
        schedule, instance = self.schedule, self.schedule.instance
        operation, machine = instance.operations[index], self.plant[schedule.machines[index]]
        way, ready, product = self._running.way(index), delivery.ready, instance._order_of[index]
        duration = way.duration if way else operation.duration_on(schedule.machines[index]) or 0
        parts: Counter[str] = Counter()
        if delivery.source is None:
            parts["material"] = ready - delivery.leaves
        else:
            parts["wait_after"] = min(delivery.wait, ready - delivery.leaves)
            parts["transport"] = ready - delivery.leaves - parts["wait_after"]

        holds = self._pauses(index, start, until, end, duration)
        running = "processing"
        if machine.kind == "vendor":
            running = "wait_after" if machine.name == NO_VENDOR else "vendor"
        parts[running] += until - start - sum(hold.time for hold in holds)

        if operation.pin is not None and operation.pin.start == start:
            parts["pinned"] = start - ready
        else:
            possible = start
            if self._early:
                possible = min(max(self._early.schedule.starts[index], ready), start)
            parts["deferred"] = start - possible
            holds = self._wait(index, ready, possible, duration) + holds
        for hold in holds:
            parts["deferred" if self._early and hold.part == "idle" else hold.part] += hold.time
        return Step(
            operation=operation.name,
            machine=machine.name,
            resources=tuple(instance.resources[one].name for one in schedule._crew(index)),
            ready=ready,
            start=start,
            end=end,
            **{part: parts[part] for part in self.parts},
            _index=index,
            _holds=tuple(holds),
            _chains=self,
            _paced=min(delivery.paced, ready - instance.products[product].arrival),
        )

    def _wait(self, index: int, ready: int, start: int, duration: int) -> list[Hold]:
        schedule, machine = self.schedule, self.schedule.machines[index]
        if ready >= start:
            return []
        if self.plant[machine].kind == "vendor":
            return [Hold("idle", machine, start - ready, 0, start)]
        if schedule._crew(index) or schedule.instance._operations[index].rules.at_break != "pause":
            return self._blame.wait(index, ready, start, duration)
        wait = self.queues[machine].split(ready, start, duration)
        queued = self.queues[machine].queued(ready, start, wait)
        return [
            Hold(part, machine, time, queued if part == "waiting" else 0, start)
            for part, time in wait._asdict().items()
            if time
        ]

    def _pauses(self, index: int, start: int, until: int, end: int, duration: int) -> list[Hold]:
        """Those before `until`. Work that was really done in closed hours is no pause."""
        hours = self._running.hours(index)
        done = max(hours.work_between(start, until), duration - hours.work_between(until, end))
        left, holds = until - start - done, []
        for hold in self._blame.pause(index, start, until) if left > 0 else ():
            if time := min(hold.time, left):
                holds.append(hold._replace(time=time))
                left -= time
        return holds
