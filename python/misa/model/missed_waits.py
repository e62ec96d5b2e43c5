"""The longest waits that a plan does not keep."""

from typing import NamedTuple

from misa.model.schedule import UNPLANNED, Schedule


class MissedWait(NamedTuple):
    """`after` had to start by `deadline`, as it follows `before`, but starts at `start`."""

    before: int
    after: int
    deadline: int
    start: int


def missed_waits(schedule: Schedule) -> list[MissedWait]:
    """All of them, started or not, by their deadlines.

    A valid plan can miss the wait after a step that has started, or is pinned or frozen.
    """
    instance, machines, missed = schedule.instance, schedule.machines, []
    for before, operation in enumerate(instance._operations if instance._has_rules else ()):
        if (wait := operation.rules.longest_wait) is None or machines[before] == UNPLANNED:
            continue
        deadline = schedule.ends[before] + wait
        missed += [
            MissedWait(before, after, deadline, schedule.starts[after])
            for after in instance._successors[before]
            if machines[after] != UNPLANNED and schedule.starts[after] > deadline
            if instance._order_of[after] == instance._order_of[before]
        ]
    return sorted(missed, key=lambda one: one.deadline)
