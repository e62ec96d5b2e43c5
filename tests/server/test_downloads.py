"""The review, the lists and the orders, as the pages read and download them."""

import io
from datetime import datetime

import openpyxl
import pytest

from misa.io.tables.workbook_writer import table
from misa.server.downloads import workbook_response
from tests.support.sawmill import MONDAY, sawmill, token
from tests.support.serving import Client, planner, refusal


@pytest.fixture(scope="module")
def viewer(tmp_path_factory):
    """A is sawn and milled as planned, and B is still open."""
    with planner(path := sawmill(tmp_path_factory.mktemp("downloads"))) as api:
        for step, start in (("A/P/10", 8), ("A/P/20", 10)):
            api.apply("start", operation=step, at=f"{MONDAY} {start}:00")
            api.apply("finish", operation=step, at=f"{MONDAY} {start + 2}:00")
        with Client(api.url, token(path, "viewer")) as client:
            yield client


def download(viewer, route, **query):
    answer = viewer.get(f"/api/{route}", params=query)
    book = openpyxl.load_workbook(io.BytesIO(answer.content))
    name = answer.headers["Content-Disposition"].split('"')[1]
    return name, {sheet.title: list(sheet.values) for sheet in book}


def test_the_review(viewer):
    review = viewer.read("review")
    assert review["on_time"]["against_due"]["share"] == review["followed"]["share"] == 1
    assert (review["followed"]["starts"], review["worked"]["steps"]) == (2, 2)
    name, sheets = download(viewer, "review.xlsx", since=MONDAY)
    assert name == f"review-{MONDAY}.xlsx"
    assert sheets["shipped"][1][:5] == ("A", "P", 2, "on time", datetime(2099, 3, 2, 12))


def test_the_orders(viewer):
    (order,) = viewer.read("orders")["orders"]
    assert (order["name"], order["item"], order["finish"]) == ("B", "P", f"{MONDAY}T14:00:00")
    assert download(viewer, "orders.xlsx")[1]["open orders"][1][:4] == ("B", "P", 2, "on time")


def test_the_lists(viewer):
    saw, mill = viewer.read("lists/printed", kind="machine")["lists"]
    assert saw["overdue"] == [f"B/P/10, expected to end {MONDAY} 12:00 (quantity 2)"]
    assert [(line["operation"], line["quantity"]) for line in mill["lines"]] == [("B/P/20", "2")]
    assert viewer.read("lists/printed", kind="operator")["lists"] == []
    name, sheets = download(viewer, "lists.xlsx", machine="Mill")
    assert (name, list(sheets)) == (f"lists-Mill-{MONDAY}.xlsx", ["Mill"])


@pytest.mark.parametrize(
    ("route", "field"),
    [("review", "since"), ("review.xlsx", "until"), ("lists.xlsx", "span"), ("orders", "at")],
)
def test_bad_input_names_its_field(viewer, route, field):
    assert refusal(viewer.get(f"/api/{route}", params={field: "soon"})) == (422, field)


def test_a_files_name_is_safe_in_a_header():
    answer = workbook_response('../a "b"\r\nc: 日', [table("t", ["title"], [[None]])])
    assert answer.headers["Content-Disposition"] == 'attachment; filename="a-b-c.xlsx"'
