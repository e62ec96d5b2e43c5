"""What time does to a plan: work is dispatched as it comes near, and begins as it comes due."""

from datetime import timedelta
from functools import cache
from math import inf
from typing import NamedTuple

from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.loads import loads_of
from misa.model.calendar import Calendar, WorkingTime
from misa.model.crews import Crew
from misa.model.order import Operation

# Refining waits out a long weekend for a window to end, but not a machine that hardly ever works.
LONGEST_BREAK = timedelta(days=4)


class Classes(NamedTuple):
    """The operations that have not begun, by how firm their place is."""

    dispatched: set[str]
    to_be_dispatched: set[str]
    available: set[str]


def advance(floor: Floor, now: int) -> None:
    """Lets time pass. Work begins as planned, and what the floor is committed to is dispatched."""
    if now <= floor.now:
        return
    floor.now = now
    for name, work in floor.work.items():
        if work.start < now and not work.begun:
            floor.work[name] = work.at(Stage.PRESUMED)
    _mark_dispatched(floor, _starting_before(floor, now) | setting_up(floor, now))


def dispatch(floor: Floor) -> None:
    """Fixes the work in the first window for good."""
    _mark_dispatched(floor, _first_window(floor))


def classify(floor: Floor, margin: int = 0) -> Classes:
    """The three classes of the published method. `margin` widens the second window."""
    w1, w2 = floor.windows
    first, second = _first_window(floor), _starting_within(floor, w1 + w2 + margin)
    classes = Classes(set(), set(), set())
    for name, work in floor.work.items():
        if work.begun:
            continue
        if work.stage == Stage.DISPATCHED or name in first:
            classes.dispatched.add(name)
        else:
            (classes.to_be_dispatched if name in second else classes.available).add(name)
    return classes


def far_edge(floor: Floor, margin: int = 0) -> int:
    """When the second window has ended for the machines, operators and tools."""
    plant, now, width = floor.plant, floor.now, sum(floor.windows) + margin
    if floor.settings.replay:
        return now + width
    tick = plant.clock.tick if plant.clock else timedelta(hours=1)
    limit = now + 3 * width + LONGEST_BREAK // tick
    times = (WorkingTime(calendar, plant.clock) for calendar in set(plant.calendars))
    ends = (time.end(now, width) for time in times if time.between(now, limit) >= width)
    return max(ends, default=now + width)


def setting_up(floor: Floor, moment: int) -> set[str]:
    """The operations that start at `moment` or later, but whose setup must begin before it."""
    if not any(machine.setups for machine in floor.plant.machines):
        return set()
    plant, working = floor.plant, floor.availability().working
    families = [machine.initial_family for machine in plant.machines]
    last: dict[int, Work] = {}
    following: dict[int, tuple[Work, Operation]] = {}
    for _, operation, work in floor.placed():
        machine = work.machine
        if work.begun or work.start < moment:
            known = last.get(machine, work)
            if (work.end, work.start) >= (known.end, known.start):
                last[machine], families[machine] = work, operation.family
        elif machine not in following or work[1:3] < following[machine][0][1:3]:
            following[machine] = work, operation
    names = {
        operation.name
        for machine, (work, operation) in following.items()
        if working[machine].between(moment, work.start)
        < plant.setup_time(machine, families[machine], operation.family)
        or (work.duties and work.duties[0].start < moment)
    }
    return _with_their_loads(floor, names)


def _with_their_loads(floor: Floor, names: set[str]) -> set[str]:
    return names.union(*(load for name, load in loads_of(floor).items() if name in names))


def _first_window(floor: Floor) -> set[str]:
    """Windows end at different times, and work is not fixed ahead of the work that feeds it.

    A load is fixed as a whole.
    """
    names, loads = _starting_within(floor, floor.windows[0]), loads_of(floor)
    if not (floor.settings.replay or floor.settings.freezes_jobs):
        edge, unfixed, waiting = floor.now + floor.windows[0], set[str](), set[str]()
        while True:
            for _, step, work in floor.placed():
                is_beyond = work.stage == Stage.PLANNED and work.start >= edge
                if is_beyond and (
                    step.name not in names or not unfixed.isdisjoint(floor.feeder_names(step))
                ):
                    unfixed.add(step.name)
            mates = {mate for name, load in loads.items() if name in unfixed for mate in load}
            if mates <= waiting:
                break
            waiting |= mates
            unfixed |= mates
        names -= unfixed
    fixed = {name for name in loads if name in names or floor.stage(name) == Stage.DISPATCHED}
    return names.union(*(loads[name] for name in fixed))


def _starting_within(floor: Floor, width: int) -> set[str]:
    """In a live plant, only the time counts in which an operation's machine and crew are in."""
    plant, now = floor.plant, floor.now
    if floor.settings.replay or all(calendar.always_open for calendar in plant.calendars):
        return _starting_before(floor, now + width)

    @cache
    def alike(first: Calendar, *others: Calendar) -> WorkingTime:
        return WorkingTime(first, plant.clock, *others)

    @cache
    def working(machine: int, crew: Crew) -> WorkingTime:
        calendars = (plant.resources[one].calendar for one in crew)
        return alike(plant.machines[machine].calendar, *calendars)

    names = set[str]()
    # For each machine and crew, the earliest start that was found to lie beyond the window.
    beyond: dict[tuple[int, Crew], int] = {}
    for name, work in floor.work.items():
        start, holders = work.start, (work.machine, work.crew)
        if start < now + width:
            names.add(name)
        elif start < beyond.get(holders, inf) and not work.begun:
            if working(*holders).between(now, start) < width:
                names.add(name)
            else:
                beyond[holders] = start
    return _with_their_jobs(floor, names)


def _starting_before(floor: Floor, moment: int) -> set[str]:
    names = {name for name, work in floor.work.items() if work.start < moment}
    return _with_their_jobs(floor, names)


def _with_their_jobs(floor: Floor, names: set[str]) -> set[str]:
    """Where whole jobs are frozen, every operation goes by the start of its job."""
    if not floor.settings.freezes_jobs:
        return names
    placed = list(floor.placed())
    jobs = {(order.name, step.job) for order, step, _ in placed if step.name in names}
    return {step.name for order, step, _ in placed if (order.name, step.job) in jobs}


def _mark_dispatched(floor: Floor, names: set[str]) -> None:
    """A step on the clock holds nothing, so it is never fixed."""
    for name in _with_their_loads(floor, names):
        if (work := floor.work[name]).stage == Stage.PLANNED and floor.held_by(work):
            floor.work[name] = work.at(Stage.DISPATCHED)
