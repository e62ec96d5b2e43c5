"""What a disturbance does to a plan if nobody replans: work keeps its sequence and slips.

One walk through the operations in order of time moves each to the first moment that it can still
run, never earlier than before, around the work that is fixed. A plan that holds is left as it is.
The walk runs twice. Over the past it corrects what was only presumed, around what was reported.
Over the future it finds the dispatched work that can no longer run, and gives the search a start.
"""

from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from misa.dynamic.floor import Floor, Stage, Work
from misa.dynamic.order import Order
from misa.model.parts import Operation


class Release(NamedTuple):
    """A dispatched or pinned operation that could not keep its place."""

    operation: str
    reason: str


class _Stay(NamedTuple):
    """An operation on its machine. Stays sort by time, and at one moment as the checker does."""

    start: int
    end: int
    rank: int
    order: Order
    operation: Operation


def release(floor: Floor, name: str, reason: str) -> list[Release]:
    """Frees an operation to be planned anew. Tells of it if it was dispatched or pinned."""
    work = floor.work.get(name)
    held = floor.pins.pop(name, None) is not None or (work and work.stage != Stage.PLANNED)
    if work:
        floor.work[name] = work.at(Stage.PLANNED)
    return [Release(name, reason)] if held else []


def correct_the_past(floor: Floor, before: Mapping[str, Work]) -> list[Release]:
    """Delays presumed work that the reports rule out. What then lies ahead has not begun."""
    stays = [stay for stay in _stays(floor) if floor.begun(stay.operation.name)]
    reported = {name for name, work in floor.work.items() if work.stage > Stage.PRESUMED}
    walk, down, released = _Walk(floor, stays, reported), floor.down(), []
    for stay in stays:
        name = stay.operation.name
        if name in reported:
            continue
        machine = floor.work[name].machine
        parts = [stay.order.names[index] for index in stay.operation.predecessors]
        place = None
        if all(floor.begun(other) and not _cut_off(floor.work[other], down) for other in parts):
            place = walk.unmoved(stay, before) or walk.fit(stay, setups_from=0)
        if place is None or place.start >= min(floor.now, down.get(machine, floor.now)):
            released += release(floor, name, "it cannot have started as planned")
        else:
            if place.start != stay.start:
                floor.pins.pop(name, None)
            walk.put(place, Stage.PRESUMED)
    return released


def drop_halted_work(floor: Floor) -> list[Release]:
    """Takes cancelled and blocked orders out of the plan, and frees the pins that are void."""
    blocked, down, released = floor.blocked(), floor.down(), []
    for order in floor.orders.values():
        if order.cancelled or order.name in blocked:
            reason = f"its order is {'cancelled' if order.cancelled else 'blocked'}"
            for name in order.names:
                if not floor.begun(name):
                    released += release(floor, name, reason)
                    floor.work.pop(name, None)
    working = floor.working_times() if floor.pins else []
    for name, (machine, start) in list(floor.pins.items()):
        if floor.begun(name):
            continue
        duration = floor.operation(name)[1].duration_on(machine) or 0
        if start < floor.now:
            released += release(floor, name, "its pinned start has passed")
        elif machine in down or (duration and working[machine].next_open(start) != start):
            released += release(floor, name, "its machine is down")
        elif name in floor.work:
            end = working[machine].end(start, duration)
            floor.work[name] = Work(machine, start, end, floor.work[name].stage)
    return released


def delay_the_future(floor: Floor) -> list[Release]:
    """Delays what cannot start on time, and unplans what has lost its machine or its parts."""
    stays = _stays(floor)
    ahead = [stay for stay in stays if not floor.begun(stay.operation.name)]
    walk, down, released = _Walk(floor, ahead, floor.pins), floor.down(), []
    for stay in sorted(stays, key=lambda stay: (stay.end, stay.start, stay.rank)):
        if (work := floor.work[stay.operation.name]).begun:
            walk.last[work.machine] = stay
    for stay in _predecessors_first(ahead):
        name = stay.operation.name
        if name in floor.pins:
            continue
        work = floor.work[name]
        if work.machine in down or any(
            stay.order.names[index] not in floor.work for index in stay.operation.predecessors
        ):
            cause = "its machine is down" if work.machine in down else "its parts are replanned"
            released += release(floor, name, cause)
            del floor.work[name]
            continue
        if work.stage == Stage.DISPATCHED:
            place = walk.fit(stay, setups_from=0, earliest=floor.now)
            if place.start == work.start:
                walk.put(place, Stage.DISPATCHED)
                continue
            released += release(floor, name, f"it cannot start at {floor.when(work.start)}")
        walk.put(walk.fit(stay, setups_from=floor.now, earliest=floor.now), Stage.PLANNED)
    return released


def _cut_off(work: Work, down: dict[int, int]) -> bool:
    return work.stage != Stage.FINISHED and work.end > down.get(work.machine, work.end)


def _stays(floor: Floor) -> list[_Stay]:
    return sorted(
        _Stay(work.start, work.end, rank, order, operation)
        for rank, (order, operation, work) in enumerate(floor.placed())
    )


def _predecessors_first(stays: list[_Stay]) -> list[_Stay]:
    """By time, but mended where a new pin or an earlier slip has left a successor ahead."""
    keys: dict[str, tuple[int, int]] = {}
    for start, end, _, order, operation in sorted(stays, key=lambda stay: stay.rank):
        key = start, end
        for index in operation.predecessors:
            key = max(key, keys.get(order.names[index], key))
        keys[operation.name] = key
    return sorted(stays, key=lambda stay: (keys[stay.operation.name], stay.rank))


class _Walk:
    """For each machine, the last stay so far and the fixed ones that are still to be passed."""

    def __init__(self, floor: Floor, stays: Iterable[_Stay], fixed: Container[str]) -> None:
        self.floor, self.plant = floor, floor.plant()
        self.working = floor.working_times()
        self.last: dict[int, _Stay] = {}
        self.fixed: list[list[_Stay]] = [[] for _ in self.plant.machines]
        for stay in stays:
            if stay.operation.name in fixed:
                self.fixed[floor.work[stay.operation.name].machine].append(stay)
        for waiting in self.fixed:
            waiting.reverse()

    def unmoved(self, stay: _Stay, before: Mapping[str, Work]) -> _Stay | None:
        """The stay itself, if it could have run.

        Its setup is asked for only behind work that has changed since `before`. Elsewhere it held
        when it was planned, perhaps behind an order that is finished and not here.
        """
        machine = self._reach(stay)
        last, waiting, working = self.last.get(machine), self.fixed[machine], self.working[machine]
        free = last.end if last else 0
        if last and before.get(last.operation.name, ())[:3] != (machine, last.start, last.end):
            families = last.operation.family, stay.operation.family
            free = working.end(free, self.plant._setup_time(machine, *families))
        holds = (
            max(free, self._parts_ready(stay, machine)) <= stay.start
            and (not waiting or stay.end <= waiting[-1].start)
            and (stay.start == stay.end or working.next_open(stay.start) == stay.start)
        )
        return stay if holds else None

    def fit(self, stay: _Stay, setups_from: int, earliest: int = 0) -> _Stay:
        """The first place on its machine, from its present start on."""
        machine, operation = self._reach(stay), stay.operation
        working, waiting = self.working[machine], self.fixed[machine]
        duration = operation.duration_on(machine) or 0
        ready = max(stay.start, earliest, self._parts_ready(stay, machine))
        while True:
            last = self.last.get(machine)
            free = last.end if last else 0
            family = last.operation.family if last else self.plant.machines[machine].initial_family
            if setup := self.plant._setup_time(machine, family, operation.family):
                free = working.end(max(free, setups_from), setup)
            start = working.next_open(max(ready, free)) if duration else max(ready, free)
            end = working.end(start, duration)
            # The setup for a fixed stay is left to the search, as other work may come between.
            if not waiting or end <= waiting[-1].start:
                return _Stay(start, end, stay.rank, stay.order, operation)
            self._pass(machine)

    def put(self, stay: _Stay, stage: Stage) -> None:
        machine = self.floor.work[stay.operation.name].machine
        self.floor.work[stay.operation.name] = Work(machine, stay.start, stay.end, stage)
        self.last[machine] = stay

    def _reach(self, stay: _Stay) -> int:
        """Passes the fixed stays that come before this one, and gives its machine."""
        machine = self.floor.work[stay.operation.name].machine
        while self.fixed[machine] and self.fixed[machine][-1] < stay:
            self._pass(machine)
        return machine

    def _pass(self, machine: int) -> None:
        stay = self.fixed[machine].pop()
        if machine not in self.last or stay.end >= self.last[machine].end:
            self.last[machine] = stay

    def _parts_ready(self, stay: _Stay, machine: int) -> int:
        machines, ready = self.plant.machines, 0
        for index in stay.operation.predecessors:
            before = self.floor.work[stay.order.names[index]]
            trip = self.plant.transport[machines[before.machine].shop][machines[machine].shop]
            ready = max(ready, before.end + trip)
        return ready
