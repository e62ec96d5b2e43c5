"""Headless browsers, and pages that must log no error and ask no other host."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

LAPTOP, TABLET, PHONE = (1366, 768), (1024, 768), (360, 740)
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
# Among a page's `expected` failures: a request that gets no answer.
DROPPED = "net::ERR_"


@contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api", reason="pip install playwright")
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the browser tests need Chromium: apt-get install chromium")
    with api.sync_playwright() as driver, driver.chromium.launch(executable_path=path) as browser:
        api.expect.set_options(timeout=60_000)  # A busy machine must not fail a test.
        yield browser


def new_tab(browser, size=LAPTOP, **options):
    """With storage of its own."""
    viewport = {"width": size[0], "height": size[1]}
    # Far from the plants of the tests, whose dates must not follow the reader's time zone.
    tab = browser.new_page(viewport=viewport, timezone_id="Asia/Tokyo", **options)
    tab.set_default_timeout(60_000)
    return tab


@contextmanager
def watched(tab):
    """Gives two lists that fill meanwhile: what the page logs or throws, and what it requests."""
    errors, requests = [], []
    listeners = {
        "console": lambda message: errors.append(message.text),
        "pageerror": lambda error: errors.append(error.stack),
        "request": lambda request: requests.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    try:
        yield errors, requests
        tab.evaluate(PAINTED)
    finally:
        for event, listener in listeners.items():
            tab.remove_listener(event, listener)


@contextmanager
def visited(browser, link, size=LAPTOP, *, expected=(), **options):
    """A served page in a new tab. Leave the block before the server stops.

    Chromium logs every request that fails. `expected` has the statuses, or DROPPED, with which
    some may. `options` are those of Playwright's `new_page`.
    """
    causes = [one if one == DROPPED else f"a status of {one}" for one in expected]
    with new_tab(browser, size, **options) as tab, watched(tab) as (errors, requests):
        tab.goto(link)
        try:
            yield tab
        except Exception as failure:
            failure.add_note(f"The page logged: {errors}")
            raise
    failed = [error for error in errors if error.startswith("Failed to load resource")]
    excused = [error for error in failed if any(cause in error for cause in causes)]
    unexpected = [error for error in errors if error not in excused]
    assert not unexpected, f"the page logged {unexpected}"
    hosts = {urlsplit(url.removeprefix("blob:")).netloc for url in requests}
    assert hosts == {urlsplit(link).netloc}, f"the page asked {hosts}"


@contextmanager
def firefox(folder):
    """A Marionette session, as Playwright drives only a Firefox of its own making."""
    driver = pytest.importorskip(
        "marionette_driver.marionette", reason="pip install marionette-driver"
    )
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("this test needs Firefox: apt-get install firefox-esr")
    settings = {
        # Without names, Firefox's own services cannot be reached.
        "network.dns.disabled": True,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "browser.download.alwaysOpenPanel": False,
    }
    log = str(folder / "firefox.log")
    session = driver.Marionette(
        port=0,
        bin=os.path.realpath(path),
        headless=True,
        prefs=settings,
        gecko_log=log,
        workspace=str(folder),
    )
    try:
        session.start_session({"strictFileInteractability": False})
        session.timeout.implicit = 60
        session.set_window_rect(width=LAPTOP[0], height=LAPTOP[1])
        yield session
    finally:
        session.cleanup()
