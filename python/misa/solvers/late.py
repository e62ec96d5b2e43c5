"""Late timing: a finished plan, moved as close to the due dates as the rules allow.

Operations move one at a time, the last first, each to the latest place that the others leave it on
its own machine and with its own crew. That may lie beyond other work. Every move keeps the plan
valid, and the passes go on until no operation can start later.
"""

from collections.abc import Iterator
from functools import cache

from misa.model import far_dates
from misa.model.calendar import WorkingTime
from misa.model.hours import Hours
from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import Placement, Schedule
from misa.model.setups import SetupTimes
from misa.solvers.occupancy import Occupancy, Slot


def latest(residual: Residual, early: Schedule) -> Schedule:
    """No product ends after the later of its due date less the buffer and its end in `early`.

    Started and pinned work stays. So does work at its published place, if moving has a cost.
    """
    plan = _Plan(residual, early)
    moved = True
    while moved:
        moved = False
        for operation in plan.last_first():
            moved |= plan.postpone(operation)
    return plan.schedule()


def refuse_far_due_dates(residual: Residual) -> None:
    """Late work waits for its due date, and shifts are not unrolled over decades."""
    instance, clock, now = residual.instance, residual.instance.clock, residual.now
    if (
        clock is None
        or residual.objective == "makespan"
        or not far_dates.has_shifts(instance.plant)
    ):
        return
    dates = [(p.due - instance.buffer, p.name) for p in instance.products if p.due is not None]
    step = far_dates.ticks_of(clock, far_dates.LONGEST_WAIT_YEARS)
    arrivals = (product.arrival for product in instance.products)
    last = far_dates.last_within(step, now, (*arrivals, *(date for date, _ in dates)))
    for date, name in sorted(dates):
        if date > last:
            distance = far_dates.distance_text(clock, date - now)
            raise far_dates.too_far(
                f'the timing is late, and order "{name}" is due {distance} the plan begins'
            )


def _deadlines(residual: Residual, early: Schedule) -> list[int]:
    instance = residual.instance
    deadlines = [
        finish if product.due is None else max(finish, product.due - instance.buffer)
        for product, finish in zip(instance.products, early.finishes, strict=True)
    ]
    if residual.objective == "makespan":
        makespan = early.makespan
        return [min(deadline, makespan) for deadline in deadlines]
    return deadlines


def _work_back(hours: Hours, end: int, work: int) -> int:
    """The last moment from which so much of an operation is done by `end`."""
    return hours.working.start(end, work) if hours.at_break == "pause" else end - work


class _Plan:
    """The times of the open operations as they stand."""

    def __init__(self, residual: Residual, early: Schedule) -> None:
        self.residual, self.early = residual, early
        self.instance = instance = residual.instance
        self.deadlines = _deadlines(residual, early)
        self.published = residual.published if residual.move_cost else None
        self.shops = [instance.plant.shop_of[machine] for machine in early.machines]
        pins, running = residual.pins(), Running(instance, early._placement, early._crew)
        self.slots: dict[int, Slot] = {
            index: Slot(early.starts[index], early.ends[index], rank, family, index in pins)
            for rank, index in enumerate(instance._order)
            if index not in residual.started
            for family in (instance.operations[index].family,)
        }
        self.ways = {index: way for index in self.slots if (way := running.way(index))}
        self.hours = {index: running.hours(index) for index in self.ways}
        self.holders = self._holders()

    def last_first(self) -> list[int]:
        """The operations that may move, each before its predecessors."""
        slots = self.slots
        free = (index for index in self.ways if not slots[index].pinned)
        return sorted(free, key=lambda index: (-slots[index].end, -slots[index].rank))

    def postpone(self, operation: int) -> bool:
        """Tells whether it has moved."""
        old, home = self.slots[operation], self._published(operation)
        if home and home.start == old.start:
            return False
        limit = self.deadlines[self.instance._order_of[operation]]
        limit = min([limit, *self._precedence(operation), *self._transfer(operation)])
        new = self._last_slot(operation, min(limit, home.end)) if home else None
        if not (home and new and new.start == home.start):
            new = self._last_slot(operation, limit)
        if new is None:
            return False
        for holder in self.holders[operation]:
            holder.move(old, new)
        self.slots[operation] = new
        return True

    def schedule(self) -> Schedule:
        early = self.early
        starts, ends = list(early.starts), list(early.ends)
        for index, slot in self.slots.items():
            starts[index], ends[index] = slot.start, slot.end
        return Schedule(self.instance, early.machines, tuple(starts), tuple(ends), early.resources)

    def _published(self, operation: int) -> Placement | None:
        """The place that it costs something to leave, if that is on its machine."""
        published = self.published
        if (
            published is not None
            and published.machines[operation] == self.early.machines[operation]
        ):
            return published._placement(operation)
        return None

    def _last_slot(self, operation: int, limit: int) -> Slot | None:
        """The last that ends by `limit`, if it is later than the present one."""
        old, hours = self.slots[operation], self.hours[operation]
        duration = self.ways[operation].duration
        work = min(duration, 1) if hours.at_break == "runs on" else duration
        while limit > old.end:
            if (start := hours.last_start(limit, duration)) is None or start <= old.start:
                break
            new = Slot(start, hours.end(start, duration), old.rank, old.family)
            for holder in self.holders[operation]:
                if (limit := holder.last_end(old, new, work)) < new.end:
                    break
            else:
                return new
        return None

    def _precedence(self, operation: int) -> Iterator[int]:
        """The last end that lets each successor start when it does."""
        instance, wait = self.instance, self.instance._operations[operation].rules.wait_after
        for after in instance._successors[operation]:
            leaves = self._leaves(self.shops[operation], after) - wait
            if share := instance._transfer(operation, after):
                way, hours = self.ways[operation], self.hours[operation]
                start = _work_back(hours, max(0, leaves), way.first_lot(share))
                leaves = hours.end(max(0, start), way.duration)
            yield leaves

    def _transfer(self, operation: int) -> Iterator[int]:
        """The last end that leaves each overlapping successor the time for its last pieces."""
        instance, wait = self.instance, self.instance._operations[operation].rules.wait_after
        for after in instance._successors[operation]:
            if (share := instance._transfer(operation, after)) and after in self.ways:
                slot, work = self.slots[after], self.ways[after].last_lot(share)
                trip = slot.start - self._leaves(self.shops[operation], after)
                yield _work_back(self.hours[after], slot.end, work) - trip - wait

    def _leaves(self, shop: int | None, operation: int) -> int:
        """The last moment at which parts can leave a shop for an operation."""
        if (slot := self.slots.get(operation)) is None:
            return 0  # It has started without them, so they are overdue.
        if shop is None:
            return slot.start
        if (target := self.shops[operation]) is not None:
            return slot.start - self.instance.transport[shop][target]
        # Transport knows no step on the clock, so the parts must also make the trip past it.
        away = slot.end - slot.start + self.instance._operations[operation].rules.wait_after
        onward = (self._leaves(shop, after) for after in self.instance._successors[operation])
        return min([slot.start, *(moment - away for moment in onward)])

    def _holders(self) -> dict[int, list[Occupancy]]:
        """For each open operation, the occupancy of its crew and its machine."""
        instance, early, started = self.instance, self.early, self.residual.started
        first = len(instance.machines)

        def held(index: int) -> list[int]:
            own = [] if self.shops[index] is None else [early.machines[index]]
            return [first + resource for resource in early._crew(index)] + own

        families = [m.initial_family for m in instance.machines] + [None] * len(instance.resources)
        slots = [[Slot(-1, 0, -1, family)] for family in families]
        facts = (index for index in instance._order if index in started)
        for index in sorted(facts, key=lambda index: (early.ends[index], early.starts[index])):
            past = Slot(-1, max(0, early.ends[index]), -1, instance.operations[index].family)
            for holder in held(index):
                slots[holder][0] = past
        for index, slot in self.slots.items():
            for holder in held(index):
                slots[holder].append(slot)
        working = cache(lambda calendar: WorkingTime(calendar, instance.clock))
        tables = [*instance.plant.setup_times, *[SetupTimes(())] * len(instance.resources)]
        occupancies = [
            Occupancy(own, working(calendar), setups, self.residual.now)
            for own, calendar, setups in zip(slots, instance.plant.calendars, tables, strict=True)
        ]
        return {index: [occupancies[holder] for holder in held(index)] for index in self.slots}
