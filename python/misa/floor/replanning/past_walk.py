"""Times presumed work around reported work, where each resource serves one operation at a time."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping

from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.handovers import fed_end, least_end, parts_ready
from misa.floor.state.modes import routed_mode
from misa.floor.state.staffing import ending
from misa.floor.state.stays import Stay
from misa.model.order import Operation


class Walk:
    """For each resource, the last stay so far and the fixed ones that are still to be passed."""

    def __init__(self, floor: Floor, stays: Iterable[Stay], fixed: Container[str]) -> None:
        self.floor, self.availability = floor, floor.availability()
        self.last: dict[int, Stay] = {}
        self.fixed: dict[int, list[Stay]] = defaultdict(list)
        for stay in stays:
            if stay.operation.name in fixed:
                for resource in self._held(floor.work[stay.operation.name]):
                    self.fixed[resource].append(stay)
        for waiting in self.fixed.values():
            waiting.reverse()

    def unmoved(self, stay: Stay, before: Mapping[str, Work]) -> Work | None:
        """The work from its own start, if it could have run so. It may have to wait for pieces.

        Its setup is asked for only behind work that has changed since `before`. Elsewhere it held
        when it was planned, perhaps behind an order that is finished and not here.
        """
        work, resources = self._reach(stay)
        machine = work.machine
        free = max(self._free(resources), parts_ready(self.floor, *stay[3:], machine))
        if self._follows_a_change(machine, before):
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
        return work if end == stay.end else ending(self.floor, stay.operation, work, end)

    def fit(self, stay: Stay, ready: int) -> Work | None:
        """The first place on its machine and with its crew, from a moment on.

        None if it has missed the last extra shift that could hold it.
        """
        (work, resources), operation = self._reach(stay), stay.operation
        machine = work.machine
        hours = self.availability.hours(machine, work.crew, operation.rules)
        ready = max(ready, self.ready(stay))
        duration = routed_mode(self.availability, operation, work).duration
        while True:
            free = max(ready, self._free(resources), self._set_up(machine, operation))
            if not hours.can_hold(duration, free):
                return None
            # A step on the clock begins on any day, even if its time passes only on some.
            start = hours.first_start(free, duration) if resources else free
            end = hours.end(start, duration)
            if (resource := self._obstacle(resources, end)) is None:
                return work._replace(start=start, end=end)
            self._pass(resource)

    def keep(self, stay: Stay, before: Mapping[str, Work]) -> None:
        """A fixed stay that runs waits for its last pieces, unless other work has followed."""
        if (work := self.floor.work[stay.operation.name]).stage != Stage.STARTED:
            return
        if (end := fed_end(self.floor, *stay[3:], work, stay.end)) == stay.end:
            return
        resources = self._reach(stay)[1]
        for resource in resources:
            if self.fixed[resource] and self.fixed[resource][-1] is stay:
                self._pass(resource)
        if self._obstacle(resources, end) is None and self._free(resources) <= stay.end:
            self.put(stay, ending(self.floor, stay.operation, work, end))

    def put(self, stay: Stay, work: Work) -> None:
        self.floor.work[stay.operation.name] = work
        if stay[:2] != work[1:3]:
            stay = stay._replace(start=work.start, end=work.end)
        for resource in self._held(work):
            self.last[resource] = stay

    def _held(self, work: Work) -> tuple[int, ...]:
        """The resources on which it is in a sequence."""
        return self.floor.held_by(work)

    def ready(self, stay: Stay) -> int:
        """Its first start, from the present one on, as far as its parts go."""
        work, step = self.floor.work[stay.operation.name], stay[3:]
        ready = max(stay.start, parts_ready(self.floor, *step, work.machine))
        mode = routed_mode(self.availability, stay.operation, work)
        if limit := least_end(self.floor, *step, work, mode):
            hours = self.availability.hours(work.machine, work.crew, stay.operation.rules)
            if (too_early := hours.last_start(limit - 1, mode.duration)) is not None:
                return max(ready, too_early + 1)
        return ready

    def _follows_a_change(self, machine: int, before: Mapping[str, Work]) -> bool:
        last = self.last.get(machine)
        return bool(last and before.get(last.operation.name, ())[:3] != (machine, *last[:2]))

    def _reach(self, stay: Stay) -> tuple[Work, tuple[int, ...]]:
        """Passes the fixed stays that come before this one, and gives its work and resources."""
        work = self.floor.work[stay.operation.name]
        resources = self._held(work)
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
