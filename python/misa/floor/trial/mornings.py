"""The moments at which a plant is replanned each working day."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import count
from statistics import median

from misa.model.instance import Instance
from misa.model.master_data import MasterData

HOURS_A_DAY = 24
MINUTES_A_DAY = 1440


def day_length(instance: Instance) -> int:
    """In ticks. Without dates it is a guess at whether a tick is a minute or an hour.

    It goes by the period of the shifts, or else by whether most steps take over 24 ticks.
    """
    if instance.clock:
        return max(1, timedelta(days=1) // instance.clock.tick)
    periods = filter(None, (one.calendar.period for one in instance.plant.machines))
    if period := min(periods, default=0):
        return next((day for day in (MINUTES_A_DAY, HOURS_A_DAY) if period % day == 0), period)
    usual = median([one.shortest_duration for one in instance._operations] or [0])
    return MINUTES_A_DAY if usual > HOURS_A_DAY else HOURS_A_DAY


def mornings(plant: MasterData, length: int, after: int = 0) -> Iterator[int]:
    """From a moment on, the first tick of each day at which a machine is open.

    Days have that `length`, and count from tick 0. Days of 24 hours follow the wall clock.
    """
    clock = plant.clock
    machines = zip(plant.working_times(), plant.shop_of, strict=True)
    hours = {own for own, shop in machines if shop is not None}

    def begin(day: int) -> int:
        if clock is None or length * clock.tick != timedelta(days=1):
            return day * length
        return max(0, clock.elapsed(clock.start + timedelta(days=day)) // clock.tick)

    for day in count(max(0, after // length - 1)):
        first = min((own.next_open(begin(day)) for own in hours), default=begin(day))
        if after <= first < begin(day + 1):
            yield first
