"""First Time Fit against a search that tries one tick after another."""

from itertools import count
from typing import NamedTuple

import pytest

from tests.support.chromosomes import arrays_of, decoded, predecessors_of, random_chromosome
from tests.support.plants import random_instance


class Stay(NamedTuple):
    """Sorts in the order in which a machine runs its operations."""

    start: int
    end: int
    number: int
    family: str | None


class Station:
    """One machine's rules, stated tick by tick."""

    def __init__(self, machine, now):
        self.calendar, self.now = machine.calendar, now
        self.setups = {(before, after): time for before, after, time in machine.setups}
        self.stays = [Stay(-1, 0, -1, machine.initial_family)]

    def works_at(self, tick):
        shifts, period = self.calendar.shifts, self.calendar.period
        in_shift = not shifts or any((tick - opens) % period < end - opens for opens, end in shifts)
        return in_shift and not any(down <= tick < up for down, up in self.calendar.downtime)

    def end_of(self, tick, duration):
        while duration:
            duration -= self.works_at(tick)
            tick += 1
        return tick

    def may_follow(self, before, after):
        between = sum(map(self.works_at, range(max(before.end, self.now), after.start)))
        needed = self.setups.get((before.family, after.family), 0)
        return before.end <= after.start and between >= needed

    def first_stay(self, number, family, duration, ready):
        for tick in count(ready):
            if duration and not self.works_at(tick):
                continue
            stay = Stay(tick, self.end_of(tick, duration), number, family)
            before = max(other for other in self.stays if other < stay)
            after = min((other for other in self.stays if other > stay), default=None)
            if self.may_follow(before, stay) and (after is None or self.may_follow(stay, after)):
                return stay
        raise AssertionError("unreachable")


def tick_by_tick(arrays, sequence, chosen):
    instance, now = arrays.residual.instance, arrays.now
    operations = [instance.operations[position] for position in arrays.positions]
    machines, durations = arrays.modes[chosen].T.tolist()
    shops = [instance.machines[machine].shop for machine in machines]
    stations = [Station(machine, now) for machine in instance.machines]
    predecessors = predecessors_of(arrays)
    stays = {}
    for number, operation in enumerate(operations):
        if operation.pin:
            station, start = stations[operation.pin.machine], operation.pin.start
            end = station.end_of(start, durations[number])
            stays[number] = Stay(start, end, number, operation.family)
            station.stays.append(stays[number])
    for number in (number for number in sequence if not operations[number].pin):
        operation, station = operations[number], stations[machines[number]]
        arrival = instance.products[instance.jobs[operation.job].product].arrival
        deliveries = (
            stays[before].end + instance.transport[shops[before]][shops[number]]
            for before in predecessors[number]
        )
        ready = max(now, arrival, operation.release, *deliveries)
        stays[number] = station.first_stay(number, operation.family, durations[number], ready)
        station.stays.append(stays[number])
    in_order = [stays[number] for number in range(len(operations))]
    return machines, [stay.start for stay in in_order], [stay.end for stay in in_order]


@pytest.mark.parametrize("pins", [False, True])
@pytest.mark.parametrize("setups", [False, True])
@pytest.mark.parametrize("calendars", [False, True])
def test_each_operation_takes_the_first_tick_that_the_rules_allow(calendars, setups, pins):
    for seed in range(60):
        instance = random_instance(seed, 24, calendars=calendars, setups=setups, pins=pins)
        arrays = arrays_of(instance, now=seed % 3 * 5)
        genes = random_chromosome(arrays, seed)
        assert decoded(arrays, *genes) == tick_by_tick(arrays, *genes), seed
