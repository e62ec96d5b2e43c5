"""First Time Fit, with each machine's work in sorted lists and a binary search into them."""

import sys
from bisect import bisect_left

from benchmarks.reference.problem import Problem


def decode(problem: Problem, sequence: list[int], chosen: list[int]) -> list[int]:
    """The end of each operation. `chosen` has its position in `problem.modes`."""
    modes, transport = problem.modes, problem.transport
    releases, predecessors = problem.releases, problem.predecessors
    # A slot before all time and one after it spare the loop its edge cases.
    timelines = [([-1, sys.maxsize], [0, sys.maxsize]) for _ in range(problem.machine_count)]
    ends = [0] * problem.size
    shops = [0] * problem.size
    for operation in sequence:
        machine, shop, duration = modes[chosen[operation]]
        start = releases[operation]
        for before in predecessors[operation]:
            delivery = ends[before] + transport[shops[before]][shop]
            if delivery > start:
                start = delivery
        slot_starts, slot_ends = timelines[machine]
        slot = bisect_left(slot_starts, start + duration)
        if slot_ends[slot - 1] > start:
            start = slot_ends[slot - 1]
        while start + duration > slot_starts[slot]:
            start = slot_ends[slot]
            slot += 1
        ends[operation] = end = start + duration
        shops[operation] = shop
        slot_starts.insert(slot, start)
        slot_ends.insert(slot, end)
    return ends
