import pytest

from misa import read
from misa.model.calendar import open_intervals
from tests.support.questions import answered
from tests.support.tables import SHOP, save_folder


def export(tmp_path, *rows, **changes):
    shifts = "\n".join(["days,from,to", *rows])
    return save_folder(tmp_path / "plant", SHOP | {"shifts": shifts} | changes)


def hours(instance, machine=0):
    """Of the first week, since Monday at 00:00."""
    spans = open_intervals(instance.machines[machine].calendar, instance.clock, 7 * 24 * 60)
    return [(start / 60, end / 60) for start, end in spans]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["Mon,22:00,02:00", "Mon,02:30,06:00"], [(22, 26), (26.5, 30)]),
        (["Mon,22:00,02:00", "Tue,02:30,06:00"], [(22, 26), (26.5, 30)]),
        (
            ["Mon,04:30,06:00", "Mon,00:30,04:00", "Mon,22:00,24:00"],
            [(22, 24), (24.5, 28), (28.5, 30)],
        ),
        (["Mon,22:00,06:00", "Mon,06:00,08:00"], [(6, 8), (22, 30)]),
        (["Mon,16:00,24:00", "Mon,00:00,08:00"], [(0, 8), (16, 24)]),
        (
            ["Mon,08:00,16:00", "2027-03-02,22:00,02:00", "2027-03-02,02:30,06:00"],
            [(8, 16), (46, 50), (50.5, 54)],
        ),
    ],
)
def test_the_rest_of_a_night_follows_its_break(tmp_path, rows, expected):
    assert hours(read(export(tmp_path, *rows))) == expected


def test_a_night_that_is_cut_at_midnight_is_asked_about(tmp_path):
    path = export(tmp_path, "Mon,22:00,24:00", "Mon,00:00,06:00")
    assert hours(answered(path, "end the nights")) == [(22, 30)]
    assert hours(answered(path, "lie on the named")) == [(0, 6), (22, 24)]


@pytest.mark.parametrize(
    ("machines", "early"),
    [
        ("machine,shift pattern\nSaw,\nMill,Early", 'means "Early"'),
        ("machine\nSaw", 'work "Early"'),
    ],
)
def test_a_machine_without_a_pattern_is_asked_about(tmp_path, machines, early):
    shifts = "shift pattern,days,from,to\nEarly,Mon,06:00,14:00"
    path = save_folder(tmp_path / "plant", SHOP | {"machines": machines, "shifts": shifts})
    assert hours(answered(path, early)) == [(6, 14)]
    assert hours(answered(path, "around the clock")) == [(0, 168)]


def test_the_last_second_ends_a_shift_or_a_stop(tmp_path):
    downtime = "from,to\n2027-03-02 00:00:00,2027-03-02 23:59:59"
    path = export(tmp_path, "Mon-Tue,06:00,13:59:59", "Mon-Tue,14:00,23:59:59", downtime=downtime)
    assert hours(read(path)) == [(6, 24)]
