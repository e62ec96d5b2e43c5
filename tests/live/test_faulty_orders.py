"""An export with a fault in a few orders: a sync takes all the others."""

import json
from itertools import count

import pytest

import misa
from misa.cli.main import main
from misa.live.export_file import Background, read_export
from tests.support.tables import save_folder

ORDERS = """order,item,quantity,due,status,parent order
A,Frame,2,2027-03-10,open,
B,Frame,2,2027-03-11,open,
C,Frame,2,2027-03-12,open,
D,Gate,2,2027-03-15,open,
E,Fence,2,2027-03-16,open,"""
ROUTINGS = """item,step,machine,time per piece,at a break
Frame,10,Saw,1,
Gate,10,Saw,1,
Gate,20,Weld,2,
Fence,10,Weld,1,never
Hinge,10,Saw,1,"""
TABLES = {
    "machines": "machine\nSaw\nWeld",
    "orders": ORDERS,
    "routings": ROUTINGS,
    "bom": "parent,component,quantity\nGate,Hinge,2",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00",
    "settings": "start,2027-03-01",
}


@pytest.fixture
def read(tmp_path):
    known = Background("", misa.read(save_folder(tmp_path / "first", TABLES)).plant, 0)
    numbers = count()

    def later(**changes):
        folder = save_folder(tmp_path / f"export {next(numbers)}", TABLES | changes)
        return read_export(folder, None, None, known).instance

    return later


def orders(old, new):
    return {"orders": ORDERS.replace(old, new)}


@pytest.mark.parametrize(
    ("changes", "faulty", "words"),
    [
        (orders("B,Frame", "B,Stool"), "B", 'item "Stool" has no routing'),
        (orders("B,Frame,2", "B,Frame,two"), "B", "orders.csv, row 3, column C"),
        (orders("2027-03-11", "2072-03-11"), "B", "Is a year mistyped?"),
        (orders("11,open,", "11,open,,stray"), "B", "more cells than the header"),
        (orders("11,open", "11,parked"), "B", 'unknown status "parked"'),
        (orders("B,Frame,2", "B,Frame,2000000000000"), "B", "past the limit"),
        (orders("E,Fence,2", "E,Fence,9"), "E", "must never pause"),
        (orders("E,Fence,2,2027-03-16,open", "E,Fence,9,2027-03-16,on hold"), "E", "never pause"),
        ({"routings": ROUTINGS.replace("20,Weld", "20,Laser")}, "D", 'unknown machine "Laser"'),
        ({"routings": ROUTINGS.replace("Hinge,10,Saw,1", "Hinge,10,Saw,")}, "D", "needs a time"),
        ({"bom": "parent,component,quantity\nGate,Latch,2"}, "D", '"Latch" has no routing'),
        ({"progress": "order,step,status\nC,99,done"}, "C", "99"),
        (orders("E,Fence,2,2027-03-16,open,", "E,Stool,2,2027-03-16,open,A"), "AE", 'order "E"'),
    ],
)
def test_a_fault_sets_aside_the_orders_that_it_reaches(read, changes, faulty, words):
    instance = read(**changes)
    export = instance.export
    assert [name for name, _ in export.faulty] == list(faulty)
    assert words in export.faulty[0][1][0]
    assert {order.name for order in instance.orders} == set("ABCDE") - set(faulty)
    assert not export.orders_left_out
    assert not export.withheld


def test_a_fault_is_told_without_the_folder_of_the_export(read):
    [(_, [fault])] = read(**orders("B,Frame", "B,Stool")).export.faulty
    assert fault.startswith("orders.csv, row 3, column B (item): ")


def test_an_order_that_is_past_the_faulty_step_is_read(read):
    instance = read(
        orders=f"{ORDERS}\nF,Gate,2,2027-03-15,open,",
        routings=ROUTINGS.replace("Gate,10,Saw", "Gate,10,Laser"),
        progress="order,step,status\nF,10,done",
    )
    assert [name for name, _ in instance.export.faulty] == ["D"]


def test_a_table_of_steps_is_taken_for_its_sound_orders(read, tmp_path):
    steps = "order,step,machine,time\nA,10,Saw,1\nB,10,Saw,soon\nB,20,Saw,1\nC,10,Saw,1"
    folder = save_folder(tmp_path / "steps", {"steps": steps})
    instance = read_export(folder, None, None, Background("", read().plant, 0)).instance
    assert [name for name, _ in instance.export.faulty] == ["B"]
    assert [order.name for order in instance.orders] == ["A", "C"]


def test_an_order_of_odoo_without_a_bill_is_set_aside(read, tmp_path):
    files = {
        "mrp.production": "Reference,Product,Quantity,State\n"
        "MO/1,Leg,4,Confirmed\nMO/2,Stool,1,Confirmed\nMO/3,Leg,2,Confirmed",
        "mrp.bom": "Product,Quantity,BoM Type,BoM Lines/Component,BoM Lines/Quantity,"
        "Operations/Operation,Operations/Work Center,Operations/Manual Duration\n"
        "Leg,1,Manufacture this product,Beech,0.4,Cut,Saw,5",
        "mrp.workcenter": "Work Center\nSaw",
    }
    folder = save_folder(tmp_path / "odoo", files)
    instance = read_export(folder, None, "odoo", Background("", read().plant, 0)).instance
    assert [name for name, _ in instance.export.faulty] == ["MO/2"]
    assert [order.name for order in instance.orders] == ["MO/1", "MO/3"]


def test_stock_that_a_faulty_order_may_need_closes_no_other(read):
    export = read(**orders("A,Frame,2", "A,Frame,two"), stock="item,quantity\nFrame,2").export
    assert [name for name, _ in export.faulty] == ["A", "B"]


@pytest.mark.parametrize(
    "changes",
    [
        {"routings": ROUTINGS.replace("Frame,10,Saw", "Frame,10,Laser")},
        {"shifts": "days,from,to\nMon-Fri,06:00,soon"},
        {"routings": f"{ROUTINGS}\n,30,Saw,1,"},
    ],
    ids=["most orders", "the plant", "nobody's row"],
)
def test_other_faults_refuse_the_whole_export(read, changes):
    with pytest.raises(misa.InputError):
        read(**changes)


def test_only_a_sync_sets_orders_aside(tmp_path):
    folder = save_folder(tmp_path / "export", TABLES | orders("B,Frame", "B,Stool"))
    with pytest.raises(misa.InputError, match="no routing"):
        misa.read(folder)


def test_an_export_without_work_to_plan_is_read(read):
    assert len(read(**orders("open", "done")).export.orders_left_out) == 5
    assert len(read(**orders("open", "on hold")).withheld) == 5


def test_only_plain_words_say_that_an_order_has_not_started(read):
    assert read(**orders("11,open", "11,Not started")).export.not_started == ("B",)


def test_a_sync_lists_faulty_orders_first_until_they_are_read(tmp_path, capsys):
    at, database = "2027-03-01 00:00", str(tmp_path / "plant.db")
    first = save_folder(tmp_path / "first", TABLES)
    plant = misa.Plant.create(database, misa.read(first), at=at)
    rows = ORDERS.replace("B,Frame,2,2027-03-11", "B,Stool,2,2027-03-25").replace("03-12", "03-19")
    later = str(save_folder(tmp_path / "later", TABLES | {"orders": rows}))

    assert main(["plant", "sync", database, later, "--at", at]) == 3
    assert capsys.readouterr().out.split()[:3] == ["Not", "read", "B:"]
    dues = {order.name: plant.clock.date(order.due - 1).day for order in plant.status(at=at).orders}
    assert (dues["B"], dues["C"]) == (11, 19)

    assert main(["plant", "sync", database, later, "--at", at, "--json"]) == 3
    assert [one["order"] for one in json.loads(capsys.readouterr().out)["faulty"]] == ["B"]
    assert [name for name, _ in plant.status(at=at).faulty] == ["B"]

    assert main(["plant", "sync", database, str(first), "--at", at]) == 0
    assert not plant.status(at=at).faulty
