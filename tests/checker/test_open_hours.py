import random
from datetime import datetime, timedelta

import pytest

import misa
from misa.checker.open_hours import OpenHours
from misa.model.calendar import Calendar
from misa.model.clock import Clock

HOUR = timedelta(hours=1)
SATURDAY = 5 * 24


def is_open(calendar, tick):
    """The definition of a calendar with a period, for one tick."""
    regular = any((tick - a) % calendar.period < b - a for a, b in calendar.shifts)
    extra, down = (
        any(a <= tick < b for a, b in spans) for spans in (calendar.extra, calendar.downtime)
    )
    return (regular or extra or not calendar.shifts) and not down


def random_calendar(draw):
    def spans(latest, longest):
        starts = [draw.randrange(latest) for _ in range(draw.randrange(3))]
        return tuple((start, start + draw.randint(1, longest)) for start in starts)

    period = draw.choice((6, 10, 24))
    return Calendar(spans(period, period), period, spans(80, 20), spans(80, 20))


@pytest.mark.parametrize("seed", range(40))
def test_joint_hours_agree_with_a_count_tick_by_tick(seed):
    draw = random.Random(seed)
    calendars = [random_calendar(draw) for _ in range(draw.randint(1, 3))]
    hours = OpenHours(calendars, None)
    ticks = [tick for tick in range(300) if all(is_open(one, tick) for one in calendars)]
    for start in range(0, 120, 7):
        end = start + draw.randrange(30)
        ahead = [tick for tick in ticks if tick >= start]
        closed = (tick for tick in range(start, end) if tick not in ticks)
        assert hours.work_between(start, end) == sum(tick < end for tick in ahead)
        assert hours.first_closed(start, end) == next(closed, None)
        for work, tick in enumerate(ahead[:12], 1):
            assert hours.end(start, work) == tick + 1


@pytest.mark.parametrize(
    ("saturday", "zone", "night"),
    [
        (datetime(2027, 3, 27), "Europe/Berlin", 7),
        (datetime(2027, 10, 30), "Europe/Berlin", 9),
        (datetime(2027, 3, 27), None, 8),
    ],
)
def test_a_night_shift_keeps_its_times_of_day_when_the_clocks_change(saturday, zone, night):
    # Saturday 22:00 to Sunday 06:00. A week later it starts at 22:00 again.
    hours = OpenHours([Calendar(((SATURDAY + 22, SATURDAY + 30),))], Clock(saturday, HOUR, zone))
    assert hours.next_open(0) == 22
    assert hours.work_between(0, 48) == night
    assert hours.next_open(48) == 22 + 168 + night - 8


def test_a_shift_of_the_week_before_runs_on_into_the_plan():
    sunday_night = Calendar(((166, 174),))
    assert OpenHours([sunday_night], Clock(datetime(2027, 3, 1), HOUR)).first_closed(0, 24) == 6


@pytest.mark.parametrize(
    ("other", "meet"),
    [
        (Calendar(((8, 16),), 24), False),
        (Calendar(((8, 16),), 24, extra=((0, 8),)), False),
        (Calendar(((8, 16),), 25), True),
        (Calendar(downtime=((0, 1000),)), True),
    ],
)
def test_only_regular_shifts_decide_whether_shifts_meet(other, meet):
    assert OpenHours([Calendar(((0, 8),), 24), other], None).shifts_meet == meet


def test_a_start_beyond_all_reason_is_refused():
    with pytest.raises(misa.InputError, match="more than 1,000,000 shifts"):
        OpenHours([Calendar(((0, 8),), 24)], None).next_open(2**40)
