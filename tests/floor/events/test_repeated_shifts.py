"""Extra shifts that repeat on several days."""

from datetime import date, datetime, timedelta

import pytest

from misa import InputError
from misa.floor.events.extra_shift import ExtraShift
from misa.model.calendar import Calendar, merged
from misa.model.clock import Clock
from tests.support.floors import floor_of, one_machine

# Monday 2 March 2099, in hours. The machine works from 6 to 14 on five days.
HOURS = Clock(datetime(2099, 3, 2), timedelta(hours=1))
DAYS = tuple((24 * day + 6, 24 * day + 14) for day in range(5))


def given(clock=HOURS, now=0, downtime=(), **terms):
    """The extra time of the machine, the description and the notes."""
    floor, notes = floor_of(one_machine(("A", 0, 900, [8]), clock=clock), now), []
    floor.plant = floor.plant.with_calendars({0: Calendar(DAYS, downtime=downtime)})
    description = ExtraShift.of({"names": "M0", **terms}, clock, now).take_effect(floor, notes)
    return merged(floor.plant.calendars[0].extra), description, notes


def test_evenings_this_week_are_one_shift_on_each_day():
    spans, description, notes = given(until="2099-03-08", hours="14:00-22:00", days="Mon-Fri")
    assert spans == [(14, 22), (38, 46), (62, 70), (86, 94), (110, 118)]
    assert description == "extra shift for M0, Mon-Fri 14:00-22:00, from 2099-03-02 to 2099-03-06"
    assert not notes


def test_a_night_belongs_to_the_day_on_which_it_begins():
    assert given(since="2099-03-03", until="2099-03-04", hours="22-6")[0] == [(46, 54), (70, 78)]


def test_what_has_passed_is_left_out():
    spans, _, notes = given(now=40, since="2099-03-02", until="2099-03-04", hours="14-22")
    assert spans == [(40, 46), (62, 70)]
    assert notes == ["the shifts count from 2099-03-03 16:00, as the rest has passed"]


def test_holidays_stay_free_and_cut_the_night_before():
    spans, _, notes = given(downtime=((48, 96),), until="2099-03-06", hours="22:00-04:00")
    assert spans == [(22, 28), (46, 48), (118, 124)]
    assert notes[0].startswith("days off stay free: 2099-03-04, 2099-03-05.")


@pytest.mark.parametrize(("saturday", "lengths"), [("2027-03-27", [7, 8]), ("2027-10-30", [9, 8])])
def test_a_shift_keeps_its_wall_clock_hours_when_the_clocks_change(saturday, lengths):
    clock = Clock(datetime(2027, 3, 1), timedelta(hours=1), "Europe/Berlin")
    sunday = date.fromisoformat(saturday) + timedelta(days=1)
    spans, _, _ = given(clock, since=saturday, until=sunday, hours="22:00-06:00")
    assert [end - start for start, end in spans] == lengths
    assert {(clock.date(start).hour, clock.date(end).hour) for start, end in spans} == {(22, 6)}


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"hours": "evenings"}, "hours"),
        ({"hours": "16:00-25:00"}, "hours"),
        ({"hours": "16-16"}, "hours"),
        ({"days": "Mon"}, "hours"),
        ({"hours": "16-22", "days": "Funday"}, "days"),
        ({"hours": "16-22", "days": "Sat"}, "days"),
        ({"hours": "16-22", "since": "2099-03-09"}, "until"),
        ({"hours": "16-22", "since": "2099-03-02", "now": 200}, "until"),
        ({"hours": "16-22", "until": "2100-06-01"}, "until"),
        ({"hours": "16-22", "downtime": ((0, 72),)}, "since"),
        ({"hours": "8-12"}, "names"),
        ({"hours": "16-22", "until": 50, "clock": None}, "hours"),
    ],
)
def test_bad_terms_name_their_field(terms, field):
    with pytest.raises(InputError) as caught:
        given(**{"until": "2099-03-04", **terms})
    assert caught.value.issue.field == field


def test_a_week_on_end_is_pointed_out():
    _, _, notes = given(since="2099-03-02 14:00", until="2099-03-06 22:00")
    assert notes == ["this is 104 h on end. For a shift on each day, give its hours."]
