import pytest
import xlsxwriter

import misa
from misa.io.export.questions import with_lines
from tests.support.questions import answered, questions
from tests.support.tables import grid, save_folder, save_xlsx
from tests.support.titles import BASE, minutes

NO_ORDERS = {name: text for name, text in BASE.items() if name != "orders"}
OTHER_ORDERS = "order,item,quantity\nB,P,1"


def names(instance):
    return [order.name for order in instance.orders]


@pytest.mark.parametrize(
    "name", ["orders (1)", "Orders - Copy (2)", "Copy of orders", "orders_2027-03-01T0830"]
)
def test_a_second_download_is_the_table(tmp_path, name):
    path = save_folder(tmp_path / "export", NO_ORDERS | {name: OTHER_ORDERS})
    assert names(misa.read(path)) == ["B"]
    assert names(misa.read(path, map={"sheets": {"orders": "orders.csv"}})) == ["B"]


@pytest.mark.parametrize("map", [None, {"sheets": {"orders": "ord*"}}])
def test_two_downloads_that_differ_are_asked_about(tmp_path, map):
    path = save_folder(tmp_path / "export", BASE | {"orders (1)": OTHER_ORDERS})
    assert names(answered(path, '"orders (1).csv"', map)) == ["B"]
    assert names(answered(path, '"orders.csv"', map)) == ["A"]


def test_two_downloads_that_are_alike_are_one(tmp_path):
    path = save_folder(tmp_path / "export", BASE | {"orders (1)": BASE["orders"]})
    assert names(misa.read(path)) == ["A"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Sheet7", "days,from,to\nMon-Fri,06:00,14:00"),
        ("Plant calendar", "Tag,Beginn\nMo,6"),
        ("work orders", OTHER_ORDERS),
        ("shfts", "days,from,to\nMon-Fri,06:00,14:00"),
        ("steps", "order,machine,time\nA,Mill,2"),
        ("operators", "operator\nAnn"),
    ],
)
@pytest.mark.parametrize("save", [save_folder, save_xlsx])
def test_a_sheet_that_looks_like_a_table_is_asked_about(tmp_path, save, name, text):
    path = save(tmp_path / ("a.xlsx" if save is save_xlsx else "a"), BASE | {name: text})
    (question,) = questions(path)
    assert name in question.text()
    for answer in question.answers:
        assert misa.read(path, map=with_lines({}, answer.lines)).orders


def test_other_lists_and_plans_beside_the_tables_are_not(tmp_path):
    others = {"Customers": "id,name\n1,Yard", "Material prices": "item,price\nP,3", "Notes": "Hi"}
    path = save_folder(tmp_path / "export", BASE | others)
    plan = misa.solve(misa.read(path), algorithm="dispatch").schedule
    misa.write_schedule(plan, path / "machine plan.csv")
    assert minutes(misa.read(path)) == [60]


def test_hidden_rows_are_asked_about(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "export.xlsx") as book:
        sheet = book.add_worksheet("steps")
        for number, row in enumerate(grid("order,machine,time\nA,Saw,1\nB,Saw,2")):
            sheet.write_row(number, 0, row)
        sheet.set_row(1, options={"hidden": True})
    assert names(answered(path, "hidden rows count")) == ["A", "B"]
    assert names(answered(path, "leave hidden rows out")) == ["B"]
