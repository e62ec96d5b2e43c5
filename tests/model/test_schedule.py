import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest

import misa
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Order
from misa.model.setups import Setup
from tests.support.reports import painted_plan
from tests.support.samples import full_instance, saved


@pytest.fixture
def schedule(tmp_path):
    return misa.Schedule(misa.read(saved(tmp_path)), (0, 1, 2, 1), (9, 0, 0, 9), (11, 3, 4, 12))


def test_the_totals(schedule):
    assert (schedule.finishes, schedule.tardiness) == ((11, 12), (3, 2))
    assert (schedule.total_tardiness, schedule.makespan, schedule.late_products) == (5, 12, 2)


def test_setups_and_moves_are_counted_among_the_planned_operations():
    plan = painted_plan()
    assert (plan.setup_time, plan.shop_moves) == (2, 1)
    unpainted = replace(plan, machines=(0, 1, -1, 1))
    assert (unpainted.setup_time, unpainted.shop_moves) == (0, 0)


@pytest.mark.parametrize(("initial", "total"), [(None, 11), ("b", 111)])
def test_setups_follow_the_order_of_operations_without_duration(initial, total):
    """At one moment "first" comes before "second", as its predecessor, and both before "long"."""
    setups = Setup("a", "b", 1), Setup("b", "c", 10), Setup("b", "a", 100)
    plant = MasterData(("S",), ((0,),), (Machine("M", 0, setups=setups, initial_family=initial),))
    operations = (
        Operation("long", "J", (Mode(0, 5),), family="c"),
        Operation("second", "J", (Mode(0, 0),), ("first",), "b"),
        Operation("first", "J", (Mode(0, 0),), family="a"),
    )
    instance = misa.Instance(plant, (Order("P", operations),))
    assert misa.Schedule(instance, (0, 0, 0), (7, 7, 7), (12, 7, 7)).setup_time == total


def test_weights_are_summed_exactly(schedule):
    orders = tuple(order.replace(weight=0.1) for order in schedule.instance.orders)
    weighted = replace(schedule, instance=replace(schedule.instance, orders=orders))
    assert weighted.total_tardiness == 0.5


def test_rows_arrays_and_frame_agree(schedule):
    assert next(iter(schedule)) == ("P1", "J1", "v1", "S1", "S1->D1", 9, 11)
    arrays, frame = schedule.to_numpy(), schedule.to_pandas()
    assert arrays["shop"].tolist() == [0, 0, 1, 0]
    assert arrays["product"].tolist() == [0, 0, 0, 1]
    assert arrays["end"].dtype == np.int64
    assert list(frame) == ["product", "job", "operation", "shop", "machine", "start", "end"]
    assert frame["end"].tolist() == arrays["end"].tolist() == [11, 3, 4, 12]


def test_a_frame_has_dates_on_both_sides_of_a_change_of_the_clocks():
    frame = misa.Schedule(
        full_instance(), (1, 0, -1, -1), (0,) * 4, (60, 72 * 60, 0, 0)
    ).to_pandas()
    assert frame["end"].tolist() == [
        pd.Timestamp("2027-10-29 07:00", tz="Europe/Berlin"),
        pd.Timestamp("2027-11-01 05:00", tz="Europe/Berlin"),
    ]


def test_nothing_can_be_changed(schedule):
    with pytest.raises(FrozenInstanceError):
        schedule.starts = ()
    with pytest.raises(FrozenInstanceError):
        schedule.instance.operations = ()
    with pytest.raises(AttributeError):
        schedule.instance.products[0].due = 99
    schedule.to_numpy()["start"][0] = 99
    assert schedule.to_numpy()["start"][0] == 9
    assert hash(full_instance()) == hash(full_instance())


def test_a_result_survives_pickling():
    result = misa.solve(full_instance(), algorithm="greedy")
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert misa.check(copy.schedule.instance, copy.schedule) == []


@pytest.mark.parametrize("machines", [(0, 1, 2), (0, 1, 2, 3), (0, 1, 2, 1.0), [0, 1, 2, 1]])
def test_a_malformed_schedule_is_refused(schedule, machines):
    with pytest.raises(misa.InputError):
        replace(schedule, machines=machines)
