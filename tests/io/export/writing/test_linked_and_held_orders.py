import pytest

import misa
from tests.support.tables import plant

PLANT = {
    "machines": "machine\nSaw\nMill",
    "orders": "order,item\nA,P\nB,Q",
    "routings": "item,step,machine,time\nP,10,Saw,1\nP,20,Mill,2\nQ,10,Mill,4",
    "settings": "start,2027-03-01\nspread,0",
}


def written(tmp_path, **changes):
    misa.write(plant(tmp_path, PLANT, **changes), tmp_path / "copy")
    settings = (tmp_path / "copy" / "settings.csv").read_text()
    return misa.read(tmp_path / "copy"), settings


def test_tables_without_anything_new_keep_their_version(tmp_path):
    assert "format version,1" in written(tmp_path)[1]


@pytest.mark.parametrize(("step", "waits"), [("", [("B",), ()]), ("20", [(), ("B",)])])
def test_a_parent_still_waits_for_its_child(tmp_path, step, waits):
    copy, settings = written(
        tmp_path, orders=f"order,item,parent order,parent step\nA,P,,\nB,Q,A,{step}"
    )
    assert [one.after_orders for one in copy.orders[0].operations] == waits
    assert "format version,3" in settings


def test_working_days_still_skip_the_weekend_and_holidays(tmp_path):
    copy, _ = written(
        tmp_path,
        orders="order,item\nA,P",
        routings="item,step,machine,time,vendor,lead time,wait after\n"
        "P,10,Saw,2,,,0.5 working days\nP,20,,,Plater,2 working days,",
        shifts="days,from,to\nMon-Fri,06:00,14:00",
        holidays="date\n2027-03-08",
        settings="start,2027-03-05",
    )
    saw, plater = (one.rules for one in copy.orders[0].operations)
    assert (saw.wait_after, saw.wait_in_working_days) == (12 * 60, True)
    assert plater.lead_in_working_days
    assert copy.plant.working_days.shifts == ((0, 5 * 24 * 60),)
    assert copy.plant.working_days.downtime == ((3 * 24 * 60, 4 * 24 * 60),)


def test_an_order_on_hold_and_its_parent_stay_withheld(tmp_path):
    orders = "order,item,status,parent order\nA,P,,\nB,Q,on hold,A\nC,Q,,"
    copy, _ = written(tmp_path, orders=orders)
    assert [order.name for order in copy.orders] == ["C"]
    assert {one.order.name: one.reason for one in copy.withheld} == {"A": "blocked", "B": "held"}


def test_a_shortage_is_a_loss_that_is_named(tmp_path):
    with pytest.raises(misa.InputError, match='order "A" is blocked for want of "Tube"'):
        written(
            tmp_path,
            bom="parent,component\nP,Tube",
            items="item,bought\nTube,yes",
            stock="item,quantity\nTube,0",
        )
