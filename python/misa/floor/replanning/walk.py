"""A walk through a floor's work in order of time, to find where each operation can still run."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.handovers import fed_end, least_end, parts_ready
from misa.floor.state.modes import routed_mode
from misa.model.order import Operation, Order


class Stay(NamedTuple):
    """An operation on its holders. Stays sort by time, and at one moment as the checker does."""

    start: int
    end: int
    rank: int
    order: Order
    operation: Operation


def stays_of(floor: Floor) -> list[Stay]:
    return sorted(
        Stay(work.start, work.end, rank, order, operation)
        for rank, (order, operation, work) in enumerate(floor.placed())
    )


class Walk:
    """For each holder, the last stay so far and the fixed ones that are still to be passed."""

    def __init__(self, floor: Floor, stays: Iterable[Stay], fixed: Container[str]) -> None:
        self.floor, self.availability = floor, floor.availability()
        self.last: dict[int, Stay] = {}
        self.fixed: dict[int, list[Stay]] = defaultdict(list)
        for stay in stays:
            if stay.operation.name in fixed:
                for holder in floor.holders(floor.work[stay.operation.name]):
                    self.fixed[holder].append(stay)
        for waiting in self.fixed.values():
            waiting.reverse()

    def unmoved(self, stay: Stay, before: Mapping[str, Work]) -> Stay | None:
        """The stay from its own start, if it could have run so. It may have to wait for pieces.

        Its setup is asked for only behind work that has changed since `before`. Elsewhere it held
        when it was planned, perhaps behind an order that is finished and not here.
        """
        work, holders = self._reach(stay)
        machine, at_break = work.machine, stay.operation.rules.at_break
        free = max(self._free(holders), parts_ready(self.floor, *stay[3:], machine))
        last = self.last.get(machine)
        if last and before.get(last.operation.name, ())[:3] != (machine, last.start, last.end):
            free = max(free, self._set_up(machine, stay.operation, 0))
        hours = self.availability.hours(machine, work.crew, at_break)
        end = fed_end(self.floor, *stay[3:], work, stay.end)
        holds = (
            free <= stay.start
            and self._obstacle(holders, end) is None
            and (stay.start == end or hours.working.between(stay.start, stay.start + 1))
            and (end == stay.end or hours.stop_within(stay.start, end - stay.start) is None)
        )
        if not holds:
            return None
        return stay if end == stay.end else stay._replace(end=end)

    def fit(
        self, stay: Stay, setups_from: int, earliest: int = 0, *, sooner: bool = False
    ) -> Stay | None:
        """The first place on its machine and with its crew, from its present start on.

        With `sooner` that may be before its present start. None if it has missed the last extra
        shift that could hold it.
        """
        (work, holders), order, operation = self._reach(stay), stay.order, stay.operation
        machine = work.machine
        hours = self.availability.hours(machine, work.crew, operation.rules.at_break)
        ready = max(earliest, parts_ready(self.floor, order, operation, machine))
        ready = ready if sooner else max(ready, stay.start)
        mode = routed_mode(self.availability, operation, work)
        duration = mode.duration
        if limit := least_end(self.floor, order, operation, work, mode):
            too_early = hours.last_start(limit - 1, duration)
            ready = ready if too_early is None else max(ready, too_early + 1)
        while True:
            free = max(ready, self._free(holders), self._set_up(machine, operation, setups_from))
            if not hours.can_hold(duration, free):
                return None
            start = hours.first_start(free, duration)
            end = hours.end(start, duration)
            # The setup for a fixed stay is left to the search, as other work may come between.
            if (holder := self._obstacle(holders, end)) is None:
                return Stay(start, end, stay.rank, order, operation)
            self._pass(holder)

    def prolong(self, stay: Stay) -> Stay:
        """A fixed stay that runs waits for its last pieces, unless other work has followed."""
        work = self.floor.work[stay.operation.name]
        if (end := fed_end(self.floor, *stay[3:], work, stay.end)) == stay.end:
            return stay
        holders = self._reach(stay)[1]
        for holder in holders:
            if self.fixed[holder] and self.fixed[holder][-1] is stay:
                self._pass(holder)
        if self._obstacle(holders, end) is None and self._free(holders) <= stay.end:
            stay = stay._replace(end=end)
            self.put(stay, work.stage)
        return stay

    def put(self, stay: Stay, stage: Stage) -> None:
        work = self.floor.work[stay.operation.name]
        self.floor.work[stay.operation.name] = Work(work[0], stay.start, stay.end, stage, work.crew)
        for holder in self.floor.holders(work):
            self.last[holder] = stay

    def keep(self, stay: Stay) -> None:
        """Passes a stay that remains where it is."""
        for holder in self._reach(stay)[1]:
            self.last[holder] = stay

    def _reach(self, stay: Stay) -> tuple[Work, tuple[int, ...]]:
        """Passes the fixed stays that come before this one, and gives its work and holders."""
        work = self.floor.work[stay.operation.name]
        holders = self.floor.holders(work)
        for holder in holders:
            while self.fixed[holder] and self.fixed[holder][-1] < stay:
                self._pass(holder)
        return work, holders

    def _pass(self, holder: int) -> None:
        stay = self.fixed[holder].pop()
        if holder not in self.last or stay.end >= self.last[holder].end:
            self.last[holder] = stay

    def _free(self, holders: Iterable[int]) -> int:
        free = 0
        for holder in holders:
            if (last := self.last.get(holder)) and last.end > free:
                free = last.end
        return free

    def _obstacle(self, holders: Iterable[int], end: int) -> int | None:
        """A holder whose next fixed stay starts before `end`."""
        for holder in holders:
            if (waiting := self.fixed[holder]) and waiting[-1].start < end:
                return holder
        return None

    def _set_up(self, machine: int, operation: Operation, earliest: int) -> int:
        """When the machine can be set up for an operation; 0 if it needs no setup."""
        plant, last = self.floor.plant, self.last.get(machine)
        family = last.operation.family if last else plant.machines[machine].initial_family
        if setup := plant.setup_time(machine, family, operation.family):
            return self.availability.working[machine].end(
                max(last.end if last else 0, earliest), setup
            )
        return 0
