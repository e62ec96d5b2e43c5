"""Order lines, statuses, quantities done and material dates."""

import pytest

from misa import InputError
from tests.support.work_left import read

HEAD = "order,item,quantity,status\nA,Leg,4,\n"


def test_a_line_joins_the_name_however_a_spreadsheet_shows_it():
    found = read(orders="Sales Order,Line,Item,Qty\nSO-1,010,Leg,4\nSO-1,2.0,Leg,8\nSO-2,,Leg,2")
    assert found.work == {"SO-1/10/Leg/10": 1, "SO-1/2/Leg/10": 2, "SO-2/Leg/10": 0.5}


@pytest.mark.parametrize(
    ("word", "reason"),
    [
        *((word, None) for word in ("Firm Planned", "in_progress", "Confirmed", "40 - Released")),
        *((word, None) for word in ("REL  PRT PCNF PRC", "Not Started", "Not completed", "生产中")),
        *((word, "done") for word in ("COMPLETE", "To Close", "REL CNF DLV", "已完成")),
        *((word, "closed") for word in ("Closed", "TECO PRT CNF", "abgeschlossen")),
        *((word, "cancelled") for word in ("Canceled", "CRTD DLFL")),
    ],
)
def test_usual_status_words(word, reason):
    found = read(orders=f"{HEAD}B,Leg,8,{word}")
    assert found.orders_left_out.get("B") == reason
    assert ("B/Leg/10" in found.work) == (reason is None)


def test_closed_orders_are_counted_and_need_no_routing_or_sound_cells():
    found = read(
        orders=f"{HEAD}B,Stool,0,closed\nC,Stool,x,closed\nD,,,void",
        bom="parent,component\nStool,Leg",
    )
    assert found.work == {"A/Leg/10": 1}
    assert "3 orders left out: 1 cancelled, 2 closed" in found.notes


def test_a_closed_order_moves_neither_the_start_nor_another_name():
    orders = "item,arrival,status\nLeg,2019-01-07,closed\nLeg,2027-03-02,open"
    found = read(settings=None, orders=orders)
    assert f"{found.instance.clock.start:%F}" == "2027-03-02"
    assert list(found.work) == ["Leg #2/Leg/10"]


def test_only_the_rest_is_made_at_every_level():
    found = read(orders="order,item,quantity,qty completed\nA,Desk,10,4\nB,Stool,3,5")
    assert found.work == {"A/Desk/10": 4, "A/Desk/20": 8, "A/Desk/30": 1, "A/Leg/10": 6}
    assert found.quantities == {"A": (10, 4)}
    assert found.orders_left_out == {"B": "done"}


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ("order,item,status\nA,Leg,closed\nB,Leg,done", "nothing is left to make of the 2 orders"),
        ("order,item,quantity,quantity done\nA,Leg,4,-1", "0 or more"),
        ("order,item,quantity done\nA,Leg,4", "needs its quantity"),
        ("order,item,quantity\nA,Leg,4\nA,Leg,5", 'in row 2 already.*"line"'),
        ("order,item,release no\nA,Leg,1\nA,Leg,2", "in row 2 too"),
    ],
)
def test_mistakes(orders, message):
    with pytest.raises(InputError, match=message):
        read(orders=orders)


def test_an_order_listed_for_each_material_waits_for_the_last():
    found = read(
        orders="order,item,Matl,material from\nA,Leg,Oak,2027-03-03\nA,Leg,Glue,2027-02-01"
    )
    assert (found.work, found.releases) == ({"A/Leg/10": 0.25}, {"A/Leg/10": 48})
