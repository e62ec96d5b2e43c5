"""Who is taken when, and by how much of their attention."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

from misa.floor.state.floor import Floor, Stage, Work
from misa.model.duties import Duty
from misa.model.limits import FULL_ATTENTION, MAX_TIME
from misa.model.order import Operation, Order


class Claim(IntEnum):
    """How firmly work holds somebody. `AWAITED` is running work that he or she is to take over."""

    PLANNED = 0
    DISPATCHED = 1
    PINNED = 2
    AWAITED = 3
    PRESUMED = 4
    REPORTED = 5


class Booking(NamedTuple):
    """All members of a load have the same `place`: its machine, start and end."""

    start: int
    end: int
    share: int
    place: tuple[int, int, int]
    claim: Claim


class Bookings:
    """By position in the plant's operators and tools."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._of: dict[int, list[Booking]] = defaultdict(list)

    @classmethod
    def of(cls, floor: Floor, counts: Callable[[Order, Work], bool]) -> "Bookings":
        """Those of some work. A suspended operation keeps its people for good."""
        bookings, suspended = cls(floor), floor.suspended()
        for order, operation, work in floor.placed():
            if (work.crew or work.duties) and (counts(order, work) or operation.name in suspended):
                bookings.add(operation, work, suspended.get(operation.name))
        return bookings

    def add(self, operation: Operation, work: Work, stopped: int | None = None) -> None:
        floor = self._floor
        for duty in work.all_duties:
            if work.begun and duty.start > max(floor.now, work.start):
                claim = Claim.AWAITED
            elif work.begun:
                claim = Claim.PRESUMED if work.stage == Stage.PRESUMED else Claim.REPORTED
            elif operation.name in floor.pins:
                claim = Claim.PINNED
            else:
                claim = Claim.DISPATCHED if work.stage == Stage.DISPATCHED else Claim.PLANNED
            end = MAX_TIME if stopped is not None and stopped < duty.end else duty.end
            share = share_of(floor, operation, work.machine, duty)
            self._of[duty.resource].append(Booking(duty.start, end, share, work[:3], claim))

    def busy_until(self, duty: Duty, share: int, machine: int, least: Claim) -> int | None:
        """The first end of work that leaves too little for a duty, or None if the duty fits.

        Work on the duty's own machine is left out. It is the same load, or waits its turn there.
        """
        others = {
            (one.start, one.end, one.place): one
            for one in self._of.get(duty.resource, ())
            if one.start < duty.end and duty.start < one.end
            if one.claim >= least and one.place[0] != machine
        }.values()
        for moment in sorted({max(one.start, duty.start) for one in others}):
            then = [one for one in others if one.start <= moment < max(one.end, one.start + 1)]
            if share + sum(one.share for one in then) > FULL_ATTENTION:
                return min(one.end for one in then)
        return None

    def ends(self, resource: int) -> Iterator[int]:
        return (one.end for one in self._of.get(resource, ()) if one.end < MAX_TIME)


def share_of(floor: Floor, operation: Operation, machine: int, duty: Duty) -> int:
    """Tools, setters and changeovers take all."""
    if duty.task == "run" and floor.plant.resources[duty.resource].kind == "operator":
        return operation.attention_on(machine)
    return FULL_ATTENTION


def rivals(floor: Floor, operation: Operation, work: Work) -> Iterator[tuple[str, Work, int]]:
    """The work, at any time, that cannot run beside this, and until when it has what this needs."""
    needed = {
        duty.resource: share_of(floor, operation, work.machine, duty)
        for duty in work.all_duties
        if duty.task != "changeover"
    }
    is_shared = any(share < FULL_ATTENTION for share in needed.values())
    operations = {one.name: one for _, one, _ in floor.placed()} if is_shared else {}
    for name, other in floor.work.items():
        if name == operation.name or not floor.compete(work, other):
            continue
        if other.machine == work.machine or not (is_shared or other.duties):
            yield name, other, other.end
        elif ends := [
            duty.end
            for duty in other.all_duties
            if duty.resource in needed
            if not is_shared
            or needed[duty.resource] + share_of(floor, operations[name], other.machine, duty)
            > FULL_ATTENTION
        ]:
            yield name, other, max(ends)
