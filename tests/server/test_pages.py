"""What all pages and routes have in common."""

import re

from misa.server.guard import JSON_BYTES
from misa.server.page_routes import PAGES
from misa.views.report.page import WEB
from tests.support.serving import refusal


def test_the_bar_links_each_page_and_no_other(untouched):
    linked = re.findall(r'^  "(/\w*)": ', (WEB / "client/frame.js").read_text("utf-8"), re.M)
    assert sorted(linked) == sorted(PAGES)
    for address, folder in PAGES.items():
        assert f'src="/web/{folder}/main.js"' in untouched.get(address).text


def test_json_has_the_small_limit_on_every_route(untouched):
    answer = untouched.post("/api/items/quote", json={"item": "x" * JSON_BYTES})
    assert refusal(answer) == (413, "body")
