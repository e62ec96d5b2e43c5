"""Pulls a plan left where the core cannot, since its `pulled_left` takes no crews.

Each operation keeps its way, its crew and its place in every sequence, and starts as early as those
allow. None ends later than it did, so the objective cannot rise and pinned work stays valid.
"""

from dataclasses import replace

from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import Placement, Schedule


def pulled_left(residual: Residual, schedule: Schedule) -> Schedule:
    instance, started, pins = residual.instance, residual.started, residual.pins()
    pull = _Pull(residual, schedule)
    starts, ends = schedule.starts, schedule.ends
    for index in sorted(
        filter(started.__contains__, instance._order), key=lambda i: (ends[i], starts[i])
    ):
        pull.book(index)
    for index in sorted(instance._order, key=lambda index: (starts[index], ends[index])):
        if index not in started:
            if index not in pins:
                pull.move(index)
            pull.book(index)
    return replace(
        schedule,
        starts=tuple(place.start for place in pull.places),
        ends=tuple(place.end for place in pull.places),
    )


class _Pull:
    def __init__(self, residual: Residual, schedule: Schedule) -> None:
        self.instance = instance = residual.instance
        self.now = residual.now
        self.crew = schedule._crew
        self.places = [schedule._placement(index) for index in range(len(instance.operations))]
        self.running = Running(instance, self.places.__getitem__, self.crew)
        self.working = instance.plant.working_times()
        self.rank = {index: rank for rank, index in enumerate(instance._order)}
        self.last_on: dict[int, int] = {}
        self.free = [0] * len(instance.resources)

    def book(self, index: int) -> None:
        machine, _, end = self.places[index]
        if self.instance.plant.shop_of[machine] is not None:
            self.last_on[machine] = index
        for resource in self.crew(index):
            self.free[resource] = end

    def move(self, index: int) -> None:
        instance, running, old = self.instance, self.running, self.places[index]
        way, hours = running.way(index), running.hours(index)
        if way is None or not hours.can_hold(way.duration):
            return
        ready = max(
            instance.products[instance._order_of[index]].arrival,
            instance.operations[index].release,
            self._set_up(index),
            *(self.free[resource] for resource in self.crew(index)),
        )
        for handover in running.handovers(index):
            trip = running.trip(handover, old.machine)
            ready = max(ready, handover.first + trip)
            if handover.share is not None:
                end = hours.end(max(0, handover.last + trip), way.last_lot(handover.share))
                if (too_early := hours.last_start(end - 1, way.duration)) is not None:
                    ready = max(ready, too_early + 1)
        start = hours.first_start(ready, way.duration)
        # Past the horizon the model knows no breaks, so there the true times may be the later ones.
        if start < old.start and (end := hours.end(start, way.duration)) <= old.end:
            self.places[index] = Placement(old.machine, start, end)

    def _set_up(self, index: int) -> int:
        """When its machine is free, and set up for it."""
        instance, (machine, start, end) = self.instance, self.places[index]
        family, free = instance.machines[machine].initial_family, 0
        if (before := self.last_on.get(machine)) is not None:
            family, free = instance.operations[before].family, self.places[before].end
            # Operations of no duration at one moment follow each other by rank.
            instant = start == end and self.places[before].start == free
            if (
                instant
                and instance.machines[machine].setups
                and self.rank[index] < self.rank[before]
            ):
                free += 1
        time = instance.plant.setup_time(machine, family, instance.operations[index].family)
        return self.working[machine].end(max(free, self.now), time)
