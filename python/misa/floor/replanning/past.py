"""Corrects the work that was only presumed to have run, around the work that was reported.

Reports may break any rule, and work may wait for pieces while it runs. No plan does either, so
the past is timed here and not by `retime`.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping

from misa.floor.replanning.release import Release, release
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.handovers import fed_end, first_lot_done, least_end, parts_ready
from misa.floor.state.modes import routed_mode
from misa.floor.state.stays import Stay, stays_of
from misa.model.order import Operation


def starved(floor: Floor) -> dict[str, Work]:
    """The reported work whose expected end is that of its last pieces."""
    return {
        operation.name: work
        for order, operation, work in floor.placed()
        if work.stage == Stage.STARTED and fed_end(floor, order, operation, work, -1) == work.end
    }


def end_waits(floor: Floor, starved: Mapping[str, Work]) -> None:
    """Work that has waited for pieces ends earlier if they now come earlier."""
    availability = floor.availability()
    for order, operation, work in floor.placed():
        waited = work.stage == Stage.PRESUMED or starved.get(operation.name) == work
        if waited and floor.overlapped(order, operation):
            running = floor.running_time(operation, work)
            own = running.end(work.start, routed_mode(availability, operation, work).duration)
            end = min(work.end, fed_end(floor, order, operation, work, own))
            floor.work[operation.name] = work._replace(end=end)


def correct_the_past(floor: Floor, before: Mapping[str, Work]) -> list[Release]:
    """Delays presumed work that the reports rule out. What then lies ahead has not begun."""
    stays = [stay for stay in stays_of(floor) if floor.begun(stay.operation.name)]
    reported = {name for name, work in floor.work.items() if work.stage > Stage.PRESUMED}
    walk, down, released = _Walk(floor, stays, reported), floor.down(), []
    # From when each resource takes no further work, and since when each operation stands still.
    halted, stopped = dict(down), floor.suspended()
    feeding = {
        stay.operation.name
        for stay in stays
        if stay.operation.rules.transfer and stay.operation.name not in reported
    }
    for stay in _feeders_first(floor, stays, feeding) if feeding else stays:
        name = stay.operation.name
        work = floor.work[name]
        if name not in reported:
            place = None
            if _has_its_parts(floor, stay, stopped):
                place = walk.unmoved(stay, before) or walk.fit(stay)
            stops = (halted[resource] for resource in floor.held_by(work) if resource in halted)
            if place is None or place.start >= min([floor.now, *stops]):
                released += release(floor, name, "it cannot have started as planned")
                continue
            if place.start != stay.start:
                floor.pins.pop(name, None)
            walk.put(place, Stage.PRESUMED)
        elif work.stage == Stage.STARTED:
            walk.prolong(stay)
        if down and (since := floor.stop_of(stay.order, stay.operation, down, stopped)) is not None:
            stopped[name], end = since, floor.work[name].end
            for resource in floor.held_by(work):
                halted[resource] = min(end, halted.get(resource, end))
    return released


def _has_its_parts(floor: Floor, stay: Stay, stopped: Mapping[str, int]) -> bool:
    """Whether its feeders have begun, and none has stopped before handing any over."""
    for _, before in floor.feeders(stay.order, stay.operation):
        if not floor.begun(before.name):
            return False
        if (since := stopped.get(before.name)) is not None:
            share = floor.transfer(before, stay.operation)
            if share is None or first_lot_done(floor, stay.order, before, share) > since:
                return False
    return True


def _feeders_first(floor: Floor, stays: list[Stay], feeding: Container[str]) -> list[Stay]:
    """By time, but no operation comes before one of `feeding` that it gets pieces from."""
    keys: dict[str, tuple[int, int]] = {}
    for start, end, _, _, operation in sorted(stays, key=lambda stay: stay.rank):
        key = start, end
        for before in floor.feeder_names(operation):
            if before in feeding:
                key = max(key, keys.get(before, key))
        keys[operation.name] = key
    return sorted(stays, key=lambda stay: (keys[stay.operation.name], stay.rank))


class _Walk:
    """For each resource, the last stay so far and the fixed ones that are still to be passed."""

    def __init__(self, floor: Floor, stays: Iterable[Stay], fixed: Container[str]) -> None:
        self.floor, self.availability = floor, floor.availability()
        self.last: dict[int, Stay] = {}
        self.fixed: dict[int, list[Stay]] = defaultdict(list)
        for stay in stays:
            if stay.operation.name in fixed:
                for resource in floor.held_by(floor.work[stay.operation.name]):
                    self.fixed[resource].append(stay)
        for waiting in self.fixed.values():
            waiting.reverse()

    def unmoved(self, stay: Stay, before: Mapping[str, Work]) -> Stay | None:
        """The stay from its own start, if it could have run so. It may have to wait for pieces.

        Its setup is asked for only behind work that has changed since `before`. Elsewhere it held
        when it was planned, perhaps behind an order that is finished and not here.
        """
        work, resources = self._reach(stay)
        machine = work.machine
        free = max(self._free(resources), parts_ready(self.floor, *stay[3:], machine))
        last = self.last.get(machine)
        if last and before.get(last.operation.name, ())[:3] != (machine, last.start, last.end):
            free = max(free, self._set_up(machine, stay.operation))
        hours = self.availability.hours(machine, work.crew, stay.operation.rules)
        end = fed_end(self.floor, *stay[3:], work, stay.end)
        first_tick = stay.start, stay.start + 1
        holds = (
            free <= stay.start
            and self._obstacle(resources, end) is None
            and (stay.start == end or not resources or hours.working.between(*first_tick))
            and (end == stay.end or hours.stop_within(stay.start, end - stay.start) is None)
        )
        if not holds:
            return None
        return stay if end == stay.end else stay._replace(end=end)

    def fit(self, stay: Stay) -> Stay | None:
        """The first place on its machine and with its crew, from its present start on.

        None if it has missed the last extra shift that could hold it.
        """
        (work, resources), order, operation = self._reach(stay), stay.order, stay.operation
        machine = work.machine
        hours = self.availability.hours(machine, work.crew, operation.rules)
        ready = max(stay.start, parts_ready(self.floor, order, operation, machine))
        mode = routed_mode(self.availability, operation, work)
        duration = mode.duration
        if limit := least_end(self.floor, order, operation, work, mode):
            too_early = hours.last_start(limit - 1, duration)
            ready = ready if too_early is None else max(ready, too_early + 1)
        while True:
            free = max(ready, self._free(resources), self._set_up(machine, operation))
            if not hours.can_hold(duration, free):
                return None
            # A step on the clock begins on any day, even if its time passes only on some.
            start = hours.first_start(free, duration) if resources else free
            end = hours.end(start, duration)
            if (resource := self._obstacle(resources, end)) is None:
                return Stay(start, end, stay.rank, order, operation)
            self._pass(resource)

    def prolong(self, stay: Stay) -> None:
        """A fixed stay that runs waits for its last pieces, unless other work has followed."""
        work = self.floor.work[stay.operation.name]
        if (end := fed_end(self.floor, *stay[3:], work, stay.end)) == stay.end:
            return
        resources = self._reach(stay)[1]
        for resource in resources:
            if self.fixed[resource] and self.fixed[resource][-1] is stay:
                self._pass(resource)
        if self._obstacle(resources, end) is None and self._free(resources) <= stay.end:
            self.put(stay._replace(end=end), work.stage)

    def put(self, stay: Stay, stage: Stage) -> None:
        work = self.floor.work[stay.operation.name]
        self.floor.work[stay.operation.name] = Work(work[0], stay.start, stay.end, stage, work.crew)
        for resource in self.floor.held_by(work):
            self.last[resource] = stay

    def _reach(self, stay: Stay) -> tuple[Work, tuple[int, ...]]:
        """Passes the fixed stays that come before this one, and gives its work and resources."""
        work = self.floor.work[stay.operation.name]
        resources = self.floor.held_by(work)
        for resource in resources:
            while self.fixed[resource] and self.fixed[resource][-1] < stay:
                self._pass(resource)
        return work, resources

    def _pass(self, resource: int) -> None:
        stay = self.fixed[resource].pop()
        if resource not in self.last or stay.end >= self.last[resource].end:
            self.last[resource] = stay

    def _free(self, resources: Iterable[int]) -> int:
        free = 0
        for resource in resources:
            if (last := self.last.get(resource)) and last.end > free:
                free = last.end
        return free

    def _obstacle(self, resources: Iterable[int], end: int) -> int | None:
        """A resource whose next fixed stay starts before `end`."""
        for resource in resources:
            if (waiting := self.fixed[resource]) and waiting[-1].start < end:
                return resource
        return None

    def _set_up(self, machine: int, operation: Operation) -> int:
        """When the machine can be set up for an operation; 0 if it needs no setup."""
        plant, last = self.floor.plant, self.last.get(machine)
        family = last.operation.family if last else plant.machines[machine].initial_family
        if setup := plant.setup_time(machine, family, operation.family):
            return self.availability.working[machine].end(last.end if last else 0, setup)
        return 0
