"""Orders that await confirmation, on the board in headless Chromium."""

import pytest

import misa
from tests.support.sawmill import MONDAY, sawmill
from tests.support.serving import served

expect = pytest.importorskip("playwright.sync_api", reason="pip install playwright").expect


def test_an_order_that_is_presumed_done_is_found_and_closed(visit, tmp_path):
    path = sawmill(tmp_path)
    misa.Plant(path).replan(at=f"{MONDAY} 18:00")
    with served(path) as server, visit(f"{server.url}/#token={server.secret}") as page:
        expect(page.locator("#late")).to_have_text("2 of 2 orders late")
        expect(page.locator("#trouble")).to_contain_text("Close them all")
        page.fill("#search", "A")
        page.keyboard.press("Enter")
        expect(page.locator("#why h2")).to_contain_text("6 h late")
        expect(page.locator("#cause")).to_have_text("It is presumed done, and awaits confirmation.")
        page.click("#close")
        expect(page.locator("#preview")).to_have_attribute("data-state", "ready")
        page.click("#apply")
        expect(page.locator("#late")).to_have_text("1 of 1 order late")
