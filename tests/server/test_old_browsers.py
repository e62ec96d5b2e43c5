"""The pages keep to Safari 15.5. tsc holds the language's library to that, but knows no versions of
the DOM, of CSS or of regular expressions."""

import re

from misa.server.page_routes import PAGES
from misa.views.report.page import WEB

NEWER = {
    ".js": r"AbortSignal\.(timeout|any)|\(\?<[=!]|\bstatic \{|\.roundRect\(|OffscreenCanvas"
    r"|requestIdleCallback|requestSubmit|checkVisibility|Popover\(|URL\.(canParse|parse)"
    r"|CompressionStream|startViewTransition|adoptedStyleSheets|crypto\.randomUUID",
    ".css": r"@container|@scope|@property|color-mix\(|light-dark\(|subgrid|&|@media[^{]*[<>]",
    ".html": r"\spopover\b|<search\b|importmap",
}


def test_no_page_uses_a_feature_of_a_later_browser():
    files = [path for path in WEB.rglob("*") if path.suffix in NEWER]
    assert {path.suffix for path in files} == set(NEWER)
    found = [
        (path.name, match[0])
        for path in files
        for match in re.finditer(NEWER[path.suffix], path.read_text("utf-8"))
    ]
    assert found == []


def test_each_served_page_checks_the_browser_before_it_runs_anything_else():
    for name in (*PAGES.values(), "setup"):
        first = re.search(r"<script.*?>", (WEB / name / "page.html").read_text("utf-8"))
        assert first[0] == '<script defer src="/web/client/browser-check.js">'
