"""A short form of the planner's day, in Firefox."""

import openpyxl

import misa
from tests.server.day.frame import export
from tests.support.browser import firefox
from tests.support.serving import served
from tests.support.waiting import eventually


def test_from_an_empty_file_to_the_review(tmp_path):
    for name, text in export().items():
        (tmp_path / name).write_text(text)
    with served(tmp_path / "works.db") as server, firefox(tmp_path) as browser:

        def find(selector):
            return browser.find_element("css selector", selector)

        def press(words):
            browser.find_element("xpath", f'//button[.="{words}"][not(@disabled)]').click()

        browser.navigate(server.link)
        find("#files").send_keys("\n".join(str(tmp_path / name) for name in export()))
        press("Create the plant")
        assert "of 6 orders late" in find("body[data-state=ready] #late").text

        press("Breakdown…")
        find("dialog option[value=Mill]").click()
        press("Preview")
        assert "Mill down" in find("#preview[data-state=ready] h2").text
        press("Apply")
        find("#applied:not([hidden])")
        assert "Mill down" in misa.Plant(tmp_path / "works.db").history()[-1].description

        for address in ("/lists", "/scenarios", "/materials", "/plant", "/review"):
            find(f'#pages a[href="{address}"]').click()
            assert find("body[data-state=ready] main").text
            assert find("#connection").text == ""
        press("Excel")
        eventually(lambda: any(path.stat().st_size for path in tmp_path.glob("*.xlsx")))
        assert "shipped" in openpyxl.load_workbook(next(tmp_path.glob("*.xlsx"))).sheetnames
