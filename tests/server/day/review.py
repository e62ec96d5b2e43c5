"""The planner looks back at the week, and prints the lists and the orders."""

import openpyxl
from playwright.sync_api import expect


def excel(day):
    with day.page.expect_download() as saved:
        day.press("Excel")
    saved.value.save_as(path := day.folder / saved.value.suggested_filename)
    return openpyxl.load_workbook(path)


def step(day):
    page = day.page
    day.api.apply("close", all_presumed=True)
    shipped = [order.name for order in day.plant.review().shipped]
    day.open("/review")
    expect(page.locator("#figures strong").first).to_have_text(str(len(shipped)))
    expect(page.get_by_role("img", name="Shipped, by day")).to_be_visible()
    expect(page.get_by_role("link", name=shipped[0], exact=True)).to_be_visible()
    day.shot("review")
    assert [row[0] for row in excel(day)["shipped"].values][1:] == shipped
    page.select_option("[name=days]", "28")
    expect(page.locator("#period")).to_contain_text("Mon 12 Feb to")

    day.open("/lists")
    day.shot("lists")
    page.select_option("[name=owner]", "Mill")
    expect(page.locator(".sheet h2")).to_have_text(["Mill"])
    assert excel(day).sheetnames[0] == "Mill"
    page.select_option("[name=kind]", "orders")
    expect(page.locator("main h2")).to_contain_text("open order")
