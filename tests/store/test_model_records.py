"""Orders and master data come back from the file whole, and take little room in it."""

from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from inspect import signature
from itertools import permutations
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

import pytest

import misa
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.order import Order, Rules
from misa.model.setups import Setup
from misa.store.file import creation
from misa.store.master_records import MasterRecords
from tests.support.floors import chains, create, one_machine, whole_floor
from tests.support.plant_files import altered, save, value_of

# It starts at the second 02:30 of the night when the clocks go back.
CLOCK = Clock(datetime(2027, 10, 31, 2, 30, fold=1), timedelta(seconds=30), "Europe/Berlin")
SAMPLES = {int: 7, float: 2.5, str: "Börse", bool: True, Fraction: Fraction(2, 7), Clock: CLOCK}


def filled(kind):
    """A value of a type with no field at its default, found from the annotations alone.

    So a field that joins the model joins these tests."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind in SAMPLES:
        return SAMPLES[kind]
    if origin is Literal:
        return arguments[-1]
    if origin in (Union, UnionType):
        return filled(next(one for one in arguments if one is not NoneType))
    if origin is tuple:
        return tuple(filled(one) for one in arguments if one is not ...)
    types, parameters = get_type_hints(kind), signature(kind).parameters
    values = {name: filled(types[name]) for name in parameters}
    values |= {name: False for name, one in parameters.items() if one.default is True}
    assert all(values[name] != one.default for name, one in parameters.items())
    return kind(**values)


def with_machines(instance, **changes):
    machines = tuple(one._replace(**changes) for one in instance.plant.machines)
    return replace(instance, plant=replace(instance.plant, machines=machines))


def test_every_field_of_an_order_is_stored(tmp_path):
    plant, order = create(tmp_path, one_machine()), filled(Order)
    before = whole_floor(plant)
    save(plant, before, replace(before, orders={order.name: order}))
    assert whole_floor(plant).orders == {order.name: order}


def test_every_field_of_the_master_data_is_stored_at_the_start_and_as_a_change(tmp_path):
    # The store names the fields of a clock itself, to keep the fold of its start.
    assert list(signature(Clock).parameters) == ["start", "tick", "timezone"]
    full = filled(MasterData)
    bare = MasterData((), (), (Machine("M", 0), Machine("N", 0)), (Resource("R", "operator"),))
    states = [full, bare, full, replace(full, resources=())]
    with creation(tmp_path / "plant.db") as connection:
        records = MasterRecords(connection)
        for event, (before, after) in enumerate(zip([None, *states], states, strict=False)):
            records.save(event, before, after)
        assert [records.load(event) for event in range(4)] == states


def test_a_field_that_the_file_does_not_know_yet_has_its_default(tmp_path):
    create(tmp_path, with_machines(one_machine(), centres=("Saws",)))
    path = altered(tmp_path / "plant.db", "DELETE FROM master_changes WHERE field = 'centres'")
    assert whole_floor(misa.Plant(path)).plant.machines == (Machine("M0", 0),)


def test_equal_modes_and_rules_are_one_object_after_loading(tmp_path):
    instance = one_machine(("A", 0, 9, [1, 2]), ("B", 0, 9, [2, 1]))
    orders = [o.with_each(lambda one: one.replace(rules=Rules(3))) for o in instance.orders]
    floor = whole_floor(create(tmp_path, replace(instance, orders=tuple(orders))))
    operations = [one for order in floor.orders.values() for one in order.operations]
    assert len({id(one.modes) for one in operations}) == 2
    assert len({id(one.rules) for one in operations}) == 1


@pytest.mark.parametrize(
    "setups",
    [
        (Setup("", "", 5),),
        tuple(Setup(f"F{a}", f"F{b}", 1 + a * b % 97) for a, b in permutations(range(60), 2)),
    ],
    ids=["any", "matrix"],
)
def test_setups_are_stored_once_and_an_extra_shift_stores_one_calendar(tmp_path, setups):
    instance = chains(("A", 0, 9, [{0: 1}]), shops=[0] * 10)
    instance = with_machines(instance, setups=setups, calendar=Calendar(((0, 8),), 24))
    plant, path = create(tmp_path, instance), tmp_path / "plant.db"
    stored = "SELECT sum(length(value)) FROM master_values"
    assert (size := value_of(path, stored)) < 1000 + 5 * len(setups)
    plant.shift("M3", since=8, until=12)
    changes = "SELECT group_concat(part || position || field) FROM master_changes WHERE event = 2"
    assert value_of(path, changes) == "machines3calendar"
    plant.undo()
    assert value_of(path, stored) - size < 100
    assert whole_floor(plant, 2).plant.machines[3].calendar.extra == ((8, 12),)
    assert whole_floor(plant).plant == instance.plant


def test_an_outage_stays_with_its_operator_when_a_machine_joins(tmp_path):
    instance = one_machine()
    crew = Resource("Ada", "operator"), Resource("Bo", "operator")
    plant = create(tmp_path, replace(instance, plant=replace(instance.plant, resources=crew)))
    plant.down("Ada", at=2)
    after = (before := whole_floor(plant)).copy()
    after.set_plant(replace(after.plant, machines=(*after.plant.machines, Machine("New", 0))))
    save(plant, before, after)
    assert [whole_floor(plant, event).outages for event in (2, 3)] == [
        {(1, 2): None},
        {(2, 2): None},
    ]
    assert value_of(tmp_path / "plant.db", "SELECT count(*) FROM outages") == 1
