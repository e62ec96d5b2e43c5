"""Which work moves up into time that has come free."""

from datetime import datetime, timedelta

import pytest

from misa.floor.replanning.left_shift import move_up
from misa.floor.state.floor import Work
from misa.model.clock import Clock
from tests.support.floors import chains, floor_of, one_machine


def without(before, name):
    floor = before.copy()
    del floor.work[name]
    move_up(floor, before)
    return floor.work


def test_only_the_work_behind_the_free_time_moves():
    orders = (
        ("A", 0, None, [{0: 2}]),
        ("B", 0, None, [{0: 2}, {1: 1}]),
        ("C", 0, None, [{2: 1}]),
    )
    instance = chains(*orders, shops=(0, 0, 0))
    before = floor_of(instance, A1=(0, 0, 2), B1=(0, 2, 4), B2=(1, 4, 5), C1=(2, 3, 4))
    assert without(before, "A1") == {"B1": Work(0, 0, 2), "B2": Work(1, 2, 3), "C1": Work(2, 3, 4)}


@pytest.mark.parametrize(("freed", "gain"), [(14, 0), (15, 15)])
def test_beyond_the_windows_less_than_a_quarter_of_an_hour_is_left_as_slack(freed, gain):
    far, minutes = 100_000, Clock(datetime(2027, 3, 1), timedelta(minutes=1))
    instance = one_machine(("A", far, None, [freed]), ("B", far, None, [60]), clock=minutes)
    start = far + freed
    before = floor_of(instance, A1=(0, far, start), B1=(0, start, start + 60))
    assert without(before, "A1")["B1"].start == start - gain
