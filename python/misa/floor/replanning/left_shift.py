"""What free time does to a plan: the work behind it keeps its sequence and moves up.

Each operation is tried that has free time before it on one of its resources,
or whose parts now come earlier. An operation that moves leaves free time in turn. None changes its
machine or its crew, none ends later, and all other work stays, even if it could start earlier.

Beyond the windows a few minutes are left as slack, or each early finish would move the whole plan.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain
from math import ceil

from misa.floor.replanning.problem import usual_move_cost
from misa.floor.replanning.retiming import open_work, shifted
from misa.floor.state.floor import Floor, Work
from misa.floor.state.queues import waiting_turns
from misa.floor.state.stays import Stay, stays_of
from misa.floor.state.windows import far_edge, setting_up
from misa.solvers.retime import PINNED, Direction, Role, Terms

# Of the usual cost of a move, whatever the plant's own: a quarter of an hour.
SLACK_SHARE = 0.25


def move_up(floor: Floor, before: Floor) -> None:
    """Uses the time that has come free since `before`. Dispatched work moves too, but no pin."""
    if floor.plant.timing == "late":
        return
    free = _FreeTime(floor, before)
    if not (free.moments or free.earlier or free.anew):
        return
    stays = (stay for stay in stays_of(floor) if not floor.begun(stay.operation.name))
    if not (gaining := {stay.operation.name for stay in stays if free.reaches(stay)}):
        return
    edge, slack = far_edge(floor), ceil(SLACK_SHARE * usual_move_cost(floor))
    behind_pins = dict(_behind_pins(floor))
    terms = {
        operation.name: Terms(
            Role.FREE if operation.name in gaining else Role.FOLLOWER,
            release=max(order.arrival, operation.release, behind_pins.get(operation.name, 0)),
            last_start=work.start - (1 if work.start < edge else min(slack, work.start - edge + 1)),
        )
        for order, operation, work in open_work(floor)
    }
    # Work whose changeover is under way has nothing to gain, and could not be placed anew.
    terms |= dict.fromkeys(setting_up(floor, floor.now), PINNED)
    for name, (start, end, crew, duties) in shifted(floor, Direction.LEFT, terms).items():
        if name in terms and start < (work := floor.work[name]).start:
            floor.work[name] = Work(work.machine, start, end, work.stage, crew, duties)


def _behind_pins(floor: Floor) -> Iterator[tuple[str, int]]:
    """Work may pass a pin, but not one that is before it in its queue. So it waits until then."""
    for machine in floor.queues:
        end = 0
        for turn in waiting_turns(floor, machine):
            yield from ((name, end) for name in turn)
            pinned = (name for name in turn if name in floor.pins and name in floor.work)
            end = max([end, *(floor.work[name].end for name in pinned)])


def _is_cancelled(floor: Floor, name: str) -> bool:
    return name in floor.orders and floor.orders[name].cancelled


class _FreeTime:
    """`moments` has when each resource gained time, and `earlier` the work that hands over sooner.

    `anew` is the work whose own terms have changed.
    """

    def __init__(self, floor: Floor, before: Floor) -> None:
        self.floor = floor
        self.moments: dict[int, list[int]] = defaultdict(list)
        self.earlier: set[str] = set()
        self.anew = before.pins.keys() - floor.pins.keys()
        for machine, turns in floor.queues.items():
            # Work that has only left a queue changes nothing for the rest.
            names, known_names = list(chain(*turns)), chain(*before.queues.get(machine, ()))
            if names != [name for name in known_names if name in names]:
                self.anew.update(names)
        for name, old in before.work.items():
            new = floor.work.get(name)
            if new is not None and new[:3] == old[:3] and new[4:] == old[4:]:
                continue
            if new is None or new.end < old.end or floor.held_by(new) != floor.held_by(old):
                self.earlier.add(name)
            elif not (new.start > old.end and (new.begun or name in floor.pins)):
                continue
            if old.end > floor.now:
                self._add(floor.held_by(old), old.start)
        for (resource, since), end in before.outages_in(floor.plant).items():
            now_ends = floor.outages.get((resource, since), since)
            if now_ends is not None and (end is None or now_ends < end):
                self._add((resource,), now_ends)
        for name, order in floor.orders.items():
            if (known := before.orders.get(name, order)) is not order and (
                (known.operations, known.arrival) != (order.operations, order.arrival)
            ):
                self.anew.update(order.by_name)
                self.earlier.update(last.name for last in order.last_operations)
            for child in order.awaited:
                if _is_cancelled(floor, child) and not _is_cancelled(before, child):
                    self.anew.update(order.by_name)
        if floor.plant is not before.plant:
            self._add_new_hours(before)

    def _add(self, resources: tuple[int, ...], moment: int) -> None:
        for resource in resources:
            heappush(self.moments[resource], moment)

    def reaches(self, stay: Stay) -> bool:
        """Whether it may gain. Free time is used up by the first operation that follows it."""
        name = stay.operation.name
        reached = name in self.anew
        for resource in self.floor.held_by(self.floor.work[name]):
            moments = self.moments.get(resource)
            while moments and moments[0] <= stay.end:
                reached = True
                if moments[0] > stay.start:
                    break
                heappop(moments)
        return reached or not self.earlier.isdisjoint(self.floor.feeder_names(stay.operation))

    def _add_new_hours(self, before: Floor) -> None:
        floor, old, new = self.floor, before.plant, self.floor.plant
        machines = enumerate(zip(old.machines, new.machines, strict=False))
        resources = enumerate(zip(old.resources, new.resources, strict=False))
        changed = {index for index, (was, now) in machines if was[:5] != now[:5]}
        changed |= {new.number_of(index) for index, (was, now) in resources if was != now}
        is_general = (old.transport, old.working_days) != (new.transport, new.working_days)
        for name, work in floor.work.items():
            if is_general or not changed.isdisjoint(floor.held_by(work)):
                self.anew.add(name)
