import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from misa import InputError
from misa.model.calendar import Calendar, WorkingTime, merged
from misa.model.clock import Clock

HOUR = timedelta(hours=1)
NIGHTS = Calendar(tuple((24 * day + 22, 24 * day + 30) for day in range(7)))


def spans(draw, count, latest, longest):
    starts = (draw.randrange(latest) for _ in range(count))
    return tuple((start, start + draw.randint(1, longest)) for start in starts)


@pytest.mark.parametrize("seed", range(60))
def test_arithmetic_agrees_with_counting_tick_by_tick(seed):
    draw = random.Random(seed)
    period = draw.randint(1, 12)
    shifts = spans(draw, draw.randint(0, 3), period, period)
    downtime = spans(draw, draw.randint(0, 4), 60, 15)
    working = WorkingTime(Calendar(shifts, period, downtime), None)
    ticks = [
        tick
        for tick in range(400)
        if (not shifts or any((tick - start) % period < end - start for start, end in shifts))
        and not any(start <= tick < end for start, end in downtime)
    ]
    for _ in range(40):
        moment, length = draw.randrange(90), draw.randint(1, 20)
        later, earlier = [t for t in ticks if t >= moment], [t for t in ticks if t < moment]
        assert working.next_open(moment) == later[0]
        assert working.end(moment, length) == later[length - 1] + 1
        assert working.end(moment, 0) == moment
        assert working.between(moment, moment + length) == sum(t < moment + length for t in later)
        assert working.start(moment, length) == (earlier[-length] if len(earlier) >= length else 0)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Sao_Paulo", "Australia/Sydney"])
def test_weekly_shifts_agree_with_the_wall_clock_hour_by_hour_for_a_year(zone):
    start = datetime(2018, 1, 3, 5)
    working = WorkingTime(NIGHTS, Clock(start, HOUR, zone))
    origin = start.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    for tick in range(365 * 24):
        hour = (origin + tick * HOUR).astimezone(ZoneInfo(zone)).hour
        assert working.between(tick, tick + 1) == (hour >= 22 or hour < 6)


@pytest.mark.parametrize(
    ("noon", "hours"), [(datetime(2027, 3, 27, 12), 7), (datetime(2027, 10, 30, 12), 9)]
)
def test_a_night_shift_is_shorter_in_spring_and_longer_in_autumn(noon, hours):
    assert WorkingTime(NIGHTS, Clock(noon, HOUR, "Europe/Berlin")).between(0, 24) == hours


def test_intervals_that_touch_or_overlap_merge():
    assert merged([(5, 9), (0, 2), (2, 3), (6, 7), (4, 4)]) == [(0, 3), (5, 9)]


def test_an_absurdly_long_plan_is_refused_before_it_is_unrolled():
    with pytest.raises(InputError, match="shifts of one machine"):
        WorkingTime(Calendar(((0, 1),), 2), None).between(0, 2**40)
