"""A pin that cannot be met is refused with the rule that it breaks, in the present plan's times."""

from datetime import datetime, timedelta

import pytest

import misa
from misa.model.clock import Clock
from tests.support.floors import chains, create

HOURS = Clock(datetime(2099, 3, 2), timedelta(hours=1))


@pytest.fixture
def plant(tmp_path):
    """A runs from 0 to 2 on M0 and until 4 on M1. B arrives at 6, and runs until 8 and 10."""
    steps = [{0: 2}, {1: 2}]
    return create(tmp_path, chains(("A", 0, 4, steps), ("B", 6, 10, steps), clock=HOURS), w1=0)


def refusal(plant, operation, start):
    with pytest.raises(misa.NoScheduleError) as caught:
        plant.pin(operation, start=start)
    return str(caught.value).replace("2099-03-02 ", "")


def test_before_its_predecessor(plant):
    assert refusal(plant, "B2", 7) == (
        '"B2" cannot be pinned to "M1" at 07:00: its predecessor "B1" ends at 08:00 '
        "(rule: precedence)"
    )


def test_each_rule_has_a_line_and_work_that_could_move_is_no_cause(plant):
    assert refusal(plant, "B2", 3).splitlines() == [
        '"B2" cannot be pinned to "M1" at 03:00:',
        '  that is before product "B" arrives at 06:00 (rule: arrival)',
        '  its predecessor "B1" ends at 08:00 (rule: precedence)',
    ]


def test_on_pinned_work(plant):
    plant.pin("B2", start=12)
    assert refusal(plant, "A2", 11).endswith(
        'overlap on machine "M1", and "B2" is pinned until it is released (rule: overlap)'
    )


def test_after_a_pinned_successor(plant):
    plant.pin("B2", start=12)
    assert refusal(plant, "B1", 11).endswith(
        '"B1" ends at 13:00, and "B2" is pinned until it is released (rule: precedence)'
    )


def test_a_clash_further_down_the_routing(tmp_path):
    plant = create(tmp_path, chains(("A", 5, 99, [{0: 2}, {1: 2}, {0: 2}])), w1=0)
    plant.pin("A3", start=20)
    told = refusal(plant, "A1", 17)
    assert told.startswith('"A1" cannot be pinned to "M0" at 17: ')
    assert "precedence" in told
    assert '"A3"' in told
