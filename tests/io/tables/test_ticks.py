from datetime import date, datetime, time, timedelta
from fractions import Fraction

import pytest

from misa import InputError
from misa.io.tables.notation import Notation
from misa.io.tables.ticks import parse_duration, parse_moment
from misa.model.clock import Clock

BERLIN = Clock(datetime(2027, 3, 1), timezone="Europe/Berlin")
DAY = 24 * 60


@pytest.mark.parametrize(
    "cell",
    [
        *(1.5, "1.5", "1,5", " 90 min ", "90min", "1:30", "01:30:00", "1h30", "1 h 30 min"),
        *("1,5 Hours", "5400 s", time(1, 30), timedelta(minutes=90), "1.500"),
    ],
)
def test_ways_to_write_an_hour_and_a_half(cell):
    assert parse_duration(cell, BERLIN) == 90


def test_a_spreadsheets_third_of_an_hour_is_twenty_minutes():
    assert parse_duration(1 / 3, BERLIN) == parse_duration("0.333333333333333", BERLIN) == 20


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-14 14:30", "2027-03-14T14:30:00", "2027/3/14 14:30", "14.03.2027 14:30"),
        *("14/03/2027 14:30", "3/14/27 2:30 PM", "14-Mar-2027 14:30", "Sun, March 14, 2027 14:30"),
        *("2027年3月14日 14:30", "2027-03-14T13:30Z", "2027-03-14 14:30:00.000+01:00"),
        *(datetime(2027, 3, 14, 14, 29, 59, 999_600), 46460 + 14.5 / 24),
    ],
)
def test_ways_to_write_a_moment(cell):
    assert parse_moment(cell, BERLIN, end_of_day=True) == 13 * DAY + 14 * 60 + 30


def test_a_date_alone_is_the_start_or_the_end_of_its_day():
    assert parse_moment(date(2027, 3, 2), BERLIN) == DAY
    assert parse_moment("2027-03-02", BERLIN, end_of_day=True) == 2 * DAY
    assert parse_moment("2027-03-02 00:00", BERLIN, end_of_day=True) == DAY
    assert parse_moment("2027-03-28", BERLIN, end_of_day=True) == 28 * DAY - 60


@pytest.mark.parametrize(
    ("parse", "cell", "cause"),
    [
        (parse_moment, "03/04/2027", "ambiguous.*2027-04-03 or 2027-03-04"),
        (parse_moment, "2027-02-30", "no such date"),
        (parse_moment, "2027-03-28 02:30", "does not exist"),
        (parse_moment, "2027-10-31 02:30", "comes twice"),
        (parse_moment, "2027-03-02 08:00:30", "between two ticks"),
        (parse_moment, "soon", "not a date"),
        (parse_duration, "1,500", "ambiguous"),
        (parse_duration, "-2 h", "negative"),
        (parse_duration, "- " * 3000, "not a duration"),
        (parse_duration, "10 s", "between two ticks"),
        (parse_duration, "1e99", "limit"),
        (parse_duration, "nan", "not a duration"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_what_is_unclear_is_refused(parse, cell, cause):
    with pytest.raises(InputError, match=cause):
        parse(cell, BERLIN)


def test_without_a_clock_times_are_whole_numbers():
    assert (parse_moment("-3", None), parse_duration("12.0", None)) == (-3, 12)
    with pytest.raises(InputError, match="whole number"):
        parse_duration("1.5", None)


def test_other_cells_tell_the_notation():
    german = Notation().completed(["0,25 h", "25/03/2027"])
    assert (german.number("1.500"), german.number("1,500")) == (1500, Fraction(3, 2))
    assert parse_moment("02/03/2027", BERLIN, notation=german) == DAY
    assert Notation().completed(["0.25"]).number("1,500") == 1500
    assert Notation().completed(["25/03/2027", "03/25/2027"]).day_first is None
