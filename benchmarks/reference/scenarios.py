"""The scenario timer in NumPy: one walk through a plan, with all scenarios of an operation at once.

It knows calendars, setups, transport, releases and waits, and reads them from the instance.
"""

import numpy as np
from numpy.typing import NDArray

from misa.model.calendar import open_intervals
from misa.model.order import RULE_WORDS
from misa.model.schedule import Schedule

Ticks = NDArray[np.int64]

# Calendars are unrolled to this many times the plan's length.
HORIZON_MARGIN = 8


class Hours:
    """A machine's working time, for many moments at once."""

    def __init__(self, intervals: tuple[tuple[int, int], ...]) -> None:
        self.opens, self.closes = np.array(intervals, dtype=np.int64).T
        self.work = np.concatenate([[0], np.cumsum(self.closes - self.opens)])

    def end(self, start: Ticks, work: Ticks | int) -> Ticks:
        shift = np.searchsorted(self.closes, start, side="right")
        total = self.work[shift] + np.maximum(0, start - self.opens[shift]) + work
        last = np.searchsorted(self.work, total) - 1
        return np.where(work == 0, start, self.opens[last] + total - self.work[last])


class Twin:
    def __init__(self, plan: Schedule) -> None:
        instance, plant = plan.instance, plan.instance.plant
        operations = instance._operations
        further = set(instance._further_rules) - {RULE_WORDS["wait_after"][0]}
        if further or any(one.pin for one in operations):
            raise ValueError("the twin knows no pins, and of the further rules only waits")
        self.plan, horizon = plan, HORIZON_MARGIN * (plan._last_finish + max(plan.ends) + 100)
        self.hours = [
            Hours(open_intervals(machine.calendar, plant.clock, horizon))
            for machine in plant.machines
        ]
        self.waits = [one.rules.wait_after for one in operations]
        families = [machine.initial_family for machine in plant.machines]
        shops = [plant.machines[machine].shop for machine in plan.machines]
        # In turn: the operation, its machine, release and setup, and the delay after each source.
        self.steps: list[tuple[int, int, int, int, list[tuple[int, int]]]] = []
        for index in sorted(instance._topological, key=lambda i: (plan.starts[i], plan.ends[i])):
            operation, machine = operations[index], plan.machines[index]
            release = max(operation.release, instance.orders[instance._order_of[index]].arrival)
            setup = plant.setup_time(machine, families[machine], operation.family)
            families[machine] = operation.family
            sources = [
                (source, self.waits[source] + plant.transport[shops[source]][shops[index]])
                for source in instance._predecessors[index]
            ]
            self.steps.append((index, machine, release, setup, sources))

    def ends(self, durations: Ticks) -> Ticks:
        """Both tables go by operation, as the instance lists them, and then by scenario."""
        ends = np.empty_like(durations)
        free = np.zeros((len(self.hours), durations.shape[1]), dtype=np.int64)
        for index, machine, release, setup, sources in self.steps:
            hours = self.hours[machine]
            ready = np.maximum(hours.end(free[machine], setup) if setup else free[machine], release)
            for source, delay in sources:
                np.maximum(ready, ends[source] + delay, out=ready)
            ends[index] = free[machine] = hours.end(ready, durations[index])
        return ends

    def finishes(self, ends: Ticks) -> Ticks:
        """By order and scenario."""
        instance = self.plan.instance
        finishes = np.zeros((len(instance.orders), ends.shape[1]), dtype=np.int64)
        np.maximum.at(finishes, list(instance._order_of), ends + np.array(self.waits)[:, None])
        return finishes
