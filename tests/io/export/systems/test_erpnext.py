"""ERPNext's rules, on small exports whose times are worked out by hand."""

from datetime import datetime

import pytest

import misa
from tests.support.erp_exports import exported, finish, minutes, shipped, waits
from tests.support.questions import answered

TITLES = (
    "ID,Item,Quantity,Item Code (Items),Qty (Items),Operation (Operations),"
    "Workstation (Operations),Operation Time  (Operations)"
)
STOOL = "B-STOOL-1,STOOL,1,LEG,3,Glue,Bench,20"
QUICK = "B-STOOL-2,STOOL,1,LEG,3,Glue,Bench,10"
LEG = "B-LEG-1,LEG,1,BEECH,0.4,Cut,Saw,5"
ORDERS = "ID,Item To Manufacture,Qty To Manufacture,Status"
FOUR = "WO-1,STOOL,4,Not Started"
MAP = shipped("erpnext")


@pytest.fixture
def export(request, tmp_path):
    def write(*bills, titles=TITLES, orders=f"{ORDERS}\n{FOUR}", stations="ID\nSaw\nBench"):
        files = {"Work Order": orders, "BOM": "\n".join((titles, *bills)), "Workstation": stations}
        return exported(tmp_path, files, getattr(request, "param", ".csv"))

    return write


def read(folder):
    return misa.read(folder, map="erpnext")


def test_the_newer_labels(export):
    titles = TITLES.replace("Item,Quantity", "Item to Manufacture,Quantity (Output Qty)")
    folder = export(STOOL, LEG, titles=titles.replace("(Items)", "(Components)"))
    assert minutes(read(folder)) == {"LEG/1": {"Saw": 60}, "STOOL/1": {"Bench": 80}}


@pytest.mark.parametrize("export", [".csv", ".xlsx"], indirect=True)
def test_a_fixed_time_counts_once_and_a_batch_shares_its_time(export):
    titles = f"{TITLES},Fixed Time (Operations),Batch Size (Operations)"
    folder = export(f"{STOOL},1,1", f"{LEG},0,6", titles=titles)
    assert minutes(read(folder)) == {"LEG/1": {"Saw": 10}, "STOOL/1": {"Bench": 20}}


@pytest.mark.parametrize(("purpose", "time"), [("time is for the batch", 40), ("times the", 20)])
def test_a_batch_in_a_bill_of_several_pieces_is_asked_about(export, purpose, time):
    folder = export("B,STOOL,2,NAIL,3,Glue,Bench,20,2", titles=f"{TITLES},Batch Size (Operations)")
    assert minutes(answered(folder, purpose, MAP)) == {"STOOL/1": {"Bench": time}}


@pytest.mark.parametrize(("ids", "minute"), [("000", 48), ("112", 28)])
def test_operations_of_one_sequence_id_run_side_by_side_unless_it_is_zero(export, ids, minute):
    rows = "B,STOOL,1,NAIL,3,Cut,Saw,5", ",,,,,Sand,Bench,5", ",,,,,Glue,Bench,2"
    bill = (f"{row},{id}" for row, id in zip(rows, ids, strict=True))
    folder = export(*bill, titles=f"{TITLES},Sequence ID (Operations)")
    assert finish(read(folder)) == datetime(2027, 3, 1, 0, minute)


def test_two_bills_of_an_item_are_asked_about_by_name(export):
    instance = answered(export(STOOL, QUICK, LEG), "B-STOOL-2", MAP)
    assert minutes(instance)["STOOL/1"] == {"Bench": 40}


@pytest.mark.parametrize("title", ["Is Default", "Is Active"])
def test_the_default_or_the_only_active_bill_holds(export, title):
    folder = export(f"{STOOL},0", f"{QUICK},1", f"{LEG},1", titles=f"{TITLES},{title}")
    assert minutes(read(folder))["STOOL/1"] == {"Bench": 40}


def test_each_order_goes_by_the_bill_that_it_names(export):
    orders = f"{ORDERS},BOM No\n{FOUR},B-STOOL-1\nWO-2,STOOL,4,Draft,B-STOOL-2"
    times = minutes(read(export(STOOL, QUICK, LEG, orders=orders)))
    assert (times["STOOL/1"], times["STOOL (B-STOOL-2)/1"]) == ({"Bench": 80}, {"Bench": 40})


def test_a_bill_that_an_order_names_must_be_there(export):
    with pytest.raises(misa.InputError, match='no bill of materials "B-STOOL-9"'):
        read(export(STOOL, LEG, orders=f"{ORDERS},BOM No\n{FOUR},B-STOOL-9"))


def test_the_orders_of_a_production_plan_go_into_each_other(export):
    orders = f"""
        {ORDERS},Production Plan
        {FOUR},PP-1
        WO-2,STOOL,2,Not Started,PP-1
        WO-3,LEG,18,Not Started,PP-1
        WO-4,BEECH,7.2,Not Started,PP-1
        WO-5,LEG,5,Completed,PP-2
    """
    instance = read(export(STOOL, LEG, "B-BEECH,BEECH,1,LOG,1,Cut,Saw,5", orders=orders))
    assert waits(instance) == {"WO-1": ["WO-3"], "WO-2": ["WO-3"], "WO-3": ["WO-4"], "WO-4": []}
    assert len(instance.operations) == 4


def test_working_hours_are_read_and_the_days_off_are_asked(export):
    stations = """
        ID,Holiday List,Start Time (Working Hours),End Time (Working Hours)
        Saw,,,
        Bench,Year,08:00:00,08:10:00
        ,,09:00:00,09:05:00
    """
    instance = answered(export(STOOL, LEG, stations=stations), "to Friday", MAP)
    assert finish(instance) == datetime(2027, 3, 8, 8, 5)


def test_the_usual_further_columns_get_no_question(export):
    orders = (
        f"{ORDERS},Series,Company,Sales Order,Planned End Date,Actual Start Date,Lead Time,"
        "Material Transferred for Manufacturing,Use Multi-Level BOM,Target Warehouse,Stock UOM,"
        "Required Qty (Required Items),Item Code (Required Items)\n"
        f"{FOUR},WO-,Acme,SO-1,2027-03-05,2027-02-27,90,4,1,Stores,Nos,12,LEG\n{',' * 14}8,NAIL"
    )
    titles = (
        f"{TITLES},Item Name,Item UOM,With Operations,Routing,Total Cost,ID (Items),UOM (Items),"
        "Rate (Items),Qty Consumed Per Unit (Items),Conversion Factor (Items),ID (Operations),"
        "Hour Rate (Operations),Operating Cost (Operations),Description (Operations)"
    )
    rest = ",Name,Nos,1,R-1,55,a1,Nos,2,3,1,b1,40,13,By hand"
    stations = "ID,Workstation Name,Net Hour Rate,Status\nSaw,Saw,40,Off\nBench,Bench,30,Production"
    folder = export(STOOL + rest, LEG + rest, titles=titles, orders=orders, stations=stations)
    assert minutes(read(folder)) == {"LEG/1": {"Saw": 60}, "STOOL/1": {"Bench": 80}}
