"""Copies of a floor share what is dear to work out, but only while it is the same."""

from dataclasses import replace

from misa.floor.chances import forecast_for
from misa.floor.replanning.open_work import remains_of
from misa.floor.state.floor import Work
from misa.floor.state.recall import Recall
from tests.support.floors import floor_of, one_machine


def test_another_order_gives_another_instance():
    floor = floor_of(one_machine(("A", 0, 5, [4])), A1=(0, 0, 4))
    copy = floor.copy()
    assert remains_of(copy) is remains_of(floor)
    copy.orders["A"] = copy.orders["A"].replace(due=9)
    assert [remains_of(one).orders[0].due for one in (copy, floor)] == [9, 5]


def test_another_plan_gets_its_own_forecast():
    instance = one_machine(("A", 0, 50, [40]), ("B", 0, 90, [40]))._with_spread(0.3)
    floor = floor_of(instance, A1=(0, 0, 40), B1=(0, 40, 80))
    swapped = replace(floor, work={"B1": Work(0, 0, 40), "A1": Work(0, 40, 80)})
    assert forecast_for(floor) != forecast_for(swapped)
    for one in (floor, swapped):
        assert forecast_for(one) == forecast_for(replace(one, recall=Recall()))
