"""The export arrives by itself, with a date that can be read in two ways."""

from playwright.sync_api import expect

from tests.support.waiting import eventually


def step(day):
    orders = day.export["orders.csv"].replace("2091-03-09", "09/03/2091")
    (draft := day.folder / "draft").mkdir()
    for name, text in (day.export | {"orders.csv": orders}).items():
        (draft / name).write_text(text)
    day.inbox.rmdir()
    draft.rename(day.inbox)
    eventually(lambda: day.api.read("inbox")["waiting"])
    day.open()
    banner = day.page.locator("#waiting-export")
    expect(banner).to_contain_text("was taken in without some orders")
    expect(day.page.locator("#last-export")).to_contain_text("Last export")
    assert "map" not in day.page.inner_text("body")
    day.shot("night")
    day.press("The day comes first")
    day.apply()
    expect(banner).to_be_hidden()
