import os
import signal
from functools import partial

import pytest

from tests.support.browser import chromium, visited

# An export without a start is planned from now. This reaches child processes too.
os.environ["MISA_NOW"] = "2026-12-01 00:00"


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and child processes inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


# Not for the session: while Playwright runs, no other event loop can in its thread.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """`with visit(server.link, PHONE, expected=[422]) as page:`, as `visited` describes it."""
    return partial(visited, browser)
