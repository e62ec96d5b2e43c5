"""One name in two spellings."""

import pytest

from misa import read
from misa.model.names import Names, name_key
from tests.support.questions import answered
from tests.support.tables import SHOP, plant, refusal, save_folder

START = {"settings": "start,2027-03-01"}
FAMILIES = "item,step,machine,time,family\nP,1,Saw,1,Grey\nP,2,Saw,1,grey"


def operations(instance):
    return sorted(one.name for one in instance.operations)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Saw 1", "SAW\xa0\u200b1"),
        ("Saw 1", "saw1"),
        ("S\xe4ge", "SA\u0308GE"),
        ("Straße", "STRASSE"),
        ("004101", "4101.0"),
        ("\uff14101", "4101,00"),
        ("004101/0815 (lot 2)/010", "4101/815 (lot 2)/10"),
    ],
)
def test_spellings_of_one_name(one, other):
    assert name_key(one) == name_key(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [("Säge", "Sage"), ("M-1", "M1"), ("M01", "M1"), ("1.1", "1.10"), ("4.000", "4"), ("10", "1")],
)
def test_different_names(one, other):
    assert name_key(one) != name_key(other)


def test_a_third_spelling_of_two_names_is_neither():
    names = Names(["Saw", "saw", "007", "7"])
    assert [names.find(typed) for typed in ("saw", "SAW", "07")] == ["saw", None, None]


@pytest.mark.parametrize("step", [1, -1])
def test_the_spelling_does_not_depend_on_the_order_of_the_rows(tmp_path, step):
    rows = ["wo-1,10,Saw,1", "WO-1,20,Saw,1", "wo-1,30,saw,1", "0041,10,Saw,1", "41.0,20,Saw,1"]
    instance = plant(tmp_path, START, steps="\n".join(["order,step,machine,time", *rows[::step]]))
    assert sorted(order.name for order in instance.orders) == ["0041", "wo-1"]
    assert len(instance.machines) == 1


def test_the_table_that_defines_a_name_gives_its_spelling(tmp_path):
    steps = "order,step,machine,time\n4101,10,Saw,1\n4101.0,20,Saw,1"
    instance = plant(tmp_path, START, orders="order\n004101", steps=steps)
    assert operations(instance) == ["004101/004101/10", "004101/004101/20"]


def test_orders_and_items_that_are_both_listed_are_two(tmp_path):
    routings = "item,step,machine,time\n7,10,Saw,1\n007,10,Mill,2"
    instance = plant(tmp_path, SHOP, orders="order,item\na,7\nA,007", routings=routings)
    assert operations(instance) == ["A/007/10", "a/7/10"]


@pytest.mark.parametrize(("purpose", "orders"), [("one and the same", 1), ("of its own", 2)])
def test_two_spellings_with_one_step_are_asked_about(tmp_path, purpose, orders):
    steps = "order,step,machine,time\n7,10,Saw,1\n007,10,Mill,2"
    folder = save_folder(tmp_path / "export", START | {"steps": steps})
    assert len(answered(folder, purpose).orders) == orders


@pytest.mark.parametrize(
    ("tables", "count"),
    [
        ({}, 1),
        ({"setups": "from,to,time\nGrey,grey,0"}, 1),
        ({"setups": "from,to,time\nGrey,grey,2"}, 2),
        ({"families": "setup family\nGrey\ngrey"}, 2),
    ],
)
def test_families_are_one_unless_both_are_listed(tmp_path, tables, count):
    (order,) = read(save_folder(tmp_path / "a", SHOP | {"routings": FAMILIES} | tables)).orders
    assert len({one.family for one in order.operations}) == count


def test_a_third_spelling_of_two_families_is_a_mistake(tmp_path):
    routings, families = f"{FAMILIES}\nP,3,Saw,1,GREY", "setup family\nGrey\ngrey"
    assert '"GREY" may be any of' in refusal(tmp_path, SHOP, routings=routings, families=families)
