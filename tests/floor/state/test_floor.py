from dataclasses import replace

import pytest

import misa
from misa.floor.replanning.open_work import in_the_plan
from misa.floor.state.floor import Stage
from misa.model.master_data import Machine, Resource
from tests.support.floors import chains, floor_of


def two_orders(now=0, **work):
    """A goes over M0 and then M1. B can run on either."""
    instance = chains(("A", 0, 6, [{0: 4}, {1: 4}]), ("B", 0, 9, [{0: 3, 1: 3}]))
    places = {"A1": (0, 0, 4), "A2": (1, 4, 8), "B1": (0, 4, 7)}
    return floor_of(instance, now, **places | work)


def test_tardiness_is_the_last_end_less_the_due_date():
    assert two_orders().tardiness() == {"A": 2, "B": 0}


def test_a_machine_that_is_down_blocks_only_the_orders_that_have_no_other():
    floor = two_orders()
    floor.outages[1, 0] = None
    assert floor.blocked() == {"A": '"A2" waits for "M1" to be back'}
    assert floor.finishes() == {"B": 7}


def test_an_outage_with_an_end_blocks_nothing_and_closes_the_machine():
    floor = two_orders()
    floor.outages[1, 2] = 5
    assert floor.blocked() == {}
    assert floor.availability().working[1].between(0, 10) == 7


def test_running_work_is_suspended_by_an_outage_and_keeps_its_order_open():
    floor = two_orders(20, B1=(0, 4, 7, Stage.STARTED))
    floor.outages[0, 5] = None
    assert floor.suspended() == {"B1": 5}
    assert "B" in [order.name for order in floor.open_orders()]


def test_an_order_closes_once_all_its_work_has_begun_and_ended():
    floor = two_orders(7, B1=(0, 4, 7, Stage.PRESUMED))
    assert [order.name for order in floor.open_orders()] == ["A"]


def test_an_absence_stays_with_its_operator_when_a_machine_joins():
    floor = two_orders()
    floor.plant = replace(floor.plant, resources=(Resource("Fitter", "operator"),))
    floor.outages = {(1, 0): 3, (2, 0): None}
    floor.set_plant(replace(floor.plant, machines=(*floor.plant.machines, Machine("New", 0))))
    out = {floor.plant.name_of(resource): end for (resource, _), end in floor.outages.items()}
    assert out == {"M1": 3, "Fitter": None}


def test_the_plan_has_only_the_begun_work_of_a_cancelled_order():
    floor = two_orders(2, A1=(0, 0, 4, Stage.STARTED))
    del floor.work["A2"]
    (remains,) = in_the_plan(floor, [floor.orders["A"].replace(cancelled=True)])
    assert (list(remains.by_name), remains.due, remains.cancelled) == (["A1"], None, False)


@pytest.mark.parametrize("kind", ["order", "operation"])
def test_an_unknown_name_is_blamed_on_its_argument(kind):
    with pytest.raises(misa.InputError) as caught:
        getattr(two_orders(), kind)("Z")
    assert (caught.value.issue.code, caught.value.issue.field) == ("unknown-name", kind)
