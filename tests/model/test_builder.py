import pickle
from datetime import UTC, date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import misa
from misa import InputError, Model
from misa.model.calendar import Calendar
from misa.model.order import Pin
from tests.support.samples import full_instance, saved

MONDAY = datetime(2027, 3, 1)
HOUR = timedelta(hours=1)


def small(**settings):
    """Machine M, and product P with job J and its operation cut."""
    model = Model(**settings)
    model.add_machine("M")
    model.add_operation(model.add_job(model.add_product("P"), "J"), {"M": 1}, name="cut")
    return model


def with_product(model, **facts):
    model.add_operation(model.add_job(model.add_product(**facts)), {"M": 1})
    return model.build().products[-1]


def test_a_model_equals_the_file_that_says_the_same(tmp_path):
    model = Model()
    first, second = model.add_shop(), model.add_shop()
    model.add_transport(first, second, 7)
    model.add_transport("S2", "S1", 5)
    a, b, c = (model.add_machine(name, shop=name[:2]) for name in ("S1->D1", "S1->D2", "S2->D1"))
    product = model.add_product(due=8, output_shop=first)
    top = model.add_job(product)
    model.add_operation(top, {a: 2, c: 1}, name="v1")
    model.add_operation(model.add_job(product, parent=top), {b: 3}, name="v2")
    model.add_operation(model.add_job(product, parent="J1"), {c: 4}, name="v3")
    model.add_operation(
        model.add_job(model.add_product(arrival=4, due=10)), {b: 3, c: 9}, name="v4"
    )
    assert model.build() == misa.read(saved(tmp_path))


def test_dates_become_ticks():
    instance = full_instance()
    oven, bench = instance.machines
    assert instance.transport == ((0, 60), (90, 0))
    assert oven.calendar.shifts == tuple((60 * h, 60 * (h + 8)) for h in (118, 142, 166))
    assert (oven.setups, oven.initial_family) == ((("iron", "brass", 30),), "iron")
    # The holiday begins 42 hours after the start, and has 25 hours.
    assert bench.calendar == Calendar(((0, 480),), 720, ((42 * 60, 67 * 60),))
    assert instance.products[0] == ("Pump", 0, 91 * 60, 2.5, 1)
    assert instance.products[1].due == -(28 * 24 + 6) * 60
    assert instance.operations[0].pin == Pin(1, 180)
    assert [operation.predecessors for operation in instance.operations] == [(), (), (1,), (2, 1)]


def test_an_eight_hour_operation_on_seven_hour_days_ends_after_the_weekend():
    model = Model(start=date(2027, 3, 5), tick=HOUR)
    model.add_shift(model.add_machine("M"), time(8), time(15), days=range(5))
    with_product(model)
    model.add_operation("J1", {"M": 8 * HOUR})
    instance = model.build()
    finish = misa.solve(instance, algorithm="greedy").schedule.makespan
    assert instance.clock.date(finish) == datetime(2027, 3, 8, 10)


def test_after_replaces_the_chain_of_a_job():
    model = small()
    model.add_operation("J", {"M": 1}, name="free", after=[])
    model.add_operation("J", {"M": 1}, after=["cut", "free"])
    assert [step.predecessors for step in model.build().operations] == [(), (), (0, 1)]


@pytest.mark.parametrize(
    "due",
    [
        48, 48.0, np.int32(48), np.float32(48), 48 * HOUR, np.timedelta64(2, "D"),
        np.timedelta64(48 * 3600 * 10**9, "ns"), pd.Timedelta("2D"), date(2027, 3, 2), "2027-03-02",
        np.datetime64("2027-03-02"), "2027-03-03 00:00", np.datetime64("2027-03-03T00", "ns"),
        pd.Timestamp("2027-03-03"), datetime(2027, 3, 2, 23, tzinfo=UTC),
    ],
    ids=repr,
)  # fmt: skip
def test_every_kind_of_time_gives_a_plain_integer(due):
    product = with_product(small(start=MONDAY, tick=HOUR, timezone="Europe/Berlin"), due=due)
    assert (product.due, type(product.due)) == (48, int)


def test_numpy_and_pandas_values_pass_as_names_weights_and_durations():
    model = small()
    model.add_machine(np.int64(7))
    model.add_operation("J", pd.Series({"M": 3, 7: 4}), name=np.str_("drill"))
    assert with_product(model, name=np.int64(1001), weight=np.float32(0.1))[::3] == ("1001", 0.1)
    assert model.build().operations[1][:3] == ("drill", 0, ((0, 3), (1, 4)))


def test_an_aware_start_brings_its_time_zone():
    aware = small(start=MONDAY.replace(tzinfo=ZoneInfo("Asia/Shanghai"))).build()
    assert aware == small(start="2027-02-28T16:00Z", timezone="Asia/Shanghai").build()


def test_what_lies_before_the_start_is_already_there():
    model = small(start=MONDAY, tick=HOUR)
    model.add_downtime("M", date(2027, 1, 1))
    model.add_downtime("M", date(2027, 2, 27), date(2027, 3, 1))
    assert with_product(model, arrival=date(2027, 2, 1)).arrival == 0
    assert model.build().machines[0].calendar.downtime == ((0, 24),)


def test_a_built_instance_does_not_follow_the_model_which_can_be_pickled():
    model = small()
    before = model.build()
    copy = pickle.loads(pickle.dumps(model))
    model.add_operation("J", {"M": 1})
    assert before == copy.build() != model.build()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.add_machine("M"), 'duplicate machine name "M"'),
        (lambda m: m.add_machine("N", shop="s1"), 'Did you mean "S1"'),
        (lambda m: m.add_product(""), "must be text"),
        (lambda m: m.add_product(weight=-1), "weight must be a number from 0"),
        (lambda m: m.add_product(weight="2"), "must be a number"),
        (lambda m: m.add_product(arrival=-1), "is negative"),
        (lambda m: m.add_product(due=pd.NaT), "is missing"),
        (lambda m: m.add_product(due=float("nan")), "whole number"),
        (lambda m: m.add_product(due="03/04/2027"), "must be a date such as"),
        (lambda m: m.add_product(due=MONDAY.replace(tzinfo=UTC)), "has no timezone"),
        (lambda m: m.add_product(due=date.max), "due date"),
        (lambda m: m.add_job("P", "J"), "duplicate job"),
        (lambda m: m.add_job(small().add_product("Q")), "belongs to another model"),
        (lambda m: m.add_job(small().add_shop()), "result of add_product"),
        (lambda m: m.add_operation("J", {}), "needs its machines"),
        (lambda m: m.add_operation("J", 5), "needs its machines"),
        (lambda m: m.add_operation("J", {"M": 1.5}), "whole number"),
        (lambda m: m.add_operation("J", {"M": True}), "whole number"),
        (lambda m: m.add_operation("J", {"M": np.arange(2)}), "not an array"),
        (lambda m: m.add_operation("J", {"M": timedelta(seconds=61)}), "whole tick"),
        (lambda m: m.add_operation("J", {"M": np.timedelta64(1, "ns")}), "whole tick"),
        (lambda m: m.add_operation("J", {"M": np.timedelta64(1, "M")}), "fixed length"),
        (lambda m: m.add_operation("J", {"M": 1}, after="cat"), 'Did you mean "cut"'),
        (lambda m: m.add_transport("S1", "S1", 1), "must be 0"),
        (lambda m: m.add_shift("M", 6, 14), "ticks and a period"),
        (lambda m: m.add_shift("M", 6, 6, period=24), "not after its start"),
        (lambda m: m.add_shift("M", "6:00", "25:00"), "time of day"),
        (lambda m: m.add_shift("M", "6:00", "14:00", days="Mon-Fry"), 'Did you mean "Friday"'),
        (lambda m: m.add_downtime("M", 5), "not after its start"),
        (lambda m: m.add_setup(["M", "N"], "a", "b", 1), "unknown machine"),
    ],
)
def test_a_bad_call_says_why_and_changes_nothing(call, message):
    model = small(start=MONDAY)
    with pytest.raises(InputError, match=message):
        call(model)
    assert model.build() == small(start=MONDAY).build()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.add_shop(), 'no transport time between "S1" and "S2"'),
        (lambda m: m.add_product("Q"), '"Q" has no operations'),
        (lambda m: m.add_job("P", parent=m.add_job("P", "K")), '"K" of "P" has no operations'),
        (lambda m: m.add_precedence("cut", "cut"), "cycle"),
        (lambda m: m.add_pin("cut", m.add_machine(), 0), "cannot run it"),
        (lambda m: m.add_operation("J", {"M": HOUR}), "needs a start date"),
        (lambda m: m.add_shift("M", "6:00", "14:00"), "needs a start date"),
        (lambda m: Model(tick=HOUR), "need a start date"),
        (lambda m: Model(start=MONDAY, tick=60), "must be a timedelta"),
        (lambda m: Model(start=MONDAY.replace(tzinfo=timezone(HOUR))), "name its timezone"),
    ],
)
def test_an_incomplete_model_is_refused(call, message):
    def build():
        call(model := small())
        model.build()

    with pytest.raises(InputError, match=message):
        build()
