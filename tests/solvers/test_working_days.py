"""Lead times and waits in working days, and the wait after an order's last step."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import misa
from misa.solvers.solve import OBEY_ALL

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
FRIDAY = datetime(2026, 3, 6, 9)


def plant(start=FRIDAY, holidays=(), due=None):
    model = misa.Model(start=start, tick=HOUR)
    model.add_machine("Saw")
    model.set_working_days(holidays=holidays)
    return model, model.add_job(model.add_product("Frame", due=due))


def plated(**options):
    """An hour on the saw, three working days away, and another hour."""
    model, job = plant(**options)
    model.add_operation(job, {"Saw": HOUR})
    model.add_outside_step(job, 3 * DAY, vendor="Plater", in_working_days=True)
    model.add_operation(job, {"Saw": HOUR})
    return model.build()


def cured(due, in_working_days):
    model, job = plant(due=due)
    model.add_operation(
        job, {"Saw": HOUR}, wait_after=3 * DAY, wait_in_working_days=in_working_days
    )
    return model.build()


def planned(instance, algorithm="misa", **options):
    return misa.solve(instance, algorithm=algorithm, iterations=200, threads=1, **options)


def dates(schedule, ticks):
    return [schedule.instance.clock.date(tick) for tick in ticks]


@pytest.mark.parametrize("algorithm", OBEY_ALL)
@pytest.mark.parametrize(
    ("options", "sent", "back"),
    [
        ({}, datetime(2026, 3, 6, 10), datetime(2026, 3, 11, 10)),
        ({"holidays": ["2026-03-10"]}, datetime(2026, 3, 6, 10), datetime(2026, 3, 12, 10)),
        ({"start": FRIDAY + DAY}, datetime(2026, 3, 7, 10), datetime(2026, 3, 12)),
    ],
    ids=["over a weekend", "over a holiday", "sent on a Saturday"],
)
def test_only_working_days_count(algorithm, options, sent, back):
    result = planned(plated(**options), algorithm)
    assert dates(result.schedule, result.schedule.starts[1:]) == [sent, back]
    assert result.status == "optimal"


def test_the_checker_rejects_calendar_days():
    instance = plated()
    plan = misa.Schedule(instance, (0, 1, 0), (0, 1, 73), (1, 73, 74))
    (violation,) = misa.check(instance, plan)
    assert violation.rule == "duration"
    assert "working days" in str(violation)


def test_the_checker_rejects_a_wait_in_calendar_days():
    model, job = plant()
    model.add_operation(job, {"Saw": HOUR}, wait_after=DAY, wait_in_working_days=True)
    model.add_operation(job, {"Saw": HOUR})
    instance = model.build()
    monday = misa.Schedule(instance, (0, 0), (0, 73), (1, 74))
    assert misa.check(instance, monday) == []
    sooner = replace(monday, starts=(0, 72), ends=(1, 73))
    assert [one.rule for one in misa.check(instance, sooner)] == ["precedence"]


def test_late_timing_counts_working_days_backwards():
    schedule = planned(plated(due=datetime(2026, 3, 17, 12)), timing="late").schedule
    assert dates(schedule, schedule.starts)[1:] == [
        datetime(2026, 3, 12, 11),
        datetime(2026, 3, 17, 11),
    ]


@pytest.mark.parametrize("algorithm", OBEY_ALL)
@pytest.mark.parametrize(("in_working_days", "hours_late"), [(False, 24), (True, 72)])
def test_the_last_wait_counts_toward_the_finish(algorithm, in_working_days, hours_late):
    result = planned(cured(datetime(2026, 3, 8, 10), in_working_days), algorithm)
    assert result.objective == result.lower_bound == hours_late


@pytest.mark.parametrize(("in_working_days", "day"), [(False, 14), (True, 12)])
def test_late_timing_leaves_room_for_the_last_wait(in_working_days, day):
    schedule = planned(cured(datetime(2026, 3, 17, 12), in_working_days), timing="late").schedule
    assert dates(schedule, schedule.ends) == [datetime(2026, 3, day, 12)]
    assert schedule.total_tardiness == 0


@pytest.mark.parametrize("algorithm", OBEY_ALL)
def test_the_makespan_ends_with_the_work(algorithm):
    result = planned(cured(None, in_working_days=False), algorithm)
    assert (result.objective, result.lower_bound, result.schedule.finishes) == (1, 1, (73,))


def test_a_model_must_say_which_days_count():
    model = misa.Model(start=FRIDAY)
    job = model.add_job(model.add_product())
    with pytest.raises(misa.InputError, match="set_working_days"):
        model.add_outside_step(job, DAY, in_working_days=True)


def test_the_long_night_in_autumn_is_no_stretch_to_rely_on():
    model = misa.Model(start="2026-10-19", timezone="Europe/Berlin")
    model.add_shift(model.add_machine("Oven"), "22:00", "06:00")
    model.add_operation(model.add_job(model.add_product()), {"Oven": 9 * HOUR}, at_break="never")
    with pytest.raises(misa.InputError, match="never pause"):
        model.build()
