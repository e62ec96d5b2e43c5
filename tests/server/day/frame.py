"""The pump works whose day it is, and what each step of that day is given."""

import os
from pathlib import Path

import pytest

import misa
from tests.support.browser import LAPTOP, PAINTED, PHONE
from tests.support.tables import grid

expect = pytest.importorskip("playwright.sync_api", reason="pip install playwright").expect

# So far ahead that the computer's clock leaves the plant alone: its time stands until it is moved.
MONDAY = "2091-03-05"
TABLES = {
    "machines": """
        machine,work centre
        Saw,Sawing
        Lathe 1,Turning
        Lathe 2,Turning
        Mill,Milling
        Bench,Assembly""",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00",
    "operators": "operator,skills\nFitter 1,fitting\nFitter 2,fitting",
    "routings": """
        item,step,machine,time per piece (min),operator,vendor,lead time
        Shaft,10,Sawing,10,,,
        Shaft,20,Turning,30,,,
        Flange,10,Sawing,6,,,
        Flange,20,Milling,24,,,
        Flange,30,,,,Plater,1 day
        Pump,10,Milling,45,,,
        Pump,20,Assembly,60,fitting,,""",
    "bom": """
        parent,component,quantity,step,bought,lead time
        Pump,Shaft,1,20,,
        Pump,Seal,2,20,yes,2 days""",
    "stock": "item,quantity\nSeal,10",
    "orders": """
        order,item,quantity,due
        WO-1001,Pump,4,2091-03-06
        WO-1002,Shaft,12,2091-03-06
        WO-1003,Flange,10,2091-03-07
        WO-1004,Flange,15,2091-03-07
        WO-1005,Pump,6,2091-03-08
        WO-1006,Shaft,20,2091-03-09""",
    "settings": f"start,{MONDAY} 06:00",
}


def export():
    """The text of each CSV file, by its name."""
    return {
        f"{name}.csv": "".join(",".join(row) + "\n" for row in grid(text))
        for name, text in TABLES.items()
    }


class Day:
    """`page` is the planner's browser, `api` a planner's client, and `inbox` the watched folder."""

    def __init__(self, page, api, folder):
        self.page, self.api, self.folder = page, api, folder
        self.inbox, self.export = folder / "inbox", export()

    @property
    def plant(self):
        return misa.Plant(self.folder / "works.db")

    def open(self, address="/"):
        self.page.goto(self.api.url + address)
        if not address.startswith("/floor"):
            self.page.wait_for_selector("body[data-state=ready]")

    def press(self, words):
        self.page.get_by_role("button", name=words, exact=True).click()

    def preview(self):
        """Waits for the preview, and gives its words."""
        self.page.wait_for_selector(
            "#preview[data-state]:not([data-state=''], [data-state=waiting])"
        )
        words = " ".join(self.page.inner_text("#preview").split())
        assert self.page.get_attribute("#preview", "data-state") == "ready", words
        return words

    def apply(self):
        """Applies the preview, and gives its words."""
        words = self.preview()
        with self.page.expect_response("**/api/board"):
            self.page.click("#apply")
        expect(self.page.locator("#applied")).to_be_visible()
        return words

    def move_on(self, moment):
        self.page.click("#set-time")
        self.page.fill("dialog [name=at]", moment)
        self.page.click("dialog button.primary")
        self.apply()

    def shot(self, name):
        """Pictures on a laptop and a phone, if MISA_PICTURES names a folder for them."""
        if not (folder := os.environ.get("MISA_PICTURES")):
            return
        for device, (width, height) in (("phone", PHONE), ("laptop", LAPTOP)):
            self.page.set_viewport_size({"width": width, "height": height})
            self.page.evaluate(PAINTED)
            self.page.screenshot(path=Path(folder, f"{name}-{device}.png"), animations="disabled")
