"""What purchasing has to get. The expected figures are worked out by hand."""

from datetime import datetime

import openpyxl

from tests.support.old_plants import printed
from tests.support.pump_works import ORDERS, START, opened
from tests.support.serving import planner

# B has to wait for its seals, and V lacks a spring.
MORE = f"{ORDERS}\nB,Pump,4,2027-03-12\nV,Valve,3,2027-03-15"


def listed(plant, at=START):
    return {one.item: one for one in plant.materials(at=at).materials}


def test_each_need_has_its_date_and_what_is_short_its_last_day(tmp_path):
    plant = opened(tmp_path, orders=MORE)
    seal, spring = listed(plant).values()
    assert (seal.needed, seal.in_stock, seal.on_order, seal.short) == (12, 10, 0, 2)
    assert [(one.order, one.quantity, one.short) for one in seal.needs] == [
        ("A", 4, 0),
        ("B", 8, 2),
    ]
    assert plant.clock.date(seal.needs[1].needed_by) == datetime(2027, 3, 4)
    assert plant.clock.date(seal.order_by) == datetime(2027, 3, 1)
    assert spring.needs[0][:5] == ("V", "V/Valve/10", "blocked", spring.needs[0].due, None)
    assert spring.short == 3


def test_work_that_has_begun_has_taken_its_parts_from_the_stock(tmp_path):
    seal = listed(opened(tmp_path, orders=MORE), at="2027-03-02")["Seal"]
    assert (seal.needed, seal.in_stock, seal.short) == (8, 6, 2)


def test_what_the_export_shows_as_begun_is_not_taken_twice(tmp_path):
    progress = "order,item,step,status\nA,Pump,10,done\nA,Pump,20,running"
    seal = listed(opened(tmp_path, orders=MORE, progress=progress), at="2027-03-01 01:00")["Seal"]
    assert (seal.needed, seal.in_stock, seal.short) == (8, 10, 0)


def test_it_follows_holds_cancellations_quantities_and_typed_orders(tmp_path):
    plant = opened(tmp_path, orders=MORE)
    plant.hold("A", at=START)
    plant.cancel("V", at=START)
    plant.change("B", quantity=3, at=START)
    plant.add(item="Pump", quantity=1, order="C", at=START)
    (seal,) = listed(plant).values()
    assert {one.order: (one.state, one.quantity, one.short) for one in seal.needs} == {
        "A": ("on hold", 4, 2),
        "B": ("planned", 6, 0),
        "C": ("planned", 2, 0),
    }


def test_a_delivery_serves_only_the_needs_after_it(tmp_path):
    seal = listed(opened(tmp_path, stock="item,quantity,from\nSeal,2,2027-03-20"))["Seal"]
    assert (seal.in_stock, seal.on_order, seal.short) == (0, 2, 4)


def test_phantoms_yields_and_working_days_count(tmp_path):
    plant = opened(
        tmp_path,
        routings="item,step,machine,time per piece,yield\nPump,10,Mill,1,50%",
        bom="parent,component,quantity,phantom,lead time\n"
        "Pump,Kit,3,yes,\nKit,Bolt,2,,2 working days",
        orders="order,item,quantity,material from\nA,Pump,2,2027-03-09 06:00",
        shifts="days,from,to\nMon-Fri,06:00,14:00",
        stock=None,
    )
    bolt = listed(plant)["Bolt"]
    assert (bolt.needed, bolt.in_stock, bolt.short) == (24, None, 24)
    assert plant.clock.date(bolt.order_by) == datetime(2027, 3, 5, 6)


def test_the_commands_and_the_routes_agree(tmp_path):
    path = opened(tmp_path)._journal.path
    typed = "--item", "Pump", "--quantity", "4", "--due", "2027-03-02", "--at", START
    quoted = printed("quote", path, *typed)
    with planner(path) as api:
        assert api.read("items")["items"] == ["Pump", "Shaft", "Valve"]
        terms = {"item": "Pump", "quantity": 4, "due": "2027-03-02", "at": START}
        assert api.post("/api/items/quote", json=terms).json()["offers"] == quoted["offers"]
        assert api.event("add", **terms | {"item": "X"}).json()["field"] == "item"
        for _ in range(2):
            assert api.event("add", **terms, id="call").ok
        found = api.read("materials", at=START)["materials"]
    assert found == printed("materials", path, "--at", START)["materials"]
    assert (found[0]["short"], found[0]["order_by"]) == (2, "2027-03-01T00:00:00")
    printed("materials", path, "--at", START, "-o", tmp_path / "buy.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "buy.xlsx")["needs"].values)
    assert [row[5] for row in rows] == ["order", "A", "PHONE-1"]
