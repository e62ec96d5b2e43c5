"""The changeovers by an operator that the sequence in a schedule file asks for."""

from contextlib import suppress
from functools import partial

from misa.io.formats.schedules.completion import Completion
from misa.io.formats.schedules.relay import Stage
from misa.model.duties import Duties, Duty, periods
from misa.model.errors import InputError
from misa.model.setups import Setup


def give_changeovers(plan: Completion) -> None:
    """A listed one stays if it lies in its gap and takes its time. All ends must be settled."""
    entries, machines = plan.entries, plan.plant.machines
    staffed = {at for at, one in enumerate(machines) if any(row.operator for row in one.setups)}
    states = {at: (machines[at].initial_family, 0) for at in staffed}
    missing, seen = [], set[int]()
    for index in sorted(plan.planned, key=lambda at: (entries[at].start, entries[at].end)):
        entry = entries[index]
        if entry.machine not in staffed or index in seen:
            continue
        seen.update(load := plan.load(index))
        (before, free), family = states[entry.machine], plan.instance._operations[index].family
        states[entry.machine] = family, max(0, entry.end)
        row = plan.plant.setup_times[entry.machine].row(before, family)
        if row and row.operator and row.time:
            gap = _Gap(plan, index, row, free)
            fitting = [own for at in load if gap.holds(own := entries[at].listed_to("changeover"))]
            for at in load if fitting else ():
                own = entries[at].listed_to("changeover")
                entries[at].changeover = own if own in fitting else fitting[0]
            missing += [] if fitting else [gap]
    for index in plan.planned:
        plan.bookings.put(index, entries[index].duties + entries[index].changeover)
    for gap in missing:
        with suppress(InputError):
            duties = gap.staffed()
            for index in plan.load(gap.index):
                entries[index].changeover = duties
                plan.bookings.put(index, entries[index].duties + duties)


class _Gap:
    """The time in which a machine can be changed over for an operation."""

    def __init__(self, plan: Completion, index: int, row: Setup, free: int) -> None:
        self.plan, self.index, self.time = plan, index, row.time
        self.pool = plan.plant.operators_for(row.operator or "")
        self.machine, self.last = plan.entries[index].machine, plan.entries[index].start
        parts = max(map(self._parts_there, plan.load(index))) if row.needs_parts else 0
        self.first = max(free, min(parts, self.last))

    def holds(self, duties: Duties) -> bool:
        if not duties or not all(self.first <= one.start < one.end <= self.last for one in duties):
            return False
        hours = partial(self.plan.relays.hours, self.machine)
        with suppress(InputError):
            parts = periods(duties, self.first, self.last)
            return self.time == sum(hours(who).work_between(a, b) for a, b, who in parts if who)
        return False

    def staffed(self) -> Duties:
        """By people who are free, or else by any. Nobody if the gap is too short."""
        plan, index = self.plan, self.index
        offers = [duty for one in self.pool if (duty := self._ending_by(one, self.last))]
        latest = plan.ranked(index, offers)
        if alone := next(filter(None, map(self._when_free, latest)), None):
            return (alone,)
        ways = [way for way in map(self._relayed, self.pool) if way]
        free = [way for way in ways if all(plan.is_free(index, duty) for duty in way)]
        return next(iter([*free, *[(duty,) for duty in latest], *ways]), ())

    def _when_free(self, duty: Duty | None) -> Duty | None:
        """The duty, or else the last one before it for which that person is free."""
        bookings, load = self.plan.bookings, self.plan.load(self.index)
        while duty and (busy := bookings.busy_from(duty, self.index, load)) is not None:
            duty = self._ending_by(duty.resource, busy)
        return duty

    def _ending_by(self, person: int, end: int) -> Duty | None:
        hours = self.plan.relays.hours(self.machine, (person,))
        if (start := hours.last_start(end, self.time)) is None or start < self.first:
            return None
        return Duty(person, start, hours.end(start, self.time), "changeover")

    def _relayed(self, person: int) -> Duties:
        """Begun by one person as early as can be, and handed over."""
        plan, stage = self.plan, Stage(self.time, (self.pool,), ("changeover",))
        start = plan.relays.opens(self.machine, (person,), self.first)
        if start is None or start >= self.last:
            return ()
        choice = partial(plan.ranked, self.index)
        duties = plan.relays.walk(self.machine, (person,), start, [stage], choice)
        return tuple(duties) if duties[-1].end <= self.last else ()

    def _parts_there(self, index: int) -> int:
        instance, running = self.plan.instance, self.plan.running
        moments = [one.first + running.trip(one, self.machine) for one in running.handovers(index)]
        arrival = instance.orders[instance._order_of[index]].arrival
        return max(arrival, instance._operations[index].release, *moments)
