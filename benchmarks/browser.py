"""Debian's headless Chromium, with a window the size of a laptop's."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

# Resolves once the browser has drawn what the page has asked for so far.
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def chromium_path() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium() -> Iterator[Browser]:
    if (path := chromium_path()) is None:
        raise SystemExit("Chromium is needed: apt-get install chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path) as browser,
    ):
        yield browser


def laptop_page(browser: Browser) -> Page:
    return browser.new_page(viewport={"width": 1440, "height": 860})
