"""Machines with a load capacity, and the steps that run in them."""

import pytest

from misa.io.instances import AS_FOUND
from misa.model.limits import FULL_LOAD
from misa.model.loads import load_of
from tests.support.questions import answered
from tests.support.tables import SHOP, plant, refusal, save_folder

OVENS = SHOP | {
    "machines": "machine,work centre,load capacity\nSmall,Ovens,10\nLarge,Ovens,30\nSaw,,",
    "orders": "order,item,quantity\nA,P,12",
    "tools": None,
}


def step(**cells):
    row = {"item": "P", "step": 10, "machine": "Ovens", "time per batch": 1, "family": "anneal"}
    row |= {title.replace("_", " "): cell for title, cell in cells.items()}
    return [list(row), list(row.values())]


def loads(instance):
    """For each mode: its hours, the pieces in one load, and its share of a shared one."""
    (operation,) = instance.orders[0].operations
    shared = [load_of(instance.plant, operation, mode) for mode in operation.modes]
    return [
        (mode.duration / 60, mode.rate.load, load and load.size / FULL_LOAD)
        for mode, load in zip(operation.modes, shared, strict=True)
    ]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({}, [(2, 10, None), (1, 30, 0.4)]),
        ({"load_per_piece": 4}, [(6, 2, None), (2, 7, None)]),
        ({"load_per_piece": 0.5}, [(1, 20, 0.6), (1, 60, 0.2)]),
        ({"load_size": 11}, [(2, 10, None), (2, 11, None)]),
        ({"load_per_piece": 15}, [(6, 2, None)]),
        ({"yield": "40%"}, [(3, 10, None), (1, 30, 1)]),
    ],
)
def test_each_oven_takes_a_lot_in_as_many_loads_as_it_needs(tmp_path, cells, expected):
    assert loads(plant(tmp_path, OVENS, routings=step(**cells))) == expected


def test_a_quantity_that_is_no_count_of_pieces_fills_the_oven(tmp_path):
    tables = OVENS | {"orders": "order,item,quantity\nA,P,2.5"}
    instance = plant(tmp_path, tables, routings=step(machine="Small", load_per_piece=4))
    assert loads(instance) == [(1, 2.5, 1)]


def test_each_place_is_an_oven(tmp_path):
    machines = "machine,places,load capacity\nOvens,2,24"
    assert loads(plant(tmp_path, OVENS, machines=machines, routings=step())) == [(1, 24, 0.5)] * 2


@pytest.mark.parametrize(
    ("cell", "words"), [(31, "use a larger machine"), (0, "above 0"), ("big", "above 0")]
)
def test_a_load_per_piece_that_cannot_be(tmp_path, cell, words):
    message = refusal(tmp_path, OVENS, routings=step(load_per_piece=cell))
    assert "routings.csv, row 2, column F (load per piece)" in message
    assert words in message


def test_a_load_capacity_of_zero_is_refused(tmp_path):
    message = refusal(tmp_path, OVENS, machines="machine,load capacity\nOvens,0", routings=step())
    assert "machines.csv, row 2, column B (load capacity)" in message
    assert "Leave it blank" in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"routings": step(family="")}, 'without a "setup family" shares no load'),
        ({"routings": step(tool="Rack"), "tools": "tool\nRack"}, "needs a tool shares no load"),
        ({"routings": step(time_per_piece=1)}, "times per piece do not add up"),
        ({"routings": step(load_per_piece=15)}, 'does not fit into "Small"'),
        ({"routings": step(machine="Saw", load_per_piece=2)}, "load per piece has no effect"),
    ],
)
def test_what_keeps_a_load_unshared_is_noted(tmp_path, caplog, changes, words):
    plant(tmp_path, OVENS, **changes)
    assert words in caplog.text


def test_no_lot_overlaps_into_an_oven(tmp_path, caplog):
    routings = "item,step,machine,time per piece,transfer quantity\nP,10,Saw,1,2\nP,20,Ovens,1,"
    instance = plant(tmp_path, OVENS, routings=routings)
    assert instance.orders[0].operations[0].rules.transfer is None
    assert "no effect into or out of a machine with a load capacity" in caplog.text


@pytest.mark.parametrize(
    "title", ["Capacity", "Batch capacity", "Load capacity (kg)", "Load capacity (h)"]
)
def test_another_capacity_makes_an_oven_only_if_the_user_says_so(tmp_path, title):
    tables = OVENS | {"machines": f"machine,{title}\nOvens,24", "routings": step()}
    path = save_folder(tmp_path / "plant", tables)
    assert not answered(path, "To plan without").plant.ovens
    assert loads(answered(path, "as the load capacity")) == [(1, 24, 0.5)]


def test_new_orders_find_the_capacities_of_a_live_plant(tmp_path):
    known = plant(tmp_path, OVENS, routings=step()).plant
    steps = "order,quantity,machine,time per batch,family\nB,25,Small,1,anneal"
    path = save_folder(tmp_path / "new", {"steps": steps, "settings": SHOP["settings"]})
    assert loads(AS_FOUND._replace(plant=known).instance(path)) == [(3, 10, None)]
