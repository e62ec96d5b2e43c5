"""Times presumed work around reported work, where people come and go or are shared.

Only a machine then has a sequence. Operators and tools are booked for their duties.
"""

from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping, Sequence

from misa.floor.replanning.past_walk import Walk
from misa.floor.state.bookings import Bookings, Claim, share_of
from misa.floor.state.floor import Floor, Work
from misa.floor.state.handovers import parts_ready
from misa.floor.state.loads import load_with, operations_with, put
from misa.floor.state.modes import is_interrupted, routed_mode
from misa.floor.state.staffing import beginning
from misa.floor.state.stays import Stay
from misa.model.duties import Duties, Duty, listed
from misa.model.limits import FULL_ATTENTION
from misa.model.order import NO_RULES
from misa.model.roster_rules import roster_rules
from misa.model.setups import Setup

_IN_SEQUENCE = {"longest waits", "steps on the same machine"}


def needs_roster(floor: Floor, stays: Sequence[Stay]) -> bool:
    plant = floor.availability().with_outages
    if any(floor.work[stay.operation.name].duties for stay in stays):
        return True
    return not _IN_SEQUENCE.issuperset(roster_rules(plant, [stay.operation for stay in stays]))


class RosterWalk(Walk):
    def __init__(self, floor: Floor, stays: Sequence[Stay], fixed: Container[str]) -> None:
        super().__init__(floor, stays, fixed)
        self._bookings = Bookings(floor)
        self._were_on: dict[int, list[tuple[int, str]]] = {}
        for stay in stays:
            if stay.operation.name in fixed:
                self._bookings.add(stay.operation, floor.work[stay.operation.name])

    def unmoved(self, stay: Stay, before: Mapping[str, Work]) -> Work | None:
        if (work := super().unmoved(stay, before)) is None or self._busy_until(stay, work):
            return None
        if not all(self._is_in(work, d) for d in work.duties if d.start <= work.start):
            return None
        is_new = self._follows_a_change(work.machine, before) or self._follows_a_gap(stay, before)
        if is_new or self._has_other_parts(stay, before):
            return self._changed_over(stay, work)
        return work

    def fit(self, stay: Stay, ready: int) -> Work | None:
        """None too if that place would lie ahead."""
        (work, held), floor, operation = self._reach(stay), self.floor, stay.operation
        if not held:
            return super().fit(stay, ready)
        load = operations_with(floor, operation)
        modes = [routed_mode(self.availability, one, work) for one in load]
        duration, per_batch = max(m.duration for m in modes), max(m.per_batch for m in modes)
        mode, ready = modes[0].replace(per_batch=per_batch), max(ready, self.ready(stay))
        hours = self.availability.hours(work.machine, work.crew, NO_RULES)
        while hours.can_hold(min(1, duration)):
            set_up, changeover = self._changeover(stay, work)
            free = max(ready, self._free(held), set_up)
            if (start := hours.first_start(free, duration)) >= floor.now:
                break
            place = beginning(floor, operation, work._replace(start=start), duration, mode=mode)
            run = [duty for duty in place.duties if duty.task != "changeover"]
            place = place._replace(duties=listed([*changeover, *run]))
            if duration and mode.setting and not any(duty.task == "set" for duty in run):
                break
            opens = floor.running_time(operation, place).next_open(start) if duration else start
            if opens > start:
                ready = opens
            elif not all(self._is_in(place, duty) for duty in run if duty.start == start):
                ready = start + 1
            elif is_interrupted(self.availability, operation.rules, place):
                ready = max(start + 1, hours.working.closes(start, start + duration - 1))
            elif (resource := self._obstacle(held, place.end)) is not None:
                self._pass(resource)
            elif until := self._busy_until(stay, place):
                ready = max(start + 1, until)
            else:
                return place
        return None

    def keep(self, stay: Stay, before: Mapping[str, Work]) -> None:
        """Reported work has had the changeover that its real place asks for, if there was time."""
        floor, name = self.floor, stay.operation.name
        work, old = floor.work[name], before.get(name)
        if any(row.operator for row in floor.plant.machines[work.machine].setups):
            self._reach(stay)
            last = self.last.get(work.machine)
            has_moved = not (old and old.begun and old[:2] == work[:2])
            is_rider = last is not None and last.operation.name in load_with(floor, name)
            if not is_rider and (has_moved or self._follows_a_change(work.machine, before)):
                others = tuple(duty for duty in work.duties if duty.task != "changeover")
                put(floor, name, self._changed_over(stay, work) or work._replace(duties=others))
                self._bookings.add(stay.operation, floor.work[name])
        super().keep(stay, before)

    def put(self, stay: Stay, work: Work) -> None:
        super().put(stay, work)
        self._bookings.add(stay.operation, work)

    def _held(self, work: Work) -> tuple[int, ...]:
        return self.floor.plant.held(work.machine, ())

    def _follows_a_gap(self, stay: Stay, before: Mapping[str, Work]) -> bool:
        """Whether the work that its machine was set up for has not run there after all."""
        floor, machine = self.floor, self.floor.work[stay.operation.name].machine
        if not floor.plant.machines[machine].setups:
            return False
        if machine not in self._were_on:
            own = ((one.start, name) for name, one in before.items() if one.machine == machine)
            self._were_on[machine] = sorted(own)
        if not (earlier := bisect_left(self._were_on[machine], (stay.start, ""))):
            return False
        _, name = self._were_on[machine][earlier - 1]
        return not floor.begun(name) or floor.work[name][:2] != before[name][:2]

    def _has_other_parts(self, stay: Stay, before: Mapping[str, Work]) -> bool:
        """Whether its changeover needs the parts, and the work that makes them has changed."""
        floor, name = self.floor, stay.operation.name
        if not ((row := self._row(stay, floor.work[name].machine)) and row.needs_parts):
            return False
        feeders = (
            n for one in operations_with(floor, stay.operation) for n in floor.feeder_names(one)
        )
        return any(before.get(one, ())[:3] != floor.work.get(one, ())[:3] for one in feeders)

    def _is_in(self, work: Work, duty: Duty) -> bool:
        resources = work.machine, self.floor.plant.number_of(duty.resource)
        return all(self.availability.is_in(resource, duty.start) for resource in resources)

    def _busy_until(self, stay: Stay, work: Work) -> int:
        """When the first work ends that has one of its people; 0 if none has."""
        first = (duty for duty in work.all_duties if duty.start <= work.start)
        shares = ((d, share_of(self.floor, stay.operation, work.machine, d)) for d in first)
        ends = (self._bookings.busy_until(*one, work.machine, Claim.PRESUMED) for one in shares)
        return min(filter(None, ends), default=0)

    def _row(self, stay: Stay, machine: int) -> Setup | None:
        plant, last = self.floor.plant, self.last.get(machine)
        family = last.operation.family if last else plant.machines[machine].initial_family
        row = plant.setup_times[machine].row(family, stay.operation.family)
        return row if row and row.time else None

    def _changed_over(self, stay: Stay, work: Work) -> Work | None:
        """With the changeover before it, or None if that cannot have been done in time."""
        set_up, changeover = self._changeover(stay, work)
        run = [duty for duty in work.duties if duty.task != "changeover"]
        return work._replace(duties=listed([*changeover, *run])) if set_up <= work.start else None

    def _changeover(self, stay: Stay, work: Work) -> tuple[int, Duties]:
        """When its machine is set up for it, and by whom: as planned, or else as soon as can be."""
        floor, machine = self.floor, work.machine
        if (row := self._row(stay, machine)) is None:
            return 0, ()
        since = last.end if (last := self.last.get(machine)) else 0
        for name in load_with(floor, stay.operation.name) if row.needs_parts else ():
            order, operation = floor.operation(name)
            is_fed = all(one in floor.work for one in floor.feeder_names(operation))
            parts = parts_ready(floor, order, operation, machine) if is_fed else 0
            since = max(since, order.arrival, operation.release, parts)
        if row.operator is None:
            return self.availability.working[machine].end(since, row.time), ()
        pool = floor.plant.operators_for(row.operator)
        planned = tuple(duty for duty in work.duties if duty.task == "changeover")
        if planned and since <= planned[0].start and self._does(work, planned, pool, row.time):
            return planned[-1].end, planned
        options = filter(None, (self._done_by(work, one, since, row.time) for one in pool))
        first = min(options, key=lambda duty: duty.end, default=None)
        return (first.end, (first,)) if first else (floor.now + 1, ())

    def _does(self, work: Work, duties: Iterable[Duty], pool: Container[int], time: int) -> bool:
        for duty in duties:
            if duty.resource not in pool or not self._is_in(work, duty) or self._taken(work, duty):
                return False
            hours = self.availability.hours(work.machine, (duty.resource,), NO_RULES)
            time -= hours.work_between(duty.start, duty.end)
        return time == 0

    def _done_by(self, work: Work, person: int, since: int, time: int) -> Duty | None:
        hours = self.availability.hours(work.machine, (person,), NO_RULES)
        away = self.availability.down.get(self.floor.plant.number_of(person), self.floor.now)
        while hours.can_hold(1) and (start := hours.first_start(since, time)) < away:
            duty = Duty(person, start, hours.end(start, time), "changeover")
            if not (since := self._taken(work, duty) or 0):
                return duty
        return None

    def _taken(self, work: Work, duty: Duty) -> int | None:
        return self._bookings.busy_until(duty, FULL_ATTENTION, work.machine, Claim.PRESUMED)
