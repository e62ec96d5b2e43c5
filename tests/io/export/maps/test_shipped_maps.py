"""Small exports in the layouts of Odoo and ERPNext, with their times worked out by hand."""

from datetime import datetime
from pathlib import Path

import pytest

import misa
from misa.io.instances import Reading
from tests.support.erp_exports import exported, finish, minutes
from tests.support.tables import SHOP, refusal

ODOO = {
    "Manufacturing Order (mrp.production)": """
        Reference,Product,Quantity To Produce,Quantity Produced,State,Scheduled Date,Deadline
        WH/MO/00001,[ST] Stool,4,0,Confirmed,2027-03-01 08:00:00,2027-03-02 16:00:00
        WH/MO/00002,[ST] Stool,9,9,Done,2027-03-01 08:00:00,2027-03-01 12:00:00
        WH/MO/00003,[ST] Stool,5,0,Cancelled,2027-03-01 08:00:00,
    """,
    "Bill of Material (mrp.bom)": (
        "Product,Quantity,BoM Type,BoM Lines/Component,BoM Lines/Quantity,Operations/Operation,"
        """Operations/Work Center,Operations/Manual Duration,Operations/Work Center/Setup Time
        [ST] Stool,1,Manufacture this product,[LK] Leg kit,1,Glue,Bench,20,0
        ,,,[SE] Seat,1,Drill,Saw,5,10
        ,,,,,Glue,Bench,10,0
        [LK] Leg kit,2,Kit,[LG] Leg,6,,,,
        ,,,[SC] Screw,12,,,,
        [LG] Leg,1,Manufacture this product,[BE] Beech,0.4,Cut,Saw,2.5,10"""
    ),
    "Work Center (mrp.workcenter)": "Work Center,Time Efficiency\nSaw,50\nBench,100",
}
ERPNEXT = {
    "Work Order": (
        "ID,Item To Manufacture,Qty To Manufacture,Manufactured Qty,Status,Planned Start Date,"
        """Expected Delivery Date
        MFG-WO-2027-00001,STOOL,6,2,In Process,2027-03-01 08:00:00,2027-03-02
        MFG-WO-2027-00002,STOOL,3,3,Completed,2027-03-01 08:00:00,2027-03-01"""
    ),
    "BOM": (
        "Item,Quantity,Item Code (Items),Qty (Items),Operation (Operations),"
        """Workstation (Operations),Workstation Type (Operations),Operation Time  (Operations)
        STOOL,2,LEG,6,Glue,Bench,,40
        ,,SEAT,2,Drill,,Saws,10
        ,,SCREW,12,,,,
        LEG,10,BEECH,4,Cut,Saw 1,Saws,25"""
    ),
    "Workstation": """
        Workstation Name,Workstation Type,Job Capacity
        Saw 1,Saws,1
        Saw 2,Saws,1
        Bench,,2
    """,
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_odoo(tmp_path, suffix):
    instance, _, unread, *_ = Reading.of(None, "odoo").read(exported(tmp_path, ODOO, suffix))
    assert [product.name for product in instance.products] == ["WH/MO/00001"]
    # Two kits hold six legs, so four stools take twelve. The saw takes twice the time, but
    # for its setup.
    assert minutes(instance) == {
        "[LG] Leg/1": {"Saw": 10 + 60},
        "[ST] Stool/1": {"Bench": 80},
        "[ST] Stool/2": {"Saw": 10 + 40},
        "[ST] Stool/3": {"Bench": 40},
    }
    assert finish(instance) == datetime(2027, 3, 1, 12, 0)
    assert not unread


def test_erpnext(tmp_path, caplog):
    instance = misa.read(exported(tmp_path, ERPNEXT), map="erpnext")
    # Four stools are left to make, with twelve legs.
    assert minutes(instance) == {
        "LEG/1": {"Saw 1": 30},
        "STOOL/1": {"Bench #1": 80, "Bench #2": 80},
        "STOOL/2": {"Saw 1": 20, "Saw 2": 20},
    }
    assert instance.clock.date(instance.products[0].due) == datetime(2027, 3, 3)
    assert finish(instance) == datetime(2027, 3, 1, 10, 10)
    assert "not read" not in caplog.text


def test_own_tables_may_stand_beside_the_exports(tmp_path):
    own = {"shifts": "days,from,to\nMon-Fri,08:00,10:00", "settings": "start,2027-03-03"}
    instance = misa.read(exported(tmp_path, ODOO | own), map="odoo")
    assert finish(instance) == datetime(2027, 3, 4, 10, 0)


@pytest.mark.parametrize(("system", "files"), [("odoo", ODOO), ("erpnext", ERPNEXT)])
def test_a_copy_of_the_first_version_of_a_map_still_opens(tmp_path, system, files):
    if system == "odoo":
        files = files | {"Work Center (mrp.workcenter)": "Work Center\nSaw\nBench"}
    folder, copy = exported(tmp_path, files), Path(__file__).with_name(f"{system}_version_1.toml")
    assert minutes(misa.read(folder, map=copy)) == minutes(misa.read(folder, map=system))


def test_a_base_quantity_is_above_zero(tmp_path):
    routings = "item,machine,time per piece,base quantity\nP,Saw,1,0"
    assert "more than 0" in refusal(tmp_path, SHOP, routings=routings)


def test_a_base_quantity_beside_a_plain_time_is_asked_about(tmp_path):
    routings = "item,machine,time,base quantity\nP,Saw,1,100"
    assert "may be for the base quantity" in refusal(tmp_path, SHOP, routings=routings)
