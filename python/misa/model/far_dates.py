"""Dates that lie so far from all others that their year is likely mistyped.

A date is measured from the one next to it and not from the start, so a plan may be of any length
as long as its dates follow each other.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from misa.model.calendar import Interval, merged
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.master_data import MasterData
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule

YEAR = timedelta(days=365.25)
# No order book has a hole this long, so the user is told of a date beyond one.
DOUBTFUL_YEARS = 5
# Shifts are unrolled one by one. Across a longer wait, that would outlast a short time limit.
LONGEST_WAIT_YEARS = 30


class Wait(NamedTuple):
    """A moment that an operation cannot be done before, and the words for it."""

    moment: int
    operation: int
    wording: str


def ticks_of(clock: Clock, years: int) -> int:
    return years * YEAR // clock.tick


def distance_text(clock: Clock, ticks: int) -> str:
    """Such as "180 years after"."""
    years = round(abs(ticks) * (clock.tick / YEAR))
    return f"{years:,} years {'before' if ticks < 0 else 'after'}"


def has_shifts(plant: MasterData) -> bool:
    return any(calendar.shifts for calendar in (*plant.calendars, plant.working_days) if calendar)


def last_within(step: int, origin: int, moments: Iterable[int]) -> int:
    """The latest moment that can be reached from `origin` by way of the others, `step` at most."""
    for moment in sorted(moments):
        if moment > origin + step:
            break
        origin = max(origin, moment)
    return origin


def longest_wait(residual: Residual) -> int:
    """The longest time from now, or from a date that work waits for, to the next such date."""
    moments = sorted({residual.now, *(wait.moment for wait in _waits(residual))})
    return max((later - earlier for earlier, later in pairwise(moments)), default=0)


def refuse_far_waits(residual: Residual) -> None:
    """Refuses work in shifts that has to wait for decades."""
    instance, clock = residual.instance, residual.instance.clock
    if clock is None or not has_shifts(instance.plant):
        return
    waits = list(_waits(residual))
    step = ticks_of(clock, LONGEST_WAIT_YEARS)
    last = last_within(step, residual.now, (wait.moment for wait in waits))
    if far := [wait for wait in waits if wait.moment > last]:
        moment, index, wording = min(far)
        what = wording.format(
            operation=instance._operations[index].name,
            order=instance.orders[instance._order_of[index]].name,
        )
        raise too_far(f"{what} {distance_text(clock, moment - residual.now)} the plan begins")


def refuse_far_downtime(residual: Residual, plan: Schedule) -> None:
    """Refuses a downtime of decades that has held up work in `plan` for years.

    A machine may be down for good as long as the work can do without it.
    """
    instance, clock, now = residual.instance, residual.instance.clock, residual.now
    if clock is None or not has_shifts(instance.plant):
        return
    doubtful = ticks_of(clock, DOUBTFUL_YEARS)
    if plan.makespan <= now + doubtful:
        return
    stops = _far_downtime(residual)
    for operation, machine, end in zip(instance._operations, plan.machines, plan.ends, strict=True):
        if machine in stops and end > stops[machine][0] + doubtful:
            raise too_far(
                f'"{operation.name}" needs machine "{instance.plant.name_of(machine)}", whose '
                f"downtime ends {distance_text(clock, stops[machine][1] - now)} the plan begins"
            )


def without_far_downtime(residual: Residual, plan: Schedule) -> Schedule:
    """Leaves out the work that a downtime of decades holds up, so that it is placed anew."""
    stops = _far_downtime(residual)
    machines = (
        UNPLANNED if machine in stops and end > stops[machine][0] else machine
        for machine, end in zip(plan.machines, plan.ends, strict=True)
    )
    return replace(plan, machines=tuple(machines))


def too_far(fact: str) -> InputError:
    return InputError(
        f"{fact}. Is a year mistyped? In a plant with shifts, work can wait at most "
        f"{LONGEST_WAIT_YEARS} years.",
        code="far-date",
    )


def _waits(residual: Residual) -> Iterator[Wait]:
    """Those that lie ahead."""
    instance, now = residual.instance, residual.now
    arrivals = [order.arrival for order in instance.orders]
    for index, operation in enumerate(instance._operations):
        if (arrival := arrivals[instance._order_of[index]]) > now:
            yield Wait(arrival, index, 'order "{order}" arrives')
        if operation.release > now:
            yield Wait(operation.release, index, 'the material for "{operation}" comes')
    for index, pin in residual.pins().items():
        if pin.start > now:
            yield Wait(pin.start, index, '"{operation}" is pinned to a start')
    for index, placement in residual.started.items():
        if placement.end > now:
            yield Wait(placement.end, index, '"{operation}" is expected to end')


def _far_downtime(residual: Residual) -> dict[int, Interval]:
    """By machine, the first downtime of which decades are still to come."""
    clock, now = residual.instance.clock, residual.now
    return {
        index: (max(start, now), end)
        for index, machine in enumerate(residual.instance.plant.machines)
        for start, end in reversed(merged(machine.calendar.downtime))
        if clock and end - max(start, now) > ticks_of(clock, LONGEST_WAIT_YEARS)
    }
