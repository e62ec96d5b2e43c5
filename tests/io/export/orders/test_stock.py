"""Rows of the stock table. The order needs 40 legs."""

import pytest

from tests.support.questions import answered
from tests.support.tables import save_folder, save_xlsx
from tests.support.work_left import DESKS, read


def legs(instance):
    operation = instance.orders[0].by_name.get("A/Leg/10")
    return operation.size.pieces if operation else 0


def test_rows_add_up_and_a_negative_one_comes_off():
    assert legs(read(stock="item,quantity,bin\nLeg,10,a\nLeg,10,b\nLeg,-5,a").instance) == 25


def test_rows_of_an_item_that_no_order_needs_are_never_at_fault():
    stock = "item,quantity,from\nDesk,,\nDesk,many,soon\nDesk,1,\nDesk,1,\nOil,,\nLeg,0,soon"
    assert read(orders="order,item\nA,Leg", stock=stock).work == {"A/Leg/10": 0.25}


@pytest.mark.parametrize(
    ("save", "rows", "purpose", "made"),
    [
        (save_folder, "Leg,\nLeg,5", "none is in stock", 35),
        (save_xlsx, "Leg,\nLeg,5", "always there", 0),
        (save_folder, "Leg,10\nLeg,10", "further pieces", 20),
        (save_xlsx, "Leg,10\nLeg,10", "only repeats", 30),
        (save_folder, "00Leg.,9", "same item", 31),
        (save_folder, "00Leg.,9", "different items", 40),
    ],
)
def test_an_unclear_row_is_asked_about(tmp_path, save, rows, purpose, made):
    path = save(tmp_path / "plant", DESKS | {"stock": f"item,quantity\n{rows}"})
    assert legs(answered(path, purpose)) == made
