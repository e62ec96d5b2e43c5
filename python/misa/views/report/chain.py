"""The chain of operations that determines a product's finish, and where its time goes.

From the operation that ends last, the chain goes back to the predecessor whose parts come last,
until it meets the product's arrival or the delivery of some material. Each step covers the time
from the end of the step before it to its own end, so the steps tile [arrival, finish). Times are
clamped to keep that true of a recorded past that breaks the rules.
"""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from misa.model.schedule import UNPLANNED, Schedule
from misa.views.report.holders import Holder, holders
from misa.views.report.queue import QUEUES, Hold, Wait, queues, rosters

PARTS = ("processing", "transport", "setup", "closed", "waiting", "material", "pinned", "idle")
# Only an instance with further rules has these.
FURTHER_PARTS = ("operator", "absent", "tool", "vendor", "wait_after", "stretch", "deferred")


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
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
    _holds: tuple[Hold, ...] = field(repr=False, compare=False)
    _chains: "Chains" = field(repr=False, compare=False)
    resources: tuple[str, ...] = ()
    operator: int = 0
    absent: int = 0
    tool: int = 0
    vendor: int = 0
    wait_after: int = 0
    stretch: int = 0
    deferred: int = 0
    # How much later than its first pieces it is ready, so as not to outrun an overlapping step.
    _paced: int = field(default=0, repr=False, compare=False)

    @property
    def behind(self) -> tuple[str, ...]:
        """The products that it waits behind, the one that is in its way longest first."""
        products = self._chains.schedule.instance.products
        held: Counter[int] = Counter()
        for hold in self._queues:
            held.update(self._chains.queues[hold.holder].holders(self.ready, hold.until))
        return tuple(products[product].name for product, _ in held.most_common())

    @property
    def _machine(self) -> int:
        return self._chains.schedule.machines[self._index]

    @property
    def _queues(self) -> list[Hold]:
        return [hold for hold in self._holds if hold.part in QUEUES]


class Chains:
    """The chains of a schedule without further rules. `plant` and `queues` follow the holders."""

    parts: tuple[str, ...] = PARTS

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.queues = queues(schedule) + rosters(schedule)
        instance = schedule.instance
        self._shops = [machine.shop for machine in instance.machines]
        self._last: dict[int, int] = {}
        for index in instance._order:
            product = instance._order_of[index]
            if (
                schedule.machines[index] != UNPLANNED
                and schedule.ends[index] == schedule.finishes[product]
            ):
                self._last[product] = index

    @cached_property
    def plant(self) -> list[Holder]:
        return holders(self.schedule.instance.plant)

    def of(self, product: int) -> tuple[Step, ...]:
        """A product's chain, from its arrival to its finish."""
        schedule = self.schedule
        arrival = schedule.instance.products[product].arrival
        steps = []
        index, end = self._last.get(product), max(arrival, schedule.finishes[product])
        while index is not None:
            start = min(max(schedule.starts[index], arrival), end)
            before, delivery = self._last_delivery(index, arrival)
            ready = min(delivery, start)
            since = arrival if before is None else min(max(schedule.ends[before], arrival), ready)
            steps.append(self._step(index, before is None, since, ready, start, end))
            index, end = before, since
        return tuple(reversed(steps))

    def deciding(self, product: int, chain: tuple[Step, ...]) -> tuple[Step, ...]:
        """The chain in which to look for causes, given the product's own."""
        return chain

    def totals(self, chain: tuple[Step, ...]) -> dict[str, int]:
        return {part: sum([getattr(step, part) for step in chain]) for part in self.parts}

    def _last_delivery(self, index: int, arrival: int) -> tuple[int | None, int]:
        """The predecessor whose parts come last, and when. None if the material comes later."""
        schedule, instance = self.schedule, self.schedule.instance
        operation, shop = instance.operations[index], self._shops[schedule.machines[index]]
        last, latest = None, max(arrival, operation.release)
        for before in operation.predecessors:
            if (machine := schedule.machines[before]) != UNPLANNED:
                delivery = schedule.ends[before] + instance.transport[self._shops[machine]][shop]
                if delivery > latest or (delivery == latest and last is None):
                    last, latest = before, delivery
        return last, latest

    def _step(self, index: int, first: bool, since: int, ready: int, start: int, end: int) -> Step:
        instance, machine = self.schedule.instance, self.schedule.machines[index]
        operation, queue = instance.operations[index], self.queues[machine]
        duration = operation.duration_on(machine) or 0
        # Work that was really done in closed hours is processing all the same.
        processing = max(queue.working.between(start, end), min(duration, end - start))
        pinned = operation.pin is not None and operation.pin.start == start
        wait = Wait() if pinned else queue.split(ready, start, duration)
        holds: tuple[Hold, ...] = ()
        if wait.waiting:
            weight = queue.queued(ready, start, wait)
            holds = (Hold("waiting", machine, wait.waiting, weight, start),)
        return Step(
            operation=operation.name,
            machine=instance.machines[machine].name,
            ready=ready,
            start=start,
            end=end,
            processing=processing,
            transport=0 if first else ready - since,
            setup=wait.setup,
            closed=wait.closed + end - start - processing,
            waiting=wait.waiting,
            material=ready - since if first else 0,
            pinned=start - ready if pinned else 0,
            idle=wait.idle,
            _index=index,
            _holds=holds,
            _chains=self,
        )
