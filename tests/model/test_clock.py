from datetime import UTC, datetime, timedelta

import pytest

from misa import InputError
from misa.model.clock import Clock
from misa.model.printable import printable
from misa.model.wording import duration_text, length_text, moment_text, work_text
from tests.support.lengths import LENGTHS

START = datetime(2027, 10, 31)
BERLIN = Clock(START, timezone="Europe/Berlin")


def test_ticks_count_elapsed_time_over_a_change_of_the_clocks():
    assert BERLIN.ticks(datetime(2027, 11, 1)) == 25 * 60
    assert Clock(START).ticks(datetime(2027, 11, 1)) == 24 * 60


def test_the_repeated_hour_has_two_offsets_and_both_read_back():
    assert [BERLIN.date(tick).isoformat()[11:] for tick in (150, 210)] == [
        "02:30:00+02:00",
        "02:30:00+01:00",
    ]
    assert all(BERLIN.ticks(BERLIN.date(tick)) == tick for tick in range(-60, 300))


def test_starts_in_the_two_halves_of_the_repeated_hour_differ():
    first, second = (Clock(START.replace(hour=2, fold=f), timezone="Europe/Berlin") for f in (0, 1))
    assert first != second


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BERLIN.ticks(timedelta(seconds=90)), "whole tick"),
        (lambda: BERLIN.date(2**40), "outside the years"),
        (lambda: BERLIN.ticks(datetime.min), "outside the years"),
        (lambda: Clock(START, timedelta(0)), "positive whole number of seconds"),
        (lambda: Clock(START, timedelta(seconds=1.5)), "positive whole number of seconds"),
        (lambda: Clock(START.replace(tzinfo=UTC)), "wall-clock"),
        (lambda: Clock(START, timezone="Europe"), "unknown time zone"),
    ],
)
def test_nothing_is_rounded_or_guessed(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_times_in_words():
    assert (moment_text(None, 90), moment_text(BERLIN, 90)) == ("90", "2027-10-31 01:30")
    assert [duration_text(BERLIN, t) for t in (0, 1590, -0.5)] == ["0 min", "26 h 30 min", "-30 s"]
    assert [duration_text(None, t) for t in (0, 100, 2.5)] == ["0", "100", "2.5"]


def test_control_codes_are_spelled_out_and_other_text_is_kept():
    assert printable("\x1b[2J装配\u3000é\n") == "\\x1b[2J装配\u3000é\\n"


@pytest.mark.parametrize(("seconds", "length", "work"), LENGTHS)
def test_lengths_have_the_digits_that_a_plan_supports(seconds, length, work):
    clock = Clock(datetime(2027, 3, 1), timedelta(seconds=1))
    assert (length_text(clock, seconds), work_text(clock, seconds)) == (length, work)


def test_a_moment_has_seconds_only_where_it_must_be_exact():
    clock = Clock(datetime(2027, 3, 1), timedelta(seconds=1))
    assert moment_text(clock, 125) == "2027-03-01 00:02"
    assert moment_text(clock, 125, exact=True) == "2027-03-01 00:02:05"
